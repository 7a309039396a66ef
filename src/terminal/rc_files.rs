//! Finds and runs the `.replrc` files that can be trusted.

use super::frontend::Terminal;
use crate::base::{Diagnostic, DiagnosticCode, Language};
use crate::platform::{self, Exposure};
use crate::session::{Session, load};
use std::io;
use std::path::{Path, PathBuf};

const NAME: &str = ".replrc";

/// Runs `~/.replrc` and `./.replrc`. `language` wins over them, if files have been run in one.
pub fn run(session: &mut Session, language: Option<Language>, terminal: &mut Terminal) -> io::Result<()> {
    let mut paths = Vec::new();
    let mut names = Vec::new();
    let in_home = std::env::home_dir().map(|home| home.join(NAME)).filter(|path| path.is_file());
    if let Some(path) = &in_home {
        paths.push(path.clone());
        names.push("~/.replrc");
    }
    let here = Path::new(NAME);
    if here.is_file() && here.canonicalize().ok() != in_home.and_then(|path| path.canonicalize().ok()) {
        match platform::exposure(here) {
            Ok(Some(exposure)) => terminal.console.report(&skipped(exposure)),
            Ok(None) => {
                paths.push(PathBuf::from(NAME));
                names.push("./.replrc");
            }
            // It has just been removed.
            Err(_) => {}
        }
    }
    if !names.is_empty() {
        terminal.console.tell_typist(&format!("Reading {}.", names.join(" and ")))?;
    }
    load::run_rc_files(session, &paths, language, terminal)
}

fn skipped(exposure: Exposure) -> Diagnostic {
    let (reason, help) = match exposure {
        Exposure::OwnedByOther => ("someone else owns it", "if you trust it, `:load .replrc` runs it"),
        Exposure::WritableByOthers => {
            ("others can write to it", "check what it holds, and then run `chmod go-w .replrc`")
        }
    };
    Diagnostic::warning(DiagnosticCode::Io, format!("./.replrc was skipped: {reason}")).help(help)
}
