//! Plays a script as a lesson: its comments are the narration, and each item runs on a key press.

use super::prompt::Key;
use super::script::Tally;
use super::session::{InputSource, Session};
use crate::base::{Diagnostic, DiagnosticCode, Language, Origin, Role, Source, Span, Strategy, Text, words};
use crate::render::text::layout::{table, wrap};
use crate::runtime::Bounds;
use crate::syntax::token::{Kind, Token, Tokens};
use crate::syntax::{Expectation, Reader, decode};
use crate::toplevel::ItemError;
use crate::view::highlight::colour;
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

pub fn names() -> impl Iterator<Item = &'static str> {
    LESSONS.iter().map(|(file, _)| name_of(file))
}

/// A lesson at the item where the presenter left it.
pub struct Lesson {
    reader: Reader,
    language: Language,
    strategy: Strategy,
}

impl Session {
    pub fn list_lessons(&self) -> io::Result<()> {
        let title =
            |text: &str| text.lines().next().unwrap_or_default().trim_start_matches(['/', ' ']).to_owned();
        let rows = LESSONS.iter().map(|(file, text)| {
            vec![Text::new(Role::Heading, name_of(file)), Text::new(Role::Plain, title(text))]
        });
        self.console.lines(&table(&rows.collect::<Vec<_>>(), self.console.width()))?;
        self.console.remark("\n`repl demo NAME` plays one, and so does `:demo NAME` at the prompt. Any script file can be played too.")?;
        self.console.finish()
    }

    /// Finds a built-in lesson by its name, or else the file at `path`.
    pub fn find_lesson(name: &str, path: &Path) -> Result<Rc<Source>, Diagnostic> {
        match LESSONS.iter().find(|(file, _)| name_of(file) == name) {
            Some((file, text)) => Ok(Source::new(Origin::Lesson(file), text)),
            None if path.exists() || name.contains(['.', '/']) => decode::read_file(path),
            None => Err(Diagnostic::error(
                DiagnosticCode::Usage,
                format!("there is no lesson or file named `{name}`"),
            )
            .maybe_help(words::did_you_mean(name, names()))
            .help(format!("the lessons are {}", names().collect::<Vec<_>>().join(", ")))),
        }
    }

    /// The tally has the errors that no `// expect error` comment foresaw.
    pub fn start_lesson(&mut self, source: Rc<Source>, speaker: InputSource) -> Result<Tally, ItemError> {
        let (bounds, is_built_in) = (self.bounds, matches!(source.origin, Origin::Lesson(_)));
        if is_built_in {
            self.top.set_strategy(Strategy::Need);
            self.bounds = Bounds::USUAL;
        }
        let language = self.options.language.filter(|_| !is_built_in && speaker != InputSource::Prompt);
        let tally = self.within_file(source, language, |session, reader| session.play(reader, speaker));
        if self.paused.is_none() {
            self.bounds = bounds;
        }
        tally
    }

    pub fn has_paused_lesson(&self) -> bool {
        self.paused.is_some()
    }

    pub(super) fn resume_lesson(&mut self, lesson: Lesson, speaker: InputSource) -> Result<Tally, ItemError> {
        self.top.set_language(lesson.language);
        self.top.set_strategy(lesson.strategy);
        self.play(lesson.reader, speaker)
    }

    fn play(&mut self, mut reader: Reader, speaker: InputSource) -> Result<Tally, ItemError> {
        let speaker = if speaker != InputSource::Script && self.has_keys() {
            InputSource::Lesson
        } else {
            InputSource::Script
        };
        let mut tally = Tally::default();
        self.paused = None;
        while !tally.quit {
            let place = Lesson {
                reader: reader.clone(),
                language: self.top.language(),
                strategy: self.top.config().strategy,
            };
            let Some(entry) = reader.next(place.language) else {
                self.narrate(&reader.rest())?;
                break;
            };
            self.narrate(&entry.lead)?;
            self.show_item(&entry.span)?;
            let key = match speaker {
                InputSource::Lesson => self.read_key(
                    ["Enter runs it, p pauses at the prompt, q ends the lesson", "Enter p q"],
                    &[Key::Letter('p')],
                )?,
                _ => Key::Forward,
            };
            let foreseen = Expectation::after(&entry.span)
                .iter()
                .any(|comment| matches!(Expectation::read(comment.text()), Some(Expectation::Error(_))));
            let errors = tally.errors;
            match key {
                Key::Out => return Ok(tally),
                Key::Letter('p') => {
                    self.paused = Some(place);
                    self.console.remark(
                        "The lesson is paused, and its definitions are yours to try. `:demo` resumes it.",
                    )?;
                    return Ok(tally);
                }
                _ => match self.run_reporting(Some(entry), speaker, &mut tally) {
                    Err(ItemError::Interrupted) if speaker == InputSource::Lesson => {
                        self.recover_from_interrupt()
                    }
                    ran => ran?,
                },
            }
            tally.errors = if foreseen { errors } else { tally.errors };
        }
        self.run_reporting(None, speaker, &mut tally)?;
        self.console.remark("\nThat is the end of the lesson. `:demo` lists the others.")?;
        Ok(tally)
    }

    /// Prints the comments of `lead` as paragraphs. A line that is indented further keeps its own line.
    fn narrate(&self, lead: &Span) -> io::Result<()> {
        let (mut prose, mut end) = (String::new(), lead.start());
        for token in Tokens::new(&lead.source.text[..lead.end()], lead.start(), Language::Repl)
            .filter(|token| token.kind == Kind::Comment)
        {
            let line_start = lead.source.line_at(token.start).1.start;
            let trails_an_item = line_start < lead.start();
            let after_blank_line = lead.source.text[end..token.start].matches('\n').count() > 1;
            end = token.end;
            if trails_an_item || token.text.starts_with("#!") || Expectation::read(token.text).is_some() {
                continue;
            }
            let (lines, indent) = match token.text.strip_prefix("//") {
                Some(line) => (line, "  "),
                None => (token.text[2..token.text.len() - 2].trim(), "\n"),
            };
            prose += if after_blank_line && !prose.is_empty() { "\n\n" } else { "" };
            for line in lines.split('\n') {
                let joint = if prose.is_empty() || prose.ends_with('\n') { "" } else { " " };
                prose += &match line.trim() {
                    "" => "\n\n".to_owned(),
                    _ if line.starts_with(indent) => format!("{}{}\n", joint.replace(' ', "\n"), &line[1..]),
                    words => format!("{joint}{words}"),
                };
            }
        }
        let width = self.console.width().unwrap_or(80).min(100) - 1;
        for paragraph in prose
            .split("\n\n")
            .map(|paragraph| paragraph.trim_matches('\n'))
            .filter(|paragraph| !paragraph.is_empty())
        {
            self.console.line(&Text::default())?;
            paragraph
                .lines()
                .try_for_each(|line| self.console.lines(&wrap(&Text::new(Role::Plain, line), width)))?;
        }
        if prose.trim().is_empty() { Ok(()) } else { self.console.line(&Text::default()) }
    }

    fn show_item(&self, item: &Span) -> io::Result<()> {
        let prompt = self.prompt_text();
        // Further lines line up under the first if there is room.
        let rest_of_line = &item.source.text[item.end()..item.source.line_at(item.end()).1.end];
        let is_trailing = |token: &Token| {
            token.text == ";" || token.kind == Kind::Comment && Expectation::read(token.text).is_none()
        };
        let trailing = Tokens::new(rest_of_line, 0, Language::Repl)
            .take_while(is_trailing)
            .last()
            .map_or(0, |token| token.end);
        let lines =
            colour(&item.source.text[item.start()..item.end() + trailing], self.top.language(), None).lines();
        let fits = lines
            .iter()
            .all(|line| prompt.width() + line.width() < self.console.width().unwrap_or(usize::MAX));
        if !fits {
            self.console.line(&prompt)?;
        }
        for (index, line) in lines.iter().enumerate() {
            let mut shown = if index == 0 && fits { prompt.clone() } else { Text::default() };
            shown.pad_to(if fits { prompt.width() } else { 0 });
            shown.append(line);
            self.console.line(&shown)?;
        }
        self.console.finish()
    }
}
