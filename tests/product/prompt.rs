//! The prompt, through a pseudo-terminal.

use crate::common::Folder;
use crate::common::terminal::{CTRL_C, Terminal};

const SPIN: &str = "let spin = recfun spin n -> if n = 0 then 7 else (spin n-1) end end";

fn open() -> (Folder, Terminal) {
    let folder = Folder::new();
    let terminal = Terminal::open(&folder, &[]);
    (folder, terminal)
}

fn is_coloured(terminal: &Terminal, row: usize, column: u16) -> bool {
    terminal.parser.screen().cell(row as u16, column).unwrap().fgcolor() != vt100::Color::Default
}

#[test]
fn lazy_lists_work_and_the_value_strategy_explains_itself() {
    let folder = Folder::new();
    let mut terminal = Terminal::open(&folder, &["--max-memory", "64M"]);
    assert!(terminal.screen().contains(":demo tour"));
    assert_eq!(terminal.enter("(map 1 :: 2 :: 3 :: [] fun x -> x * x end)"), "1 :: 4 :: 9 :: []");
    assert!(is_coloured(&terminal, terminal.row() - 1, 0));
    assert_eq!(terminal.enter("let allsquares = (map allints fun x -> x * x end)"), "");
    assert_eq!(terminal.enter("allsquares.Second.Second.First"), "4");
    assert_eq!(terminal.enter("it + 1"), "5");
    let squares = terminal.enter("allsquares");
    assert!(
        squares.starts_with("0 :: 1 :: 4 :: 9 :: 16 ::") && squares.ends_with("9801 :: ..."),
        "{squares}"
    );
    assert!(squares.lines().all(|line| line.ends_with("::") || line.ends_with("...")));
    assert!(terminal.enter(":more").starts_with("10000 :: 10201"));
    terminal.enter(":strategy value");
    let error = terminal.enter("allsquares.First");
    assert!(error.contains("recursion too deep in makeints") && error.contains(":strategy need"), "{error}");
    assert!(terminal.screen().ends_with("rePL value>"));
    terminal.enter(":s need");
    assert_eq!(terminal.enter("allsquares.First"), "0");
    assert_eq!(terminal.leave(), 0);
}

#[test]
fn a_let_typed_line_by_line_is_withdrawn_when_it_goes_on() {
    let (_folder, mut terminal) = open();
    terminal.enter("let p = 1");
    assert_eq!(terminal.enter("let p = [First:10, Second:20]"), "");
    assert_eq!(terminal.enter("    q = 5"), "");
    assert_eq!(terminal.enter(""), "");
    assert_eq!(terminal.enter("in p.First + p.Second + q\nend"), "35");
    assert_eq!(terminal.enter("p"), "1");
    assert!(terminal.enter("q").contains("unknown name `q`"));
}

#[test]
fn a_mistake_in_a_continuation_loses_no_definition() {
    let (_folder, mut terminal) = open();
    terminal.enter("let a = 1");
    assert!(terminal.enter("    b = nowhere").contains("unknown name `nowhere`"));
    assert!(terminal.enter("in a == 1 end").contains("single `=`"));
    assert_eq!(terminal.enter("    b = 2"), "");
    assert_eq!(terminal.enter("a + b"), "3");
    assert!(terminal.enter("a = 5").contains("to define `a`"));

    terminal.enter("/* on\ntwo lines */ let c = 3");
    assert_eq!(terminal.enter("in c end"), "3");

    terminal.enter(SPIN);
    terminal.enter(":strategy value");
    terminal.enter("let x = 6");
    let row = terminal.row();
    terminal.press("    y = (spin (-1))\r");
    terminal.await_text("Ctrl-C stops");
    terminal.press(CTRL_C);
    terminal.await_prompt(row + 2);
    assert_eq!(terminal.enter("x"), "6");

    terminal.enter(":lang dpl");
    terminal.enter("type t = A");
    assert!(terminal.enter("| B list").contains("takes 1 argument"));
    assert_eq!(terminal.enter("| B (list int)"), "");
    assert_eq!(terminal.enter("Pair A (B Nil)"), "Pair A (B []) : pair t t");
}

#[test]
fn an_unfinished_entry_says_what_it_waits_for_and_a_broken_one_is_reported_at_once() {
    let (_folder, mut terminal) = open();
    terminal.press("if true then 1 else 2\r");
    terminal.await_text("waiting for `end` to close `if`");
    assert_eq!(terminal.enter("end"), "1");
    assert!(terminal.enter("(1 + * 2").contains("expected an expression after `+`"));
    terminal.press("(((\r");
    terminal.await_text("waiting for an expression");
    let row = terminal.row();
    terminal.press(CTRL_C);
    terminal.await_prompt(row);
    assert_eq!(terminal.enter("2"), "2");
}

#[test]
fn dpl_shows_types_and_waits_for_a_type_that_is_yet_to_come() {
    let folder = Folder::new();
    let mut terminal = Terminal::open(&folder, &["--lang", "dpl"]);
    assert_eq!(terminal.enter("1 + 2"), "3 : int");
    assert_eq!(terminal.enter("let same = fun x -> x end"), "same : 'a -> 'a");
    assert_eq!(terminal.enter("\"hi\""), "\"hi\" : list int  // [104, 105]");
    assert!(terminal.enter("type tree = Node forest").contains("waiting for the type `forest`"));
    assert_eq!(terminal.enter("type forest = Done"), "");
    assert_eq!(terminal.enter("  | More tree forest"), "");
    assert_eq!(terminal.enter("More (Node Done) Done"), "More (Node Done) Done : forest");
    assert!(terminal.enter("type bad = Bad list").contains("takes 1 argument"));
    assert!(terminal.enter("type slip = Slip itn").contains("waiting"));
    assert_eq!(terminal.enter("type slip = Slip int"), "");
    assert_eq!(terminal.enter("Slip 1"), "Slip 1 : slip");
}

#[test]
fn ctrl_c_stops_a_long_thunk_and_the_name_then_gives_its_right_value() {
    let (_folder, mut terminal) = open();
    terminal.enter(SPIN);
    // The stepper takes far longer over it than the engine does afterwards.
    terminal.enter(":set engine stepper");
    terminal.enter("let slow = (spin 30000000)");
    for _ in 0..2 {
        let row = terminal.row();
        terminal.press("slow\r");
        terminal.await_text("s, Ctrl-C stops");
        terminal.press(CTRL_C);
        terminal.await_prompt(row + 2);
        assert_eq!(terminal.lines()[row + 1], "interrupted in spin");
    }
    terminal.enter(":set engine fast");
    assert_eq!(terminal.enter("slow"), "7");
}

#[test]
fn ctrl_c_on_the_engine_shows_what_was_reached_and_spoils_no_thunk() {
    let (_folder, mut terminal) = open();
    terminal.enter(SPIN);
    terminal.enter("let xs = 1 :: (spin 5) :: (spin (-1))");
    let row = terminal.row();
    terminal.press("xs\r");
    terminal.await_text("Ctrl-C stops");
    terminal.press(CTRL_C);
    terminal.await_prompt(row + 2);
    assert!(
        terminal.lines()[row + 1].starts_with("1 :: 7 ::")
            && terminal.lines()[row + 2] == "interrupted in spin",
        "{}",
        terminal.screen()
    );
    assert_eq!(terminal.enter("xs.Second.First"), "7");
    terminal.enter(":set timeout 0.2");
    assert!(terminal.enter("xs.Second.Second").starts_with("error: timeout"));
}

#[test]
fn ctrl_c_stops_printing() {
    let folder = Folder::new();
    let mut terminal = Terminal::open(&folder, &["--full"]);
    terminal.press("(makeints 0)\r");
    terminal.await_that(|terminal| terminal.raw.len() > 50_000);
    terminal.press(CTRL_C);
    terminal.await_that(|terminal| {
        terminal.screen().split_once("interrupted").is_some_and(|(_, after)| after.contains("\nrePL need>"))
    });
    terminal.press("6 * 7\r");
    terminal.await_text("\n42\n");
}

#[test]
fn a_paste_is_a_script_with_or_without_paste_brackets() {
    let (_folder, mut terminal) = open();
    terminal.press("\x1b[200~let a = 1\nlet b =\n  a + 1\nnowhere\nb * 100\x1b[201~\r");
    terminal.await_text("\n200\n");
    assert!(terminal.screen().contains("unknown name `nowhere`"));
    terminal.press("let c =\r\t3\rc * 1000\rc * 1001\r");
    terminal.await_text("\n3003\n");
    assert!(terminal.screen().contains("\n3000\n"));
}

#[test]
fn a_pasted_control_character_does_not_reach_the_terminal() {
    let (_folder, mut terminal) = open();
    terminal.press("\x1b[200~1 \u{7}\u{9b}31m\x1b[201~\r");
    terminal.await_text("unexpected character");
    assert!(!String::from_utf8_lossy(&terminal.raw).contains(['\u{7}', '\u{9b}']));
}

#[test]
fn typing_is_coloured_and_the_partner_of_an_end_is_marked() {
    let (_folder, mut terminal) = open();
    let row = terminal.row();
    terminal.press("fun x -> 1 end");
    terminal.await_text("1 end");
    let underlined =
        |terminal: &Terminal, column| terminal.parser.screen().cell(row as u16, column).unwrap().underline();
    terminal.await_that(|terminal| underlined(terminal, 11) && underlined(terminal, 22));
    assert!(is_coloured(&terminal, row, 20) && !is_coloured(&terminal, row, 15));
    terminal.enter("");
    assert!(is_coloured(&terminal, row, 11) && !underlined(&terminal, 11));
}

#[test]
fn tab_completes() {
    let folder = Folder::new().with("my lesson.repl", "let loaded = 1");
    let mut terminal = Terminal::open(&folder, &[]);
    terminal.enter("type t = Unusual; let r = [Wavelength:5]");
    let cases = [
        ("zipw", "zipwith"),
        ("Unu", "Unusual"),
        ("r.Wa", "r.Wavelength"),
        (":stra\tne", ":strategy need"),
        (":set rec\tsy", ":set records symbolic"),
        (":load my", ":load my\\ lesson.repl"),
    ];
    for (typed, completed) in cases {
        terminal.press(&format!("{typed}\t"));
        terminal.await_that(|terminal| terminal.screen().ends_with(&format!("> {completed}")));
        assert!(!terminal.enter("").contains("error"));
    }
    assert_eq!(terminal.enter("loaded"), "1");
}

#[test]
fn two_shells_keep_their_history_and_a_damaged_file_loses_nothing() {
    let folder = Folder::new().with(".repl_history", b"#V2\n100 + 1\n\xff\xfe\nlet two =\\n  2\n");
    let (mut first, mut second) = (Terminal::open(&folder, &[]), Terminal::open(&folder, &[]));
    first.enter("200 + 2");
    second.enter("300 + 3");
    first.enter("400 + 4");
    assert_eq!((first.leave(), second.leave()), (0, 0));
    assert!(folder.read(".repl_history").ends_with("let two =\\n  2\n200 + 2\n300 + 3\n400 + 4\n"));
    let mut third = Terminal::open(&folder, &[]);
    third.press("\x12100\r");
    third.await_text("\n101\n");
}

#[test]
fn rc_files_run_in_order_an_error_is_survived_and_flags_win() {
    let folder = Folder::new()
        .with("home/.replrc", "let a = 1\nlet b = 1\n:strategy name\n:set elements 2")
        .with(".replrc", "let b = 2\nnowhere\n:save x\n");
    let home = folder.path().join("home");
    let mut terminal =
        Terminal::start(&folder, &["--strategy", "value"], 80, &[("HOME", home.to_str().unwrap())]);
    terminal.await_prompt(0);
    assert!(
        terminal.screen().contains("unknown name `nowhere`")
            && terminal.screen().contains("only when it is typed")
    );
    assert!(terminal.screen().ends_with("rePL value>"));
    assert_eq!(terminal.enter("a :: b :: 3 :: []"), "1 :: 2 :: ...");
    assert!(Terminal::open(&folder, &["--no-rc"]).enter("b").contains("unknown name"));
}

#[test]
fn the_example_rc_file_runs_cleanly() {
    let folder = Folder::new().with(".replrc", include_str!("../../.replrc.example"));
    let mut terminal = Terminal::open(&folder, &[]);
    assert!(!terminal.screen().contains("error"));
    assert_eq!(terminal.enter("(square 9)"), "81");
}

#[test]
fn save_writes_a_script_that_loads_back_and_asks_before_replacing() {
    let (folder, mut terminal) = open();
    for entry in [
        "let k = 1",
        "// Gives k.\nlet getk = fun _ ->\nk end",
        "let k = 2",
        "let k = 3",
        "40 + 2",
        "let answer = it",
        "type t = A | B t",
        "let ints = (makeints 5)",
    ] {
        terminal.press(&format!("\x1b[200~{entry}\x1b[201~\r"));
    }
    terminal.press(":lang dpl\rlet two = Some 2\r:lang repl\r:strategy value\r:save all.dpl\r");
    terminal.await_text("saved all.dpl");
    let saved = folder.read("all.dpl");
    assert!(saved.contains("// Gives k.\nlet getk") && !saved.contains("k = 2"), "{saved}");
    let check =
        [":strategy", "(getk 0) :: k :: answer :: (B A)", ":strategy need", "ints.First", ":lang dpl", "two"]
            .join("\n");
    assert_eq!(folder.run(&["all.dpl", "-e", &check]).ok(), "value\n1 :: 3 :: 42 :: (B A)\n5\nSome 2\n");

    terminal.press(":reset\r:save all.dpl\r");
    terminal.await_text("Replace it? [y/N]");
    terminal.enter("n");
    assert_eq!(folder.read("all.dpl"), saved);
    terminal.press(":save all.dpl\ry\r");
    terminal.await_text("[y/N] y\nsaved");
    assert!(!folder.read("all.dpl").contains("getk"));
}

#[test]
fn save_keeps_groups_of_declarations_apart_and_what_a_failed_load_defined() {
    let folder = Folder::new().with("bad.dpl", "let x = 2; x + 10; oops");
    let mut terminal = Terminal::open(&folder, &["--lang", "dpl"]);
    for entry in [
        "type t = T (option int)",
        "let x = 1",
        "type u = U (option int)",
        "7",
        "type option = Z",
        ":load bad.dpl",
        "let z = it",
        ":save all.repl",
    ] {
        terminal.enter(entry);
    }
    assert_eq!(folder.run(&["all.repl", "-e", "Pair (U (Some x)) z"]).ok(), "Pair (U (Some 2)) 12\n");
}

#[test]
fn edit_runs_the_editor_and_loads_the_file() {
    let folder = Folder::new().with("editor.sh", "echo 'let edited = 99' > \"$1\"");
    let mut terminal = Terminal::start(&folder, &[], 80, &[("EDITOR", "sh editor.sh")]);
    terminal.await_prompt(0);
    assert_eq!(terminal.enter(":edit work.repl"), "loaded work.repl");
    assert_eq!(terminal.enter("edited"), "99");
    folder.write("work.repl", "let edited = 1\nnowhere");
    assert!(terminal.enter(":reload").contains("with 1 error"));
    assert_eq!(terminal.enter("edited"), "1");
}

#[test]
fn records_are_indented_to_fit_a_narrow_window() {
    let folder =
        Folder::new().with("r.repl", "let r = [Name:[Given:1, Family:2], Pos:[X:1], Zs:(range 1 9)]");
    let mut terminal = Terminal::start(&folder, &["-i", "r.repl"], 20, &[]);
    terminal.await_prompt(0);
    let expected = "[\n  Name:[\n    Family:2,\n    Given:1\n  ],\n  Pos:[X:1],\n  Zs:1 :: 2 :: 3 ::\n    4 :: 5 :: 6 ::\n    7 :: 8 :: 9 ::\n    []\n]";
    assert_eq!(terminal.enter("r"), expected);
    for entry in [":help", ":draw r", "1 / 0", ":env"] {
        assert!(!terminal.enter(entry).is_empty());
    }
}

#[test]
fn the_prompt_works_on_a_dumb_terminal_and_with_no_home() {
    let folder = Folder::new();
    for variables in [&[("TERM", "dumb")][..], &[("HOME", "/no/such/home"), ("NO_COLOR", "1")]] {
        let mut terminal = Terminal::start(&folder, &[], 80, variables);
        terminal.await_prompt(0);
        terminal.press("(5 +\r");
        terminal.await_that(|terminal| terminal.row() > 1 && terminal.screen().contains("(5 +"));
        terminal.press(CTRL_C);
        terminal.await_prompt(2);
        assert!(terminal.enter("(1 +\n2)").ends_with('3'));
        assert!(!is_coloured(&terminal, terminal.row() - 1, 0));
        assert_eq!(terminal.raw.contains(&0x1b), variables.len() > 1);
        assert_eq!(terminal.leave(), 0);
    }
}

#[test]
fn the_prompt_works_when_its_history_cannot_be_written() {
    let folder = Folder::new().with(".repl_history/in the way", "");
    assert_eq!(Terminal::open(&folder, &[]).enter("1 + 1"), "2");
}

#[test]
fn closing_the_terminal_ends_the_shell() {
    use portable_pty::{CommandBuilder, PtySize, native_pty_system};
    use std::io::Read;
    for ignoring_the_hangup in ["", "trap '' HUP;"] {
        let (folder, pair) = (Folder::new(), native_pty_system().openpty(PtySize::default()).unwrap());
        let mut command = CommandBuilder::new("sh");
        command.args(["-c", &format!("{ignoring_the_hangup} exec \"$0\""), crate::common::BINARY]);
        command.env("HOME", folder.path());
        let mut child = pair.slave.spawn_command(command).unwrap();
        pair.master.try_clone_reader().unwrap().read_exact(&mut [0; 20]).unwrap();
        drop(pair);
        // A panic would end it with status 101.
        assert_ne!(child.wait().unwrap().exit_code(), 101);
    }
}

#[test]
fn forty_unclosed_levels_can_be_typed() {
    let (_folder, mut terminal) = open();
    terminal.press(&format!("{}\r", "(f [A:let x = if ".repeat(40)));
    terminal.await_text("waiting for an expression after `if`");
    terminal.press(";\r");
    terminal.await_text("error: expected an expression after `if`");
}

#[test]
fn keys_move_through_the_steps() {
    let (_folder, mut terminal) = open();
    terminal.enter("let sq = fun x -> x * x end");
    let row = terminal.row();
    let awaits = |terminal: &mut Terminal, keys: &str, expected: &[&str]| {
        terminal.press(keys);
        terminal.await_that(|terminal| {
            let lines = crate::common::squeezed(&terminal.screen());
            lines.last().is_some_and(|help| help.contains("b or ←"))
                && lines.get(row + 1..lines.len() - 1).is_some_and(|steps| steps == expected)
        });
    };
    let (start, call, first) = ("(sq 3) + (sq 4)", "1 3 * 3 + (sq 4) call sq", "2 9 + (sq 4) multiply");
    awaits(&mut terminal, ":step (sq 3) + (sq 4)\r", &[start]);
    assert!(terminal.parser.screen().cell(row as u16 + 1, 4).unwrap().underline());
    awaits(&mut terminal, " ", &[start, call]);
    awaits(&mut terminal, "b", &[start]);
    awaits(&mut terminal, "o", &[start, first]);
    awaits(&mut terminal, "e", &[start, first, "3 9 + 4 * 4 call sq", "4 9 + 16 multiply", "5 25 add"]);
    terminal.press("q");
    terminal.await_prompt(row + 1);
    terminal.press(":trace 1 + 2\r\r\r\r\r");
    terminal.await_text("\n3\nrePL need>");
}

#[test]
fn a_lesson_runs_on_keys_and_can_be_paused_and_resumed() {
    let folder = Folder::new()
        .with("talk.repl", "// First we\n// define.\nlet x = 6\n// Then we use it.\nx * 7\n// expect: 42\n");
    let mut terminal = Terminal::start(&folder, &["demo", "talk.repl"], 80, &[]);
    terminal.await_text("First we define.\n\nrePL need> let x = 6\nEnter runs it");
    terminal.press("\r");
    terminal.await_text("x * 7\nEnter runs it");
    terminal.press("p");
    terminal.await_prompt(0);
    assert_eq!(terminal.enter("x + 1"), "7");
    terminal.press(":demo\r\r");
    terminal.await_text("x * 7\n42\n");
    assert!(!terminal.screen().contains("expect"));
}
