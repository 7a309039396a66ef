//! The narration and the items of a lesson.

use super::layout::wrap;
use crate::base::{Role, Text};
use crate::session::PromptLabel;
use crate::view::highlight::colour;

/// Longer lines of prose are hard to read, however wide the window is.
const PROSE_WIDTH: usize = 100;

pub fn prompt(label: PromptLabel) -> Text {
    Text::new(Role::Heading, format!("{} {}>", label.language, label.strategy)).and(Role::Plain, " ")
}

pub fn narration(paragraphs: &[String], width: Option<usize>) -> Vec<Text> {
    let width = width.unwrap_or(80).min(PROSE_WIDTH) - 1;
    let mut lines = vec![Text::default()];
    for paragraph in paragraphs {
        lines.extend(paragraph.lines().flat_map(|line| wrap(&Text::new(Role::Plain, line), width)));
        lines.push(Text::default());
    }
    lines
}

/// An item as if it were typed. Its further lines line up under the first if there is room.
pub fn item(source: &str, label: PromptLabel, width: Option<usize>) -> Vec<Text> {
    let prompt = prompt(label);
    let lines = colour(source, label.language, None).lines();
    let fits = lines.iter().all(|line| prompt.width() + line.width() < width.unwrap_or(usize::MAX));
    if !fits {
        return [prompt].into_iter().chain(lines).collect();
    }
    let mut shown = Vec::new();
    for (index, line) in lines.iter().enumerate() {
        let mut indented = if index == 0 { prompt.clone() } else { Text::default() };
        indented.pad_to(prompt.width());
        indented.append(line);
        shown.push(indented);
    }
    shown
}
