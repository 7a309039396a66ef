//! `:env`, `:info` and `:help` as text.

use super::layout::table;
use super::output::Output;
use crate::base::{Language, Role, Text, words};
use crate::syntax::token::on_one_line;
use crate::view::highlight::colour;
use crate::view::reference::{HelpRow, HelpSection, Info, Summary};
use std::io;

/// In a window narrower than this, each description goes under its subject.
const NARROW: usize = 60;

fn typed(name: &str, own_type: &str) -> Text {
    Text::new(Role::Plain, name).and(Role::Type, format!(" : {own_type}"))
}

pub fn definitions(summaries: &[Summary], language: Language, output: &dyn Output) -> io::Result<()> {
    let width = output.width().unwrap_or(100) - 1;
    let abridged = |source: &str| colour(&words::shorten(source, width), language, None);
    for summary in summaries {
        output.line(&match summary {
            Summary::Declaration(span) => abridged(&on_one_line(span.text())),
            Summary::Typed { name, own_type } => typed(name, own_type),
            Summary::Untyped { name, source } => {
                abridged(&format!("{name} = {}", on_one_line(source.text())))
            }
        })?;
    }
    Ok(())
}

pub fn info(info: &Info, language: Language, output: &dyn Output) -> io::Result<()> {
    match info {
        Info::BuiltInType(name) => output.say(Role::Plain, &format!("`{name}` is a built-in type")),
        Info::Item { name, own_type, comment, item } => {
            if let Some(own_type) = own_type {
                output.line(&typed(name, own_type))?;
            }
            for line in comment.lines() {
                output.say(Role::Faint, line.trim_start())?;
            }
            output.line(&colour(item.text(), language, None))?;
            let place = if item.in_prelude() {
                "the prelude".to_owned()
            } else {
                format!("{}:{}", item.source.origin, item.line())
            };
            output.say(Role::Faint, &format!("// from {place}"))
        }
    }
}

/// A wider usage gets a line of its own, so that it does not squeeze every description.
const WIDEST_USAGE: usize = 28;

pub fn commands(sections: &[HelpSection], output: &dyn Output) -> io::Result<()> {
    let rows = sections.iter().flat_map(|section| &section.rows);
    let widths = rows.map(|row| row.subject.width());
    let subject_width = widths.filter(|width| *width <= WIDEST_USAGE).max().unwrap_or(0);
    for section in sections {
        output.say(Role::Keyword, section.title)?;
        for row in &section.rows {
            if row.subject.width() <= subject_width || output.width().is_some_and(|width| width < NARROW) {
                help_rows(std::slice::from_ref(row), subject_width, output)?;
            } else {
                output.line(&row.subject)?;
                let below = HelpRow { subject: Text::default(), description: row.description.clone() };
                help_rows(&[below], subject_width, output)?;
            }
        }
    }
    Ok(())
}

pub fn help(rows: &[HelpRow], output: &dyn Output) -> io::Result<()> {
    help_rows(rows, 0, output)
}

fn help_rows(rows: &[HelpRow], subject_width: usize, output: &dyn Output) -> io::Result<()> {
    if output.width().is_some_and(|width| width < NARROW) {
        for row in rows {
            output.line(&row.subject)?;
            output.say(Role::Faint, &row.description)?;
        }
        return Ok(());
    }
    let mut cells = Vec::new();
    for row in rows {
        let mut subject = row.subject.clone();
        subject.pad_to(subject_width);
        cells.push(vec![subject, Text::new(Role::Plain, &row.description)]);
    }
    output.lines(&table(&cells, output.width()))
}
