//! Entries of several lines, pastes, and the user's own editor.

use crate::common::Folder;
use crate::common::terminal::Terminal;
use std::fs::{Permissions, set_permissions};
use std::os::unix::fs::PermissionsExt;

const UP: &str = "\x1b[A";
const LEFT: &str = "\x1b[D";
const END: &str = "\x05";

/// `script` becomes the program `~/ed`.
fn open_with_editor(folder: &Folder, setting: &str, script: &str) -> Terminal {
    folder.write("ed", format!("#!/bin/sh\n{script}\n"));
    set_permissions(folder.path().join("ed"), Permissions::from_mode(0o755)).unwrap();
    let mut terminal = Terminal::start(folder, &[], 80, &[("EDITOR", setting)]);
    terminal.await_prompt(0);
    terminal
}

#[test]
fn the_editor_is_a_shell_command_and_the_file_is_one_argument() {
    for setting in ["~/ed", "$HOME/ed", "X=1 \"$HOME\"/ed"] {
        let folder = Folder::new();
        let mut terminal = open_with_editor(&folder, setting, "echo \"$#\" > \"$1\"");
        assert_eq!(terminal.enter(":edit a $(b); c.repl"), "1\nloaded a $(b); c.repl");
    }
    let folder = Folder::new();
    assert!(open_with_editor(&folder, "~/none", "").enter(":edit a").contains("cannot start `~/none`"));
}

#[test]
fn the_prompt_outlives_what_an_editor_does_to_the_terminal() {
    let folder = Folder::new().with("a.repl", "let b = 2");
    // Only GNU's dd can do this; elsewhere the mode alone is tested.
    let script = "stty raw -echo; dd iflag=nonblock count=0 2> /dev/null; true";
    let mut terminal = open_with_editor(&folder, "~/ed", script);
    terminal.enter("let a = 40");
    assert_eq!(terminal.enter(":edit a.repl"), "loaded a.repl");
    assert_eq!(terminal.enter("a + b"), "42");
}

#[test]
fn none_of_a_paste_with_a_bad_byte_runs() {
    let folder = Folder::new();
    let mut terminal = Terminal::open(&folder, &[]);
    terminal.enter("let x = 0");
    let rest = "let x = 2\r".repeat(1_000);
    terminal.send(&[b"\x1b[200~let x = 1\r// caf\xe9\r", rest.as_bytes(), b"\x1b[201~"].concat());
    terminal.await_text("not UTF-8");
    terminal.await_prompt(terminal.row());
    assert_eq!(terminal.enter("x"), "0");
}

#[test]
fn a_line_can_be_added_inside_a_recalled_entry() {
    let folder = Folder::new();
    let mut terminal = Terminal::open(&folder, &[]);
    assert_eq!(terminal.enter("(1 +\n2)"), "3");
    terminal.press(&format!("{UP}{LEFT}\x1b\r+ 10\r"));
    terminal.await_text("(1 +\n2\n+ 10)\n13\n");
    terminal.await_prompt(terminal.row());
    terminal.press(&format!("{UP}{UP}{END}\r+ 100{LEFT}\r"));
    terminal.await_text("(1 +\n2\n+ 100\n+ 10)\n113\n");
}

#[test]
fn an_entry_taller_than_the_window_is_offered_to_the_editor() {
    let folder = Folder::new();
    let mut terminal = open_with_editor(&folder, "~/ed", "cp \"$1\" seen; echo '6 * 7' > \"$1\"");
    terminal.resize(10, 80);
    let entry = format!("(0{})", "\n+ 1".repeat(12));
    terminal.press(&format!("\x1b[200~{entry}\x1b[201~"));
    terminal.await_text("Ctrl-X Ctrl-E");
    terminal.press("\x18\x05");
    terminal.await_text("> 6 * 7");
    assert_eq!(terminal.enter(""), "42");
    assert_eq!(folder.read("seen"), entry + "\n");
}
