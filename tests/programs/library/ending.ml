(* What was given to [at_exit] runs at the end, last first, and Format's waiting text comes out then. *)
let () = at_exit (fun () -> print_endline "registered first")
let () = at_exit (fun () -> print_endline "registered last")
let () = Format.printf "@[waiting@ text %d" 1
let do_at_exit () = print_endline "not this one"
let () = print_endline "body"
