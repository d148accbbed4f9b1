(* Which pairs each sort compares, and where it puts equal elements. *)
let show = print_endline
let ints l = show (String.concat " " (List.map string_of_int l))

let order a b = Printf.printf "%d:%d " a b; compare (a / 10) (b / 10)
let in_place sort l = let a = Array.of_list l in sort order a; Array.to_list a
let inputs =
  [ []; [ 1 ]; [ 21; 12 ]; [ 11; 12 ]; [ 31; 22; 13 ]; [ 21; 12; 23 ]; [ 11; 32; 23 ]; [ 11; 12; 13; 4 ];
    [ 51; 22; 83; 24; 15; 96; 57 ]; List.init 13 (fun i -> (i * 7 mod 5 * 10) + (i mod 10)) ]
let () =
  List.iter
    (fun sort -> List.iter (fun l -> ints (sort l)) inputs)
    [ List.sort order; List.sort_uniq order; in_place Array.sort; in_place Array.stable_sort ]
