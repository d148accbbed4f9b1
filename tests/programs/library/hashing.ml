(* Hashtbl.hash, bit for bit. *)
let show = print_endline
let ints l = show (String.concat " " (List.map string_of_int l))

type t = A | B of int | C | D of t * t | E of { name : string }
type point = { x : float; y : float }
type mixed = { count : int; weight : float }
let h = Hashtbl.hash
let () =
  ints [ h 0; h 1; h (-1); h max_int; h min_int; h (1 lsl 40); h 'a'; h true; h (); h None; h [] ];
  ints [ h ""; h "a"; h "abcd"; h "abcdefg"; h "\255\254"; h (Bytes.of_string "abcde") ];
  ints [ h 0.; h (-0.); h 1.5; h nan; h infinity; h [| 1.; 2. |]; h { x = 1.; y = 2. }; h { count = 1; weight = 2. } ];
  ints [ h A; h C; h (B 1); h (D (A, B 2)); h (E { name = "e" }); h (1, "a", 2.); h (ref 3); h [||]; h [| 1; 2 |] ];
  ints [ h (List.init 9 Fun.id); h (List.init 30 Fun.id); h (Array.init 300 (fun i -> [ [ i ] ])); h (Array.make 20 1.) ];
  ints [ h Not_found; h (Failure "x"); Hashtbl.seeded_hash 7 "abc"; Hashtbl.hash_param 2 3 [ 1; 2; 3; 4 ] ]
