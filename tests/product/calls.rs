//! `:calls`.

use crate::common::pipe;

const ISORT: &str = ":lang dpl\n:set sugar on\n\
    letrec insert = fun x xs -> match xs with [] -> [x]; Cons y r -> if x <= y then Cons x xs else Cons y (insert x r) end end end\n\
    letrec isort = fun xs -> match xs with [] -> []; Cons x r -> insert x (isort r) end end\n";

#[test]
fn a_call_stands_under_the_one_that_made_it_whoever_forced_it() {
    let tree = "isort [3, 1, 2] = Cons 1 _\n\
        ├─ isort [1, 2] = [1, 2]\n\
        │  ├─ isort [2] = [2]\n\
        │  │  ├─ isort [] = []\n\
        │  │  └─ insert 2 [] = [2]\n\
        │  └─ insert 1 [2] = [1, 2]\n\
        └─ insert 3 [1, 2] = Cons 1 _\n\
        1\n";
    assert_eq!(pipe(&[], format!("{ISORT}:calls head (isort [3, 1, 2])")).ok(), tree);
}

#[test]
fn only_selects_functions_and_can_name_the_preludes() {
    assert_eq!(
        pipe(&[], ":calls --only take (take (1 :: 2 :: []) 1)").ok(),
        "(take (1 :: _) 1) = 1 :: []\n└─ (take _ 0) = []\n1 :: []\n"
    );
}

#[test]
fn a_call_that_threw_says_so_and_one_that_caught_it_returns() {
    let script = "let risky = fun n -> 1 / n end\nlet safe = fun n -> try (risky n) catch e with 0 end end\n:calls (safe 0) + (risky 0)";
    let threw = "(risky 0) throws [DivisionByZero:true]\n";
    assert_eq!(
        pipe(&[], script).ok(),
        format!("(safe 0) = 0\n└─ {threw}{threw}uncaught exception [DivisionByZero:true]\n")
    );
}

#[test]
fn by_name_an_argument_shows_the_value_that_it_had() {
    let script =
        "let twice = fun x -> x + x end\nlet id = fun x -> x end\n:strategy name\n:calls (twice (id 1 + 2))";
    assert_eq!(pipe(&[], script).ok(), "(id 3) = 3\n(id 3) = 3\n(twice 3) = 6\n6\n");
}

#[test]
fn a_call_with_more_arguments_than_parameters_stays_under_its_maker() {
    let script = "let add = fun a -> fun b -> a + b end end\nlet f = fun x -> (add x 2) end\n:calls (f 1)";
    assert_eq!(pipe(&[], script).ok(), "(f 1) = 3\n├─ (add 1) = <fun b>\n└─ (<fun b in add> 2) = 3\n3\n");
}

#[test]
fn an_endless_program_shows_its_outer_calls_as_unfinished() {
    let out = pipe(&[], "letrec loop = fun n -> (loop n) end\n:set steps 2\n:calls (loop 1)").ok();
    assert_eq!(
        out,
        "(loop 1) is unfinished\n└─ (loop 1) is unfinished  (+999,998 calls)\nstopped after 1,000,000 calls\n"
    );
}
