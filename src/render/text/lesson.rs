//! The narration, the items and the errors of a lesson.

use super::layout::wrap;
use super::theme::Theme;
use crate::base::{Diagnostic, Role, Text};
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

/// An error or a warning as lines of the lesson's own output.
pub fn diagnostic(diagnostic: &Diagnostic, width: Option<usize>) -> Vec<Text> {
    // annotate-snippets gives only painted text. The user's own escapes are made harmless before that.
    let painted = super::diagnostic::render(diagnostic, Theme::Coloured, width);
    let mut runs = painted.split("\x1b[");
    let mut text = Text::new(Role::Plain, runs.next().unwrap_or_default());
    let mut role = Role::Plain;
    for run in runs {
        let (codes, piece) = run.split_once('m').unwrap_or(("", run));
        role = codes.split(';').fold(role, role_after);
        text.push(role, piece);
    }
    text.lines()
}

/// The role that looks most like text of `role` after one more ANSI code.
fn role_after(role: Role, code: &str) -> Role {
    match code {
        "0" | "" => Role::Plain,
        "1" if role == Role::Plain => Role::Heading,
        "2" => Role::Faint,
        "31" | "91" => Role::Bad,
        "32" | "92" => Role::Good,
        "34" | "94" => Role::Property,
        "35" | "95" => Role::Keyword,
        "36" | "96" => Role::Literal,
        _ => role,
    }
}
