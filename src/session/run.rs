//! Runs the items of a script: one at a time, up to the first error, or on past each.

use super::evaluate::{self, ItemContext};
use super::event::Event;
use super::frontend::Frontend;
use super::script::Script;
use super::state::{CommandLine, Flow, Session};
use crate::base::{Diagnostic, Span};
use crate::syntax::ast::Item;
use crate::syntax::{Entry, Expectation};
use crate::toplevel::{ItemError, Mode, Task};

/// What one call of [`run_next`] did.
pub enum Outcome {
    /// A group of declarations ended and was committed, with these errors.
    Types(Vec<Diagnostic>),
    /// A declaration joined the pending group, or was refused.
    Declaration(Span, Result<Flow, ItemError>),
    /// Any other item ran.
    Item(Span, Result<Flow, ItemError>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OnError {
    /// The first error is the result.
    Stop,
    /// Each error is an event.
    Continue,
}

/// What came of running some items.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub errors: usize,
    pub flow: Flow,
}

/// Does the next thing that `script` asks for. `None` when it asks for no more.
pub fn run_next(session: &mut Session, script: &mut Script, frontend: &mut dyn Frontend) -> Option<Outcome> {
    if let Some(errors) = commit_ended_types(session, script) {
        return Some(Outcome::Types(errors));
    }
    let entry = script.take(session.top.language())?;
    let span = entry.span.clone();
    let is_declaration = matches!(entry.item, Ok(Item::Declaration(_)));
    let mut result = run_item(session, entry, script, frontend);
    if let Err(ItemError::Error(error)) = &mut result {
        if session.top.definitions().is_explained(&span) {
            result = Ok(Flow::Continue);
        } else {
            explain(session, &span, error);
        }
    }
    let ended = frontend.emit(Event::ItemEnd(&span));
    let result = result.and_then(|flow| Ok(ended.map(|()| flow)?));
    Some(if is_declaration { Outcome::Declaration(span, result) } else { Outcome::Item(span, result) })
}

/// Commits the pending declarations if what comes next is not one more of them, and gives their errors.
pub(super) fn commit_ended_types(session: &mut Session, script: &mut Script) -> Option<Vec<Diagnostic>> {
    let pending = session.top.definitions().pending();
    if pending.is_empty() {
        return None;
    }
    let has_ended = match script.peek(session.top.language()).map(|entry| &entry.item) {
        Some(Ok(Item::Declaration(declaration))) => !pending.can_take(declaration),
        Some(_) => true,
        None => script.is_complete(),
    };
    has_ended.then(|| commit_types(session))
}

/// Commits the pending declarations, and gives their errors with their fixes.
pub(super) fn commit_types(session: &mut Session) -> Vec<Diagnostic> {
    let declarations = session.top.definitions().pending().declarations();
    let items: Vec<Span> = declarations.iter().map(|declaration| declaration.span.clone()).collect();
    let mut errors = session.top.definitions_mut().commit_types();
    // The errors are in the order of their declarations.
    let mut items = items.iter();
    for error in &mut errors {
        if let Some(item) = items.find(|item| item.contains(&error.labels[0].span)) {
            explain(session, item, error);
        }
    }
    errors
}

fn explain(session: &mut Session, item: &Span, error: &mut Diagnostic) {
    let cancellation = &session.cancellation();
    session.top.explain(Task { item, cancellation }, error, session.options.mode);
}

fn run_item(
    session: &mut Session,
    entry: Entry,
    script: &Script,
    frontend: &mut dyn Frontend,
) -> Result<Flow, ItemError> {
    let cancellation = session.cancellation();
    let task = Task { item: &entry.span, cancellation: &cancellation };
    let context = ItemContext { task, input: script.input, repeated: script.repeated.as_ref() };
    session.top.poll(task)?;
    session.top.sweep();
    match entry.item.map_err(|error| *error.diagnostic)? {
        Item::Command { name, argument } => {
            let line = CommandLine { task, name: &name, argument: &argument, input: script.input };
            return (session.run_command)(session, line, frontend);
        }
        Item::Declaration(declaration) => {
            for warning in session.top.definitions().declaration_warnings(&declaration) {
                frontend.emit(Event::Diagnostic(&warning))?;
            }
            session.top.definitions_mut().declare(declaration)?;
        }
        Item::Definition(bindings) => evaluate::define(session, context, bindings, &entry.lead, frontend)?,
        Item::Expression(expr) => evaluate::expression(session, context, expr, frontend)?,
    }
    Ok(Flow::Continue)
}

pub fn run(
    session: &mut Session,
    script: &mut Script,
    on_error: OnError,
    frontend: &mut dyn Frontend,
) -> Result<Tally, ItemError> {
    let mut tally = Tally::default();
    while tally.flow == Flow::Continue && tally.run_next(session, script, on_error, frontend)?.is_some() {}
    Ok(tally)
}

/// Runs the next item, after the declarations that it ends, and reports their errors.
pub(super) fn run_one(
    session: &mut Session,
    script: &mut Script,
    frontend: &mut dyn Frontend,
) -> Result<Tally, ItemError> {
    let mut tally = Tally::default();
    while tally.run_next(session, script, OnError::Continue, frontend)? == Some(Ran::Types) {}
    Ok(tally)
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ran {
    Types,
    Item,
    FailedItem,
}

impl Tally {
    /// Does [`run_next`], and deals with its errors. One that a `// expect error` comment announces is
    /// shown and stops nothing. No run goes on after an interrupt, a closed output, or the timeout of
    /// a command around it.
    pub(super) fn run_next(
        &mut self,
        session: &mut Session,
        script: &mut Script,
        on_error: OnError,
        frontend: &mut dyn Frontend,
    ) -> Result<Option<Ran>, ItemError> {
        let pending = session.top.definitions().pending().declarations();
        let first_pending = pending.first().map(|declaration| declaration.span.clone());
        let (ran, errors, place) = match run_next(session, script, frontend) {
            None => return Ok(None),
            Some(Outcome::Types(errors)) => (
                Ran::Types,
                errors,
                first_pending.map(|first| script.through_next_item(first, session.top.language())),
            ),
            Some(Outcome::Declaration(item, result) | Outcome::Item(item, result)) => match result {
                Ok(flow) => {
                    self.flow = flow;
                    return Ok(Some(Ran::Item));
                }
                Err(error) if error.is_timeout() && session.loads.cancellation.is_some() => {
                    return Err(error);
                }
                Err(ItemError::Error(error)) => (Ran::FailedItem, vec![error], Some(item)),
                Err(error) => return Err(error),
            },
        };
        for error in errors {
            let is_announced = session.options.mode == Mode::Run
                && place.as_ref().is_some_and(|place| Expectation::announces(place, &error));
            if !is_announced {
                if on_error == OnError::Stop {
                    return Err(error.into());
                }
                self.errors += 1;
            }
            frontend.emit(Event::Diagnostic(&error))?;
        }
        Ok(Some(ran))
    }
}

/// Reports a failure that a prompt outlives, which is any but a closed output.
pub fn report(error: ItemError, frontend: &mut dyn Frontend) -> std::io::Result<()> {
    match error {
        ItemError::Error(error) => frontend.emit(Event::Diagnostic(&error)),
        ItemError::Interrupted(active) => frontend.emit(Event::Interrupted(&active)),
        ItemError::Output(error) => Err(error),
    }
}
