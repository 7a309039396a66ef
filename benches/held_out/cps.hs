-- An interpreter in continuation-passing style for a small language with closures and first-class continuations.
import Data.List (genericIndex)

data Expr = Lit Integer | Var Integer | Prim (Integer -> Integer -> Integer) Expr Expr | IfZero Expr Expr Expr
          | Fun Expr | Rec Expr | Call Expr Expr | Escape Expr
data Value = Number Integer | Proc (Value -> (Value -> Integer) -> Integer)

number :: Value -> Integer
number v = case v of { Number n -> n; Proc _ -> error "1" }

apply :: Value -> Value -> (Value -> Integer) -> Integer
apply f v k = case f of { Proc p -> p v k; Number _ -> error "2" }

eval :: Expr -> [Value] -> (Value -> Integer) -> Integer
eval e env k = case e of
  Lit n -> k (Number n)
  Var i -> k (genericIndex env i)
  Prim op a b -> eval a env (\x -> eval b env (\y -> k (Number (op (number x) (number y)))))
  IfZero c t f -> eval c env (\v -> if number v == 0 then eval t env k else eval f env k)
  Fun body -> k (Proc (\v ret -> eval body (v : env) ret))
  Rec body -> let self = Proc (\v ret -> eval body (v : self : env) ret) in k self
  Call f a -> eval f env (\g -> eval a env (\v -> apply g v k))
  Escape body -> eval body (Proc (\v _ -> k v) : env) k

plus, minus, modulo :: Expr -> Expr -> Expr
plus = Prim (+)
minus = Prim (-)
modulo = Prim rem

factor, sigma :: Expr
factor = Fun (Escape (Call
  (Rec (IfZero (modulo (Var 3) (Var 0)) (Call (Var 2) (Var 0)) (Call (Var 1) (plus (Var 0) (Lit 1)))))
  (Lit 2)))
sigma = Fun (Rec (IfZero (minus (Var 0) (Lit 1)) (Lit 0)
  (plus (Call (Var 2) (Var 0)) (Call (Var 1) (minus (Var 0) (Lit 1))))))

run :: Expr -> Integer
run e = eval e [] number

main :: IO ()
main = print (run (Call (Call sigma factor) (Lit 3300)))
