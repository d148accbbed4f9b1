(* An exception drops all the waiting multiplications in one `unwind` step. *)
exception Zero

let rec product = function
  | [] -> 1
  | 0 :: _ -> raise Zero
  | n :: rest -> n * product rest

;; try product [2; 3; 0; 5] with Zero -> 0
