//! Opens a file, or the entry that is being typed, in `$VISUAL` or `$EDITOR`.

use crate::base::{Choice, Diagnostic, DiagnosticCode, Language};
use crate::platform::{self, TerminalMode};
use crate::session::read_script;
use crate::syntax::decode;
use crate::system::System;
use std::path::Path;
use std::{fs, io};

fn error(title: String) -> Diagnostic {
    Diagnostic::error(DiagnosticCode::Io, title)
}

/// Waits until the user leaves the editor.
pub fn edit_file(path: &Path) -> Result<(), Diagnostic> {
    let mut settings = ["VISUAL", "EDITOR"].into_iter().filter_map(std::env::var_os);
    let chosen = settings.find(|editor| !editor.to_string_lossy().trim().is_empty());
    let Some(editor) = chosen.or(platform::DEFAULT_EDITOR.map(Into::into)) else {
        return Err(error("no editor is set".to_owned())
            .help("set `VISUAL` or `EDITOR` before starting, as in `EDITOR=nano repl`"));
    };
    // With `./` before it, no name can be taken for an option.
    let file = if path.to_string_lossy().starts_with(['-', '+']) {
        Path::new(".").join(path)
    } else {
        path.to_owned()
    };
    let mode = TerminalMode::current();
    let ended = platform::run_with_file(&editor, &file);
    platform::make_terminal_blocking();
    if let Some(mode) = mode {
        mode.restore();
    }
    let editor = editor.display();
    match ended {
        Ok(status) if status.success() => Ok(()),
        Ok(status) => Err(error(format!("`{editor}` ended with {status}, so nothing was loaded"))),
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => {
            Err(error(format!("cannot start `{editor}`: there is no such program")))
        }
        Err(cause) => Err(error(format!("cannot start `{editor}`: {}", decode::reason(&cause)))),
    }
}

/// Gives the entry as the user leaves it.
pub fn edit_entry(entry: &str, language: Language) -> Result<String, Diagnostic> {
    let unwritable =
        |cause: io::Error| error(format!("cannot write a file for the editor: {}", decode::reason(&cause)));
    let file = tempfile::Builder::new()
        .prefix("entry-")
        .suffix(&format!(".{}", language.name()))
        .tempfile()
        .map_err(unwritable)?
        .into_temp_path();
    fs::write(&file, format!("{entry}\n")).map_err(unwritable)?;
    edit_file(&file)?;
    Ok(read_script(&*System::uninterrupted(), &file)?.text.trim_end().to_owned())
}
