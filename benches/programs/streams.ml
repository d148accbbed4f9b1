(* Stresses short-lived closures: Seq, lazy lists, continuations and a Queue. *)
let size = 300000

type 'a stream = Cons of 'a * 'a stream Lazy.t

let rec from n = Cons (n, lazy (from (n + 1)))
let rec scale k (Cons (x, rest)) = Cons (k * x, lazy (scale k (Lazy.force rest)))
let rec total n sum (Cons (x, rest)) = if n = 0 then sum else total (n - 1) (sum + x) (Lazy.force rest)

let pipeline () =
  Seq.unfold (fun i -> if i < size then Some (i, i + 1) else None) 0
  |> Seq.map (fun i -> i * 3)
  |> Seq.filter (fun i -> i land 1 = 0)
  |> Seq.flat_map (fun i -> List.to_seq [i; 1])
  |> Seq.fold_left ( + ) 0

let rec sum_to n k = if n = 0 then k 0 else sum_to (n - 1) (fun sum -> k (sum + n))

let scheduler () =
  let ready = Queue.create () and sum = ref 0 in
  let rec task turns () = if turns > 0 then sum_to 5 (fun n -> sum := !sum + n; Queue.add (task (turns - 1)) ready) in
  for _ = 1 to 100 do Queue.add (task (size / 100)) ready done;
  while not (Queue.is_empty ready) do Queue.take ready () done;
  !sum

let () = Printf.printf "%d %d %d\n" (total size 0 (scale 3 (from 0))) (pipeline ()) (scheduler ())
