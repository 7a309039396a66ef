//! A session's events as text.

use super::layout::{LineBreaker, table};
use super::output::Output;
use super::steps::StepColumns;
use super::{calls, comparison, heap, lesson, listing, profile, reference};
use crate::base::{Role, Text, words};
use crate::render::{dot, svg};
use crate::session::{DerivationFormat, Event, HeapFormat, View};
use crate::view::steps::Step;
use crate::view::value::{Reading, escaped};
use std::io;
use unicode_width::UnicodeWidthStr;

#[derive(Default)]
pub struct TextRenderer {
    /// Lays out the value that is being printed.
    value: Option<LineBreaker>,
}

impl TextRenderer {
    /// Diagnostics, interrupts and colours are left to the front end, which has its own place for them.
    pub fn render(&mut self, event: Event, output: &dyn Output) -> io::Result<()> {
        let is_watched = || output.width().is_some();
        match event {
            Event::Piece(piece) => self
                .value
                .get_or_insert_with(|| LineBreaker::new(output.width()))
                .put(piece, &mut |role, text| output.write(role, text)),
            Event::ValueEnd => match self.value.take() {
                Some(breaker) => breaker.finish(&mut |role, text| output.write(role, text)),
                None => Ok(()),
            },
            Event::ValueNotes { own_type, reading } => {
                if let Some(own_type) = own_type.filter(|_| is_watched()) {
                    write_type(own_type, output)?;
                }
                match reading {
                    Some(Reading::Codes(codes)) => {
                        write_beside(Role::Faint, &format!("  // {codes}"), output)
                    }
                    Some(Reading::Text(text)) if is_watched() => {
                        write_beside(Role::Faint, &format!("  // \"{}\"", escaped(text)), output)
                    }
                    _ => Ok(()),
                }
            }
            Event::Defined { name, own_type: Some(own_type) } if is_watched() => {
                output.write(Role::Plain, name)?;
                write_type(own_type, output)?;
                output.end_line()
            }
            Event::Defined { .. } => Ok(()),
            Event::View(view) => render_view(view, output),
            Event::Note(words) => output.say(Role::Faint, words),
            Event::Remark(words) => output.remark(words),
            Event::ItemEnd(_) => output.end_line(),
            Event::Diagnostic(_) | Event::LoadFailed(_) | Event::Interrupted(_) | Event::Colouring(_) => {
                Ok(())
            }
        }
    }
}

fn write_type(own_type: &str, output: &dyn Output) -> io::Result<()> {
    write_beside(Role::Type, &format!(" : {}", words::shorten(own_type, 2_000)), output)
}

/// Adds to the line if it fits there, and else starts another.
fn write_beside(role: Role, text: &str, output: &dyn Output) -> io::Result<()> {
    if output.width().is_some_and(|width| output.column() + text.width() >= width) {
        output.say(role, text)
    } else {
        output.write(role, text)
    }
}

fn render_view(view: View, output: &dyn Output) -> io::Result<()> {
    let width = output.width();
    let named_row =
        |name: &str, words: &str| vec![Text::new(Role::Heading, name), Text::new(Role::Plain, words)];
    match view {
        View::Steps(page) => render_steps(page, output),
        View::Uncaught(exception) => {
            output.say(Role::Bad, &format!("uncaught exception {}", exception.value))?;
            exception.causes.iter().try_for_each(|cause| output.remark(cause))
        }
        View::Calls(tree) => output.lines(&calls::lines(tree, width)),
        View::Comparison(runs) => output.lines(&comparison::lines(runs, width)),
        View::Profile(counts) => {
            output.end_line()?;
            output.lines(&profile::lines(counts, width))
        }
        View::Heap(graph, HeapFormat::Boxes) => output.lines(&heap::draw(graph, width.unwrap_or(80))),
        View::Heap(graph, HeapFormat::Dot) => output.lines(&dot::heap(graph)),
        View::Heap(graph, HeapFormat::Svg) => output.lines(&Text::new(Role::Plain, svg::heap(graph)).lines()),
        View::Listing(listing, cancellation) => listing::lines(listing, width.is_some())
            .take_while(|_| cancellation.poll().is_ok())
            .try_for_each(|line| output.line(&line)),
        View::Derivation(derivation, DerivationFormat::Tree) => {
            output.lines(&super::derivation::lines(derivation, width))
        }
        View::Derivation(derivation, DerivationFormat::Latex) => {
            output.line(&Text::new(Role::Plain, crate::render::latex::document(derivation)))
        }
        View::Desugared(desugared) => output.lines(&super::derivation::desugared(desugared, width)),
        View::Type(own_type) => output.say(Role::Type, own_type),
        View::Timing { elapsed, allocated_bytes, collections } => {
            let allocated = words::bytes(allocated_bytes);
            let collections = words::count(collections, "collection");
            output.say(
                Role::Faint,
                &format!("time {:.3} s, {allocated} allocated, {collections}", elapsed.as_secs_f64()),
            )
        }
        View::Definitions(summaries, language) => reference::definitions(summaries, language, output),
        View::Info(info, language) => reference::info(info, language, output),
        View::Help(rows) => reference::help(rows, output),
        View::Commands(sections) => reference::commands(sections, output),
        View::Setting(value) => output.say(Role::Plain, value),
        View::Settings(settings) => {
            let rows: Vec<_> = settings.iter().map(|(name, value)| named_row(name, value)).collect();
            output.lines(&table(&rows, None))
        }
        View::Lessons(lessons) => {
            let rows: Vec<_> = lessons.iter().map(|(name, title)| named_row(name, title)).collect();
            output.lines(&table(&rows, width))
        }
        View::Narration(paragraphs) => output.lines(&lesson::narration(paragraphs, width)),
        View::LessonItem { source, prompt } => output.lines(&lesson::item(source, prompt, width)),
    }
}

fn render_steps(page: &[(usize, Step)], output: &dyn Output) -> io::Result<()> {
    let last = page.last().map_or(0, |(number, _)| *number);
    let columns = StepColumns::fit(page.iter().map(|(_, step)| step), last, output.width(), output.theme());
    page.iter().try_for_each(|(number, step)| output.lines(&columns.lines(*number, step)))
}
