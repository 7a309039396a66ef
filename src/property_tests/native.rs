//! Native code does what the bytecode does. Here all is compiled at one of its first uses.

use super::language::pass_with;
use super::optimiser::script;
use super::{EVALUATORS, LANGUAGES, options, outcome, outcome_with_places, rounds, session};
use crate::base::{Language, Strategy};
use crate::engine::COMPILED;
use crate::runtime::{Effort, GcMode, NativeMode};
use crate::session::{Options, Session};
use fastrand::Rng;

/// By name there is no native code.
const STRATEGIES: [Strategy; 2] = [Strategy::Need, Strategy::Value];

/// With no use in the bytecode a fragment has no feedback, and assumes nothing. With one it assumes much, often wrongly.
const MODES: [NativeMode; 2] = [NativeMode::AfterUses(0), NativeMode::AfterUses(1)];

fn native(language: Language, strategy: Strategy, gc_mode: GcMode, mode: NativeMode) -> Options {
    let mut options = options(language, strategy, EVALUATORS[1], gc_mode);
    options.config.native = mode;
    options
}

/// So that no work is done before the native code sees it.
fn unoptimised(gc_mode: GcMode) -> Session {
    unoptimised_in(gc_mode, MODES[0])
}

fn unoptimised_in(gc_mode: GcMode, mode: NativeMode) -> Session {
    let mut options = native(Language::Repl, Strategy::Need, gc_mode, mode);
    options.config.effort = Effort::Nothing;
    session(&options)
}

#[test]
fn the_language_tests_pass() {
    for strategy in STRATEGIES {
        for mode in MODES {
            pass_with(native(Language::Repl, strategy, GcMode::Normal, mode));
        }
    }
}

#[test]
fn the_language_tests_pass_with_a_collection_at_every_allocation() {
    for strategy in STRATEGIES {
        for mode in MODES {
            pass_with(native(Language::Repl, strategy, GcMode::Stress, mode));
        }
    }
}

#[test]
fn generated_programs_agree_with_the_stepper() {
    for language in LANGUAGES {
        for strategy in STRATEGIES {
            let mut stepper = session(&options(language, strategy, EVALUATORS[0], GcMode::Normal));
            let mut engines = [GcMode::Normal, GcMode::Stress]
                .map(|gc_mode| MODES.map(|mode| session(&native(language, strategy, gc_mode, mode))));
            rounds(150, |rng| {
                let (definitions, program) = script(rng, language);
                let script = definitions + &program;
                let found = outcome_with_places(&mut engines[rng.usize(..2)][rng.usize(..2)], &script);
                assert_eq!(outcome_with_places(&mut stepper, &script), found, "by {strategy} on\n{script}");
            });
        }
    }
    let counts = COMPILED.take();
    assert!(counts.fragments > 1_000 && counts.frameless > counts.fragments / 10 * 9, "{counts:?}");
}

/// Functions of an integer, which reach their answers in different ways.
const STAGES: [&str; 12] = [
    "fun n -> n + 1 end",
    "(fun a b -> a * b end 3)",
    "(fun a b c -> if a < c then b else c % 7 end end 5 (2 + 2))",
    "fun n -> n * 9999999999 end",
    "fun n -> 12 / (n % 5) end",
    "fun n -> try 12 / (n % 3) catch e with 0 - 1 end end",
    "fun n -> (sum (map (range 0 (n % 4)) abs)) end",
    "fun n -> (nth (iterate n fun m -> m / 2 end) 2) end",
    "fun n -> (if n % 2 = 0 then [A:n, B:1 / 0] else [B:0, A:n - 1, C:0] end).A end",
    "fun n -> if n :: [] = 3 :: [] then 0 else n end end",
    "recfun down n -> if n % 4 = 0 then n else (down (n / 2)) end end",
    "fun n -> if n = 9 then [] else 7 end end",
];

/// A stream that passes through some of the stages.
fn stream(rng: &mut Rng, depth: usize) -> String {
    if depth == 0 {
        let sources = ["(range 0 20)", "allints", "(1 :: 2 :: 3 :: 4 :: 5 :: 6 :: [])", r#""abcdefgh""#];
        return sources[rng.usize(..sources.len())].to_owned();
    }
    let (inner, stage) = (stream(rng, depth - 1), format!("stage{}", rng.usize(..STAGES.len())));
    match rng.u8(..5) {
        0 => format!("(filter (take {inner} 12) fun n -> ({stage} n) <> 2 end)"),
        1 => format!("(append (take {inner} {}) {})", rng.u8(..8), stream(rng, depth - 1)),
        2 => format!("(fold {inner} fun n rest -> ({stage} n) :: rest end [])"),
        _ => format!("(map {inner} {stage})"),
    }
}

/// The prelude's code is compiled for one stream, and then meets others.
#[test]
fn inlined_code_agrees_with_the_stepper_when_its_guesses_fail() {
    let stages = STAGES.iter().enumerate().map(|(index, stage)| format!("let stage{index} = {stage}\n"));
    let stages: String = stages.collect();
    let mut stepper = session(&options(Language::Repl, Strategy::Need, EVALUATORS[0], GcMode::Normal));
    rounds(40, |rng| {
        let gc_mode = [GcMode::Normal, GcMode::Stress][rng.usize(..2)];
        let mut options =
            native(Language::Repl, Strategy::Need, gc_mode, NativeMode::AfterUses(rng.u8(1..6)));
        options.config.effort = [Effort::Nothing, Effort::Usual][rng.usize(..2)];
        let mut engine = session(&options);
        for session in [&mut stepper, &mut engine] {
            outcome(session, &format!(":reset\n:set sugar on\n{stages}"));
        }
        for _ in 0..6 {
            let depth = rng.usize(1..5);
            let script = format!("let xs = {}\n(sum (take xs 12))", stream(rng, depth));
            for script in [&script, ":peek xs"] {
                let found = outcome_with_places(&mut engine, script);
                assert_eq!(outcome_with_places(&mut stepper, script), found, "{script}");
            }
        }
    });
    let counts = COMPILED.take();
    assert!(counts.inlined > 1_000, "{counts:?}");
}

/// The bytes of native code that a function of `width` parts gets when it is called a few times.
fn code_bytes(width: usize, definition: fn(&[String]) -> String) -> usize {
    let names: Vec<String> = (0..width).map(|index| format!("x{index}")).collect();
    let mut engine = unoptimised_in(GcMode::Normal, NativeMode::AfterUses(3));
    COMPILED.take();
    let script = format!("let f = {}\n(sum (map (range 1 8) f))", definition(&names));
    assert_eq!(outcome(&mut engine, &script).lines().last(), Some(&*(36 * width).to_string()));
    COMPILED.take().bytes
}

#[test]
fn wide_functions_get_little_code() {
    let many_forces = |names: &[String]| {
        let fields: Vec<String> = names.iter().map(|name| format!("P{name}:(abs n)")).collect();
        let selections: Vec<String> = names.iter().map(|name| format!("r.P{name}")).collect();
        format!("fun n -> (fun r -> {} end [{}]) end", selections.join(" + "), fields.join(", "))
    };
    // If each force got all the code after it, there would be nearly 5,000 bytes for each.
    let bytes = code_bytes(80, many_forces);
    assert!(bytes < 80 * 3_000, "{bytes} bytes");

    let many_held = |names: &[String]| {
        format!("(fun {} n -> {} * n end {})", names.join(" "), names.len(), "0 ".repeat(names.len()))
    };
    let [short, long] = [100, 1_000].map(|width| code_bytes(width, many_held));
    assert!(long <= short, "{short} bytes became {long}");
}

#[test]
fn drawings_are_as_with_bytecode() {
    for language in LANGUAGES {
        let bytecode = options(language, Strategy::Need, EVALUATORS[1], GcMode::Normal);
        let mut engines =
            [session(&bytecode), session(&native(language, Strategy::Need, GcMode::Normal, MODES[1]))];
        rounds(100, |rng| {
            let (definitions, program) = script(rng, language);
            let script = format!(
                "{definitions}let result = {program}\nmatch result with _ -> 0 end\n:draw result top0"
            );
            let [bytecode, native] = engines.each_mut().map(|engine| outcome(engine, &script));
            assert_eq!(bytecode, native, "{script}");
        });
    }
}

#[test]
fn arithmetic_is_exact_at_the_edges_of_a_word() {
    let mut stepper = session(&options(Language::Repl, Strategy::Need, EVALUATORS[0], GcMode::Normal));
    let mut engines = MODES.map(|mode| unoptimised_in(GcMode::Normal, mode));
    rounds(150, |rng| {
        let mut edge = || {
            let magnitude = [1 << rng.u32(..63), 1 << 62, 0, rng.i64(0..) >> rng.u32(1..64)][rng.usize(..4)];
            (magnitude + rng.i64(-1..=1)).abs()
        };
        let (a, b) = (edge(), edge());
        let results = ["+", "-", "*", "/", "%", "<", ">=", "="].map(|operator| {
            let with = |right: &str| format!("try a {operator} {right} catch e with e end :: ");
            with("b") + &with("(0 - b)") + &with(&b.to_string())
        });
        // The first call decides whether the code expects big integers.
        let mut calls =
            [format!("(f {a} {b})"), format!("(f (0 - {a}) {b})"), format!("(f ({a} * {a}) {b})")];
        rng.shuffle(&mut calls);
        let calls = calls.join(" :: ");
        let script =
            format!("let f = fun a b -> {}[] end\n{calls} :: {calls} :: (f true 1) :: []", results.concat());
        assert_eq!(
            outcome(&mut stepper, &script),
            outcome(&mut engines[rng.usize(..2)], &script),
            "{script}"
        );
    });
}

/// The names in runs of random lengths.
fn in_groups(rng: &mut Rng, mut names: &[String]) -> Vec<String> {
    let mut groups = Vec::new();
    while !names.is_empty() {
        let (group, rest) = names.split_at(rng.usize(1..=names.len().min(6)));
        groups.push(group.join(" "));
        names = rest;
    }
    groups
}

#[test]
fn arguments_reach_their_parameters_however_the_two_are_grouped() {
    let mut stepper = session(&options(Language::Repl, Strategy::Need, EVALUATORS[0], GcMode::Normal));
    let mut engines = [GcMode::Normal, GcMode::Stress].map(unoptimised);
    rounds(200, |rng| {
        let params: Vec<String> = (0..rng.usize(1..9)).map(|index| format!("x{index}")).collect();
        let list = params.join(" :: ") + " :: []";
        let function =
            in_groups(rng, &params).iter().rfold(list, |body, group| format!("fun {group} -> {body} end"));
        // One too many is an error, which must mark its own call.
        let args: Vec<String> = (0..params.len() + rng.usize(..2)).map(|index| index.to_string()).collect();
        let call =
            in_groups(rng, &args).iter().fold("f".to_owned(), |callee, group| format!("({callee} {group})"));
        let script = format!("(fun f -> {call} end {function})");
        let found = outcome_with_places(&mut engines[rng.usize(..2)], &script);
        assert_eq!(outcome_with_places(&mut stepper, &script), found, "{script}");
    });
}

/// Two structures that are mostly alike. Some parts are delayed, and some throw.
fn similar_values(rng: &mut Rng, depth: usize) -> [String; 2] {
    const LEAVES: [&str; 12] = [
        "0",
        "97",
        "(96 + 1)",
        "\"a\".First",
        "\"ab\"",
        "true",
        "[]",
        "Dot",
        "(1 / 0)",
        "abs",
        "(9999999999 * 9999999999)",
        "[A:0]",
    ];
    const FORMS: [&str; 6] =
        ["(# :: #)", "[A:#]", "[A:#, B:#, C:#]", "(Both # #)", "(Line #)", "(fun x -> x end #)"];
    if depth == 0 || rng.u8(..4) == 0 {
        let leaf = LEAVES[rng.usize(..LEAVES.len())];
        return [leaf, if rng.u8(..5) == 0 { LEAVES[rng.usize(..LEAVES.len())] } else { leaf }]
            .map(str::to_owned);
    }
    let mut pieces = FORMS[rng.usize(..FORMS.len())].split('#');
    let start = pieces.next().unwrap();
    pieces.fold([start, start].map(str::to_owned), |[a, b], piece| {
        let [left, right] = similar_values(rng, depth - 1);
        [a + &left + piece, b + &right + piece]
    })
}

#[test]
fn equality_forces_what_the_rules_force() {
    let mut stepper = session(&options(Language::Repl, Strategy::Need, EVALUATORS[0], GcMode::Normal));
    let mut engines = [GcMode::Normal, GcMode::Stress].map(unoptimised);
    let mut equal = 0;
    rounds(300, |rng| {
        let [a, b] = similar_values(rng, 3);
        let sugar = if rng.bool() { "on" } else { "off" };
        let script =
            format!(":reset\n:set sugar {sugar}\nlet a = {a}\nlet b = {b}\na = b\n:peek a\n:peek b\nb <> a");
        let found = outcome_with_places(&mut engines[rng.usize(..2)], &script);
        assert_eq!(outcome_with_places(&mut stepper, &script), found, "{script}");
        equal += usize::from(found.lines().any(|line| line == "true") && found.ends_with("false\n"));
    });
    assert!(equal > 30, "only {equal} pairs were equal");
}

#[test]
fn a_character_is_still_text_after_it_is_used_as_a_number() {
    let script = r#":set sugar on
let f = fun c -> let d = c in [Code:c + 0, Same:if c = 97 && c < d + 1 then c :: d :: [] else [] end] end end
(f "a".First)"#;
    assert!(outcome(&mut unoptimised(GcMode::Normal), script).ends_with("[Code:97, Same:\"aa\"]\n"));
}
