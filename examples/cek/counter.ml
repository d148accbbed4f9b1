(* Two calls of one closure share the cell in its environment. *)
let next =
  let count = ref 0 in
  fun () -> incr count; !count
;;
let first = next () in
first + next ()
