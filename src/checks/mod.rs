//! The tests that need the crate's insides: a collection at every allocation, interrupts at chosen
//! points, and seeded property tests. `REPL_ROUNDS=100` makes the property tests run a hundred times
//! as long, and `REPL_SEED` starts them elsewhere.

mod agreement;
mod generate;
mod language;
mod robustness;

use crate::base::limits::with_deep_stack;
use crate::base::{Diagnostic, Engine, Language, Origin, Records, Source, Strategy};
use crate::runtime::GcMode;
use crate::shell::{Console, InputSource, Options, Session};
use crate::syntax::Layout;
use fastrand::Rng;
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
    let (language, strategy, engine) = (Some(language), Some(strategy), Some(engine));
    Options {
        language,
        strategy,
        engine,
        records,
        gc_mode,
        memory: 16 << 20,
        timeout: Some(Duration::from_secs(20)),
        ..Options::default()
    }
}

/// A session that has the generator's type.
fn session(options: &Options) -> Session {
    let mut session = Session::new(options, Console::in_memory(usize::MAX));
    assert!(run(&mut session, generate::DECLARATION).1.is_empty());
    session
}

/// What a script prints, and its errors.
fn run(session: &mut Session, script: &str) -> (String, Vec<Diagnostic>) {
    let (mut reader, mut errors) =
        (session.reader(Source::new(Origin::Argument, script), Layout::Lines), Vec::new());
    loop {
        let entry = reader.next(session.top.language());
        errors.extend(session.settle_before(entry.as_ref()));
        let Some(entry) = entry else { return (session.console.take_output(), errors) };
        errors.extend(
            session.run_entry(entry, InputSource::Script).err().map(|failure| failure.into_diagnostic()),
        );
    }
}

/// What a script prints and the titles of its errors. Evaluators differ only in which limit ends a runaway.
fn outcome(session: &mut Session, script: &str) -> String {
    let (printed, errors) = run(session, script);
    let titles = errors.iter().map(|error| {
        if error.title.contains("memory limit") { "past the memory limit" } else { &error.title }
    });
    printed + &titles.collect::<Vec<_>>().join("\n")
}

/// Calls `round` with a generator for each of about `count` seeds.
fn rounds(count: u64, mut round: impl FnMut(&mut Rng)) {
    let variable =
        |name, default| std::env::var(name).map_or(default, |text| text.parse().expect("a number"));
    let first = variable("REPL_SEED", 0);
    with_deep_stack(|| {
        (first..first + count * variable("REPL_ROUNDS", 1)).for_each(|seed| round(&mut Rng::with_seed(seed)))
    });
}
