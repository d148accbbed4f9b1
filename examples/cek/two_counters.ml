(* Two closures of one function, each with its own environment and its own cell. *)
let make_counter step =
  let total = ref 0 in
  fun () ->
    total := !total + step;
    !total
;;
let ones = make_counter 1 in
let tens = make_counter 10 in
let first = ones () in
first + tens ()
