-- Knight's tours as a lazy list of successes, with Warnsdorff's rule and backtracking over the ties.
import Prelude hiding (sum, length)
import Data.List (foldl', genericTake)

data Square = Square { col :: Integer, row :: Integer } deriving Eq
data Rated = Rated { place :: Square, exits :: Integer }

sum :: [Integer] -> Integer
sum = foldl' (+) 0

length :: [a] -> Integer
length = foldl' (\n _ -> n + 1) 0

square :: Integer -> Integer -> Square
square r c = Square { row = r, col = c }

jumps :: [Square]
jumps = concatMap (\r -> map (square r) (filter (\c -> abs (r * c) == 2) [-2 .. 2])) [-2 .. 2]

inside :: Integer -> Square -> Bool
inside n s = row s >= 1 && row s <= n && col s >= 1 && col s <= n

moves :: Integer -> [Square] -> Square -> [Square]
moves n path from = filter (\s -> inside n s && not (s `elem` path))
  (map (\j -> square (row from + row j) (col from + col j)) jumps)

promising :: Integer -> [Square] -> [Square]
promising n path = map place (filter (\r -> exits r == fewest) rated)
  where rated = map (\s -> Rated s (length (moves n path s))) (moves n path (head path))
        fewest = foldl' (\m r -> min m (exits r)) 8 rated

tours :: Integer -> Integer -> [Square] -> [[Square]]
tours n left path
  | left == 0 = [path]
  | otherwise = concatMap (\s -> tours n (left - 1) (s : path)) (promising n path)

checksum :: [Square] -> Integer
checksum = foldl' (\h s -> (h * 131 + row s * 10 + col s) `rem` 1000000007) 0

from :: Integer -> Square -> Integer
from n start = sum (map checksum (genericTake (1300 :: Integer) (tours n (n * n - 1) [start])))

main :: IO ()
main = print (sum (map (\c -> from 8 (square 1 c)) [1 .. 8]))
