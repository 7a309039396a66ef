-- Type inference by unification, used to count the closed lambda terms of each size that have a simple type.
import Prelude hiding (lookup, sum, length)
import Data.List (foldl', genericIndex)

data Term = Var Integer | Lam Term | App Term Term
data Ty = TVar Integer | Arrow Ty Ty deriving Eq
type Subst = [(Integer, Ty)]

sum :: [Integer] -> Integer
sum = foldl' (+) 0

length :: [a] -> Integer
length = foldl' (\n _ -> n + 1) 0

bind :: Maybe a -> (a -> Maybe b) -> Maybe b
bind m f = case m of { Nothing -> Nothing; Just x -> f x }

lookup :: Integer -> Subst -> Maybe Ty
lookup _ [] = Nothing
lookup v ((w, t) : rest) = if v == w then Just t else lookup v rest

resolve :: Subst -> Ty -> Ty
resolve subst t = case t of
  TVar v -> case lookup v subst of { Just u -> resolve subst u; Nothing -> t }
  _ -> t

occurs :: Subst -> Integer -> Ty -> Bool
occurs subst v t = case resolve subst t of
  TVar w -> v == w
  Arrow a b -> occurs subst v a || occurs subst v b

assign :: Subst -> Integer -> Ty -> Maybe Subst
assign subst v t = if occurs subst v t then Nothing else Just ((v, t) : subst)

unify :: Ty -> Ty -> Subst -> Maybe Subst
unify s t subst = case (resolve subst s, resolve subst t) of
  (TVar v, u) -> if u == TVar v then Just subst else assign subst v u
  (u, TVar v) -> assign subst v u
  (Arrow a b, Arrow c d) -> bind (unify a c subst) (unify b d)

check :: [Ty] -> Term -> Ty -> (Integer, Subst) -> Maybe (Integer, Subst)
check env term wanted (n, subst) = case term of
  Var i -> bind (unify (genericIndex env i) wanted subst) (\s -> Just (n, s))
  Lam body -> bind (unify wanted (Arrow (TVar n) (TVar (n + 1))) subst) (\s ->
    check (TVar n : env) body (TVar (n + 1)) (n + 2, s))
  App f a -> bind (check env f (Arrow (TVar n) wanted) (n + 1, subst)) (check env a (TVar n))

typable :: Term -> Bool
typable term = case check [] term (TVar 0) (1, []) of { Just _ -> True; Nothing -> False }

terms :: Integer -> Integer -> [Term]
terms size scope
  | size == 1 = map Var [0 .. scope - 1]
  | otherwise = map Lam (terms (size - 1) (scope + 1)) ++
      concatMap (\k -> concatMap (\f -> map (App f) (terms (size - 1 - k) scope)) (terms k scope)) [1 .. size - 2]

main :: IO ()
main = print (sum (map (\size -> length (filter typable (terms size 0))) [1 .. 12]))
