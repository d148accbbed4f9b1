(* Stresses first-order non-tail calls and integer arithmetic. *)
let size = 12

let rec fib n =
  if n < 2 then n
  else fib (n - 1) + fib (n - 2)

let () =
  print_int (fib size);
  print_newline ()
