-- Symbolic differentiation, with constructors that simplify, and the values of higher derivatives modulo a prime.
import Prelude hiding (sum)
import Data.List (foldl', genericTake)

data Expr = Num Integer | X | Add Expr Expr | Mul Expr Expr | Pow Expr Integer deriving Eq

sum :: [Integer] -> Integer
sum = foldl' (+) 0

add :: Expr -> Expr -> Expr
add (Num 0) b = b
add a (Num 0) = a
add (Num m) (Num n) = Num (m + n)
add a b = if a == b then Mul (Num 2) a else Add a b

mul :: Expr -> Expr -> Expr
mul (Num 0) _ = Num 0
mul (Num 1) b = b
mul (Num m) (Num n) = Num (m * n)
mul (Num m) (Mul (Num n) c) = mul (Num (m * n)) c
mul a b@(Num _) = mul b a
mul a b = Mul a b

pow :: Expr -> Integer -> Expr
pow a n = if n == 0 then Num 1 else if n == 1 then a else Pow a n

derive :: Expr -> Expr
derive e = case e of
  Num _ -> Num 0
  X -> Num 1
  Add a b -> add (derive a) (derive b)
  Mul a b -> add (mul (derive a) b) (mul a (derive b))
  Pow a n -> mul (mul (Num n) (pow a (n - 1))) (derive a)

prime :: Integer
prime = 1000003

power :: Integer -> Integer -> Integer
power b n = if n == 0 then 1 else b * power b (n - 1) `rem` prime

eval :: Integer -> Expr -> Integer
eval x e = case e of
  Num n -> n `rem` prime
  X -> x
  Add a b -> (eval x a + eval x b) `rem` prime
  Mul a b -> eval x a * eval x b `rem` prime
  Pow a n -> power (eval x a) n

quadratic, formula :: Expr
quadratic = Add (Pow X 2) (Add (Mul (Num 3) X) (Num 1))
formula = Mul (Pow (Add (Pow quadratic 3) X) 4) (Pow (Add (Pow X 3) (Num 2)) 5)

main :: IO ()
main = print (sum (map (\e -> sum (map (\x -> eval x e) [1 .. 5])) (genericTake (9 :: Integer) (iterate derive formula))))
