//! The commands that read, write or open a file.

use super::Call;
use crate::base::{Diagnostic, DiagnosticCode, Origin, words};
use crate::shell::{InputSource, Session};
use crate::syntax::decode;
use crate::toplevel::ItemError;
use std::fs;
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;

impl Call<'_> {
    /// The argument as a path: without its quotes, with `~` for the home folder, and relative to its script.
    fn path(&self) -> Result<PathBuf, Diagnostic> {
        let written = self.words();
        let quoted = [('"', '"'), ('\'', '\''), ('“', '”')]
            .into_iter()
            .find_map(|(open, close)| written.strip_prefix(open)?.strip_suffix(close));
        let name = quoted.map_or_else(|| written.replace("\\ ", " "), str::to_owned);
        match (Path::new(&name).strip_prefix("~"), &self.argument.source.origin) {
            _ if name.is_empty() => Err(self.missing("the name of a file")),
            (Ok(rest), _) => std::env::home_dir()
                .map(|home| home.join(rest))
                .ok_or(self.error("there is no home folder for `~` to mean")),
            (_, Origin::File(script)) => Ok(script.parent().unwrap_or(Path::new("")).join(name)),
            _ => Ok(name.into()),
        }
    }

    /// Marks the command, when an error has no place of its own.
    fn place(&self, failure: ItemError) -> ItemError {
        match failure {
            ItemError::Error(error) if error.labels.is_empty() => error.at(self.task.item, "").into(),
            other => other,
        }
    }
}

/// Reading a pipe or a device could wait for ever.
fn refuse_special(path: &Path) -> Result<(), Diagnostic> {
    match fs::metadata(path) {
        Ok(metadata) if !metadata.is_file() && !metadata.is_dir() => Err(Diagnostic::error(
            DiagnosticCode::Io,
            format!("cannot use {}: it is not an ordinary file", path.display()),
        )),
        _ => Ok(()),
    }
}

fn load_path(session: &mut Session, call: Call, path: &Path) -> Result<(), ItemError> {
    let source = refuse_special(path)
        .and_then(|()| decode::read_file(path))
        .map_err(|error| call.place(error.into()))?;
    let typed = call.speaker == InputSource::Prompt;
    // The time spent in an editor is not the file's.
    match session.enclosed(&session.cancellation(), |session| session.load(source)) {
        Err(ItemError::Error(error)) if typed => {
            Err(call.place(error.help("nothing was loaded, and your definitions are as they were").into()))
        }
        Err(failure) => Err(call.place(failure)),
        Ok(()) if typed => Ok(session.console.remark(&format!("loaded {}", path.display()))?),
        Ok(()) => Ok(()),
    }
}

pub fn load(session: &mut Session, call: Call) -> Result<(), ItemError> {
    load_path(session, call, &call.path()?)
}

fn last_loaded(session: &Session, call: Call) -> Result<PathBuf, Diagnostic> {
    session.last_loaded.clone().ok_or_else(|| {
        call.error("no file has been loaded yet").help("name one first, as in `:load FILE` or `:edit FILE`")
    })
}

pub fn reload(session: &mut Session, call: Call) -> Result<(), ItemError> {
    load_path(session, call, &last_loaded(session, call)?)
}

pub fn edit(session: &mut Session, call: Call) -> Result<(), ItemError> {
    let path = if call.words().is_empty() { last_loaded(session, call)? } else { call.path()? };
    let chosen = ["VISUAL", "EDITOR"]
        .into_iter()
        .filter_map(|name| shlex::split(&std::env::var(name).ok()?))
        .find(|words| !words.is_empty());
    let editor = chosen.ok_or_else(|| {
        call.error("no editor is set")
            .help("set `VISUAL` or `EDITOR` before starting, as in `EDITOR=nano repl`")
    })?;
    // With `./` before it, no name can be taken for an option.
    let file = if path.to_string_lossy().starts_with(['-', '+']) {
        Path::new(".").join(&path)
    } else {
        path.clone()
    };
    let status = Command::new(&editor[0]).args(&editor[1..]).arg(file).status();
    session.clear_interrupt();
    match status {
        Ok(status) if status.success() => load_path(session, call, &path),
        Ok(status) => {
            Err(call.error(format!("`{}` ended with {status}, so nothing was loaded", editor[0])).into())
        }
        Err(error) => {
            Err(call.error(format!("cannot start `{}`: {}", editor[0], decode::reason(&error))).into())
        }
    }
}

pub fn save(session: &mut Session, call: Call) -> Result<(), ItemError> {
    let path = call.path()?;
    refuse_special(&path).map_err(|error| call.place(error.into()))?;
    if path.is_file()
        && !session
            .confirm(&format!("{} exists. Replace it?", words::shorten(&path.display().to_string(), 200)))?
    {
        return Ok(session.console.remark("nothing was saved")?);
    }
    write_whole(&path, session.top.script().as_bytes()).map_err(|error| {
        call.error(format!("cannot write {}: {}", path.display(), decode::reason(&error)))
    })?;
    Ok(session.console.remark(&format!("saved {}", path.display()))?)
}

/// Writes beside the file and then renames, so that it is never left half written.
pub fn write_whole(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let path = path.canonicalize().unwrap_or(path.to_owned());
    let folder = path.parent().filter(|parent| *parent != Path::new("")).unwrap_or(Path::new("."));
    let mut file = tempfile::Builder::new()
        .permissions(fs::Permissions::from_mode(0o666))
        .tempfile_in(folder)
        .map_err(|error| error.kind())?;
    if let Ok(old) = fs::metadata(&path) {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.write_all(bytes)?;
    file.as_file().sync_all()?;
    file.persist(path).map(drop).map_err(|failure| failure.error)
}

pub fn demo(session: &mut Session, call: Call) -> Result<(), ItemError> {
    let played = match (call.words(), session.paused.take_if(|_| call.words().is_empty())) {
        ("", Some(lesson)) => session.resume_lesson(lesson, call.speaker),
        ("", None) => return Ok(session.list_lessons()?),
        (name, _) => {
            let path = call.path()?;
            let source = refuse_special(&path).and_then(|()| Session::find_lesson(name, &path));
            source.map_err(ItemError::from).and_then(|source| match call.speaker {
                InputSource::Script => session
                    .enclosed(call.task.cancellation, |session| session.start_lesson(source, call.speaker)),
                speaker => session.start_lesson(source, speaker),
            })
        }
    };
    match played.map_err(|failure| call.place(failure))?.errors {
        0 => Ok(()),
        errors => Err(call
            .error(format!("the lesson had {} that it did not expect", words::count(errors, "error")))
            .into()),
    }
}
