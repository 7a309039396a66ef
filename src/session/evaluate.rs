//! Runs a definition or an expression, and prints its value.

use super::event::{Event, View, emit_value};
use super::frontend::{Frontend, InputSource};
use super::state::Session;
use crate::base::{Diagnostic, DiagnosticCode, Span};
use crate::core::{GlobalId, Infix, Kind};
use crate::runtime::{Context, EvalError, Evaluator, Handle, Peek, Whnf};
use crate::syntax::ast::{Bindings, Expr};
use crate::toplevel::{ItemError, Mode, Task};
use crate::view::value::{Printer, Reading};

/// The most warnings that are shown for one item.
const WARNINGS: usize = 20;

/// A task, with where its item came from.
#[derive(Clone, Copy)]
pub(super) struct ItemContext<'a> {
    pub task: Task<'a>,
    pub input: InputSource,
    /// A part that was run before, whose warnings and types are not shown again.
    pub repeated: Option<&'a Span>,
}

impl ItemContext<'_> {
    fn repeats(&self, part: &Span) -> bool {
        self.repeated.is_some_and(|repeated| repeated.contains(part))
    }
}

fn warn_to<'a>(frontend: &'a mut dyn Frontend, item: ItemContext<'a>) -> impl FnMut(Diagnostic) + 'a {
    let mut count = 0;
    move |mut warning| {
        if item.repeats(&warning.labels[0].span) || count > WARNINGS {
            return;
        }
        if count == WARNINGS {
            warning = Diagnostic::warning(
                DiagnosticCode::TooManyWarnings,
                "this item has more warnings than are shown",
            );
        }
        count += 1;
        // A front end that cannot take this will say so at the end of the item.
        frontend.emit(Event::Diagnostic(&warning)).ok();
    }
}

pub(super) fn define(
    session: &mut Session,
    item: ItemContext,
    bindings: Bindings,
    lead: &Span,
    frontend: &mut dyn Frontend,
) -> Result<(), ItemError> {
    let ids =
        session.top.define(item.task, bindings, lead, session.options.mode, &mut warn_to(frontend, item))?;
    if item.input == InputSource::Script {
        return Ok(());
    }
    let definitions = session.top.definitions();
    for id in ids {
        let definition = definitions.program.definition(id);
        if !item.repeats(&definition.expr.span) {
            let own_type = definitions.type_of(id);
            frontend.emit(Event::Defined { name: &definition.name, own_type: own_type.as_deref() })?;
        }
    }
    Ok(())
}

/// Checks an expression, and adds it as a definition with no name.
pub(super) fn add_expression(
    session: &mut Session,
    item: ItemContext,
    expr: Expr,
    frontend: &mut dyn Frontend,
) -> Result<GlobalId, ItemError> {
    session.top.add_expression(item.task, expr, &mut warn_to(frontend, item))
}

/// Prints the value of an expression, and makes it `it`.
pub(super) fn expression(
    session: &mut Session,
    item: ItemContext,
    expr: Expr,
    frontend: &mut dyn Frontend,
) -> Result<(), ItemError> {
    let id = add_expression(session, item, expr, frontend)?;
    let own_type = session.top.definitions().type_of(id);
    match session.options.mode {
        Mode::Check => {
            if let Some(own_type) = &own_type {
                frontend.show(View::Type(own_type))?;
            }
        }
        Mode::Run => {
            let reading = print_definition(session, item.task, id, frontend)?;
            frontend.emit(Event::ValueNotes { own_type: own_type.as_deref(), reading: reading.as_ref() })?;
        }
    }
    if item.input == InputSource::Prompt {
        remark_on_assignment(session, item.task, id, frontend)?;
        session.top.replace_it(id);
    } else {
        session.top.set_it(id);
    }
    Ok(())
}

/// `x = 5` that gives `false` may have been meant to change `x`.
fn remark_on_assignment(
    session: &mut Session,
    task: Task,
    id: GlobalId,
    frontend: &mut dyn Frontend,
) -> Result<(), ItemError> {
    let Kind::Chain(name, links) = &session.top.definitions().program.definition(id).expr.kind else {
        return Ok(());
    };
    if !matches!((&name.kind, &links[..]), (Kind::Global(_), [(Infix::Equal, value)]) if value.is_literal()) {
        return Ok(());
    }
    let hint = format!("`=` alone compares; to define `{0}`, write `let {0} = ...`", name.span.text());
    let is_false = session.top.evaluate(task, |evaluator, context| {
        let value = evaluator.global(context, id)?;
        Ok(matches!(evaluator.peek(context.program, &value).1, Peek::Value(Whnf::Bool(false))))
    })?;
    if is_false {
        frontend.remark(&hint)?;
    }
    Ok(())
}

fn print_definition(
    session: &mut Session,
    task: Task,
    id: GlobalId,
    frontend: &mut dyn Frontend,
) -> Result<Option<Reading>, ItemError> {
    session.cut_parts.clear();
    let is_unbounded = session.settings.bounds.parts == usize::MAX;
    print(session, task, frontend, |evaluator, context| {
        let value = evaluator.global(context, id)?;
        // Nothing may hold the start of a list that is printed without end.
        if is_unbounded {
            evaluator.forget(id);
        }
        Ok(value)
    })
}

/// Prints a value and notes its cuts for `:more`. Gives its other reading, if it has one.
pub(super) fn print(
    session: &mut Session,
    task: Task,
    frontend: &mut dyn Frontend,
    value: impl FnOnce(&mut dyn Evaluator, Context) -> Result<Handle, EvalError>,
) -> Result<Option<Reading>, ItemError> {
    let bounds = session.settings.bounds;
    let memory = session.options.config.memory;
    let sugar = session.top.sugar();
    let printed = session.top.evaluate(task, |evaluator, context| {
        let value = value(evaluator, context)?;
        emit_value(frontend, |sink| {
            Printer::new(sink, bounds)
                .with_sugar(sugar, context.program)
                .force(evaluator, context, value, memory)
        })
    })?;
    session.cut_parts.add(printed.cuts, session.top.generation());
    Ok(printed.reading)
}
