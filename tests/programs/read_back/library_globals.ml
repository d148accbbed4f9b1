(* Parts of the library that keep a state of their own. *)
exception Odd
let () =
  at_exit (fun () -> print_string "bye");
  Printexc.register_printer (function Odd -> Some "odd" | _ -> None);
  Random.init 1;
  let first = Random.int 1000 in
  Random.init 1;
  print_string (Printexc.to_string Odd);
  print_string (string_of_bool (Random.int 1000 = first))
