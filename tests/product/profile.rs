//! `:profile`. The property tests compare its totals with `:compare`'s.

use crate::common::terminal::Terminal;
use crate::common::{Folder, pipe, squeezed};

const LEAK: &str = "let total = recfun total n acc -> if n = 0 then acc else (total n-1 acc + n) end end\n";

fn row(output: &str, start: &str) -> String {
    squeezed(output).into_iter().find(|line| line.starts_with(start)).unwrap_or_else(|| panic!("{output}"))
}

#[test]
fn a_thunk_is_used_once_however_often_it_is_evaluated() {
    let script =
        "let pick = fun a b -> a + a end\nlet main = fun n -> (pick n + 1 n + 2) end\n:profile (main 1)";
    for (strategy, counts) in
        [("need", "main 1 2 1 32"), ("name", "main 1 2 1 32"), ("value", "main 1 0 0 0")]
    {
        let output = pipe(&["--strategy", strategy], script).ok();
        assert!(output.starts_with("4\n"), "{output}");
        assert_eq!(row(&output, "main"), format!("{counts} bytes"));
        assert_eq!(row(&output, "pick"), "pick 1 0 0 0 bytes");
    }
}

#[test]
fn the_rest_of_a_list_is_one_thunk_until_it_is_needed() {
    let output = pipe(&[], ":profile (1 + 1 :: 2 + 2 :: 3 + 3 :: []).First").ok();
    assert!(row(&output, "total").starts_with("total 0 2 1 "), "{output}");
    let long = format!(":profile (length {} :: [])", vec!["1 + 1"; 20_000].join(" :: "));
    assert!(row(&pipe(&[], long).ok(), "(the").starts_with("(the expression) 0 40,000 20,000 "));
}

#[test]
fn big_integers_count_as_allocated() {
    let output = pipe(&["--strategy", "value"], ":profile (fun n -> n * n end 1099511627776)").ok();
    assert_eq!(row(&output, "fun n"), "fun n 1 0 0 24 bytes");
}

#[test]
fn the_peak_names_what_was_alive() {
    let output = pipe(&[], format!("{LEAK}:profile (total 100000 0) * 0")).ok();
    assert!(output.contains("peak of live memory: ") && output.contains(" stack "), "{output}");
    let unused = pipe(&[], "let keep = recfun keep n xs -> if n = 0 then 0 else (keep n-1 n :: xs) end end\n:profile (keep 100000 [])").ok();
    assert!(row(&unused, "100%").ends_with("thunks n :: xs in keep"), "{unused}");
    let build =
        ":profile (recfun build n xs -> if n = 0 then xs.First else (build n-1 n :: xs) end end 9000 [])";
    let cells = pipe(&["--strategy", "value"], build).ok();
    assert!(row(&cells, "100%").ends_with("cells n :: xs in build"), "{cells}");
}

#[test]
fn the_counts_so_far_are_shown_after_an_exception_or_a_limit() {
    let thrown = pipe(&[], format!("{LEAK}:profile (total 5 0) / 0")).fails(1, "DivisionByZero");
    assert!(row(&thrown.out, "total").starts_with("total 6 10 0 "), "{thrown:?}");
    let full = pipe(&["--max-memory", "64M"], format!("{LEAK}:profile (total 9000000 0)"))
        .fails(1, "out of memory in total");
    assert!(full.out.contains("acc + n"), "{full:?}");
    let late =
        pipe(&["--timeout", "0.2"], ":profile (recfun spin n -> (spin n) end 0)").fails(1, "timeout in spin");
    assert!(row(&late.out, "spin").contains(','), "{late:?}");
}

#[test]
#[cfg_attr(windows, ignore = "needs a Unix terminal")]
fn ctrl_c_shows_the_counts_on_one_screen() {
    let functions: String = (1..30).map(|n| format!("let f{n} = fun x -> (f{} x) end\n", n - 1)).collect();
    let folder = Folder::new().with("many.repl", format!("let f0 = recfun f0 x -> (f0 x) end\n{functions}"));
    let mut terminal = Terminal::open(&folder, &[]);
    terminal.enter(":load many.repl");
    terminal.press(":profile (f29 0)\r");
    terminal.await_text("Ctrl-C stops");
    terminal.press("\x03");
    terminal.await_text("interrupted in f0");
    let screen = terminal.screen();
    assert!(screen.contains(":profile (f29 0)") && screen.contains("many.repl:1\n"), "{screen}");
    assert!(row(&screen, "20 others").starts_with("20 others 20 0 0"), "{screen}");
}

#[test]
fn it_leaves_the_definitions_unevaluated_and_p_is_still_peek() {
    assert!(pipe(&[], "let xs = (range 1 3)\n:pr xs\n:p xs").ok().ends_with("\n_\n"));
}
