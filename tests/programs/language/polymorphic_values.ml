(* Polymorphism at run time: identity, effects, and values that cross between instances. *)
let say b = print_string (if b then "yes " else "no ")
let id x = x

(* A polymorphic function is one object, at whatever type it is used. *)
let () = say (id == id); say (List.memq id [succ; id]); say (id id == id)
let () = let pair x y = (x, y) in let same = pair in say (pair == same)
let fresh () = let k = ref 0 in fun x -> incr k; x
let () = say (fresh () == fresh ())

(* A generalised term that is not a function runs once. *)
let empty = List.rev (print_string "once "; [])
let both = (print_string "too "; (id, None))
let () = print_int (List.length (1 :: empty) + List.length ("a" :: "b" :: empty))
let () = print_int (fst both 1); print_string (fst both " s "); say (snd both = Some 'c')
let () =
  let pick = if empty = [] then fun x _ -> x else fun _ y -> y in
  print_int (pick 1 2); print_string (pick " l " " r ")

(* Cells are shared between the generic code and its caller. *)
let exchange a b = let t = !a in a := !b; b := t
let fill a x = Array.fill a 0 (Array.length a) x; Array.append a [| x |]
let () =
  let a = ref 1.5 and b = ref 2.5 in
  exchange a b; print_float (!a -. !b); say (id a == a);
  let v = [| 0; 0 |] in
  let w = fill v 3 in
  print_int (v.(1) + w.(2) + max (id 1) (id 2))

(* Polymorphic recursion, and polymorphic functions in cyclic data. *)
type 'a nest = Leaf of 'a | Deeper of ('a * 'a) nest
let rec first : 'a. 'a nest -> 'a = function Leaf x -> x | Deeper n -> fst (first n)
let () = print_int (first (Deeper (Deeper (Leaf ((1, 2), (3, 4))))))
let () =
  let rec ring = id :: succ :: ring in
  print_int (List.nth ring 3 (List.nth ring 2 4)); say (List.hd ring == id)
let () =
  let rec nils = [] :: nils and ping x n = if n = 0 then x else pong x (n - 1) and pong x n = ping x n in
  print_int (List.length (1 :: List.hd nils) + List.length ('c' :: List.hd nils) + ping 1 3);
  print_string (pong " p " 2)

(* A handler, a guard and a loop inside generic code. *)
let smuggle (type a) (x : a) = let exception Out of a in try raise (Out x) with Out y -> y
let rec find p default = function [] -> default | x :: _ when p x -> x | _ :: r -> find p default r
let last x xs = let r = ref x in for i = 0 to Array.length xs - 1 do r := try id xs.(i) with _ -> x done; !r
let () = print_int (smuggle 4 + find (fun n -> n > 1) 0 [1; 2] + last 0 [| 1; 3 |])

let () = print_newline ()
