//! How values are spelt under `:set sugar`.

use crate::common::terminal::Terminal;
use crate::common::{Folder, pipe};

/// Checks what each entry prints with sugar, on every evaluator.
#[track_caller]
fn prints(language: &str, cases: &[(&str, &str)]) {
    let script: String = cases.iter().map(|(entry, _)| format!("{entry}\n")).collect();
    let expected: Vec<&str> = cases.iter().flat_map(|(_, printed)| printed.lines()).collect();
    for engine in ["fast", "stepper", "vm"] {
        let printed =
            pipe(&["--lang", language, "--engine", engine], format!(":set sugar on\n{script}")).ok();
        assert_eq!(printed.lines().collect::<Vec<_>>(), expected, "on {engine}");
    }
}

#[test]
fn text_is_told_from_numbers_by_where_it_came_from() {
    prints(
        "repl",
        &[
            (r#"[Name:"FUZ", Marks:70 :: 85 :: 90 :: []]"#, r#"[Marks:70 :: 85 :: 90 :: [], Name:"FUZ"]"#),
            (r#"[A:(append (reverse "ba") (take "cde" 1))]"#, r#"[A:"abc"]"#),
            (r#"[A:(filter "a b" fun c -> c <> 32 end)]"#, r#"[A:"ab"]"#),
            (r#"[A:(map "ab" fun c -> c + 0 end)]"#, "[A:97 :: 98 :: []]"),
            (r#"[A:(append "ab" 1 :: [])]"#, "[A:97 :: 98 :: 1 :: []]"),
            (r#"[A:"a".First, B:"", C:"a".First :: 5]"#, "[A:97, B:[], C:97 :: 5]"),
            (r#""key" :: "é\n\t\r\\\"""#, r#""key" :: "é\n\t\r\\\"""#),
            ("[A:\"\u{1b}\u{202e}\"]", "[A:27 :: 8238 :: []]"),
            (r#""hi""#, r#""hi"  // 104 :: 105 :: []"#),
            (r#""a longer string""#, r#""a longer string""#),
        ],
    );
}

#[test]
fn lists_in_dpl_have_square_brackets() {
    prints(
        "dpl",
        &[
            ("Pair [Some (-1), None] [[-1], []]", "Pair [Some (-1), None] [[-1], []]"),
            (r#"Some ["ab", append "c" [1]]"#, r#"Some ["ab", [99, 1]]"#),
            (r#""hi""#, r#""hi"  // [104, 105]"#),
            ("type stream = Nil | Cons int stream | Pause stream", ""),
            ("Cons 1 (Pause Nil)", "Cons 1 (Pause Nil)"),
        ],
    );
}

#[test]
fn what_is_cut_short_goes_on_with_more() {
    prints(
        "dpl",
        &[
            (":set elements 3\nallints", "[0, 1, 2, ...]"),
            (":more", "[3, 4, 5, ...]"),
            (r#"letrec laugh = append "ha" laugh in Pair laugh 1 end"#, r#"Pair "hah"... 1"#),
            (":more", r#""aha"..."#),
        ],
    );
}

#[test]
fn a_list_that_is_partly_evaluated_shows_its_cells() {
    prints(
        "dpl",
        &[
            ("let xs = map (fun x -> [x * x] end) (range 1 3)\nnth 1 xs", "[4]"),
            (":peek xs", "Cons _ (Cons [4] _)"),
            ("length xs\n:peek xs", "3\n[_, [4], _]"),
            (":set sugar off\n:peek xs", "Cons _ (Cons (Cons 4 Nil) (Cons _ Nil))"),
        ],
    );
}

#[test]
fn an_exception_midway_follows_what_was_printed() {
    let ran = pipe(&["--lang", "dpl"], ":set sugar on\n[1, 2, 1 / 0]\nappend \"ab\" (throw 7)");
    assert_eq!(ran.fails(1, "uncaught exception 7").out, "[1, 2, \n\"ab\n");
}

#[test]
fn messages_and_comparisons_follow_the_setting() {
    let sugared = |entry: &str| pipe(&[], format!(":set sugar on\n{entry}"));
    sugared(r#"throw [Unbound:"foo"] end"#).fails(1, r#"uncaught exception [Unbound:"foo"]"#);
    sugared(r#""hello" + 1"#).fails(1, r#"the list `"hello"`"#);
    assert_eq!(sugared(r#":compare [A:"ab"]"#).ok().matches(r#"[A:"ab"]"#).count(), 3);
    pipe(&[], r#"throw "a" end"#).fails(1, "uncaught exception 97 :: []");
}

#[test]
fn a_value_from_before_the_setting_is_text_too() {
    let script = "let r = [A:\"a\"]\nr\n:set sugar on\nr";
    assert_eq!(pipe(&[], script).ok(), "[A:97 :: []]\n[A:\"a\"]\n");
}

#[test]
fn a_long_literal_is_no_nesting() {
    let literal = format!("[{}1]", "1, ".repeat(19_999));
    let script = format!("match {literal} with {literal} -> sum {literal}; _ -> 0 end");
    assert_eq!(pipe(&["--lang", "dpl"], script).ok(), "20000\n");
}

#[test]
fn text_keeps_its_lines_when_asked() {
    assert_eq!(pipe(&[], r#":text "a\tb\nc\n""#).ok(), "a\\tb\\nc\\n\n");
    assert_eq!(pipe(&[], r#":text --lines "a\tb\r\nc\n""#).ok(), "a\tb\\r\nc\n");
}

#[test]
fn a_wrong_expectation_fails_in_either_spelling() {
    let script = "[1, 2];\n// expect: [1, 3]\n\"ab\";\n// expect: \"a\"\n[[1]];\n// expect: [1]\n";
    let ran = Folder::new().with("wrong.dpl", script).run(&["test", "wrong.dpl"]);
    assert!(ran.out.ends_with("0 passed, 3 failed\n"), "{ran:?}");
}

#[test]
#[cfg_attr(windows, ignore = "needs a Unix terminal")]
fn a_terminal_starts_with_sugar() {
    let folder = Folder::new();
    let mut terminal = Terminal::open(&folder, &[]);
    assert_eq!(terminal.enter(r#"[Name:"Ada"]"#), r#"[Name:"Ada"]"#);
    assert_eq!(terminal.enter(r#":text "x.\n.x""#), "x.\n.x");
}

#[test]
#[cfg_attr(windows, ignore = "needs a Unix terminal")]
fn an_element_is_shown_while_the_rest_of_its_list_is_awaited() {
    let folder = Folder::new();
    let mut terminal = Terminal::open(&folder, &["--lang", "dpl"]);
    terminal.press("filter (fun n -> n < 3 end) (makeints 0)\r");
    terminal.await_text("[0, 1, 2");
    terminal.press("\x03");
    terminal.await_text("interrupted");
}
