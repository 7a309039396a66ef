-- Gaussian elimination over exact fractions, on systems whose matrix is Hilbert's.
import Prelude hiding (gcd, sum)
import Data.List (foldl')

data Ratio = Ratio { num :: Integer, den :: Integer }

sum :: [Integer] -> Integer
sum = foldl' (+) 0

gcd :: Integer -> Integer -> Integer
gcd a b = if b == 0 then abs a else gcd b (a `rem` b)

ratio :: Integer -> Integer -> Ratio
ratio n d = Ratio (n `quot` g) (d `quot` g)
  where g = if d < 0 then -(gcd n d) else gcd n d

plus, minus, times, over :: Ratio -> Ratio -> Ratio
plus a b = ratio (num a * den b + num b * den a) (den a * den b)
minus a b = ratio (num a * den b - num b * den a) (den a * den b)
times a b = ratio (num a * num b) (den a * den b)
over a b = ratio (num a * den b) (den a * num b)

dot :: [Ratio] -> [Ratio] -> Ratio
dot xs ys = foldl' plus (ratio 0 1) (zipWith times xs ys)

triangular :: [[Ratio]] -> [[Ratio]]
triangular [] = []
triangular (pivot : others) =
  scaled : triangular (map (\row -> zipWith (\x p -> minus x (times (head row) p)) (tail row) scaled) others)
  where scaled = map (\x -> over x (head pivot)) (tail pivot)

solve :: [[Ratio]] -> [Ratio]
solve rows = foldr (\row xs -> minus (last row) (dot xs row) : xs) [] (triangular rows)

hilbert :: Integer -> [[Ratio]]
hilbert n = map (\i -> map (\j -> ratio 1 (i + j - 1)) [1 .. n] ++ [ratio 1 (i * i)]) [1 .. n]

checksum :: [Ratio] -> Integer
checksum = foldl' (\h x -> (h * 31 + abs (num x) + den x) `rem` 1000000007) 0

main :: IO ()
main = print (sum (map (\n -> checksum (solve (hilbert n))) [1 .. 44]))
