(* What a lazy value is made of: [lazy e] stands for [{ lazy_state = Lazy_delayed (fun () -> e) }]. *)

type 'a t = { mutable lazy_state : 'a state }
and 'a state = Lazy_delayed of (unit -> 'a) | Lazy_forced of 'a | Lazy_raised of exn | Lazy_running
