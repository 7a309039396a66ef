import Control.Exception
newtype Failed = Failed Integer deriving Show
instance Exception Failed
descend :: Integer -> Integer -> Integer
descend depth n = if depth > 0 then 1 + descend (depth-1) n else if n `rem` 3 == 0 then n else throw (Failed (n `rem` 7))
attempts :: Integer -> Integer -> IO Integer
attempts n total
  | n == 0 || total < 0 = return total
  | otherwise = do
      value <- evaluate (descend 3 n) `catch` \(Failed code) -> return code
      attempts (n-1) (total + value)
main = attempts 2000000 0 >>= print
