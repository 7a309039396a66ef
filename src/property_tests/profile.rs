//! `:profile` counts what the stepper counts for `:compare`, and evaluates nothing more.

use super::generate::Generator;
use super::{EVALUATORS, LANGUAGES, STRATEGIES, options, outcome_with_places, rounds, run, session};
use crate::runtime::GcMode;

/// The numbers on the line of a table that starts with `name`.
fn numbers(table: &str, name: &str) -> Vec<usize> {
    let row =
        table.lines().find(|line| line.starts_with(name)).unwrap_or_else(|| panic!("no {name} in\n{table}"));
    row.split_whitespace().skip(1).map_while(|word| word.replace([',', '>', '+'], "").parse().ok()).collect()
}

#[test]
fn a_profile_has_the_counts_of_compare_and_the_result_of_a_plain_run() {
    for language in LANGUAGES {
        let mut sessions = [GcMode::Normal, GcMode::Stress]
            .map(|gc_mode| session(&options(language, STRATEGIES[2], EVALUATORS[1], gc_mode)));
        let (mut calls, mut thunks, mut unused) = (0, 0, 0);
        rounds(250, |rng| {
            let session = &mut sessions[rng.usize(..2)];
            let depth = rng.usize(2..6);
            let mut generator = Generator::new(rng, language);
            let definitions = generator.definitions(2, 2);
            let program = generator.program(depth);
            assert!(run(session, &format!(":strategy need\n{definitions}")).1.is_empty());
            let comparison = run(session, &format!(":compare {program}")).0;
            if comparison.contains("does not finish within")
                || comparison.contains("too deep")
                || comparison.contains("out of memory")
            {
                return;
            }
            for strategy in STRATEGIES {
                run(session, &format!(":strategy {strategy}"));
                let profile = outcome_with_places(session, &format!(":profile {program}"));
                let context = format!("by {strategy} in\n{definitions}{program}\n{comparison}{profile}");
                let expected = numbers(&comparison, &strategy.to_string());
                let total = numbers(&profile, "total");
                assert_eq!((total[0], total[1]), (expected[0], expected[2]), "{context}");

                // The spaces keep the places of errors the same.
                let plain = outcome_with_places(session, &format!("         {program}"));
                let (value, tables) = profile.split_once("function ").unwrap();
                let error = plain.strip_prefix(value).unwrap_or_else(|| panic!("{plain} {context}"));
                assert!(tables.ends_with(&format!("\n{error}")), "{plain} {context}");
                calls += total[0];
                thunks += total[1];
                unused += total[2];
            }
        });
        assert!(calls > 500 && unused > 100 && thunks > unused + 500, "{calls}, {thunks} and {unused}");
    }
}
