//! Fixes, as an editor and a person at the prompt use them.

use crate::common::terminal::Terminal;
use crate::common::{Folder, ROOT};
use serde_json::{Value, json};
use std::path::Path;

const SQUARE: &str = "let sq = fun x -> x * x end;\n";

fn diagnostics(folder: &Folder, file: &str) -> Vec<Value> {
    let ran = folder.run(&["check", "--format", "json", file]);
    assert_eq!(ran.err, "");
    ran.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn check(file: &str, script: &str) -> Vec<Value> {
    diagnostics(&Folder::new().with(file, script), file)
}

fn offset(text: &str, place: &Value) -> usize {
    let number = |field: &str| place[field].as_u64().unwrap() as usize - 1;
    let line: usize = text.split_inclusive('\n').take(number("line")).map(str::len).sum();
    line + text[line..].chars().take(number("column")).map(char::len_utf8).sum::<usize>()
}

fn applied(text: &str, fix: &Value) -> String {
    let mut mended = text.to_owned();
    for edit in fix["edits"].as_array().unwrap().iter().rev() {
        let range = offset(text, &edit["start"])..offset(text, &edit["end"]);
        mended.replace_range(range, edit["text"].as_str().unwrap());
    }
    mended
}

/// Each fix of the one diagnostic of `script`, applied.
fn readings(file: &str, script: &str) -> Vec<String> {
    let found = check(file, script);
    assert_eq!(found.len(), 1, "{found:#?}");
    found[0]["fixes"].as_array().unwrap().iter().map(|fix| applied(script, fix)).collect()
}

#[test]
fn the_first_fix_gives_the_value_that_was_meant() {
    let mut failures = Vec::new();
    for case in include_str!("../fixes/slips.txt").split("\n--- ").skip(1) {
        let (language, rest) = case.split_once('\n').unwrap();
        let (script, meant) = rest.rsplit_once("\n=> ").unwrap();
        let file = format!("slip.{language}");
        let folder = Folder::new().with(&file, format!("{SQUARE}{script}\n"));
        let mut rounds = 0;
        while let Some(fix) = diagnostics(&folder, &file).iter().find_map(|each| each["fixes"].get(0)) {
            folder.write(&file, applied(&folder.read(&file), fix));
            rounds += 1;
            assert!(rounds < 10, "the fixes never end for {script}");
        }
        let ran = folder.run(&["--timeout", "5", &file]);
        if rounds == 0 || !ran.err.is_empty() || ran.out.lines().last() != Some(meant.trim_end()) {
            failures.push(format!("{script}\nbecame\n{}{ran:?}", folder.read(&file)));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}

#[test]
fn json_has_the_documented_fields_and_counts_characters() {
    let ran = Folder::new()
        .with("a.dpl", "1;\nlet é = \"ü\" in lenght é end;")
        .run(&["check", "--format", "json", "a.dpl"]);
    let place = |column: u32| json!({ "line": 2, "column": column });
    let wanted = json!({
        "severity": "error",
        "code": "unknown-name",
        "message": "unknown name `lenght`\n`lenght`: not defined",
        "file": "a.dpl",
        "start": place(16),
        "end": place(22),
        "fixes": [{ "title": "did you mean `length`?", "edits": [{ "start": place(20), "end": place(22), "text": "th" }] }],
    });
    assert_eq!(serde_json::from_str::<Value>(&ran.out).unwrap(), wanted);
    assert_eq!((ran.status, &*ran.err), (Some(1), ""));
}

#[test]
fn json_reports_a_file_that_cannot_be_read() {
    let found = diagnostics(&Folder::new(), "missing.dpl");
    assert_eq!((&found[0]["code"], &found[0]["file"]), (&json!("io"), &json!("missing.dpl")));
}

#[test]
fn the_docs_list_every_code() {
    let page = std::fs::read_to_string(Path::new(ROOT).join("docs/errors.md")).unwrap();
    let codes: Vec<&str> = include_str!("../../src/base/code.rs")
        .split("=> \"")
        .skip(1)
        .filter_map(|rest| rest.split('"').next())
        .collect();
    let missing: Vec<&&str> = codes.iter().filter(|code| !page.contains(&format!("`{code}`"))).collect();
    assert!(!codes.is_empty() && missing.is_empty(), "{missing:?}");
}

#[test]
fn two_sound_readings_are_both_shown() {
    let script = format!("{SQUARE}sq 3 + 1");
    assert_eq!(readings("a.repl", &script), [format!("{SQUARE}(sq 3) + 1"), format!("{SQUARE}sq (3 + 1)")]);
}

#[test]
fn a_near_name_must_be_of_the_right_kind_and_type() {
    assert_eq!(
        readings("a.dpl", "let cost = true; let coat = 1; cot + 1"),
        ["let cost = true; let coat = 1; coat + 1"]
    );
    assert_eq!(readings("a.dpl", "let cost = true; cot + 1"), [""; 0]);
    let found = check("a.dpl", "fun e -> match e with Num n -> n end end");
    assert_eq!(found[0]["fixes"], json!([]));
    assert!(found[0]["message"].as_str().unwrap().contains("`type t = Num int`"));
}

#[test]
fn one_slip_gets_one_message() {
    for script in [
        "if true then 1; else 2; end;",
        "let f = fun xs -> match xs with\n  Nil => 0;\n  Cons x r -> x\nend end;\nf Nil;",
        "let f x = x;\nf 1;",
        "type t = A | B of int;\nB 1;",
        "letrec fib = fun n -> if n < 2 then n else fib (n-1) + fib (n-2) end end;\nfib 3;",
    ] {
        assert_eq!(readings("a.dpl", script).len(), 1, "{script}");
    }
}

#[test]
fn no_label_says_that_something_is_missing_when_it_is_there() {
    for (script, label) in [
        ("match Nil with Nil -> 0 Cons x r -> 1 end", "`0`: `;` is missing after this"),
        ("if true then 1; else 2; end", "`;`: this `;` ends the item too soon"),
        ("fun x -> x + 1) end", "`)`: this `)` does not belong here"),
        ("fun n -> n // 2 end", "the `end` is inside it"),
        ("fun n -> n 2.5 end", "no decimal point"),
        ("fun n -> n, 2 end", "found `,`"),
    ] {
        let message = check("a.dpl", script)[0]["message"].to_string();
        assert!(message.contains(label) && !message.contains("has no"), "{message}");
    }
}

#[test]
fn a_hidden_constructor_is_named_when_it_is_declared_and_when_it_hurts() {
    let found = check("a.dpl", "type expr = Int int | Neg expr;\ntype ty = Int | Bool;\nNeg Int;");
    assert_eq!((&found[0]["code"], &found[0]["start"]["line"]), (&json!("hidden-constructor"), &json!(2)));
    assert!(found[1]["message"].as_str().unwrap().contains("hides the `Int` of `expr`"));
}

#[test]
fn a_warning_changes_neither_the_output_nor_the_status() {
    let ran = Folder::new().with("a.repl", "let n = 8\nlet half = n // 2\nhalf").run(&["a.repl"]);
    assert_eq!((&*ran.out, ran.status), ("8\n", Some(0)));
    assert!(ran.err.starts_with("warning:") && ran.err.contains("let half = n / 2"));
}

#[test]
fn correct_programs_get_no_warning() {
    let script = "let from = recfun from i -> i :: (from i + 1) end // the integers
let size = 8 // 8 by 8
let total = size // of the board
(length (range 1 size)) // 8
1 + 2 // 3
let a = length b = 2 in (a []) + b end
let x = 1 in let x = x + 1 in x end end
let env = fun n -> 0 end in let env = fun n -> if n = 1 then 5 else (env n) end end in (env 1) end end
type stack = Nil | Cons a b
try 1 + map catch e with 0 end";
    assert_eq!(check("a.repl", script), [Value::Null; 0]);
    for example in Path::new(ROOT).join("examples").read_dir().unwrap() {
        let path = example.unwrap().path();
        let found =
            if path.is_file() { diagnostics(&Folder::new(), path.to_str().unwrap()) } else { Vec::new() };
        // Some lessons show a missing arm or an error on purpose.
        let is_slip = |each: &&Value| {
            each["severity"] == "warning" && !each["code"].as_str().unwrap().ends_with("-arm")
        };
        assert_eq!(found.iter().find(is_slip), None);
    }
}

#[test]
fn an_error_while_running_gets_a_fix() {
    for (script, fixed) in [
        ("(sq -1)", "(sq (-1))"),
        ("(take 2 (range 1 5))", "(take (range 1 5) 2)"),
        ("[Width:1].Widht", "[Width:1].Width"),
        ("let f = fun xs -> (map sq xs) end\n(f (range 1 2))", "let f = fun xs -> (map xs sq) end"),
    ] {
        Folder::new().with("a.repl", format!("{SQUARE}{script}")).run(&["a.repl"]).fails(1, fixed);
    }
}

#[test]
fn the_last_of_many_errors_still_gets_a_plain_fix() {
    let found = check("a.repl", &"(lenght [])\n1 2 3 ) ] 4\n".repeat(500));
    assert_eq!(found.len(), 1000);
    assert_eq!(found[998]["fixes"][0]["title"], "did you mean `length`?");
}

#[test]
#[cfg_attr(windows, ignore = "needs a Unix terminal")]
fn the_prompt_offers_the_mended_entry() {
    let folder = Folder::new();
    let mut terminal = Terminal::open(&folder, &[]);
    terminal.enter(SQUARE.trim_end());
    for key in ["\t", "\x1b[C"] {
        terminal.enter("2 * sq 3 + 1");
        terminal.await_text("> 2 * (sq 3) + 1  (Tab takes this)");
        terminal.press(key);
        assert_eq!(terminal.enter(""), "19");
    }
    terminal.enter("1 == 1");
    assert_eq!(terminal.enter("7"), "7");
    assert!(!terminal.screen().contains("Tab takes"));
}
