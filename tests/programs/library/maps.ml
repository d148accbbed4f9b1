(* Map: results, and the order of callbacks. *)
let show = print_endline
let attempt f = show (try ignore (f ()); "fine" with e -> Printexc.to_string e)
let ints l = show (String.concat " " (List.map string_of_int l))

module M = Map.Make (Int)
let see x = Printf.printf "<%d>" x; x
let map m = ignore (M.for_all (fun k _ -> see k >= 0) m); M.iter (Printf.printf " %d=%d") m; print_newline ()
let of_keys l = M.of_seq (List.to_seq (List.map (fun k -> (k, k * k)) l))
let a = of_keys [ 1; 2; 3; 4; 5; 6; 7; 8; 9 ] and b = of_keys [ 8; 0; 4; 12; 6 ]
let () =
  List.iter map [ a; b; M.add 4 0 b; M.remove 4 a; M.update 3 (fun _ -> None) a; M.update 5 (fun _ -> Some 1) b ];
  map (M.map see b); map (M.mapi (fun k v -> see k + v) b); map (M.filter (fun k _ -> see k > 3) a);
  map (M.filter_map (fun k v -> if see k > 3 then Some (-v) else None) b);
  map (fst (M.partition (fun k _ -> see k mod 2 = 0) a));
  map (M.merge (fun k x y -> if see k > 5 then x else y) a b);
  map (M.union (fun k x y -> if see k = 6 then None else Some (x - y)) b a);
  ints (M.fold (fun k v acc -> k :: v :: acc) b []); ints (List.map fst (M.bindings b));
  ints [ M.find 3 a; M.cardinal a; fst (M.max_binding b); fst (M.find_last (fun k -> k < 6) b); M.compare compare a b ];
  Printf.printf "%b %b\n" (M.equal ( = ) a a) (M.mem 5 b); ints (List.of_seq (Seq.map fst (M.to_seq_from 5 b)));
  attempt (fun () -> M.find 99 a); attempt (fun () -> M.min_binding M.empty)
