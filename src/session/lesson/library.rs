//! The built-in lessons, and how a lesson is found.

use crate::base::{Diagnostic, DiagnosticCode, Origin, Source, words};
use crate::session::event::View;
use crate::session::frontend::Frontend;
use crate::session::host::{FileKind, Host, read_script};
use std::io;
use std::path::Path;
use std::rc::Rc;

macro_rules! examples {
    ($($file:literal),* $(,)?) => { &[$(($file, include_str!(concat!("../../../examples/", $file)))),*] };
}

/// The built-in lessons in the order to take them, each with the name of its file.
const LESSONS: &[(&str, &str)] = examples![
    "tour.repl",
    "pairs.repl",
    "exceptions.repl",
    "strategies.repl",
    "infinite-lists.repl",
    "data-types.dpl",
    "debugging.dpl",
    "derivations.dpl",
    "virtual-machine.repl",
    "numbers.repl",
    "finite-functions.repl",
    "stack-machine.repl",
    "environments.dpl",
    "microjava.dpl",
];

fn name_of(file: &str) -> &str {
    file.split('.').next().unwrap_or(file)
}

pub fn names() -> impl Iterator<Item = &'static str> {
    LESSONS.iter().map(|(file, _)| name_of(file))
}

pub fn list(frontend: &mut dyn Frontend) -> io::Result<()> {
    let title = |text: &'static str| text.lines().next().unwrap_or_default().trim_start_matches(['/', ' ']);
    let lessons: Vec<_> = LESSONS.iter().map(|(file, text)| (name_of(file), title(text))).collect();
    frontend.show(View::Lessons(&lessons))?;
    frontend.remark("\n`repl demo NAME` plays one, and so does `:demo NAME` at the prompt. Any script file can be played too.")
}

/// Finds a built-in lesson by its name, or else the file at `path`.
pub fn find(host: &dyn Host, name: &str, path: &Path) -> Result<Rc<Source>, Diagnostic> {
    match LESSONS.iter().find(|(file, _)| name_of(file) == name) {
        Some((file, text)) => Ok(Source::new(Origin::Lesson(file), text)),
        None if host.file_kind(path) != FileKind::Missing || name.contains(['.', '/']) => {
            read_script(host, path)
        }
        None => Err(Diagnostic::error(
            DiagnosticCode::Usage,
            format!("there is no lesson or file named `{name}`"),
        )
        .maybe_help(words::did_you_mean(name, names()))
        .help(format!("the lessons are {}", names().collect::<Vec<_>>().join(", ")))),
    }
}
