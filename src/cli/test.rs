//! `repl test`: finds scripts, runs them against their `// expect` comments, and reports the failures.

use super::status::Status;
use crate::base::{Diagnostic, DiagnosticCode, Role, Span, Text, words};
use crate::expect::{self, Case, Verdict};
use crate::render::text::output::Output;
use crate::render::text::{diagnostic, theme::Theme};
use crate::session::{Options, read_script};
use crate::syntax::{Expectation, decode};
use crate::terminal::{Console, Terminal};
use crate::toplevel::ItemError;
use std::io;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct TestArguments {
    /// Files, and folders to search for scripts
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,

    /// Show warnings too
    #[arg(long)]
    warnings: bool,
}

pub fn run(arguments: &TestArguments, options: &Options, terminal: &Terminal) -> Result<Status, ItemError> {
    let mut report =
        Report { console: &terminal.console, arguments, passed: 0, failed: 0, unchecked_files: Vec::new() };
    match run_all(&arguments.paths, options, terminal, &mut report) {
        // A failure stays one though nobody reads about it.
        Err(ItemError::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe && report.failed > 0 => {
            Ok(Status::Failed)
        }
        result => result,
    }
}

fn run_all(
    paths: &[PathBuf],
    options: &Options,
    terminal: &Terminal,
    report: &mut Report,
) -> Result<Status, ItemError> {
    let host = terminal.quiet_host();
    let mut status = Status::Success;
    for path in paths {
        // One student's unreadable file is that student's failure.
        let status_if_unreadable = if path.is_dir() { Status::Failed } else { Status::Unusable };
        let mut files = Vec::new();
        if let Err(error) = scripts_in(path, &mut files) {
            report.unreadable(&decode::unreadable(&path.display().to_string(), &decode::reason(&error)));
            status = status.max(status_if_unreadable);
        }
        for file in files {
            match read_script(&*host, &file) {
                Ok(source) => {
                    if Expectation::after(&source.span(0..source.text.len())).is_empty() {
                        report.unchecked_files.push(file);
                    }
                    expect::check_file(source, options, host.clone(), &mut |verdict| report.add(verdict))?
                }
                Err(error) => {
                    report.unreadable(&error);
                    status = status.max(status_if_unreadable);
                }
            }
            terminal.console.finish()?;
        }
    }
    Ok(status.max(report.summarise()?))
}

/// A file itself, or the scripts in and below a folder in order. Links to folders are not followed.
pub fn scripts_in(path: &Path, files: &mut Vec<PathBuf>) -> io::Result<()> {
    if !path.is_dir() {
        files.push(path.to_owned());
        return Ok(());
    }
    let mut entries: Vec<PathBuf> =
        path.read_dir()?.map(|entry| Ok(entry?.path())).collect::<io::Result<_>>()?;
    entries.retain(|entry| entry.file_name().is_some_and(|name| !name.as_encoded_bytes().starts_with(b".")));
    entries.sort();
    let mut result = Ok(());
    for entry in entries {
        let is_folder = entry.is_dir() && !entry.is_symlink();
        if is_folder || decode::is_script_name(&entry) && (entry.is_file() || !entry.exists()) {
            result = result.and(scripts_in(&entry, files));
        }
    }
    result
}

struct Report<'a> {
    console: &'a Console,
    arguments: &'a TestArguments,
    passed: usize,
    failed: usize,
    /// Those with no `// expect` comment.
    unchecked_files: Vec<PathBuf>,
}

impl Report<'_> {
    fn unreadable(&mut self, error: &Diagnostic) {
        self.console.report(error);
        self.failed += 1;
    }

    fn add(&mut self, verdict: Verdict) -> io::Result<()> {
        match verdict {
            Verdict::Passed => {
                self.passed += 1;
                Ok(())
            }
            Verdict::Warning(warning) => {
                if self.arguments.warnings {
                    self.console.report(warning);
                }
                Ok(())
            }
            Verdict::Failed(case) => {
                self.fail(&case.item)?;
                self.compare(case)
            }
            Verdict::Unchecked(comment) => {
                self.fail(comment)?;
                self.console.say(Role::Plain, "  this was not checked: no item before it was run")
            }
        }
    }

    fn fail(&mut self, place: &Span) -> io::Result<()> {
        self.failed += 1;
        let file = place.source.origin.to_string().replace('\n', "\\n");
        let heading = Text::new(Role::Bad, "FAIL").and(Role::Heading, format!(" {file}:{}: ", place.line()));
        self.console.line(&heading.and(Role::Plain, place.excerpt()))
    }

    fn row(&self, label: &str, text: &str) -> io::Result<()> {
        self.console.line(&Text::new(Role::Faint, format!("  {label:<10}")).and(Role::Plain, text))
    }

    /// Shows what was expected beside what was found.
    fn compare(&self, case: &Case) -> io::Result<()> {
        for expectation in case.expectations() {
            self.row("expected:", &expectation.to_string())?;
        }
        for line in case.printed.lines().take(case.comments.len() + 3) {
            self.row(
                "found:",
                &if line.len() > 1_000 { words::shorten(line, 1_000) } else { line.to_owned() },
            )?;
        }
        if let Some(error) = &case.error {
            for (index, line) in diagnostic::render(error, Theme::Plain, None).lines().enumerate() {
                self.row(if index == 0 { "found:" } else { "" }, line)?;
            }
        } else if case.printed.is_empty() {
            self.row("found:", "nothing printed, and no error")?;
        }
        Ok(())
    }

    fn summarise(&self) -> io::Result<Status> {
        for file in &self.unchecked_files {
            let name = file.display().to_string().replace('\n', "\\n");
            self.console.line(&Text::new(Role::Faint, "nothing to check in ").and(Role::Plain, name))?;
        }
        if self.passed + self.failed == 0 {
            let error = Diagnostic::error(
                DiagnosticCode::Usage,
                "nothing was tested: there is no `// expect` comment",
            );
            self.console
                .report(&error.help("after an item, write `// expect: TEXT` or `// expect error: TEXT`"));
        }
        let succeeded = self.failed == 0 && self.passed > 0;
        let role = if succeeded { Role::Good } else { Role::Bad };
        self.console.say(role, &format!("{} passed, {} failed", self.passed, self.failed))?;
        self.console.finish()?;
        Ok(if succeeded { Status::Success } else { Status::Failed })
    }
}
