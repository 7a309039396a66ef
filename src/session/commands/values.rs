//! The commands that print a value in a way of their own.

use super::command::Call;
use crate::base::{Role, Sugar};
use crate::runtime::{Context, EvalError, Evaluator, Handle};
use crate::session::evaluate;
use crate::session::event::{View, emit_value};
use crate::session::frontend::Frontend;
use crate::session::settings::Destination;
use crate::session::state::Session;
use crate::toplevel::ItemError;
use crate::view::piece::{Piece, Sink};
use crate::view::value::{CUT, character, glimpse, is_list};

pub fn more(session: &mut Session, call: Call, frontend: &mut dyn Frontend) -> Result<(), ItemError> {
    let Some(rest) = session.cut_parts.next(session.top.generation()) else {
        let error = call.error("there is nothing more to show");
        return Err(error.help("`:more` continues the last value, if it was cut short with `...`").into());
    };
    evaluate::print(session, call.task, frontend, |_, _| Ok(rest)).map(drop)
}

/// A part of a value that keeps it from being text.
struct NotText {
    found: String,
    wanted: &'static str,
}

#[derive(Clone, Copy)]
struct TextStyle {
    /// The most characters.
    limit: usize,
    /// Whether line breaks and tabs are printed as they are, and not as escapes.
    keeps_lines: bool,
    sugar: Sugar,
}

pub fn text(session: &mut Session, call: Call, frontend: &mut dyn Frontend) -> Result<(), ItemError> {
    let subject = call.subject(session, frontend)?;
    let style = TextStyle {
        limit: session.settings.bounds.parts,
        keeps_lines: call.flag("--lines").is_some() || session.options.destination == Destination::Screen,
        sugar: session.top.sugar(),
    };
    let not_text = session.top.evaluate(call.task_of(&subject), |evaluator, context| {
        let list = evaluator.global(context, subject.id)?;
        evaluator.forget(subject.id);
        emit_value(frontend, |sink| print_text(evaluator, context, list, style, sink))
    })?;
    match not_text {
        Some(NotText { found, wanted }) => Err(call
            .error(format!("`:text` needs a list of character codes, and `{found}` is not {wanted}"))
            .into()),
        None => Ok(()),
    }
}

/// Prints the characters, and ends the line.
fn print_text(
    evaluator: &mut dyn Evaluator,
    context: Context,
    mut list: Handle,
    TextStyle { limit, keeps_lines, sugar }: TextStyle,
    sink: &mut dyn Sink,
) -> Result<Option<NotText>, EvalError> {
    let mut has_ended_line = false;
    for count in 0_usize.. {
        let cell = evaluator.force(context, &list)?;
        if !is_list(&cell) {
            return Ok(Some(NotText {
                found: glimpse(evaluator, context.program, &list, sugar),
                wanted: "a list",
            }));
        }
        let [code, tail] = cell.parts() else { break };
        if count == limit {
            sink.put(Piece::Text(Role::Faint, CUT))?;
            has_ended_line = false;
            break;
        }
        let next = character(&evaluator.force(context, code)?);
        has_ended_line = keeps_lines && next == Some('\n');
        match next {
            Some(c) if c.is_control() && !(keeps_lines && matches!(c, '\n' | '\t')) => {
                sink.put(Piece::Text(Role::Faint, &c.escape_default().to_string()))?
            }
            Some(c) => sink.put(Piece::Text(Role::Plain, c.encode_utf8(&mut [0; 4])))?,
            None => {
                let found = glimpse(evaluator, context.program, code, sugar);
                return Ok(Some(NotText { found, wanted: "the code of a character" }));
            }
        }
        list = tail.clone();
        if count.is_multiple_of(256) {
            context.cancellation.poll()?;
        }
    }
    if !has_ended_line {
        sink.put(Piece::Text(Role::Plain, "\n"))?;
    }
    Ok(None)
}

pub fn time(session: &mut Session, call: Call, frontend: &mut dyn Frontend) -> Result<(), ItemError> {
    let expr = call.expression(session)?;
    let span = expr.span.clone();
    let before = session.top.statistics();
    evaluate::expression(session, call.context_for(&span), expr, frontend)?;
    let after = session.top.statistics();
    Ok(frontend.show(View::Timing {
        elapsed: call.task.cancellation.elapsed(),
        allocated_bytes: after.allocated_bytes.saturating_sub(before.allocated_bytes),
        collections: after.collections.saturating_sub(before.collections),
    })?)
}
