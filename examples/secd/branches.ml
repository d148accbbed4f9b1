(* Both branches become closures before the test runs; IF calls one, and RETURN comes back. *)
let x = 7 in
1 + (if x = 7 then x - 2 else x * 2)
