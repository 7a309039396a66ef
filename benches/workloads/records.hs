data State = State { a, b, c, d, e, f, g, h :: Integer }
step s = State { a = b s, b = (a s + c s) `rem` 1009, c = d s, d = (c s * 3 + e s) `rem` 1013
               , e = f s, f = (e s + g s) `rem` 1019, g = h s, h = (g s * 5 + a s) `rem` 1021 }
total s = a s + b s + c s + d s + e s + f s + g s + h s
run :: Integer -> State -> Integer
run n s = if total s < 0 || n == 0 then total s else run (n-1) (step s)
main = print (run 1500000 (State 1 2 3 4 5 6 7 8))
