(* Stresses Hashtbl with integer, string and pair keys (counting, memoising, removing). *)
let size = 150000

let count table key =
  match Hashtbl.find_opt table key with
  | Some n -> Hashtbl.replace table key (n + 1)
  | None -> Hashtbl.add table key 1

let paths side =
  let memo = Hashtbl.create 16 in
  let rec go x y =
    if x = 0 || y = 0 then 1
    else
      try Hashtbl.find memo (x, y)
      with Not_found ->
        let n = (go (x - 1) y + go x (y - 1)) mod 1000003 in
        Hashtbl.add memo (x, y) n;
        n
  in
  go side side

let () =
  let numbers = Hashtbl.create 16 and words = Hashtbl.create 16 in
  for i = 1 to size do
    count numbers (i * i mod 100003);
    count words ("w" ^ string_of_int (i * 7 mod 5003));
    if i mod 3 = 0 then Hashtbl.remove numbers (i / 3)
  done;
  let weight table = Hashtbl.fold (fun _ n sum -> sum + n * n) table 0 in
  Printf.printf "%d %d %d\n" (weight numbers) (weight words) (paths (truncate (sqrt (float size))))
