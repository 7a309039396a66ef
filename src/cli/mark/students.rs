//! Finds the students in a folder of submissions, and keeps each within their own files.

use crate::base::{Diagnostic, DiagnosticCode, Origin, Source};
use crate::marking::Folder;
use crate::session::read_script;
use crate::syntax::decode;
use crate::system::System;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// The most entries of one student's folders that are looked at.
const MOST_ENTRIES: usize = 10_000;

/// Endings that say what kind a file is, and are no part of a student's name.
const OTHER_KINDS: [&str; 9] = ["txt", "md", "pdf", "doc", "docx", "rtf", "odt", "zip", "png"];

pub struct Student {
    pub name: String,
    path: PathBuf,
    kind: Kind,
}

enum Kind {
    /// With its path resolved.
    Folder(PathBuf),
    File,
    /// It could lead to anyone's files.
    Link,
    Unreadable,
}

/// What archivers, editors and version control leave behind.
fn is_litter(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    name.starts_with('.') || ["__MACOSX", "Thumbs.db", "desktop.ini"].contains(&&*name)
}

fn entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths: Vec<PathBuf> =
        folder.read_dir()?.map(|entry| Ok(entry?.path())).collect::<io::Result<_>>()?;
    paths.retain(|path| !is_litter(path));
    paths.sort();
    Ok(paths)
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

fn without_endings(path: &Path) -> String {
    let mut path = path.to_owned();
    let is_other_kind = |path: &Path| {
        path.extension()
            .is_some_and(|ending| OTHER_KINDS.iter().any(|kind| ending.eq_ignore_ascii_case(kind)))
    };
    while decode::is_script_name(&path) || is_other_kind(&path) {
        path.set_extension("");
    }
    file_name(&path)
}

/// Each entry of `submissions` but those in `excluded`, under a name that no other has.
pub fn find(submissions: &Path, excluded: &[&Path]) -> io::Result<Vec<Student>> {
    let excluded: Vec<PathBuf> = excluded.iter().filter_map(|path| path.canonicalize().ok()).collect();
    let root = submissions.canonicalize()?;
    let paths = entries(&root)?.into_iter().filter(|path| !excluded.contains(path));
    let mut students: Vec<Student> = paths.map(Student::new).collect();

    // Some file systems ignore case, and the names become those of the pages of feedback.
    let mut uses: FxHashMap<String, usize> = FxHashMap::default();
    for student in &students {
        *uses.entry(student.name.to_lowercase()).or_default() += 1;
    }
    let mut taken = FxHashSet::default();
    for student in &mut students {
        if uses[&student.name.to_lowercase()] > 1 {
            student.name = file_name(&student.path);
        }
        while !taken.insert(student.name.to_lowercase()) {
            student.name += " (again)";
        }
    }
    students.sort_by_cached_key(|student| student.name.to_lowercase());
    Ok(students)
}

impl Student {
    /// The one student whose file or folder the teacher named.
    pub fn named(path: &Path) -> io::Result<Student> {
        path.canonicalize().map(Student::new)
    }

    /// `path` has no link but perhaps its last part.
    fn new(path: PathBuf) -> Student {
        let kind = match path.symlink_metadata() {
            Ok(metadata) if metadata.is_symlink() => Kind::Link,
            Ok(metadata) if metadata.is_dir() => Kind::Folder(path.clone()),
            Ok(metadata) if metadata.is_file() => Kind::File,
            _ => Kind::Unreadable,
        };
        let name = if matches!(kind, Kind::Folder(_)) { file_name(&path) } else { without_endings(&path) };
        Student { name, path, kind }
    }
}

/// The path within `root` of an ordinary file, with links resolved.
fn resolve(root: &Path, path: &Path) -> Option<PathBuf> {
    let resolved = root.join(path).canonicalize().ok().filter(|resolved| resolved.is_file())?;
    resolved.strip_prefix(root).ok().map(Path::to_owned)
}

/// Nearer files come first. Links to folders are not followed, since all that they may lead to is found anyway.
fn files_in(root: &Path, notes: &mut Vec<String>) -> Vec<PathBuf> {
    let mut files = Vec::new();
    let mut pending = VecDeque::from([root.to_owned()]);
    let mut seen = 0;
    while let Some(folder) = pending.pop_front() {
        let relative = |path: &Path| path.strip_prefix(root).unwrap_or(path).to_owned();
        let paths = entries(&folder).unwrap_or_else(|error| {
            notes.push(format!("cannot read the folder {}: {}", file_name(&folder), decode::reason(&error)));
            Vec::new()
        });
        for path in paths {
            seen += 1;
            if seen > MOST_ENTRIES {
                notes.push("it has too many files to look at them all".to_owned());
                return files;
            }
            if path.is_dir() && !path.is_symlink() {
                pending.push_back(path);
            } else if resolve(root, &path).is_some() {
                files.push(relative(&path));
            } else if path.is_symlink() && !path.canonicalize().is_ok_and(|target| target.starts_with(root)) {
                notes.push(format!("{} is a link that leads out of the folder", relative(&path).display()));
            }
        }
    }
    files
}

/// Reads `file`, and calls it `name` in every message, so that none tells where the teacher keeps things.
fn read_as(file: &Path, name: &Path) -> Result<Rc<Source>, Diagnostic> {
    match read_script(&*System::uninterrupted(), file) {
        Ok(source) => Ok(Source::new(Origin::File(name.to_owned()), &source.text)),
        Err(mut error) => {
            error.title = error.title.replace(&file.display().to_string(), &name.display().to_string());
            Err(error)
        }
    }
}

impl Folder for Student {
    fn files(&self, notes: &mut Vec<String>) -> Vec<PathBuf> {
        match &self.kind {
            Kind::Folder(root) => return files_in(root, notes),
            Kind::File => return vec![self.path.file_name().unwrap_or_default().into()],
            Kind::Link => notes.push("it is a link, which is not followed".to_owned()),
            Kind::Unreadable => notes.push("it is neither a file nor a folder".to_owned()),
        }
        Vec::new()
    }

    fn read(&self, path: &Path) -> Result<Rc<Source>, Diagnostic> {
        match self.kind {
            Kind::File => read_as(&self.path, path),
            _ => self.load(path),
        }
    }

    /// The message is the same whether or not a file outside exists.
    fn load(&self, path: &Path) -> Result<Rc<Source>, Diagnostic> {
        let refusal = |reason| {
            Diagnostic::error(DiagnosticCode::Io, format!("`:load {}` was refused: {reason}", path.display()))
        };
        let Kind::Folder(root) = &self.kind else {
            return Err(refusal("a submission of one file can load nothing"));
        };
        let within =
            resolve(root, path).ok_or_else(|| refusal("it is not a file in the submission's folder"))?;
        read_as(&root.join(&within), &within)
    }
}
