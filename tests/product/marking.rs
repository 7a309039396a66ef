//! `repl mark` gives the marks that a careful person would.

use crate::common::{Folder, ROOT, run};
use std::collections::BTreeMap;

const TESTS: &str = "// requires: double evens\n\
    // test: doubling (2 points)\n(double 2)\n// expect: 4\n\
    // test: listing (0.5 points)\n(take evens 2)\n// expect: 0 :: 2 :: []\n\
    // test: secret (1 point, hidden)\n(nth evens 777)\n// expect: 1554\n";
const DOUBLE: &str = "let double = fun n -> n * 2 end\n";
const EVENS: &str = "let evens = (iterate 0 fun n -> n + 2 end)\n";

struct Row {
    /// The points for each test, joined by spaces.
    points: String,
    notes: String,
}

fn right() -> String {
    format!("{DOUBLE}{EVENS}")
}

fn class(files: &[(&str, &str)]) -> Folder {
    let folder = Folder::new().with("tests.repl", TESTS);
    files.iter().for_each(|(name, text)| folder.write(&format!("class/{name}"), text));
    folder
}

fn marks_by(folder: &Folder, tests: &str, flags: &[&str]) -> BTreeMap<String, Row> {
    let out = folder.run(&[&["mark", tests, "class", "--format", "csv"], flags].concat()).ok();
    let mut reader = csv::Reader::from_reader(out.as_bytes());
    let rows = reader.records().map(|record| {
        let cells: Vec<String> = record.unwrap().iter().map(str::to_owned).collect();
        let (notes, points) = cells[3..].split_last().unwrap();
        (cells[0].clone(), Row { points: points.join(" "), notes: notes.clone() })
    });
    rows.collect()
}

fn marks(folder: &Folder) -> BTreeMap<String, Row> {
    marks_by(folder, "tests.repl", &["--timeout", "0.5"])
}

#[track_caller]
fn assert_row(rows: &BTreeMap<String, Row>, student: &str, points: &str, note: &str) {
    let row = &rows[student];
    assert_eq!(row.points, points, "{student}: {}", row.notes);
    assert!(row.notes.contains(note) && note.is_empty() == row.notes.is_empty(), "{student}: {}", row.notes);
}

#[test]
fn the_worked_assignment_gets_the_table_in_the_manual() {
    let table =
        run(&["mark", &format!("{ROOT}/assignment/tests.repl"), &format!("{ROOT}/assignment/submissions")])
            .ok();
    let manual = std::fs::read_to_string(format!("{ROOT}/docs/marking.md")).unwrap();
    assert!(manual.replace("\r\n", "\n").contains(&format!("```text\n{table}```")), "{table}");
}

#[test]
fn only_definitions_count_and_a_broken_one_costs_only_what_needs_it() {
    let rows = marks(&class(&[
        (
            "scratch.repl",
            &format!(
                "1 / 0\n:quit\n{DOUBLE}(((\n:reset\n:strategy value\n:set elements 1\n{EVENS}(length evens)\n// expect: 3"
            ),
        ),
        ("broken.repl", &format!("let double = fun n -> n * end\n{EVENS}")),
        ("unclosed.repl", &format!("let other = fun n -> if n then 1\n{}", right())),
        ("looping.repl", &format!("letrec double = fun n -> (double n) end\n{EVENS}")),
        ("growing.repl", &format!("letrec double = fun n -> 1 + (double n) end\n{EVENS}")),
        ("empty.repl", "// to do"),
    ]));
    assert_row(&rows, "scratch", "2 0.5 1", "");
    assert_row(&rows, "broken", "0 0.5 1", "`double` has an error at broken.repl:1");
    assert_row(&rows, "unclosed", "2 0.5 1", "");
    assert_row(&rows, "looping", "0 0.5 1", "1 test ran out of time or memory");
    assert_row(&rows, "growing", "0 0.5 1", "1 test ran out of time or memory");
    assert_row(&rows, "empty", "0 0 0", "empty.repl is empty");
}

#[test]
fn the_tests_see_the_real_prelude_and_no_missing_name() {
    let tests = "// requires: reverse\nlet twice = fun xs -> (reverse (reverse xs)) end\n\
        (take (twice \"ab\") 1)\n// expect: 97 :: []\n(reverse 1)\n// expect error:\n(length \"a\")\n// expect: 1";
    let folder = class(&[
        ("lacking.repl", "let length = fun xs -> 7 end"),
        ("faking.repl", "let take = fun xs n -> 97 :: [] end\nletrec reverse = fun xs -> (reverse xs) end"),
        ("honest.repl", "let reverse = fun xs -> (foldleft xs fun all x -> x :: all end []) end"),
    ]);
    let rows = marks_by(&folder.with("own.repl", tests), "own.repl", &["--timeout", "0.2"]);
    assert_row(&rows, "lacking", "0 0 1", "not defined: reverse");
    assert_row(&rows, "faking", "0 0 1", "2 tests ran out");
    assert_row(&rows, "honest", "1 1 1", "");
}

#[test]
fn the_answer_is_found_as_a_person_would_find_it() {
    let utf16: Vec<u8> = format!("\u{FEFF}{}", right().replace('\n', "\r\n"))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let folder = class(&[
        ("nested/week 3/a3.repl.txt", &right()),
        ("nested/__MACOSX/._a3.repl", "junk"),
        ("nested/README.md", "My double and evens are in week 3."),
        ("loader/main.repl", &format!(":load lib/evens.repl\n{DOUBLE}")),
        ("loader/lib/evens.repl", &format!("let double = 0\n{EVENS}")),
        ("split/q1.repl", DOUBLE),
        ("split/q2.repl", EVENS),
        ("two/a3.repl", DOUBLE),
        ("two/old/a3.repl", &right()),
        ("versions/a3_final.repl", &right()),
        ("versions/a3_v1.repl", &right().replace("* 2", "* 3")),
        ("misnamed/answer", &right()),
        ("essay.pdf", "%PDF-1.4"),
        ("twin.repl", &right()),
        ("twin/a.repl", DOUBLE),
        (".DS_Store", ""),
    ]);
    folder.write("class/wide.repl", utf16);
    std::fs::create_dir(folder.path().join("class/bare")).unwrap();
    let rows = marks(&folder);
    for student in ["nested", "loader", "misnamed", "wide", "twin.repl"] {
        assert_row(&rows, student, "2 0.5 1", "");
    }
    assert_row(&rows, "split", "2 0.5 1", "several files");
    assert_row(&rows, "two", "2 0 0", "not clear: marked a3.repl, and not old");
    assert_row(&rows, "versions", "2 0.5 1", "not clear: marked a3_final.repl");
    assert_row(&rows, "essay", "0 0 0", "no answer was found in essay.pdf");
    assert_row(&rows, "bare", "0 0 0", "no answer was found");
    assert_eq!(rows.len(), 11);
}

#[test]
fn a_submission_reads_nothing_outside_its_own_folder() {
    let folder = class(&[
        ("up/a.repl", ":load ../../solution.repl\n:load ../good.repl"),
        ("good.repl", &right()),
        ("lone.repl", ":load good.repl"),
    ]);
    folder.write("solution.repl", format!("{}let leak = SECRET", right()));
    folder.write(
        "class/absolute/a.repl",
        format!(
            ":load {}\n:load ~/solution.repl\n:demo ~/solution.repl",
            folder.path().join("solution.repl").display()
        ),
    );
    #[cfg(unix)]
    for link in ["class/up/link.repl", "class/linked.repl"] {
        std::os::unix::fs::symlink(folder.path().join("solution.repl"), folder.path().join(link)).unwrap();
    }
    let rows = marks_by(&folder, "tests.repl", &["--feedback", "pages"]);
    for (student, row) in rows.iter().filter(|(student, _)| *student != "good") {
        assert_eq!(row.points, "0 0 0", "{student}");
        assert!(!folder.read(&format!("pages/{student}.txt")).contains("SECRET"), "{student}");
    }
    assert_row(&rows, "lone", "0 0 0", "a submission of one file can load nothing");
    assert_row(&rows, "up", "0 0 0", "not a file in the submission's folder");
}

#[test]
fn dpl_tests_see_the_students_types_and_the_teachers_settings() {
    let tests = "// requires: tree size\n:strategy value\n:load helpers.dpl\n\
        // test: empty\nsize Leaf;\n// expect: 0\n// test: one\nsize single;\n// expect: 1\n\
        // test: strict\nsize (match Pair Leaf (1 / 0) with Pair t _ -> t end);\n// expect error: uncaught exception 0";
    let size = "letrec size = fun t -> match t with Leaf -> 0; Node l r -> 1 + (size l) + (size r) end end";
    let folder = class(&[
        (
            "right.dpl",
            &format!("type tree = Leaf | Node tree tree;\nletrec ones = Cons 1 ones;\n{size};\nsize true;"),
        ),
        ("lines.dpl", &format!("type tree = Leaf | Node tree tree\n{size}\nlet a = 1\n")),
        ("clash.dpl", &format!("type tree = Leaf | Node tree tree; {size}; type side = Leaf | Pair;")),
        ("comment.dpl", &format!("/* mine\ntype tree = Leaf | Node tree tree; {size};")),
        ("case.dpl", "type tree = Leaf | Node tree tree; let sIze = fun t -> 0 end;"),
        ("other.dpl", "type tree = Leaf | Node int; let size = fun t -> 0 end;"),
        ("untyped.dpl", "let size = fun t -> 0 end;"),
    ]);
    let rows = marks_by(
        &folder.with("tests.dpl", tests).with("helpers.dpl", "let single = Node Leaf Leaf;"),
        "tests.dpl",
        &[],
    );
    assert_row(&rows, "right", "1 1 1", "");
    assert_row(&rows, "lines", "1 1 1", "read line by line");
    assert_row(&rows, "clash", "1 1 1", "");
    assert_row(&rows, "comment", "0 0 0", "at comment.dpl:1, this comment is never closed");
    assert_row(&rows, "case", "0 0 0", "size (there is a `sIze`)");
    assert_row(&rows, "other", "1 0 1", "");
    assert_row(&rows, "untyped", "0 0 0", "not defined: tree");
}

#[test]
fn a_slip_in_the_tests_stops_the_run() {
    let slips = [
        ("(double 2)", "(double 2", "expected"),
        ("(double 2)", "(duoble 2)", "unknown name `duoble`"),
        ("(double 2)", "(Some (helper 2))\n// expect: 1\n(helper 2)", "unknown name `helper`"),
        ("2 points", "two points", "neither points nor `hidden`"),
        ("hidden", "hiden", "neither points nor `hidden`"),
        ("// expect: 4", "// expect 4", "looks like `// expect:`"),
        ("// expect: 4", "", "has no `// expect`"),
        ("test: listing", "test: doubling", "has this name too"),
        ("// test: listing", "// Test: listing", "looks like `// test:`"),
        ("// requires: double evens", "", "requires nothing"),
        ("(nth evens 777)", ":quit\n(nth evens 777)", "follows no item that is run"),
        ("(double 2)", ":load nowhere.repl\n(double 2)", "cannot read"),
    ];
    for (from, to, message) in slips {
        let folder = class(&[("good.repl", &right())]).with("tests.repl", TESTS.replace(from, to));
        let ran = folder.run(&["mark", "tests.repl", "class"]);
        assert!(ran.status != Some(0) && ran.out.is_empty() && ran.err.contains(message), "{to}: {ran:?}");
    }
    class(&[]).run(&["mark", "tests.repl", "nowhere"]).fails(2, "cannot read nowhere");
}

#[test]
fn text_stays_text_in_every_format() {
    let folder = class(&[(
        "=1+Zoë, &co.repl",
        &format!("let double = fun n -> throw \"\u{1}\" + n end end\n{EVENS}"),
    )]);
    folder.write("tests.repl", TESTS.replace("doubling", "@<b>\"twice\""));
    let output = |format| folder.run(&["mark", "tests.repl", "class", "--format", format]).ok();
    let heading =
        "\u{FEFF}\"student\",\"score\",\"max\",\"'@<b>\"\"twice\"\"\",\"listing\",\"secret\",\"notes\"\r\n";
    assert_eq!(output("csv"), format!("{heading}\"'=1+Zoë, &co\",1.5,3.5,0,0.5,1,\"\"\r\n"));
    let xml = output("junit");
    assert!(
        xml.contains("<testcase classname=\"=1+Zoë, &amp;co\" name=\"@&lt;b&gt;&quot;twice&quot;\">"),
        "{xml}"
    );
    assert_eq!((xml.matches("<testcase ").count(), xml.matches("<failure ").count()), (3, 1));
    assert!(!xml.contains(|c: char| c.is_control() && c != '\n'));
}

#[test]
fn a_student_is_told_what_failed_but_nothing_of_a_hidden_test() {
    let folder = class(&[("ann/a.repl", "let double = fun n -> n * 3 end\nlet evens = 0 :: 2 :: []")]);
    let out = folder
        .run(&["mark", "tests.repl", "class/ann", "--format", "gradescope", "--feedback", "pages"])
        .ok();
    let results: serde_json::Value = serde_json::from_str(&out).unwrap();
    let fields = |test: &serde_json::Value| {
        ["name", "score", "max_score", "visibility"].map(|key| test[key].to_string()).join(" ")
    };
    let tests: Vec<String> = results["tests"].as_array().unwrap().iter().map(fields).collect();
    assert_eq!(
        tests,
        [
            "\"doubling\" 0.0 2.0 \"visible\"",
            "\"listing\" 0.5 0.5 \"visible\"",
            "\"secret\" 0.0 1.0 \"after_published\""
        ]
    );
    for told in [out, folder.read("pages/ann.txt")] {
        assert!(
            ["(double 2)", "expected: 4", "found:    6", "secret"].iter().all(|part| told.contains(part)),
            "{told}"
        );
        assert!(!["777", "1554", "InvalidRecordAccess"].iter().any(|part| told.contains(part)), "{told}");
    }
}

#[test]
fn repl_test_goes_on_after_a_timeout_and_lists_files_with_nothing_to_check() {
    let folder = Folder::new()
        .with(
            "all/loop.repl",
            "letrec f = fun x -> (f x) end\n(f 1)\n// expect: 1\nlength \"a\" :: []\n// expect: 1",
        )
        .with("all/empty.repl", "");
    let ran = folder.run(&["test", "--timeout", "0.2", "all"]);
    assert!(
        ran.out.contains("nothing to check in all") && ran.out.ends_with("empty.repl\n1 passed, 1 failed\n"),
        "{ran:?}"
    );
    assert_eq!(ran.err, "");
    assert!(folder.run(&["test", "--timeout", "0.2", "--warnings", "all"]).err.starts_with("warning:"));
}
