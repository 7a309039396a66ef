//! The commands that read, write or open a file.

use super::command::Call;
use crate::base::{Diagnostic, Origin, words};
use crate::session::frontend::{Frontend, InputSource, Saved};
use crate::session::host::{FileKind, read_ordinary_script, refuse_special};
use crate::session::run::Tally;
use crate::session::state::Session;
use crate::session::{file_name, lesson, load, typed_load};
use crate::syntax::decode;
use crate::toplevel::ItemError;
use std::path::{Path, PathBuf};

/// The argument as a path: without its quotes, with `~` for the home folder, and relative to its script.
fn path_of(session: &Session, call: Call) -> Result<PathBuf, Diagnostic> {
    let written = call.words();
    if let Some(name) = file_name::unquote(written) {
        return locate(session, call, name);
    }
    let path = locate(session, call, &file_name::unescape(written))?;
    // A file whose name does hold such a backslash can still be named as it is.
    let literal = locate(session, call, &written.replace("\\ ", " "))?;
    let exists = |path| session.host.file_kind(path) != FileKind::Missing;
    Ok(if literal != path && !exists(&path) && exists(&literal) { literal } else { path })
}

fn locate(session: &Session, call: Call, name: &str) -> Result<PathBuf, Diagnostic> {
    if name.is_empty() {
        return Err(call.missing("the name of a file"));
    }
    file_name::locate(name, &call.argument.source.origin, || session.host.home())
        .ok_or_else(|| call.error("there is no home folder for `~` to mean"))
}

/// Marks the command, when an error has no place of its own.
fn with_place(call: Call, error: impl Into<ItemError>) -> ItemError {
    match error.into() {
        ItemError::Error(error) if error.labels.is_empty() => error.at(call.task.item, "").into(),
        other => other,
    }
}

fn load_path(
    session: &mut Session,
    call: Call,
    path: &Path,
    frontend: &mut dyn Frontend,
) -> Result<(), ItemError> {
    let source = read_ordinary_script(&*session.host, path).map_err(|error| with_place(call, error))?;
    let loaded = if call.input == InputSource::Prompt {
        // The clock starts now, since the time spent in an editor is not the file's.
        load::within_time_limit(session, session.cancellation(), |session| {
            typed_load::load(session, source, None, frontend).map(drop)
        })
    } else {
        load::load(session, source, frontend)
    };
    loaded.map_err(|error| with_place(call, error))
}

pub fn load(session: &mut Session, call: Call, frontend: &mut dyn Frontend) -> Result<(), ItemError> {
    load_path(session, call, &path_of(session, call)?, frontend)
}

fn last_loaded(session: &Session, call: Call) -> Result<PathBuf, Diagnostic> {
    session.loads.last.clone().ok_or_else(|| {
        call.error("no file has been loaded yet").help("name one first, as in `:load FILE` or `:edit FILE`")
    })
}

pub fn reload(session: &mut Session, call: Call, frontend: &mut dyn Frontend) -> Result<(), ItemError> {
    load_path(session, call, &last_loaded(session, call)?, frontend)
}

pub fn edit(session: &mut Session, call: Call, frontend: &mut dyn Frontend) -> Result<(), ItemError> {
    let path = if call.words().is_empty() { last_loaded(session, call)? } else { path_of(session, call)? };
    frontend.edit(&path).map_err(|error| call.mark(error))?;
    load_path(session, call, &path, frontend)
}

pub fn save(session: &mut Session, call: Call, frontend: &mut dyn Frontend) -> Result<(), ItemError> {
    let path = path_of(session, call)?;
    refuse_special(&*session.host, &path).map_err(|error| with_place(call, error))?;
    match frontend.save(&path, &session.top.script()) {
        Ok(Saved::Written) => Ok(frontend.remark(&format!("saved {}", path.display()))?),
        Ok(Saved::Declined) => Ok(frontend.remark("nothing was saved")?),
        Err(ItemError::Error(error)) => Err(call.mark(error).into()),
        Err(error) => Err(error),
    }
}

pub fn demo(session: &mut Session, call: Call, frontend: &mut dyn Frontend) -> Result<(), ItemError> {
    let played = if !call.words().is_empty() {
        start_lesson(session, call, frontend)
    } else if let Some(paused) = session.paused.take() {
        lesson::resume(session, paused, call.input, frontend)
    } else {
        return Ok(lesson::list(frontend)?);
    };
    match played.map_err(|error| with_place(call, error))?.errors {
        0 => Ok(()),
        errors => Err(call
            .error(format!("the lesson had {} that it did not expect", words::count(errors, "error")))
            .into()),
    }
}

fn start_lesson(session: &mut Session, call: Call, frontend: &mut dyn Frontend) -> Result<Tally, ItemError> {
    let path = path_of(session, call)?;
    refuse_special(&*session.host, &path)?;
    let source = lesson::find(&*session.host, call.words(), &path)?;
    // A lesson shows its whole file, which must not let a script show any file that the user can read.
    if call.input != InputSource::Prompt
        && matches!(source.origin, Origin::File(_))
        && !decode::is_script_name(&session.host.canonical(&path))
    {
        let error = call.error(format!("{} is not named as a script", path.display()));
        return Err(error
            .help("unless it is typed, `:demo` plays only files such as `.repl` and `.dpl`")
            .into());
    }
    let start = |session: &mut Session| lesson::start(session, source, call.input, frontend);
    match call.input {
        InputSource::Script => load::within_time_limit(session, call.task.cancellation.clone(), start),
        _ => start(session),
    }
}
