//! `:explain`, and what its terms share with those of `:step`.

use crate::common::terminal::Terminal;
use crate::common::{Folder, pipe, squeezed};

const SQUARES: &str = "let square = fun x -> x * x end\n:explain (take (map allints square) 2)";
const NINE_LINES: [&str; 10] = [
    "(take (map allints square) 2)",
    "1 (take (map (0 :: (makeints (0 + 1))) square) 2) makeints",
    "2 (take ((square 0) :: (map (makeints (0 + 1)) square)) 2) map",
    "3 (square 0) :: (take (map (makeints (0 + 1)) square) (2 - 1)) take",
    "4 0 :: (take (map (makeints (0 + 1)) square) (2 - 1)) square",
    "5 0 :: (take (map (i :: (makeints (i + 1))) square) 1) where i = 0 + 1 makeints",
    "6 0 :: (take ((square i) :: (map (makeints (i + 1)) square)) 1) where i = 0 + 1 map",
    "7 0 :: (square i) :: (take (map (makeints (i + 1)) square) (1 - 1)) where i = 0 + 1 take",
    "8 0 :: 1 :: (take (map (makeints (1 + 1)) square) (1 - 1)) square",
    "9 0 :: 1 :: [] take",
];
const FAC: &str = "letrec fac = fun n -> if n = 0 then 1 else n * (fac n-1) end end\n";
const FIB: &str = "letrec fib = fun n -> if n < 2 then n else (fib n-1) + (fib n-2) end end";

fn lines(script: &str) -> Vec<String> {
    squeezed(&pipe(&[], script).ok())
}

fn dpl_lines(script: &str) -> Vec<String> {
    lines(&format!(":lang dpl\n:set sugar on\n{script}"))
}

#[test]
fn two_squares_take_nine_lines_however_map_is_written() {
    assert_eq!(lines(SQUARES), NINE_LINES);
    for body in [
        "if empty xs then [] else (f xs.First) :: (map xs.Second f) end",
        "match xs with [] -> []; x :: rest -> (f x) :: (map rest f) end",
    ] {
        assert_eq!(lines(&format!("letrec map = fun xs f -> {body} end\n{SQUARES}")), NINE_LINES);
    }
}

#[test]
fn a_call_stays_folded_while_its_arguments_are_reduced() {
    let script = "letrec insert = fun x ys -> match ys with Nil -> [x]; \
        Cons y r -> if x <= y then Cons x ys else Cons y (insert x r) end end end
letrec isort = fun xs -> match xs with Nil -> Nil; Cons x r -> insert x (isort r) end end
:explain head (isort [3, 1, 2])";
    let expected = [
        "head (isort [3, 1, 2])",
        "1 head (insert 3 (isort [1, 2])) isort",
        "2 head (insert 3 (insert 1 (isort [2]))) isort",
        "3 head (insert 3 (insert 1 (insert 2 (isort [])))) isort",
        "4 head (insert 3 (insert 1 (insert 2 []))) isort",
        "5 head (insert 3 (insert 1 [2])) insert",
        "6 head (insert 3 [1, 2]) insert",
        "7 head (Cons 1 (insert 3 [2])) insert",
        "8 1 head",
    ];
    assert_eq!(dpl_lines(script), expected);
}

#[test]
fn each_strategy_shows_its_own_arithmetic() {
    let expected = "   (fac 3)
1  3 * (fac 2)               fac
2  3 * (2 * (fac 1))         fac
3  3 * (2 * (1 * (fac 0)))   fac
4  3 * (2 * (1 * 1))         fac
5  6                         arithmetic
";
    assert_eq!(pipe(&["--strategy", "value"], format!("{FAC}:explain (fac 3)")).ok(), expected);
    assert_eq!(lines(&format!("{FAC}:explain (fac 3)"))[2], "2 3 * (2 * (fac (2 - 1))) fac");
    assert_eq!(
        lines(&format!("{FAC}:strategy name\n:explain (fac 3)"))[2],
        "2 3 * (2 * (fac (3 - 1 - 1))) fac"
    );
    let leak = "letrec add = fun n sum -> if n = 0 then sum else (add n-1 sum+n) end end\n:explain (add 3 0)";
    assert_eq!(lines(leak)[3..], ["3 (add (1 - 1) (0 + 3 + 2 + 1)) add", "4 6 add"]);
}

#[test]
fn only_need_shares_a_thunk() {
    let twice = ":explain let x = 2 * 3 in x + x end";
    assert_eq!(lines(twice)[1..], ["1 x + x where x = 2 * 3 let", "2 12 arithmetic"]);
    assert_eq!(lines(&format!(":strategy name\n{twice}"))[1], "1 2 * 3 + 2 * 3 let");
}

#[test]
fn the_calls_that_a_test_makes_are_indented_and_have_no_numbers() {
    let script = "letrec count = fun xs -> if empty xs then 0 else 1 + (count xs.Second) end end
let odd = fun n -> n % 2 = 1 end
let pick = fun xs -> if (odd 2) || (count xs) = 1 then xs else [] end end
:explain (pick 7 :: [])";
    let expected = "   (pick (7 :: []))
     (odd 2) → false     odd
     (count (7 :: []))
     1 + (count [])      count
     1 + 0               count
     → 1                 arithmetic
1  7 :: []               pick
";
    assert_eq!(pipe(&[], script).ok(), expected);
}

#[test]
fn an_arm_is_not_shown_while_a_test_inside_the_result_is_undecided() {
    let script =
        "let yes = fun _ -> true end\nlet f = fun n -> n + if (yes n) then 1 else 99 end end\n:explain (f 1)";
    assert_eq!(lines(script), ["(f 1)", "(yes 1) → true yes", "1 2 f"]);
}

#[test]
fn an_anonymous_function_is_given_once() {
    let shown = lines(":explain (map (map 1 :: [] fun x -> x + 1 end) fun x -> x * x end)");
    let first = "1 (map ((f2 1) :: (map [] f2)) f) where f = fun x -> x * x end f2 = fun x -> x + 1 end map";
    assert_eq!(shown[1], first);
    assert!(shown[2..].iter().all(|line| !line.contains("fun")), "{shown:?}");
    assert_eq!(shown.last().unwrap(), "6 4 :: [] map");
}

#[test]
fn exceptions_have_lines_where_they_are_thrown_and_caught() {
    let script = "let inverse = fun x -> 10 / x end\n:explain try 1 + (inverse 0) catch e with 7 end";
    let expected = [
        "1 try 1 + 10 / 0 catch e with 7 end inverse",
        "2 try 1 + throw [DivisionByZero:true] end catch e with 7 end divide by zero",
        "3 7 catch",
    ];
    assert_eq!(lines(script)[1..], expected);
    let in_a_test = "let f = fun xs -> if (head xs) > 0 then 1 else 2 end end\n:explain 1 + (f [])";
    let expected = ["head []", "throw 0 head", "1 throw 0 throw", "uncaught exception 0"];
    assert_eq!(dpl_lines(in_a_test)[1..], expected);
}

#[test]
fn only_keeps_the_lines_of_some_functions_and_then_gives_the_result() {
    let shown = lines(&SQUARES.replace(":explain", ":explain --only map,square"));
    let kept = [0, 2, 4, 6, 8].map(|number| NINE_LINES[number]);
    assert_eq!(shown, [&kept[..], &["0 :: 1 :: []"]].concat());
    pipe(&[], ":explain --only mapp 1").fails(1, "did you mean `map`?");
    pipe(&[], ":explain --only map, 1").fails(1, "needs names after `--only`");
}

#[test]
fn an_endless_program_is_cut_off() {
    let spin = "letrec spin = fun n -> (spin n) end\nletrec ask = fun n -> if (ask n) then 1 else 2 end end\n:set steps 30\n";
    for call in ["(spin 0)", "(ask 0)", "(length allints)"] {
        let shown = lines(&format!("{spin}:explain {call}"));
        assert_eq!(shown[31..], ["stopped after 30 steps; `:set steps N` shows more"]);
    }
    let shown = lines(&format!("{spin}:explain --only map (spin 0)"));
    assert_eq!(shown[1..], ["1000000 (spin 0) stopped after 1,000,000 other calls"]);
}

#[test]
fn terms_follow_the_sugar_setting() {
    assert_eq!(dpl_lines(":explain tail \"abc\"")[1], "1 \"bc\" tail");
    assert_eq!(dpl_lines(":step Cons (1 + 1) Nil")[1], "1 [2] add");
    assert_eq!(dpl_lines(":set sugar off\n:explain tail [1, 2]")[1], "1 Cons 2 Nil tail");
    assert_eq!(lines(":set sugar on\n:step \"abc\".Second")[1], "1 \"bc\" select Second");
    assert_eq!(lines(":step \"ab\".Second")[1], "1 98 :: [] select Second");
}

#[test]
fn a_rule_names_a_function_as_the_term_does() {
    let script =
        "let k = fun x -> 1 end\nlet old = fun x -> (k x) end\nlet k = fun x -> 2 end\n:step (old 0) + (k 0)";
    assert_eq!(lines(script)[2..4], ["2 1 + (k 0) call k2", "3 1 + 2 call k"]);
    let local = lines(":step let f = fun x -> 1 end in let f = fun x -> (f x) end in (f 0) end end");
    assert!(local[3].ends_with("call f2") && local[4].ends_with("call f"), "{local:?}");
}

#[test]
fn a_definition_keeps_its_name_and_a_variable_that_would_capture_it_is_renamed() {
    let step = |body: &str| {
        lines(&format!("let a = fun u -> 1 end\n:step (fun q -> {body} end fun z -> (a z) end)"))
    };
    let expected = [
        "1 let a2 = 1 + 1 in (fun z -> (a z) end a2) end call",
        "2 (fun z -> (a z) end a2) where a2 = 1 + 1 bind a2",
        "3 (a a2) where a2 = 1 + 1 call",
        "4 1 call a",
    ];
    assert_eq!(step("let a = 1 + 1 in (q a) end")[1..], expected);
    assert_eq!(step("fun a -> (q a) end")[1], "1 fun a2 -> (fun z -> (a z) end a2) end call");
    assert_eq!(
        step("match 1 with a -> (q a) end")[1],
        "1 match 1 with a2 -> (fun z -> (a z) end a2) end call"
    );
    assert_eq!(
        step("try 1 + 1 catch a with (q a) end")[1],
        "1 try 1 + 1 catch a2 with (fun z -> (a z) end a2) end call"
    );
}

#[test]
fn a_negation_that_is_still_to_be_done_keeps_its_brackets() {
    assert_eq!(lines(":step (fun x -> (fun y -> y end (-x)) end 4)")[1], "1 (fun y -> y end (-(4))) call");
    assert_eq!(lines(":step (fun x -> 1 + 1 + -x end (-4))")[1], "1 1 + 1 + -(-4) call");
    assert_eq!(lines(":explain (fun x -> -x :: [] end 4)")[1], "1 -(4) :: [] fun");
}

/// Presses keys, and waits until the rows between `row` and the help are as `holds` wants them.
fn await_rows(terminal: &mut Terminal, row: usize, keys: &str, holds: impl Fn(&[String]) -> bool) {
    terminal.press(keys);
    terminal.await_that(|terminal| {
        let lines = squeezed(&terminal.screen());
        lines.last().is_some_and(|help| help.contains("b or ←"))
            && lines.get(row + 1..lines.len() - 1).is_some_and(&holds)
    });
}

#[test]
#[cfg_attr(windows, ignore = "needs a Unix terminal")]
fn keys_move_through_the_lines_and_open_their_reductions() {
    let folder = Folder::new();
    let mut terminal = Terminal::open(&folder, &["--strategy", "value"]);
    terminal.enter(FIB);
    let row = terminal.row();
    let (start, first) = ("(fib 3)", "1 (fib 2) + (fib (3 - 2)) fib");
    await_rows(&mut terminal, row, ":explain (fib 3)\r ", |rows| rows == [start, first]);
    await_rows(&mut terminal, row, "r", |rows| {
        let last = ["· 3 - 1 → 2 subtract", first];
        rows.iter().any(|row| row == "· 3 < 2 → false compare") && rows[rows.len() - 2..] == last
    });
    await_rows(&mut terminal, row, "r", |rows| rows == [start, first]);
    await_rows(&mut terminal, row, "o", |rows| rows == [start, first, "5 1 + 1 fib"]);
    await_rows(&mut terminal, row, "b", |rows| rows == [start, first, "4 1 + 0 + (fib (3 - 2)) fib"]);
    await_rows(&mut terminal, row, "e", |rows| rows.last().is_some_and(|last| last == "6 2 arithmetic"));
}

#[test]
#[cfg_attr(windows, ignore = "needs a Unix terminal")]
fn a_long_step_mentions_explain_and_a_long_line_is_shortened_for_the_screen() {
    let folder = Folder::new();
    let mut terminal = Terminal::open(&folder, &[]);
    terminal.enter(FAC.trim_end());
    let row = terminal.row();
    await_rows(&mut terminal, row, ":step (fac 9)\r", |rows| {
        rows.first().is_some_and(|hint| hint.contains("`:explain`"))
    });
    terminal.press("q");
    terminal.await_prompt(row + 1);
    let row = terminal.row();
    await_rows(&mut terminal, row, ":explain (fac 50)\re", |rows| {
        let deepest = rows.iter().position(|row| row.starts_with("50 ... ("));
        deepest.is_some_and(|at| {
            rows[at..at + 2].concat().contains("(fac (1 - 1))") && rows[at + 2].starts_with("51 ")
        })
    });
}

#[test]
#[cfg_attr(windows, ignore = "needs a Unix terminal")]
fn a_function_that_a_skipped_line_gave_is_given_again() {
    let folder = Folder::new();
    let mut terminal = Terminal::open(&folder, &[]);
    terminal.enter("let squares = fun xs -> (map xs fun x -> x * x end) end");
    let row = terminal.row();
    await_rows(&mut terminal, row, ":explain (squares 3 :: [])\ro", |rows| {
        rows == ["(squares (3 :: []))", "2 (f 3) :: (map [] f) map", "where f = fun x -> x * x end"]
    });
}
