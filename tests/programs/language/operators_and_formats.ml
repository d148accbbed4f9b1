let ( let* ) = Option.bind
let ( let+ ) x f = Option.map f x
let ( and+ ) a b = match (a, b) with Some a, Some b -> Some (a, b) | _ -> None
let total a b c = let* a = a in let+ b = b and+ c = c in a + b + c
let () = List.iter (fun n -> print_int (Option.value n ~default:0)) [ total (Some 1) (Some 2) (Some 3); total (Some 1) None None ]

(* Primitives as values. *)
let () = print_int (List.fold_left ( + ) 0 (List.map fst [ (1, 'a'); (2, 'b') ]))
let () = print_string (string_of_bool (List.fold_left ( && ) true [ true; false ]))
let () = print_int (List.fold_left ( |> ) 1 [ succ; ( * ) 3 ])
let () = ignore (false && failwith "not reached"); print_newline ()

let row = Printf.printf "%s=%03d\n" (print_string "first "; "x")
let () = row 1; row 2
let pair out (a, b) = Printf.fprintf out "(%d, %d)" a b
let () = Printf.printf "%a %t\n" pair (1, 2) (fun out -> output_string out "t")
let log format = Printf.ksprintf print_endline ("log: " ^^ format)
let () = log "%d%%" 5
let () = Printf.printf (if true then "%c\n" else "[%c]\n") 'c'

let classify f = match f () with 0 | exception Not_found -> "nothing" | _ -> "some" | exception Failure why -> why
let () = List.iter (fun f -> print_endline (classify f)) [ (fun () -> 0); (fun () -> raise Not_found); (fun () -> failwith "why") ]
let noisy n = print_int n; Some n
let () = ignore (let+ a = noisy 1 and+ b = noisy 2 and+ c = noisy 3 in a + b + c)
