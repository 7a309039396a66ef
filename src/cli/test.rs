//! `repl test`: runs scripts against their `// expect` comments.

use super::Status;
use crate::base::{Diagnostic, DiagnosticCode, Language, Role, Source, Span, Text, words};
use crate::render::text::{diagnostic, theme::Theme};
use crate::shell::{Console, Flow, InputSource, Options, Session};
use crate::syntax::ast::Item;
use crate::syntax::{Expectation, Reader, decode};
use crate::toplevel::ItemError;
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;

pub fn run(paths: &[PathBuf], options: &Options, console: &Console) -> Result<Status, ItemError> {
    let mut judge = Judge { console, passed: 0, failed: 0 };
    match run_all(paths, options, &mut judge) {
        // A failure stays one though nobody reads about it.
        Err(ItemError::Unwritable(error))
            if error.kind() == io::ErrorKind::BrokenPipe && judge.failed > 0 =>
        {
            Ok(Status::Failed)
        }
        result => result,
    }
}

fn run_all(paths: &[PathBuf], options: &Options, judge: &mut Judge) -> Result<Status, ItemError> {
    let (console, mut status) = (judge.console, Status::Success);
    for path in paths {
        let mut files = Vec::new();
        let found = scripts_in(path, &mut files).map_err(|error| {
            Diagnostic::error(
                DiagnosticCode::Io,
                format!("cannot read {}: {}", path.display(), decode::reason(&error)),
            )
        });
        for source in found.err().map(Err).into_iter().chain(files.iter().map(|file| decode::read_file(file)))
        {
            match source {
                Ok(source) => judge.file(source, options)?,
                Err(error) => {
                    console.report(&error);
                    judge.failed += 1;
                    // One student's unreadable file is that student's failure.
                    status = status.max(if path.is_dir() { Status::Failed } else { Status::Unusable });
                }
            }
        }
    }
    if judge.passed + judge.failed == 0 {
        let error =
            Diagnostic::error(DiagnosticCode::Usage, "nothing was tested: there is no `// expect` comment");
        console.report(&error.help("after an item, write `// expect: TEXT` or `// expect error: TEXT`"));
    }
    let succeeded = judge.failed == 0 && judge.passed > 0;
    console.say(
        if succeeded { Role::Good } else { Role::Bad },
        &format!("{} passed, {} failed", judge.passed, judge.failed),
    )?;
    console.finish()?;
    Ok(status.max(if succeeded { Status::Success } else { Status::Failed }))
}

/// A file itself, or the scripts in and below a folder in order. Links to folders are not followed.
pub fn scripts_in(path: &Path, files: &mut Vec<PathBuf>) -> io::Result<()> {
    if !path.is_dir() {
        files.push(path.to_owned());
        return Ok(());
    }
    let mut entries: Vec<PathBuf> =
        path.read_dir()?.map(|entry| Ok(entry?.path())).collect::<io::Result<_>>()?;
    entries.sort();
    let mut result = Ok(());
    for entry in entries
        .into_iter()
        .filter(|entry| entry.file_name().is_some_and(|name| !name.as_encoded_bytes().starts_with(b".")))
    {
        let is_script = decode::language_of(&entry) == Language::Dpl
            || entry.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("repl"));
        if entry.is_dir() && !entry.is_symlink() || is_script && (entry.is_file() || !entry.exists()) {
            result = result.and(scripts_in(&entry, files));
        }
    }
    result
}

/// An item that has run, and what was expected of it.
struct Case {
    item: Span,
    comments: Vec<Span>,
    printed: String,
    error: Option<Diagnostic>,
}

impl Case {
    fn expectations(&self) -> impl Iterator<Item = Expectation<'_>> {
        self.comments.iter().filter_map(|comment| Expectation::read(comment.text()))
    }

    fn expects_error(&self) -> bool {
        self.expectations().any(|expectation| matches!(expectation, Expectation::Error(_)))
    }

    fn is_met(&self) -> bool {
        let message = self.error.as_ref().map(|error| format!("error: {}", error.message()));
        let mut lines = self.printed.lines();
        let each_is_met = self.expectations().all(|expectation| match expectation {
            Expectation::Line(line) => lines.next().map(str::trim_end) == Some(line),
            Expectation::Error(part) => message.as_ref().is_some_and(|message| message.contains(part)),
        });
        each_is_met
            && (self.expects_error()
                || self.error.is_none() && (self.comments.is_empty() || lines.next().is_none()))
    }
}

struct Judge<'a> {
    console: &'a Console,
    passed: usize,
    failed: usize,
}

impl Judge<'_> {
    fn file(&mut self, source: Rc<Source>, options: &Options) -> Result<(), ItemError> {
        let (mut session, mut judged) =
            (Session::new(options, Console::in_memory(options.memory / 4)), Vec::new());
        session.within_file(source.clone(), options.language, |session, reader| {
            self.items(session, reader.for_testing(), &mut judged)
        })?;
        let all = Expectation::after(&source.span(0..source.text.len()));
        for comment in all.iter().filter(|comment| judged.binary_search(&comment.start()).is_err()) {
            self.failed += 1;
            self.heading(comment)?;
            self.console.say(Role::Plain, "  this was not checked: no item before it was run")?;
        }
        Ok(self.console.finish()?)
    }

    /// Adds the start of each comment that it checks to `judged`.
    fn items(
        &mut self,
        session: &mut Session,
        mut reader: Reader,
        judged: &mut Vec<usize>,
    ) -> Result<(), ItemError> {
        // The verdict on a declaration waits until the declarations after it are known.
        let mut declarations: Vec<Case> = Vec::new();
        loop {
            let entry = reader.next(session.top.language());
            let mut unclaimed = Vec::new();
            for error in session.settle_before(entry.as_ref()) {
                let is_own = |case: &&mut Case| {
                    case.expects_error() && error.labels.iter().any(|label| case.item.contains(&label.span))
                };
                match declarations.iter_mut().find(is_own) {
                    Some(case) => case.error = Some(error),
                    None => unclaimed.push(error),
                }
            }
            if session.top.definitions().pending().is_empty() {
                declarations.drain(..).try_for_each(|case| self.verdict(&case))?;
            }
            let Some(entry) = entry else {
                return Ok(unclaimed.into_iter().try_for_each(|error| self.unexpected(error))?);
            };

            let mut case = Case {
                item: entry.span.clone(),
                comments: Expectation::after(&entry.span),
                printed: String::new(),
                error: None,
            };
            judged.extend(case.comments.iter().map(Span::start));
            let is_declaration = matches!(entry.item, Ok(Item::Declaration(_)));
            let outcome = session.run_entry(entry, InputSource::Script);
            case.printed = session.console.take_output();
            let ends_file = matches!(outcome, Ok(Flow::Quit))
                || matches!(&outcome, Err(ItemError::Timeout(error)) if error.code == DiagnosticCode::Timeout)
                    && !case.expects_error();
            case.error = match outcome {
                Err(ItemError::Interrupted) => return Err(ItemError::Interrupted),
                // The error of a declaration that waited comes with this item, so its comment may expect it.
                outcome if case.expects_error() && !unclaimed.is_empty() => {
                    unclaimed.pop().or(outcome.err().map(ItemError::into_diagnostic))
                }
                outcome => outcome.err().map(ItemError::into_diagnostic),
            };
            unclaimed.into_iter().try_for_each(|error| self.unexpected(error))?;
            if is_declaration {
                declarations.push(case)
            } else {
                self.verdict(&case)?
            }
            if ends_file {
                return Ok(());
            }
        }
    }

    fn unexpected(&mut self, error: Diagnostic) -> io::Result<()> {
        self.verdict(&Case {
            item: error.labels[0].span.clone(),
            comments: Vec::new(),
            printed: String::new(),
            error: Some(error),
        })
    }

    fn heading(&self, place: &Span) -> io::Result<()> {
        let file = place.source.origin.to_string().replace('\n', "\\n");
        self.console.line(
            &Text::new(Role::Bad, "FAIL")
                .and(Role::Heading, format!(" {file}:{}: ", place.line()))
                .and(Role::Plain, place.excerpt()),
        )
    }

    fn verdict(&mut self, case: &Case) -> io::Result<()> {
        if case.is_met() {
            self.passed += usize::from(!case.comments.is_empty());
            return Ok(());
        }
        self.failed += 1;
        self.heading(&case.item)?;
        let row = |label: &str, text: &str| {
            self.console.line(&Text::new(Role::Faint, format!("  {label:<10}")).and(Role::Plain, text))
        };
        for expectation in case.expectations() {
            match expectation {
                Expectation::Line(line) => row("expected:", line)?,
                Expectation::Error(part) => row(
                    "expected:",
                    &format!("an error{}{part}", if part.is_empty() { "" } else { " with: " }),
                )?,
            }
        }
        for line in case.printed.lines().take(case.comments.len() + 3) {
            row("found:", &if line.len() > 1_000 { words::shorten(line, 1_000) } else { line.to_owned() })?;
        }
        match &case.error {
            Some(error) => diagnostic::render(error, Theme::Plain, None)
                .lines()
                .enumerate()
                .try_for_each(|(index, line)| row(if index == 0 { "found:" } else { "" }, line)),
            None if case.printed.is_empty() => row("found:", "nothing printed, and no error"),
            None => Ok(()),
        }
    }
}
