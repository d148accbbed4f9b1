let id, nothing = ((fun x -> x), [])
let () = print_int (id 1); print_string (id "a"); print_int (List.length (1 :: nothing) + List.length ("a" :: nothing))

let () =
  let first, (second, n) = (fst, (snd, 3)) in
  print_int (first (n, "x")); print_string (first ("y", n)); print_endline (second (n, "z"))

let rec even = function [] -> true | _ :: rest -> odd rest
and odd = function [] -> false | _ :: rest -> even rest
let () = Printf.printf "%b %b\n" (even [ 1; 2 ]) (odd [ "a" ])

(* One function of the group has a type variable that the other lacks. *)
let () =
  let rec keep x n = if n = 0 then x else (ignore (count (n - 1)); x)
  and count n = if n < 0 then (ignore keep; 0) else n in
  print_int (keep 1 2); print_string (keep "s" 1); print_int (count 4)

type 'a nested = Flat of 'a | Deep of ('a * 'a) nested
let rec depth : 'a. 'a nested -> int = function Flat _ -> 0 | Deep inner -> 1 + depth inner
let rec size : type a. a nested -> int = function Flat (_ : a) -> 1 | Deep inner -> 2 * size inner
let sample = Deep (Deep (Flat ((1, 2), (3, 4))))
let () = print_int (depth sample); print_int (size sample)

(* Not a value, but its variable is covariant. *)
let none = List.rev (print_string "once"; [])
let () = print_int (List.length (1 :: none) + List.length ('c' :: none))

let weak = ref None
let () = weak := Some 2; print_int (Option.get !weak)

(* The name of what a pattern matched can have another type than the scrutinee. *)
let map f = function Ok x -> Ok (f x) | Error _ as e -> e
let rec lengths = function [] as l -> l | s :: rest -> String.length s :: lengths rest
type 'a slot = Full of 'a | Vacant | Broken of string
let relabel = function Full n -> Full (string_of_int n) | (Vacant | Broken _) as other -> other
let () = match map string_of_int (Error "e"), relabel (Broken "b") with Error e, Broken b -> print_endline (e ^ b) | _ -> ()
let () = List.iter print_int (lengths [ "ab"; "c" ])
