(* Each evaluation of a [let exception] makes an exception of its own. *)
let rec nest n outer =
  let exception Stop of int in
  try if n = 0 then outer () else nest (n - 1) (if n = 2 then fun () -> raise (Stop n) else outer)
  with Stop k when k > 0 -> 10 * n + k
let () = print_int (nest 2 (fun () -> 0))
