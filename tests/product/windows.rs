//! What only Windows has: its paths and devices. `wine` tests its console.
#![cfg(windows)]

use crate::common::Folder;

#[test]
fn a_backslash_separates_folders_and_escapes_nothing() {
    let folder = Folder::new().with("new/(old)/$a b.repl", "6 * 7");
    let absolute = format!(r"{}\new\(old)\$a b.repl", folder.path().display());
    for name in [
        r"new\(old)\$a b.repl",
        r#""new\(old)\$a b.repl" // a comment"#,
        r"~\new\(old)\$a b.repl",
        r"new/(old)/$a\ b.repl",
        &absolute,
        &format!(r"\\?\{absolute}"),
    ] {
        assert_eq!(folder.pipe(&[], format!(":load {name}")).ok(), "42\n", "{name}");
    }
}

#[test]
fn a_device_is_not_loaded() {
    for name in ["con", "NUL", r"\\.\CON"] {
        Folder::new().pipe(&[], format!(":load {name}")).fails(1, "not an ordinary file");
    }
}
