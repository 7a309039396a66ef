exception Failed of int
let rec descend depth n = if depth > 0 then 1 + descend (depth-1) n else if n mod 3 = 0 then n else raise (Failed (n mod 7))
let rec attempts n total =
  if n = 0 || total < 0 then total else attempts (n-1) (total + try descend 3 n with Failed code -> code)
let () = Printf.printf "%d\n" (attempts 2000000 0)
