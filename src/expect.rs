//! Runs a script against its `// expect` comments, and gives a verdict on each item.

mod spelling;

use crate::base::{Diagnostic, Language, Source, Span};
use crate::render::text::capture::Capture;
use crate::session::{self, Flow, Host, Options, Outcome, Script, Session, load};
use crate::syntax::Expectation;
use crate::toplevel::ItemError;
use std::io;
use std::rc::Rc;

/// An item that has run, and what was expected of it.
pub struct Case {
    pub item: Span,
    pub comments: Vec<Span>,
    pub printed: String,
    pub error: Option<Diagnostic>,
    /// That of the values in `printed` and `error`.
    pub language: Language,
}

pub enum Verdict<'a> {
    Passed,
    Failed(&'a Case),
    /// This comment follows no item that was run.
    Unchecked(&'a Span),
    /// It fails nothing.
    Warning(&'a Diagnostic),
}

impl Case {
    pub fn expectations(&self) -> impl Iterator<Item = Expectation<'_>> {
        self.comments.iter().filter_map(|comment| Expectation::read(comment.text()))
    }

    fn expects_error(&self) -> bool {
        self.expectations().any(|expectation| matches!(expectation, Expectation::Error(_)))
    }

    pub fn is_met(&self) -> bool {
        let message = self.error.as_ref().map(|error| format!("error: {}", error.message()));
        let mut lines = self.printed.lines();
        let each_is_met = self.expectations().all(|expectation| match expectation {
            Expectation::Line(line) => lines
                .next()
                .is_some_and(|printed| spelling::are_same(line, printed.trim_end(), self.language)),
            Expectation::Error(part) => {
                message.as_ref().is_some_and(|message| spelling::contains(message, part, self.language))
            }
        });
        let has_extra_lines = !self.comments.is_empty() && lines.next().is_some();
        each_is_met && (self.expects_error() || self.error.is_none() && !has_extra_lines)
    }
}

/// Runs a file in a session of its own, and tells `report` each verdict as it is reached.
pub fn check_file(
    source: Rc<Source>,
    options: &Options,
    host: Rc<dyn Host>,
    report: &mut dyn FnMut(Verdict) -> io::Result<()>,
) -> Result<(), ItemError> {
    let mut checker = Checker {
        report,
        capture: Capture::new(options.config.memory / 4),
        checked_comments: Vec::new(),
        declarations: Vec::new(),
        type_errors: Vec::new(),
    };
    load::within_file(
        &mut Session::new(options, host),
        source.clone(),
        options.language,
        |session, reader| checker.run(session, Script::new(reader.for_testing())),
    )?;
    for comment in Expectation::after(&source.span(0..source.text.len())) {
        if checker.checked_comments.binary_search(&comment.start()).is_err() {
            (checker.report)(Verdict::Unchecked(&comment))?;
        }
    }
    Ok(())
}

struct Checker<'a> {
    report: &'a mut dyn FnMut(Verdict) -> io::Result<()>,
    capture: Capture,
    /// Where each comment that has been checked starts.
    checked_comments: Vec<usize>,
    /// Their verdicts wait until their group is committed.
    declarations: Vec<Case>,
    /// The errors of the last group that none of its comments expected. The next item's comment may.
    type_errors: Vec<Diagnostic>,
}

impl Checker<'_> {
    fn run(&mut self, session: &mut Session, mut script: Script) -> Result<(), ItemError> {
        while let Some(outcome) = session::run_next(session, &mut script, &mut self.capture) {
            for warning in self.capture.take_diagnostics() {
                (self.report)(Verdict::Warning(&warning))?;
            }
            let flow = match outcome {
                Outcome::Types(errors) => {
                    self.judge_declarations(errors)?;
                    Flow::Continue
                }
                Outcome::Declaration(item, result) => {
                    let (case, flow) = self.case(item, result, session.top.language())?;
                    self.declarations.push(case);
                    flow
                }
                Outcome::Item(item, result) => {
                    self.judge_declarations(Vec::new())?;
                    let (case, flow) = self.case(item, result, session.top.language())?;
                    self.judge(&case)?;
                    flow
                }
            };
            if flow == Flow::Quit {
                break;
            }
        }
        self.judge_declarations(Vec::new())?;
        Ok(self.fail_type_errors()?)
    }

    /// The case of an item that has just run, and whether the file goes on after it.
    fn case(
        &mut self,
        item: Span,
        result: Result<Flow, ItemError>,
        language: Language,
    ) -> Result<(Case, Flow), ItemError> {
        let comments = Expectation::after(&item);
        self.checked_comments.extend(comments.iter().map(Span::start));
        let mut case = Case { item, comments, printed: self.capture.take_text(), error: None, language };
        let flow = match result {
            Ok(flow) => flow,
            Err(error @ ItemError::Interrupted(_)) => return Err(error),
            Err(error) => {
                case.error = Some(error.into_diagnostic());
                Flow::Continue
            }
        };
        if case.expects_error()
            && let Some(error) = self.type_errors.pop()
        {
            case.error = Some(error);
        }
        self.fail_type_errors()?;
        Ok((case, flow))
    }

    fn judge_declarations(&mut self, errors: Vec<Diagnostic>) -> io::Result<()> {
        let mut declarations = std::mem::take(&mut self.declarations);
        for error in errors {
            let expects_it = |case: &&mut Case| {
                case.expects_error() && error.labels.iter().any(|label| case.item.contains(&label.span))
            };
            match declarations.iter_mut().find(expects_it) {
                Some(case) => case.error = Some(error),
                None => self.type_errors.push(error),
            }
        }
        declarations.iter().try_for_each(|case| self.judge(case))
    }

    fn fail_type_errors(&mut self) -> io::Result<()> {
        for error in std::mem::take(&mut self.type_errors) {
            let item = error.labels[0].span.clone();
            let language = Language::default();
            self.judge(&Case {
                item,
                comments: Vec::new(),
                printed: String::new(),
                error: Some(error),
                language,
            })?;
        }
        Ok(())
    }

    fn judge(&mut self, case: &Case) -> io::Result<()> {
        if !case.is_met() {
            (self.report)(Verdict::Failed(case))
        } else if !case.comments.is_empty() {
            (self.report)(Verdict::Passed)
        } else {
            Ok(())
        }
    }
}
