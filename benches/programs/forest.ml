(* Stresses the collector: a large heap that lives long, and whose parts are replaced in turn. *)
let size = 2000

type tree = Leaf | Node of tree * int * tree

let rec grow depth label =
  if depth = 0 then Leaf else Node (grow (depth - 1) (2 * label), label, grow (depth - 1) (2 * label + 1))

let rec weigh = function
  | Leaf -> 0
  | Node (left, label, right) -> (weigh left + label + weigh right) land 0xffffff

let () =
  let forest = Array.init size (grow 9) in
  let total = ref 0 in
  for turn = 1 to 3 * size do
    let place = turn * 7919 mod size in
    total := !total + weigh forest.(place);
    forest.(place) <- grow 9 turn
  done;
  Printf.printf "%d\n" (Array.fold_left (fun sum tree -> sum + weigh tree) !total forest)
