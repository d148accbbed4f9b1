(* Stresses list construction, list matching and backtracking (all n-queens solutions). *)
let size = 5

let rec range lo hi = if lo > hi then [] else lo :: range (lo + 1) hi

let rec rev_append xs ys =
  match xs with
  | [] -> ys
  | x :: rest -> rev_append rest (x :: ys)

let rec length acc = function
  | [] -> acc
  | _ :: rest -> length (acc + 1) rest

let rec safe col dist = function
  | [] -> true
  | q :: rest -> q <> col + dist && q <> col - dist && safe col (dist + 1) rest

(* Tries each of [untried] in the next row; [tried] columns stay free for later rows. *)
let rec place board tried untried found =
  match tried, untried with
  | [], [] -> board :: found
  | _, [] -> found
  | _, col :: rest ->
    let found =
      if safe col 1 board then place (col :: board) [] (rev_append tried rest) found
      else found
    in
    place board (col :: tried) rest found

let rec repeat times acc =
  if times = 0 then acc
  else repeat (times - 1) (length acc (place [] [] (range 1 size) []))

let () =
  print_int (repeat 4 0);
  print_newline ()
