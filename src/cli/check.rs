//! `repl check`: finds the errors and warnings of files without running them.

use super::status::Status;
use crate::render::json;
use crate::session::{Event, EventSink, Frontend, OnError, Options, Session, load, read_script};
use crate::terminal::Terminal;
use crate::toplevel::{ItemError, Mode};
use std::io::{self, Write};
use std::path::PathBuf;

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// Messages with marked source, on standard error
    #[default]
    Text,
    /// One object to a line on standard output, with the edits of each fix
    Json,
}

/// Prints each diagnostic as a line of JSON, and nothing else.
struct JsonLines {
    file: String,
}

impl EventSink for JsonLines {
    fn emit(&mut self, event: Event) -> io::Result<()> {
        match event {
            Event::Diagnostic(diagnostic) => {
                writeln!(io::stdout(), "{}", json::diagnostic(diagnostic, &self.file))
            }
            _ => Ok(()),
        }
    }
}

impl Frontend for JsonLines {}

pub fn run(
    files: &[PathBuf],
    format: Format,
    options: &Options,
    terminal: &mut Terminal,
) -> Result<Status, ItemError> {
    let options = Options { mode: Mode::Check, ..options.clone() };
    let host = if format == Format::Json { terminal.quiet_host() } else { terminal.host() };
    let mut status = Status::Success;
    for path in files {
        let frontend: &mut dyn Frontend = match format {
            Format::Text => terminal,
            Format::Json => &mut JsonLines { file: path.display().to_string() },
        };
        status = status.max(match read_script(&*host, path) {
            Ok(source) => {
                let session = &mut Session::new(&options, host.clone());
                load::run_file(session, source, options.language, OnError::Continue, frontend)?.into()
            }
            Err(error) => {
                frontend.emit(Event::Diagnostic(&error))?;
                Status::Unusable
            }
        });
    }
    Ok(status)
}
