(* Values that only the library's own definitions can work on. *)
let table = Hashtbl.create 2
let later = lazy (print_string "forced"; 4)
let show = Printf.printf "%d%s"
let () =
  Hashtbl.replace table "k" 1;
  show (Hashtbl.find table "k" + Lazy.force later) ";";
  print_int (Lazy.force later);
  try Queue.pop (Queue.create ()) with Queue.Empty -> print_string "empty"
