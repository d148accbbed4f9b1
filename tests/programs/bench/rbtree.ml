(* Stresses variants, nested or-patterns and persistent updates (red-black tree). *)
let size = 60

type colour = Red | Black
type tree = Leaf | Node of colour * tree * int * tree

let balance colour left key right =
  match colour, left, key, right with
  | Black, Node (Red, Node (Red, a, x, b), y, c), z, d
  | Black, Node (Red, a, x, Node (Red, b, y, c)), z, d
  | Black, a, x, Node (Red, Node (Red, b, y, c), z, d)
  | Black, a, x, Node (Red, b, y, Node (Red, c, z, d)) ->
    Node (Red, Node (Black, a, x, b), y, Node (Black, c, z, d))
  | _ -> Node (colour, left, key, right)

let insert key tree =
  let rec go = function
    | Leaf -> Node (Red, Leaf, key, Leaf)
    | Node (colour, left, k, right) as node ->
      if key < k then balance colour (go left) k right
      else if key > k then balance colour left k (go right)
      else node
  in
  match go tree with
  | Node (_, left, k, right) -> Node (Black, left, k, right)
  | Leaf -> Leaf

let rec member key = function
  | Leaf -> false
  | Node (_, left, k, right) ->
    key = k || member key (if key < k then left else right)

let rec height = function
  | Leaf -> 0
  | Node (_, left, _, right) ->
    let l = height left and r = height right in
    1 + (if l > r then l else r)

let rec build i tree =
  if i = 0 then tree else build (i - 1) (insert (i * 7919 mod (2 * size + 1)) tree)

let rec hits i tree acc =
  if i = 0 then acc else hits (i - 1) tree (if member i tree then acc + i else acc)

let () =
  let tree = build size Leaf in
  print_int (hits (2 * size) tree 0);
  print_string " ";
  print_int (height tree);
  print_newline ()
