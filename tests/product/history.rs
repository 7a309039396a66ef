//! The history file: its stored form, a full disk, and other processes.

use crate::common::Folder;
use crate::common::terminal::Terminal;
use std::fs::File;
use std::os::unix::fs::PermissionsExt;

const FILE: &str = ".repl_history";
const STORED: &str = include_str!("../stored/history");

fn full() -> String {
    (0..10_000).fold("#V2\n".to_owned(), |text, number| text + &format!("{number} + 0\n"))
}

#[test]
fn a_stored_history_is_recalled_whole_and_added_to_in_its_format() {
    let folder = Folder::new().with(FILE, STORED);
    let mut terminal = Terminal::open(&folder, &[]);
    for entry in
        [":strategy name", "(length \"é\\n\")", "\\ true", "let twice = fun x ->\n    2 * x\n  end", "1 + 1"]
    {
        // Up would first climb the lines of an entry.
        terminal.press("\x10");
        terminal.await_that(|terminal| terminal.screen().ends_with(&format!("> {entry}")));
    }
    terminal.enter("");
    terminal.enter("(\\\ntrue)");
    assert_eq!(folder.read(FILE), format!("{STORED}1 + 1\n(\\\\\\ntrue)\n"));
}

#[test]
fn a_new_history_is_private_and_one_without_a_header_gains_it() {
    let folder = Folder::new();
    Terminal::open(&folder, &[]).enter("1");
    assert_eq!(folder.read(FILE), "#V2\n1\n");
    assert_eq!(folder.path().join(FILE).metadata().unwrap().permissions().mode() & 0o777, 0o600);
    folder.write(FILE, "\\ true\n");
    Terminal::open(&folder, &[]).enter("2");
    assert_eq!(folder.read(FILE), "#V2\n\\\\ true\n2\n");
}

#[test]
fn a_full_history_drops_its_oldest_entry() {
    let folder = Folder::new().with(FILE, full());
    Terminal::open(&folder, &[]).enter("7");
    assert!(folder.read(FILE) == full().replacen("0 + 0\n", "", 1) + "7\n");
}

#[test]
fn a_full_history_survives_a_full_disk() {
    let folder = Folder::new().with(FILE, full());
    let mut terminal = Terminal::shell(&folder, "ulimit -f 8; exec \"$0\"");
    terminal.await_prompt(0);
    let shown = terminal.enter("6 * 7");
    assert!(shown.contains("history is not kept") && shown.ends_with("42"), "{shown}");
    assert!(folder.read(FILE) == full());
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn a_lock_on_the_history_holds_up_nothing() {
    let folder = Folder::new().with(FILE, "#V2\n1\n");
    let holder = File::open(folder.path().join(FILE)).unwrap();
    holder.lock().unwrap();
    assert_eq!(Terminal::open(&folder, &[]).enter("6 * 7"), "42");
    assert_eq!(folder.read(FILE), "#V2\n1\n6 * 7\n");
}
