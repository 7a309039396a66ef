//! The text of a line of `:explain`: whole for a pipe, and shortened to a few rows for a screen.

use super::elision::{Elided, elide};
use crate::base::{Name, Role, Text, words};
use crate::render::text::reduction::rule_words;
use crate::view::calculation::{Line, LineBinding, Position, Reason};
use crate::view::steps::{Binding, ReductionStep};

/// The rows of a screen that a term may fill.
const START_ROWS: usize = 8;
const TERM_ROWS: usize = 3;
const BINDING_ROWS: usize = 2;
/// The most bindings on a screen for one line. The others are only named.
const MAX_BINDINGS: usize = 4;
/// Deeper tests are indented no further.
const MAX_INDENTED: usize = 8;
/// Roughly what a row loses to being broken at a space.
const RAGGED: usize = 10;

/// A term and its bindings, before they are broken into rows.
pub struct LineText {
    pub term: Text,
    pub bindings: Vec<Text>,
}

pub fn number(line: &Line) -> Option<usize> {
    if let Position::Numbered(number) = line.position { Some(number) } else { None }
}

/// The columns that a line is indented by.
pub fn indent(line: &Line) -> usize {
    if let Position::InTest { depth } = line.position { 2 * depth.min(MAX_INDENTED) } else { 0 }
}

pub fn reason_words(reason: &Reason) -> String {
    match reason {
        Reason::Call(Some(name)) => name.to_string(),
        Reason::Call(None) => "fun".into(),
        Reason::Arithmetic => "arithmetic".into(),
        Reason::Rule(rule) => rule_words(rule),
        Reason::TooManySkipped(calls) => format!("stopped after {} other calls", words::thousands(*calls)),
    }
}

/// The columns of text that fill so many rows. There is no limit without a `width`.
fn room(rows: usize, width: Option<usize>) -> usize {
    width.map_or(usize::MAX, |width| width + (rows - 1) * width.saturating_sub(RAGGED))
}

fn elide_binding(binding: &Binding, columns: usize) -> Elided<'_> {
    let mut text = Text::new(Role::Plain, format!("{} = ", binding.name));
    let elided = elide(&binding.term, columns.saturating_sub(text.width()));
    text.append(&elided.text);
    Elided { text, ..elided }
}

/// A line for rows of `width` columns, or whole.
pub fn line_text(line: &Line, width: Option<usize>) -> LineText {
    let rows = if line.position == Position::Start { START_ROWS } else { TERM_ROWS };
    let mut term = elide(&line.term, room(rows, width));
    if let Some(call) = &line.call {
        let call = elide(call, room(BINDING_ROWS, width));
        let mut text = call.text.and(Role::Faint, " → ");
        text.append(&term.text);
        term = Elided { text, references: [call.references, term.references].concat() };
    }
    let bindings = match width {
        Some(width) => bindings_on_screen(&line.bindings, term.references, width),
        None => line.bindings.iter().map(|shown| elide_binding(&shown.binding, usize::MAX).text).collect(),
    };
    LineText { term: term.text, bindings }
}

/// The bindings that are worth their rows: where the line works, new functions, and what the text refers to.
fn bindings_on_screen<'a>(
    bindings: &'a [LineBinding],
    mut references: Vec<&'a Name>,
    width: usize,
) -> Vec<Text> {
    let width = width.saturating_sub("  where ".len());
    let is_needed =
        |shown: &&LineBinding| shown.binding.term.has_mark() || shown.is_function && !shown.is_repeated;
    references.splice(..0, bindings.iter().filter(is_needed).map(|shown| &shown.binding.name));
    let mut texts: Vec<Option<Text>> = vec![None; bindings.len()];
    let mut left_out: Vec<&str> = Vec::new();
    let mut count = 0;
    let mut next = 0;
    while let Some(&name) = references.get(next) {
        next += 1;
        let Some(index) = bindings.iter().position(|shown| shown.binding.name == *name) else { continue };
        let shown = &bindings[index];
        if texts[index].is_some() || left_out.contains(&&**name) || shown.is_function && shown.is_repeated {
            continue;
        }
        let elided = elide_binding(&shown.binding, room(BINDING_ROWS, Some(width)));
        let is_long_and_known = shown.is_repeated && elided.text.width() > width / 2;
        if !is_needed(&shown) && (count >= MAX_BINDINGS || is_long_and_known) || count >= 2 * MAX_BINDINGS {
            left_out.push(name);
            continue;
        }
        count += 1;
        references.extend(elided.references);
        texts[index] = Some(elided.text);
    }
    let mut texts: Vec<Text> = texts.into_iter().flatten().collect();
    if !left_out.is_empty() {
        let is_known =
            |name: &&str| bindings.iter().any(|shown| shown.is_repeated && *shown.binding.name == **name);
        let remark = if left_out.iter().all(is_known) { "as before" } else { "not shown" };
        let names = words::shorten(&left_out.join(", "), width / 2);
        texts.push(Text::new(Role::Faint, format!("{names} {remark}")));
    }
    texts
}

/// A reduction inside a line: just the term or the binding that has the next redex.
pub fn reduction_text(step: &ReductionStep, width: Option<usize>) -> Text {
    let columns = room(BINDING_ROWS, width);
    match step.bindings.iter().find(|binding| binding.term.has_mark()) {
        Some(binding) => elide_binding(binding, columns).text,
        None => elide(&step.term, columns).text,
    }
}
