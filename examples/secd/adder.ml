(* A closure keeps its own environment: `add` still finds n = 10 after ENDLET has dropped it. *)
let add = (let n = 10 in fun x -> x + n) in
let n = 1 in
add n
