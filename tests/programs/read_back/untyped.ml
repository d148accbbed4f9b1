(* OCaml can infer no types for the states of this program, so they are printed with casts. *)
module type Type = sig
  type 'a box
  type _ Effect.t += Open : 'a box -> 'a Effect.t
  val wrap : 'a -> 'a box
  val run : (unit -> 'a) -> 'a
end

module Lists : Type = struct
  type 'a box = 'a list
  type _ Effect.t += Open : 'a box -> 'a Effect.t
  let wrap x = [x]
  let run f =
    let open Effect.Deep in
    let effc (type a) : a Effect.t -> ((a, _) continuation -> _) option = function
      | Open box -> Some (fun k -> continue k (List.hd box))
      | _ -> None in
    match_with f () { retc = Fun.id; exnc = raise; effc }
end

type _ term = Number : int -> int term | Pair : 'a term * 'b term -> ('a * 'b) term | First : ('a * 'b) term -> 'a term

let rec evaluate : type a. a term -> a = fun term ->
  match Fun.id term with
  | Number n -> n
  | Pair (left, right) -> (evaluate left, evaluate right)
  | First pair -> fst (evaluate pair)

let use (module M : Type) =
  M.run (fun () ->
      ignore (M.run (fun () -> Effect.perform (M.Open (M.wrap 0))), (module M : Type));
      print_string (Effect.perform (M.Open (M.wrap "one ")));
      print_int (evaluate (Effect.perform (M.Open (M.wrap (First (Pair (Number 2, Number 3))))))))

let () = List.iter use [(module Lists); (module Lists)]
