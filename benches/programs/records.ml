(* Stresses records, functional update, options and the List module (a bank's ledger). *)
let size = 2500

type account = { id : int; owner : string; balance : int; frozen : bool; history : int list }
type order = Deposit of int * int | Transfer of { source : int; target : int; amount : int } | Toggle of int

let change id f = List.map (fun account -> if account.id = id then f account else account)

let credit amount account =
  let recent = List.filteri (fun i _ -> i < 4) account.history in
  { account with balance = account.balance + amount; history = amount :: recent }

let execute accounts = function
  | Deposit (id, amount) -> change id (credit amount) accounts
  | Toggle id -> change id (fun account -> { account with frozen = not account.frozen }) accounts
  | Transfer { source; target; amount } ->
    match List.find_opt (fun account -> account.id = source) accounts with
    | Some { balance; frozen = false; _ } when balance >= amount ->
      accounts |> change source (credit (-amount)) |> change target (credit amount)
    | _ -> accounts

let order n =
  match n mod 7 with
  | 0 -> Toggle (n mod 40)
  | 1 | 2 -> Deposit (n mod 40, n mod 97)
  | _ -> Transfer { source = n mod 40; target = n * 13 mod 40; amount = n mod 61 }

let rec days day accounts =
  if day = size then accounts
  else
    List.init 20 (fun i -> order (day * 23 + i))
    |> List.fold_left execute accounts
    |> List.stable_sort (fun a b -> compare b.balance a.balance)
    |> days (day + 1)

let () =
  let opened id = { id; owner = "n" ^ string_of_int id; balance = 0; frozen = false; history = [] } in
  let richest = List.hd (days 0 (List.init 40 opened)) in
  Printf.printf "%s %d\n" richest.owner richest.balance
