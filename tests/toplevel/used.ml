let before = 1
let failing = failwith "in a file"
let after = 3
