//! Runs files: in the language of their names, without cycles, and in place of what they defined the
//! last time. In a script, a `:load` that fails is rolled back; `typed_load` is the one that goes on.

use super::event::Event;
use super::frontend::Frontend;
use super::host::read_script;
use super::loaded::{Loader, RunSettings, SettingsChange};
use super::run::{self, OnError, Tally};
use super::script::Script;
use super::state::Session;
use crate::base::{Diagnostic, DiagnosticCode, Language, Origin, Source};
use crate::runtime::Cancellation;
use crate::syntax::{Layout, Reader, decode};
use crate::toplevel::{ItemError, Mode};
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// How deep loads may nest.
const LOAD_DEPTH: usize = 100;

fn check_nesting(stack: &[PathBuf], file: &PathBuf) -> Result<(), Diagnostic> {
    let title = if let Some(first) = stack.iter().position(|outer| outer == file) {
        let cycle = stack[first..].iter().chain([file]);
        let names: Vec<_> =
            cycle.map(|file| file.file_name().unwrap_or_default().to_string_lossy()).collect();
        format!("a cycle of loads: {}", names.join(" loads "))
    } else if stack.len() == LOAD_DEPTH {
        format!("loads nest too deep: the limit is {LOAD_DEPTH}")
    } else {
        return Ok(());
    };
    Err(Diagnostic::error(DiagnosticCode::Usage, title))
}

/// Does `work` on a file's items in `language`, or else in the language of its name.
pub fn within_file<T>(
    session: &mut Session,
    source: Rc<Source>,
    language: Option<Language>,
    work: impl FnOnce(&mut Session, Reader) -> Result<T, ItemError>,
) -> Result<T, ItemError> {
    let path = match &source.origin {
        Origin::File(path) => path.clone(),
        other => other.to_string().into(),
    };
    let identity = session.host.canonical(&path);
    check_nesting(&session.loads.stack, &identity)?;
    if matches!(source.origin, Origin::File(_)) {
        if session.loads.stack.is_empty() {
            session.loads.last = Some(path.clone());
        }
        forget_earlier_load(session, &identity, &source);
    }
    let before = run_settings(session);
    session.top.set_language(language.unwrap_or(decode::language_of(&path)));
    session.loads.stack.push(identity.clone());
    let layout = Layout::of(&source.origin);
    let result = work(session, session.reader(source, layout));
    session.loads.stack.pop();
    let change = SettingsChange { before, after: run_settings(session) };
    session.loads.files.note_settings_change(&identity, change);
    result
}

fn run_settings(session: &Session) -> RunSettings {
    RunSettings { strategy: session.top.config().strategy, bounds: session.settings.bounds }
}

/// Takes back what the file did when it was last run, so that running it again is like running it afresh.
fn forget_earlier_load(session: &mut Session, identity: &Path, source: &Rc<Source>) {
    let loader = session.loads.stack.last().cloned().map_or(Loader::User, Loader::File);
    if let Some(change) = session.loads.files.settings_change(identity).filter(|_| loader == Loader::User) {
        let settings = change.undone(run_settings(session));
        session.top.set_strategy(settings.strategy);
        session.settings.bounds = settings.bounds;
    }
    for outdated in session.loads.files.replace(identity, source.clone(), loader) {
        session.top.forget(&outdated);
    }
}

pub fn run_file(
    session: &mut Session,
    source: Rc<Source>,
    language: Option<Language>,
    on_error: OnError,
    frontend: &mut dyn Frontend,
) -> Result<Tally, ItemError> {
    within_file(session, source, language, |session, reader| {
        run::run(session, &mut Script::new(reader), on_error, frontend)
    })
}

/// Does `work` under one time limit for all the items that it runs.
pub fn within_time_limit<T>(
    session: &mut Session,
    cancellation: Cancellation,
    work: impl FnOnce(&mut Session) -> T,
) -> T {
    let outer = session.loads.cancellation.replace(cancellation);
    let result = work(session);
    session.loads.cancellation = outer;
    result
}

/// `:load` in a script. If the file fails, the definitions, the language, the strategy and the bounds
/// are rolled back. `repl check` keeps what was defined, so that later items are not blamed for it.
pub(super) fn load(
    session: &mut Session,
    source: Rc<Source>,
    frontend: &mut dyn Frontend,
) -> Result<(), ItemError> {
    let checkpoint = session.top.checkpoint();
    let files = session.loads.files.clone();
    let settings = run_settings(session);
    let result = within_time_limit(session, session.cancellation(), |session| {
        run_file(session, source, None, OnError::Stop, frontend)
    });
    if result.is_err() && session.options.mode == Mode::Run {
        session.top.roll_back(checkpoint);
        session.top.set_strategy(settings.strategy);
        session.settings.bounds = settings.bounds;
        session.loads.files = files;
        session.cut_parts.clear();
    }
    result.map(drop)
}

/// Runs `.replrc` files, as rePL unless they say otherwise. The session's options win over them,
/// and so does `language`.
pub fn run_rc_files(
    session: &mut Session,
    paths: &[PathBuf],
    language: Option<Language>,
    frontend: &mut dyn Frontend,
) -> io::Result<()> {
    let last_loaded = session.loads.last.clone();
    let mut rc_language = None;
    for path in paths {
        let ran = match read_script(&*session.host, path) {
            Ok(source) => run_file(session, source, rc_language, OnError::Continue, frontend),
            Err(error) => Err(error.into()),
        };
        rc_language = Some(session.top.language());
        if let Err(error) = ran {
            run::report(error, frontend)?;
        }
    }
    session.loads.last = last_loaded;
    session.apply_options();
    if let Some(language) = language {
        session.top.set_language(language);
    }
    frontend.emit(Event::Colouring(session.settings.colouring))
}
