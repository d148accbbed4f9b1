(* Format: each kind of box, at a narrow margin. *)
type tree = Leaf of int | Node of tree list

let rec tree f = function
  | Leaf n -> Format.pp_print_int f n
  | Node l -> Format.fprintf f "@[<1>(%a)@]" (Format.pp_print_list ~pp_sep:Format.pp_print_space tree) l

let row n = Node (List.init n (fun i -> Leaf (1000 * i)))

let () =
  Format.set_margin 20;
  Format.printf "%a@." tree (Node [ row 2; row 7; Node [ row 3; row 1 ] ]);
  Format.printf "@[<v 2>a@,b@;<1 2>c@]@.@[<h>one@ two@ three@ four@ five@]@.";
  Format.printf "@[<hv 2>one@ two@]@\n@[<hv2>one@ two@ three@ four@ five@]@.";
  Format.printf "@[<hov 2>%a@]@." Format.pp_print_text "the quick brown fox\njumps over the lazy dog";
  Format.printf "%d%% @@ @<1>%s@{<b>x@}@?" 5 "wide";
  print_endline (Format.asprintf "@[%a@]" tree (row 3) ^ Format.sprintf "%s@ %d" "s" 1)
