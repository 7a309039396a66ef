//! What the name of a file means: its language, its spelling in a command, and what may be done to it.

use crate::common::Folder;
use crate::common::terminal::Terminal;
use std::fs::{Permissions, set_permissions};
use std::os::unix::fs::{PermissionsExt, symlink};

#[test]
fn the_courses_extensions_are_run_and_tested() {
    let folder = Folder::new()
        .with("work/a.simpl", "fun {int -> int} n -> n + 1 end\n2\n// expect: 3")
        .with("work/b.RPL", "[A:1].A\n// expect: 1");
    assert_eq!(folder.run(&["work/a.simpl"]).ok(), "3\n");
    assert_eq!(folder.run(&["test", "work"]).ok(), "2 passed, 0 failed\n");
}

#[test]
fn tab_gives_a_name_that_loads() {
    for name in
        ["hw (1).repl", "hw&a.repl", "hw's.repl", "hw@2.repl", "hw\\ \"x\".repl", "hw (*a*).repl", "hw;"]
    {
        let folder = Folder::new().with(name, "6 * 7");
        let mut terminal = Terminal::open(&folder, &[]);
        for typed in [":load hw\t", ":load ~/h\t", ":load 'hw\t"] {
            if name.contains("(*") && typed.contains('\'') {
                continue;
            }
            assert!(terminal.enter(typed).starts_with("42\nloaded"), "{}", terminal.screen());
        }
    }
}

#[test]
fn escapes_name_the_plain_file_and_a_real_backslash_still_works() {
    let folder = Folder::new().with("a\\(b.repl", "1");
    let mut terminal = Terminal::open(&folder, &[]);
    assert_eq!(terminal.enter(r":save hw\ \(1).repl"), "saved hw (1).repl");
    assert!(terminal.enter(":load hw (\t").contains("loaded hw (1).repl"));
    assert_eq!(folder.run(&["-e", r":load a\(b.repl"]).ok(), "1\n");
}

#[test]
fn tab_never_puts_a_line_break_into_the_entry() {
    let folder = Folder::new().with("hw\n:reset", "");
    let mut terminal = Terminal::open(&folder, &[]);
    terminal.enter("let kept = 1");
    terminal.enter(":load hw\t");
    terminal.enter(":load \"hw\t");
    assert_eq!(terminal.enter("kept"), "1");
}

#[test]
fn only_a_typed_demo_plays_a_file_that_is_not_named_as_a_script() {
    let folder = Folder::new().with("marks.csv", "// Ada, 91\n").with("lesson.repl", "6 * 7");
    symlink("marks.csv", folder.path().join("link.repl")).unwrap();
    for name in ["marks.csv", "link.repl"] {
        let ran = folder.pipe(&[], format!(":demo {name}")).fails(1, "not named as a script");
        assert!(!(ran.out + &ran.err).contains("Ada"));
    }
    assert!(folder.pipe(&[], ":demo lesson.repl").ok().contains("42"));
    assert!(Terminal::open(&folder, &[]).enter(":demo marks.csv").contains("Ada"));
}

#[test]
fn save_refuses_a_read_only_file_and_writes_through_a_dangling_link() {
    let folder = Folder::new().with("handed-in.repl", "1").with("sub/x", "");
    set_permissions(folder.path().join("handed-in.repl"), Permissions::from_mode(0o444)).unwrap();
    symlink("target.repl", folder.path().join("sub/link.repl")).unwrap();
    symlink("loop", folder.path().join("loop")).unwrap();
    let mut terminal = Terminal::open(&folder, &[]);
    terminal.enter("let a = 1");
    assert!(terminal.enter(":save handed-in.repl").contains("it is read-only"));
    assert_eq!(folder.read("handed-in.repl"), "1");
    assert_eq!(terminal.enter(":save sub/link.repl"), "saved sub/link.repl");
    assert!(folder.path().join("sub/link.repl").is_symlink());
    assert!(folder.read("sub/target.repl").contains("let a = 1"));
    assert!(terminal.enter(":save loop").contains("circle"));
}

#[test]
fn only_simpl_binds_capitals_and_what_it_defines_can_be_used_and_saved() {
    let folder = Folder::new().with("a.spl", "let Side = 3").with("a.dpl", "let Side = 3");
    folder.run(&["a.dpl"]).fails(1, "name");
    let mut terminal = Terminal::open(&folder, &["-i", "a.spl"]);
    terminal.enter("let area = Side * Side");
    terminal.enter(":save saved.repl");
    folder.write("stored.repl", include_str!("../stored/saved-simpl.repl"));
    for name in ["saved.repl", "stored.repl"] {
        assert_eq!(folder.run(&[name, "-e", "area + Side"]).ok(), "12\n");
    }
}
