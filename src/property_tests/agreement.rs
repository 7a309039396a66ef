//! Generated programs mean the same to every evaluator, and to every step that `:step` shows.

use super::generate::Generator;
use super::{EVALUATORS, LANGUAGES, STRATEGIES, options, outcome, outcome_with_places, rounds, run, session};
use crate::base::{Engine, Records};
use crate::runtime::GcMode;

#[test]
fn the_evaluators_agree() {
    for (language, strategy) in
        LANGUAGES.into_iter().flat_map(|language| STRATEGIES.map(|strategy| (language, strategy)))
    {
        let setups = EVALUATORS
            .map(|evaluator| (evaluator, GcMode::Normal))
            .into_iter()
            .chain([(EVALUATORS[1], GcMode::Stress)]);
        let mut big_step =
            session(&options(language, strategy, (Engine::BigStep, Records::Indexed), GcMode::Normal));
        let mut sessions: Vec<_> = setups
            .map(|(evaluator, gc_mode)| {
                (evaluator, session(&options(language, strategy, evaluator, gc_mode)))
            })
            .collect();
        let (mut values, mut exceptions) = (0, 0);
        rounds(250, |rng| {
            let sugar = if rng.bool() { "on" } else { "off" };
            let (depth, mut generator) = (rng.usize(2..6), Generator::new(rng, language));
            let script = format!(
                ":reset\n:set sugar {sugar}\n{}\n{}{}",
                super::generate::DECLARATION,
                generator.definitions(2, 2),
                generator.program(depth)
            );
            let outcomes: Vec<String> =
                sessions.iter_mut().map(|(_, session)| outcome_with_places(session, &script)).collect();
            for ((evaluator, _), other) in sessions.iter().zip(&outcomes) {
                assert_eq!(
                    outcomes[0], *other,
                    "the stepper and {evaluator:?} differ by {strategy} in {language} on\n{script}"
                );
            }
            // The notes' big-step rules give an exception no place.
            assert_eq!(
                outcome(&mut sessions[0].1, &script),
                outcome(&mut big_step, &script),
                "the stepper and the big-step rules differ by {strategy} in {language} on\n{script}"
            );
            assert!(
                !outcomes[0].contains("type error") && !outcomes[0].contains("expected"),
                "{}\n{script}",
                outcomes[0]
            );
            if outcomes[0].contains("uncaught") { exceptions += 1 } else { values += 1 }
        });
        assert!(values > 50 && exceptions > 20, "{values} values and {exceptions} exceptions");
    }
}

#[test]
fn every_evaluator_marks_the_operand_or_the_value_at_fault() {
    let cases = [
        ("(1 <= true)", "(1 <= true)"),
        ("(1 + true + 2)", "1 + true"),
        ("if true && (false || 7) then 1 else 2 end", "7"),
        ("\\ (true && 7)", "7"),
        ("(true && 7) && true", "7"),
        ("true && 7 && true", "7"),
        ("7 && true & true", "7 && true"),
        ("letrec a = b + 1 b = a * 2 in a end", "b + 1"),
        ("letrec a = (f 0) f = fun n -> n + a end in a end", "(f 0)"),
        ("letrec a = 1 + (fun n -> n * 2 end a - 1) in a end", "1 + (fun n -> n * 2 end a - 1)"),
    ];
    for strategy in STRATEGIES {
        for evaluator in EVALUATORS {
            let mut session = session(&options(LANGUAGES[0], strategy, evaluator, GcMode::Normal));
            for (program, marked) in cases {
                let (_, errors) = run(&mut session, program);
                assert_eq!(
                    errors[0].labels[0].span.text(),
                    marked,
                    "{program} by {strategy} on {evaluator:?}"
                );
            }
        }
    }
}

/// A line of `:step` as a program, with its `where` bindings as a `letrec`.
fn as_program(line: &str, is_first: bool) -> String {
    let line = if is_first {
        line
    } else {
        line.trim_start().split_once("  ").unwrap().1.rsplit_once("   ").unwrap().0
    };
    match line.trim().split_once("   where ") {
        Some((term, bindings)) => format!("letrec {bindings} in {term} end"),
        None => line.to_owned(),
    }
}

/// An outcome without what a step may rightly change: the names of functions, and the part of a value
/// that was printed before an exception.
pub fn essence(outcome: &str) -> String {
    let last = outcome.lines().last().unwrap_or_default();
    last.split("<fun ").map(|part| part.split_once('>').map_or(part, |(_, rest)| rest)).collect()
}

#[test]
fn every_step_reads_back_as_a_program_with_the_same_result() {
    for (language, strategy) in
        LANGUAGES.into_iter().flat_map(|language| STRATEGIES.map(|strategy| (language, strategy)))
    {
        let mut session = session(&options(language, strategy, EVALUATORS[1], GcMode::Normal));
        let (mut read, mut skipped) = (0, 0);
        rounds(60, |rng| {
            let (depth, mut generator) = (rng.usize(2..5), Generator::new(rng, language));
            let (definitions, program) = (generator.definitions(1, 2), generator.program(depth));
            if !run(&mut session, &definitions).1.is_empty() {
                return;
            }
            let (expected, steps) =
                (outcome(&mut session, &program), run(&mut session, &format!(":step {program}")).0);
            let lines = steps
                .lines()
                .take_while(|line| !line.starts_with("uncaught") && !line.starts_with("stopped"));
            for (index, line) in lines.enumerate() {
                let found = outcome(&mut session, &as_program(line, index == 0));
                // A step can be too long to show in full, or can be about to call what is no function.
                if line.contains("...")
                    || line.contains("<a huge")
                    || found.contains("but it is not a function")
                {
                    skipped += 1;
                    continue;
                }
                assert_eq!(
                    essence(&found),
                    essence(&expected),
                    "by {strategy}, step {index} of\n{definitions}{program}\nis\n{line}"
                );
                read += 1;
            }
        });
        assert!(read > 300 && skipped < read / 10, "{read} read and {skipped} skipped");
    }
}
