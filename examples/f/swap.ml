(* OCaml's inferred polymorphism as Λ and instantiation, with a pair that carries a cast. *)
let swap (x, y) = (y, x)
;;
swap (1, true)
