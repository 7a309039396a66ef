//! The scripts in `tests/language`, on every evaluator and under every strategy, with a collection
//! at every allocation.

use super::{EVALUATORS, STRATEGIES, options, scripts};
use crate::base::limits::with_deep_stack;
use crate::base::{Engine, Language, Records, Strategy};
use crate::expect::{self, Verdict};
use crate::runtime::GcMode;
use crate::session::{Options, read_script};
use crate::system::System;

fn pass_on(evaluator: (Engine, Records), gc_mode: GcMode) {
    for strategy in STRATEGIES {
        pass_with(options(Language::Repl, strategy, evaluator, gc_mode));
    }
}

/// Each script has its own language.
pub fn pass_with(options: Options) {
    let host = System::uninterrupted();
    let strategy = options.strategy.unwrap();
    let options = Options { language: None, ..options };
    let mut passed = 0;
    let mut failures = Vec::new();
    for file in scripts("tests/language") {
        let source = read_script(&*host, &file).unwrap();
        // A script that chooses its strategies runs once.
        if strategy != Strategy::Need && source.text.contains("\n:strategy") {
            continue;
        }
        let report = &mut |verdict: Verdict| {
            match verdict {
                Verdict::Passed => passed += 1,
                Verdict::Warning(_) => {}
                Verdict::Failed(case) => {
                    let error = case.error.as_ref().map(|error| error.message()).unwrap_or_default();
                    failures.push(format!("{:?} gave {}{error}", case.item, case.printed));
                }
                Verdict::Unchecked(comment) => failures.push(format!("{comment:?} was not checked")),
            }
            Ok(())
        };
        with_deep_stack(|| expect::check_file(source, &options, host.clone(), report)).unwrap();
    }
    assert!(passed > 0 && failures.is_empty(), "by {strategy}:\n{}", failures.join("\n"));
}

#[test]
fn on_the_engine() {
    pass_on(EVALUATORS[1], GcMode::Normal);
    pass_on(EVALUATORS[1], GcMode::Stress);
}

#[test]
fn on_the_stepper() {
    pass_on(EVALUATORS[0], GcMode::Stress);
}

#[test]
fn on_the_machine_with_indexed_records() {
    pass_on(EVALUATORS[2], GcMode::Stress);
}

#[test]
fn on_the_machine_with_symbolic_records() {
    pass_on(EVALUATORS[3], GcMode::Normal);
}
