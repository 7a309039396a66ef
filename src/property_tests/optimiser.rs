//! The optimiser changes nothing that a user can see, and does what it is there for.

use super::generate::{DECLARATION, Generator};
use super::{EVALUATORS, LANGUAGES, options, outcome_with, outcome_with_places, rounds, run, session};
use crate::base::limits::with_deep_stack;
use crate::base::{Language, Strategy};
use crate::engine::{Log, REWRITES, Rewrite};
use crate::runtime::{Effort, GcMode};
use crate::session::Session;
use fastrand::Rng;
use strum::VariantArray;

fn engine(language: Language, strategy: Strategy, effort: Effort, gc_mode: GcMode) -> Session {
    let mut options = options(language, strategy, EVALUATORS[1], gc_mode);
    options.config.effort = effort;
    session(&options)
}

/// Definitions, and an expression that may use them.
pub fn script(rng: &mut Rng, language: Language) -> (String, String) {
    let sugar = if rng.bool() { "on" } else { "off" };
    let depth = rng.usize(2..6);
    let mut generator = Generator::new(rng, language);
    generator.is_higher_order = true;
    let definitions = generator.function_definitions(2, 3) + &generator.definitions(1, 3);
    (format!(":reset\n:set sugar {sugar}\n{DECLARATION}\n{definitions}"), generator.program(depth))
}

/// A round is 1,000 programs.
#[test]
fn optimised_programs_agree_with_the_stepper() {
    for language in LANGUAGES {
        for (strategy, count) in [(Strategy::Need, 400), (Strategy::Value, 100)] {
            let mut stepper = session(&options(language, strategy, EVALUATORS[0], GcMode::Normal));
            let mut engines = [
                engine(language, strategy, Effort::Usual, GcMode::Normal),
                engine(language, strategy, Effort::Everything, GcMode::Normal),
                engine(language, strategy, Effort::Everything, GcMode::Stress),
            ];
            let mut exceptions = 0;
            rounds(count, |rng| {
                let (definitions, program) = script(rng, language);
                let script = definitions + &program;
                let expected = outcome_with_places(&mut stepper, &script);
                assert!(
                    !expected.contains("type error") && !expected.contains("expected"),
                    "{expected}\n{script}"
                );
                exceptions += u64::from(expected.contains("uncaught"));
                let chosen = rng.usize(..engines.len());
                let found = outcome_with_places(&mut engines[chosen], &script);
                assert_eq!(
                    expected, found,
                    "engine {chosen} differs by {strategy} in {language} on\n{script}"
                );
            });
            assert!(exceptions > count / 20, "only {exceptions} programs threw");
        }
    }
    let counts = REWRITES.take();
    for rewrite in Rewrite::VARIANTS {
        assert!(counts.get(rewrite).is_some_and(|count| *count >= 10), "{rewrite:?} is rare: {counts:?}");
    }
}

#[test]
fn drawings_and_the_labels_of_errors_are_as_without_the_optimiser() {
    for language in LANGUAGES {
        let mut engines = [Effort::Nothing, Effort::Everything]
            .map(|effort| engine(language, Strategy::Need, effort, GcMode::Normal));
        let mut with_variables = 0;
        rounds(150, |rng| {
            let (definitions, program) = script(rng, language);
            let script = format!(
                "{definitions}let result = {program}\nmatch result with _ -> 0 end\nmatch top0 with _ -> 0 end\n:draw result top0\nresult"
            );
            let [plain, optimised] = engines.each_mut().map(|engine| {
                outcome_with(engine, &script, |error| {
                    let places: Vec<_> = error.labels.iter().map(|label| label.span.range()).collect();
                    format!("{} at {places:?}", error.title)
                })
            });
            assert!(plain == optimised, "{script}\ngives\n{plain}\nbut optimised\n{optimised}");
            with_variables += usize::from(plain.contains("where"));
        });
        assert!(with_variables > 5, "only {with_variables} drawings had variables");
    }
}

fn compiled(language: Language, script: &str) -> Log {
    let mut session = engine(language, Strategy::Need, Effort::Usual, GcMode::Normal);
    with_deep_stack(|| Log::of(|| assert!(run(&mut session, script).1.is_empty())))
}

#[test]
fn a_search_built_from_fold_becomes_a_loop_that_allocates_nothing() {
    let log = compiled(
        Language::Repl,
        "let fold = recfun fold xs f start -> if empty xs then start else (f xs.First (fold xs.Second f start)) end end
let any = fun xs p -> (fold xs fun x rest -> (p x) || rest end false) end
let member = fun x xs -> (any xs fun y -> x = y end) end
(member 98 \"abc\")",
    );
    assert!(!log.bytecode.contains("Closure"), "{}", log.bytecode);
    insta::assert_snapshot!("member", format!("{}\n{}", log.intermediate, log.bytecode));
}

#[test]
fn the_head_of_a_mapped_list_holds_the_element_and_not_the_list() {
    let log = compiled(
        Language::Repl,
        "let map = recfun map xs f -> if empty xs then [] else (f xs.First) :: (map xs.Second f) end end
(map \"ab\" abs)",
    );
    insta::assert_snapshot!("map", log.intermediate);
}

#[test]
fn code_that_doubles_with_each_definition_stays_small() {
    let doubling: String =
        (1..60).map(|n| format!("let f{n} = fun g x -> (f{0} g (f{0} g x)) end\n", n - 1)).collect();
    let log = compiled(Language::Repl, &format!("let f0 = fun g x -> (g x) end\n{doubling}empty (f59 abs)"));
    assert!(log.bytecode.lines().count() < 12_000, "{} lines", log.bytecode.lines().count());
}

#[test]
fn an_inlined_value_that_a_match_gives_is_still_bound_after_the_match() {
    let script = "let f = fun xs ->
  let n = (length xs) in match 1 with _ -> n; 2 -> 0 end + (fold xs fun x rest -> n + rest end 0) end
end
(f \"ab\")
let n = (length \"a\") in match 1 with _ -> n; 2 -> n end + let g = fun a -> n end in (g 0) end end";
    for effort in [Effort::Usual, Effort::Everything] {
        let mut session = engine(Language::Repl, Strategy::Need, effort, GcMode::Normal);
        let printed = with_deep_stack(|| outcome_with_places(&mut session, script));
        assert!(printed.ends_with("6\n2\n"), "{printed}");
    }
}

/// Not a check but a tool: `REPL_LIST=FILE cargo test --lib listing -- --ignored --nocapture`.
#[test]
#[ignore = "prints the code of the script that REPL_LIST names"]
fn listing() {
    let path = std::env::var("REPL_LIST").expect("REPL_LIST names a script");
    let language = if path.ends_with(".dpl") { Language::Dpl } else { Language::Repl };
    let log = compiled(language, &std::fs::read_to_string(path).unwrap());
    println!("{}\n{}", log.intermediate, log.bytecode);
}
