//! Signals, job control and redirection at a terminal.

use crate::common::Folder;
use crate::common::terminal::Terminal;
use std::process::Command;

#[test]
fn a_signal_that_ends_the_prompt_leaves_the_terminal_as_it_was() {
    for (signal, status) in [("TERM", 143), ("HUP", 129)] {
        let folder = Folder::new();
        let script = r#"stty -g > before; sh -c 'echo $$ > pid; exec "$0"' "$0"; s=$?; stty -g > after; echo "status $s""#;
        let mut terminal = Terminal::shell(&folder, script);
        terminal.await_prompt(0);
        Command::new("sh").args(["-c", &format!("kill -{signal} {}", folder.read("pid"))]).status().unwrap();
        terminal.await_text(&format!("status {status}"));
        assert_eq!(folder.read("after"), folder.read("before"));
        assert!(!terminal.parser.screen().bracketed_paste());
    }
}

#[test]
fn ctrl_z_suspends_every_view_that_waits_for_a_key() {
    for command in [":step 1 + 2 + 3", ":trace 1 + 2", ":demo tour"] {
        let folder = Folder::new();
        let mut terminal = Terminal::shell(&folder, "set -m; \"$0\"; echo suspended; read line; fg");
        terminal.await_prompt(0);
        terminal.press(&format!("{command}\r"));
        let waits =
            |terminal: &Terminal| terminal.lines().last().is_some_and(|line| line.starts_with("Enter"));
        terminal.await_that(waits);
        terminal.press("\x1a");
        terminal.await_text("suspended");
        terminal.press("\r");
        terminal.await_that(waits);
        terminal.press("q");
        terminal.await_prompt(2);
        assert_eq!(terminal.enter("6 * 7"), "42");
    }
}

#[test]
fn a_narrowed_window_is_redrawn_with_each_step_once() {
    let folder = Folder::new();
    let mut terminal = Terminal::open(&folder, &[]);
    terminal.press(":step 1000000 + 2000000 + 3000000 + 4000000 + 5000000 + 6000000\r\r\r");
    terminal.await_that(|terminal| {
        terminal.screen().contains(" 6000000 + 4000000") && terminal.screen().ends_with("q out")
    });
    terminal.resize(400, 40);
    terminal.press("bq");
    terminal.await_prompt(1);
    let screen = terminal.screen();
    assert!(terminal.lines().iter().all(|line| line.chars().count() <= 40), "{screen}");
    assert_eq!((screen.matches("1000000").count(), screen.matches("5000000").count()), (1, 2), "{screen}");
}

#[test]
fn with_output_redirected_the_prompt_stays_on_the_terminal() {
    for kind in ["xterm", "dumb"] {
        let folder = Folder::new();
        let mut terminal = Terminal::shell(&folder, &format!("TERM={kind} exec \"$0\" > log"));
        terminal.await_prompt(0);
        assert!(terminal.screen().contains(":help"));
        assert_eq!(terminal.enter("6 * 7"), "");
        assert!(terminal.enter("nowhere").contains("unknown name"));
        assert_eq!(terminal.leave(), 0);
        assert_eq!(folder.read("log"), "42\n");
    }
}

#[test]
fn a_terminal_that_cannot_be_read_is_an_error() {
    let folder = Folder::new();
    let mut terminal = Terminal::shell(&folder, "\"$0\" 0> /dev/tty; echo \"status $?\"");
    terminal.await_text("status 2");
    assert!(terminal.screen().contains("error: cannot read the terminal"), "{}", terminal.screen());
}
