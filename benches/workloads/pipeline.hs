-- Point-free pipelines: small functions glued together by composition, on the digits of numbers.
import Prelude hiding (sum)
import Data.List (foldl')

sum :: [Integer] -> Integer
sum = foldl' (+) 0

fork :: (b -> c -> d) -> (a -> b) -> (a -> c) -> a -> d
fork h f g x = h (f x) (g x)

-- The stages differ in type, so a pipe is a chain of this operator and not a list.
infixr 1 >>>
(>>>) :: (a -> b) -> (b -> c) -> a -> c
(>>>) = flip (.)

square, mirror, step, answer :: Integer -> Integer
harshad, happy :: Integer -> Bool
digits :: Integer -> [Integer]
undigits :: [Integer] -> Integer

square = fork (*) id id
digits = iterate (flip quot 10) >>> takeWhile (0 <) >>> map (flip rem 10)
undigits = foldl' ((+) . (10 *)) 0
mirror = undigits . digits
harshad = (0 ==) . fork rem id (sum . digits)
step = digits >>> map square >>> sum
happy = iterate step >>> dropWhile (4 <) >>> head >>> (1 ==)
answer = enumFromTo 1 >>> filter harshad >>> map (fork (+) id mirror) >>> filter happy >>> sum

size :: Integer
size = 700000

main :: IO ()
main = print (answer size)
