(* Set: results, and the order of callbacks, which shows the shape of the tree. *)
let show = print_endline
let attempt f = show (try ignore (f ()); "fine" with e -> Printexc.to_string e)
let ints l = show (String.concat " " (List.map string_of_int l))

module S = Set.Make (Int)
let see x = Printf.printf "<%d>" x; x
let set s = ignore (S.exists (fun x -> see x = max_int) s); ints (S.elements s)
let a = List.fold_left (fun s x -> S.add x s) S.empty (List.init 14 (fun i -> i * 5 mod 17))
let b = S.of_list [ 30; 2; 4; 6; 8; 10; 12; 2; 20 ]
let () =
  List.iter set [ a; b; S.of_list [ 1; 2; 3; 4 ]; S.union a b; S.inter a b; S.diff a b; S.remove 5 a ];
  set (S.filter (fun x -> see x mod 3 > 0) a); set (snd (S.partition (fun x -> see x < 9) b));
  set (S.map (fun x -> see x mod 7) b); set (S.filter_map (fun x -> if see x > 6 then Some (-x) else None) b);
  let below, present, above = S.split 8 a in
  set below; set above; ints (S.fold (fun x acc -> x :: acc) b []);
  ints [ S.cardinal a; S.min_elt b; S.max_elt b; S.choose b; S.find_first (fun x -> see x > 8) b; S.compare a b ];
  Printf.printf "%b %b %b %b %b\n" present (S.subset below a) (S.disjoint a b) (S.equal a a) (S.add 5 a == a);
  ints (List.of_seq (S.to_seq_from 7 b)); ints (List.of_seq (S.to_rev_seq b));
  attempt (fun () -> S.choose S.empty); attempt (fun () -> S.find 99 a)
