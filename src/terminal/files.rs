//! Writes files, and opens them in the user's editor.

use crate::base::{Diagnostic, DiagnosticCode};
use crate::syntax::decode;
use std::fs;
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;

/// Runs `$VISUAL` or `$EDITOR` on a file, and waits for it.
pub fn run_editor(path: &Path) -> Result<(), Diagnostic> {
    let error = |title: String| Diagnostic::error(DiagnosticCode::Io, title);
    let editor = ["VISUAL", "EDITOR"]
        .into_iter()
        .filter_map(|name| shlex::split(&std::env::var(name).ok()?))
        .find(|words| !words.is_empty());
    let Some(editor) = editor else {
        return Err(error("no editor is set".to_owned())
            .help("set `VISUAL` or `EDITOR` before starting, as in `EDITOR=nano repl`"));
    };
    // With `./` before it, no name can be taken for an option.
    let file = if path.to_string_lossy().starts_with(['-', '+']) {
        Path::new(".").join(path)
    } else {
        path.to_owned()
    };
    match Command::new(&editor[0]).args(&editor[1..]).arg(file).status() {
        Ok(status) if status.success() => Ok(()),
        Ok(status) => Err(error(format!("`{}` ended with {status}, so nothing was loaded", editor[0]))),
        Err(cause) => Err(error(format!("cannot start `{}`: {}", editor[0], decode::reason(&cause)))),
    }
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
