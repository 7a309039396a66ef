//! Files, `-e`, pipes, the subcommands, and the commands that work away from a terminal.

use crate::common::{Folder, ROOT, pipe, run, squeezed};
use std::io::Read;

#[test]
fn files_run_before_texts_and_share_a_top_level() {
    let folder = Folder::new().with("a.repl", "#!/usr/bin/env repl\nlet a = 1\na").with("b.txt", "a + 1");
    assert_eq!(folder.run(&["-e", "a + 2", "a.repl", "b.txt", "-e", "-a"]).ok(), "1\n2\n3\n-1\n");
    assert_eq!(folder.pipe(&["-i", "a.repl"], "a + 4").ok(), "1\n5\n");
}

#[test]
fn a_file_stops_at_its_first_error_and_a_pipe_goes_on() {
    let script = "1\n2 / 0\n3 +\n* 4; 5\n(6 ]\n  7\n8";
    let ran = Folder::new().with("a.repl", script).run(&["a.repl"]).fails(1, "a.repl:2:1");
    assert_eq!(
        (ran.out.as_str(), ran.err.lines().next()),
        ("1\n", Some("error: uncaught exception [DivisionByZero:true]"))
    );
    assert_eq!(pipe(&[], script).fails(1, "<stdin>:5:1").out, "1\n5\n8\n");
}

#[test]
fn an_item_that_is_never_closed_is_blamed_and_those_after_it_still_run() {
    let ran = pipe(&[], "let f = fun x ->\n  if x then 1 else 2\nend\nlet g = 2\ng + 1\n")
        .fails(1, "this `if` has no `end`");
    assert!(ran.err.contains("if x then 1 else 2 end"), "{ran:?}");
    assert_eq!(ran.out, "3\n");
    Folder::new().with("a.dpl", "let x = 1\nlet y = 2;").run(&["a.dpl"]).fails(1, "1 | let x = 1;");
}

#[test]
fn a_value_that_fails_midway_ends_its_line() {
    assert_eq!(run(&["-e", "1 :: 2 :: 1 / 0"]).fails(1, "DivisionByZero").out, "1 :: 2 :: \n");
}

#[test]
fn an_exception_in_the_prelude_shows_the_users_own_line_too() {
    let ran = pipe(&[], "let third = fun xs -> (nth xs 2) + 0 end\n1 + (third [])").fails(1, "<prelude>");
    assert!(
        ran.err.contains("reached from here")
            && ran.err.contains("<stdin>:1:")
            && ran.err.contains("2 | 1 + (third [])"),
        "{ran:?}"
    );
}

#[test]
fn warnings_go_to_standard_error_and_are_no_failure() {
    let warning = |language, text| {
        let ran = run(&["--lang", language, "-e", text]);
        assert_eq!(ran.status, Some(0), "{ran:?}");
        ran.err
    };
    let loose = warning("repl", "let sq = fun x -> x * x end; sq(3) + 1");
    assert!(
        loose.starts_with("warning:") && loose.contains("`sq (3 + 1)`") && loose.contains("(sq 3) + 1"),
        "{loose}"
    );
    assert!(
        warning("dpl", "fun x -> match x with Nil -> 0; Cons _ Nil -> 1 end end")
            .contains("no arm for `Cons _ (Cons _ _)`")
    );
    assert!(
        warning("dpl", "fun x -> match x with Pair true _ -> 0; Pair _ 0 -> 1 end end")
            .contains("no arm for `Pair false 1`")
    );
    assert!(warning("dpl", "match 1 with _ -> 0; 1 -> 1 end").contains("cannot be reached"));
    assert!(warning("repl", "type t = A | B; match A with A -> 0 end").contains("no arm for `B`"));
    assert_eq!(warning("repl", "type t = A | B; match A with A -> 0; 1 -> 1 end"), "");
    assert_eq!(warning("dpl", "match Some true with None -> 0; Some true -> 1; Some false -> 2 end"), "");
}

#[test]
fn bad_flags_and_unreadable_files_give_status_2() {
    for args in [
        &["--strategy", "lazy"][..],
        &["--timeout", "-1"],
        &["--max-memory", "lots"],
        &["--nonsense"],
        &["check"],
    ] {
        run(args).fails(2, "");
    }
    run(&["nowhere.repl"]).fails(2, "no such file");
    run(&["tset"]).fails(2, "did you mean `repl test`?");
    assert!(run(&["--version"]).ok().starts_with("repl "));
    assert!(run(&["--help"]).ok().contains("--strategy"));
    assert!(run(&["completions", "bash"]).ok().contains("--max-memory"));
}

#[test]
fn flags_choose_the_strategy_language_and_prelude() {
    run(&["--strategy", "value", "-e", "(fun x -> 1 end 1/0)"]).fails(1, "DivisionByZero");
    assert_eq!(run(&["--lang", "dpl", "-e", "\"a\""]).ok(), "Cons 97 Nil\n");
    assert_eq!(
        Folder::new().with("a.SPL", "fun x -> x end\n1").run(&["a.SPL", "-e", ":lang"]).ok(),
        "1\ndpl\n"
    );
    run(&["--no-prelude", "-e", "map"]).fails(1, "unknown name");
    assert!(run(&["--full", "-e", "(range 1 20000)"]).ok().ends_with("20000 :: []\n"));
}

#[test]
fn colour_follows_the_flag_and_the_environment() {
    let is_coloured = |args: &[&str], variables: &[(&str, &str)]| {
        Folder::new()
            .command(args)
            .args(["-e", "1"])
            .envs(variables.iter().copied())
            .output()
            .unwrap()
            .stdout
            .contains(&0x1b)
    };
    assert!(!is_coloured(&[], &[]));
    assert!(is_coloured(&["--color", "always"], &[("NO_COLOR", "1")]));
    assert!(is_coloured(&[], &[("CLICOLOR_FORCE", "1")]));
    assert!(!is_coloured(&[], &[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]));
    assert!(!is_coloured(&["--color", "never"], &[("CLICOLOR_FORCE", "1")]));
}

#[test]
#[cfg(unix)]
fn a_pipe_is_answered_as_it_arrives_and_ctrl_c_is_reported_and_then_kills() {
    use std::io::{BufRead, BufReader, Write};

    let folder = Folder::new();
    let mut child = folder.command(&[]).spawn().unwrap();
    let (mut stdin, mut stdout) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()));
    let mut line = String::new();
    stdin.write_all(b"6 * 7;\n1 :: (recfun spin n -> (spin n) end 0);\n").unwrap();
    stdout.read_line(&mut line).unwrap();
    let mut start = [0; 4];
    stdout.read_exact(&mut start).unwrap();
    assert_eq!((line.as_str(), &start), ("42\n", b"1 ::"));
    std::process::Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    let output = child.wait_with_output().unwrap();
    let signal = std::os::unix::process::ExitStatusExt::signal(&output.status);
    assert_eq!((signal, &output.stderr[..]), (Some(2), &b"interrupted in spin\n"[..]));
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let folder = Folder::new();
    let mut child = folder.command(&["--full", "-e", "allints"]).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 100]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr.len()), (Some(0), 0));

    folder.write("a.repl", "1 // expect: 2\n".repeat(5_000));
    let mut child = folder.command(&["test", "a.repl"]).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 100]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr.len()), (Some(1), 0));
}

#[test]
fn check_finds_errors_without_running_and_prints_dpl_types() {
    let folder = Folder::new()
        .with("good.dpl", "let f = fun x -> 1 / 0 end;\nf;\nf true")
        .with("good.repl", "1 / 0\n:step 1\n(recfun f x -> (f x) end 1)");
    assert_eq!(
        folder.run(&["check", "--strategy", "value", "good.dpl", "good.repl"]).ok(),
        "'a -> int\nint\n"
    );
    let ran = folder
        .with("bad.dpl", "let f = 1 + true;\nf;\nnowhere")
        .run(&["check", "bad.dpl"])
        .fails(1, "expected `int`, found `bool`");
    assert_eq!(ran.err.matches("error:").count(), 3, "{ran:?}");
}

#[test]
fn test_reports_each_mismatch_with_its_place() {
    let folder = Folder::new()
        .with(
            "class/a.repl",
            "let mine = 1\n1 + 1\n// expect: 2\n2 + 2 // expect: 5\n1 / 0\n3 // expect error: 3\n",
        )
        .with("class/deeper/b.repl", "mine\n// expect error: unknown name\n:quit\n1\n// expect: 1")
        .with("class/notes.txt", "not a script");
    let ran = folder.run(&["test", "class"]);
    let report = ran.out.replace(std::path::MAIN_SEPARATOR, "/");
    let failures: Vec<&str> = report.lines().filter(|line| line.starts_with("FAIL")).collect();
    assert_eq!(
        failures,
        [
            "FAIL class/a.repl:4: 2 + 2",
            "FAIL class/a.repl:5: 1 / 0",
            "FAIL class/a.repl:6: 3",
            "FAIL class/deeper/b.repl:5: // expect: 1"
        ]
    );
    assert!(ran.status == Some(1) && ran.out.ends_with("\n2 passed, 4 failed\n"), "{ran:?}");
    assert_eq!(
        folder.with("none.repl", "1").run(&["test", "none.repl"]).fails(1, "nothing was tested").out,
        "nothing to check in none.repl\n0 passed, 0 failed\n"
    );
}

#[test]
fn one_students_loop_cannot_stall_a_folder() {
    let folder = Folder::new()
        .with("a.repl", ":set timeout off\n(recfun f x -> (f x) end 1)\n// expect: 1\n")
        .with("b.repl", "1\n// expect: 1")
        .with("c.repl", "\0\0");
    let ran = folder.run(&["test", "--timeout", "0.5", "."]);
    assert!(
        ran.status == Some(1) && ran.out.contains("timeout") && ran.out.ends_with("1 passed, 2 failed\n"),
        "{ran:?}"
    );
}

#[test]
fn load_is_relative_to_its_script_and_undone_when_it_fails() {
    let folder = Folder::new()
        .with("lib/main.repl", ":load \"more defs.repl\" // beside this one\nlet x = y + 1")
        .with("lib/more defs.repl", "let y = 1")
        .with("broken.dpl", "let z = 1;\n:reset\nnowhere")
        .with("ring.repl", ":load lib/../ring.repl");
    let ran = folder
        .pipe(&[], ":load ~/lib/main.repl\n:l broken.dpl\n:lang\nx\n:lang dpl\nz")
        .fails(1, "unknown name `z`");
    assert_eq!(ran.out, "repl\n2\n");
    folder.run(&["ring.repl"]).fails(1, "a cycle of loads: ring.repl loads ring.repl");
    let device = if cfg!(windows) { "con" } else { "/dev/stdin" };
    folder.run(&["-e", &format!(":load {device}")]).fails(1, "not an ordinary file");
    assert_eq!(folder.pipe(&[], ":load lib/main.repl\nlet x = 0\n:r\nx").ok(), "2\n");
}

#[test]
fn a_script_can_neither_write_a_file_nor_start_a_program_nor_see_the_rc_file() {
    let folder = Folder::new().with(".replrc", "let fromrc = 1");
    for command in [":save out.repl", ":edit out.repl"] {
        folder.pipe(&[], command).fails(1, "only when it is typed at the terminal");
        folder.run(&["-e", command]).fails(1, "only when it is typed at the terminal");
    }
    assert!(!folder.path().join("out.repl").exists());
    folder.pipe(&[], "fromrc").fails(1, "unknown name");
}

#[test]
fn a_file_that_save_wrote_still_loads() {
    assert_eq!(run(&["test", &format!("{ROOT}/tests/stored/saved.repl")]).ok(), "3 passed, 0 failed\n");
}

#[test]
fn commands_show_definitions_and_settings() {
    let script = "// Never used.\nlet bad = 1 / 0\ntype t = A\n:env\n:info bad\n:reset\n:env";
    assert_eq!(
        pipe(&[], script).ok(),
        "type t = A\nbad = 1 / 0\n// Never used.\nlet bad = 1 / 0\n// from <stdin>:2\n"
    );
    assert!(
        pipe(&["--lang", "dpl"], ":i map")
            .ok()
            .starts_with("map : ('a -> 'b) -> list 'a -> list 'b\n// The list of")
    );
    assert_eq!(
        squeezed(&pipe(&[], ":set depth all\n:set").ok())[..3],
        ["elements 100", "depth all", "steps 200"]
    );
    assert_eq!(
        pipe(&[], ":set elements 2\n[A:allints, B:\"abc\"]\n:more\n:m").ok(),
        "[A:0 :: 1 :: ..., B:97 :: 98 :: ...]\n2 :: 3 :: ...\n4 :: 5 :: ...\n"
    );
    assert_eq!(pipe(&[], ":text (append \"é\\n\" 27 :: [])").ok(), "é\\n\\u{1b}\n");
    assert!(pipe(&[], ":time 1 + 1").ok().starts_with("2\ntime 0."));
    for (command, message) in [
        (":e", "`:env` or `:edit`"),
        (":stratgy", "did you mean `:strategy`?"),
        (":set depth 0", "above 0"),
        (":text 5", "not a list"),
        (":more", "nothing more"),
        (":t 1", ":lang dpl"),
    ] {
        pipe(&[], command).fails(1, message);
    }
    for (topic, part) in [
        ("", ":compare E"),
        ("syntax", "recfun"),
        ("strategies", "remembered"),
        ("prelude", "(zipwith xs ys f)"),
        ("load", "FILE"),
    ] {
        assert!(pipe(&[], format!(":help {topic}")).ok().contains(part));
    }
}

#[test]
fn the_library_gives_values_and_errors_in_order() {
    let mut repl = repl::Repl::new(repl::Language::Dpl);
    repl.set_strategy(repl::Strategy::Name);
    repl.set_engine(repl::Engine::Vm);
    repl.set_timeout(Some(std::time::Duration::from_millis(500)));
    assert!(repl.run("let spin = recfun spin n -> spin n end").is_empty());
    let results = repl.run(&format!("spin 1; {}1{}; :strategy", "(".repeat(4_000), ")".repeat(4_000)));
    assert!(results[0].as_ref().unwrap_err().to_string().starts_with("error: timeout"));
    assert_eq!(results[1..], [Ok("1".to_owned()), Ok("name".to_owned())]);
}

#[test]
fn work_before_a_subcommand_is_a_usage_error() {
    let folder = Folder::new().with("ok.repl", "1 // expect: 1");
    for before in [&["-e", "1/0"][..], &["-i"], &["ok.repl", "--full"]] {
        folder.run(&[before, &["test", "ok.repl"]].concat()).fails(2, "cannot come before `test`");
    }
    assert_eq!(folder.run(&["--full", "test", "ok.repl"]).ok(), "1 passed, 0 failed\n");
}

#[test]
fn help_follows_the_color_flag() {
    let is_coloured = |args: &[&str], forced: &str| {
        let output = Folder::new().command(args).current_dir("/").env("CLICOLOR_FORCE", forced).output();
        output.unwrap().stdout.contains(&0x1b)
    };
    assert!(is_coloured(&["--help"], "1"));
    assert!(!is_coloured(&["--color", "never", "--help"], "1"));
    assert!(!is_coloured(&["test", "--help", "--color=never"], "1"));
    assert!(is_coloured(&["--color", "always", "--help"], ""));
}
