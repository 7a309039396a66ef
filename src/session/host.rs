//! All that a session needs of the platform: files, the clock and cancellation.

use crate::base::{Diagnostic, DiagnosticCode, Origin, Source};
use crate::runtime::Clock;
use crate::syntax::decode;
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    Missing,
    File,
    Folder,
    /// A pipe or a device, which could keep a reader waiting for ever.
    Special,
}

pub trait Host: Clock {
    /// The bytes of a file. It may stop once it has passed the limit on the size of a source.
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;

    fn file_kind(&self, path: &Path) -> FileKind;

    /// A name that is the same for all paths to one file.
    fn canonical(&self, path: &Path) -> PathBuf;

    fn home(&self) -> Option<PathBuf>;
}

pub fn read_script(host: &dyn Host, path: &Path) -> Result<Rc<Source>, Diagnostic> {
    let name = path.display().to_string();
    if host.file_kind(path) == FileKind::Folder {
        let error = decode::unreadable(&name, "it is a folder");
        return Err(error.help("name a file in it; `repl test` takes whole folders"));
    }
    let bytes = host.read(path).map_err(|error| decode::unreadable(&name, &decode::reason(&error)))?;
    Ok(Source::new(Origin::File(path.to_owned()), &decode::text(&name, &bytes)?))
}

pub(super) fn refuse_special(host: &dyn Host, path: &Path) -> Result<(), Diagnostic> {
    if host.file_kind(path) == FileKind::Special {
        let title = format!("cannot use {}: it is not an ordinary file", path.display());
        return Err(Diagnostic::error(DiagnosticCode::Io, title));
    }
    Ok(())
}

/// For a file that a script names, which must not be able to keep the shell waiting.
pub fn read_ordinary_script(host: &dyn Host, path: &Path) -> Result<Rc<Source>, Diagnostic> {
    refuse_special(host, path)?;
    read_script(host, path)
}
