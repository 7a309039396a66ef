//! One view of an expression under one strategy, at one step. It leaves the session as it was.

use super::encode;
use super::host::PageHost;
use super::request::ViewQuery;
use super::transcript::Transcript;
use crate::render::svg;
use crate::render::text::listing;
use crate::render::text::machine::registers::sections;
use crate::render::text::steps::WholeStep;
use crate::runtime::{Context, EvalError};
use crate::session::{self, Aside, Event, EventSink, Frontend, Session, StepCursor, Stepping};
use crate::view::listing::ListingLine;
use crate::view::machine::MachineState;
use crate::view::steps::Step;
use serde_json::{Value, json};
use std::io;
use std::rc::Rc;
use std::time::Duration;

/// Nobody asked for a view to be refreshed, so it must end by itself.
const TIME_LIMIT: Duration = Duration::from_secs(5);
/// Counting the steps may take this long, and then the count is a lower bound.
const COUNTING_TIME: Duration = Duration::from_millis(300);
/// The rows of a tree. The page folds them, so it can take more than a terminal.
const TREE_ROWS: usize = 1_000;
/// The steps that are sent, up to the one that is asked for.
const RECENT_STEPS: usize = 30;

struct Viewer<'a> {
    query: &'a ViewQuery,
    transcript: Transcript,
    steps: Value,
}

/// Gives the steps, if the command has any. All else that it shows is sent as usual.
pub fn show(session: &mut Session, host: &Rc<PageHost>, query: &ViewQuery) -> Value {
    let mut viewer =
        Viewer { query, transcript: Transcript::new(host.clone(), query.columns), steps: Value::Null };
    let aside = Aside { strategy: query.strategy, steps: TREE_ROWS, time_limit: TIME_LIMIT };
    let shown = session.run_aside(&query.command, aside, &mut viewer);
    let reported = shown.or_else(|error| session::report(error, &mut viewer));
    viewer.transcript.finish(reported);
    viewer.steps
}

impl EventSink for Viewer<'_> {
    fn emit(&mut self, event: Event) -> io::Result<()> {
        self.transcript.emit(event)
    }
}

impl Frontend for Viewer<'_> {
    fn is_interactive(&self) -> bool {
        true
    }

    fn browse<'a>(&mut self, stepping: &Stepping<'a>) -> Result<Option<StepCursor<'a>>, EvalError> {
        let context = Context { program: stepping.program, cancellation: &(stepping.cancellation)() };
        let first = self.query.position.saturating_sub(RECENT_STEPS - 1);
        let mut cursor = stepping.cursor_at(context, first)?;
        if cursor.has_ended() {
            cursor = stepping.cursor_at(context, cursor.number().saturating_sub(RECENT_STEPS - 1))?;
        }
        let mut recent = Vec::new();
        let count = (self.query.position - cursor.number()).saturating_add(1).min(RECENT_STEPS);
        // What came before an abort is still worth showing.
        let filled = cursor.fill(context, count, &mut recent);
        let Some((position, _)) = recent.last() else { return filled.map(|()| None) };
        self.steps = json!({ "position": position, "shown": shown(&recent, self.query.count_to.is_some()) });
        filled?;
        if self.query.with_heap {
            self.steps["heap"] = cursor.heap(context)?.iter().map(svg::heap).collect();
        }
        let is_last = !cursor.advance(context)?;
        if let Some(limit) = self.query.count_to {
            count_steps(&mut cursor, context, limit);
            self.steps["total"] = json!({ "steps": cursor.number(), "isExact": cursor.has_ended() });
        }
        Ok(is_last.then_some(cursor))
    }
}

/// An abort only ends the count. It is reported when the user reaches its step.
fn count_steps(cursor: &mut StepCursor, context: Context, limit: usize) {
    let context = Context { cancellation: &context.cancellation.at_most(COUNTING_TIME), ..context };
    while cursor.number() < limit && context.cancellation.poll().is_ok() {
        if !matches!(cursor.advance(context), Ok(true)) {
            break;
        }
    }
}

fn shown(recent: &[(usize, Step)], with_code: bool) -> Value {
    match recent {
        [.., (_, Step::Machine(earlier)), (_, Step::Machine(state))] => machine(state, earlier, with_code),
        [(_, Step::Machine(state))] => machine(state, state, with_code),
        _ => json!({ "kind": "terms", "lines": recent.iter().filter_map(term_line).collect::<Vec<_>>() }),
    }
}

fn term_line((position, step): &(usize, Step)) -> Option<Value> {
    let step = WholeStep::of(*position, step)?;
    Some(json!({
        "position": position,
        "number": step.number,
        "tests": step.tests,
        "term": encode::text(&step.term),
        "bindings": encode::lines(&step.bindings),
        "reason": step.reason,
    }))
}

fn machine(state: &MachineState, earlier: &MachineState, with_code: bool) -> Value {
    let mut registers = Vec::new();
    for section in sections(state, earlier) {
        let mut entries = Vec::new();
        for entry in &section.entries {
            entries.push(
                json!({ "text": entry.text, "note": entry.note, "hasChanged": entry.changed_at.is_some() }),
            );
        }
        registers.push(json!({ "name": section.name, "entries": entries, "hidden": section.hidden }));
    }
    json!({
        "kind": "machine",
        "pc": state.pc.0,
        "earlierPc": earlier.pc.0,
        "registers": registers,
        "code": with_code.then(|| state.code.lines.iter().map(code_line).collect::<Vec<_>>()),
    })
}

fn code_line(line: &ListingLine) -> Value {
    json!({
        "definition": line.definition.as_deref(),
        "instruction": encode::text(&listing::instruction(&line.instruction)),
        "remark": listing::remark(line),
    })
}
