(* What normalising does: `landin compile -m ncl` names every intermediate result. *)
let square x = x * x
let distance a b = square (if a < b then b - a else a - b) + 1
;;
distance 2 5
