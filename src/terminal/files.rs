//! Writes files so that a failure loses nothing.

use crate::platform;
use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// A longer chain of symbolic links is taken for a cycle.
const MOST_LINKS: usize = 40;

/// Where a chain of symbolic links ends, whether or not a file is there.
fn link_target(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let Ok(target) = fs::read_link(&path) else { return Ok(path) };
        path.pop();
        path.push(target);
    }
    Err(io::Error::other("its links go round in a circle"))
}

/// A rename needs no right to the file that it replaces, so that is checked apart.
pub fn check_writable(path: &Path) -> io::Result<()> {
    match fs::metadata(path) {
        Ok(file) if file.permissions().readonly() => Err(io::Error::other("it is read-only")),
        Ok(_) => OpenOptions::new().write(true).open(path).map(drop),
        Err(_) => Ok(()),
    }
}

/// Writes beside the file and then renames, so that it is never left half written.
pub fn write_whole(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let path = link_target(path)?;
    check_writable(&path)?;
    let folder = path.parent().filter(|parent| *parent != Path::new("")).unwrap_or(Path::new("."));
    // The temporary file's own errors would name it, which would only puzzle.
    let mut file = platform::ordinary_temporary_file(folder).map_err(|error| error.kind())?;
    if let Ok(old) = fs::metadata(&path) {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.as_file_mut().write_all(bytes)?;
    file.as_file().sync_all()?;
    platform::replace(file.into_temp_path(), &path)
}
