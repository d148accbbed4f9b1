(* A polymorphic function and a cell that refer to each other. *)
let rec hook = { contents = fun n -> twice (fun m -> m + 1) n + String.length (twice (fun s -> s ^ "!") "") }
and twice : 'a. ('a -> 'a) -> 'a -> 'a = fun f x -> hook := succ; f (f x)

let () = print_int (!hook 1); print_char (twice Char.uppercase_ascii 'a')

let () =
  let cell = ref (fun _ -> 0) in
  let rec keep n y = if n < 1 then (cell := (fun _ -> 7); y) else keep (n - 1) y in
  cell := (fun n -> if keep 1 true then keep 0 n else 0);
  print_int (!cell 3)
