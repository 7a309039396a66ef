-- A day at the bank: customers join the shortest of several lines, each of them Okasaki's lazy banker's queue.
import Prelude hiding (sum)
import Data.List (foldl', genericTake)

data Queue a = Queue { front :: [a], ahead :: Integer, rear :: [a], behind :: Integer }
data Customer = Customer { arrives :: Integer, needs :: Integer }
data Teller = Teller { line :: Queue Customer, free :: Integer, spent :: Integer }

sum :: [Integer] -> Integer
sum = foldl' (+) 0

nobody :: Queue a
nobody = Queue [] 0 [] 0

size :: Queue a -> Integer
size q = ahead q + behind q

queue :: [a] -> Integer -> [a] -> Integer -> Queue a
queue f a r b = if b <= a then Queue f a r b else Queue (f ++ reverse r) (a + b) [] 0

join :: Queue a -> a -> Queue a
join q x = queue (front q) (ahead q) (x : rear q) (behind q + 1)

leave :: Queue a -> Queue a
leave q = queue (tail (front q)) (ahead q - 1) (rear q) (behind q)

serve :: Integer -> Teller -> Teller
serve now teller
  | size (line teller) == 0 = teller
  | done > now = teller
  | otherwise = serve now (Teller (leave (line teller)) done (spent teller + done - arrives customer))
  where customer = head (front (line teller))
        done = max (free teller) (arrives customer) + needs customer

choose :: Customer -> Integer -> [Teller] -> [Teller]
choose customer shortest (t : rest)
  | size (line t) == shortest = Teller (join (line t) customer) (free t) (spent t) : rest
  | otherwise = t : choose customer shortest rest

arrive :: [Teller] -> Customer -> [Teller]
arrive tellers customer = choose customer (foldl' min (head sizes) sizes) served
  where served = map (serve (arrives customer)) tellers
        sizes = map (\t -> size (line t)) served

random :: Integer -> Integer
random seed = (seed * 1103515245 + 12345) `rem` 2147483648

customers :: Integer -> Integer -> [Customer]
customers time seed =
  Customer time (1 + seed `quot` 65536 `rem` 48) : customers (time + next `quot` 65536 `rem` 11) (random next)
  where next = random seed

day :: Integer -> Integer -> Integer
day tellers n = sum (map spent (foldl' arrive opening (genericTake n (customers 0 7))))
  where opening = genericTake tellers (repeat (Teller nobody 0 0))

main :: IO ()
main = print (sum (map (\tellers -> day tellers 65000) [4 .. 7]))
