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
  let run f = try f () with effect Open box, k -> Effect.Deep.continue k (List.hd box)
end

type _ term = Number : int -> int term | Pair : 'a term * 'b term -> ('a * 'b) term | First : ('a * 'b) term -> 'a term

let rec evaluate : type a. a term -> a = fun term ->
  match Fun.id term with
  | Number n -> n
  | Pair (left, right) -> (evaluate left, evaluate right)
  | First pair -> fst (evaluate pair)

let use (module M : Type) =
  M.run (fun () ->
      print_string (Effect.perform (M.Open (M.wrap "one ")));
      print_int (evaluate (Effect.perform (M.Open (M.wrap (First (Pair (Number 2, Number 3))))))))

let () = use (module Lists)
