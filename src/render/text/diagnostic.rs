//! Errors and warnings with their marked source.

use super::layout::wrap;
use super::theme::Theme;
use crate::base::{Diagnostic, Fix, Label, Role, Severity, Span, Text, printable, words};
use annotate_snippets::{AnnotationKind, Element, Group, Level, Origin, Snippet};
use std::ops::Range;
use std::rc::Rc;
use unicode_width::UnicodeWidthStr;

/// A mark over more lines than this shows only its first.
const MARKED_LINES: usize = 6;
/// The most lines that are shown of a fix.
const FIXED_LINES: usize = 16;
/// The most bytes that are shown of a mark, before it and after it.
const WINDOW: usize = 400;
/// The most columns of a title or of a piece of advice.
const LONGEST: usize = 2_500;
/// The columns that the line numbers and the space before a label take.
const GUTTER: usize = 7;

/// The labels that lie in one source, and the lines that hold them.
struct Excerpt<'a> {
    path: String,
    first_line: usize,
    /// The column of the first mark, when the start of its line is left out.
    column: Option<usize>,
    text: String,
    marks: Vec<(Range<usize>, &'a Label)>,
}

pub fn render(diagnostic: &Diagnostic, theme: Theme, width: Option<usize>) -> String {
    let mut sources: Vec<Vec<&Label>> = Vec::new();
    for label in &diagnostic.labels {
        let is_near = |other: &Span| {
            Rc::ptr_eq(&other.source, &label.span.source)
                && other.start().abs_diff(label.span.start()) < 10 * WINDOW
        };
        match sources.iter_mut().find(|same| is_near(&same[0].span)) {
            Some(same) => same.push(label),
            None => sources.push(vec![label]),
        }
    }
    let excerpts: Vec<Excerpt> = sources.iter().map(|labels| excerpt(labels)).collect();
    // A label that would run off the screen goes below the source.
    let fits = |label: &Label| {
        let end = marked_range(&label.span).end;
        let before = &label.span.source.text[label.span.source.line_at(end).1.start..end];
        width
            .is_none_or(|width| before.len() < WINDOW && GUTTER + before.width() + label.text.width() < width)
    };
    let snippets = excerpts.iter().flat_map(|excerpt| {
        let marks = excerpt.marks.iter().map(|(range, label)| {
            let first = std::ptr::eq(*label, &diagnostic.labels[0]);
            let kind = if first { AnnotationKind::Primary } else { AnnotationKind::Context };
            kind.span(range.clone())
                .label(Some(bounded(&label.text)).filter(|text| !text.is_empty() && fits(label)))
        });
        let snippet = Snippet::source(&excerpt.text).line_start(excerpt.first_line).annotations(marks);
        match excerpt.column {
            Some(column) => vec![
                Element::from(Origin::path(&excerpt.path).line(excerpt.first_line).char_column(column)),
                snippet.into(),
            ],
            None => vec![snippet.path(&excerpt.path).into()],
        }
    });
    let wrapped = |text: &str| {
        let lines = wrap(
            &Text::new(Role::Plain, bounded(text)),
            width.filter(|width| *width >= 40).map_or(usize::MAX, |width| width - 14),
        );
        lines.iter().map(Text::to_string).collect::<Vec<_>>().join("\n")
    };
    let moved = diagnostic.labels.iter().filter(|label| !label.text.is_empty() && !fits(label));
    let notes = moved.map(|label| {
        Level::NOTE.message(wrapped(&format!("`{}`: {}", words::shorten(label.span.text(), 24), label.text)))
    });
    let help = notes.chain(diagnostic.help.iter().map(|help| Level::HELP.message(wrapped(help))));
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
    };
    let title = bounded(&diagnostic.title);
    let group = Group::with_title(level.primary_title(title)).elements(snippets).elements(help);
    let mut text = theme.renderer().term_width(width.unwrap_or(140).max(40)).render(&[group]);
    for (index, fix) in diagnostic.fixes.iter().enumerate() {
        let heading = theme.paint_piece(Role::Good, if index == 0 { "fix" } else { " or" });
        text += &format!("\n{heading}: {}", wrapped(&fix.title).replace('\n', "\n     "));
        text += &fixed_lines(fix, theme);
    }
    text
}

/// The lines that a fix changes, as it leaves them, each after a line break.
fn fixed_lines(fix: &Fix, theme: Theme) -> String {
    let lines = fix.changed_lines();
    let shown = &lines[..lines.len().min(FIXED_LINES)];
    let digits = shown.iter().map(|line| line.number.to_string().len()).max().unwrap_or(1);
    let mut text = String::new();
    for line in shown {
        let gutter = format!("{:>digits$} |", line.number);
        let painted = theme.paint(&line.text).replace('\t', "    ");
        text += &format!("\n{} {}", theme.paint_piece(Role::Property, &gutter), painted.trim_end());
    }
    if shown.len() < lines.len() {
        text += "\n...";
    }
    text
}

/// One line that is safe to show.
fn bounded(text: &str) -> String {
    let shown = &text[..text.floor_char_boundary(LONGEST)];
    printable(shown).replace('\n', "\\n") + if shown.len() < text.len() { "..." } else { "" }
}

fn marked_range(span: &Span) -> Range<usize> {
    let (first, line) = span.source.line_at(span.start());
    let end = if span.source.line_at(span.end()).0 - first < MARKED_LINES { span.end() } else { line.end };
    span.start()..span.source.text.floor_char_boundary(end.min(span.start() + WINDOW))
}

fn excerpt<'a>(labels: &[&'a Label]) -> Excerpt<'a> {
    let source = &labels[0].span.source;
    let ranges: Vec<Range<usize>> = labels.iter().map(|label| marked_range(&label.span)).collect();
    let (start, end) = ranges
        .iter()
        .fold((usize::MAX, 0), |(start, end), range| (start.min(range.start), end.max(range.end)));
    let (first_line, line) = source.line_at(start);
    let column = (start - line.start > WINDOW).then(|| source.text[line.start..start].chars().count() + 1);
    let start =
        if column.is_some() { source.text.floor_char_boundary(start - WINDOW / 10) } else { line.start };
    let end = source.line_at(end).1.end.min(source.text.ceil_char_boundary(end + WINDOW));
    // Each stand-in has as many bytes as what it replaces, so the marks stay where they are.
    let text = source.text[start..end].chars().map(|c| match c.len_utf8() {
        2 if c.is_control() => '¿',
        3 if printable(c.encode_utf8(&mut [0; 4])).len() != 3 => '\u{FFFD}',
        _ => c,
    });
    Excerpt {
        path: bounded(&source.origin.to_string()),
        first_line,
        column,
        text: text.collect(),
        marks: ranges
            .into_iter()
            .map(|range| range.start - start..range.end - start)
            .zip(labels.iter().copied())
            .collect(),
    }
}
