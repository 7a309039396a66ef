//! `:step`, `:compare`, `:peek`, `:draw` and lessons, away from a terminal.

mod explain;

use crate::common::{Folder, ROOT, pipe, run, squeezed};

fn steps(strategy: &str, script: &str) -> Vec<String> {
    squeezed(&pipe(&["--strategy", strategy], script).ok())
}

#[test]
fn by_need_a_shared_thunk_is_shown_once_and_updated_in_place() {
    let expected = "   let x = 2 * 3 in x + x end
1  x + x   where x = 2 * 3      bind x
2  x + x   where x = 6          multiply
3  6 + x   where x = 6          look up x
4  6 + 6                        look up x
5  12                           add
";
    assert_eq!(pipe(&[], ":step let x = 2 * 3 in x + x end").ok(), expected);
}

#[test]
fn by_name_the_copies_are_evaluated_one_by_one_and_by_value_first() {
    let by_name = [
        "2 2 * 3 + x where x = 2 * 3 look up x",
        "3 6 + x where x = 2 * 3 multiply",
        "4 6 + 2 * 3 look up x",
        "5 6 + 6 multiply",
        "6 12 add",
    ];
    assert_eq!(steps("name", ":step let x = 2 * 3 in x + x end")[2..], by_name);
    assert_eq!(
        steps("value", ":step let x = 2 * 3 in x + x end")[1..],
        ["1 let x = 6 in x + x end multiply", "2 6 + 6 bind x", "3 12 add"]
    );
}

#[test]
fn named_functions_stay_folded_and_sugar_stays_as_written() {
    let script = "let same = fun x -> x end\n:step (same true) && [Second:\"a\", First:~1] = []";
    let expected = [
        "1 true && [Second:\"a\", First:~1] = [] call same",
        "2 [Second:\"a\", First:~1] = [] and",
        "3 false compare",
    ];
    assert_eq!(steps("need", script)[1..], expected);
}

#[test]
fn clashing_names_are_told_apart() {
    assert_eq!(
        steps("need", ":step let x = 1 + 1 in let x = x * 2 in x end end")[2],
        "2 x2 where x = 1 + 1 x2 = x * 2 bind x"
    );
    assert_eq!(
        steps("need", "let k = 1\nlet get = fun _ -> k end\nlet k = 2\n:step (get 0) + k")[1],
        "1 k2 + k where k = 2 k2 = 1 call get"
    );
}

#[test]
fn stepping_goes_on_into_the_fields_that_printing_would_force() {
    assert_eq!(
        steps("need", ":step [B:1 + 1, A:2 * 2]")[1..],
        ["1 [B:1 + 1, A:4] multiply", "2 [B:2, A:4] add"]
    );
    let ints = steps("name", ":set elements 2\n:step (makeints 0)");
    assert!(ints.len() < 10 && ints.last().unwrap().contains("0 :: 1 ::"), "{ints:?}");
}

#[test]
fn exceptions_are_steps_too() {
    let expected =
        ["1 try 1 + throw [DivisionByZero:true] end catch e with 0 end divide by zero", "2 0 catch"];
    assert_eq!(steps("need", ":step try 1 + 1 / 0 catch e with 0 end")[1..], expected);
    assert_eq!(
        steps("need", ":lang dpl\n:step 1 + throw 7")[1..],
        ["1 throw 7 throw", "uncaught exception 7"]
    );
}

#[test]
fn a_loop_is_shown_until_the_limit() {
    let lines = steps("need", ":step (fun x -> (x x) end fun x -> (x x) end)");
    assert_eq!(lines[200], "200 (fun x -> (x x) end fun x -> (x x) end) call");
    assert_eq!(lines[201..], ["stopped after 200 steps; `:set steps N` shows more"]);
    assert_eq!(steps("need", ":set steps 2\n:step 1 + 2 + 3").len(), 3);
    assert_eq!(steps("need", ":set steps 600\n:trace (recfun f x -> (f x) end 1)").len(), 603);
}

#[test]
fn compare_counts_the_work_afresh_under_each_strategy() {
    let expected =
        ["strategy calls operations thunks result", "value 1 3 0 18", "name 1 5 1 18", "need 1 3 1 18"];
    assert_eq!(steps("need", ":compare (fun x -> x + x + x end 2 * 3)"), expected);
    assert_eq!(
        steps("value", "let six = 2 * 3\nsix\n:compare six + six")[2..],
        ["value 0 2 0 12", "name 0 3 0 12", "need 0 2 0 12"]
    );
    assert_eq!(
        steps("need", ":compare (fun x -> 1 end 1 / 0)")[1..3],
        ["value 0 1 0 throws [DivisionByZero:true]", "name 1 0 1 1"]
    );
    let endless = steps("need", ":compare allints.First");
    assert!(endless[1].contains("does not finish") && endless[3] == "need 1 1 1 0", "{endless:?}");
}

#[test]
fn compare_marks_the_counts_of_every_run_that_was_cut_off() {
    let is_marked = |line: &String| line.split(' ').skip(1).take(3).all(|count| count.ends_with('+'));
    let out_of_time = steps("need", ":set timeout 0.2\n:compare (recfun f x -> (f x) end 1)");
    let self_dependent = steps("need", ":compare letrec x = x + 1 in x end");
    for lines in [out_of_time, self_dependent] {
        assert!(lines[1..4].iter().all(is_marked) && lines[4].starts_with("+ counted only"), "{lines:?}");
    }
    let endless = steps("need", ":compare allints.First");
    assert!(is_marked(&endless[1]) && !is_marked(&endless[3]), "{endless:?}");
}

#[test]
fn peek_shows_what_has_been_evaluated_and_forces_nothing() {
    let script = "let squares = (map allints fun x -> x * x end)\n:peek squares\n:peek squares\nsquares.Second.Second.First\n:peek squares\n\
        let p = [A:1+2, B:3*4]\np.A\n:peek p\n\
        let q = (fun n -> [A:n+1, B:n+2, C:1/0] end 1)\nq.A\ntry q.C catch e with 0 end\n:peek q\n\
        let xs = 1 :: 2 :: 3 :: []\nxs.Second.First\n:peek xs";
    for engine in ["fast", "stepper", "vm"] {
        let expected =
            "_\n_\n4\n_ :: _ :: 4 :: _\n3\n[A:3, B:_]\n2\n0\n[A:2, B:_, C:<throws>]\n2\n1 :: 2 :: _\n";
        assert_eq!(pipe(&["--engine", engine], script).ok(), expected);
        assert_eq!(
            pipe(&["--engine", engine, "--strategy", "name"], "let p = [A:1+2]\np.A\n:peek p").ok(),
            "3\n_\n"
        );
    }
}

#[test]
fn draw_shows_thunks_sharing_and_cycles() {
    let expected = "1
       p
       ▼
┌A──┬B────┬C──┐
│ ● │ →#1 │ 1 │
└─┬─┴─────┴───┘
  ▼
╭#1┄┄┄┄┄╮
┆ 2 * 3 ┆
╰┄┄┄┄┄┄┄╯
#1 is shared: 2 arrows lead to it
";
    assert_eq!(pipe(&[], "let p = let x = 2 * 3 in [A:x, B:x, C:1] end\np.C\n:draw p").ok(), expected);
    for engine in ["fast", "stepper", "vm"] {
        let drawn = pipe(&["--engine", engine], "let xs = (makeints 5)\nxs.First\n:draw xs").ok();
        assert!(drawn.contains("│ 5 │ ●─┼──▶┆ (makeints i + 1) where i = 5 ┆"), "{drawn}");
    }
    assert!(
        pipe(&[], "letrec ones = 1 :: ones\nones.First\n:draw ones")
            .ok()
            .ends_with("│ 1 │ →#1 │\n└───┴─────┘\n#1 is part of a cycle\n")
    );
}

#[test]
fn drawings_are_bounded() {
    let large = pipe(&[], "let xs = (map (range 1 100000) fun n -> [N:n, Rest:(range n n)] end)\n(sum (map xs fun r -> r.N end))\n:draw xs").ok();
    assert!(
        large.lines().count() < 300
            && large.lines().all(|line| line.chars().count() < 80)
            && large.contains("..."),
        "{large}"
    );
}

#[test]
fn every_example_passes_on_every_evaluator_and_is_a_lesson() {
    let (folder, listed) = (format!("{ROOT}/examples"), run(&["demo"]).ok());
    for engine in ["fast", "stepper", "vm"] {
        assert!(run(&["test", "--engine", engine, &folder]).ok().ends_with(" passed, 0 failed\n"));
    }
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        assert!(
            std::fs::read_to_string(&path).unwrap().contains("// expect")
                && listed.lines().any(|line| line.starts_with(name))
        );
        let played = run(&["demo", name]);
        assert!(
            played.status == Some(0) && played.out.contains("PL need> ") && !played.out.contains("// expect"),
            "{played:?}"
        );
    }
}

#[test]
fn any_file_plays_straight_through_away_from_a_terminal() {
    let folder = Folder::new()
        .with("talk.dpl", "(* One and\n   one. *)\n1 + 1; // two\n// expect: 2\n\n// Oops.\n1 / 0;\n3;");
    let ran = folder.run(&["demo", "talk.dpl"]).fails(1, "1 error that it did not expect");
    assert!(
        ran.out
            .starts_with("\nOne and one.\n\ndPL need> 1 + 1; // two\n2\n\nOops.\n\ndPL need> 1 / 0;\nerror")
    );
    assert!(ran.out.contains("uncaught exception 0") && ran.out.ends_with("\ndPL need> 3;\n3\n"));
    run(&["demo", "tuor"]).fails(2, "did you mean `tour`?");
}
