//! Checks and tests the editor's files, each time in a session of their own.

use super::host::PageHost;
use super::transcript::Transcript;
use crate::base::{Diagnostic, DiagnosticCode};
use crate::expect::{self, Case, Verdict};
use crate::render::json;
use crate::session::complete::Vocabulary;
use crate::session::{self, Event, EventSink, Frontend, OnError, Options, Session, load, read_script};
use crate::toplevel::{ItemError, Mode};
use serde_json::{Value, json};
use std::io;
use std::path::Path;
use std::rc::Rc;
use std::time::Duration;

/// For each item.
const CHECKING_TIME: Duration = Duration::from_secs(2);
const MOST_PROBLEMS: usize = 100;

struct Problems<'a> {
    file: &'a str,
    found: Vec<Value>,
}

impl EventSink for Problems<'_> {
    fn emit(&mut self, event: Event) -> io::Result<()> {
        if let Event::Diagnostic(diagnostic) = event {
            self.found.push(json::diagnostic(diagnostic, self.file));
        }
        if self.found.len() < MOST_PROBLEMS { Ok(()) } else { Err(io::ErrorKind::StorageFull.into()) }
    }
}

impl Frontend for Problems<'_> {}

/// The errors and warnings of a file, which is not run. `vocabulary` becomes that of the file.
pub fn check(host: &Rc<PageHost>, file: &str, vocabulary: &mut Vocabulary) -> Value {
    let options = Options { mode: Mode::Check, timeout: Some(CHECKING_TIME), ..super::options() };
    let mut session = Session::new(&options, host.clone());
    let mut problems = Problems { file, found: Vec::new() };
    *vocabulary = Vocabulary::default();
    let checked = read_script(&**host, Path::new(file)).map_err(ItemError::from).and_then(|source| {
        vocabulary.note_properties(&source.text);
        load::run_file(&mut session, source, None, OnError::Continue, &mut problems)
    });
    if let Err(ItemError::Error(error)) = checked {
        problems.found.push(json::diagnostic(&error, file));
    }
    vocabulary.refresh(session.top.definitions());
    problems.found.into()
}

/// What was expected beside what was found.
fn mismatch(case: &Case) -> Diagnostic {
    let mut failure = case.error.clone().unwrap_or_else(|| {
        Diagnostic::error(DiagnosticCode::Usage, "this item does not do what its comments expect")
            .at(&case.item, "")
    });
    failure.help.extend(case.expectations().map(|expectation| format!("expected: {expectation}")));
    let printed = case.printed.lines().take(case.comments.len() + 1);
    failure.help.extend(printed.map(|line| format!("found: {line}")));
    failure
}

/// Sends each failure as a diagnostic, and gives the counts.
pub fn test(host: &Rc<PageHost>, file: &str, options: &Options, columns: usize) -> Value {
    let mut transcript = Transcript::new(host.clone(), columns);
    let mut passed = 0;
    let mut failed = 0;
    let mut report = |verdict: Verdict| {
        let failure = match verdict {
            Verdict::Passed => {
                passed += 1;
                return Ok(());
            }
            Verdict::Warning(_) => return Ok(()),
            Verdict::Failed(case) => mismatch(case),
            Verdict::Unchecked(comment) => Diagnostic::error(DiagnosticCode::Usage, "this was not checked")
                .at(comment, "no item before it was run"),
        };
        failed += 1;
        transcript.emit(Event::Diagnostic(&failure))
    };
    let tested = read_script(&**host, Path::new(file))
        .map_err(ItemError::from)
        .and_then(|source| expect::check_file(source, options, host.clone(), &mut report));
    let has_finished = tested.is_ok();
    let reported = tested.or_else(|error| session::report(error, &mut transcript));
    transcript.finish(reported);
    json!({ "passed": passed, "failed": failed, "hasFinished": has_finished })
}
