(* Stresses three-argument calls, with non-tail calls nested inside a tail call. *)
let size = 2

let rec tak (x : int) (y : int) (z : int) =
  if y < x then
    tak (tak (x - 1) y z) (tak (y - 1) z x) (tak (z - 1) x y)
  else z

let () =
  let x = 3 * size and y = 2 * size in
  print_int (tak x y size + tak (x + 1) y (size + 1));
  print_newline ()
