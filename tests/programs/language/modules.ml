module type STACK = sig
  type 'a t
  exception Empty
  val empty : 'a t
  val push : 'a -> 'a t -> 'a t
  val top : 'a t -> 'a
end

module Stack : STACK = struct
  type 'a t = 'a list
  exception Empty
  let empty = []
  let push x s = x :: s
  let top = function [] -> raise Empty | x :: _ -> x
  let () = print_endline "made"
end

let () = print_int Stack.(top (push 1 empty))
let () = try Stack.top Stack.empty with Stack.Empty -> print_endline " empty"

module More = struct
  include Stack
  let single x = push x empty
  module Inner = struct type colour = Red | Green let name = function Red -> "red" | Green -> "green" end
end

let () = print_endline (Stack.top (More.single "shared"))
let () = let open More.Inner in print_endline (name Green)
let () = match More.Inner.Red with More.Inner.(Red) -> print_endline "red" | _ -> ()

module Shapes : sig
  type t = private Square of int | Dot
  val square : int -> t
end = struct
  type t = Square of int | Dot
  let square n = if n = 0 then Dot else Square n
end

let () = match Shapes.square 3 with Square n -> print_int n | Dot -> ()

type colour = More.Inner.colour = Red | Green
let () = print_endline (More.Inner.name Red)
