(* Stresses arrays of floats and float refs in nested loops (matrix products). *)
let size = 130

let make f = Array.init size (fun i -> Array.init size (fun j -> f i j))

let multiply a b =
  let c = Array.make_matrix size size 0.0 in
  for i = 0 to size - 1 do
    for j = 0 to size - 1 do
      let sum = ref 0.0 in
      for k = 0 to size - 1 do
        sum := !sum +. a.(i).(k) *. b.(k).(j)
      done;
      c.(i).(j) <- !sum
    done
  done;
  c

let () =
  let a = make (fun i j -> 1.0 /. float_of_int (1 + i + j)) in
  let power = ref (make (fun i j -> if i = j then 1.0 else 0.0)) in
  for _ = 1 to 4 do power := multiply !power a done;
  let trace = ref 0.0 in
  Array.iteri (fun i row -> trace := !trace +. row.(i)) !power;
  Printf.printf "%.6f\n" !trace
