(* Stresses installing handlers, raising, and re-raising through handlers that do not match. *)
let size = 2

exception Dead_end
exception Found of int

let weights = [3; 34; 47; 12; 58; 21; 95; 76; 130; 109; 167; 143; 201; 188; 233; 251]

(* Subset sum by backtracking. Never returns: a solution is raised as a bit mask. *)
let rec search target mask items =
  if target = 0 then raise (Found mask)
  else
    match items with
    | [] -> raise Dead_end
    | w :: rest ->
      if target < 0 then raise Dead_end
      else
        try search (target - w) (2 * mask + 1) rest
        with Dead_end -> search target (2 * mask) rest

let solve target =
  try search target 0 weights with
  | Found mask -> mask
  | Dead_end -> 1

let rec total i acc =
  if i > size then acc
  else total (i + 1) ((acc * 31 + solve (i * 37 mod 1800)) mod 1000000007)

let () =
  print_int (total 1 0);
  print_newline ()
