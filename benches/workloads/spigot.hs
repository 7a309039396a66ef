-- The digits of pi as a stream, by Gibbons's spigot: long numbers times short ones, and short quotients.
import Data.List (foldl')

digits :: Integer -> Integer -> Integer -> Integer -> [Integer]
digits q r t k
  | low == (4 * q + r) `quot` t = low : digits (10 * q) (10 * (r - low * t)) t k
  | otherwise = digits (q * k) ((2 * q + r) * (2 * k + 1)) (t * (2 * k + 1)) (k + 1)
  where low = (3 * q + r) `quot` t

main :: IO ()
main = print (foldl' (+) 0 (take 5000 (digits 1 0 1 1)))
