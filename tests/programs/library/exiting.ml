(* [exit] runs what was given to [at_exit], once. *)
let () = at_exit (fun () -> print_endline "leaving")
let () = try exit 0 with _ -> print_endline "caught"
let () = print_endline "not reached"
