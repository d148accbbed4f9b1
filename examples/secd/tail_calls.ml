(* TAILAPPLY keeps the stack flat; with --paper it grows by two saved places for each call. *)
let rec countdown n = if n = 0 then 0 else countdown (n - 1)

;; countdown 3
