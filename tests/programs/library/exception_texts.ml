(* Printexc, Fun.protect and Lazy. *)
let show = print_endline
let attempt f = show (try ignore (f ()); "fine" with e -> Printexc.to_string e)
let ints l = show (String.concat " " (List.map string_of_int l))

exception Plain
exception Many of int * string * float * char * bool * int list * int option
exception Pair of (int * int)
module Inner = struct exception Deep of string end
let () =
  List.iter (fun e -> show (Printexc.to_string e))
    [ Plain; Many (-1, "a\"\n", 2., 'a', true, [ 1 ], None); Pair (1, 2); Inner.Deep "x"; Exit; Not_found;
      Stack_overflow; Out_of_memory; Division_by_zero; Queue.Empty; Lazy.Undefined; Sys_error "no";
      Match_failure ("f.ml", 1, 2); Assert_failure ("f.ml", 3, 4) ];
  (let exception Local of int in show (Printexc.to_string (Local 1)));
  Printexc.register_printer (function Plain -> Some "custom" | Pair _ -> raise Exit | _ -> None);
  attempt (fun () -> raise Plain); attempt (fun () -> raise (Pair (0, 0)));
  attempt (fun () -> Fun.protect ~finally:(fun () -> show "finally") (fun () -> failwith "work"));
  attempt (fun () -> Fun.protect ~finally:(fun () -> raise Not_found) Fun.id);
  let once = lazy (show "forced"; 1) and broken = lazy (show "tried"; raise Not_found) in
  Printf.printf "%b\n" (Lazy.is_val once); ints [ Lazy.force once + Lazy.force (Lazy.map succ once) ];
  attempt (fun () -> Lazy.force broken); attempt (fun () -> Lazy.force broken);
  let rec knot = lazy (1 + Lazy.force knot) in
  attempt (fun () -> Lazy.force knot)
