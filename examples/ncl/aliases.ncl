(* Two kinds of address: a and b have a cell each, and both cells hold one reference. *)
let a = ref 1 in
let b = a in
let u = b := 2 in
let n = !a in
n
