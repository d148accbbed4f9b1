(* Definitions that need an annotation, or that must stay general. *)
type 'a nested = Flat of 'a | Deeper of ('a * 'a) nested
let rec depth : 'a. 'a nested -> int = function Flat _ -> 0 | Deeper inner -> 1 + depth inner
let () =
  let id x = x in
  let twice x = (id x, x) in
  print_int (depth (Deeper (Flat (twice 1))));
  print_string (fst (twice (id "s")))
