(* Stack, Queue, Seq, Option, Result and Either. *)
let show = print_endline
let attempt f = show (try ignore (f ()); "fine" with e -> Printexc.to_string e)
let ints l = show (String.concat " " (List.map string_of_int l))

let seq s = ints (List.of_seq s)
let () =
  let s = Stack.of_seq (List.to_seq [ 1; 2; 3 ]) in
  let copy = Stack.copy s in
  Stack.push 4 s; ints [ Stack.top s; Stack.length s ]; ints [ Stack.pop copy ]; seq (Stack.to_seq s);
  Stack.clear s; attempt (fun () -> Stack.pop s);
  let q = Queue.of_seq (List.to_seq [ 1; 2 ]) and other = Queue.create () in
  Queue.add 3 q; Queue.push 0 other; ints [ Queue.take q ]; Queue.transfer q other; Queue.add 9 other;
  ints (Queue.fold (fun acc x -> x :: acc) [] (Queue.copy other)); ints [ Queue.length q; Queue.length other ];
  attempt (fun () -> Queue.peek q);
  let upto n = Seq.unfold (fun i -> if i > n then None else (print_int i; Some (i, i + 1))) 1 in
  let evens = Seq.map (fun x -> -x) (Seq.filter (fun x -> x mod 2 = 0) (upto 5)) in
  show "nothing yet"; seq evens; seq (Seq.append (Seq.return 0) (Seq.flat_map upto (upto 3)));
  ints (Option.to_list (Option.bind (Some 1) (fun x -> Option.map succ (Some x))));
  ints [ Option.fold ~none:0 ~some:succ (Some 1); Option.compare compare None (Some 1);
         Result.value (Result.map succ (Ok 1)) ~default:0; Result.fold ~ok:succ ~error:pred (Error 1);
         Either.fold ~left:succ ~right:String.length (Either.Right "abc") ];
  List.iter attempt [ (fun () -> Option.get None); (fun () -> Result.get_ok (Error 1)); (fun () -> Result.get_error (Ok 1)) ]
