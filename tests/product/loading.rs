//! The homework loop: after any edit and reload, the prompt agrees with a fresh run of the file.

use crate::common::terminal::{CTRL_C, Terminal};
use crate::common::{Folder, ROOT, run};

fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
#[cfg_attr(windows, ignore = "needs a Unix terminal")]
fn a_reload_forgets_what_is_no_longer_in_the_file() {
    let folder = Folder::new().with("hw.dpl", "type t = A | B; let helper = 1; let main = helper + 1;");
    let mut terminal = Terminal::open(&folder, &["-i", "hw.dpl"]);
    folder.write("hw.dpl", "let main = helper + 1;");
    let report = terminal.enter(":reload");
    assert!(
        report.contains("unknown name `helper`") && report.ends_with("missing: `main` (line 1)"),
        "{report}"
    );
    assert!(terminal.enter("A").contains("unknown constructor `A`"));
    assert!(terminal.enter(":env").contains("no definitions"));
}

#[test]
#[cfg_attr(windows, ignore = "needs a Unix terminal")]
fn what_a_file_shadowed_comes_back_when_the_file_drops_it() {
    let folder = Folder::new().with("hw.dpl", "type option = Nothing | Some int; let sum = 0; let mine = 2;");
    let mut terminal = Terminal::open(&folder, &["--lang", "dpl"]);
    terminal.enter("let mine = 1");
    terminal.enter(":load hw.dpl");
    assert_eq!(terminal.enter("mine + sum"), "2 : int");
    folder.write("hw.dpl", "");
    terminal.enter(":load hw.dpl");
    assert_eq!(terminal.enter("Some (mine = (sum (range 1 1)))"), "Some true : option bool");
}

#[test]
fn two_files_can_load_one_library() {
    let folder = Folder::new()
        .with("lib.dpl", "type tree = Leaf | Node forest; type forest = Trees (list tree);\nlet leaf = Leaf;")
        .with("a.dpl", ":load lib.dpl\nlet a = Node (Trees Nil);")
        .with("b.dpl", ":load lib.dpl\nlet b = leaf;");
    assert_eq!(
        folder.pipe(&[], ":load a.dpl\n:load b.dpl\n:load a.dpl\na = b\nb = Leaf").ok(),
        "false\ntrue\n"
    );
}

#[test]
#[cfg_attr(windows, ignore = "needs a Unix terminal")]
fn a_library_is_forgotten_with_the_last_file_that_loads_it() {
    let folder = Folder::new()
        .with("lib.repl", "let shared = 1")
        .with("a.repl", ":load lib.repl")
        .with("b.repl", ":load lib.repl");
    let mut terminal = Terminal::open(&folder, &["-i", "a.repl", "b.repl"]);
    folder.write("a.repl", "let a = shared");
    let report = one_line(&terminal.enter(":load a.repl"));
    assert!(report.contains("it will not have `shared` (from lib.repl:1)"), "{report}");
    folder.write("b.repl", "");
    terminal.enter(":load b.repl");
    assert!(terminal.enter("shared").contains("unknown name"));
}

#[test]
fn a_reload_starts_from_the_settings_that_the_file_first_met() {
    let folder = Folder::new().with("hw.repl", "letrec ones = 1 :: ones\nones.First\n:strategy value\n");
    assert_eq!(folder.pipe(&[], ":load hw.repl\n:reload\n:strategy").ok(), "1\n1\nvalue\n");
}

#[test]
#[cfg_attr(windows, ignore = "needs a Unix terminal")]
fn a_typed_load_goes_on_and_says_what_is_missing() {
    let file = "let a = 1\nlet b = 1 + ;\nlet reverse = nowhere\n1 / 0\ntype t = A | A\nlet c = a + 1\n";
    let folder = Folder::new().with("hw.repl", file);
    for args in [&["-i", "hw.repl"][..], &[]] {
        let mut terminal = Terminal::open(&folder, args);
        let report =
            one_line(&if args.is_empty() { terminal.enter(":load hw.repl") } else { terminal.screen() });
        let summary = "loaded hw.repl with 4 errors; missing: `b` (line 2), \
            `reverse` (line 3; the one from the prelude stands in), `t` (line 5)";
        assert!(report.contains("DivisionByZero") && report.contains(summary), "{report}");
        assert_eq!(terminal.enter("c"), "2");
    }
    let piped = folder.pipe(&["-i", "hw.repl"], "c").fails(1, "missing: `b`");
    assert_eq!(piped.out, "2\n");
    folder.pipe(&[], ":load hw.repl\na").fails(1, "unknown name `a`");
}

#[test]
#[cfg_attr(windows, ignore = "needs a Unix terminal")]
fn an_interrupted_load_keeps_what_came_before() {
    let folder =
        Folder::new().with("hw.repl", "letrec loop = fun n -> (loop n) end\n\"go\"\n(loop 0)\nlet after = 1");
    let mut terminal = Terminal::open(&folder, &[]);
    terminal.press(":load hw.repl\r");
    terminal.await_text("\"go\"");
    terminal.press(CTRL_C);
    terminal.await_text("missing: `after` (line 4)");
    terminal.await_prompt(terminal.row());
    assert_eq!(terminal.enter("loop"), "<fun loop>");
}

#[test]
#[cfg_attr(windows, ignore = "needs a Unix terminal")]
fn what_was_typed_keeps_its_meaning_across_a_reload_and_a_save() {
    let folder = Folder::new().with("hw.dpl", "type old = Old int; let sum = 5; let kept = 1;");
    let mut terminal = Terminal::open(&folder, &["-i", "hw.dpl"]);
    terminal.enter("let before = Old sum");
    terminal.enter("let unaffected = kept");
    folder.write("hw.dpl", "let kept = 1;");
    assert!(one_line(&terminal.enter(":reload")).ends_with("type it again: `before` uses the old `sum`"));
    terminal.enter("let after = sum (range 1 3)");
    terminal.enter(":save all.repl");
    assert_eq!(folder.run(&["all.repl", "-e", "before; after; sum Nil"]).ok(), "Old 5\n6\n0\n");
}

#[test]
fn an_announced_error_is_shown_and_stops_nothing() {
    let announced = "1 / 0;\n// expect error: division by zero\ntype t = T missing;\n// expect error: unknown type\nlet x = 2; x";
    let folder = Folder::new().with("announced.dpl", announced);
    for args in [&["announced.dpl"][..], &["-e", ":load announced.dpl"]] {
        assert_eq!(folder.run(args).fails(0, "unknown type").out, "2\n");
    }
    assert_eq!(run(&["-e", "1 / 0\n// expect error: another\n2"]).fails(1, "DivisionByZero").out, "");
}

#[test]
fn every_lesson_runs_as_a_file() {
    for lesson in std::fs::read_dir(format!("{ROOT}/examples")).unwrap().map(|entry| entry.unwrap().path()) {
        if lesson.is_file() {
            let ran = run(&[lesson.to_str().unwrap()]);
            assert_eq!(ran.status, Some(0), "{lesson:?}: {}", ran.err);
        }
    }
}

#[test]
#[cfg_attr(windows, ignore = "needs a Unix terminal")]
fn a_reload_forgets_which_definitions_had_errors() {
    let folder = Folder::new().with("hw.dpl", "let a = 1 + true;");
    let mut terminal = Terminal::open(&folder, &["-i", "hw.dpl"]);
    folder.write("hw.dpl", "a;");
    let report = terminal.enter(":reload");
    assert!(report.contains("unknown name `a`") && !report.contains("had an error"), "{report}");
}
