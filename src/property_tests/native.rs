//! Native code does what the bytecode does. Here all is compiled at its first use.

use super::language::pass_with;
use super::optimiser::script;
use super::{EVALUATORS, LANGUAGES, options, outcome, outcome_with_places, rounds, session};
use crate::base::{Language, Strategy};
use crate::engine::COMPILED_FRAGMENTS;
use crate::runtime::{Effort, GcMode, NativeMode};
use crate::session::Options;

/// By name there is no native code.
const STRATEGIES: [Strategy; 2] = [Strategy::Need, Strategy::Value];

fn native(language: Language, strategy: Strategy, gc_mode: GcMode) -> Options {
    let mut options = options(language, strategy, EVALUATORS[1], gc_mode);
    options.config.native = NativeMode::AtOnce;
    options
}

#[test]
fn the_language_tests_pass() {
    for strategy in STRATEGIES {
        pass_with(native(Language::Repl, strategy, GcMode::Normal));
    }
}

#[test]
fn the_language_tests_pass_with_a_collection_at_every_allocation() {
    for strategy in STRATEGIES {
        pass_with(native(Language::Repl, strategy, GcMode::Stress));
    }
}

#[test]
fn generated_programs_agree_with_the_stepper() {
    for language in LANGUAGES {
        for strategy in STRATEGIES {
            let mut stepper = session(&options(language, strategy, EVALUATORS[0], GcMode::Normal));
            let mut engines =
                [GcMode::Normal, GcMode::Stress].map(|gc_mode| session(&native(language, strategy, gc_mode)));
            rounds(150, |rng| {
                let (definitions, program) = script(rng, language);
                let script = definitions + &program;
                let found = outcome_with_places(&mut engines[rng.usize(..2)], &script);
                assert_eq!(outcome_with_places(&mut stepper, &script), found, "by {strategy} on\n{script}");
            });
        }
    }
    assert!(COMPILED_FRAGMENTS.get() > 1_000, "{}", COMPILED_FRAGMENTS.get());
}

#[test]
fn drawings_are_as_with_bytecode() {
    for language in LANGUAGES {
        let bytecode = options(language, Strategy::Need, EVALUATORS[1], GcMode::Normal);
        let mut engines = [session(&bytecode), session(&native(language, Strategy::Need, GcMode::Normal))];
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
    let mut unoptimised = native(Language::Repl, Strategy::Need, GcMode::Normal);
    unoptimised.config.effort = Effort::Nothing;
    let mut engine = session(&unoptimised);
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
        let script = format!("let f = fun a b -> {}[] end\n(f {a} {b})\n(f (0 - {a}) {b})", results.concat());
        assert_eq!(outcome(&mut stepper, &script), outcome(&mut engine, &script), "{script}");
    });
}
