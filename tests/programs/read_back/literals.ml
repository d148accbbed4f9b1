(* A global holds the very string that a literal in other code stands for. *)
let (first, later) =
  let rec pick n _ = if n < 1 then "few" else "many" in
  (pick 3 0, pick 3)
let sign x = if x < 0. then -1. else 1.
let one = sign 2.
let () = print_string (later 5); print_float (sign 3.)
