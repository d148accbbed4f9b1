(* Integers and floats at their edges, and numerals both ways. *)
let show = print_endline
let attempt f = show (try ignore (f ()); "fine" with e -> Printexc.to_string e)
let ints l = show (String.concat " " (List.map string_of_int l))

let floats l = show (String.concat " " (List.map string_of_float l))
let () =
  ints [ max_int + 1; min_int / -1; abs min_int; -7 / 2; -7 mod 2; -1 lsr 1; -8 asr 1; 1 lsl 62; 1 lsl 63; lnot 5;
         5 land 3; 5 lor 3; 5 lxor 3; truncate (-2.9); truncate nan; truncate 1e30; Int.max 1 2; Int.compare 5 2 ];
  floats [ 1.; 0.1; 1e15; 1e11; 1e12; 1e-5; 1. /. 3.; -0.; nan; infinity; neg_infinity; max_float; min_float; epsilon_float ];
  floats [ sqrt 2.; 2. ** 0.5; exp 1.; log 10.; sin 1.; atan2 1. 2.; mod_float (-7.) 2.; ceil (-0.5); floor 2.5;
           Float.round 2.5; Float.cbrt 27.; Float.erf 0.5; acosh 2.; ldexp 3. 4; fst (frexp 48.); fst (modf (-2.25));
           Float.fma 2. 3. 4.; Float.succ 0.; Float.pi; Float.min 0. (-0.); Float.max_num nan 1.; min nan 1.; max nan 1. ];
  Printf.printf "%b %b %b\n" (Float.is_integer 2.) (Float.is_finite nan) (classify_float 1e-310 = FP_subnormal);
  List.iter (fun s -> match int_of_string_opt s with Some n -> Printf.printf "%d " n | None -> print_string "no ")
    [ ""; "-"; "+5"; "-0x1F"; "0b101"; "0o17"; "0u12"; "1_000_"; "_1"; "0x_1"; " 1"; "1 "; "1.0"; "007";
      "4611686018427387903"; "4611686018427387904"; "-4611686018427387904"; "0x7fffffffffffffff";
      "0x8000000000000000"; "99999999999999999999" ];
  List.iter (fun s -> match float_of_string_opt s with Some x -> Printf.printf "%h " x | None -> print_string "no ")
    [ ""; "."; "1"; ".5"; "5."; "-1e3"; "1e"; "1_0.2_5"; "0x1.8p1"; "-0x.1"; "0x"; "inf"; "-Infinity"; "nan";
      " 1"; "1 "; "1e999"; "0x1p-1074"; "0x1.00000000000008000001p0" ];
  List.iter attempt [ (fun () -> int_of_string "x"); (fun () -> truncate (float_of_string "x")); (fun () -> 1 mod 0) ]
