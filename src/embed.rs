//! The top level as a library.

use crate::base::limits::{self, with_deep_stack};
use crate::base::{Diagnostic, Engine, Language, Origin, Source, Strategy};
use crate::render::text::{capture::Capture, diagnostic, theme::Theme};
use crate::session::{self, Flow, Options, Outcome, Script, Session};
use crate::syntax::Layout;
use crate::system::System;
use std::fmt;
use std::time::Duration;

/// A top level with the prelude, which keeps its definitions from one run to the next.
pub struct Repl {
    /// Only `None` while it is dropped.
    session: Option<Session>,
}

/// Why an item failed. It displays as the shell would report it, with the marked source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(String);

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

impl Error {
    fn new(error: &Diagnostic) -> Error {
        Error(diagnostic::render(error, Theme::Plain, None))
    }
}

impl Repl {
    /// Starts by need, on the fast engine.
    pub fn new(language: Language) -> Repl {
        let mut options = Options { language: Some(language), ..Options::default() };
        options.config.memory = with_deep_stack(|| limits::addressable_memory(limits::DEFAULT_MEMORY));
        Repl { session: Some(with_deep_stack(|| Session::new(&options, System::uninterrupted()))) }
    }

    fn with<T>(&mut self, work: impl FnOnce(&mut Session) -> T) -> T {
        with_deep_stack(|| work(self.session.as_mut().expect("the session lives until the drop")))
    }

    /// As `:strategy` does.
    pub fn set_strategy(&mut self, strategy: Strategy) {
        self.with(|session| session.top.set_strategy(strategy));
    }

    /// As `:set engine` does.
    pub fn set_engine(&mut self, engine: Engine) {
        self.with(|session| session.top.set_engine(engine));
    }

    /// Limits the time for each item, as `--timeout` does.
    pub fn set_timeout(&mut self, timeout: Option<Duration>) {
        self.with(|session| session.limit_time(timeout));
    }

    /// Runs a script, going on after errors. Gives the text of each item that prints, and the error of
    /// each that fails, in order. Warnings are left out.
    pub fn run(&mut self, script: &str) -> Vec<Result<String, Error>> {
        self.with(|session| {
            let source = Source::new(Origin::Argument, script);
            let mut script = Script::new(session.reader(source, Layout::Lines));
            let mut capture = Capture::new(limits::DEFAULT_MEMORY / 4);
            let mut results = Vec::new();
            while let Some(outcome) = session::run_next(session, &mut script, &mut capture) {
                let printed = capture.take_text();
                match outcome {
                    Outcome::Types(errors) => {
                        results.extend(errors.iter().map(|error| Err(Error::new(error))))
                    }
                    Outcome::Declaration(_, result) | Outcome::Item(_, result) => match result {
                        Ok(Flow::Quit) => break,
                        Ok(Flow::Continue) => {
                            results.extend(printed.strip_suffix('\n').map(|text| Ok(text.to_owned())))
                        }
                        Err(error) => results.push(Err(Error::new(&error.into_diagnostic()))),
                    },
                }
            }
            results
        })
    }
}

impl Drop for Repl {
    fn drop(&mut self) {
        // Dropping a tree recurses as deep as its source nests.
        with_deep_stack(|| self.session = None);
    }
}
