(* Lists and patterns by substitution: a call copies the body, with the argument in it. *)
let rec insert x = function
  | first :: rest when first < x -> first :: insert x rest
  | list -> x :: list

let rec sort = function
  | [] -> []
  | first :: rest -> insert first (sort rest)
;;
sort [3; 1; 2]
