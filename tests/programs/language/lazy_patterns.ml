type 'a node = Nil | Cons of 'a * 'a node Lazy.t
let rec from n last = lazy (print_int n; if n > last then Nil else Cons (n, from (n + 1) last))
let rec sum = function (lazy Nil) -> 0 | (lazy (Cons (x, rest))) -> x + sum rest
let () = Printf.printf " %d\n" (sum (from 1 3))

(* Only what a pattern asks for is forced. *)
let second = function (lazy (Cons (_, (lazy (Cons (x, _)))))) when x > 0 -> x | _ -> -1
let () = Printf.printf " %d\n" (second (from 1 9)); Printf.printf " %d\n" (second (from 1 1))
let add (lazy a) (lazy b) = a + b
let () = let (lazy c) = lazy (add (lazy 1) (lazy (1 + 1))) in print_int c
