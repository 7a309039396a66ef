//! A session's events as messages. What has no form of its own on the page is the text renderer's lines.

use super::channel::OUTPUT_BYTES;
use super::host::PageHost;
use super::{encode, trees};
use crate::base::{Diagnostic, DiagnosticCode, Role, Span, words};
use crate::render::text::events::TextRenderer;
use crate::render::text::output::{Output, column_after};
use crate::render::text::theme::Theme;
use crate::render::{html, svg};
use crate::runtime::EvalError;
use crate::session::{DerivationFormat, Event, EventSink, FileKind, Frontend, HeapFormat, Host, View};
use crate::session::{LessonAction, LessonPlace, Saved, StepCursor, Stepping};
use crate::toplevel::ItemError;
use crate::view::highlight::colour;
use crate::view::steps::Step;
use serde_json::{Value, json};
use std::cell::Cell;
use std::io;
use std::path::Path;
use std::rc::Rc;

struct Screen {
    host: Rc<PageHost>,
    columns: usize,
    column: Cell<usize>,
}

impl Output for Screen {
    fn write(&self, role: Role, piece: &str) -> io::Result<()> {
        self.column.set(column_after(self.column.get(), piece));
        self.host.channel.write(role, piece)
    }

    fn column(&self) -> usize {
        self.column.get()
    }

    fn width(&self) -> Option<usize> {
        Some(self.columns)
    }

    fn theme(&self) -> Theme {
        Theme::Coloured
    }
}

pub struct Transcript {
    screen: Screen,
    renderer: TextRenderer,
    /// The command that could show the current item's output in the viewer.
    view_command: Option<&'static str>,
    /// How many more items may run.
    items_left: Option<usize>,
}

fn view_command(view: &View) -> Option<&'static str> {
    match view {
        View::Steps([(_, Step::Reduction(_)), ..]) => Some("step"),
        View::Steps([(_, Step::Calculation(_)), ..]) | View::Comparison(_) => Some("explain"),
        View::Steps([(_, Step::Machine(_)), ..]) => Some("trace"),
        View::Calls(_) => Some("calls"),
        View::Derivation(..) => Some("derive"),
        View::Profile(_) => Some("profile"),
        _ => None,
    }
}

fn narration(paragraphs: &[String]) -> Value {
    let (title, body) = match paragraphs {
        [first, rest @ ..] if !rest.is_empty() && html::narration::is_title(first) => (Some(first), rest),
        _ => (None, paragraphs),
    };
    json!({ "kind": "narration", "title": title, "html": html::narration::paragraphs(body) })
}

impl Transcript {
    pub fn new(host: Rc<PageHost>, columns: usize) -> Transcript {
        Transcript {
            screen: Screen { host, columns, column: Cell::new(0) },
            renderer: TextRenderer::default(),
            view_command: None,
            items_left: None,
        }
    }

    pub fn ending_after(self, items: Option<usize>) -> Transcript {
        Transcript { items_left: items, ..self }
    }

    /// Says why the output was cut off, if it was.
    pub fn finish(self, result: io::Result<()>) {
        if result.is_err() && self.items_left != Some(0) {
            let title = format!("too much output: the limit is {} for one entry", words::bytes(OUTPUT_BYTES));
            let error = Diagnostic::error(DiagnosticCode::Limit, title).help("your definitions are kept");
            self.screen.host.channel.send(&encode::diagnostic(&error, self.screen.columns));
        }
    }

    fn send(&self, message: &Value) -> io::Result<()> {
        self.screen.end_line()?;
        self.screen.host.channel.send(message);
        self.screen.host.channel.check_room()
    }

    fn send_view(&mut self, view: View) -> io::Result<()> {
        self.view_command = view_command(&view).or(self.view_command);
        let message = match view {
            View::Narration(paragraphs) => narration(paragraphs),
            View::LessonItem { source, prompt } => json!({
                "kind": "lessonItem",
                "prompt": encode::prompt(prompt),
                "source": encode::text(&colour(source, prompt.language, None)),
            }),
            View::Lessons(lessons) => json!({ "kind": "lessons", "lessons": lessons }),
            View::Heap(graph, HeapFormat::Boxes) => json!({ "kind": "drawing", "svg": svg::heap(graph) }),
            View::Calls(tree) => trees::calls(tree),
            View::Derivation(derivation, DerivationFormat::Tree) => trees::derivation(derivation),
            view => return self.renderer.render(Event::View(view), &self.screen),
        };
        self.send(&message)
    }

    fn end_item(&mut self, item: &Span) -> io::Result<()> {
        let argument = item.text().trim_start_matches(':').trim_start_matches(char::is_alphabetic);
        let expression = argument.trim().trim_end_matches(';');
        let view =
            self.view_command.take().map(|command| json!({ "command": command, "expression": expression }));
        self.screen.end_line()?;
        // It is not output, so a file may have any number of items.
        self.screen.host.channel.send_uncounted(&json!({ "kind": "itemEnd", "view": view }));
        self.items_left = self.items_left.map(|items| items.saturating_sub(1));
        self.check_items_left()
    }

    fn check_items_left(&self) -> io::Result<()> {
        if self.items_left == Some(0) { Err(io::ErrorKind::BrokenPipe.into()) } else { Ok(()) }
    }

    fn open_in_editor(&self, path: &Path, new_text: Option<&str>) {
        let host = &self.screen.host;
        if let Some(text) = new_text {
            host.add_file(path, text);
        }
        let name = host.canonical(path).display().to_string();
        host.channel.send(&json!({ "kind": "file", "name": name, "text": new_text }));
    }
}

impl EventSink for Transcript {
    fn emit(&mut self, event: Event) -> io::Result<()> {
        self.check_items_left()?;
        match event {
            Event::View(view) => self.send_view(view),
            Event::Diagnostic(diagnostic) => self.send(&encode::diagnostic(diagnostic, self.screen.columns)),
            Event::LoadFailed(words) => self.screen.say(Role::Bad, words),
            Event::Interrupted(active) => self.screen.say(Role::Bad, &format!("stopped{active}")),
            Event::ItemEnd(item) => self.end_item(item),
            event => self.renderer.render(event, &self.screen),
        }
    }
}

impl Frontend for Transcript {
    fn is_interactive(&self) -> bool {
        true
    }

    /// The transcript keeps a record of the steps, and the viewer moves through them.
    fn browse<'a>(&mut self, stepping: &Stepping<'a>) -> Result<Option<StepCursor<'a>>, EvalError> {
        stepping.emit_all(self).map(|()| None)
    }

    fn lesson_action(&mut self, place: LessonPlace) -> io::Result<LessonAction> {
        self.send(&json!({ "kind": "lessonWaits", "isAtEnd": place == LessonPlace::End }))?;
        Ok(LessonAction::Wait)
    }

    fn save(&mut self, path: &Path, script: &str) -> Result<Saved, ItemError> {
        if self.screen.host.file_kind(path) != FileKind::Missing {
            let error = Diagnostic::error(DiagnosticCode::Io, format!("{} exists already", path.display()));
            return Err(error.help("choose another name, or first delete that file in the editor").into());
        }
        self.open_in_editor(path, Some(script));
        Ok(Saved::Written)
    }

    fn edit(&mut self, path: &Path) -> Result<(), Diagnostic> {
        match self.screen.host.file_kind(path) {
            FileKind::Missing => self.open_in_editor(path, Some("")),
            FileKind::File => self.open_in_editor(path, None),
            // The load that follows says what is wrong.
            FileKind::Folder | FileKind::Special => {}
        }
        Ok(())
    }
}
