//! Plays a script as a lesson: the narration, then an item, which runs when the user says so.
//!
//! After each item is shown, the front end is asked for a [`LessonAction`]. One that cannot wait for a key
//! answers [`LessonAction::Wait`], which ends the call, and gives the user's choice to [`act`] later.

mod library;
mod rewind;

pub(super) use library::names;
pub use library::{find, list};

use super::event::{Event, View};
use super::frontend::{Frontend, InputSource, LessonAction, LessonPlace, Pace};
use super::lesson_progress::{Lesson, PausedLesson, Printing};
use super::run::{self, OnError, Tally};
use super::state::{Flow, Session};
use super::{load, narration};
use crate::base::{Origin, Source, Span, Strategy, Sugar};
use crate::runtime::{Bounds, EvalConfig};
use crate::syntax::Expectation;
use crate::syntax::ast::Item;
use crate::toplevel::ItemError;
use std::io;
use std::rc::Rc;

/// What the narration of the built-in lessons describes.
const BUILT_IN_PRINTING: Printing = Printing { bounds: Bounds::USUAL, sugar: Sugar::On };

/// Once the lesson has ended, the tally has the errors that no `// expect error` comment announced.
pub fn start(
    session: &mut Session,
    source: Rc<Source>,
    input: InputSource,
    frontend: &mut dyn Frontend,
) -> Result<Tally, ItemError> {
    if let Some(abandoned) = session.paused.take() {
        restore_printing(session, &abandoned.lesson);
    }
    let is_built_in = matches!(source.origin, Origin::Lesson(_));
    let language = session.options.language.filter(|_| !is_built_in && input != InputSource::Prompt);
    load::within_file(session, source, language, |session, reader| {
        let mut replaced = None;
        if is_built_in {
            session.top.set_strategy(Strategy::Need);
            replaced = Some(replace_printing(session, BUILT_IN_PRINTING));
        }
        play(session, Lesson::new(reader, replaced), input, None, frontend)
    })
}

pub fn is_paused(session: &Session) -> bool {
    session.paused.is_some()
}

/// Shows again the item where a lesson was paused, and goes on from there.
pub(super) fn resume(
    session: &mut Session,
    paused: PausedLesson,
    input: InputSource,
    frontend: &mut dyn Frontend,
) -> Result<Tally, ItemError> {
    let lesson = unpause(session, paused);
    play(session, lesson, input, None, frontend)
}

/// Does `action` with the item that a paused or waiting lesson showed last, and goes on from there.
#[cfg_attr(not(test), allow(dead_code, reason = "for a front end that cannot block, unlike the terminal"))]
pub fn act(
    session: &mut Session,
    action: LessonAction,
    frontend: &mut dyn Frontend,
) -> Result<Tally, ItemError> {
    let Some(paused) = session.paused.take() else { return Ok(Tally::default()) };
    let lesson = unpause(session, paused);
    play(session, lesson, InputSource::Lesson, Some(action), frontend)
}

fn unpause(session: &mut Session, paused: PausedLesson) -> Lesson {
    session.top.set_language(paused.prompt.language);
    session.top.set_strategy(paused.prompt.strategy);
    paused.lesson
}

fn replace_printing(session: &mut Session, printing: Printing) -> Printing {
    let old = Printing { bounds: session.settings.bounds, sugar: session.top.sugar() };
    session.settings.bounds = printing.bounds;
    session.top.set_config(EvalConfig { sugar: printing.sugar, ..session.top.config() });
    old
}

fn restore_printing(session: &mut Session, lesson: &Lesson) {
    if let Some(own) = lesson.replaced {
        replace_printing(session, own);
    }
}

/// Why a lesson gives control back.
enum Stop {
    Paused,
    Ended(Flow),
}

fn play(
    session: &mut Session,
    mut lesson: Lesson,
    input: InputSource,
    chosen: Option<LessonAction>,
    frontend: &mut dyn Frontend,
) -> Result<Tally, ItemError> {
    let pace = if input == InputSource::Script { Pace::StraightThrough } else { frontend.lesson_pace() };
    lesson.script.input = if input == InputSource::Script { input } else { InputSource::Lesson };
    frontend.enter_lesson(pace)?;
    let stop = Player { session, lesson: &mut lesson, pace, frontend }.play(chosen);
    let left = frontend.leave_lesson();
    let tally = match stop {
        Ok(Stop::Paused) => {
            session.paused = Some(PausedLesson { lesson, prompt: session.prompt_label() });
            Ok(Tally::default())
        }
        Ok(Stop::Ended(flow)) => {
            restore_printing(session, &lesson);
            Ok(Tally { errors: lesson.unexpected_errors, flow })
        }
        Err(error) => {
            restore_printing(session, &lesson);
            Err(error)
        }
    }?;
    left?;
    Ok(tally)
}

struct Player<'a> {
    session: &'a mut Session,
    lesson: &'a mut Lesson,
    pace: Pace,
    frontend: &'a mut dyn Frontend,
}

impl Player<'_> {
    /// `chosen` is the action for an item that is shown already.
    fn play(&mut self, mut chosen: Option<LessonAction>) -> Result<Stop, ItemError> {
        loop {
            let place = self.place();
            let action = match chosen.take() {
                Some(action) => action,
                None => {
                    self.show_next()?;
                    self.ask(place)?
                }
            };
            match action {
                LessonAction::Run if place == LessonPlace::End => {
                    let rest =
                        run::run(self.session, &mut self.lesson.script, OnError::Continue, self.frontend)?;
                    self.lesson.unexpected_errors += rest.errors;
                    return Ok(Stop::Ended(rest.flow));
                }
                LessonAction::Run => {
                    if self.run_item()? == Flow::Quit {
                        return Ok(Stop::Ended(Flow::Quit));
                    }
                }
                LessonAction::Back if self.lesson.history.is_empty() => chosen = Some(self.ask(place)?),
                LessonAction::Back => rewind::go_back(self.session, self.lesson, self.frontend)?,
                LessonAction::Pause => {
                    self.frontend.remark(
                        "The lesson is paused, and its definitions are yours to try. `:demo` resumes it.",
                    )?;
                    return Ok(Stop::Paused);
                }
                LessonAction::Wait => return Ok(Stop::Paused),
                LessonAction::Quit => return Ok(Stop::Ended(Flow::Continue)),
            }
        }
    }

    fn place(&mut self) -> LessonPlace {
        match self.lesson.script.peek(self.session.top.language()) {
            None => LessonPlace::End,
            Some(_) if self.lesson.history.is_empty() => LessonPlace::FirstItem,
            Some(_) => LessonPlace::LaterItem,
        }
    }

    fn ask(&mut self, place: LessonPlace) -> io::Result<LessonAction> {
        match self.pace {
            Pace::ByAction => self.frontend.lesson_action(place),
            Pace::StraightThrough => Ok(LessonAction::Run),
        }
    }

    /// Shows the next item under its narration, or else the closing narration.
    fn show_next(&mut self) -> io::Result<()> {
        let prompt = self.session.prompt_label();
        if let Some(entry) = self.lesson.script.peek(prompt.language) {
            narrate(&entry.lead, self.frontend)?;
            return self
                .frontend
                .show(View::LessonItem { source: narration::item_source(&entry.span), prompt });
        }
        let closing = narration::paragraphs(&self.lesson.script.rest());
        let is_paced = self.pace == Pace::ByAction;
        // Even a narration with no words sets the remark apart from the last result.
        if is_paced || !closing.is_empty() {
            self.frontend.show(View::Narration(&closing))?;
        }
        if is_paced {
            self.frontend.remark("That is the end of the lesson. `:demo` lists the others.")?;
        }
        Ok(())
    }

    fn run_item(&mut self) -> Result<Flow, ItemError> {
        let Some(entry) = self.lesson.script.peek(self.session.top.language()) else {
            return Ok(Flow::Continue);
        };
        let expects_error = Expectation::announces_error(&entry.span);
        let is_declaration = matches!(entry.item, Ok(Item::Declaration(_)));
        let is_expression = matches!(entry.item, Ok(Item::Expression(_)));
        let is_command = matches!(entry.item, Ok(Item::Command { .. }));
        let start = entry.lead.start();
        let past = (self.pace == Pace::ByAction).then(|| rewind::remember(self.session, self.lesson, start));
        let allocated = self.session.top.statistics().allocated_bytes;

        let ran = run::run_one(self.session, &mut self.lesson.script, self.frontend);
        if let Some(mut past) = past {
            // Most commands have an evaluator of their own, and leave this one as it was.
            let has_allocated = self.session.top.statistics().allocated_bytes != allocated;
            past.has_evaluated = is_expression || is_command && has_allocated;
            self.lesson.history.push(past);
        }
        let tally = match ran {
            Ok(tally) => tally,
            Err(error @ ItemError::Interrupted(_)) if self.pace == Pace::ByAction => {
                run::report(error, self.frontend)?;
                Tally::default()
            }
            Err(error) => return Err(error),
        };
        if !expects_error {
            self.lesson.unexpected_errors += tally.errors;
        }
        if is_declaration {
            self.lesson.expects_type_error |= expects_error;
            self.commit_types()?;
        }
        Ok(tally.flow)
    }

    /// Reports the errors of a group of declarations under its last one, and not under the item after it.
    fn commit_types(&mut self) -> io::Result<()> {
        let Some(errors) = run::commit_ended_types(self.session, &mut self.lesson.script) else {
            return Ok(());
        };
        let next = self.lesson.script.peek(self.session.top.language());
        let is_expected = std::mem::take(&mut self.lesson.expects_type_error)
            || next.is_some_and(|entry| Expectation::announces_error(&entry.span));
        if !is_expected {
            self.lesson.unexpected_errors += errors.len();
        }
        errors.iter().try_for_each(|error| self.frontend.emit(Event::Diagnostic(error)))
    }
}

fn narrate(lead: &Span, frontend: &mut dyn Frontend) -> io::Result<()> {
    let paragraphs = narration::paragraphs(lead);
    if paragraphs.is_empty() { Ok(()) } else { frontend.show(View::Narration(&paragraphs)) }
}

#[cfg(test)]
mod tests;
