type point = { x : int; y : int }
type named = { x : string; label : string }

(* A field is chosen by the other fields, or by a known type. *)
let p = { y = 2; x = 1 }
let first (p : point) = p.x
let () = print_int (first p); print_string { x = "a"; label = "b" }.x

type 'a box = { item : 'a; count : int }
let relabel box = { box with item = "text" }
let () = print_endline (relabel { item = 1; count = 2 }).item

type tree = Leaf | Node of { left : tree; mutable key : int; right : tree }
let rec sum = function Leaf -> 0 | Node { left; key; right } -> sum left + key + sum right
let bump = function Node n -> n.key <- n.key + 1 | Leaf -> ()
let rekey key = function Node n -> Node { n with key } | Leaf -> Leaf
let same = function Node n -> Node n | other -> other
let tree = Node { left = Leaf; key = 1; right = Node { left = Leaf; key = 2; right = Leaf } }
let () = bump (same tree); Printf.printf "%d %d\n" (sum tree) (sum (rekey 10 tree))

exception Bad of { code : int; why : string }
let () = try raise (Bad { code = 3; why = "w" }) with Bad { code; _ } -> print_int code

type a = Same | Left
type b = Same | Right
let is_same : a -> bool = function Same -> true | Left -> false
let () = Printf.printf " %b\n" (is_same Same)
