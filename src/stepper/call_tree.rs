//! Chooses which recorded calls to show, and prints their values without evaluating anything.

use super::calls::{CallRecorder, Outcome, RecordedCall};
use crate::base::{Role, Span, Sugar, Text};
use crate::core::{Function, Program};
use crate::runtime::{Bounds, Handle, Peek};
use crate::view::calls::{CallResult, CallRow, CallTree};
use crate::view::value::{Printer, Seen};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::VecDeque;
use std::rc::Rc;

/// The most of one value that a row shows.
const ROW_BOUNDS: Bounds = Bounds { elements: 12, depth: 6, parts: 60 };

struct Values<'a> {
    recorder: &'a mut CallRecorder,
    program: &'a Program,
    bounds: Bounds,
    sugar: Sugar,
    labels: FxHashMap<*const Function, String>,
}

enum Usage {
    Argument,
    Result,
}

/// Of more calls than `most_rows`, the outer ones are shown, since a wrong answer is looked for from the top.
pub fn call_tree(
    recorder: &mut CallRecorder,
    program: &Program,
    expression: &Span,
    most_rows: usize,
    bounds: Bounds,
    sugar: Sugar,
) -> CallTree {
    let calls = recorder.calls.clone();
    let mut roots = Vec::new();
    let mut children = vec![Vec::new(); calls.len()];
    for (index, call) in calls.iter().enumerate() {
        call.caller.map_or(&mut roots, |caller| &mut children[caller]).push(index);
    }
    sort_as_written(&mut roots, expression, &calls);
    for (siblings, caller) in children.iter_mut().zip(&calls) {
        sort_as_written(siblings, &caller.function.body.span, &calls);
    }
    let is_shown = breadth_first(&roots, &children, most_rows);

    let mut tree = CallTree {
        language: program.language,
        rows: Vec::new(),
        omitted: recorder.unrecorded,
        total: recorder.total(),
    };
    let mut omitted: Vec<usize> = calls.iter().map(|call| call.unrecorded).collect();
    for (index, call) in calls.iter().enumerate().rev().filter(|(index, _)| !is_shown[*index]) {
        let with_own = omitted[index] + 1;
        *call.caller.map_or(&mut tree.omitted, |caller| &mut omitted[caller]) += with_own;
    }

    let bounds = Bounds {
        elements: bounds.elements.min(ROW_BOUNDS.elements),
        depth: bounds.depth.min(ROW_BOUNDS.depth),
        ..ROW_BOUNDS
    };
    let mut values = Values { recorder, program, bounds, sugar, labels: FxHashMap::default() };
    let shown = |siblings: &[usize]| {
        siblings.iter().rev().copied().filter(|index| is_shown[*index]).collect::<Vec<_>>()
    };
    // The siblings still to come at each depth, the next last.
    let mut pending = vec![shown(&roots)];
    while let Some(siblings) = pending.last_mut() {
        let Some(index) = siblings.pop() else {
            pending.pop();
            continue;
        };
        let is_last = siblings.is_empty();
        tree.rows.push(values.row(&calls[index], pending.len() - 1, is_last, omitted[index]));
        pending.push(shown(&children[index]));
    }
    tree
}

/// Puts the calls of one body in the order that they would have by value: an argument's before the call
/// that takes it. If some came through a function that is not shown, all stay in the order of time.
fn sort_as_written(siblings: &mut [usize], body: &Span, calls: &[RecordedCall]) {
    if siblings.iter().all(|index| body.contains(&calls[*index].application)) {
        siblings.sort_by_key(|index| {
            (calls[*index].application.end(), Reverse(calls[*index].application.start()))
        });
    }
}

/// Which calls are among the first `count`, level by level. A long level leaves room for those below its first calls.
fn breadth_first(roots: &[usize], children: &[Vec<usize>], count: usize) -> Vec<bool> {
    let mut is_shown = vec![children.len() <= count; children.len()];
    let most_siblings = (count / 4).max(1);
    let mut queue: VecDeque<usize> = roots.iter().copied().take(most_siblings).collect();
    for _ in 0..count {
        let Some(index) = queue.pop_front() else { break };
        is_shown[index] = true;
        queue.extend(children[index].iter().take(most_siblings));
    }
    is_shown
}

impl Values<'_> {
    fn row(&mut self, call: &RecordedCall, depth: usize, is_last: bool, omitted: usize) -> CallRow {
        let function = match call.function.name() {
            Some(name) => Text::new(Role::Heading, name),
            None => Text::new(Role::Function, self.anonymous(&call.function)),
        };
        let arguments = call.arguments.iter().map(|argument| self.text(argument, Usage::Argument)).collect();
        let result = match &call.outcome {
            Outcome::Returned(value) => CallResult::Value(self.text(value, Usage::Result)),
            Outcome::Threw(exception) => CallResult::Throws(self.text(exception, Usage::Result)),
            Outcome::Unfinished => CallResult::Unfinished,
        };
        CallRow { depth, is_last, function, arguments, result, omitted }
    }

    /// Many functions have the same parameters, so the definition that holds one is named too.
    fn anonymous(&mut self, function: &Rc<Function>) -> &str {
        self.labels.entry(Rc::as_ptr(function)).or_insert_with(|| {
            let place = &function.body.span;
            let definition =
                self.program.definition_around(place).filter(|definition| &*definition.name != "it");
            let holder = definition
                .map(|definition| definition.expr.function_around(place).unwrap_or(&definition.name));
            format!(
                "<fun {}{}>",
                function.label(0),
                holder.map(|name| format!(" in {name}")).unwrap_or_default()
            )
        })
    }

    fn text(&mut self, value: &Handle, usage: Usage) -> Text {
        let mut text = Text::default();
        let mut printer = Printer::new(&mut text, self.bounds)
            .with_sugar(self.sugar, self.program)
            .with_free_characters(30);
        if matches!(usage, Usage::Argument) {
            printer = printer.for_argument();
        }
        let printed = printer.print(value.clone(), &mut |part, _| {
            Ok(match self.recorder.evaluated(self.program, part) {
                Some(Peek::Value(value)) => Seen::briefly(value),
                Some(Peek::Thrown) => Seen::Hole("<throws>"),
                _ => Seen::Hole("_"),
            })
        });
        debug_assert!(printed.is_ok());
        text
    }
}
