//! Files as people save them give the same result as a clean file, and text stays text.

use crate::common::{Folder, pipe, run};

const SCRIPT: &str = "// café\nlet fine = fun x ->\n    x - 1\n  end\n(fine 3)\n\"é\"\n";
const OUTPUT: &str = "2\n233 :: []\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn encodings_and_line_ends_make_no_difference() {
    let marked = format!("\u{FEFF}{SCRIPT}");
    let variants: Vec<Vec<u8>> = vec![
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked.replace('\n', "\r\n"), u16::to_be_bytes),
        utf16(SCRIPT, u16::to_le_bytes),
        SCRIPT.chars().map(|c| c as u8).collect(),
        SCRIPT.replace('\n', "\r\n").into(),
        SCRIPT.replace('\n', "\r").into(),
        SCRIPT.replace("    ", "\t").into(),
        SCRIPT.trim_end().into(),
        format!("{SCRIPT}\x1a").into(),
        SCRIPT.lines().map(|line| format!("    {line}\n")).collect::<String>().into(),
    ];
    for bytes in variants {
        let folder = Folder::new().with("my work/a b.repl", &bytes);
        assert_eq!(folder.run(&["my work/a b.repl"]).ok(), OUTPUT, "{bytes:?}");
        assert_eq!(folder.pipe(&[], ":load ~/my work/a b.repl").ok(), OUTPUT, "{bytes:?}");
        assert_eq!(folder.pipe(&[], &bytes).ok(), OUTPUT, "{bytes:?}");
    }
    assert_eq!(pipe(&[], b"\x93\x80\x94").ok(), "8364 :: []\n");
}

#[test]
fn text_from_the_pdf_notes_runs() {
    let pasted =
        "let\u{A0}ﬂip = fun ﬁrst → 0 − first end\n(flip (length (ﬁlter “ﬁn” fun c −> true end)))\n“ﬁ”";
    assert_eq!(pipe(&[], pasted).ok(), "-2\n64257 :: []\n");
    assert_eq!(pipe(&["--lang", "dpl"], "type box ’a = Box ’a\n:type Box").ok(), "'a -> box 'a\n");
}

#[test]
fn what_is_no_script_gets_a_message_that_says_so() {
    let folder = Folder::new()
        .with("empty.repl", "")
        .with("dir/x", "")
        .with("a.png", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR")
        .with("big.repl", vec![b' '; (16 << 20) + 1]);
    assert_eq!(folder.run(&["empty.repl"]).ok(), "");
    folder.run(&["dir"]).fails(2, "it is a folder");
    folder.run(&["a.png"]).fails(2, "binary file");
    folder.run(&["big.repl"]).fails(2, "16 MiB");
    folder.pipe(&[], ":load dir").fails(1, "it is a folder");
}

#[test]
fn marks_line_up_after_tabs_and_wide_characters() {
    let error = run(&["-e", "\t\"中文\" :: nowhere"]).fails(1, "").err;
    let lines: Vec<&str> = error.lines().collect();
    assert_eq!(lines[3..5], ["1 |     \"中文\" :: nowhere", "  |               ^^^^^^^ not defined"]);
}

#[test]
fn control_characters_never_come_out_raw() {
    // Windows allows no ASCII control character in a name.
    let name = if cfg!(windows) { "a\u{9b}.repl" } else { "a\x1b[31m\u{9b}.repl" };
    let script = "// \x1b]0;title\x07\nlet s = (length \"\x1b[2J\u{9b}\")\n:info s\n:env\n:draw s\n:step \"\x1b\"\n:asm (length \"\x07\" :: [])\n:text 27 :: 155 :: []\ns // expect: \x1b\n\"\x1b\u{85}\" + 1\n";
    let folder = Folder::new().with(name, script);
    for args in [
        &[name][..],
        &["test", name],
        &["demo", name],
        &["check", name],
        &["no\x1bfile"],
        &["--no\x1bflag"],
        &["-e", ":load \x1b"],
        &["-e", "\x1b"],
    ] {
        let ran = folder.run(args);
        assert!(!(ran.out.clone() + &ran.err).contains(|c: char| c.is_control() && c != '\n'), "{ran:?}");
    }
}

#[test]
fn a_stray_byte_changes_no_other_line_and_none_after_a_utf8_mark() {
    let unmarked = [r#"(length "é")"#.as_bytes(), b"\n// caf\xe9\n(length \"\xe9\")\n"].concat();
    let marked = ["\u{FEFF}1\n(length \"é\") // caf".as_bytes(), b"\xe9\n"].concat();
    for bytes in [unmarked, marked] {
        let folder = Folder::new().with("a.repl", &bytes);
        assert_eq!(folder.run(&["a.repl"]).ok(), "1\n1\n");
        assert_eq!(folder.pipe(&[], &bytes).ok(), "1\n1\n");
    }
}
