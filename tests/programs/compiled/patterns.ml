(* Matches that compile to tables, to shared cases, and to tests that can be left out. *)
let say s = print_string s; print_char ' '
let rec slow n x = if n = 0 then x else slow (n - 1) x

type shape = Dot | Dash | Circle of int | Square of int | Pair of shape * shape | Blank
type counter = { mutable count : int; label : string }

let name = function
  | Dot -> "dot" | Circle 0 | Square 0 -> "flat" | Circle n when slow 1 (n > 5) -> "big"
  | Circle _ -> "circle" | Square _ -> "square" | Dash -> "dash"
  | Pair ((Circle n | Square n), (Dot | Dash as mark)) -> string_of_int n ^ if mark = Dot then "." else "-"
  | (Pair (Circle n, _) | Pair (_, Circle n)) when slow 1 (n = 2) -> "two"
  | Pair _ -> "pair" | Blank -> "blank"

let () =
  List.iter (fun shape -> say (name shape))
    [Dot; Dash; Blank; Circle 0; Square 0; Circle 9; Circle 1; Square 1; Pair (Square 4, Dash);
     Pair (Circle 2, Blank); Pair (Circle 1, Circle 2); Pair (Dot, Circle 2)];
  print_newline ()

let number = function -2 -> "a" | 0 | 1 -> "b" | 3 -> "c" | 4 -> "d" | _ -> "z"
let letter = function 'a' | 'e' | 'i' | 'o' -> "v" | 'b' .. 'y' -> "c" | '0' .. '9' | '_' -> "d" | _ -> "?"
let word = function "" -> "0" | "a" | "bb" -> "1" | _ -> "2"
let real = function 0. -> "zero" | 1.5 -> "half" | _ -> "other"
let array = function [||] -> "none" | [| x |] | [| _; x |] -> x | _ -> "many"

let lists a b =
  match a, b with
  | [], rest | rest, [] -> List.length rest
  | [ x ], [ y; z ] when slow 1 (x = y) -> z
  | x :: _, y :: _ -> x * y

let bump c = match c with { count; label = "c" } -> c.count <- 7; count | { count; _ } -> -count

exception Code of int

let guarded f =
  match f () with
  | 0 -> "zero"
  | n -> string_of_int (10 / (n - 1))
  | exception Code n when slow 1 (n > 0) -> "positive"
  | exception (Not_found | Exit | Failure _ | Stack_overflow) -> "known"

let () =
  List.iter (fun n -> print_string (number n)) [min_int; -3; -2; -1; 0; 1; 2; 3; 4; 5; max_int];
  String.iter (fun c -> print_string (letter c)) "\000abopz5_\255";
  List.iter say [word ""; word "bb"; word "b"; real (-0.); real nan; array [||]; array [| "p"; "q" |]];
  List.iter print_int [lists [] [1]; lists [1; 2] []; lists [1] [1; 5]; lists [2] [3; 5]; bump { count = 1; label = "c" }];
  List.iter
    (fun f -> say (try guarded f with Code _ -> "code" | Division_by_zero -> "division"))
    [(fun () -> 0); (fun () -> 1); (fun () -> raise (Code 1)); (fun () -> raise (Code 0)); (fun () -> failwith "")];
  print_newline ()
