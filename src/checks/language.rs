//! The scripts in `tests/language`, on every evaluator and under every strategy, with a collection
//! at every allocation.

use super::{EVALUATORS, STRATEGIES, options};
use crate::base::limits::with_deep_stack;
use crate::base::{Engine, Language, Records, Strategy};
use crate::cli::{Status, test};
use crate::runtime::GcMode;
use crate::shell::{Console, Options};
use std::path::{Path, PathBuf};

pub fn scripts(folder: &str) -> Vec<PathBuf> {
    let mut files = Vec::new();
    test::scripts_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder), &mut files).unwrap();
    files
}

fn pass_on(evaluator: (Engine, Records), gc_mode: GcMode) {
    for strategy in STRATEGIES {
        let mut files = scripts("tests/language");
        // A script that chooses its strategies runs once.
        files.retain(|file| {
            strategy == Strategy::Need || !std::fs::read_to_string(file).unwrap().contains("\n:strategy")
        });
        let (options, console) = (
            Options { language: None, ..options(Language::Repl, strategy, evaluator, gc_mode) },
            Console::in_memory(usize::MAX),
        );
        let status = with_deep_stack(|| test::run(&files, &options, &console)).unwrap();
        assert_eq!(status, Status::Success, "by {strategy}:\n{}", console.take_output());
    }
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
