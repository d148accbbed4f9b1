(* Bytes and Buffer. *)
let show = print_endline
let attempt f = show (try ignore (f ()); "fine" with e -> Printexc.to_string e)
let ints l = show (String.concat " " (List.map string_of_int l))

let bytes b = show (String.escaped (Bytes.to_string b))
let b = Bytes.of_string "abcdef"
let buffer = Buffer.create 1
let () =
  let before = Bytes.to_string b in
  Bytes.set b 0 'X'; Bytes.blit b 0 b 2 3; bytes b; show before;
  Bytes.fill b 4 2 '.'; Bytes.blit_string "12" 0 b 1 2; bytes b;
  bytes (Bytes.cat (Bytes.sub b 1 2) (Bytes.make 2 '!')); bytes (Bytes.extend b (-2) (-1));
  bytes (Bytes.concat (Bytes.make 1 ',') (Bytes.split_on_char '2' (Bytes.uppercase_ascii b)));
  Bytes.set_int16_be b 0 (-2); Bytes.set_uint16_le b 2 258; print_bytes (Bytes.escaped b);
  ints [ Bytes.get_int16_be b 0; Bytes.get_uint16_be b 2; Bytes.get_int8 b 0; Bytes.index b '.' ];
  for i = 1 to 20 do Buffer.add_string buffer (string_of_int i); Buffer.add_char buffer ' ' done;
  show (Buffer.contents buffer); Buffer.truncate buffer 5; Buffer.add_buffer buffer buffer;
  Buffer.add_substring buffer "hello" 1 3; Buffer.add_uint16_be buffer 0x4142;
  Buffer.add_substitute buffer String.uppercase_ascii " $ab, $(c(d)) ${e} \\$f \\g";
  Buffer.output_buffer stdout buffer; show (Buffer.sub buffer 2 3); ints [ Buffer.length buffer ];
  Buffer.clear buffer; show (Buffer.contents buffer)
let () = List.iter attempt [
  (fun () -> Bytes.set b 6 'a'); (fun () -> ignore (Bytes.create (-1))); (fun () -> ignore (Bytes.sub b 5 2));
  (fun () -> Bytes.fill b 5 2 'a'); (fun () -> Bytes.blit b 0 b 5 2); (fun () -> Bytes.blit_string "" 0 b 0 1);
  (fun () -> ignore (Bytes.extend b (-9) 0)); (fun () -> Bytes.set_int16_le b 5 0);
  (fun () -> ignore (Buffer.nth buffer 0)); (fun () -> ignore (Buffer.sub buffer 0 1));
  (fun () -> Buffer.truncate buffer 1); (fun () -> Buffer.add_substring buffer "a" 1 1);
  (fun () -> Buffer.blit buffer 0 b 0 1); (fun () -> Buffer.add_substitute buffer Fun.id "${a") ]
