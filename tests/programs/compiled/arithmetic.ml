(* Operations with a constant operand, at the ends of the integers, and floats in long expressions. *)
let rec slow n x = if n = 0 then x else slow (n - 1) x
let flag b = print_char (if b then 'T' else 'f')

let integers n =
  Printf.printf "%d %d %d %d %d %d %d %d " (n / 4) (n mod 4) (n / 1) (n / -1) (n / 7) (n mod -7) (3 - n) (n - min_int);
  Printf.printf "%d %d %d %d %d %d %d " (n lsl 3) (n lsr 3) (n asr 3) (n land -6) (-3 * n) (lnot n) (abs n);
  let m = slow 1 5 in
  Printf.printf "%d %d %d %d %d %d %d " (n lsl m) (n lsr m) (n asr m) (n lxor m) (n * n) (n mod m) (min n m);
  flag (n <= max_int); flag (n >= min_int); flag (0 < n); flag (n > m); flag (not (n = m || n < -7));
  print_newline ()

let () = List.iter integers [min_int; -7; 0; 5; max_int]

let compared a b =
  flag (a = b); flag (a <> b); flag (a < b); flag (not (a >= b)); flag (a > b); flag (a <= b); print_char ' '

let floats (a : float) b =
  flag (a = b); flag (a <> b); flag (a +. 0. < b); flag (not (a >= b *. 1.)); flag (a *. 1. > slow 1 b); print_char ' '

let () =
  compared 1 2; compared 'b' 'a'; compared nan nan; compared "ab" "b"; compared None (Some 1); compared [1.] [1.];
  floats 1. 2.; floats nan 1.; floats 0. (-0.);
  let a = slow 1 1.5 and b = slow 1 4. and items = [| 0.25; 8. |] in
  Printf.printf "%g %g %g %g %d\n"
    ((a -. b) /. (a *. b -. (b -. a) /. (a +. b)))
    (a /. b -. slow 1 (b -. a) /. (a -. items.(0)))
    (a *. a -. (try items.(2) *. b with Invalid_argument _ -> sqrt b -. float 3))
    (-.abs_float (a -. b) /. items.(1))
    (truncate (a *. -.b))

(* The right operand may raise, so it is evaluated first. *)
let () =
  let items = [| 0.25; 8. |] and sum = ref 3. in
  Printf.printf "%g %g %g %g %g\n"
    (!sum -. items.(0) /. items.(1))
    (items.(1) *. 3. /. (items.(0) +. 1.))
    (items.(1) *. 3. -. items.(0) *. 5.)
    (slow 1 items.(0) *. 3. -. items.(1))
    (slow 1 items.(0) /. slow 1 items.(1))
