(* A closure keeps the environment that it was made in, so `add` still sees the first `n`. *)
let n = 1 in
let add = fun x -> x + n in
let n = 100 in
add n
