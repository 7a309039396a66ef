-- Clocked circuits as streams of bits: a shift register makes noise, and a ripple-carry accumulator adds it up.
import Data.List (foldl', genericTake, genericIndex)

type Signal = [Bool]
data Adder = Adder { total :: Signal, carry :: Signal }

nth :: [a] -> Integer -> a
nth = genericIndex

andgate, orgate, xorgate :: Signal -> Signal -> Signal
andgate xs ys = zipWith (&&) xs ys
orgate xs ys = zipWith (||) xs ys
xorgate xs ys = zipWith (/=) xs ys

latch :: Bool -> Signal -> Signal
latch start xs = start : xs

halfadder :: Signal -> Signal -> Adder
halfadder a b = Adder (xorgate a b) (andgate a b)

fulladder :: Signal -> Signal -> Signal -> Adder
fulladder a b c = Adder (total second) (orgate (carry first) (carry second))
  where first = halfadder a b
        second = halfadder (total first) c

accumulator :: [Signal] -> Signal -> [Signal]
accumulator [] _ = []
accumulator (wire : wires) c = stored : accumulator wires (carry adder)
  where stored = latch False (total adder)
        adder = fulladder wire stored c

noise :: Bool -> [Signal]
noise seed = stages
  where stages = genericTake (16 :: Integer) (iterate (latch False) (latch seed feedback))
        feedback = xorgate (xorgate (nth stages 15) (nth stages 13)) (xorgate (nth stages 12) (nth stages 10))

probe :: [Signal] -> [Integer]
probe bus = foldr (\wire higher -> zipWith (\b n -> 2 * n + if b then 1 else 0) wire higher) (repeat 0) bus

simulate :: Integer -> [Integer]
simulate ticks = genericTake ticks (probe (accumulator (noise True) (repeat False)))

main :: IO ()
main = print (foldl' (\h n -> (h * 31 + n) `rem` 1000000007) 0 (simulate 160000))
