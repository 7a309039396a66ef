let rec digits n rest = if n < 10 then 48 + n :: rest else digits (n / 10) (48 + n mod 10 :: rest)
let is_palindrome text = text = List.rev text
let label = List.map Char.code (List.of_seq (String.to_seq "palindrome "))
let score n = let text = digits n [] in
  if is_palindrome text then List.fold_left (fun total x -> total + x) 0 (label @ text)
  else List.length (List.filter (fun c -> c > 52) text)
let rec scores n total = if n = 0 || total < 0 then total else scores (n-1) (total + score n)
let () = Printf.printf "%d\n" (scores 600000 0)
