(* Structural comparison: its order, nan, functions and exceptions. *)
let show = print_endline
let attempt f = show (try ignore (f ()); "fine" with e -> Printexc.to_string e)
let ints l = show (String.concat " " (List.map string_of_int l))

type t = A of int | B | C of t * t | D
exception E of int
exception F
let bools l = show (String.concat " " (List.map string_of_bool l))
let rec nest n acc = if n = 0 then acc else nest (n - 1) (C (acc, B))
let rec ones = 1 :: ones
let () =
  ints [ compare B D; compare D (A 0); compare (A 9) (C (B, B)); compare (C (B, D)) (C (B, B)); compare [| 2 |] [| 1; 1 |];
         compare [ 2 ] [ 1; 1 ]; compare "b" "ab"; compare nan nan; compare nan neg_infinity; compare 0. (-0.);
         compare (Some 'a') None; compare (ref 1) (ref 2); compare (E 1) (E 2); compare F (E 1); compare F Not_found;
         compare (Failure "a") (Invalid_argument "a"); compare ones ones; compare ones [ 1; 1 ] ];
  bools [ nan = nan; nan <> nan; nan < 1.; nan >= 1.; [ nan ] = [ nan ]; (1, nan) < (2, nan); (nan, 1) < (nan, 2);
          nest 300 B = nest 300 B; nest 300 B < nest 300 D; min "a" "b" = "a"; max (1, 2) (1, 3) = (1, 3) ];
  let f x = x + 1 in
  List.iter attempt
    [ (fun () -> f = f); (fun () -> compare f f = 0); (fun () -> (1, f) = (2, f));
      (fun () -> compare [ f ] [ (fun x -> x) ] = 0); (fun () -> stdout = stderr) ]
