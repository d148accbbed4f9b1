(* A value that may be missing. *)

let none = None
let some x = Some x
let is_none = function None -> true | Some _ -> false
let is_some = function None -> false | Some _ -> true
let value o ~default = match o with None -> default | Some x -> x
let get = function None -> invalid_arg "option is None" | Some x -> x
let bind o f = match o with None -> None | Some x -> f x
let join = function None -> None | Some inner -> inner
let map f = function None -> None | Some x -> Some (f x)
let fold ~none ~some = function None -> none | Some x -> some x
let iter f = function None -> () | Some x -> f x
let to_result ~none = function None -> Error none | Some x -> Ok x
let to_list = function None -> [] | Some x -> [ x ]
let to_seq = function None -> Seq.empty | Some x -> Seq.return x

let equal same (a : 'a option) (b : 'a option) =
  match (a, b) with None, None -> true | Some x, Some y -> same x y | _ -> false

let compare order (a : 'a option) (b : 'a option) =
  match (a, b) with None, None -> 0 | None, Some _ -> -1 | Some _, None -> 1 | Some x, Some y -> order x y

(* Last, so that the types above say [option] and not [t]. *)
type 'a t = 'a option = None | Some of 'a
