//! Takes a lesson back by one item.
//!
//! Definitions and settings are restored from a copy. A thunk cannot be unevaluated, yet `:peek` and
//! `:draw` must show what they showed then, so the evaluator is dropped and the earlier expressions run
//! again in silence.

use crate::session::event::{Event, EventSink};
use crate::session::frontend::{Frontend, InputSource};
use crate::session::lesson_progress::{Lesson, PastItem, SavedSession};
use crate::session::run;
use crate::session::state::Session;
use std::io;

struct Silence;

impl EventSink for Silence {
    fn emit(&mut self, _: Event) -> io::Result<()> {
        Ok(())
    }
}

impl Frontend for Silence {}

/// The record of an item that is about to run.
pub(super) fn remember(session: &Session, lesson: &Lesson, start: usize) -> PastItem {
    let top = &session.top;
    PastItem {
        start,
        before: SavedSession {
            definitions: top.checkpoint(),
            files: session.loads.files.clone(),
            config: top.config(),
            engine: top.engine(),
            settings: session.settings,
        },
        generation: top.generation(),
        unexpected_errors: lesson.unexpected_errors,
        has_evaluated: false,
    }
}

fn restore(session: &mut Session, saved: &SavedSession) {
    session.top.roll_back(saved.definitions.clone());
    session.loads.files = saved.files.clone();
    session.top.set_config(saved.config);
    session.top.set_engine(saved.engine);
    session.settings = saved.settings;
}

/// Makes the last item that ran the next to run. At the first item it does nothing.
pub(super) fn go_back(
    session: &mut Session,
    lesson: &mut Lesson,
    frontend: &mut dyn Frontend,
) -> io::Result<()> {
    let Some(target) = lesson.history.pop() else { return Ok(()) };
    // What an earlier evaluator forced was forgotten the first time too.
    let first = lesson.history.iter().rposition(|item| item.generation != target.generation);
    let first = first.map_or(0, |index| index + 1);

    restore(session, &target.before);
    session.top.drop_evaluator();
    session.cut_parts.clear();
    for item in lesson.history[first..].iter().filter(|item| item.has_evaluated) {
        restore(session, &item.before);
        let mut script = lesson.script_from(item.start);
        script.input = InputSource::Script;
        // Only Ctrl-C fails here. It leaves the remaining thunks unevaluated, which changes no result.
        if let Err(error) = run::run_one(session, &mut script, &mut Silence) {
            run::report(error, frontend)?;
            break;
        }
    }
    restore(session, &target.before);
    for item in &mut lesson.history[first..] {
        item.generation = session.top.generation();
    }

    lesson.script = lesson.script_from(target.start);
    lesson.unexpected_errors = target.unexpected_errors;
    frontend.emit(Event::Colouring(session.settings.colouring))
}
