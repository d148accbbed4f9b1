(* Names that differ only in their modules, and names that hide OCaml's own. *)
module A = struct
  type t = { size : int; next : t option }
  type shade = Red | Green
  exception Bad of int
  let make size = { size; next = None }
  let ( + ) a b = a * b
end
module B = struct
  type t = { size : string }
  type shade = Green | Red
  exception Bad of string
  let make size = { size }
end
type 'a option = None | Some of 'a * 'a
exception Not_found
let a_make = 5
let first = List.find_opt (fun n -> n > 1) [1; 2]
let () =
  let a = A.make A.(2 + a_make) and b = B.make "b" in
  print_int (a.A.size + compare A.Red A.Green + compare B.Red B.Green);
  print_string b.B.size;
  (match Some (Option.get first, 3) with Some (x, y) -> print_int (x + y) | None -> ());
  (try raise (B.Bad "!") with A.Bad n -> print_int n | B.Bad s -> print_string s);
  try List.assoc 1 [] with Not_found -> print_string "ours" | _ -> print_string "theirs"
