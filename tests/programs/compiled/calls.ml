(* Calls with too few and too many arguments, and tail calls whose arguments change places. *)
let show n = print_int n; print_char ' '
let rec hide n f = if n = 0 then f else hide (n - 1) f

let weigh a b c d e f g h i j = a + 2 * b + 3 * c + 4 * d + 5 * e + 6 * f + 7 * g + 8 * h + 9 * i + 10 * j
let staged a = show a; fun b c -> show b; fun d -> show d; fun e f -> a - b + c - d + e - f

let () =
  let w = hide 1 weigh in
  show (w 1 2 3 4 5 6 7 8 9 10);
  let three = w 1 0 1 in
  let five = hide 1 three 2 0 in
  show (five 1 1 1 1 1 + five 2 2 2 2 2 + three 0 0 0 0 0 0 1);
  show (hide 1 staged 1 2 3 4 5 6);
  show (staged 6 5 4 3 2 1);
  show (hide 1 (staged 7 8) 9 10 11 12);
  show (hide 1 hide 2 hide 1 weigh 1 1 1 1 1 1 1 1 1 1);
  print_newline ()

let rec rotate n a b c = if n = 0 then (a * 100) + (b * 10) + c else rotate (n - 1) b c a
let rec swap n a b = match a with [] -> n | x :: rest -> swap (n + x * List.length b) b rest
let rec keep n f = if n = 0 then f 0 else keep (n - 1) (fun x -> f (x + n))
let flip f x y = f y x

let rec wide n a b c d e f g h i j k l m o p q r =
  if n = 0 then a - b + c - d + e - f + g - h + i - j + k - l + m - o + p - q + 2 * r
  else wide (n - 1) r a b c d e f g h i j k l m o p q

let () =
  List.iter show [rotate 4 1 2 3; swap 0 [1; 2] [3; 4]; keep 3 succ; hide 1 flip ( - ) 1 10];
  show (wide 2 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17);
  print_newline ()

let rec even n = n = 0 || odd (n - 1)
and odd n = n <> 0 && even (n - 1)

let twice f x = f (f x)

let local base =
  let shift x = x + base in
  let rec ping n = if n <= 0 then base else pong (n - 1) + 1
  and pong n = if n <= 0 then shift 0 else ping (n - 2) * 2 in
  let rec cycle = base :: 2 :: cycle in
  ping 5 + twice shift 1 + twice (twice shift) 0 + twice (fun x -> twice shift x) 2 + List.nth cycle 4

let () = show (local 3); print_endline (string_of_bool (even 5))
