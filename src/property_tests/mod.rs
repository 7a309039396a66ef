//! Properties that hold of all programs, tried on generated ones and on `tests/language`. They need
//! the crate's insides, to collect at every allocation and to interrupt at chosen points.
//!
//! `REPL_ROUNDS=100` makes them run a hundred times as long, and `REPL_SEED` starts them elsewhere.

mod agreement;
mod calculation;
mod calls;
mod derivations;
mod drawing;
mod generate;
mod language;
mod machine;
#[cfg(all(feature = "native", unix, target_arch = "x86_64"))]
mod native;
mod optimiser;
mod profile;
mod robustness;
mod slips;

use crate::base::limits::with_deep_stack;
use crate::base::{Diagnostic, DiagnosticCode, Engine, Language, Origin, Records, Source, Strategy};
use crate::render::text::capture::Capture;
use crate::runtime::{Effort, EvalConfig, GcMode};
use crate::session::{self, Options, Outcome, Script, Session};
use crate::syntax::{Layout, decode};
use crate::system::System;
use fastrand::Rng;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::path::{Path, PathBuf};
use std::time::Duration;

const STRATEGIES: [Strategy; 3] = [Strategy::Value, Strategy::Name, Strategy::Need];
const LANGUAGES: [Language; 2] = [Language::Repl, Language::Dpl];
const EVALUATORS: [(Engine, Records); 4] = [
    (Engine::Stepper, Records::Indexed),
    (Engine::Fast, Records::Indexed),
    (Engine::Vm, Records::Indexed),
    (Engine::Vm, Records::Symbolic),
];

fn options(
    language: Language,
    strategy: Strategy,
    (engine, records): (Engine, Records),
    gc_mode: GcMode,
) -> Options {
    let effort = if gc_mode == GcMode::Stress { Effort::Everything } else { Effort::Usual };
    Options {
        language: Some(language),
        strategy: Some(strategy),
        engine: Some(engine),
        timeout: Some(Duration::from_secs(20)),
        config: EvalConfig { records, gc_mode, effort, memory: 16 << 20, ..EvalConfig::default() },
        ..Options::default()
    }
}

/// A session that has the generator's type.
fn session(options: &Options) -> Session {
    let mut session = Session::new(options, System::uninterrupted());
    assert!(run(&mut session, generate::DECLARATION).1.is_empty());
    session
}

/// What a script prints, and its errors.
fn run(session: &mut Session, script: &str) -> (String, Vec<Diagnostic>) {
    let mut script = Script::new(session.reader(Source::new(Origin::Argument, script), Layout::Lines));
    let mut capture = Capture::new(usize::MAX);
    let mut errors = Vec::new();
    while let Some(outcome) = session::run_next(session, &mut script, &mut capture) {
        match outcome {
            Outcome::Types(type_errors) => errors.extend(type_errors),
            Outcome::Declaration(_, result) | Outcome::Item(_, result) => {
                errors.extend(result.err().map(|error| error.into_diagnostic()))
            }
        }
    }
    (capture.take_text(), errors)
}

/// Evaluators differ only in which limit ends a runaway, and where.
fn is_memory_limit(error: &Diagnostic) -> bool {
    matches!(error.code, DiagnosticCode::TooDeep | DiagnosticCode::OutOfMemory)
}

/// What a script prints, and the titles of its errors.
fn outcome(session: &mut Session, script: &str) -> String {
    outcome_with(session, script, |error| error.title.clone())
}

/// The same, with the kind of each error and the exact place that it marks.
fn outcome_with_places(session: &mut Session, script: &str) -> String {
    outcome_with(session, script, |error| {
        let place = &error.labels[0].span;
        format!("{} ({:?}) at {place:?} {:?}: {}", error.title, error.code, place.range(), place.text())
    })
}

fn outcome_with(session: &mut Session, script: &str, describe: impl Fn(&Diagnostic) -> String) -> String {
    let (printed, errors) = run(session, script);
    let errors = errors.iter().map(|error| {
        if is_memory_limit(error) { "past the memory limit".to_owned() } else { describe(error) }
    });
    printed + &errors.collect::<Vec<_>>().join("\n")
}

/// The scripts in a folder of the repository, and below it.
fn scripts(folder: &str) -> Vec<PathBuf> {
    let mut pending = vec![Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)];
    let mut files = Vec::new();
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if decode::is_script_name(&path) {
            files.push(path);
        }
    }
    files.sort();
    files
}

/// Calls `round` with a generator for each of about `count` seeds.
fn rounds(count: u64, mut round: impl FnMut(&mut Rng)) {
    let variable =
        |name, default| std::env::var(name).map_or(default, |text| text.parse().expect("a number"));
    let first = variable("REPL_SEED", 0);
    with_deep_stack(|| {
        for seed in first..first + count * variable("REPL_ROUNDS", 1) {
            if let Err(cause) = catch_unwind(AssertUnwindSafe(|| round(&mut Rng::with_seed(seed)))) {
                eprintln!("REPL_SEED={seed} starts with the case that failed");
                resume_unwind(cause);
            }
        }
    });
}
