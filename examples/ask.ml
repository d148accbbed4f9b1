open Effect
open Effect.Deep

type _ Effect.t += Ask : int Effect.t

let answer (type a) (e : a Effect.t) =
  match e with
  | Ask -> Some (fun (k : (a, int) continuation) -> continue k 2)
  | _ -> None

let three = try_with (fun () -> 1 + perform Ask) () { effc = answer }
