-- examples/microjava.dpl, function for function.
import Prelude hiding (read)

type Name = [Integer]
data Op = Plus | Minus | Times | Less
data Exp = Num Integer | Var Name | This | New Name | Call Exp Name [Exp] | Op Op Exp Exp
data Stmt = Assign Name Exp | If Exp Stmt Stmt | While Exp Stmt | Block [Stmt]
data Method = Method Name [Name] [Name] [Stmt] Exp
data Class = Class Name (Maybe Name) [Name] [Method]
data Value = Int Integer | Bool Bool | Ref Integer
data Table k v = Empty | Entry k v (Table k v)
data Object = Object Name (Table Name Value)

s :: String -> Name
s = map (toInteger . fromEnum)
thisName = s "this"

strict f x = x `seq` f x
put key new (Entry k v rest)
  | k == key = strict (\v -> Entry k v rest) new
  | otherwise = strict (Entry k v) (put key new rest)
get key (Entry k v rest) = if k == key then v else get key rest
has _ Empty = False
has key (Entry k _ rest) = k == key || has key rest
keep _ [] = []
keep p (x:xs) = if p x then x : keep p xs else keep p xs

findclass classes@(Class name _ _ _ : rest) c = if name == c then head classes else findclass rest c
findmethod classes c m = case findclass classes c of
  Class _ parent _ methods -> case (keep (\(Method name _ _ _ _) -> name == m) methods, parent) of
    (method : _, _) -> method
    ([], Just p) -> findmethod classes p m
allfields classes c = case findclass classes c of
  Class _ Nothing own _ -> own
  Class _ (Just p) own _ -> own ++ allfields classes p
zeroed names = foldl (\t name -> Entry name (Int 0) t) Empty names

done x heap = strict (strict (,) x) heap
andthen (x, heap) next = next x heap
allocate classes c heap =
  let at = case heap of { Empty -> 0; Entry a _ _ -> a + 1 }
  in strict (\object -> done (strict Ref at) (Entry at object heap)) (strict (Object c) (zeroed (allfields classes c)))

number (Int n) = n
truth (Bool b) = b
address (Ref at) = at
operate op x y = case op of
  Plus -> strict Int (x + y)
  Minus -> strict Int (x - y)
  Times -> strict Int (x * y)
  Less -> strict Bool (x < y)

read x vars heap
  | has x vars = get x vars
  | otherwise = case get (address (get thisName vars)) heap of Object _ fields -> get x fields
write x vars v heap
  | has x vars = done (put x v vars) heap
  | otherwise = let at = address (get thisName vars) in
      case get at heap of Object c fields -> done vars (put at (strict (Object c) (put x v fields)) heap)

inorder _ [] heap = done [] heap
inorder step (e : rest) heap = andthen (step e heap) (\v heap -> andthen (inorder step rest heap) (\vs -> done (v : vs)))

eval classes send vars = go where
  go e heap = case e of
    Num n -> done (Int n) heap
    Var x -> done (read x vars heap) heap
    This -> done (get thisName vars) heap
    Op op a b -> andthen (go a heap) (\x heap -> andthen (go b heap) (\y -> done (operate op (number x) (number y))))
    New c -> allocate classes c heap
    Call target m args -> andthen (go target heap) (\this heap -> andthen (inorder go args heap) (send this m))

exec eval stmt vars heap = case stmt of
  Assign x e -> andthen (eval vars e heap) (write x vars)
  If test yes no -> andthen (eval vars test heap) (\v -> exec eval (if truth v then yes else no) vars)
  While test body -> andthen (eval vars test heap) (\v heap ->
    if truth v then andthen (exec eval body vars heap) (exec eval stmt) else done vars heap)
  Block [] -> done vars heap
  Block (first : rest) -> andthen (exec eval first vars heap) (exec eval (Block rest))

bind [] [] vars = vars
bind (x : xs) (v : vs) vars = bind xs vs (Entry x v vars)

send classes this m args heap = case get (address this) heap of
  Object c _ -> case findmethod classes c m of
    Method _ params locals body result ->
      let own = eval classes (send classes)
          vars = bind params args (Entry thisName this (zeroed locals))
      in andthen (strict (exec own (Block body)) vars heap) (\vars -> own vars result)

run classes start = andthen (eval classes (send classes) Empty start Empty) (\v _ -> number v)

ask target m = Call target (s m) []
var = Var . s
counter = Class (s "Counter") Nothing [s "count"]
  [ Method (s "step") [] [] [] (Num 1)
  , Method (s "tick") [] [] [Assign (s "count") (Op Plus (var "count") (ask This "step"))] (var "count") ]
leaper = Class (s "Leaper") (Just (s "Counter")) [] [Method (s "step") [] [] [] (Num 10)]
race = Class (s "Race") Nothing []
  [ Method (s "race") [s "n"] (map s ["a", "b", "total"])
      [ Assign (s "a") (New (s "Counter")), Assign (s "b") (New (s "Leaper"))
      , While (Op Less (Num 0) (var "n")) (Block
          [ Assign (s "total") (Op Plus (ask (var "a") "tick") (ask (var "b") "tick"))
          , Assign (s "n") (Op Minus (var "n") (Num 1)) ]) ]
      (var "total") ]

main = print (run [counter, leaper, race] (Call (New (s "Race")) (s "race") [Num 30000]))
