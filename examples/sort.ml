let rec insert x = function
  | [] -> [x]
  | y :: rest when x <= y -> x :: y :: rest
  | y :: rest -> y :: insert x rest

let rec sort = function
  | [] -> []
  | x :: rest -> insert x (sort rest)
