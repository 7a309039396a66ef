//! The command line: what each form runs, and the exit status that it ends with.

mod arguments;
mod check;
mod choices;
mod demo;
mod mark;
mod status;
pub mod test;

use crate::base::limits::{can_reserve_deep_stack, with_deep_stack};
use crate::base::{Colouring, Diagnostic, DiagnosticCode, Origin, Source};
use crate::platform;
use crate::session::{
    self, Destination, Flow, OnError, Options, Script, Session, load, read_script, typed_load,
};
use crate::syntax::{Layout, decode};
use crate::terminal::{Console, Terminal, prompt, rc_files, stdin};
use crate::toplevel::ItemError;
use arguments::{Arguments, Subcommand};
use clap::CommandFactory;
use status::Status;
use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;
use std::sync::atomic::Ordering;

/// Runs the `repl` command with the process's own arguments and streams.
pub fn command_line() -> ExitCode {
    let status = match Arguments::from_process() {
        Ok(_) if !can_reserve_deep_stack() => {
            let error = Diagnostic::error(
                DiagnosticCode::OutOfMemory,
                "the system refuses to reserve addresses for the stack",
            );
            let help = "raise `ulimit -v`; `--max-memory` is the way to limit the memory in use";
            Console::new(Colouring::Auto).report(&error.help(help));
            Status::Failed
        }
        Ok(arguments) => with_deep_stack(|| Invocation::new(&arguments).run()),
        Err(error) => arguments::complain(&error),
    };
    if status == Status::Interrupted {
        platform::die_of_interrupt();
    }
    ExitCode::from(status as u8)
}

struct Invocation<'a> {
    arguments: &'a Arguments,
    options: Options,
    terminal: Terminal,
    /// Whether a person will type at standard input.
    has_prompt: bool,
}

/// How the files and texts on the command line ended.
enum Ran {
    Finished(Status),
    Quit,
}

impl Invocation<'_> {
    fn new(arguments: &Arguments) -> Invocation<'_> {
        let mut options = arguments.options();
        let terminal = Terminal::new(options.colouring.unwrap_or_default());
        // A test's verdict must not depend on where its report goes.
        if terminal.console.is_terminal()
            && !matches!(arguments.subcommand, Some(Subcommand::Test(_) | Subcommand::Mark(_)))
        {
            options.destination = Destination::Screen;
        }
        let wants_prompt = match &arguments.subcommand {
            None => arguments.reads_stdin(),
            Some(Subcommand::Demo { lesson: Some(_), html: false }) => terminal.console.is_terminal(),
            Some(_) => false,
        };
        Invocation { arguments, options, terminal, has_prompt: wants_prompt && io::stdin().is_terminal() }
    }

    fn run(&mut self) -> Status {
        self.catch_interrupts();
        let result = match &self.arguments.subcommand {
            Some(Subcommand::Check { format, files }) => {
                check::run(files, *format, &self.options, &mut self.terminal)
            }
            Some(Subcommand::Test(arguments)) => test::run(arguments, &self.options, &self.terminal),
            Some(Subcommand::Mark(arguments)) => mark::run(arguments, &self.options, &self.terminal),
            Some(Subcommand::Demo { lesson, html }) => self.demo(lesson.as_deref(), *html),
            Some(Subcommand::Completions { shell }) => print_completions(*shell),
            None => self.run_shell(),
        };
        let status = match (result, self.terminal.console.finish()) {
            (Ok(status), Ok(())) => status,
            (Ok(status), Err(error)) => status.max(self.conclude(error.into())),
            (Err(error), _) => self.conclude(error),
        };
        if let Some(error) = self.terminal.read_error() {
            return self.unusable(&error);
        }
        // Ctrl-C may have come after the last poll.
        let is_interrupted = !self.has_prompt && self.terminal.interrupt.load(Ordering::Relaxed);
        if is_interrupted { Status::Interrupted } else { status }
    }

    fn catch_interrupts(&self) {
        let interrupt = &self.terminal.interrupt;
        // With no definitions to lose, a second Ctrl-C ends even what the first could not.
        if !self.has_prompt {
            platform::die_of_second_interrupt(interrupt);
        }
        platform::catch_interrupts(interrupt);
    }

    fn conclude(&self, error: ItemError) -> Status {
        match error {
            ItemError::Interrupted(active) => {
                self.terminal.console.report_interrupt(&active);
                Status::Interrupted
            }
            ItemError::Output(error) if error.kind() == io::ErrorKind::BrokenPipe => Status::Success,
            other => {
                self.terminal.console.report(&other.into_diagnostic());
                Status::Failed
            }
        }
    }

    fn unusable(&self, error: &Diagnostic) -> Status {
        self.terminal.console.report(error);
        Status::Unusable
    }

    /// The session lasts as long as the process, since freeing a large heap first would only be slow.
    fn open_session(&mut self) -> io::Result<&'static mut Session> {
        if self.has_prompt {
            self.terminal.open_editor()?;
        }
        Ok(Box::leak(Box::new(Session::new(&self.options, self.terminal.host()))))
    }

    /// Runs the files and texts, and then the prompt or standard input if either is asked for.
    fn run_shell(&mut self) -> Result<Status, ItemError> {
        let session = self.open_session()?;
        let status = match self.run_files_and_texts(session) {
            Ok(Ran::Quit) => return Ok(Status::Success),
            Ok(Ran::Finished(status)) => status,
            Err(error)
                if self.has_prompt
                    || self.arguments.reads_stdin() && matches!(error, ItemError::Error(_)) =>
            {
                session::report(error, &mut self.terminal)?;
                Status::Failed
            }
            Err(error) => return Err(error),
        };
        if self.has_prompt {
            prompt::greet(&mut self.terminal)?;
            if !self.arguments.no_rc {
                let language = self.arguments.has_work().then(|| session.top.language());
                rc_files::run(session, language, &mut self.terminal)?;
            }
            prompt::converse(session, &mut self.terminal)?;
            return Ok(Status::Success);
        }
        if !self.arguments.reads_stdin() {
            return Ok(status);
        }
        match stdin::run(session, &mut self.terminal) {
            Err(ItemError::Error(error)) => Ok(self.unusable(&error)),
            tally => Ok(status.max(tally?.into())),
        }
    }

    fn run_files_and_texts(&mut self, session: &mut Session) -> Result<Ran, ItemError> {
        let mut status = Status::Success;
        for path in &self.arguments.files {
            let source = match read_script(&*self.terminal.host(), path) {
                Ok(source) => source,
                Err(error) => {
                    let error = error.maybe_help(arguments::misspelt_subcommand(path));
                    return Ok(Ran::Finished(self.unusable(&error)));
                }
            };
            let language = self.options.language;
            let tally = if self.arguments.interactive {
                typed_load::load(session, source, language, &mut self.terminal)?
            } else {
                load::run_file(session, source, language, OnError::Stop, &mut self.terminal)?
            };
            if tally.flow == Flow::Quit {
                return Ok(Ran::Quit);
            }
            status = status.max(tally.into());
        }
        for text in &self.arguments.texts {
            let source = Source::new(Origin::Argument, &decode::narrow(text.as_encoded_bytes()));
            let mut script = Script::new(session.reader(source, Layout::Lines));
            if session::run(session, &mut script, OnError::Stop, &mut self.terminal)?.flow == Flow::Quit {
                return Ok(Ran::Quit);
            }
        }
        Ok(Ran::Finished(status))
    }
}

fn print_completions(shell: clap_complete::Shell) -> Result<Status, ItemError> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "repl", &mut script);
    io::stdout().write_all(&script)?;
    Ok(Status::Success)
}
