(* Two recursive calls: the stack's depth rises and falls as the tree of calls is walked. *)
let rec fib n =
  if n < 2 then n
  else fib (n - 1) + fib (n - 2)
;;
fib 6
