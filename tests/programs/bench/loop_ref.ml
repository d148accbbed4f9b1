(* Stresses local and global refs, while loops and for loops (Collatz chain lengths). *)
let size = 30

let total = ref 0
let longest = ref 0

let chain_length start =
  let n = ref start in
  let steps = ref 0 in
  while !n <> 1 do
    if !n mod 2 = 0 then n := !n / 2 else n := 3 * !n + 1;
    steps := !steps + 1
  done;
  !steps

let () =
  for i = 1 to size do
    let steps = chain_length i in
    total := !total + steps;
    if steps > !longest then longest := steps
  done;
  print_int !total;
  print_string " ";
  print_int !longest;
  print_newline ()
