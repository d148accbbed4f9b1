(* Definitions that need an annotation, or that must stay general. *)
type 'a nested = Flat of 'a | Deeper of ('a * 'a) nested
let rec depth : 'a. 'a nested -> int = function Flat _ -> 0 | Deeper inner -> 1 + depth inner
type twice = { apply : 'a. 'a -> 'a * 'a }
let hook = ref (fun () -> ())
let through x = !hook (); x
let () =
  let id x = x in
  let t = { apply = (fun x -> (id x, x)) } in
  print_int (depth (Deeper (Flat (t.apply 1))));
  print_string (fst (t.apply (id "s")));
  hook := (fun () -> hook := ignore; print_int (through 2); print_string (through "t"));
  print_char (through 'c')
