//! The course's virtual machine: the exact code of each translation rule, and the state change of each execution rule.

use crate::common::terminal::Terminal;
use crate::common::{Folder, pipe, squeezed};

const REPL: &str = ":strategy value\n:set records symbolic\n";
const INDEXED: &str = ":strategy value\n";
const DPL: &str = ":lang dpl\n:strategy value\n";
const NEED: &str = ":set records symbolic\n";

/// The instructions joined by `.`, as the notes write them.
fn whole_code(setup: &str, expr: &str) -> String {
    let listing = pipe(&[], format!("{setup}:asm {expr}")).out;
    let instruction = |(address, line): (usize, &str)| {
        let text = line.trim_start().strip_prefix(&format!("{address}  ")).unwrap();
        text.split("//").next().unwrap().trim().to_owned()
    };
    listing
        .lines()
        .take_while(|line| !line.is_empty())
        .enumerate()
        .map(instruction)
        .collect::<Vec<_>>()
        .join(".")
}

#[track_caller]
fn translates(setup: &str, expr: &str, expected: &str) {
    assert_eq!(whole_code(setup, expr).split_once(".DONE").unwrap().0, expected);
}

/// Checks that `before` is followed by `after` in the trace. A state is `pc instruction os e rs`.
#[track_caller]
fn executes(setup: &str, expr: &str, before: &str, after: &str) {
    let trace = squeezed(&pipe(&[], format!("{setup}:trace {expr}")).out);
    assert!(trace.windows(2).any(|pair| pair == [before, after]), "{}", trace.join("\n"));
}

#[test]
fn a_repl_program_ends_with_the_two_throwing_sequences_and_a_dpl_program_does_not() {
    let expected = "LDPS B.LDCI 1.LDPS A.LDCI 2.RCDS 2.LDPS A.DOT.DONE.\
        LDPS DivisionByZero.LDCB true.RCDS 1.THROW.LDPS InvalidRecordAccess.LDCB true.RCDS 1.THROW";
    assert_eq!(whole_code(REPL, "[B:1, A:2].A"), expected);
    assert_eq!(whole_code(DPL, "1 / 0"), "LDCI 1.LDCI 0.DIV.DONE");
}

#[test]
fn simpl_translates() {
    translates(REPL, "1 + 2 * 3 - 4 / 5", "LDCI 1.LDCI 2.LDCI 3.TIMES.PLUS.LDCI 4.LDCI 5.DIV.MINUS");
    translates(
        REPL,
        "1 < 2 & 3 > 4 | \\ true = false",
        "LDCI 1.LDCI 2.LESS.LDCI 3.LDCI 4.GREATER.AND.LDCB true.NOT.LDCB false.EQUAL.OR",
    );
    translates(REPL, "if true then 1 + 2 else 3 end", "LDCB true.JOFR 5.LDCI 1.LDCI 2.PLUS.GOTOR 2.LDCI 3");
    translates(REPL, "(fun x y -> x end 1 2)", "LDF x y.GOTOR 3.LD x.RTN.LDCI 1.LDCI 2.CALL 2");
    translates(REPL, "recfun f x -> (f (f x)) end", "LDRF f x.GOTOR 7.LD f.LD f.LD x.CALL 1.TAILCALL 1.RTN");
    translates(
        REPL,
        "fun f -> if f then (f 1) else 2 end end",
        "LDF f.GOTOR 9.LD f.JOFR 5.LD f.LDCI 1.TAILCALL 1.GOTOR 2.LDCI 2.RTN",
    );
    translates(REPL, "let x = 1 y = 2 in y end", "LDF x y.GOTOR 3.LD y.RTN.LDCI 1.LDCI 2.CALL 2");
    translates(REPL, "(length allints)", "LD length.LD allints.CALL 1");
}

#[test]
fn records_translate_both_ways() {
    translates(REPL, "empty []", "RCDS 0.EMPTY");
    translates(REPL, "[] hasproperty A", "RCDS 0.LDPS A.HASP");
    translates(REPL, "97 :: []", "LDPS First.LDCI 97.LDPS Second.RCDS 0.RCDS 2");
    translates(REPL, "\"a\"", "LDPS First.LDCI 97.LDPS Second.RCDS 0.RCDS 2");
    translates(
        INDEXED,
        "[B:7, A:[A:8]].A hasproperty B",
        "LDCI 0.LDCI 7.LDCI 1.LDCI 1.LDCI 8.RCD 1 0.RCD 2 1.LDCI 1.DOT.LDCI 0.HASP",
    );
    let tables = squeezed(&pipe(&[], ":strategy value\n:asm [B:1, A:2]").ok()).join("|");
    let expected = "||idp|B 0|A 1|DivisionByZero 2|InvalidRecordAccess 3||idr|{A, B} 0|{DivisionByZero} 1|{InvalidRecordAccess} 2\
        ||p n=0 n=1 n=2 n=3|m=0 1 0 -1 -1|m=1 -1 -1 0 -1|m=2 -1 -1 -1 0";
    assert!(tables.ends_with(expected), "{tables}");
}

#[test]
fn exceptions_translate() {
    translates(REPL, "throw 1 end", "LDCI 1.THROW");
    translates(REPL, "try 1 catch e with e end", "TRY e 4.LDCI 1.ENDTRY.GOTOR 2.LD e");
    translates(DPL, "try throw 1 catch e with e end", "TRY 4.LDCI 1.THROW.ENDTRY 6.LD e.ENDSC (1, 6)");
    translates(
        DPL,
        "fun f -> try f 1 catch e with f e end end",
        "LDF f.GOTOR 11.TRY 7.LD f.LDCI 1.CALL 1.ENDTRY 11.LD f.LD e.TAILCALL 1.ENDSC (1, 11).RTN",
    );
}

#[test]
fn a_repl_handler_ends_its_scope_only_where_the_notes_code_would_go_wrong() {
    let failing = "try 1 / 0 catch e with 2 end";
    for (body, scopes, result) in [
        (format!("{failing} + 1"), 0, "3"),
        (format!("e + {failing}"), 0, "12"),
        (format!("if e = 0 then e else {failing} end"), 0, "2"),
        (format!("if e > 0 then {failing} else e end"), 0, "2"),
        (format!("{failing} + (fun e -> e end 1)"), 0, "3"),
        (format!("{failing} + try throw 5 end catch e with e end"), 0, "7"),
        (format!("(fun x -> {failing} end 1) + e"), 0, "12"),
        ("try 1 catch e with throw e end end + e".to_owned(), 0, "11"),
        (format!("{failing} + e"), 1, "12"),
        (format!("{failing} + (fun x -> e end 1)"), 1, "12"),
        (format!("try throw 5 end catch e with {failing} + e end"), 1, "7"),
        ("try 1 / 0 catch e with try 1 / 0 catch x with 2 end end + e".to_owned(), 2, "12"),
        ("try 1 / 0 catch length with 2 end + (length [])".to_owned(), 1, "2"),
    ] {
        let program = format!("(fun e -> {body} end 10)");
        assert_eq!(whole_code(REPL, &program).matches("ENDSC").count(), scopes, "{program}");
        assert_eq!(
            pipe(&["--engine", "vm"], format!("{REPL}{program}")).ok(),
            format!("{result}\n"),
            "{program}"
        );
    }
}

#[test]
fn a_listing_has_the_definitions_that_the_code_reaches_and_marks_our_instructions() {
    let setup = ":lang dpl\nlet id = fun x -> x end;\nlet f = fun y -> id y end;\n";
    let expected = "f:|0 LDF y|1 GOTOR 5|2 LD id|3 LD y|4 TAILCALL 1|5 RTN|6 DONE||\
        id:|7 LDF x|8 GOTOR 4|9 LD x|10 FORCE // †|11 RTN|12 DONE||† is an instruction that the notes do not have";
    assert_eq!(squeezed(&pipe(&[], format!("{setup}:asm f")).ok()).join("|"), expected);
}

#[test]
fn a_trace_goes_on_into_what_printing_forces_and_no_further() {
    for strategy in ["name", "need"] {
        let trace = |script: &str| pipe(&["--strategy", strategy], script).ok();
        let fields = trace(":trace [B:1 + 1, A:2 * 2] :: []");
        assert!(fields.find("TIMES").unwrap() < fields.find("PLUS").unwrap(), "{fields}");
        assert!(fields.contains("<print>") && fields.ends_with("\n[A:4, B:2] :: []\n"), "{fields}");
        let cut = trace(":set elements 1\n:trace 1 + 1 :: 2 * 2 :: []");
        assert!(cut.contains("PLUS") && !cut.contains("TIMES") && cut.ends_with("2 :: ...\n"), "{cut}");
        assert!(trace(":trace 1 / 0 :: []").ends_with("uncaught exception [DivisionByZero:true]\n"));
    }
}

#[test]
fn with_sugar_lists_read_as_lists_and_properties_have_names() {
    let sugared = format!("{INDEXED}:set sugar on\n");
    executes(&sugared, "[A:8].A", "4 DOT <0 (A), (0, [A:8])> {} <>", "5 DONE <8> {} <>");
    executes(&sugared, "(1 :: []) :: 2", "9 DONE <(1 :: []) :: 2> {} <>", "(1 :: []) :: 2");
    let long =
        pipe(&[], format!("{DPL}:set sugar on\n:set steps 9999\n:trace Pair \"ab\" (range 1 20)")).ok();
    assert!(long.contains("<Pair(\"ab\", [1, 2, 3, 4, 5, 6, 7, 8, ..., 18, 19, 20])>"), "{long}");
}

#[test]
#[cfg_attr(windows, ignore = "needs a Unix terminal")]
fn at_a_terminal_each_state_replaces_the_last_and_marks_what_changed() {
    let folder = Folder::new();
    let mut terminal = Terminal::open(&folder, &["--lang", "dpl", "--strategy", "value"]);
    terminal.press(":trace let x = 2 in x + 1 end\r");
    for (keys, step, wanted) in [
        ("", 0, &["▶ 0 LDF x", "os   empty"][..]),
        ("\r\r\r\r", 4, &["▶ 2 LD x", "· 7 CALL 1", "e  * x = 2", "rs * return@8"]),
        ("\r", 5, &["▶ 3 LDCI 1", "os * 2", "e    x = 2", "rs   return@8"]),
        ("b", 4, &["▶ 2 LD x", "e  * x = 2"]),
        ("bo", 8, &["▶ 8 DONE", "os * 3"]),
    ] {
        terminal.press(keys);
        terminal.await_that(|terminal| {
            let screen = terminal.screen();
            screen.contains(&format!("step {step},")) && screen.contains("q out")
        });
        let screen = terminal.screen();
        assert!(
            screen.matches("step ").count() == 1 && wanted.iter().all(|text| screen.contains(text)),
            "{screen}"
        );
    }
    terminal.press("\r");
    terminal.await_text("\n3\ndPL value>");
}

#[test]
fn data_types_translate() {
    translates(DPL, "Cons 1 Nil", "LDCI 1.LDCS ((Nil, 1), 0).LDCS ((Cons, 2), 2)");
    translates(
        DPL,
        "match Nil with Cons a b -> a; Nil -> 0 end",
        "LDCS ((Nil, 1), 0).SWITCH 2.GOTO 6.GOTO 4.LD a.ENDSC (2, 8).LDCI 0.ENDSC (0, 8)",
    );
    translates(
        DPL,
        "match None with Some a -> a end",
        "LDCS ((None, 1), 0).SWITCH 2.GOTO 6.GOTO 4.LD a.ENDSC (1, 8).LDCI 0.THROW",
    );
}

#[test]
fn our_additions_translate() {
    translates(REPL, "~1 % 2 <= 3", "LDCI 0.LDCI 1.MINUS.LDCI 2.MOD.LDCI 3.GREATER.NOT");
    translates(REPL, "true && 1 <> 2", "LDCB true.JOFR 6.LDCI 1.LDCI 2.EQUAL.NOT.GOTOR 2.LDCB false");
    translates(
        NEED,
        "(fun x -> x end 1 + 2)",
        "LDF x.GOTOR 4.LD x.FORCE.RTN.LDT.GOTOR 5.LDCI 1.LDCI 2.PLUS.RTN.CALL 1",
    );
    translates(NEED, "letrec x = 1 in x end", "LDT.GOTOR 3.LDCI 1.RTN.LETREC x.LD x.FORCE.ENDSC (1, 8)");
    translates(
        DPL,
        "match 1 with 2 -> 3; n -> n end",
        "LDCI 1.BIND #0.LD #0.IS 2.JOFR 3.LDCI 3.ENDSC (1, 11).LD #0.BIND n.LD n.ENDSC (2, 11)",
    );
    translates(DPL, "Some", "LDF x1.GOTOR 4.LD x1.LDCS ((Some, 2), 1).RTN");
}

#[test]
fn constants_and_operators_execute() {
    executes(REPL, "7", "0 LDCI 7 <> {} <>", "1 DONE <7> {} <>");
    executes(REPL, "7", "1 DONE <7> {} <>", "7");
    executes(REPL, "\\ true", "0 LDCB true <> {} <>", "1 NOT <true> {} <>");
    executes(REPL, "\\ true", "1 NOT <true> {} <>", "2 DONE <false> {} <>");
    let on_integers = [
        ("+", "PLUS", "9"),
        ("-", "MINUS", "5"),
        ("*", "TIMES", "14"),
        ("/", "DIV", "3"),
        ("%", "MOD", "1"),
        ("<", "LESS", "false"),
        (">", "GREATER", "true"),
        ("=", "EQUAL", "false"),
    ];
    for (symbol, name, result) in on_integers {
        executes(
            REPL,
            &format!("7 {symbol} 2"),
            &format!("2 {name} <2, 7> {{}} <>"),
            &format!("3 DONE <{result}> {{}} <>"),
        );
    }
    executes(REPL, "true & false", "2 AND <false, true> {} <>", "3 DONE <false> {} <>");
    executes(REPL, "true | false", "2 OR <false, true> {} <>", "3 DONE <true> {} <>");
}

#[test]
fn jumps_and_calls_execute() {
    executes(REPL, "if true then 1 else 2 end", "1 JOFR 3 <true> {} <>", "2 LDCI 1 <> {} <>");
    executes(REPL, "if true then 1 else 2 end", "3 GOTOR 2 <1> {} <>", "5 DONE <1> {} <>");
    executes(REPL, "if false then 1 else 2 end", "1 JOFR 3 <false> {} <>", "4 LDCI 2 <> {} <>");
    let call = "9 + (fun x -> x end 1)";
    executes(REPL, call, "1 LDF x <9> {} <>", "2 GOTOR 3 <fun@3, 9> {} <>");
    executes(REPL, call, "6 CALL 1 <1, fun@3, 9> {} <>", "3 LD x <> {x=1} <return@7>");
    executes(REPL, call, "3 LD x <> {x=1} <return@7>", "4 RTN <1> {x=1} <return@7>");
    executes(REPL, call, "4 RTN <1> {x=1} <return@7>", "7 PLUS <1, 9> {} <>");
    let again = "(recfun f x -> (f 2) end 1)";
    executes(REPL, again, "7 CALL 1 <1, fun@2> {} <>", "2 LD f <> {x=1, f=fun@2} <return@8>");
    executes(
        REPL,
        again,
        "4 TAILCALL 1 <2, fun@2> {x=1, f=fun@2} <return@8>",
        "2 LD f <> {x=2, f=fun@2} <return@8>",
    );
}

#[test]
fn symbolic_records_execute() {
    executes(REPL, "[B:1, A:2].A", "0 LDPS B <> {} <>", "1 LDCI 1 <B> {} <>");
    executes(REPL, "[B:1, A:2].A", "4 RCDS 2 <2, A, 1, B> {} <>", "5 LDPS A <[A:2, B:1]> {} <>");
    executes(REPL, "[B:1, A:2].A", "6 DOT <A, [A:2, B:1]> {} <>", "7 DONE <2> {} <>");
    executes(REPL, "[].A", "2 DOT <A, []> {} <>", "8 LDPS InvalidRecordAccess <> {} <>");
    executes(REPL, "empty []", "1 EMPTY <[]> {} <>", "2 DONE <true> {} <>");
    executes(REPL, "empty [A:1]", "3 EMPTY <[A:1]> {} <>", "4 DONE <false> {} <>");
    executes(REPL, "[A:1] hasproperty A", "4 HASP <A, [A:1]> {} <>", "5 DONE <true> {} <>");
    executes(REPL, "[A:1] hasproperty B", "4 HASP <B, [A:1]> {} <>", "5 DONE <false> {} <>");
}

#[test]
fn indexed_records_execute() {
    executes(INDEXED, "[B:7, A:8].B", "4 RCD 2 0 <8, 1, 7, 0> {} <>", "5 LDCI 0 <(0, [8, 7])> {} <>");
    executes(INDEXED, "[B:7, A:8].B", "6 DOT <0, (0, [8, 7])> {} <>", "7 DONE <7> {} <>");
    executes(INDEXED, "[A:8].B", "4 DOT <1, (0, [8])> {} <>", "10 LDCI 3 <> {} <>");
    executes(INDEXED, "[A:8] hasproperty A", "4 HASP <0, (0, [8])> {} <>", "5 DONE <true> {} <>");
    executes(INDEXED, "[A:8] hasproperty B", "4 HASP <1, (0, [8])> {} <>", "5 DONE <false> {} <>");
}

#[test]
fn repl_exceptions_execute() {
    executes(REPL, "1 / 0", "2 DIV <0, 1> {} <>", "4 LDPS DivisionByZero <> {} <>");
    executes(
        REPL,
        "1 / 0",
        "7 THROW <[DivisionByZero:true]> {} <>",
        "uncaught exception [DivisionByZero:true]",
    );
    executes(REPL, "try 1 catch e with e end", "0 TRY e 4 <> {} <>", "1 LDCI 1 <> {} <catch e@4>");
    executes(REPL, "try 1 catch e with e end", "2 ENDTRY <1> {} <catch e@4>", "3 GOTOR 2 <1> {} <>");
    let caught = "9 + try (fun x -> throw x end end 5) catch e with e end";
    executes(REPL, caught, "5 THROW <5> {x=5} <return@9, catch e@11>", "5 THROW <5> {x=5} <catch e@11>");
    executes(REPL, caught, "5 THROW <5> {x=5} <catch e@11>", "11 LD e <9> {e=5} <>");
    executes(REPL, caught, "11 LD e <9> {e=5} <>", "12 PLUS <5, 9> {e=5} <>");
}

#[test]
fn dpl_data_and_exceptions_execute() {
    let matched = "match Cons 1 Nil with Nil -> 0; Cons a b -> a end";
    executes(DPL, matched, "2 LDCS ((Cons, 2), 2) <Nil, 1> {} <>", "3 SWITCH 2 <Cons(1, Nil)> {} <>");
    executes(DPL, matched, "3 SWITCH 2 <Cons(1, Nil)> {} <>", "5 GOTO 8 <> {b=Nil, a=1} <>");
    executes(DPL, matched, "5 GOTO 8 <> {b=Nil, a=1} <>", "8 LD a <> {b=Nil, a=1} <>");
    executes(DPL, matched, "9 ENDSC (2, 10) <1> {b=Nil, a=1} <>", "10 DONE <1> {} <>");
    executes(DPL, "try 1 catch e with e end", "0 TRY 3 <> {} <>", "1 LDCI 1 <> {} <catch e@3>");
    executes(DPL, "try 1 catch e with e end", "2 ENDTRY 5 <1> {} <catch e@3>", "5 DONE <1> {} <>");
    executes(DPL, "try throw 4 catch e with e end", "2 THROW <4> {} <catch e@4>", "4 LD e <> {e=4} <>");
    executes(DPL, "try 1 / 0 catch e with e end", "3 DIV <0, 1> {} <catch e@5>", "5 LD e <> {e=0} <>");
}

#[test]
fn our_additions_execute() {
    let delayed = "(fun x -> x end 1 + 2)";
    executes(NEED, delayed, "5 LDT <fun@2> {} <>", "6 GOTOR 5 <thunk@7, fun@2> {} <>");
    executes(
        NEED,
        delayed,
        "3 FORCE <thunk@7> {x=thunk@7} <return@12>",
        "7 LDCI 1 <> {} <force@3, return@12>",
    );
    executes(NEED, delayed, "10 RTN <3> {} <force@3, return@12>", "4 RTN <3> {x=3} <return@12>");
    executes(
        &format!("{NEED}:strategy name\n"),
        delayed,
        "10 RTN <3> {} <force@3, return@12>",
        "4 RTN <3> {x=thunk@7} <return@12>",
    );
    executes(NEED, "letrec x = 1 in x end", "4 LETREC x <thunk@2> {} <>", "5 LD x <> {x=thunk@2} <>");
    executes(DPL, "match 1 with 2 -> 3; n -> n end", "1 BIND #0 <1> {} <>", "2 LD #0 <> {#0=1} <>");
    executes(DPL, "match 1 with 2 -> 3; n -> n end", "3 IS 2 <1> {#0=1} <>", "4 JOFR 3 <false> {#0=1} <>");
    executes(REPL, "(fun x y -> x end 1)", "5 CALL 1 <1, fun@2> {} <>", "6 DONE <fun@2(1)> {} <>");
    executes(
        REPL,
        "(fun f -> f end fun y -> y end 2)",
        "3 RTN <fun@6> {f=fun@6} <apply(2), return@10>",
        "6 LD y <> {y=2} <return@10>",
    );
}
