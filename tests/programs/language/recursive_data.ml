let rec ring = 1 :: 2 :: ring
let () = print_int (List.nth ring 5)

type stream = Next of int * (unit -> stream)
let rec ones = Next (1, fun () -> ones)
let () = let (Next (_, rest)) = ones in let (Next (n, _)) = rest () in print_int n

let rec ping = "ping" :: pong and pong = String.lowercase_ascii "PONG" :: ping
let () = print_endline (List.nth ping 3)

type node = { value : int; mutable links : node list }
let () =
  let rec a = { value = 1 + 1; links = [ b; a ] } and b = { value = 3; links = [ a ] } in
  print_int (List.hd (List.hd a.links).links).value

let rec fib =
  let calls = ref 0 in
  fun n -> incr calls; if n < 0 then !calls else if n < 2 then n else fib (n - 1) + fib (n - 2)
let () = print_int (fib 5); print_int (fib (-1))

let rec plain = 1 + 2
let rec empties = [] :: empties
let () = print_int (plain + List.length (1 :: List.hd empties) + List.length ("a" :: List.hd empties))

type 'a chain = Link of 'a * 'a chain Lazy.t
let rec twos = Link (2, lazy twos)
let rec later = lazy (Link (4, later))
let () = let (Link (_, rest)) = twos in let Link (n, _), Link (m, _) = Lazy.(force rest, force later) in print_int (n + m)
let () = let once = lazy (print_string " forced"; 1) in print_int (Lazy.force once + Lazy.force once); print_newline ()

type ring = Ring of int * ring ref
let rec alone = Ring (5, ref alone)
let rec again = ref first and first () = again := (fun () -> 7); 6
let () =
  let (Ring (_, next)) = alone in
  let (Ring (n, _)) = !next in
  List.iter print_int [ n; !again (); !again () ];
  print_newline ()
