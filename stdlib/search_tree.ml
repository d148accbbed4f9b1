(* The balanced trees under Set and Map: AVL trees whose siblings differ in height by at most two. A set
   binds each element to (). What needs no order on keys is here, so that a functor does not copy it. *)

type ('k, 'v) t = Leaf | Node of ('k, 'v) t * 'k * 'v * ('k, 'v) t * int

let height = function Leaf -> 0 | Node (_, _, _, _, h) -> h
let node l k v r = Node (l, k, v, r, 1 + max (height l) (height r))
let singleton k v = Node (Leaf, k, v, Leaf, 1)
let is_empty = function Leaf -> true | Node _ -> false

(* Like [node], when the heights may differ by three. *)
let balance l k v r =
  let lean = height l - height r in
  match (l, r) with
  | Node (a, k1, v1, middle, _), _ when lean > 2 -> (
      match middle with
      | Node (b, k2, v2, c, h) when h > height a -> node (node a k1 v1 b) k2 v2 (node c k v r)
      | _ -> node a k1 v1 (node middle k v r))
  | _, Node (middle, k1, v1, c, _) when lean < -2 -> (
      match middle with
      | Node (a, k2, v2, b, h) when h > height c -> node (node l k v a) k2 v2 (node b k1 v1 c)
      | _ -> node (node l k v middle) k1 v1 c)
  | _ -> node l k v r

(* Like [node], whatever the heights. *)
let rec join l k v r =
  match (l, r) with
  | Node (a, k1, v1, b, h), _ when is_empty r || h > height r + 2 -> balance a k1 v1 (join b k v r)
  | _, Node (a, k1, v1, b, h) when is_empty l || h > height l + 2 -> balance (join l k v a) k1 v1 b
  | _ -> node l k v r

let rec first = function
  | Leaf -> None
  | Node (Leaf, k, v, _, _) -> Some (k, v)
  | Node (l, _, _, _, _) -> first l

let rec last = function
  | Leaf -> None
  | Node (_, k, v, Leaf, _) -> Some (k, v)
  | Node (_, _, _, r, _) -> last r

let rec without_first = function
  | Leaf -> Leaf
  | Node (Leaf, _, _, r, _) -> r
  | Node (l, k, v, r, _) -> balance (without_first l) k v r

(* Two trees side by side, put together by [link] around the first binding of the second. *)
let glue link l r =
  match first r with
  | None -> l
  | Some (k, v) -> if is_empty l then r else link l k v (without_first r)

let concatenate l r = glue join l r
let join_option l k value r = match value with Some v -> join l k v r | None -> concatenate l r
let found = function Some x -> x | None -> raise Not_found

(* Traversing *)

let rec cardinal = function Leaf -> 0 | Node (l, _, _, r, _) -> cardinal l + 1 + cardinal r
let rec fold f t acc = match t with Leaf -> acc | Node (l, k, v, r, _) -> fold f r (f k v (fold f l acc))

let rec fold_back f t acc =
  match t with Leaf -> acc | Node (l, k, v, r, _) -> fold_back f l (f k v (fold_back f r acc))

let rec for_all p = function Leaf -> true | Node (l, k, v, r, _) -> p k v && for_all p l && for_all p r
let rec exists p = function Leaf -> false | Node (l, k, v, r, _) -> p k v || exists p l || exists p r

let rec mapi f = function
  | Leaf -> Leaf
  | Node (l, k, v, r, h) ->
      let l = mapi f l in
      let v = f k v in
      Node (l, k, v, mapi f r, h)

let rec filter_map f = function
  | Leaf -> Leaf
  | Node (l, k, v, r, _) ->
      let l = filter_map f l in
      let value = f k v in
      join_option l k value (filter_map f r)

(* The tree itself, if all of it is kept. *)
let rec filter p t =
  match t with
  | Leaf -> t
  | Node (l, k, v, r, _) ->
      let l' = filter p l in
      let keep = p k v in
      let r' = filter p r in
      if not keep then concatenate l' r' else if l' == l && r' == r then t else join l' k v r'

let rec partition p = function
  | Leaf -> (Leaf, Leaf)
  | Node (l, k, v, r, _) ->
      let l_yes, l_no = partition p l in
      let keep = p k v in
      let r_yes, r_no = partition p r in
      if keep then (join l_yes k v r_yes, concatenate l_no r_no)
      else (concatenate l_yes r_yes, join l_no k v r_no)

let rec find_first p best = function
  | Leaf -> best
  | Node (l, k, v, r, _) -> if p k then find_first p (Some (k, v)) l else find_first p best r

let rec find_last p best = function
  | Leaf -> best
  | Node (l, k, v, r, _) -> if p k then find_last p (Some (k, v)) r else find_last p best l

(* The bindings of a tree, and then [rest]. *)
let rec ascending t rest () =
  match t with
  | Leaf -> rest ()
  | Node (l, k, v, r, _) -> ascending l (Seq.cons (k, v) (ascending r rest)) ()

let rec descending t rest () =
  match t with
  | Leaf -> rest ()
  | Node (l, k, v, r, _) -> descending r (Seq.cons (k, v) (descending l rest)) ()

(* What needs the order takes it as an argument. *)

let rec locate order key t =
  match t with
  | Leaf -> t
  | Node (l, k, _, r, _) ->
      let c = order key k in
      if c = 0 then t else locate order key (if c < 0 then l else r)

let rec remove order key t =
  match t with
  | Leaf -> t
  | Node (l, k, v, r, _) ->
      let c = order key k in
      if c = 0 then glue balance l r
      else if c < 0 then
        let l' = remove order key l in
        if l' == l then t else balance l' k v r
      else
        let r' = remove order key r in
        if r' == r then t else balance l k v r'

let rec split order key = function
  | Leaf -> (Leaf, None, Leaf)
  | Node (l, k, v, r, _) ->
      let c = order key k in
      if c = 0 then (l, Some v, r)
      else if c < 0 then
        let below, value, above = split order key l in
        (below, value, join above k v r)
      else
        let below, value, above = split order key r in
        (join l k v below, value, above)

let rec ascending_from order key t rest =
  match t with
  | Leaf -> rest
  | Node (l, k, v, r, _) ->
      let c = order k key in
      if c < 0 then ascending_from order key r rest
      else ascending_from order key (if c = 0 then Leaf else l) (Seq.cons (k, v) (ascending r rest))

let compare order order_of_values t1 t2 =
  let rec from s1 s2 =
    match (s1 (), s2 ()) with
    | Seq.Nil, Seq.Nil -> 0
    | Seq.Nil, _ -> -1
    | _, Seq.Nil -> 1
    | Seq.Cons ((k1, v1), rest1), Seq.Cons ((k2, v2), rest2) ->
        let c = order k1 k2 in
        let c = if c <> 0 then c else order_of_values v1 v2 in
        if c <> 0 then c else from rest1 rest2
  in
  from (ascending t1 Seq.empty) (ascending t2 Seq.empty)
