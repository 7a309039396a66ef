use crate::base::{Diagnostic, Source};
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// One student's files, and nothing outside them. Paths are relative to the folder.
pub trait Folder {
    /// The files that could hold the answer, in order, and notes on any that are left out.
    fn files(&self, notes: &mut Vec<String>) -> Vec<PathBuf>;

    /// Reads one of `files`. The source's origin is its path with links resolved.
    fn read(&self, path: &Path) -> Result<Rc<Source>, Diagnostic>;

    /// Reads a file that a script asks for, if the student may load it.
    fn load(&self, path: &Path) -> Result<Rc<Source>, Diagnostic>;
}
