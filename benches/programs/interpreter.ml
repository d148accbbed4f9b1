(* Stresses wide matches, association lists and string comparison (an evaluator for a small ML). *)
let size = 26

type operator = Plus | Minus | Times | Less | Equal

type term =
  | Number of int
  | Name of string
  | Binary of operator * term * term
  | If of term * term * term
  | Let of string * term * term
  | Fix of string * string * term
  | Call of term * term

type value = Int of int | Bool of bool | Closure of string * string * term * (string * value) list

let compute operator left right =
  match operator, left, right with
  | Plus, Int a, Int b -> Int (a + b)
  | Minus, Int a, Int b -> Int (a - b)
  | Times, Int a, Int b -> Int (a * b)
  | Less, Int a, Int b -> Bool (a < b)
  | Equal, a, b -> Bool (a = b)
  | _ -> failwith "operands"

let rec eval scope = function
  | Number n -> Int n
  | Name name -> List.assoc name scope
  | Binary (operator, left, right) ->
    let left = eval scope left in
    compute operator left (eval scope right)
  | If (test, yes, no) ->
    (match eval scope test with
     | Bool true -> eval scope yes
     | Bool false -> eval scope no
     | _ -> failwith "test")
  | Let (name, bound, body) -> eval ((name, eval scope bound) :: scope) body
  | Fix (self, parameter, body) -> Closure (self, parameter, body, scope)
  | Call (callee, argument) ->
    (match eval scope callee with
     | Closure (self, parameter, body, captured) as closure ->
       eval ((parameter, eval scope argument) :: (self, closure) :: captured) body
     | _ -> failwith "callee")

let before k = Call (Name "fib", Binary (Minus, Name "n", Number k))

let program =
  Let ("two", Number 2,
    Call (
      Fix ("fib", "n",
        If (Binary (Less, Name "n", Name "two"), Name "n",
          Let ("first", before 1, Binary (Plus, Name "first", Binary (Times, Number 1, before 2))))),
      Number size))

let () = match eval [] program with Int n -> Printf.printf "%d\n" n | _ -> print_endline "no number"
