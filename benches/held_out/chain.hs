-- The cheapest way to bracket a chain of matrices, from a lazy table that is defined by itself.
import Prelude hiding (lookup, minimum, length)
import Data.List (foldl', genericTake, genericIndex)

data Table a = Empty | Table { key :: Integer, value :: a, left :: Table a, right :: Table a }

length :: [a] -> Integer
length = foldl' (\n _ -> n + 1) 0

tabulate :: (Integer -> a) -> Integer -> Integer -> Table a
tabulate f lo hi
  | lo > hi = Empty
  | otherwise = Table mid (f mid) (tabulate f lo (mid - 1)) (tabulate f (mid + 1) hi)
  where mid = (lo + hi) `quot` 2

lookup :: Table a -> Integer -> a
lookup table i
  | i < key table = lookup (left table) i
  | i > key table = lookup (right table) i
  | otherwise = value table

minimum :: [Integer] -> Integer
minimum xs = foldl' min (head xs) (tail xs)

cheapest :: [Integer] -> Integer
cheapest dims = cost 1 n
  where n = length dims - 1
        dim = lookup (tabulate (genericIndex dims) 0 n)
        table = tabulate (\i -> tabulate (solve i) i n) 1 n
        cost i j = lookup (lookup table i) j
        solve i j
          | i == j = 0
          | otherwise = minimum (map (\k -> cost i k + cost (k + 1) j + dim (i - 1) * dim k * dim j) [i .. j - 1])

random :: Integer -> Integer
random seed = (seed * 1103515245 + 12345) `rem` 2147483648

dimensions :: Integer -> Integer -> [Integer]
dimensions seed n = genericTake (n + 1) (map (\s -> 5 + s `quot` 65536 `rem` 95) (iterate random seed))

main :: IO ()
main = print (cheapest (dimensions 2024 160))
