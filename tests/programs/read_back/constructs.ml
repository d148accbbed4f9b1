(* One of each construct that reads otherwise once it is half done. *)
type shape = Dot | Box of { mutable side : int; name : string }
let grow = function Box b when b.side < 2 -> b.side <- b.side + 1 | Box _ | Dot -> ()
let area ?(scale = 1) ~shape (extra, _) = match shape with Box { side; _ } -> scale * side + extra | Dot -> 0
let rec even n = n = 0 || odd (n - 1) and odd n = n <> 0 && even (n - 1)
let box = Box { side = 1; name = "b" }
let cells = [| 0.5; -1. |]
let text = Bytes.make 1 'a'
let () =
  let i = ref 0 in
  while !i < 2 do grow box; incr i done;
  for k = 1 downto 0 do cells.(k) <- cells.(k) /. 0. done;
  let partial = area ~shape:box in
  print_int (partial (1, 'x'));
  print_float cells.(1);
  Bytes.set text 0 "xy".[1];
  print_bytes text;
  assert (even 2);
  match 3 with n when n < 0 -> () | exception Exit -> () | n -> print_int (-n)
