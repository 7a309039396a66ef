//! A lesson on the console: paged for someone who presses keys, and else whole on standard output.

use super::console::Console;
use super::editor::LineEditor;
use super::keys::{Key, KeyHelp};
use super::pager::{Block, Paged, Pager};
use crate::base::{Role, Text};
use crate::render::text::events::TextRenderer;
use crate::render::text::lesson;
use crate::render::text::output::Output;
use crate::render::text::theme::Theme;
use crate::session::{Event, LessonAction, LessonPlace, Pace, View};
use std::io;

const FIRST_ITEM_HELP: KeyHelp =
    KeyHelp { full: "Enter runs it, p pauses at the prompt, q ends the lesson", brief: "Enter p q" };
const ITEM_HELP: KeyHelp = KeyHelp {
    full: "Enter runs it, b goes back, p pauses at the prompt, q ends the lesson",
    brief: "Enter b p q",
};
const FIRST_PAGE_HELP: KeyHelp =
    KeyHelp { full: "Enter shows more, p pauses at the prompt, q ends the lesson", brief: "more: Enter p q" };
const PAGE_HELP: KeyHelp = KeyHelp {
    full: "Enter shows more, b goes back, p pauses at the prompt, q ends the lesson",
    brief: "more: Enter b p q",
};

#[derive(Default)]
pub(super) struct LessonDisplay {
    /// Those of the lessons that are playing, outermost first.
    paces: Vec<Pace>,
    pager: Pager,
}

/// Standard output for a lesson that nobody paces. It will be read later, so remarks are kept.
struct Transcript<'a> {
    console: &'a Console,
    width: Option<usize>,
}

impl Output for Transcript<'_> {
    fn write(&self, role: Role, piece: &str) -> io::Result<()> {
        self.console.write(role, piece)
    }

    fn column(&self) -> usize {
        self.console.column()
    }

    fn width(&self) -> Option<usize> {
        self.width
    }

    fn theme(&self) -> Theme {
        self.console.theme()
    }

    fn remark(&self, words: &str) -> io::Result<()> {
        self.say(Role::Faint, words)
    }
}

impl LessonDisplay {
    pub fn is_playing(&self) -> bool {
        !self.paces.is_empty()
    }

    fn paged<'a>(&'a self, console: &'a Console) -> Paged<'a> {
        Paged { pager: &self.pager, console }
    }

    pub fn enter(&mut self, pace: Pace, console: &Console) -> io::Result<()> {
        self.paces.push(pace);
        self.hand_over(console)
    }

    pub fn leave(&mut self, console: &Console) -> io::Result<()> {
        self.paces.pop();
        self.hand_over(console)?;
        console.finish()
    }

    /// Shows all that is held, before something else writes to the console.
    pub fn hand_over(&self, console: &Console) -> io::Result<()> {
        let paged = self.paged(console);
        let flushed = paged.flush();
        paged.reset();
        flushed
    }

    /// Ends the item's last line, even if that is still held.
    pub fn end_item(&self, console: &Console) -> io::Result<()> {
        self.paged(console).end_line()
    }

    pub fn render(&self, event: Event, renderer: &mut TextRenderer, console: &Console) -> io::Result<()> {
        let paged = self.paged(console);
        let width = console.width();
        let is_paged = self.paces.last() == Some(&Pace::ByAction);
        let output: &dyn Output = if is_paged { &paged } else { &Transcript { console, width } };
        match event {
            Event::View(View::Narration(paragraphs)) if is_paged => {
                paged.hold(Block::Narration, &lesson::narration(paragraphs, width));
                Ok(())
            }
            Event::View(View::LessonItem { source, prompt }) if is_paged => {
                paged.hold(Block::Item, &lesson::item(source, prompt, width));
                Ok(())
            }
            Event::Diagnostic(diagnostic) => {
                output.end_line()?;
                output.lines(&lesson::diagnostic(diagnostic, width))
            }
            // Any other pipe leaves out the types of definitions, and abridges `:env`.
            Event::Defined { .. } | Event::View(View::Definitions(..)) if width.is_none() => {
                renderer.render(event, &Transcript { console, width: Some(usize::MAX) })
            }
            event => renderer.render(event, output),
        }
    }

    /// Pages through all that is held, and then asks what to do with the item, if there is one.
    pub fn ask(
        &self,
        place: LessonPlace,
        console: &Console,
        editor: &mut LineEditor,
    ) -> io::Result<LessonAction> {
        let paged = self.paged(console);
        let can_go_back = place != LessonPlace::FirstItem;
        let keys: &[Key] = if can_go_back { &[Key::Letter('p'), Key::Back] } else { &[Key::Letter('p')] };
        loop {
            let has_more = paged.fill_page()?;
            let help = match (has_more, can_go_back) {
                (true, true) => PAGE_HELP,
                (true, false) => FIRST_PAGE_HELP,
                (false, _) if place == LessonPlace::End => return Ok(LessonAction::Run),
                (false, true) => ITEM_HELP,
                (false, false) => FIRST_ITEM_HELP,
            };
            let action = match editor.read_key(console, help, keys)? {
                Key::Forward => LessonAction::Run,
                Key::Back => LessonAction::Back,
                Key::Letter(_) => LessonAction::Pause,
                Key::Out => LessonAction::Quit,
            };
            paged.mark_read();
            if action == LessonAction::Back {
                console.lines(&[Text::default(), Text::new(Role::Faint, "── back ──")])?;
            }
            if action != LessonAction::Run {
                paged.reset();
                return Ok(action);
            }
            if !has_more {
                return Ok(action);
            }
        }
    }
}
