//! A session's events as HTML, with no script and no outside reference.
//!
//! [`HtmlRenderer`] gives fragments for [`STYLE`], and [`Handout`] makes a page of them. Narration, steps
//! and drawings have markup of their own. Any other view is the text renderer's lines, coloured by role.
//! All text goes through `markup::escape`.

mod handout;
mod markup;
pub mod narration;
mod preformatted;
mod steps;

pub use handout::Handout;
#[cfg(any(test, feature = "web"))]
pub use markup::class;

use super::svg;
use super::text::events::TextRenderer;
use super::text::lesson;
use super::text::output::Output;
use crate::base::{Diagnostic, Severity};
use crate::session::{Event, HeapFormat, PromptLabel, View};
use crate::syntax::Expectation;
use crate::view::highlight::colour;
use preformatted::Preformatted;
use std::io;

pub const STYLE: &str = include_str!("style.css");

#[derive(Default)]
pub struct HtmlRenderer {
    text: TextRenderer,
    html: Preformatted,
    /// Whether a lesson's items are being gathered in a `<div>`, which the next narration ends.
    is_in_transcript: bool,
    /// Whether a comment announces an error of the item that ended last.
    expects_error: bool,
}

impl HtmlRenderer {
    pub fn render(&mut self, event: Event) -> io::Result<()> {
        match event {
            Event::View(View::Narration(paragraphs)) => {
                self.close();
                self.html.block(&narration::paragraphs(paragraphs));
            }
            Event::View(View::LessonItem { source, prompt }) => self.item(source, prompt),
            Event::View(View::Steps(page)) if let Some(table) = steps::table(page) => self.html.block(&table),
            Event::View(View::Heap(graph, HeapFormat::Boxes | HeapFormat::Svg)) => {
                self.html.block(&format!("<figure>\n{}\n</figure>\n", svg::heap(graph)));
            }
            Event::Diagnostic(diagnostic) => self.diagnostic(diagnostic),
            Event::ItemEnd(item) => {
                self.expects_error = Expectation::announces_error(item);
                self.html.end_block();
            }
            event => self.text.render(event, &self.html)?,
        }
        Ok(())
    }

    /// Closes the elements that are open.
    pub fn close(&mut self) {
        let was_in_transcript = std::mem::take(&mut self.is_in_transcript);
        self.html.block(if was_in_transcript { "</div>\n" } else { "" });
    }

    /// The HTML since the last call. It is well-formed after [`HtmlRenderer::close`].
    pub fn take(&mut self) -> String {
        self.html.take()
    }

    /// The prompt stands beside the source, so that selecting the source leaves it out.
    fn item(&mut self, source: &str, prompt: PromptLabel) {
        if !std::mem::replace(&mut self.is_in_transcript, true) {
            self.html.block("<div class=\"transcript\">\n");
        }
        self.expects_error = false;
        let label = markup::escape(&lesson::prompt(prompt).to_string());
        let source = markup::spans(&colour(source, prompt.language, None));
        self.html.block(&format!(
            "<div class=\"item\"><span class=\"prompt\">{label}</span><pre>\n{source}</pre></div>\n"
        ));
    }

    fn diagnostic(&mut self, diagnostic: &Diagnostic) {
        let (class, caption) = match diagnostic.severity {
            Severity::Error if self.expects_error => ("error", "<p class=\"caption\">expected error</p>"),
            Severity::Error => ("error", ""),
            Severity::Warning => ("warning", ""),
        };
        let lines: Vec<String> =
            lesson::diagnostic(diagnostic, self.html.width()).iter().map(markup::spans).collect();
        let lines = lines.join("\n");
        self.html.block(&format!("<div class=\"diagnostic {class}\">{caption}<pre>\n{lines}</pre></div>\n"));
    }
}
