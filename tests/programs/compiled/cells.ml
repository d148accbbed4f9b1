(* Local references that never escape, beside loops, handlers and calls. *)
let show n = print_int n; print_char ' '
let rec slow n x = if n = 0 then x else slow (n - 1) x

let snapshots () =
  let r = ref 1 in
  let before = !r in
  r := slow 1 (!r + 10);
  let sum = (r := !r * 2; !r) + !r in
  (match !r with 22 when (incr r; slow 1 false) -> show 0 | seen -> decr r; show seen);
  List.iter show [before; sum; !r]

let rec nested depth =
  let r = ref depth in
  if depth > 0 then r := nested (depth - 1) + !r;
  (try incr r; r := slow 1 (if depth = 1 then raise Exit else !r * 2) with Exit -> decr r);
  !r

let loops () =
  let total = ref 0 and i = ref 0 in
  while slow 1 (!i < 3) do
    for j = !i downto 1 do incr total; total := !total + slow 1 j done;
    incr i
  done;
  for k = !i to !i + 1 do i := !i + k done;
  for k = max_int - 1 to max_int do total := !total + (max_int - k) done;
  for k = min_int + 1 downto min_int do total := !total + (k - min_int) done;
  for _ = 1 to 0 do total := 0 done;
  !total * 100 + !i

let escaping () =
  let r = ref 0 and s = ref 0.5 in
  let bump () = incr r in
  for _ = 1 to 2 do bump (); s := !s *. 2. +. float (slow 1 !r) done;
  !r + truncate !s

let () = snapshots (); List.iter show [nested 3; loops (); escaping ()]; print_newline ()
