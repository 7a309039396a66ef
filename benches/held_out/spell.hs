-- A spelling checker: a dictionary kept in a trie, and suggestions from all the words one slip away.
import Prelude hiding (sum, length, words)
import Data.List (foldl', genericTake, genericDrop, genericIndex)

data Trie = Trie { isword :: Bool, edges :: [Edge] }
data Edge = Edge { letter :: Integer, to :: Trie }

sum :: [Integer] -> Integer
sum = foldl' (+) 0

length :: [a] -> Integer
length = foldl' (\n _ -> n + 1) 0

blank :: Trie
blank = Trie False []

insert :: Trie -> [Integer] -> Trie
insert trie [] = Trie True (edges trie)
insert trie (c : cs) = Trie (isword trie) (extend (edges trie) c cs)

extend :: [Edge] -> Integer -> [Integer] -> [Edge]
extend [] c cs = [Edge c (insert blank cs)]
extend (e : rest) c cs = if letter e == c then Edge c (insert (to e) cs) : rest else e : extend rest c cs

known :: Trie -> [Integer] -> Bool
known trie [] = isword trie
known trie (c : cs) = any (\e -> letter e == c && known (to e) cs) (edges trie)

alphabet :: [Integer]
alphabet = map (toInteger . fromEnum) "etaoinshrdlu"

slips :: [Integer] -> [[Integer]]
slips word = map (\a -> a : word) alphabet ++ case word of
  [] -> []
  c : cs ->
    let replaced = map (\a -> a : cs) (filter (\a -> a /= c) alphabet)
        swapped = case cs of { [] -> []; d : ds -> [d : c : ds] }
        later = map (\w -> c : w) (slips cs)
    in cs : (replaced ++ swapped ++ later)

suggestions :: Trie -> [Integer] -> [[Integer]]
suggestions trie word = if known trie word then [] else filter (known trie) (slips word)

random :: Integer -> Integer
random seed = (seed * 1103515245 + 12345) `rem` 2147483648

chop :: [Integer] -> [[Integer]]
chop ns = map (\k -> genericIndex alphabet (k `rem` 12)) (genericTake n (tail ns)) : chop (genericDrop n (tail ns))
  where n = 3 + head ns `rem` 5

words :: Integer -> Integer -> [[Integer]]
words seed n = genericTake n (chop (map (\s -> s `quot` 65536) (iterate random seed)))

dictionary :: Trie
dictionary = foldl' insert blank (words 1 10000)

main :: IO ()
main = print (sum (map (\w -> length (suggestions dictionary w)) (words 2 4000)))
