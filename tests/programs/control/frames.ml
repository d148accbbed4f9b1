(* Every kind of frame, in tail position and inside a waiting addition. *)
exception Small of int
exception Large of int

let show n = print_int n; print_char ' '

let classify n =
  match n with
  | k when k < 0 -> -1
  | 0 -> 0
  | k when k mod 2 = 0 -> 2
  | _ -> 1

let () = show (classify 3); show (10 + (match (4, 5) with (a, b) when a > b -> a | (_, b) -> b))
let () = show (try (match 3 with k when k > 5 -> k) with Match_failure _ -> 7)

let risky n = if n < 5 then raise (Small n) else if n > 9 then raise (Large n) else n

let guarded n =
  try 1 + risky n with
  | Small k when k = 1 -> 100
  | Small k when k = 2 -> 200
  | Large k -> k

let () = show (guarded 2); show (guarded 6); show (guarded 12); show (try guarded 3 with Small k -> k)

let either n = match risky n with 5 -> 50 | k when k > 7 -> risky (k + 5) | k -> k | exception Small k -> -k
let () = show (either 1); show (either 6); show (1 + try either 8 with Large k -> k)
let () = show (try 1 + (2 * (3 / (classify 0))) with Division_by_zero -> 0)

let () = show ((print_char 'a'; 1) + 2); show (let x = 1 in (let y = 2 in show y; x + y) * x)

let () =
  let total = ref 0 in
  for i = 2 downto 1 do
    let j = ref i in
    while (let k = !j in k > 0) do
      total := !total + i;
      decr j
    done
  done;
  for _ = 1 to 0 do show 99 done;
  for i = max_int - 1 to max_int do show (max_int - i) done;
  show (try for i = 1 to 3 do if i = 2 then raise (Small i) done; 0 with Small k -> k + !total)

let () =
  let base = 2 in
  show
    (1
    + (let rec even n = n = 0 || odd (n - 1) and odd n = n <> 0 && even (n - 1) in
       if even base then base else 0));
  let rec ring = base :: 3 :: ring in
  show (match ring with _ :: _ :: third :: _ -> third | _ -> 0);
  let rec count n = if n = 0 then base else count (n - 1) in
  show (count 2)

type stream = Next of int * (unit -> stream)

let () =
  let rec ones = Next (1, fun () -> ones) in
  let (Next (_, rest)) = ones in
  let (Next (one, _)) = rest () in
  show one

let add3 a b c = a + (10 * b) + (0 * c)
let () = let partial = add3 1 2 in show (partial 3); print_newline ()
