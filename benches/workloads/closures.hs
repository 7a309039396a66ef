compose f g x = f (g x)
add :: Integer -> Integer -> Integer
add a b = a + b
scale :: Integer -> Integer -> Integer
scale k = \x -> x * k `rem` 1000003
pipeline :: Integer -> Integer -> Integer
pipeline n = if n == 0 then \x -> x else compose (add n) (compose (scale (n+1)) (pipeline (n-1)))
again :: Integer -> Integer -> Integer
again rounds total = if rounds == 0 || total < 0 then total else again (rounds-1) (pipeline 20 (total + rounds))
main = print (again 150000 1)
