(* Float.Array: arrays of floats, which are like any other arrays here. *)

include Array

type t = floatarray

let create n = create_float n
let map_to_array f a = map f a
let map_from_array f a = map f a
let mem_ieee x a = exists (fun y -> y = x) a
