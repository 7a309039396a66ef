//! Plays a script as a lesson: the narration, then an item, which runs when the user says so.

use super::event::{Event, View};
use super::frontend::{Frontend, InputSource, LessonAction};
use super::host::{FileKind, Host, read_script};
use super::run::{self, OnError, Tally};
use super::script::Script;
use super::state::{Flow, PausedLesson, Session};
use super::{load, narration};
use crate::base::{Diagnostic, DiagnosticCode, Origin, Source, Span, Strategy, words};
use crate::runtime::Bounds;
use crate::syntax::Expectation;
use crate::toplevel::ItemError;
use std::io;
use std::path::Path;
use std::rc::Rc;

macro_rules! examples {
    ($($file:literal),* $(,)?) => { &[$(($file, include_str!(concat!("../../examples/", $file)))),*] };
}

/// The built-in lessons in the order to take them, each with the name of its file.
const LESSONS: &[(&str, &str)] = examples![
    "tour.repl",
    "pairs.repl",
    "exceptions.repl",
    "strategies.repl",
    "infinite-lists.repl",
    "data-types.dpl",
    "numbers.repl",
    "finite-functions.repl",
    "stack-machine.repl",
    "environments.dpl",
    "microjava.dpl",
];

fn name_of(file: &str) -> &str {
    file.split('.').next().unwrap_or(file)
}

pub(super) fn names() -> impl Iterator<Item = &'static str> {
    LESSONS.iter().map(|(file, _)| name_of(file))
}

pub fn list(frontend: &mut dyn Frontend) -> io::Result<()> {
    let title = |text: &'static str| text.lines().next().unwrap_or_default().trim_start_matches(['/', ' ']);
    let lessons: Vec<_> = LESSONS.iter().map(|(file, text)| (name_of(file), title(text))).collect();
    frontend.show(View::Lessons(&lessons))?;
    frontend.remark("\n`repl demo NAME` plays one, and so does `:demo NAME` at the prompt. Any script file can be played too.")
}

/// Finds a built-in lesson by its name, or else the file at `path`.
pub fn find(host: &dyn Host, name: &str, path: &Path) -> Result<Rc<Source>, Diagnostic> {
    match LESSONS.iter().find(|(file, _)| name_of(file) == name) {
        Some((file, text)) => Ok(Source::new(Origin::Lesson(file), text)),
        None if host.file_kind(path) != FileKind::Missing || name.contains(['.', '/']) => {
            read_script(host, path)
        }
        None => Err(Diagnostic::error(
            DiagnosticCode::Usage,
            format!("there is no lesson or file named `{name}`"),
        )
        .maybe_help(words::did_you_mean(name, names()))
        .help(format!("the lessons are {}", names().collect::<Vec<_>>().join(", ")))),
    }
}

/// The tally has the errors that no `// expect error` comment announced.
pub fn start(
    session: &mut Session,
    source: Rc<Source>,
    input: InputSource,
    frontend: &mut dyn Frontend,
) -> Result<Tally, ItemError> {
    let bounds = session.settings.bounds;
    let is_built_in = matches!(source.origin, Origin::Lesson(_));
    if is_built_in {
        session.top.set_strategy(Strategy::Need);
        session.settings.bounds = Bounds::USUAL;
    }
    let language = session.options.language.filter(|_| !is_built_in && input != InputSource::Prompt);
    let tally = load::within_file(session, source, language, |session, reader| {
        play(session, Script::new(reader), input, frontend)
    });
    if session.paused.is_none() {
        session.settings.bounds = bounds;
    }
    tally
}

pub fn is_paused(session: &Session) -> bool {
    session.paused.is_some()
}

pub(super) fn resume(
    session: &mut Session,
    lesson: PausedLesson,
    input: InputSource,
    frontend: &mut dyn Frontend,
) -> Result<Tally, ItemError> {
    session.top.set_language(lesson.prompt.language);
    session.top.set_strategy(lesson.prompt.strategy);
    play(session, lesson.script, input, frontend)
}

fn play(
    session: &mut Session,
    mut script: Script,
    input: InputSource,
    frontend: &mut dyn Frontend,
) -> Result<Tally, ItemError> {
    let is_watched = input != InputSource::Script && frontend.is_interactive();
    script.input = if is_watched { InputSource::Lesson } else { InputSource::Script };
    session.paused = None;
    let mut tally = Tally::default();
    while tally.flow == Flow::Continue {
        let prompt = session.prompt_label();
        let Some(entry) = script.peek(prompt.language) else {
            narrate(&script.rest(), frontend)?;
            tally.errors += run::run(session, &mut script, OnError::Continue, frontend)?.errors;
            break;
        };
        narrate(&entry.lead, frontend)?;
        frontend.show(View::LessonItem { source: narration::item_source(&entry.span), prompt })?;
        let expects_error = Expectation::announces_error(&entry.span);
        let action = if is_watched { frontend.lesson_action()? } else { LessonAction::Run };
        match action {
            LessonAction::Quit => return Ok(tally),
            LessonAction::Pause => {
                session.paused = Some(PausedLesson { script, prompt });
                frontend.remark(
                    "The lesson is paused, and its definitions are yours to try. `:demo` resumes it.",
                )?;
                return Ok(tally);
            }
            LessonAction::Run => match run::run_one(session, &mut script, frontend) {
                Ok(ran) => {
                    tally.flow = ran.flow;
                    tally.errors += if expects_error { 0 } else { ran.errors };
                }
                Err(ItemError::Interrupted(active)) if is_watched => {
                    frontend.emit(Event::Interrupted(&active))?
                }
                Err(error) => return Err(error),
            },
        }
    }
    frontend.remark("\nThat is the end of the lesson. `:demo` lists the others.")?;
    Ok(tally)
}

fn narrate(lead: &Span, frontend: &mut dyn Frontend) -> io::Result<()> {
    let paragraphs = narration::paragraphs(lead);
    if paragraphs.is_empty() { Ok(()) } else { frontend.show(View::Narration(&paragraphs)) }
}
