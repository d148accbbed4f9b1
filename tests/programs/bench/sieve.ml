(* Stresses array creation and bounds-checked reads and writes (sieve of Eratosthenes). *)
let size = 40

let sum_of_primes limit =
  let is_prime = Array.make (limit + 1) true in
  let sum = ref 0 in
  for i = 2 to Array.length is_prime - 1 do
    if is_prime.(i) then begin
      sum := !sum + i;
      let multiple = ref (i * i) in
      while !multiple <= limit do
        is_prime.(!multiple) <- false;
        multiple := !multiple + i
      done
    end
  done;
  !sum

let () =
  let total = ref 0 in
  for round = 1 to 10 do
    total := !total + sum_of_primes (size + round)
  done;
  print_int !total;
  print_newline ()
