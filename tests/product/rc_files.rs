//! Which `.replrc` files are run, and what the user is told.

use crate::common::Folder;
use crate::common::terminal::Terminal;
use std::fs::{Permissions, set_permissions};
use std::os::unix::fs::{PermissionsExt, chown};

fn open_away_from_home(folder: &Folder) -> Terminal {
    let home = folder.path().join("home");
    let mut terminal = Terminal::start(folder, &[], 80, &[("HOME", home.to_str().unwrap())]);
    terminal.await_prompt(0);
    terminal
}

#[test]
fn a_stored_rc_file_runs_whole() {
    let folder = Folder::new().with(".replrc", include_str!("../stored/replrc"));
    let mut terminal = Terminal::open(&folder, &[]);
    assert!(terminal.screen().ends_with("\nReading ~/.replrc.\nrePL name>"), "{}", terminal.screen());
    assert_eq!(terminal.enter("(map allints cube)"), "0 :: 1 :: 8 :: ...");
    terminal.enter(":lang dpl");
    assert_eq!(terminal.enter("Spade"), "Spade : suit");
}

#[test]
fn an_rc_file_that_another_could_have_written_is_skipped() {
    let folder = Folder::new().with("home/.replrc", "let a = 1").with(".replrc", "let a = 2");
    let path = folder.path().join(".replrc");
    set_permissions(&path, Permissions::from_mode(0o644)).unwrap();
    let mut terminal = open_away_from_home(&folder);
    assert!(terminal.screen().contains("Reading ~/.replrc and ./.replrc."));
    assert_eq!(terminal.enter("a"), "2");

    let assert_skipped = |reason: &str| {
        let mut terminal = open_away_from_home(&folder);
        assert!(terminal.screen().contains(&format!("warning: ./.replrc was skipped: {reason}")));
        assert_eq!(terminal.enter("a"), "1");
    };
    set_permissions(&path, Permissions::from_mode(0o666)).unwrap();
    assert_skipped("others can write");
    // Only the superuser can give a file away.
    if chown(&path, None, Some(54_321)).is_ok() {
        set_permissions(&path, Permissions::from_mode(0o664)).unwrap();
        assert_skipped("others can write");
        chown(&path, Some(54_321), None).unwrap();
        assert_skipped("someone else owns it");
    }
}
