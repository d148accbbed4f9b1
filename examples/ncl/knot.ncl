(* Recursion through the store: r is made to hold the function that reads it. *)
let id = λb. 0 in
let r = ref id in
let f = λb. if b then let g = !r in let y = g false in y else 42 in
let u = r := f in
let z = f true in
z
