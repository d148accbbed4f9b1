(* Stresses tail calls mixed with a stack that grows and shrinks by thousands of frames. *)
let size = 2

let rec ack m n =
  if m = 0 then n + 1
  else if n = 0 then ack (m - 1) 1
  else ack (m - 1) (ack m (n - 1))

let rec repeat times acc =
  if times = 0 then acc else repeat (times - 1) (acc + ack 3 size)

let () =
  print_int (repeat 3 0);
  print_newline ()
