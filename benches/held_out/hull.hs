-- Onion peeling: take the convex hull of a cloud of points by quickhull, remove it, and go on until nothing is left.
import Prelude hiding (sum)
import Data.List (foldl', genericTake)

data Point = Point { px :: Integer, py :: Integer } deriving Eq

sum :: [Integer] -> Integer
sum = foldl' (+) 0

cross :: Point -> Point -> Point -> Integer
cross a b p = (px b - px a) * (py p - py a) - (py b - py a) * (px p - px a)

before :: Point -> Point -> Bool
before p q = px p < px q || px p == px q && py p < py q

best :: [a] -> (a -> a -> Bool) -> a
best xs better = foldl' (\b x -> if better x b then x else b) (head xs) (tail xs)

side :: Point -> Point -> [Point] -> [Point]
side a b points
  | null outside = [a]
  | otherwise = side a far outside ++ side far b outside
  where outside = filter (\p -> cross a b p > 0) points
        far = best outside (\p q -> cross a b p > cross a b q)

hull :: [Point] -> [Point]
hull points = side west east points ++ side east west points
  where west = best points before
        east = best points (\p q -> before q p)

layers :: [Point] -> [[Point]]
layers points
  | null points = []
  | otherwise = let h = hull points in h : layers (filter (\p -> not (p `elem` h)) points)

area :: [Point] -> Integer
area corners = abs (sum (zipWith (\p q -> px p * py q - px q * py p) corners (tail corners ++ corners)))

random :: Integer -> Integer
random seed = (seed * 1103515245 + 12345) `rem` 2147483648

cloud :: [Integer] -> [Point]
cloud (x : y : rest) = Point (x `quot` 256 `rem` 10000) (y `quot` 256 `rem` 10000) : cloud rest

main :: IO ()
main = print (sum (map area (layers (genericTake (5200 :: Integer) (cloud (iterate random 42))))))
