let distinct (type a) (compare : a -> a -> int) items =
  let module S = Set.Make (struct type t = a let compare = compare end) in
  S.elements (S.of_list items)

let () = List.iter print_int (distinct compare [ 2; 1; 2 ]); List.iter print_string (distinct compare [ "b"; "a" ])

let counter start =
  let module C = struct
    type step = Up | Down
    let cell = ref start
    let move = function Up -> incr cell | Down -> decr cell
    let id x = x
    let () = move Up
  end in
  C.(move Up; move Down; ignore (id "x"); id !cell)

let () = print_int (counter 1); print_int (counter 5)

(* Each evaluation of a local exception makes a new one. *)
let rec nest depth (outer : unit -> unit) =
  let exception Stop of int in
  try if depth = 0 then outer () else nest (depth - 1) (if depth = 2 then fun () -> raise (Stop 7) else outer)
  with Stop n when n > 0 -> Printf.printf " caught %d at %d\n" n depth

let () = nest 3 ignore

let find p items =
  let exception Found in
  let exception Other in
  try List.iter (fun x -> if p x then raise Found) items; false with Other | Found -> true

let () = Printf.printf "%b %b\n" (find (( = ) 2) [ 1; 2 ]) (find (( = ) 3) [ 1; 2 ])
let fresh () = let exception E in E
let () = let e = fresh () in Printf.printf "%b %b\n" (e = e) (e = fresh ())
