(* Both functions call themselves at another type. A module hides a type of one, and an open variant of the other. *)
module type SOURCE = sig type t val seed : t val grow : t -> int end

let total given =
  let rec pairs : 'a. int -> 'a -> _ -> _ = fun n x last ->
    let (module M) = (module struct type t = bool let seed = true let grow _ = 1 end : SOURCE) in
    if n = 0 then last else pairs (n - M.grow M.seed) (x, x) last in
  let rec tags : 'a. int -> 'a -> _ -> _ = fun n x tag ->
    match tag with `Stop held when n = 0 -> held | _ -> tags (n - 1) [x] tag in
  pairs 1 'x' given + tags 1 () (`Stop given)

let () = print_int (total 2)
