(* Stresses list allocation and polymorphic compare (merge sort of ints and of pairs). *)
let size = 1

let rec random_list n seed acc =
  if n = 0 then acc
  else
    let seed = (seed * 1103515245 + 12345) mod 2147483648 in
    random_list (n - 1) seed (seed / 65536 :: acc)

let rec map f = function
  | [] -> []
  | x :: rest -> let y = f x in y :: map f rest

let rec fold f acc = function
  | [] -> acc
  | x :: rest -> fold f (f acc x) rest

let rec split left right = function
  | [] -> (left, right)
  | x :: rest -> split (x :: right) left rest

let rec merge xs ys =
  match xs, ys with
  | [], rest | rest, [] -> rest
  | x :: xt, y :: yt ->
    if compare x y <= 0 then x :: merge xt ys else y :: merge xs yt

let rec sort = function
  | ([] | [_]) as short -> short
  | xs ->
    let (left, right) = split [] [] xs in
    merge (sort left) (sort right)

let mix h x = (h * 31 + x) mod 1000000007

let round h seed =
  let ints = random_list (50 * size) seed [] in
  let pairs = map (fun x -> (x mod 64, x)) ints in
  let h = fold mix h (sort ints) in
  fold (fun h (a, b) -> mix (mix h a) b) h (sort pairs)

let rec rounds i h = if i > size then h else rounds (i + 1) (round h i)

let () =
  print_int (rounds 1 0);
  print_newline ()
