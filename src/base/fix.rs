//! A suggestion as edits to the user's own text, which a person or an editor can apply.

use super::{Role, Source, Span, Text};
use std::rc::Rc;

/// The most bytes of a line that are shown on either side of a change.
const CONTEXT: usize = 200;

/// Replaces a span, which is empty for an insertion.
#[derive(Clone, Debug)]
pub struct Edit {
    pub span: Span,
    pub text: String,
}

#[derive(Clone, Debug)]
pub struct Fix {
    pub title: String,
    /// At least one. They lie in one source, in order, and do not overlap.
    pub edits: Vec<Edit>,
}

/// A line as a fix leaves it, with the new text in [`Role::Good`].
pub struct ChangedLine {
    pub number: usize,
    pub text: Text,
}

impl Fix {
    pub fn source(&self) -> &Rc<Source> {
        &self.edits[0].span.source
    }

    /// The whole source, with the edits made.
    pub fn applied(&self) -> String {
        let mut text = self.source().text.clone();
        for edit in self.edits.iter().rev() {
            text.replace_range(edit.span.range(), &edit.text);
        }
        text
    }

    /// The lines that the edits touch, without those that they leave blank.
    pub fn changed_lines(&self) -> Vec<ChangedLine> {
        let source = self.source();
        let share_a_line = |edit: &Edit, next: &Edit| {
            let gap = &source.text[edit.span.end()..next.span.start()];
            !gap.contains('\n')
        };
        let mut lines = Vec::new();
        for edits in self.edits.chunk_by(share_a_line) {
            let (number, _) = source.line_at(edits[0].span.start());
            lines.push(ChangedLine { number, text: Text::default() });
            for (role, piece) in &with_context(source, edits).pieces {
                for (index, part) in piece.split('\n').enumerate() {
                    if index > 0 {
                        let number = lines[lines.len() - 1].number + 1;
                        lines.push(ChangedLine { number, text: Text::default() });
                    }
                    let last = lines.len() - 1;
                    lines[last].text.push(*role, part);
                }
            }
        }
        lines.retain(|line| !line.text.to_string().trim().is_empty());
        lines
    }
}

/// The result of neighbouring edits, from the start of their first line to the end of their last.
fn with_context(source: &Source, edits: &[Edit]) -> Text {
    let (start, end) = (edits[0].span.start(), edits[edits.len() - 1].span.end());
    let (line_start, line_end) = (source.line_at(start).1.start, source.line_at(end).1.end);
    let mut at = line_start.max(source.text.floor_char_boundary(start.saturating_sub(CONTEXT)));
    let mut text = Text::new(Role::Faint, if at > line_start { "..." } else { "" });
    for edit in edits {
        text.push(Role::Plain, &source.text[at..edit.span.start()]);
        text.push(Role::Good, &edit.text);
        at = edit.span.end();
    }
    let shown_end = line_end.min(source.text.ceil_char_boundary(end + CONTEXT));
    let rest = &source.text[at..shown_end];
    // `Diagnostic::message` must not quote the comment that looks for a part of it.
    text.push(Role::Plain, rest.split_once("// expect").map_or(rest, |(code, _)| code.trim_end()));
    text.and(Role::Faint, if shown_end < line_end { "..." } else { "" })
}
