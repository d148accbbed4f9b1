(* The part of Sys that reaches nothing outside the program. *)

type backend_type = Native | Bytecode | Other of string

exception Break

let argv = [| "landin" |]
let executable_name = "landin"
let interactive = ref false
let ocaml_version = "4.13.1"
let backend_type = Bytecode
let os_type = "Unix"
let unix = true
let win32 = false
let cygwin = false
let big_endian = false
let word_size = 64
let int_size = 63
let max_array_length = (1 lsl 54) - 1
let max_floatarray_length = max_array_length
let max_string_length = (1 lsl 57) - 9
let opaque_identity x = x
let catch_break (_ : bool) = ()

(* The environment is empty. *)

let getenv (_ : string) : string = raise Not_found
let getenv_opt (_ : string) : string option = None

(* A run must be repeatable, so there is no clock: each call is a millisecond after the last. *)
let time =
  let calls = ref 0 in
  fun () ->
    incr calls;
    float_of_int !calls /. 1000.
