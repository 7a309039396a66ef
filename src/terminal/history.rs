//! The history file, `~/.repl_history`: a line `#V2`, then an entry to a line, with `\n` and `\\` escaped.
//!
//! Each entry is appended as it is typed, so shells that are open together all keep theirs. The
//! format is rustyline's, but its code waits for a lock without end and rewrites the file in place.

use super::files::write_whole;
use crate::platform;
use std::fs::{self, File, OpenOptions, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

pub const ENTRIES: usize = 10_000;
const HEADER: &str = "#V2";
const LOCK_ATTEMPTS: usize = 20;
const LOCK_PAUSE: Duration = Duration::from_millis(5);

/// `None` if there is no home, or something other than a file has the name.
pub fn path() -> Option<PathBuf> {
    let path = std::env::home_dir()?.join(".repl_history");
    (path.is_file() || !path.exists()).then_some(path)
}

/// The entries, oldest first. It needs no lock, since the file only grows or is replaced whole.
pub fn load(path: &Path) -> Vec<String> {
    parse(&String::from_utf8_lossy(&fs::read(path).unwrap_or_default()))
}

fn has_header(text: &str) -> bool {
    text.lines().next() == Some(HEADER)
}

/// A file without the header has no escapes.
fn parse(text: &str) -> Vec<String> {
    let lines = text.lines().filter(|line| !line.is_empty());
    if has_header(text) { lines.skip(1).map(unescape).collect() } else { lines.map(str::to_owned).collect() }
}

fn unescape(line: &str) -> String {
    line.split(r"\\").map(|part| part.replace(r"\n", "\n")).collect::<Vec<_>>().join(r"\")
}

fn line_of(entry: &str) -> String {
    entry.replace('\\', r"\\").replace('\n', r"\n") + "\n"
}

fn open(path: &Path) -> io::Result<File> {
    platform::create_privately(OpenOptions::new().append(true).create(true)).open(path)
}

/// False if another process holds the lock for too long. A file system without locks has no holder.
fn lock_briefly(file: &File) -> bool {
    for _ in 0..LOCK_ATTEMPTS {
        match file.try_lock() {
            Err(TryLockError::WouldBlock) => std::thread::sleep(LOCK_PAUSE),
            Ok(()) | Err(TryLockError::Error(_)) => return true,
        }
    }
    false
}

/// Adds an entry, and drops the oldest from a full file. If that fails, the file is as it was.
pub fn add(path: &Path, entry: &str) -> io::Result<()> {
    // This creates the file if there is none.
    open(path)?;
    let lock = platform::open_lock(path)?;
    let is_locked = lock_briefly(&lock);
    let bytes = fs::read(path)?;
    let text = String::from_utf8_lossy(&bytes);
    if text.is_empty() {
        return append(path, &format!("{HEADER}\n{}", line_of(entry)));
    }
    if !has_header(&text) {
        return rewrite(path, &text, entry);
    }
    let is_full = text.lines().count() > ENTRIES;
    let is_damaged = text.as_bytes() != bytes;
    if (is_full || is_damaged) && is_locked && rewrite(path, &text, entry).is_ok() {
        return Ok(());
    }
    let separator = if text.ends_with('\n') { "" } else { "\n" };
    append(path, &format!("{separator}{}", line_of(entry)))
}

fn rewrite(path: &Path, old_text: &str, entry: &str) -> io::Result<()> {
    let mut entries = parse(old_text);
    entries.push(entry.to_owned());
    let kept = &entries[entries.len().saturating_sub(ENTRIES)..];
    let lines: String = kept.iter().map(|entry| line_of(entry)).collect();
    write_whole(path, format!("{HEADER}\n{lines}").as_bytes())
}

/// Opens the file anew, since another shell may have replaced it while this one waited for the lock.
fn append(path: &Path, lines: &str) -> io::Result<()> {
    let mut file = open(path)?;
    let length = file.metadata()?.len();
    file.write_all(lines.as_bytes()).inspect_err(|_| {
        // On Windows, a file that is open to append cannot be cut.
        file.set_len(length).or_else(|_| OpenOptions::new().write(true).open(path)?.set_len(length)).ok();
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_file_drops_its_oldest_and_a_held_lock_loses_nothing() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("history");
        add(&path, "first").unwrap();
        append(&path, &"filler\n".repeat(ENTRIES - 1)).unwrap();

        let lock = platform::open_lock(&path).unwrap();
        lock.lock().unwrap();
        add(&path, "while locked").unwrap();
        assert_eq!(load(&path)[0], "first");
        drop(lock);

        add(&path, "last").unwrap();
        let entries = load(&path);
        assert_eq!(entries[ENTRIES - 3..], ["filler", "while locked", "last"]);
    }

    #[test]
    fn every_entry_reads_back() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..1_000 {
            let entry: String =
                (0..rng.usize(1..8)).map(|_| ['\\', 'n', '\n', 'é'][rng.usize(..4)]).collect();
            assert_eq!(parse(&format!("{HEADER}\n{}", line_of(&entry))), [entry]);
        }
    }
}
