digits :: Integer -> [Integer] -> [Integer]
digits n rest = if n < 10 then 48 + n : rest else digits (n `quot` 10) (48 + n `rem` 10 : rest)
-- The prelude's functions are interpreted in rePL, so they are here too.
foldleft [] _ start = start
foldleft (x:xs) f start = let total = f start x in total `seq` foldleft xs f total
keep [] _ = []
keep (x:xs) p = if p x then x : keep xs p else keep xs p
append [] ys = ys
append (x:xs) ys = x : append xs ys
isPalindrome text = text == foldleft text (\before x -> x : before) []
label = map (toInteger . fromEnum) "palindrome "
score :: Integer -> Integer
score n = let text = digits n [] in
  if isPalindrome text then foldleft (append label text) (\total x -> total + x) 0
  else foldleft (keep text (\c -> c > 52)) (\count _ -> count + 1) 0
scores :: Integer -> Integer -> Integer
scores n total = if n == 0 || total < 0 then total else scores (n-1) (total + score n)
main = print (scores 600000 0)
