(* Stresses strings, characters, Buffer and formatting (encoding, splitting, edit distance). *)
let size = 500

let sentence seed =
  let buffer = Buffer.create 16 in
  let state = ref seed in
  for _ = 1 to 400 do
    state := (!state * 75 + 74) mod 65537;
    if !state mod 6 = 0 then Buffer.add_char buffer ' '
    else Buffer.add_char buffer (Char.chr (Char.code 'a' + !state mod 4))
  done;
  Buffer.contents buffer

let run_lengths text =
  let buffer = Buffer.create 16 in
  let i = ref 0 in
  while !i < String.length text do
    let start = !i in
    while !i < String.length text && text.[!i] = text.[start] do incr i done;
    Buffer.add_string buffer (string_of_int (!i - start));
    Buffer.add_char buffer text.[start]
  done;
  Buffer.contents buffer

let distance a b =
  let row = Array.init (String.length b + 1) (fun j -> j) in
  String.iteri
    (fun i c ->
      let diagonal = ref row.(0) in
      row.(0) <- i + 1;
      for j = 1 to String.length b do
        let above = row.(j) in
        row.(j) <- min (min above row.(j - 1) + 1) (!diagonal + if c = b.[j - 1] then 0 else 1);
        diagonal := above
      done)
    a;
  row.(String.length b)

let round seed =
  let text = sentence seed in
  let words = List.sort compare (String.split_on_char ' ' text) in
  let labelled = List.mapi (fun i word -> Printf.sprintf "%d:%s" i (String.uppercase_ascii word)) words in
  let joined = List.fold_left (fun all word -> all ^ "," ^ word) "" labelled in
  let swapped = String.map (function 'A' -> 'B' | 'B' -> 'A' | c -> c) joined in
  String.length (run_lengths swapped) + distance (String.sub text 0 40) (String.sub text 40 40)

let () =
  let total = ref 0 in
  for seed = 1 to size do total := !total + round seed done;
  Printf.printf "%d\n" !total
