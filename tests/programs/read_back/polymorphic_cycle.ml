(* A polymorphic function comes to lie in a cycle with a cell, and is used at two types inside it. *)
let hook = ref (fun () -> ())
let through x = !hook (); x
let () =
  hook := (fun () -> hook := ignore; print_int (through 2); print_string (through "t"));
  print_char (through 'c')
