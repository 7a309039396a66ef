let compose f g x = f (g x)
let add a b = a + b
let scale k = let f x = x * k mod 1000003 in Sys.opaque_identity f
let rec pipeline n = if n = 0 then (fun x -> x) else compose (add n) (compose (scale (n+1)) (pipeline (n-1)))
let rec again rounds total = if rounds = 0 || total < 0 then total else again (rounds-1) (pipeline 20 (total + rounds))
let () = Printf.printf "%d\n" (again 150000 1)
