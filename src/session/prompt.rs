//! Runs what is typed at a prompt.
//!
//! A `let` or `type` that ends an entry takes effect at once. The next entry may continue it, and
//! then it is rolled back and run again as one item.

use super::event::Event;
use super::frontend::{Frontend, InputSource};
use super::script::Script;
use super::state::{Flow, Session};
use super::{continuation, run};
use crate::base::{Name, Origin, Source};
use crate::repair;
use crate::syntax::Layout;
use crate::syntax::ast::Item;
use crate::toplevel::{ItemError, Snapshot};
use std::io;

/// An item that the next entry may continue, and what the names meant before it.
struct OpenItem {
    text: String,
    before: Snapshot,
}

#[derive(Default)]
pub struct Prompt {
    open: Option<OpenItem>,
    offer: Option<String>,
}

impl Prompt {
    /// The last item, if the next entry may continue it.
    pub fn open_item(&self) -> Option<&str> {
        self.open.as_ref().map(|open| &*open.text)
    }

    /// The last entry as its best fix leaves it, if it failed.
    pub fn offer(&self) -> Option<&str> {
        self.offer.as_deref()
    }

    /// Runs one entry, and reports its errors. Only a closed output fails.
    pub fn run(
        &mut self,
        session: &mut Session,
        typed: &str,
        frontend: &mut dyn Frontend,
    ) -> io::Result<Flow> {
        session.top.take_first_fix();
        let flow = self.run_entry(session, typed, frontend).or_else(|error| {
            run::report(error, frontend)?;
            Ok(Flow::Continue)
        });
        let fix = session.top.take_first_fix().filter(|fix| fix.source().origin == Origin::Prompt);
        self.offer = fix.map(|fix| fix.applied());
        flow
    }

    fn run_entry(
        &mut self,
        session: &mut Session,
        typed: &str,
        frontend: &mut dyn Frontend,
    ) -> Result<Flow, ItemError> {
        let language = session.top.language();
        let mut continued = self.open.take_if(|open| continuation::continues(&open.text, typed, language));
        let text = match &continued {
            Some(open) => format!("{}\n{typed}", open.text),
            None => typed.to_owned(),
        };
        let source = Source::new(Origin::Prompt, &text);
        let mut script = Script::new(session.reader(source.clone(), Layout::Lines));
        script.input = InputSource::Prompt;
        script.repeated = continued.as_ref().map(|open| source.span(0..open.text.len()));

        while script.peek(session.top.language()).is_some() {
            let tally = match continued.take() {
                Some(earlier) => self.run_continued(session, &mut script, earlier, frontend)?,
                None => self.run_item(session, &mut script, frontend)?,
            };
            if tally.flow == Flow::Quit {
                return Ok(Flow::Quit);
            }
        }
        if !typed.trim().is_empty() {
            review_pending_types(session, frontend)?;
        }
        Ok(Flow::Continue)
    }

    fn run_item(
        &mut self,
        session: &mut Session,
        script: &mut Script,
        frontend: &mut dyn Frontend,
    ) -> Result<run::Tally, ItemError> {
        let Some(entry) = script.peek(session.top.language()) else { return Ok(run::Tally::default()) };
        // Retyping a declaration that waits for an unknown type replaces it.
        if let Ok(Item::Declaration(declaration)) = &entry.item {
            session.top.definitions_mut().withdraw_if_waiting(&declaration.name.name);
        }
        let can_continue =
            entry.open_ended && matches!(entry.item, Ok(Item::Definition(_) | Item::Declaration(_)));
        let text = can_continue.then(|| continuation::from_start_of(&entry.span));
        // Continuing this item must not undo the declarations before it.
        for error in run::commit_ended_types(session, script).unwrap_or_default() {
            frontend.emit(Event::Diagnostic(&error))?;
        }
        self.open = text.map(|text| OpenItem { text, before: session.top.definitions().snapshot() });
        run::run_one(session, script, frontend)
    }

    /// Runs `earlier` again with its continuation. If that fails nothing is lost, and it can be typed again.
    fn run_continued(
        &mut self,
        session: &mut Session,
        script: &mut Script,
        earlier: OpenItem,
        frontend: &mut dyn Frontend,
    ) -> Result<run::Tally, ItemError> {
        let next = script.peek(session.top.language());
        let is_expression = next.is_some_and(|entry| matches!(entry.item, Ok(Item::Expression(_))));
        let with_earlier = session.top.definitions().snapshot();
        session.top.definitions_mut().restore(earlier.before.clone());

        let ran = self.run_item(session, script, frontend);
        let has_wrong_types = report_wrong_types(session, frontend)?;
        let has_failed = has_wrong_types || !ran.as_ref().is_ok_and(|tally| tally.errors == 0);
        if has_failed && !is_expression {
            session.top.definitions_mut().restore(with_earlier);
            self.open = Some(earlier);
        }
        ran
    }
}

/// The types that the pending declarations wait for. One such as `string` is an error at once.
fn awaited_types(session: &Session) -> Vec<Name> {
    let awaited = session.top.definitions().awaited_types();
    if awaited.iter().any(|name| repair::is_foreign_type(name)) { Vec::new() } else { awaited }
}

/// Says at once what the pending declarations wait for, or what is wrong with them.
fn review_pending_types(session: &mut Session, frontend: &mut dyn Frontend) -> io::Result<()> {
    let awaited: Vec<String> = awaited_types(session).iter().map(|name| format!("`{name}`")).collect();
    if awaited.is_empty() {
        return report_wrong_types(session, frontend).map(drop);
    }
    let (kind, pronoun) = if awaited.len() == 1 { ("type", "it") } else { ("types", "them") };
    frontend
        .emit(Event::Note(&format!("waiting for the {kind} {}: declare {pronoun} next", awaited.join(", "))))
}

/// Reports and drops the pending declarations that are wrong whatever follows, and says whether there were any.
fn report_wrong_types(session: &mut Session, frontend: &mut dyn Frontend) -> io::Result<bool> {
    if session.top.definitions().pending().is_empty()
        || !awaited_types(session).is_empty()
        || session.top.definitions_mut().check_pending_types().is_empty()
    {
        return Ok(false);
    }
    for error in run::commit_types(session) {
        frontend.emit(Event::Diagnostic(&error))?;
    }
    Ok(true)
}
