//! The history file, `~/.repl_history`, in rustyline's format: `#V2`, then an entry to a line, with
//! `\n` and `\\` escaped. Each entry is appended under a lock as it is typed, so shells that are open
//! together all keep theirs.

use super::files::write_whole;
use rustyline::history::{FileHistory, History};
use std::path::{Path, PathBuf};

pub const ENTRIES: usize = 10_000;

/// Loads the file, and gives its path if it is fit to add to.
pub fn load(history: &mut FileHistory) -> Option<PathBuf> {
    let path = std::env::home_dir()?.join(".repl_history");
    if !path.exists() {
        return Some(path);
    }
    (path.is_file() && (history.load(&path).is_ok() || repair(history, &path).is_some())).then_some(path)
}

/// Replaces the bytes that are not text, which keeps every entry around them.
fn repair(history: &mut FileHistory, path: &Path) -> Option<()> {
    let bytes = std::fs::read(path).ok()?;
    write_whole(path, String::from_utf8_lossy(&bytes).as_bytes()).ok()?;
    history.clear().ok()?;
    history.load(path).ok()
}
