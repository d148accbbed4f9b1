(* What is one object stays one, and what is two stays two. *)
let same a b = print_string (if a == b then "=" else "/")
let one = 1
let () =
  let l = [one; 2] and s = String.make 1 'x' and r = ref 0 in
  let get () = l in
  same (get ()) (get ());
  same l [one; 2];
  same (List.tl (0 :: l)) l;
  same s s;
  same get get;
  let pair = (r, r) in
  incr (fst pair);
  print_int !(snd pair);
  let rec ring = 1 :: 2 :: ring in
  same ring (List.tl (List.tl ring))
