//! Below each limit things work, and above it comes an error that names it. No test here is timed.

use crate::common::{Folder, Ran, pipe};

const ENGINES: [&str; 3] = ["fast", "stepper", "vm"];
const FINITE: [&str; 2] = ["need", "value"];

fn file(name: &str, script: &str, args: &[&str]) -> Ran {
    Folder::new().with(name, script).run(&[args, &[name]].concat())
}

fn nested(open: &str, inner: &str, close: &str, depth: usize) -> String {
    format!("{}{inner}{}", open.repeat(depth), close.repeat(depth))
}

#[test]
fn deep_recursion_and_long_chains_of_thunks_fit() {
    let script = "(recfun deep n -> if n = 0 then 0 else 1 + (deep n-1) end end 2000000)\n\
        let same = fun x -> x end\n\
        (recfun chain n total -> if n = 0 then total else (chain n-1 (same total) + 1) end end 1000000 0)";
    for strategy in FINITE {
        assert_eq!(pipe(&["--strategy", strategy], script).ok(), "2000000\n1000000\n");
    }
}

#[test]
fn lists_of_a_million_elements_are_compared_printed_and_dropped() {
    for (language, strategy) in [("repl", "need"), ("repl", "value"), ("dpl", "need"), ("dpl", "value")] {
        let out = pipe(
            &["--full", "--lang", language, "--strategy", strategy],
            "let xs = (range 1 1000000)\nxs = (reverse (reverse xs))\nxs\n:reset\n1",
        )
        .ok();
        let lines: Vec<&str> = out.lines().collect();
        assert!(lines[0] == "true" && lines[1].contains(" 1000000 ") && lines[2] == "1");
    }
}

#[test]
fn chains_of_200000_are_not_nesting() {
    let (sum, string) = (vec!["1"; 200_000].join(" + "), format!("(length \"{}\")", "a".repeat(200_000)));
    let list = format!("let one = 1 in (length {} :: []) end", vec!["one + 0"; 100_000].join(" :: 1 :: "));
    let (tests, parts) = (
        vec!["true"; 200_000].join(" && "),
        format!("letrec r = [A:r, B:1] in r{}.B end", ".A".repeat(200_000)),
    );
    for strategy in FINITE {
        assert_eq!(
            file("a.dpl", &format!("{sum};{string}"), &["--strategy", strategy]).ok(),
            "200000\n200000\n"
        );
        assert_eq!(
            file("a.repl", &format!("{sum}\n{string}\n{list}\n{tests}"), &["--strategy", strategy]).ok(),
            "200000\n200000\n199999\ntrue\n"
        );
    }
    for engine in ENGINES {
        assert_eq!(
            file("a.repl", &format!("{sum}\n{list}\n{parts}"), &["--engine", engine]).ok(),
            "200000\n199999\n1\n"
        );
    }
}

#[test]
fn nesting_works_up_to_its_limit_in_every_command() {
    let deep = [
        nested("(", "1", ")", 4_000),
        nested("let x = 1 in ", "x", " end", 2_000),
        nested("(1 * ", "1", ")", 4_900),
        nested("- ", "1", "", 4_000),
    ];
    for (text, engine) in deep.iter().flat_map(|text| ENGINES.map(|engine| (text, engine))) {
        assert_eq!(pipe(&["--engine", engine, "--lang", "dpl"], text).ok(), "1\n");
    }
    for command in [":step", ":compare", ":asm", ":trace", ":type", ":time"] {
        assert!(!pipe(&["--lang", "dpl"], format!(":set steps 3\n{command} {}", deep[2])).ok().is_empty());
    }
    for text in [
        nested("(", "1", ")", 100_000),
        nested("\\", "true", "", 100_000),
        nested("throw ", "1", "", 100_000),
        nested("~~(", "1", ")", 4_000),
    ] {
        assert_eq!(pipe(&["--lang", "dpl"], text + "\n2").fails(1, "5,000 levels").out, "2\n");
    }
    pipe(&[], "(f [A:let x = if ".repeat(40)).fails(1, "expected an expression");
}

#[test]
fn patterns_make_no_code_that_grows_exponentially() {
    let row = |index: usize| {
        format!(
            "W{} -> {index}",
            (0..40)
                .map(|column| if column == index || column == 39 - index { " true" } else { " _" })
                .collect::<String>()
        )
    };
    let arms: Vec<String> = (0..20).map(row).collect();
    let script = format!(
        "type w = W{}\n:asm fun w -> match w with {}; _ -> 0 end end",
        " bool".repeat(40),
        arms.join("; ")
    );
    let ran = pipe(&["--lang", "dpl"], script);
    assert!(ran.status == Some(0) && (100..1_000).contains(&ran.out.lines().count()), "{ran:?}");
}

#[test]
fn runaways_stop_with_a_message_and_the_definitions_live_on() {
    let runaways = [
        ("(recfun down n -> 1 + (down n) end 0)", "recursion too deep in down"),
        ("(recfun grow xs -> (grow 1 :: xs) end [])", "out of memory"),
        ("letrec a = [A:a, B:1] in a = a end", "memory limit of 32 MiB"),
    ];
    for engine in ENGINES {
        for (runaway, message) in runaways {
            assert_eq!(
                pipe(&["--engine", engine, "--max-memory", "32M"], format!("let kept = 7\n{runaway}\nkept"))
                    .fails(1, message)
                    .out,
                "7\n"
            );
        }
        for endless in [
            "(recfun spin n -> (spin n) end 0)",
            "letrec ones = 1 :: ones in ones = ones end",
            "(filter (makeints 0) fun x -> false end)",
        ] {
            assert_eq!(
                pipe(&["--engine", engine, "--timeout", "0.4"], format!("{endless}\n7"))
                    .fails(1, "time limit of 0.4 s")
                    .out,
                "7\n"
            );
        }
    }
    pipe(&["--strategy", "value"], "(recfun square n -> (square n * n) end 2)").fails(1, "2^24 bits");
}

#[test]
fn a_type_that_doubles_is_refused() {
    let doubling: String =
        (1..40).map(|index| format!("let t{index} = Pair t{0} t{0};\n", index - 1)).collect();
    file("a.dpl", &format!("let t0 = 1;\n{doubling}"), &[]).fails(1, "100,000 parts");
    let squaring: String =
        (1..9).map(|index| format!("let f{index} = fun x -> f{0} (f{0} x) end in ", index - 1)).collect();
    file("a.dpl", &format!("let f0 = fun x -> Pair x x end in {squaring} 1 {}", "end ".repeat(9)), &[])
        .fails(1, "100,000 parts");
}

#[test]
fn infinite_values_and_exceptions_print_within_bounds() {
    for value in [
        "letrec t = [L:t, R:t] in t end",
        "type t = N t t t; letrec t = N t t t in t end",
        "letrec xs = xs :: xs in xs end",
    ] {
        assert!((10_000..200_000).contains(&pipe(&[], value).ok().len()));
    }
    let report = pipe(&[], "throw [A:allints, B:1 / 0, C:(recfun spin n -> (spin n) end 0)] end\n7")
        .fails(1, "uncaught exception [A:0 :: 1 ::");
    assert!(report.err.contains("..., B:<throws>, C:...]") && report.out == "7\n", "{report:?}");
}

#[test]
fn thirty_thousand_definitions_each_with_a_new_property_work() {
    let records: String =
        (1..30_000).map(|index| format!("let r{index} = [P{index}: r{0}.P{0} + 1]\n", index - 1)).collect();
    assert_eq!(file("a.repl", &format!("let r0 = [P0:0]\n{records}r29999.P29999"), &[]).ok(), "29999\n");
    let functions: String =
        (1..30_000).map(|index| format!("let f{index} = fun x -> f{} x end;\n", index - 1)).collect();
    assert_eq!(file("a.dpl", &format!("let f0 = fun x -> x end;\n{functions}f29999 5"), &[]).ok(), "5\n");
}

#[test]
fn definitions_their_types_and_their_code_count_as_memory() {
    let squaring: String =
        (1..4).map(|index| format!("let f{index} = fun x -> f{0} (f{0} x) end\n", index - 1)).collect();
    let script = format!(
        "let f0 = fun x -> Pair x x end\n{squaring}let g = fun x -> f3 (f2 (f1 x)) end\n{}:reset\nlet h = 1\nh",
        (0..20).map(|index| format!("let h{index} = g\n")).collect::<String>()
    );
    assert_eq!(
        pipe(&["--lang", "dpl", "--max-memory", "64M"], script).fails(1, "the definitions take half").out,
        "1\n"
    );
    let string = format!("\"{}\"", "a".repeat(2_000_000));
    for (command, engine) in
        [(":asm", "fast"), (":trace", "fast"), (":step", "fast"), ("", "fast"), ("", "stepper"), ("", "vm")]
    {
        pipe(&["--max-memory", "64M", "--engine", engine], format!("{command} {string}"))
            .fails(1, "out of memory");
    }
}

#[test]
fn hidden_definitions_and_old_values_of_it_are_freed() {
    let folder = Folder::new().with("xs.repl", "let xs = (range 1 400000)\n(length xs)");
    for round in
        ["let xs = (range 1 400000)\n(length xs)\n", ":load xs.repl\n", "(range 1 400000)\n(length it)\n"]
    {
        assert!(folder.pipe(&["--max-memory", "64M"], round.repeat(12)).ok().ends_with("\n400000\n"));
    }
}

#[test]
fn a_timeout_covers_all_that_a_load_loads() {
    let folder = Folder::new().with("40.repl", "let x = 1");
    (0..40).for_each(|index| {
        folder.write(&format!("{index}.repl"), format!(":load {}.repl\n", index + 1).repeat(2))
    });
    folder.run(&["--timeout", "0.2", "0.repl"]).fails(1, "time limit of 0.2 s");
}

#[test]
fn messages_stay_short_however_long_the_source() {
    let far = pipe(&[], format!("{}nowhere{}", "1 + ".repeat(50_000), " + 1".repeat(50_000)))
        .fails(1, "<stdin>:1:200001");
    let warned = pipe(&[], format!("let f = fun x -> x end\nempty [{}]", vec!["A:f 1+1"; 1_000].join(",")));
    assert!(far.err.len() < 1_000 && far.err.contains("+ nowhere +"), "{far:?}");
    assert_eq!(warned.err.matches("warning:").count(), 21);
    assert!(pipe(&[], "a".repeat(1_000_000)).fails(1, "unknown name").err.len() < 5_000);
}

#[cfg(target_os = "linux")]
mod memory {
    use super::*;
    use std::io::{BufRead, BufReader, Write};

    /// The first line printed for `script`, and the process's peak memory in MiB by then.
    fn peak(args: &[&str], script: &str) -> (String, usize) {
        let folder = Folder::new();
        let mut child = folder.command(args).spawn().unwrap();
        let (mut stdin, mut line) = (child.stdin.take().unwrap(), String::new());
        writeln!(stdin, "{script};\n0;").unwrap();
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut line).unwrap();
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        let kilobytes = status
            .lines()
            .find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse::<usize>().ok());
        drop(stdin);
        child.wait().unwrap();
        (line.trim().to_owned(), kilobytes.unwrap() / 1024)
    }

    #[test]
    fn streams_and_cycles_run_in_constant_space() {
        let cycles = "(recfun go n -> if n = 0 then 1 else letrec r = n :: r in (go r.Second.First - 1) end end end 5000000)";
        let cases = [
            ("repl", "(sum (range 1 20000000))", "200000010000000"),
            ("repl", "(nth (makeints 0) 5000000) + (length (drop (range 1 5000000) 9))", "9999991"),
            ("dpl", "(nth 5000000 (makeints 0)) + (length (drop 9 (range 1 5000000)))", "9999991"),
            ("repl", cycles, "1"),
            ("repl", "let n = 3; (nth (makeints n) 9000000)", "9000003"),
            ("repl", include_str!("../../benches/workloads/stream.repl"), "62999979000000"),
        ];
        for (language, script, answer) in cases {
            let (line, megabytes) = peak(&["--lang", language], script);
            assert!(line == answer && megabytes < 64, "{script} gave {line} in {megabytes} MiB");
        }
    }

    #[test]
    fn code_that_grows_with_the_square_of_the_source_stays_within_the_limit() {
        let names: Vec<String> = (0..4_000).map(|index| format!("x{index}")).collect();
        let script =
            format!("fun {} -> {} end", names.join(" "), nested("[A:", &names.join("+"), "]", 4_000));
        let (line, megabytes) = peak(&["--max-memory", "64M"], &script);
        assert!(line == "0" && megabytes <= 80, "{line} in {megabytes} MiB");
    }

    #[test]
    fn the_process_stays_within_a_quarter_of_max_memory() {
        let runaways = "(recfun down n -> 1 + (down n) end 0);\n(recfun grow xs -> (grow 1 :: xs) end []);\n(recfun both xs -> 1 + (both 1 :: xs) + xs.First end [])";
        for engine in ENGINES {
            let (line, megabytes) = peak(&["--engine", engine, "--max-memory", "100M"], runaways);
            assert!(line == "0" && megabytes <= 125, "{engine} gave {line} in {megabytes} MiB");
        }
    }
}
