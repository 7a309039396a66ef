-- Ramanujan's taxicab numbers. A skew heap of infinite rows gives all the sums of two cubes in order.
import Data.List (foldl', genericTake)

data Heap a = Empty | Fork Integer a (Heap a) (Heap a)
data Cubes = Cubes Integer Integer

meld :: Heap a -> Heap a -> Heap a
meld Empty h = h
meld g Empty = g
meld g@(Fork j x a b) h@(Fork k y c d) = if j <= k then Fork j x (meld b h) a else Fork k y (meld d g) c

insert :: Integer -> a -> Heap a -> Heap a
insert key x h = meld (Fork key x Empty Empty) h

weight :: Cubes -> Integer
weight (Cubes a b) = a * a * a + b * b * b

push :: Cubes -> Heap Cubes -> Heap Cubes
push c h = insert (weight c) c h

drain :: Heap Cubes -> [Integer]
drain Empty = []
drain (Fork key (Cubes a b) left right) = key : drain (if a == b then push (Cubes (a + 1) (a + 1)) rest else rest)
  where rest = push (Cubes a (b + 1)) (meld left right)

repeated :: [Integer] -> [Integer]
repeated xs@(x : y : rest) = if x == y then x : repeated (dropWhile (\z -> z == x) rest) else repeated (tail xs)
repeated _ = []

taxicabs :: Integer -> [Integer]
taxicabs n = genericTake n (repeated (drain (push (Cubes 1 1) Empty)))

main :: IO ()
main = print (foldl' (+) 0 (taxicabs 1700))
