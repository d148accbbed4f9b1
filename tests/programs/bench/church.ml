(* Stresses higher-order closures, currying and partial application (Church numerals). *)
let size = 5

let zero _ x = x
let succ n f x = f (n f x)
let add m n f x = m f (n f x)
let mul m n f = m (n f)

(* The predecessor wraps each application so that the first one can be dropped. *)
let pred n f x = n (fun g h -> h (g f)) (fun _ -> x) (fun u -> u)

let rec of_int i = if i = 0 then zero else succ (of_int (i - 1))
let to_int n = n (fun i -> i + 1) 0

(* Computes i * (i - 1) + i. *)
let square i =
  to_int (add (mul (of_int i) (pred (of_int i))) (of_int i))

let rec sum_squares i acc =
  if i > size then acc else sum_squares (i + 1) (acc + square i)

let () =
  print_int (sum_squares 1 0);
  print_newline ()
