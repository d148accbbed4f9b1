open Effect
type _ Effect.t += Ask : int Effect.t | Tell : int -> unit Effect.t

let deep =
  let open Deep in
  try_with (fun () -> 1 + perform Ask) ()
    { effc = fun (type a) (e : a Effect.t) -> match e with
      | Ask -> Some (fun (k : (a, _) continuation) -> continue k 2) | _ -> None }

let shallow =
  try Shallow.(continue_with (fiber perform) Ask { retc = succ; exnc = raise; effc = fun _ -> None }) with
  | effect Ask, k when deep > 5 -> 0
  | effect Ask, k -> Deep.continue k 1

let rec local n throw =
  let exception Stop in
  try if n = 0 then throw () else local 0 (fun () -> raise Stop) with Stop -> n
let two = local 1 (fun () -> 0)

let length = let d = Dynarray.create () in Dynarray.add_last d 1; Dynarray.length d
