(* What every program can use without naming a module. Each [external] is a row of the table of primitives. *)

type ('a, 'b) result = Ok of 'a | Error of 'b

external raise : exn -> 'a = "raise"
external raise_notrace : exn -> 'a = "raise"
external failwith : string -> 'a = "failwith"
external invalid_arg : string -> 'a = "invalid_arg"
external ignore : 'a -> unit = "ignore"
external ( |> ) : 'a -> ('a -> 'b) -> 'b = "|>"
external ( @@ ) : ('a -> 'b) -> 'a -> 'b = "@@"
external fst : 'a * 'b -> 'a = "fst"
external snd : 'a * 'b -> 'b = "snd"
external ( @ ) : 'a list -> 'a list -> 'a list = "@"
external ( ^ ) : string -> string -> string = "^"

(* Comparison *)

external ( = ) : 'a -> 'a -> bool = "="
external ( <> ) : 'a -> 'a -> bool = "<>"
external ( < ) : 'a -> 'a -> bool = "<"
external ( > ) : 'a -> 'a -> bool = ">"
external ( <= ) : 'a -> 'a -> bool = "<="
external ( >= ) : 'a -> 'a -> bool = ">="
external ( == ) : 'a -> 'a -> bool = "=="
external ( != ) : 'a -> 'a -> bool = "!="
external compare : 'a -> 'a -> int = "compare"
external min : 'a -> 'a -> 'a = "min"
external max : 'a -> 'a -> 'a = "max"

(* Booleans *)

external not : bool -> bool = "not"
external ( && ) : bool -> bool -> bool = "&&"
external ( & ) : bool -> bool -> bool = "&"
external ( || ) : bool -> bool -> bool = "||"
external ( or ) : bool -> bool -> bool = "or"

(* References *)

external ref : 'a -> 'a ref = "ref"
external ( ! ) : 'a ref -> 'a = "!"
external ( := ) : 'a ref -> 'a -> unit = ":="
external incr : int ref -> unit = "incr"
external decr : int ref -> unit = "decr"

(* Integers *)

external ( ~- ) : int -> int = "~-"
external ( ~+ ) : int -> int = "~+"
external succ : int -> int = "succ"
external pred : int -> int = "pred"
external abs : int -> int = "abs"
external lnot : int -> int = "lnot"
external ( + ) : int -> int -> int = "+"
external ( - ) : int -> int -> int = "-"
external ( * ) : int -> int -> int = "*"
external ( / ) : int -> int -> int = "/"
external ( mod ) : int -> int -> int = "mod"
external ( land ) : int -> int -> int = "land"
external ( lor ) : int -> int -> int = "lor"
external ( lxor ) : int -> int -> int = "lxor"
external ( lsl ) : int -> int -> int = "lsl"
external ( lsr ) : int -> int -> int = "lsr"
external ( asr ) : int -> int -> int = "asr"

let max_int = 4611686018427387903
let min_int = -max_int - 1

(* Floats *)

external ( +. ) : float -> float -> float = "+."
external ( -. ) : float -> float -> float = "-."
external ( *. ) : float -> float -> float = "*."
external ( /. ) : float -> float -> float = "/."
external ( ** ) : float -> float -> float = "**"
external mod_float : float -> float -> float = "mod_float"
external atan2 : float -> float -> float = "atan2"
external hypot : float -> float -> float = "hypot"
external copysign : float -> float -> float = "copysign"
external ( ~-. ) : float -> float = "~-."
external ( ~+. ) : float -> float = "~+."
external abs_float : float -> float = "abs_float"
external sqrt : float -> float = "sqrt"
external exp : float -> float = "exp"
external expm1 : float -> float = "expm1"
external log : float -> float = "log"
external log10 : float -> float = "log10"
external log1p : float -> float = "log1p"
external cos : float -> float = "cos"
external sin : float -> float = "sin"
external tan : float -> float = "tan"
external acos : float -> float = "acos"
external asin : float -> float = "asin"
external atan : float -> float = "atan"
external cosh : float -> float = "cosh"
external sinh : float -> float = "sinh"
external tanh : float -> float = "tanh"
external acosh : float -> float = "acosh"
external asinh : float -> float = "asinh"
external atanh : float -> float = "atanh"
external ceil : float -> float = "ceil"
external floor : float -> float = "floor"
external frexp : float -> float * int = "frexp"
external ldexp : float -> int -> float = "ldexp"
external modf : float -> float * float = "modf"
external nan : float = "nan"

let infinity = 1. /. 0.
let neg_infinity = -1. /. 0.
let max_float = 1.7976931348623157e308
let min_float = 2.2250738585072014e-308
let epsilon_float = 2.220446049250313e-16

type floatarray = float array
type fpclass = FP_normal | FP_subnormal | FP_zero | FP_infinite | FP_nan

let classify_float x =
  if x <> x then FP_nan
  else if x = 0. then FP_zero
  else if abs_float x < min_float then FP_subnormal
  else if abs_float x > max_float then FP_infinite
  else FP_normal

(* Conversions *)

external float : int -> float = "float"
external float_of_int : int -> float = "float_of_int"
external truncate : float -> int = "truncate"
external int_of_float : float -> int = "int_of_float"
external int_of_char : char -> int = "int_of_char"
external char_of_int : int -> char = "char_of_int"
external string_of_bool : bool -> string = "string_of_bool"
external string_of_int : int -> string = "string_of_int"
external string_of_float : float -> string = "string_of_float"
external int_of_string : string -> int = "int_of_string"
external int_of_string_opt : string -> int option = "int_of_string_opt"
external float_of_string : string -> float = "float_of_string"
external float_of_string_opt : string -> float option = "float_of_string_opt"

let bool_of_string_opt = function "true" -> Some true | "false" -> Some false | _ -> None
let bool_of_string = function "true" -> true | "false" -> false | _ -> invalid_arg "bool_of_string"

(* Output *)

external stdout : out_channel = "stdout"
external stderr : out_channel = "stderr"
external print_char : char -> unit = "print_char"
external prerr_char : char -> unit = "prerr_char"
external print_string : string -> unit = "print_string"
external prerr_string : string -> unit = "prerr_string"
external print_endline : string -> unit = "print_endline"
external prerr_endline : string -> unit = "prerr_endline"
external print_bytes : bytes -> unit = "print_bytes"
external prerr_bytes : bytes -> unit = "prerr_bytes"
external print_int : int -> unit = "print_int"
external prerr_int : int -> unit = "prerr_int"
external print_float : float -> unit = "print_float"
external prerr_float : float -> unit = "prerr_float"
external print_newline : unit -> unit = "print_newline"
external prerr_newline : unit -> unit = "prerr_newline"
external output_char : out_channel -> char -> unit = "output_char"
external output_string : out_channel -> string -> unit = "output_string"
external output_bytes : out_channel -> bytes -> unit = "output_bytes"
external output : out_channel -> bytes -> int -> int -> unit = "output"
external output_substring : out_channel -> string -> int -> int -> unit = "output_substring"
external flush : out_channel -> unit = "flush"
external close_out : out_channel -> unit = "flush"
external close_out_noerr : out_channel -> unit = "flush"

let flush_all () = ()
let output_byte channel n = output_char channel (char_of_int (n land 255))
let output_binary_int channel n = for i = 3 downto 0 do output_byte channel (n asr (8 * i)) done
let set_binary_mode_out (_ : out_channel) (_ : bool) = ()

(* Files. A program may read those that --files allows, and write none. *)

type open_flag =
  | Open_rdonly
  | Open_wronly
  | Open_append
  | Open_creat
  | Open_trunc
  | Open_excl
  | Open_binary
  | Open_text
  | Open_nonblock

external open_in : string -> in_channel = "open_in"
external open_in_bin : string -> in_channel = "open_in"
external close_in : in_channel -> unit = "close_in"
external close_in_noerr : in_channel -> unit = "close_in"
external seek_in : in_channel -> int -> unit = "seek_in"
external pos_in : in_channel -> int = "pos_in"
external in_channel_length : in_channel -> int = "in_channel_length"

let open_out name : out_channel = raise (Sys_error (name ^ ": in Landin a program cannot write files"))
let open_out_bin name = open_out name
let open_out_gen (_ : open_flag list) (_ : int) name = open_out name

let rec open_in_gen flags (permissions : int) name =
  match flags with
  | [] -> open_in name
  | flag :: rest ->
      if flag >= Open_wronly && flag <= Open_trunc then close_out (open_out name);
      open_in_gen rest permissions name

(* Input *)

external stdin : in_channel = "stdin"
external read_line : unit -> string = "read_line"
external input_char : in_channel -> char = "input_char"
external input_line : in_channel -> string = "input_line"
external input : in_channel -> bytes -> int -> int -> int = "input"
external really_input : in_channel -> bytes -> int -> int -> unit = "really_input"
external unsafe_really_input : in_channel -> bytes -> int -> int -> unit = "really_input"
external really_input_string : in_channel -> int -> string = "really_input_string"

let read_int () = int_of_string (read_line ())
let read_int_opt () = int_of_string_opt (read_line ())
let read_float () = float_of_string (read_line ())
let read_float_opt () = float_of_string_opt (read_line ())
let input_byte channel = int_of_char (input_char channel)

let input_binary_int channel =
  let rec from count n = if count = 0 then n else from (count - 1) ((256 * n) + input_byte channel) in
  (from 4 0 lxor 0x8000_0000) - 0x8000_0000

let set_binary_mode_in (_ : in_channel) (_ : bool) = ()

(* Ending. A program that uses [at_exit] gets a last phrase, which calls [do_at_exit]. *)

let at_exit, do_at_exit =
  let actions = ref [] in
  let rec run () : unit =
    match !actions with
    | [] -> ()
    | action :: older ->
        actions := older;
        let () = action () in
        run ()
  in
  ((fun action -> actions := action :: !actions), run)

external exit : int -> 'a = "exit"

let exit code =
  do_at_exit ();
  exit code

(* Formats. A literal becomes its text, a function for printing and a function for scanning.

   The first takes a continuation and the pieces so far, last first. Then it takes the format's arguments,
   and passes on the longer list of pieces.

   The second takes a continuation and a reader for each %r, and passes on a scanner. That takes a source
   and a function from a conversion to the text that it matches. It reads all its values, and then waits
   for the function to apply to them. *)

type ('b, 'c) format_piece =
  | Format_text of string
  | Format_directive of string (* such as "@.", which only the module Format interprets *)
  | Format_printer of ('b -> 'c)

type ('a, 'b, 'c, 'd, 'e, 'f) format6 =
  | Format_literal of
      string
      * ((('b, 'c) format_piece list -> 'f) -> ('b, 'c) format_piece list -> 'a)
      * ((('b -> (string -> string) -> 'a -> 'f) -> 'e) -> 'd)

type ('a, 'b, 'c, 'd) format4 = ('a, 'b, 'c, 'c, 'c, 'd) format6
type ('a, 'b, 'c) format = ('a, 'b, 'c, 'c) format4

let string_of_format (Format_literal (text, _, _)) = text
let format_of_string (format : ('a, 'b, 'c, 'd, 'e, 'f) format6) = format

let ( ^^ ) (Format_literal (left, print_left, scan_left) : ('a, 'b, 'c, 'd, 'e, 'f) format6)
    (Format_literal (right, print_right, scan_right) : ('f, 'b, 'c, 'e, 'g, 'h) format6) :
    ('a, 'b, 'c, 'd, 'g, 'h) format6 =
  let both first second source read =
    let earlier = first source read in
    let later = second source read in
    fun f -> later (earlier f)
  in
  Format_literal
    ( left ^ "%," ^ right,
      (fun k pieces -> print_left (print_right k) pieces),
      fun k -> scan_left (fun first -> scan_right (fun second -> k (both first second))) )
