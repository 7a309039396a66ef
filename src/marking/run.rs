//! Runs the tests on one student's definitions.

use super::folder::Folder;
use super::items::{self, ItemKind, NextItem};
use super::marks::{Failure, StudentMarks};
use super::submission::{self, Intake, Submission};
use super::suite::Suite;
use super::{answer, validate};
use crate::base::{Diagnostic, DiagnosticCode, Language, Name, Origin, Source, Span, Strategy, words};
use crate::core::GlobalId;
use crate::expect::Case;
use crate::render::text::{capture::Capture, diagnostic, theme::Theme};
use crate::runtime::Cancellation;
use crate::session::{Flow, Host, Options, Session, load};
use crate::syntax::Expectation;
use crate::syntax::token::{Kind, Tokens};
use crate::toplevel::ItemError;
use rustc_hash::FxHashMap;
use std::rc::Rc;
use std::time::Duration;

/// For each test, unless the teacher sets a timeout.
const TIME_LIMIT: Duration = Duration::from_secs(2);
/// Checking all of a student's definitions may take this many times the limit for one.
const INTAKE_FACTOR: u32 = 10;
/// The most errors of a submission that are kept.
const MOST_ERRORS: usize = 20;

pub enum MarkingError {
    /// A slip in the tests that only a student's types brought to light, as it is to be shown.
    Slip(String),
    Interrupted,
}

impl From<ItemError> for MarkingError {
    fn from(error: ItemError) -> MarkingError {
        match error {
            ItemError::Interrupted(_) => MarkingError::Interrupted,
            other => MarkingError::Slip(rendered(&other.into_diagnostic())),
        }
    }
}

fn rendered(error: &Diagnostic) -> String {
    diagnostic::render(error, Theme::Plain, None)
}

/// The limits are measured by the clock of `host`, through which only the teacher's files are read.
pub fn mark(
    name: String,
    folder: &dyn Folder,
    suite: &Suite,
    options: &Options,
    host: Rc<dyn Host>,
) -> Result<StudentMarks, MarkingError> {
    let mut marks = StudentMarks { name, ..StudentMarks::default() };
    let answers = answer::choose(folder, suite, options.config.memory, &mut marks.notes);
    marks.files = answers.iter().map(answer::Answer::name).collect();

    let own_options =
        Options { language: Some(suite.language), strategy: Some(Strategy::Need), ..options.clone() };
    let session = &mut Session::new(&own_options, host.clone());
    let item_limit = options.timeout.unwrap_or(TIME_LIMIT).max(TIME_LIMIT);
    let whole = Cancellation::new(host.clone(), Some(item_limit.saturating_mul(INTAKE_FACTOR)));
    let cancellation = &|| Cancellation::new(host.clone(), Some(item_limit)).within(&whole);
    let mut submission = Intake { session, folder, suite, cancellation }.take(&answers)?;
    marks.notes.append(&mut submission.notes);
    marks.errors = submission.errors.iter().take(MOST_ERRORS).map(rendered).collect();

    let source = Source::new(Origin::File(suite.path.clone()), &suite.text);
    let mut run = TestRun {
        suite,
        source: source.clone(),
        host: host.clone(),
        capture: Capture::new(options.config.memory / 4),
        stand_ins: FxHashMap::default(),
        unusable: FxHashMap::default(),
        current: None,
        teacher_files: Vec::new(),
        failures: vec![None; suite.tests.len()],
    };
    let missing = run.expose_required(session, &submission)?;
    if !answers.is_empty() {
        marks.notes.extend(missing_notes(&missing, &submission, &answers));
    }
    if let Some(error) = submission.unreadable.as_ref().filter(|_| !missing.is_empty()) {
        let place = &error.labels[0].span;
        marks.notes.push(format!("at {}:{}, {}", place.source.origin, place.line(), error.title));
        marks.errors.push(rendered(error));
    }
    session.top.set_strategy(options.strategy.unwrap_or_default());
    items::walk(session, source, options.language, &mut |session, item| run.visit(session, item))?;

    let limited = suite
        .tests
        .iter()
        .zip(&run.failures)
        .filter(|(_, failure)| failure.as_ref().is_some_and(|failure| failure.is_limit));
    let limited = limited.count();
    if limited > 0 {
        marks.notes.push(format!("{} ran out of time or memory", words::count(limited, "test")));
    }
    marks.failures = run.failures;
    Ok(marks)
}

fn missing_notes(missing: &[&str], submission: &Submission, answers: &[answer::Answer]) -> Vec<String> {
    let is_blank = |answer: &answer::Answer| {
        Tokens::new(&answer.source.text, 0, Default::default()).without_comments().next().is_none()
    };
    if answers.iter().all(is_blank) {
        return vec![format!("{} is empty", answers[0].name())];
    }
    let (broken, absent): (Vec<&str>, Vec<&str>) =
        missing.iter().partition(|name| submission.broken.contains_key(**name));
    let mut notes: Vec<String> = broken.iter().map(|name| why_missing(name, submission)).collect();
    if !absent.is_empty() {
        let with_near_miss =
            |name: &str| match words::nearest(name, submission.others.iter().map(|other| &**other)) {
                Some(other) => format!("{name} (there is a `{other}`)"),
                None => name.to_owned(),
            };
        notes.push(format!(
            "not defined: {}",
            absent.into_iter().map(with_near_miss).collect::<Vec<_>>().join(", ")
        ));
    }
    notes
}

fn why_missing(name: &str, submission: &Submission) -> String {
    match submission.broken.get(name) {
        Some(item) => format!("`{name}` has an error at {}:{}", item.source.origin, item.line()),
        None => format!("`{name}` is not defined"),
    }
}

struct TestRun<'a> {
    suite: &'a Suite,
    source: Rc<Source>,
    host: Rc<dyn Host>,
    capture: Capture,
    /// What stands for each required definition that is missing, and why it is.
    stand_ins: FxHashMap<GlobalId, String>,
    /// The other names that a test cannot use, and why: required constructors that are missing, and the
    /// teacher's definitions that do not check against the student's.
    unusable: FxHashMap<Name, String>,
    /// The test that is being run, and its clock.
    current: Option<(usize, Cancellation)>,
    /// Their lines are never quoted to a student, since a hidden test may stand beside any of them.
    teacher_files: Vec<Rc<Source>>,
    failures: Vec<Option<Failure>>,
}

impl<'a> TestRun<'a> {
    /// Puts the required names in scope, and gives those that are missing.
    fn expose_required(
        &mut self,
        session: &mut Session,
        submission: &Submission,
    ) -> Result<Vec<&'a str>, ItemError> {
        let mut missing = Vec::new();
        for name in &self.suite.required {
            let scope = &mut session.top.definitions_mut().scope;
            if let Some((name, id)) = submission.defined.get_key_value(&**name) {
                scope.values.insert(name.clone(), *id);
                continue;
            }
            let data = scope
                .constructors
                .get(&**name)
                .map(|constructor| constructor.data)
                .or(scope.types.get(&**name).copied());
            let is_declared = data.is_some_and(|data| {
                scope.declarations.iter().any(|group| group.types().any(|own| own == data))
            });
            if !is_declared {
                missing.push(&**name);
            }
            if submission::is_constructor(name) {
                if !is_declared {
                    self.unusable.insert(Name::from(&**name), why_missing(name, submission));
                }
            } else if let Some(id) = submission::define_stand_in(session, name)? {
                // A type of that name does not make the prelude's function the student's.
                self.stand_ins.insert(id, why_missing(name, submission));
            }
        }
        Ok(missing)
    }

    fn visit(&mut self, session: &mut Session, mut item: NextItem) -> Result<Flow, ItemError> {
        if !self.teacher_files.iter().any(|file| Rc::ptr_eq(file, &item.span.source)) {
            self.teacher_files.push(item.span.source.clone());
        }
        let test = self.suite.test_of(&item.span).filter(|_| Rc::ptr_eq(&item.span.source, &self.source));
        if item.kind != ItemKind::Expression && item.comments.is_empty() {
            return self.set_up(session, &mut item);
        }
        let Some(test) =
            test.filter(|test| self.failures[*test].is_none() || item.kind != ItemKind::Expression)
        else {
            return Ok(Flow::Continue);
        };
        let obstacle = self.obstacle(session, &item.span);
        if obstacle.is_some() && item.kind == ItemKind::Expression {
            self.fail(test, &item, obstacle.unwrap_or_default(), false);
            return Ok(Flow::Continue);
        }
        let cancellation = self.clock_of(test, session);
        let ran =
            load::within_time_limit(session, cancellation, |session| item.run(session, &mut self.capture));
        let error = match ran.result {
            Err(error @ ItemError::Interrupted(_)) => return Err(error),
            Err(error) => Some(error.into_diagnostic()),
            Ok(_) => None,
        };
        match (obstacle, error) {
            (Some(obstacle), _) => self.fail(test, &item, obstacle, false),
            (None, Some(error)) if error.code == DiagnosticCode::UnknownName => {
                return Err(validate::with_requires_hint(error).into());
            }
            (None, error) => self.judge(test, &item, error, session.top.language()),
        }
        self.capture.take_text();
        Ok(Flow::Continue)
    }

    fn new_clock(&self, session: &Session) -> Cancellation {
        Cancellation::new(self.host.clone(), Some(session.timeout().unwrap_or(TIME_LIMIT)))
    }

    /// A test starts with nothing evaluated, so that no other test can use up its time or save it any.
    fn clock_of(&mut self, test: usize, session: &mut Session) -> Cancellation {
        if let Some((_, clock)) = self.current.as_ref().filter(|(current, _)| *current == test) {
            return clock.clone();
        }
        session.top.drop_evaluator();
        let clock = self.new_clock(session);
        self.current = Some((test, clock.clone()));
        clock
    }

    /// Runs a command or a definition of the teacher's. Even by value the definition waits for the tests
    /// that use it, so that its cost and its errors are theirs.
    fn set_up(&mut self, session: &mut Session, item: &mut NextItem) -> Result<Flow, ItemError> {
        let strategy = session.top.config().strategy;
        let is_deferred = item.kind == ItemKind::Definition && strategy == Strategy::Value;
        if is_deferred {
            session.top.set_strategy(Strategy::Need);
        }
        let obstacle = self.obstacle(session, &item.span);
        let ran = load::within_time_limit(session, self.new_clock(session), |session| {
            item.run(session, &mut self.capture)
        });
        self.capture.take_text();
        if is_deferred {
            session.top.set_strategy(strategy);
        }
        for name in &item.defines {
            self.unusable.remove(name);
        }
        match ran.result {
            Err(error @ ItemError::Interrupted(_)) => Err(error),
            Err(error) => {
                let title = error.into_diagnostic().title;
                for name in &item.defines {
                    let reason = obstacle.clone().unwrap_or_else(|| {
                        format!("the tests' `{name}` does not fit this submission: {title}")
                    });
                    self.unusable.insert(name.clone(), reason);
                }
                Ok(Flow::Continue)
            }
            flow => flow,
        }
    }

    /// Why an item cannot be tried: it needs, however indirectly, something that the student lacks.
    fn obstacle(&self, session: &Session, item: &Span) -> Option<String> {
        if self.stand_ins.is_empty() && self.unusable.is_empty() {
            return None;
        }
        let definitions = session.top.definitions();
        let tokens = Tokens::new(item.text(), 0, definitions.program.language);
        let mut names = tokens.filter(|token| matches!(token.kind, Kind::Name | Kind::Capital));
        if let Some(reason) = names.clone().find_map(|token| self.unusable.get(token.text)) {
            return Some(reason.clone());
        }
        names.find_map(|token| {
            let used = definitions.program.reached_from([definitions.scope.value(token.text)?]);
            used.iter().filter_map(|id| self.stand_ins.get(id)).min().cloned()
        })
    }

    fn judge(&mut self, test: usize, item: &NextItem, error: Option<Diagnostic>, language: Language) {
        let limit = error.as_ref().filter(|error| {
            matches!(
                error.code,
                DiagnosticCode::Timeout
                    | DiagnosticCode::TooDeep
                    | DiagnosticCode::OutOfMemory
                    | DiagnosticCode::Io
            )
        });
        // An error meets an expectation by what it says, and not by the student's text that it quotes.
        let unquoted = error.as_ref().map(|error| self.with_labels_in(error, |span| self.is_teachers(span)));
        let case = Case {
            item: item.span.clone(),
            comments: item.comments.clone(),
            printed: self.capture.take_text(),
            error: unquoted,
            language,
        };
        let is_expected = |limit: &Diagnostic| {
            case.expectations().any(|expectation| matches!(expectation, Expectation::Error(part) if !part.is_empty() && limit.title.contains(part)))
        };
        if case.is_met() && limit.is_none_or(is_expected) {
            return;
        }
        let mut found: Vec<String> = case
            .printed
            .lines()
            .take(case.comments.len() + 3)
            .map(|line| words::shorten(line, 1_000))
            .collect();
        if let Some(error) = &error {
            found.push(rendered(&self.with_labels_in(error, |span| !self.is_teachers(span))));
        }
        let found =
            if found.is_empty() { "nothing printed, and no error".to_owned() } else { found.join("\n") };
        self.fail(test, item, found, limit.is_some());
    }

    fn is_teachers(&self, span: &Span) -> bool {
        self.teacher_files.iter().any(|file| file.origin == span.source.origin)
    }

    /// The error with only the places that `keeps` accepts. The words of the others become advice.
    fn with_labels_in(&self, error: &Diagnostic, keeps: impl Fn(&Span) -> bool) -> Diagnostic {
        let mut kept = Diagnostic::error(error.code, &error.title);
        for (index, label) in error.labels.iter().enumerate() {
            if keeps(&label.span) {
                kept = kept.at(&label.span, &label.text);
            } else if index == 0 && !label.text.is_empty() {
                kept = kept.help(&label.text);
            }
        }
        kept.help.extend(error.help.iter().cloned());
        kept
    }

    /// Only an expectation can fail a test, and the first to do so is kept.
    fn fail(&mut self, test: usize, item: &NextItem, found: String, is_limit: bool) {
        if item.comments.is_empty() || self.failures[test].is_some() {
            return;
        }
        let expectations = item.comments.iter().filter_map(|comment| Expectation::read(comment.text()));
        let expected = expectations.map(|expectation| expectation.to_string()).collect();
        self.failures[test] = Some(Failure { item: item.span.text().to_owned(), expected, found, is_limit });
    }
}
