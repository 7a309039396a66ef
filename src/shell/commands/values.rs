//! The commands that print a value in a way of their own.

use super::Call;
use crate::base::{Role, words};
use crate::shell::Session;
use crate::toplevel::{ItemError, Task};
use crate::view::value::{CUT, character, glimpse, is_list};

pub fn more(session: &mut Session, call: Call) -> Result<(), ItemError> {
    let Some(rest) = session.more.0.pop().filter(|_| session.more.1 == session.top.generation()) else {
        session.more.0.clear();
        return Err(call
            .error("there is nothing more to show")
            .help("`:more` continues the last value, if it was cut short with `...`")
            .into());
    };
    session.print(call.task, |_, _| Ok(rest)).map(drop)
}

pub fn text(session: &mut Session, call: Call) -> Result<(), ItemError> {
    call.with_expression(session, |session, task, id| {
        let (console, most) = (&session.console, session.bounds.parts);
        let misfit = session.top.evaluate(task, |evaluator, context| {
            let mut rest = evaluator.global(context, id)?;
            evaluator.forget(id);
            for count in 0_usize.. {
                let cell = evaluator.force(context, &rest)?;
                let (code, tail) = match cell.parts() {
                    _ if !is_list(&cell) => {
                        return Ok(Some((glimpse(evaluator, context.program, &rest), "a list")));
                    }
                    [_, _] if count == most => return Ok(console.write(Role::Faint, CUT).map(|()| None)?),
                    [code, tail] => (code, tail),
                    _ => break,
                };
                match character(&evaluator.force(context, code)?) {
                    Some(c) if c.is_control() => {
                        console.write(Role::Faint, &c.escape_default().to_string())?
                    }
                    Some(c) => console.write(Role::Plain, c.encode_utf8(&mut [0; 4]))?,
                    None => {
                        return Ok(Some((
                            glimpse(evaluator, context.program, code),
                            "the code of a character",
                        )));
                    }
                }
                rest = tail.clone();
                if count.is_multiple_of(256) {
                    context.cancellation.poll()?;
                }
            }
            Ok(None)
        })?;
        match misfit {
            Some((found, wanted)) => Err(call
                .error(format!("`:text` needs a list of character codes, and `{found}` is not {wanted}"))
                .into()),
            None => Ok(console.write(Role::Plain, "\n")?),
        }
    })
}

pub fn time(session: &mut Session, call: Call) -> Result<(), ItemError> {
    let expr = call.expression(session)?;
    let (task, before) = (Task { item: &expr.span.clone(), ..call.task }, session.top.statistics());
    session.evaluate(task, expr, call.speaker)?;
    let (elapsed, after) = (task.cancellation.elapsed(), session.top.statistics());
    session.console.finish()?;
    let allocated = words::bytes(after.allocated_bytes.saturating_sub(before.allocated_bytes));
    let collections = words::count(after.collections.saturating_sub(before.collections), "collection");
    Ok(session.console.say(
        Role::Faint,
        &format!("time {:.3} s, {allocated} allocated, {collections}", elapsed.as_secs_f64()),
    )?)
}
