//! A run that does not end says where it was, and what filled the memory.

use crate::common::pipe;

const ENGINES: [&str; 3] = ["fast", "stepper", "vm"];

const SUM_SQUARES: &str = "let square = fun x -> x * x end
let total = recfun total n acc -> if n = 0 then acc else (total n-1 acc + (square 2)) end end
";

fn out_of_room(args: &[&str], script: &str, title: &str) -> String {
    pipe(&[&["--max-memory", "32M"], args].concat(), script).fails(1, title).err
}

/// The source above the first row of carets.
fn marked(error: &str) -> &str {
    let lines: Vec<&str> = error.lines().collect();
    let row = lines.iter().position(|line| line.contains('^')).unwrap();
    &lines[row - 1][lines[row].find('^').unwrap()..=lines[row].rfind('^').unwrap()]
}

#[test]
fn a_timeout_names_the_users_function() {
    let definitions = "let spin = recfun spin n -> (spin n) end
let ones = letrec xs = 1 :: xs in xs end
let last = fun xs -> (drop xs 1000000000000) end
let start = fun xs -> (last xs) end
let twice = fun n -> 2 * (spin n) end\n";
    let cases = [
        ("(spin 0)", "timeout in spin:"),
        ("(twice 0)", "timeout in spin, reached from twice:"),
        ("1 + (last ones)", "timeout in last:"),
        ("(start ones)", "timeout in last, reached from start:"),
        ("[A:(last ones)].A", "timeout in last:"),
        ("(drop ones 1000000000000)", "timeout in drop:"),
    ];
    for engine in ENGINES {
        for (expression, title) in cases {
            pipe(&["--engine", engine, "--timeout", "0.2"], format!("{definitions}{expression}"))
                .fails(1, title);
        }
    }
}

#[test]
fn a_lazy_accumulator_is_named_whether_the_heap_or_the_stack_runs_out() {
    for (count, title) in [(4_000_000, "out of memory in total:"), (640_000, "recursion too deep in total:")]
    {
        let error = out_of_room(&[], &format!("{SUM_SQUARES}(total {count} 0)"), title);
        assert_eq!(marked(&error), "acc + (square 2)");
        assert!(error.contains("000 thunks") && error.contains("`(seq acc (go ...))`"), "{error}");
    }
    let dpl =
        "let total = recfun total xs acc -> match xs with Nil -> acc; Cons x r -> total r (acc + x) end end;
        total (map (fun n -> n * n end) (range 1 4000000)) 0";
    let error = out_of_room(&["--lang", "dpl"], dpl, "out of memory in total:");
    assert!(marked(&error) == "(acc + x)" && error.contains("`seq acc (go ...)`"), "{error}");
}

#[test]
fn cells_are_traced_to_the_expression_that_made_those_still_in_use() {
    let script = "let from = recfun from n -> n :: (from n + 1) end
let keep = recfun keep xs kept -> if xs.First < 0 then kept else
          match 7 :: kept with more -> (keep xs.Second more) end end end
(keep (from 0) [])";
    let error = out_of_room(&[], script, "out of memory in keep:");
    assert!(
        marked(&error) == "7 :: kept" && error.contains("000 cells") && !error.contains("seq"),
        "{error}"
    );
}

#[test]
fn a_name_that_holds_the_head_of_a_list_is_named() {
    let error = out_of_room(&[], "let xs = (range 1 9000000)\n(sum xs)", "`xs` holds the head of a list");
    assert!(!error.contains("seq"), "{error}");
    out_of_room(&["--lang", "dpl"], "sum allints", "use `(makeints 0)`");
}

#[test]
fn a_deep_recursion_is_not_put_down_to_an_accumulator() {
    let error =
        out_of_room(&[], "(fold (range 1 9000000) fun x rest -> x + rest end 0)", "recursion too deep");
    assert!(error.contains("ever deeper") && !error.contains("seq"), "{error}");
}

#[test]
fn every_evaluator_names_the_function_that_ran_out_of_memory() {
    for engine in ENGINES {
        let script = "let grow = recfun grow xs -> (grow 1 :: xs) end\n(grow [])";
        out_of_room(&["--engine", engine], script, "out of memory in grow:");
    }
}
