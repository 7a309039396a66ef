-- Pell's equation x*x - d*y*y = 1, solved by searching the convergents of the continued fraction of the root of d.
import Data.List (foldl')

data State = State { sm :: Integer, sq :: Integer, sa :: Integer }
data Fraction = Fraction { cx :: Integer, cy :: Integer }

isqrt :: Integer -> Integer
isqrt n = improve n
  where improve x = let y = (x + n `quot` x) `quot` 2 in if y >= x then x else improve y

issquare :: Integer -> Bool
issquare n = let r = isqrt n in r * r == n

terms :: Integer -> [Integer]
terms d = map sa (iterate next (State 0 1 root))
  where root = isqrt d
        next s = let m = sq s * sa s - sm s
                     q = (d - m * m) `quot` sq s
                 in State m q ((root + m) `quot` q)

recurrence :: [Integer] -> Integer -> Integer -> [Integer]
recurrence as first second = drop 2 xs
  where xs = first : second : zipWith (+) (zipWith (*) as (tail xs)) xs

convergents :: [Integer] -> [Fraction]
convergents as = zipWith Fraction (recurrence as 0 1) (recurrence as 1 0)

pell :: Integer -> Fraction
pell d = head (filter (\c -> cx c * cx c - d * cy c * cy c == 1) (convergents (terms d)))

candidates :: [Integer]
candidates = filter (\d -> not (issquare d)) [2 .. 20000]

main :: IO ()
main = print (foldl' (\h c -> (h * 31 + cx c + cy c) `rem` 1000000007) 0 (map pell candidates))
