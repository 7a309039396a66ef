//! The exact text of each kind of diagnostic and of each view, kept in `snapshots/`.
//!
//! After a change that is meant, run `INSTA_UPDATE=always cargo test snapshots` and review the diff.

use crate::common::Folder;

const REPL: &[&str] = &["main.repl"];
const DPL: &[&str] = &["main.dpl"];

/// Runs `script` as the file that `args` ends with, and compares all that it shows with a snapshot.
fn check(name: &str, args: &[&str], script: &str) {
    let file = args.last().unwrap();
    let ran = Folder::new().with(file, script).run(args);
    let mut transcript = format!("$ repl {}\n", args.join(" "));
    for (heading, text) in [("script", script), ("stdout", &ran.out), ("stderr", &ran.err)] {
        if !text.is_empty() {
            transcript += &format!("--- {heading}\n{}\n", text.trim_end_matches('\n'));
        }
    }
    transcript += &format!("--- exit status {}", ran.status.expect("no signal ends it"));
    insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!(name, transcript);
    });
}

/// Makes a test of each `name: arguments, script;`.
macro_rules! snapshots {
    ($($name:ident: $args:expr, $script:expr;)*) => {
        $(#[test]
        fn $name() {
            check(stringify!($name), $args, &$script);
        })*
    };
}

// One for each `DiagnosticCode`, except `Interrupted`, which no script can give.
snapshots! {
    error_syntax: REPL, "let sign = fun n ->\n  if n < 0 then -1 end\nend";
    error_unknown_name: REPL, "(lenght (1 :: []))";
    error_unknown_constructor: DPL, "Cnos 1 Nil";
    error_unknown_type: DPL, "type shape = Circle itn";
    error_unbound_type_variable: DPL, "type box = Box 'a";
    error_type_arity: DPL, "type bag = Bag list";
    error_constructor_arity: DPL, "match Nil with Cons x -> x; Nil -> 0 end";
    error_duplicate_name: REPL, "fun x x -> x end";
    error_not_a_function: REPL, "let f = fun x -> x end\n1 + f 2";
    error_wrong_language: DPL, "[A:1]";
    error_type_mismatch: DPL, "if true then 1 else Nil end";
    error_infinite_type: DPL, "fun f -> f f end";

    warning_missing_arm: DPL, "fun xs -> match xs with Nil -> 0; Cons x Nil -> x end end";
    warning_unreachable_arm: DPL, "match 1 with n -> n; 0 -> 1 end";
    warning_loose_application: REPL, "let square = fun x -> x * x end\nsquare 2 + 1";
    warning_function_as_operand: REPL, "letrec fib = fun n -> if n < 2 then n else (fib(n-1) + fib(n-2)) end end";
    warning_not_recursive: DPL, "let length = fun xs -> match xs with Nil -> 0; Cons _ r -> 1 + (length r) end end";
    warning_split_binding: REPL, "let xs = (range 1 3)\nlet done = length xs = 0";
    warning_assignment: REPL, "let x = 1\nx = x + 1";
    warning_code_in_comment: REPL, "let n = 8\nlet half = n // 2";
    warning_hidden_constructor: DPL, "type expr = Int int;\ntype ty = Int;";
    fix_of_several_lines: REPL, "def fact(n):\n    if n == 0:\n        return 1\n    return n * fact(n - 1)";
    warning_too_many_warnings: DPL, format!("match 0 with _ -> 0{} end", ";\n  1 -> 1".repeat(25));

    error_thrown: REPL, "let check = fun n -> throw [Negative:n] end end\n1 + (check (-2))";
    error_division_by_zero: DPL, "let mean = fun xs -> (sum xs) / (length xs) end;\nmean Nil";
    error_missing_property: REPL, "[Name:1, Age:2].Nmae";
    error_no_match: REPL, "match 3 with 1 -> true; 2 -> false end";
    error_compared_function: REPL, "map = map";
    error_wrong_kind: REPL, "1 + true";
    error_self_dependent: REPL, "letrec x = x + 1 in x end";

    error_timeout: &["--timeout", "0.2", "main.repl"], "(recfun spin n -> (spin n) end 0)";
    error_too_deep: &["--max-memory", "32M", "main.repl"], "let down = recfun down n -> 1 + (down n) end\n(down 0)";
    error_out_of_memory: &["--max-memory", "32M", "main.repl"], "let xs = (iterate 0 fun n -> n + 1 end)\n(length xs)";
    error_limit: REPL, "(recfun grow n -> if n = 0 then 0 else (grow n * n) end end 2)";

    error_usage: REPL, ":stpe 1 + 2";
    error_io: REPL, ":load missing.repl";
}

snapshots! {
    step_by_need: REPL, ":step (fun x -> x + x end 2 * 3)";
    step_by_name: REPL, ":strategy name\n:step (fun x -> x + x end 2 * 3)";
    step_by_value: REPL, ":strategy value\n:step (fun x -> x + x end 2 * 3)";
    step_exception: REPL, ":step try [A:1 / 0].A catch e with e hasproperty DivisionByZero end";
    step_letrec: REPL, ":step letrec ones = 1 :: ones in ones.Second.First end";
    step_equality: REPL, ":step 1 + 1 :: [] = 2 :: []";
    step_dpl_match: DPL, ":step match Cons (1 + 2) Nil with Nil -> 0; Cons x _ -> x * x end";
    step_dpl_recursion: DPL, "let fac = recfun fac n -> if n = 0 then 1 else n * (fac (n - 1)) end end;\n:step fac 1";

    compare_shared_argument: REPL, ":compare (fun x -> x + x end 2 * 3)";
    compare_unused_exception: REPL, ":compare (fun x -> 1 end 1 / 0)";
    compare_dpl: DPL, ":compare sum (take 3 (map (fun x -> x * x end) (range 1 10)))";

    profile_dpl: DPL, "let squares = fun n -> map (fun x -> x * x end) (range 1 n) end;\n:profile length (squares 20)";

    peek_stream: REPL, "let xs = (iterate 1 fun n -> n + 1 end)\n:peek xs\n(take xs 2)\n:peek xs";
    peek_record: REPL, "let r = [A:1 + 1, B:1 / 0, C:2 * 3]\nr.A\ntry r.B catch e with 0 end\n:peek r";
    peek_dpl: DPL, "let xs = map (fun x -> x * x end) (range 1 5);\nnth 1 xs;\n:peek xs";

    draw_stream: REPL, "let xs = (iterate 1 fun n -> n + 1 end)\n(take xs 2)\n:draw xs";
    draw_cycle: REPL, "letrec ones = 1 :: ones\n(take ones 2)\n:draw ones";
    draw_dpl_sharing: DPL, "let p = let xs = Cons 1 Nil in Pair xs xs end;\np;\n:draw p";
    draw_dot_stream: REPL, "let xs = (iterate 1 fun n -> n + 1 end)\n(take xs 2)\n:draw --dot xs";
    draw_dot_dpl_sharing: DPL, "let p = let xs = Cons 1 Nil in Pair xs xs end;\np;\n:draw --dot p";

    asm_by_value: REPL, ":strategy value\n:asm (fun x -> if x < 1 then 0 else x end end 2 * 3)";
    asm_by_need: REPL, ":asm try [A:1 / 0].A catch e with 0 end";
    asm_dpl: DPL, ":asm match Cons 1 Nil with Nil -> 0; Cons x _ -> x end";

    trace_by_value: REPL, ":strategy value\n:trace (fun x -> x + 1 end 2)";
    trace_by_need: REPL, ":trace (fun x -> x + x end 2 * 3)";
    trace_exception: REPL, ":trace try 1 / 0 catch e with 7 end";
    trace_dpl: DPL, ":trace match Cons 1 Nil with Nil -> 0; Cons x _ -> x end";
}

const FAC: &str = "let fac = recfun fac n -> if n = 0 then 1 else n * (fac n - 1) end end";

snapshots! {
    derive_by_value: REPL, ":strategy value\n:derive (fun x -> x + x end 2 * 3)";
    derive_by_name: REPL, ":strategy name\n:derive (fun x -> x + x end 2 * 3)";
    derive_by_need: REPL, ":derive (fun x -> x + x end 2 * 3)";
    derive_exception: REPL, ":derive try 1 + [A:1 / 0].A catch e with e hasproperty DivisionByZero end";
    derive_stream: REPL, ":derive allints.Second";
    derive_recursion: REPL, format!("{FAC}\n:derive (fac 2)");
    derive_folded: REPL, format!("{FAC}\n:derive (fac 9)\n:derive --from 18 --depth 2 (fac 9)\n:set steps 4\n:derive --depth all (fac 9)");
    derive_self_dependent: REPL, ":derive letrec x = x + 1 in x end";
    derive_sugar: DPL, ":strategy value\n:set sugar on\n:derive Pair \"hi\" [1 + 1]\n:set sugar off\n:derive Pair \"hi\" [1 + 1]";
    derive_type: DPL, ":derive --type let id = fun x -> x end in Pair (id 1) (id true) end\n:derive --type head";
    derive_type_error: DPL, ":derive --type fun x -> if x then 1 + true + 2 else 0 end end";
    derive_type_in_repl: REPL, ":derive --type 1";
    derive_no_such_judgement: REPL, ":derive --from 4 1 + 2";
    derive_tex: REPL, ":derive --tex (fun x -> x % 2 end 2 * 3)";
    derive_type_tex: DPL, ":derive --type --tex let id = fun x -> x end in id 1 end";

    desugar_repl: REPL, ":desugar let xs = \"ab\" in match xs with a :: b :: _ -> a > 0 && b > 0; [] -> false end end";
    desugar_dpl: DPL, ":desugar zipwith\n:desugar match [1, 2] with [x] -> x; [1, y] -> y; _ -> 0 end";
    desugar_polymorphic_let: DPL, ":desugar let id = fun x -> x end in let n = 1 in Pair (id n) (id true) end end";
    desugar_shadowed: REPL, "let n = 1\nlet f = fun x -> x + n end\nlet n = 2\n:desugar f";
}
