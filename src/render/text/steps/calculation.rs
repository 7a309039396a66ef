//! The text of a line of `:explain`: whole for a pipe, and shortened to a few rows for a screen.

use super::elision::{Elided, elide};
use crate::base::{Name, Role, Text, words};
use crate::render::text::layout::wrap;
use crate::render::text::reduction::rule_words;
use crate::view::calculation::{Line, LineBinding, Position, Reason, ShownReduction};
use crate::view::steps::{Binding, Term};

/// The rows of a screen that the expression, a value or a function may fill.
const SOURCE_ROWS: usize = 6;
/// Any other term is shown whole if it fits in these.
const WHOLE_ROWS: usize = 3;
/// A longer one is shortened to fewer, since it is then mostly context.
const SHORTENED_ROWS: usize = 2;
/// The most bindings on a screen for one line. The others are only named.
const MAX_BINDINGS: usize = 4;
/// Deeper tests are indented no further.
const MAX_INDENTED: usize = 8;
/// The columns that the further rows of a term are indented by.
const HANGING: usize = 2;

/// A term and its bindings, before they are broken into rows.
pub struct LineText {
    pub term: Text,
    pub bindings: Vec<Text>,
}

pub fn number(line: &Line) -> Option<usize> {
    if let Position::Numbered(number) = line.position { Some(number) } else { None }
}

/// How many tests a line is indented for.
pub fn tests(line: &Line) -> usize {
    if let Position::InTest { depth } = line.position { depth.min(MAX_INDENTED) } else { 0 }
}

pub fn reason_words(reason: &Reason, width: Option<usize>) -> String {
    match reason {
        Reason::Call(Some(name)) => name.to_string(),
        Reason::Call(None) => "fun".into(),
        Reason::Let => "let".into(),
        Reason::Arithmetic => "arithmetic".into(),
        Reason::Rule(rule) => rule_words(rule, width),
        Reason::TooManySkipped(calls) => format!("stopped after {} other calls", words::thousands(*calls)),
    }
}

/// A term in at most so many rows, as far as it can be shortened. There is no limit without a `width`.
fn fit(term: &Term, rows: usize, width: Option<usize>) -> Elided<'_> {
    let Some(width) = width else { return elide(term, usize::MAX) };
    let row_width = width.saturating_sub(HANGING).max(1);
    let mut columns = width.max(rows * row_width);
    loop {
        let elided = elide(term, columns);
        if elided.text.width() <= width || wrap(&elided.text, row_width).len() <= rows || columns <= width {
            return elided;
        }
        columns = (columns.min(elided.text.width()) * 9 / 10).max(width);
    }
}

/// The same for a term that is being worked on.
fn fit_work(term: &Term, width: Option<usize>) -> Elided<'_> {
    let whole = fit(term, WHOLE_ROWS, width);
    if whole.is_whole { whole } else { fit(term, SHORTENED_ROWS, width) }
}

fn fit_binding(binding: &Binding, is_function: bool, width: Option<usize>) -> Elided<'_> {
    let mut text = Text::new(Role::Plain, format!("{} = ", binding.name));
    let width = width.map(|width| width.saturating_sub(text.width()).max(width / 2));
    let elided =
        if is_function { fit(&binding.term, SOURCE_ROWS, width) } else { fit_work(&binding.term, width) };
    text.append(&elided.text);
    Elided { text, ..elided }
}

/// A line for rows of `width` columns, or whole.
pub fn line_text(line: &Line, width: Option<usize>) -> LineText {
    let is_source = line.position == Position::Start || line.is_value;
    let mut term = if is_source { fit(&line.term, SOURCE_ROWS, width) } else { fit_work(&line.term, width) };
    if line.ends_test {
        term = with_arrow(line.call.as_ref().map(|call| fit(call, SHORTENED_ROWS, width)), term);
    }
    let bindings = match width {
        Some(width) => bindings_on_screen(&line.bindings, term.references, width),
        None => line.bindings.iter().map(|shown| fit_binding(&shown.binding, false, None).text).collect(),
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
        let elided = fit_binding(&shown.binding, shown.is_function, Some(width));
        let is_long_and_known = shown.is_repeated && elided.text.width() > width;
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
        let remark = if left_out.iter().all(is_known) { "unchanged" } else { "not shown" };
        let names = words::shorten(&left_out.join(", "), width / 2);
        texts.push(Text::new(Role::Faint, format!("{names} {remark}")));
    }
    texts
}

/// `redex → result` as one text if it fits in a row, and else as two.
pub fn reduction_texts(reduction: &ShownReduction, width: usize) -> Vec<LineText> {
    let mut redex = fit(&reduction.redex, 1, Some(width));
    let result = with_arrow(None, fit(&reduction.result, SHORTENED_ROWS, Some(width)));
    redex.references.extend(result.references);
    let bindings = bindings_on_screen(&reduction.bindings, redex.references, width);
    if redex.text.width() + result.text.width() < width {
        let mut term = redex.text.and(Role::Plain, " ");
        term.append(&result.text);
        return vec![LineText { term, bindings }];
    }
    vec![LineText { term: redex.text, bindings: Vec::new() }, LineText { term: result.text, bindings }]
}

/// `before → after`
fn with_arrow<'a>(before: Option<Elided<'a>>, mut after: Elided<'a>) -> Elided<'a> {
    let arrow = if before.is_some() { " → " } else { "→ " };
    let mut both = before.unwrap_or_default();
    both.text.push(Role::Faint, arrow);
    both.text.append(&after.text);
    both.references.append(&mut after.references);
    both
}
