//! The command line: what each form runs, and the exit status that it ends with.

mod arguments;
mod choices;
pub mod test;

use crate::base::limits::{can_reserve_deep_stack, with_deep_stack};
use crate::base::{Diagnostic, DiagnosticCode, Origin, Source};
use crate::shell::{Console, Flow, InputSource, Mode, Options, Session, Tally};
use crate::syntax::{Layout, decode};
use crate::toplevel::ItemError;
use arguments::{Arguments, Subcommand};
use clap::{CommandFactory, Parser};
use signal_hook::consts::SIGINT;
use signal_hook::flag;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::rc::Rc;

/// In order of gravity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Success = 0,
    Failed = 1,
    /// A bad flag or an unreadable file.
    Unusable = 2,
    Interrupted = 130,
}

impl From<Tally> for Status {
    fn from(tally: Tally) -> Status {
        if tally.errors > 0 { Status::Failed } else { Status::Success }
    }
}

/// Runs the `repl` command with the process's own arguments and streams.
pub fn command_line() -> ExitCode {
    let status = match Arguments::try_parse() {
        Ok(_) if !can_reserve_deep_stack() => {
            let error = Diagnostic::error(
                DiagnosticCode::OutOfMemory,
                "the system refuses to reserve addresses for the stack",
            );
            Console::new(Default::default()).report(
                &error.help("raise `ulimit -v`; `--max-memory` is the way to limit the memory in use"),
            );
            Status::Failed
        }
        Ok(arguments) => with_deep_stack(|| Invocation::new(&arguments).run(&arguments)),
        Err(error) => arguments::complain(&error),
    };
    ExitCode::from(status as u8)
}

struct Invocation {
    options: Options,
    console: Rc<Console>,
    /// Whether `.replrc` is read before a prompt.
    reads_rc: bool,
}

impl Invocation {
    fn new(arguments: &Arguments) -> Invocation {
        let options = arguments.options();
        Invocation {
            console: Console::new(options.colouring.unwrap_or_default()),
            options,
            reads_rc: !arguments.no_rc,
        }
    }

    fn run(&self, arguments: &Arguments) -> Status {
        let has_work = !arguments.files.is_empty() || !arguments.texts.is_empty();
        let has_prompt = io::stdin().is_terminal()
            && match &arguments.subcommand {
                None => !has_work || arguments.interactive,
                Some(subcommand) => {
                    matches!(subcommand, Subcommand::Demo { lesson: Some(_) }) && self.console.is_terminal()
                }
            };
        // With no definitions to lose, a second Ctrl-C ends even what the first could not.
        if !has_prompt {
            flag::register_conditional_shutdown(
                SIGINT,
                Status::Interrupted as i32,
                self.options.interrupt.clone(),
            )
            .ok();
        }
        flag::register(SIGINT, self.options.interrupt.clone()).ok();

        let result = match &arguments.subcommand {
            Some(Subcommand::Check { files }) => self.check(files),
            Some(Subcommand::Test { paths }) => test::run(paths, &self.options, &self.console),
            Some(Subcommand::Demo { lesson }) => {
                self.in_session(has_prompt, |session| self.demo(session, lesson.as_deref(), has_prompt))
            }
            Some(Subcommand::Completions { shell }) => {
                let mut script = Vec::new();
                clap_complete::generate(*shell, &mut Arguments::command(), "repl", &mut script);
                io::stdout().write_all(&script).map(|()| Status::Success).map_err(ItemError::from)
            }
            None => self.in_session(has_prompt, |session| self.run_and_stay(session, arguments, has_prompt)),
        };
        match (result, self.console.finish()) {
            (Ok(status), Ok(())) => status,
            (Ok(status), Err(error)) => status.max(self.conclude(error.into())),
            (Err(failure), _) => self.conclude(failure),
        }
    }

    fn conclude(&self, failure: ItemError) -> Status {
        match failure {
            ItemError::Interrupted => {
                self.console.report_interrupt();
                Status::Interrupted
            }
            ItemError::Unwritable(error) if error.kind() == io::ErrorKind::BrokenPipe => Status::Success,
            other => {
                self.console.report(&other.into_diagnostic());
                Status::Failed
            }
        }
    }

    fn unusable(&self, error: &Diagnostic) -> Status {
        self.console.report(error);
        Status::Unusable
    }

    fn in_session(
        &self,
        has_prompt: bool,
        work: impl FnOnce(&mut Session) -> Result<Status, ItemError>,
    ) -> Result<Status, ItemError> {
        // The process is about to end, and freeing a large heap first would only be slow.
        let session = Box::leak(Box::new(Session::new(&self.options, self.console.clone())));
        if has_prompt {
            session.open_terminal()?;
        }
        work(session)
    }

    fn run_and_stay(
        &self,
        session: &mut Session,
        arguments: &Arguments,
        has_prompt: bool,
    ) -> Result<Status, ItemError> {
        let has_work = !arguments.files.is_empty() || !arguments.texts.is_empty();
        let stays = !has_work || arguments.interactive;
        let status = match self.run_files_and_texts(session, arguments) {
            Ok(None) => return Ok(Status::Success),
            Ok(Some(status)) => status,
            Err(failure)
                if has_prompt || stays && matches!(failure, ItemError::Error(_) | ItemError::Timeout(_)) =>
            {
                session.absorb(Err(failure)).map(|()| Status::Failed)?
            }
            Err(failure) => return Err(failure),
        };
        if has_prompt {
            session.greet()?;
            if self.reads_rc {
                session.run_rc_files(has_work.then(|| session.top.language()))?;
            }
            return session.converse().map(|()| Status::Success);
        }
        match stays.then(|| session.run_stdin()) {
            None => Ok(status),
            Some(Err(ItemError::Error(error))) => Ok(self.unusable(&error)),
            Some(tally) => Ok(status.max(tally?.into())),
        }
    }

    /// `None` after `:quit`.
    fn run_files_and_texts(
        &self,
        session: &mut Session,
        arguments: &Arguments,
    ) -> Result<Option<Status>, ItemError> {
        for path in &arguments.files {
            let source = match decode::read_file(path) {
                Ok(source) => source,
                Err(error) => {
                    return Ok(Some(self.unusable(&error.maybe_help(arguments::misspelt_subcommand(path)))));
                }
            };
            if session.within_file(source, self.options.language, Session::run_script)? == Flow::Quit {
                return Ok(None);
            }
        }
        for text in &arguments.texts {
            let source = Source::new(Origin::Argument, &decode::narrow(text.as_encoded_bytes()));
            if session.run_script(session.reader(source, Layout::Lines))? == Flow::Quit {
                return Ok(None);
            }
        }
        Ok(Some(Status::Success))
    }

    fn check(&self, files: &[PathBuf]) -> Result<Status, ItemError> {
        let check_file = |path: &PathBuf| match decode::read_file(path) {
            Ok(source) => {
                let mut session = Session::new(&self.options, self.console.clone());
                session.mode = Mode::Check;
                session.within_file(source, self.options.language, Session::run_all).map(Status::from)
            }
            Err(error) => Ok(self.unusable(&error)),
        };
        files.iter().try_fold(Status::Success, |status, path| Ok(status.max(check_file(path)?)))
    }

    fn demo(
        &self,
        session: &mut Session,
        lesson: Option<&Path>,
        has_prompt: bool,
    ) -> Result<Status, ItemError> {
        let Some(lesson) = lesson else { return Ok(session.list_lessons().map(|()| Status::Success)?) };
        let source = match Session::find_lesson(&lesson.to_string_lossy(), lesson) {
            Ok(source) => source,
            Err(error) => return Ok(self.unusable(&error)),
        };
        let tally = session
            .start_lesson(source, if has_prompt { InputSource::Lesson } else { InputSource::Script })?;
        if session.has_paused_lesson() {
            session.converse().map(|()| Status::Success)
        } else {
            Ok(tally.into())
        }
    }
}
