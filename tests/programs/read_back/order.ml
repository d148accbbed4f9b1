(* Effects keep OCaml's order wherever a half-evaluated expression comes to stand. *)
let say s = print_string s; s
let pair () = (say "a", say "b")
type point = { x : string; y : string }
let () =
  (match pair () with p, q -> print_string (p ^ q));
  (match say "c", say "d" with p, _ -> print_string p);
  (match pair () with exception Exit -> () | p, _ -> print_string p);
  let p, _ = pair () in
  let q, _ = (say "e", say "f") in
  let r = { y = say "g"; x = say "h" } in
  let both = ( && ) in
  ignore (both (say "i" = p) (say "j" = q));
  say "k" |> (ignore (say "l"); print_string);
  print_string { (ignore (say "m"); r) with x = say "n" }.x

let ( let+ ) x f = f x
let ( and+ ) a b = (a, b)
let () = let+ () = print_string "a" and+ () = print_string "b" and+ () = print_string "c" in ()
