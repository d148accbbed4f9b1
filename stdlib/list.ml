(* Lists. Every function that takes a function calls it from the first element to the last, unless its
   name ends in [_right]. Those that OCaml documents as tail-recursive are so here too. *)

let cons x l = x :: l
let singleton x = [ x ]
let is_empty = function [] -> true | _ -> false
let hd = function [] -> failwith "hd" | x :: _ -> x
let tl = function [] -> failwith "tl" | _ :: rest -> rest

let length l =
  let rec count n = function [] -> n | _ :: rest -> count (n + 1) rest in
  count 0 l

let rec compare_lengths l1 l2 =
  match (l1, l2) with
  | [], [] -> 0
  | [], _ -> -1
  | _, [] -> 1
  | _ :: rest1, _ :: rest2 -> compare_lengths rest1 rest2

let rec compare_length_with l n =
  match l with [] -> compare 0 n | _ :: rest -> if n <= 0 then 1 else compare_length_with rest (n - 1)

let rec nth l n =
  if n < 0 then invalid_arg "List.nth"
  else match l with [] -> failwith "nth" | x :: rest -> if n = 0 then x else nth rest (n - 1)

let rec nth_opt l n =
  if n < 0 then invalid_arg "List.nth"
  else match l with [] -> None | x :: rest -> if n = 0 then Some x else nth_opt rest (n - 1)

(* Building *)

external append : 'a list -> 'a list -> 'a list = "@"

let rec rev_append l acc = match l with [] -> acc | x :: rest -> rev_append rest (x :: acc)
let rev l = rev_append l []
let rec concat = function [] -> [] | l :: rest -> l @ concat rest
let flatten lists = concat lists

let init n f =
  let rec from i acc = if i = n then rev acc else from (i + 1) (f i :: acc) in
  if n < 0 then invalid_arg "List.init" else from 0 []

(* Traversing *)

let rec iter (f : 'a -> unit) = function
  | [] -> ()
  | x :: rest ->
      f x;
      iter f rest

let iteri (f : int -> 'a -> unit) l =
  let rec from i = function
    | [] -> ()
    | x :: rest ->
        f i x;
        from (i + 1) rest
  in
  from 0 l

let rec map f = function
  | [] -> []
  | x :: rest ->
      let y = f x in
      y :: map f rest

let mapi f l =
  let rec from i = function
    | [] -> []
    | x :: rest ->
        let y = f i x in
        y :: from (i + 1) rest
  in
  from 0 l

let rec fold_left f acc = function [] -> acc | x :: rest -> fold_left f (f acc x) rest
let rec fold_right f l acc = match l with [] -> acc | x :: rest -> f x (fold_right f rest acc)
let rev_map f l = fold_left (fun acc x -> f x :: acc) [] l
let filter_map f l = rev (fold_left (fun acc x -> match f x with Some y -> y :: acc | None -> acc) [] l)
let concat_map f l = rev (fold_left (fun acc x -> rev_append (f x) acc) [] l)

let fold_left_map f init l =
  let rec loop acc results = function
    | [] -> (acc, rev results)
    | x :: rest ->
        let acc, y = f acc x in
        loop acc (y :: results) rest
  in
  loop init [] l

let rec to_seq l : 'a Seq.t = fun () -> match l with [] -> Seq.Nil | x :: rest -> Seq.Cons (x, to_seq rest)
let of_seq items = rev (Seq.fold_left (fun acc x -> x :: acc) [] items)

(* Two lists *)

let rec iter2 (f : 'a -> 'b -> unit) l1 l2 =
  match (l1, l2) with
  | [], [] -> ()
  | x :: rest1, y :: rest2 ->
      f x y;
      iter2 f rest1 rest2
  | _ -> invalid_arg "List.iter2"

let rec map2 f l1 l2 =
  match (l1, l2) with
  | [], [] -> []
  | x :: rest1, y :: rest2 ->
      let z = f x y in
      z :: map2 f rest1 rest2
  | _ -> invalid_arg "List.map2"

let rev_map2 f l1 l2 =
  let rec loop acc l1 l2 =
    match (l1, l2) with
    | [], [] -> acc
    | x :: rest1, y :: rest2 -> loop (f x y :: acc) rest1 rest2
    | _ -> invalid_arg "List.rev_map2"
  in
  loop [] l1 l2

let rec fold_left2 f acc l1 l2 =
  match (l1, l2) with
  | [], [] -> acc
  | x :: rest1, y :: rest2 -> fold_left2 f (f acc x y) rest1 rest2
  | _ -> invalid_arg "List.fold_left2"

let rec fold_right2 f l1 l2 acc =
  match (l1, l2) with
  | [], [] -> acc
  | x :: rest1, y :: rest2 -> f x y (fold_right2 f rest1 rest2 acc)
  | _ -> invalid_arg "List.fold_right2"

let rec for_all2 p l1 l2 =
  match (l1, l2) with
  | [], [] -> true
  | x :: rest1, y :: rest2 -> p x y && for_all2 p rest1 rest2
  | _ -> invalid_arg "List.for_all2"

let rec exists2 p l1 l2 =
  match (l1, l2) with
  | [], [] -> false
  | x :: rest1, y :: rest2 -> p x y || exists2 p rest1 rest2
  | _ -> invalid_arg "List.exists2"

let rec combine l1 l2 =
  match (l1, l2) with
  | [], [] -> []
  | x :: rest1, y :: rest2 -> (x, y) :: combine rest1 rest2
  | _ -> invalid_arg "List.combine"

let split pairs = (map fst pairs, map snd pairs)

(* Searching *)

let rec for_all p = function [] -> true | x :: rest -> p x && for_all p rest
let rec exists p = function [] -> false | x :: rest -> p x || exists p rest
let rec mem x = function [] -> false | y :: rest -> compare y x = 0 || mem x rest
let rec memq x = function [] -> false | y :: rest -> y == x || memq x rest
let rec find p = function [] -> raise Not_found | x :: rest -> if p x then x else find p rest
let rec find_opt p = function [] -> None | x :: rest -> if p x then Some x else find_opt p rest

let rec find_map f = function
  | [] -> None
  | x :: rest -> ( match f x with None -> find_map f rest | found -> found)

let find_mapi f l =
  let rec from i = function
    | [] -> None
    | x :: rest -> ( match f i x with None -> from (i + 1) rest | found -> found)
  in
  from 0 l

let find_index p l = find_mapi (fun i x -> if p x then Some i else None) l

(* Selecting *)

let filter p l =
  let rec keep acc = function [] -> rev acc | x :: rest -> keep (if p x then x :: acc else acc) rest in
  keep [] l

let find_all p l = filter p l

let filteri p l =
  let rec from i acc = function
    | [] -> rev acc
    | x :: rest -> from (i + 1) (if p i x then x :: acc else acc) rest
  in
  from 0 [] l

let partition p l =
  let rec deal kept others = function
    | [] -> (rev kept, rev others)
    | x :: rest -> if p x then deal (x :: kept) others rest else deal kept (x :: others) rest
  in
  deal [] [] l

let partition_map f l =
  let sides = rev (rev_map f l) in
  (filter_map Either.find_left sides, filter_map Either.find_right sides)

let take n l =
  let rec loop n acc = function x :: rest when n > 0 -> loop (n - 1) (x :: acc) rest | _ -> rev acc in
  if n < 0 then invalid_arg "List.take" else loop n [] l

let rec drop n l =
  if n < 0 then invalid_arg "List.drop" else match l with _ :: rest when n > 0 -> drop (n - 1) rest | _ -> l

let take_while p l =
  let rec loop acc = function x :: rest when p x -> loop (x :: acc) rest | _ -> rev acc in
  loop [] l

let rec drop_while p = function x :: rest when p x -> drop_while p rest | l -> l

(* Association lists *)

let rec assoc key = function
  | [] -> raise Not_found
  | (k, v) :: rest -> if compare k key = 0 then v else assoc key rest

let rec assoc_opt key = function
  | [] -> None
  | (k, v) :: rest -> if compare k key = 0 then Some v else assoc_opt key rest

let rec mem_assoc key = function [] -> false | (k, _) :: rest -> compare k key = 0 || mem_assoc key rest

let rec remove_assoc key = function
  | [] -> []
  | pair :: rest -> if compare (fst pair) key = 0 then rest else pair :: remove_assoc key rest

let rec assq key = function [] -> raise Not_found | (k, v) :: rest -> if k == key then v else assq key rest
let rec assq_opt key = function [] -> None | (k, v) :: rest -> if k == key then Some v else assq_opt key rest
let rec mem_assq key = function [] -> false | (k, _) :: rest -> k == key || mem_assq key rest

let rec remove_assq key = function
  | [] -> []
  | pair :: rest -> if fst pair == key then rest else pair :: remove_assq key rest

(* Sorting. These compare the same pairs as OCaml's, in the same order. *)

let rec merge order l1 l2 =
  match (l1, l2) with
  | [], l | l, [] -> l
  | x :: rest1, y :: rest2 -> if order x y <= 0 then x :: merge order rest1 l2 else y :: merge order l1 rest2

(* Merge sort. A merge into an accumulator reverses its runs, so the direction [up] alternates from one
   level to the next. [run up n l] gives the first [n] elements sorted, and the rest. *)
let sort order l =
  let rec join up l1 l2 acc =
    match (l1, l2) with
    | [], l | l, [] -> rev_append l acc
    | x :: rest1, y :: rest2 ->
        if (order x y <= 0) = up then join up rest1 l2 (x :: acc) else join up l1 rest2 (y :: acc)
  in
  let three before x y z =
    if before x y then if before y z then [ x; y; z ] else if before x z then [ x; z; y ] else [ z; x; y ]
    else if before x z then [ y; x; z ]
    else if before y z then [ y; z; x ]
    else [ z; y; x ]
  in
  let rec run up n l =
    match l with
    | x :: y :: rest when n = 2 -> ((if (order x y <= 0) = up then [ x; y ] else [ y; x ]), rest)
    | x :: y :: z :: rest when n = 3 -> (three (fun a b -> (order a b <= 0) = up) x y z, rest)
    | _ ->
        let first, rest = run (not up) (n / 2) l in
        let second, rest = run (not up) (n - (n / 2)) rest in
        (join (not up) first second [], rest)
  in
  match l with [] | [ _ ] -> l | _ -> fst (run true (length l) l)

let stable_sort order l = sort order l
let fast_sort order l = sort order l

(* The same merge sort, but of two equal elements only one goes on. *)
let sort_uniq order l =
  let rec join up l1 l2 acc =
    match (l1, l2) with
    | [], l | l, [] -> rev_append l acc
    | x :: rest1, y :: rest2 ->
        let c = order x y in
        if c = 0 then join up rest1 rest2 (x :: acc)
        else if (c < 0) = up then join up rest1 l2 (x :: acc)
        else join up l1 rest2 (y :: acc)
  in
  let two up x y =
    let c = order x y in
    if c = 0 then [ x ] else if (c < 0) = up then [ x; y ] else [ y; x ]
  in
  let rec insert up z = function
    | [] -> [ z ]
    | x :: rest as l ->
        let c = order x z in
        if c = 0 then l else if (c < 0) = up then x :: insert up z rest else z :: l
  in
  let three up x y z =
    let c = order x y in
    if c = 0 then two up y z
    else if (c < 0) = up then rev (insert (not up) z [ y; x ])
    else rev (insert (not up) z [ x; y ])
  in
  let rec run up n l =
    match l with
    | x :: y :: rest when n = 2 -> (two up x y, rest)
    | x :: y :: z :: rest when n = 3 -> (three up x y z, rest)
    | _ ->
        let first, rest = run (not up) (n / 2) l in
        let second, rest = run (not up) (n - (n / 2)) rest in
        (join (not up) first second [], rest)
  in
  match l with [] | [ _ ] -> l | _ -> fst (run true (length l) l)

(* Comparing. This [compare] comes last because it hides the polymorphic one. *)

let rec equal same (l1 : 'a list) (l2 : 'a list) =
  match (l1, l2) with
  | [], [] -> true
  | x :: rest1, y :: rest2 -> same x y && equal same rest1 rest2
  | _ -> false

let rec compare order (l1 : 'a list) (l2 : 'a list) =
  match (l1, l2) with
  | [], [] -> 0
  | [], _ -> -1
  | _, [] -> 1
  | x :: rest1, y :: rest2 ->
      let c = order x y in
      if c <> 0 then c else compare order rest1 rest2

(* Last, so that the types above say [list]. *)
type 'a t = 'a list = [] | ( :: ) of 'a * 'a list
