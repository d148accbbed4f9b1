(* Stresses functors, Map and Set (shortest paths, with a set as the priority queue). *)
let size = 30000

module Nodes = Map.Make (Int)

module Frontier = Set.Make (struct
  type t = int * int
  let compare = compare
end)

let edges node = List.map (fun k -> ((node * k + 1) mod size, 1 + (node + k) mod 9)) [1; 3; 7; 31]

let rec search settled frontier =
  match Frontier.min_elt_opt frontier with
  | None -> settled
  | Some ((distance, node) as nearest) ->
    let frontier = Frontier.remove nearest frontier in
    if Nodes.mem node settled then search settled frontier
    else
      let reach frontier (next, cost) =
        if Nodes.mem next settled then frontier else Frontier.add (distance + cost, next) frontier
      in
      search (Nodes.add node distance settled) (List.fold_left reach frontier (edges node))

let () =
  let distances = search Nodes.empty (Frontier.singleton (0, 0)) in
  let far = Nodes.filter (fun _ distance -> distance > 20) distances in
  Printf.printf "%d %d\n" (Nodes.fold (fun _ distance sum -> sum + distance) distances 0) (Nodes.cardinal far)
