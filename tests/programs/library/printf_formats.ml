(* Formats as values, with printers and continuations. *)
let pair : (_, _, _, _, _, _) format6 = "(%d, %5s)"
let point channel (x, y) = Printf.fprintf channel "<%d %d>" x y
let fail format = Printf.ksprintf failwith format
let log is_on format = if is_on then Printf.printf format else Printf.ifprintf stdout format

let () =
  Printf.printf pair 1 "a";
  print_endline (Printf.sprintf pair 2 "b");
  Printf.printf "%a and %t, 100%% @. %*d%!\n" point (1, 2) (fun channel -> output_string channel "then") 3 4;
  print_endline (Printf.sprintf "%a%t" (fun () -> string_of_int) 5 (fun () -> "!"));
  let waiting = Printf.printf "late %a %d\n" point (0, 0) in
  print_endline "early";
  waiting 1;
  waiting 2;
  (try fail "bad %s: %.1f" "value" 2.25 with Failure message -> print_endline message);
  log true "on %d\n" 1;
  log false "off %d %a\n" 2 point (1, 1);
  Printf.printf (pair ^^ "%c\n") 3 "c" '!';
  print_endline (string_of_format (pair ^^ format_of_string "%c"));
  let buffer = Buffer.create 1 in
  Printf.bprintf buffer "%d%a" 1 Buffer.add_string "x";
  Printf.kfprintf (fun channel -> output_char channel '\n') stdout "%s" (Buffer.contents buffer)
