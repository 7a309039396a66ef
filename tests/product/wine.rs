//! The Windows build at a console, which Wine puts on a Unix terminal. `.ci/wine` builds it and runs these.
#![cfg(target_os = "linux")]

use crate::common::Folder;
use crate::common::terminal::{CTRL_C, Terminal};

const REPL: &str = r#"wine "${REPL_EXE:?}""#;
const SPIN: &str = "(recfun spin n -> (spin n) end 0);";

/// `settings` are the shell's assignments or redirections for the command.
fn open(folder: &Folder, settings: &str) -> Terminal {
    // Wine sets these modes only at its first read, which may come after the first keys.
    let script = format!("stty -icanon -echo -icrnl; {settings} exec {REPL}");
    let mut terminal = Terminal::shell(folder, &script);
    terminal.await_prompt(0);
    terminal
}

#[test]
#[ignore = "needs Wine"]
fn ctrl_c_ends_a_run_or_a_wait_for_a_pipe_with_status_130() {
    for (item, sign, report) in
        [(SPIN, "Ctrl-C stops", "interrupted in spin"), ("6 * 7;", "42", "interrupted")]
    {
        let folder = Folder::new().with("script", format!("{item}\n"));
        // The pipe is held open, so its end never comes.
        let line = format!("mkfifo pipe; exec 7<> pipe; cat script >&7; exec {REPL} < pipe");
        let mut terminal = Terminal::shell(&folder, &line);
        terminal.await_text(sign);
        terminal.press(CTRL_C);
        terminal.await_text(report);
        assert_eq!(terminal.status(), 130);
    }
}

#[test]
#[ignore = "needs Wine"]
fn ctrl_c_at_the_prompt_loses_no_definition() {
    let folder = Folder::new();
    let mut terminal = open(&folder, "");
    terminal.enter("let kept = 42");
    terminal.press(&format!("{SPIN}\r"));
    terminal.await_text("Ctrl-C stops");
    terminal.press(CTRL_C);
    terminal.await_text("interrupted in spin");
    terminal.await_prompt(terminal.row());
    assert_eq!(terminal.enter("kept"), "42");
    assert_eq!(terminal.leave(), 0);
}

#[test]
#[ignore = "needs Wine"]
fn the_prompt_takes_unicode_completes_paths_and_saves_over_a_file() {
    let folder =
        Folder::new().with("My Work/hw.repl", "let a = 6").with("out.repl", "").with(".replrc", "let b = 7");
    let mut terminal = open(&folder, "");
    assert!(terminal.enter("\"λé\"").starts_with("\"λé\"  // 955 :: 233"), "{}", terminal.screen());
    assert!(terminal.enter(":load my\th\t").contains(r"loaded My Work\hw.repl"), "{}", terminal.screen());
    terminal.enter("let c = a * b");
    terminal.press(":save out.repl\r");
    terminal.await_text("[y/N]");
    assert_eq!(terminal.enter("y"), "saved out.repl");
    assert_eq!(folder.run(&["out.repl", "-e", "c"]).ok(), "42\n");
}

#[test]
#[ignore = "needs Wine"]
fn with_output_redirected_the_prompt_stays_on_the_console() {
    let folder = Folder::new();
    let mut terminal = open(&folder, "> log");
    assert!(terminal.screen().contains("Ctrl-D leaves"));
    assert_eq!(terminal.enter("6 * 7"), "");
    assert_eq!(terminal.leave(), 0);
    assert_eq!(folder.read("log"), "42\n");
}

#[test]
#[ignore = "needs Wine"]
fn the_editor_may_be_a_batch_file_and_a_files_name_stays_a_name() {
    let folder = Folder::new().with("my tools/ed.cmd", "@copy /y %1 %2 > nul\r\n").with("new.txt", "6 * 7");
    let mut terminal = open(&folder, r"EDITOR='my tools\ed new.txt'");
    assert!(terminal.enter(":edit a&b.repl").starts_with("42\nloaded"), "{}", terminal.screen());
    assert_eq!(folder.read("a&b.repl"), "6 * 7");
}
