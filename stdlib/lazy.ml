(* Computations that run at most once, when their result is first needed. *)

open Suspension

type 'a t = 'a Suspension.t

exception Undefined

let force (l : 'a t) =
  match l.lazy_state with
  | Lazy_forced x -> x
  | Lazy_raised e -> raise e
  | Lazy_running -> raise Undefined
  | Lazy_delayed compute -> (
      l.lazy_state <- Lazy_running;
      match compute () with
      | x ->
          l.lazy_state <- Lazy_forced x;
          x
      | exception e ->
          l.lazy_state <- Lazy_raised e;
          raise e)

let force_val l = force l
let is_val (l : 'a t) = match l.lazy_state with Lazy_forced _ -> true | _ -> false
let from_val x : 'a t = { lazy_state = Lazy_forced x }
let from_fun compute : 'a t = { lazy_state = Lazy_delayed compute }
let map f l = from_fun (fun () -> f (force l))
let map_val f l = if is_val l then from_val (f (force l)) else map f l

(* Deprecated names *)

let lazy_is_val l = is_val l
let lazy_from_val x = from_val x
let lazy_from_fun compute = from_fun compute
