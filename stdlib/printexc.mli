type t = exn

val to_string : exn -> string
val to_string_default : exn -> string
val register_printer : (exn -> string option) -> unit
val use_printers : exn -> string option
val print : ('a -> 'b) -> 'a -> 'b
val catch : ('a -> 'b) -> 'a -> 'b
val record_backtrace : bool -> unit
val backtrace_status : unit -> bool
val get_backtrace : unit -> string
val print_backtrace : out_channel -> unit
