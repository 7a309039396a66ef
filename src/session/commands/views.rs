//! The teaching views, and those of the course's virtual machine.

use super::command::{Call, Subject};
use crate::base::{Strategy, Text};
use crate::core::GlobalId;
use crate::runtime::{Abort, Context, EvalConfig, EvalError, Evaluator};
use crate::session::event::View;
use crate::session::frontend::{Frontend, InputSource};
use crate::session::state::Session;
use crate::session::stepping::{Start, Stepping};
use crate::stepper::{Reduction, Stepper, Watched};
use crate::toplevel::{ItemError, Task};
use crate::view::comparison::{RunResult, StrategyRun};
use crate::view::runtime_error::exception_text;
use crate::view::steps::Steps;
use crate::view::value::Printer;
use crate::vm::{self, Trace};
use std::time::Duration;

/// The time that `:compare` gives each strategy.
const BUDGET: Duration = Duration::from_secs(1);

pub fn step(session: &mut Session, call: Call, frontend: &mut dyn Frontend) -> Result<(), ItemError> {
    let subject = call.subject(session, frontend)?;
    let watched = watched(session, &subject);
    show_steps(session, call, &subject, frontend, &|context| Ok(Box::new(Reduction::new(context, watched)?)))
}

pub fn trace(session: &mut Session, call: Call, frontend: &mut dyn Frontend) -> Result<(), ItemError> {
    let subject = call.subject(session, frontend)?;
    let config = session.top.view_config();
    let bounds = session.settings.bounds;
    let expr = &session.top.definitions().program.definition(subject.id).expr;
    show_steps(session, call, &subject, frontend, &|context| {
        Ok(Box::new(Trace::new(context, expr, config, bounds)?))
    })
}

pub(super) fn watched<'a>(session: &'a Session, subject: &Subject) -> Watched<'a> {
    Watched {
        id: subject.id,
        scope: &session.top.definitions().scope,
        config: session.top.view_config(),
        bounds: session.settings.bounds,
    }
}

pub(super) fn show_steps<'a>(
    session: &'a Session,
    call: Call,
    subject: &Subject,
    frontend: &mut dyn Frontend,
    start: &'a Start<'a>,
) -> Result<(), ItemError> {
    let config = session.top.view_config();
    // `Stepping` has one lifetime, which ends with this function.
    let start: &Start = &|context| start(context).map(|steps| steps as Box<dyn Steps>);
    let stepping = Stepping {
        program: &session.top.definitions().program,
        start,
        cancellation: &|| session.cancellation(),
        limit: session.settings.steps,
        bounds: session.settings.bounds,
        memory: config.memory,
        sugar: config.sugar,
    };
    let shown = if call.input != InputSource::Script && frontend.is_interactive() {
        browse(&stepping, frontend)
    } else {
        stepping.emit_all(frontend)
    };
    shown.map_err(|error| match error {
        EvalError::Output(error) => error.into(),
        EvalError::Aborted(abort, trail) => session.top.aborted(call.task_of(subject), abort, &trail),
        EvalError::Uncaught(..) => unreachable!("an exception is shown as the end of the steps"),
    })
}

fn browse(stepping: &Stepping, frontend: &mut dyn Frontend) -> Result<(), EvalError> {
    let Some(cursor) = frontend.browse(stepping)? else { return Ok(()) };
    let context = Context { program: stepping.program, cancellation: &(stepping.cancellation)() };
    stepping.conclude(cursor, context, frontend)
}

pub fn asm(session: &mut Session, call: Call, frontend: &mut dyn Frontend) -> Result<(), ItemError> {
    let subject = call.subject(session, frontend)?;
    let task = call.task_of(&subject);
    let program = &session.top.definitions().program;
    let listing =
        vm::listing(task.context(program), &program.definition(subject.id).expr, session.top.config());
    let listing = listing.map_err(|abort| session.top.aborted(task, abort, &[]))?;
    frontend.show(View::Listing(&listing, task.cancellation))?;
    session.top.poll(task)
}

pub fn compare(session: &mut Session, call: Call, frontend: &mut dyn Frontend) -> Result<(), ItemError> {
    let subject = call.subject(session, frontend)?;
    let mut runs = Vec::new();
    for strategy in [Strategy::Value, Strategy::Name, Strategy::Need] {
        runs.push(run_by(strategy, session, call.task_of(&subject), subject.id)?);
    }
    Ok(frontend.show(View::Comparison(&runs))?)
}

/// Evaluates and prints a definition afresh on the stepper, which counts the work.
fn run_by(strategy: Strategy, session: &Session, task: Task, id: GlobalId) -> Result<StrategyRun, ItemError> {
    let config = EvalConfig { strategy, ..session.top.view_config() };
    let program = &session.top.definitions().program;
    let cancellation = session.cancellation().at_most(BUDGET);
    let context = Context { program, cancellation: &cancellation };
    let mut stepper = Stepper::new(config);
    let mut text = Text::default();
    let printed = stepper.global(context, id).and_then(|value| {
        Printer::new(&mut text, session.settings.bounds.finite()).with_sugar(config.sugar, program).force(
            &mut stepper,
            context,
            value,
            config.memory,
        )
    });
    let counts = stepper.counts;
    let result = match printed {
        Ok(_) => RunResult::Value(text),
        Err(EvalError::Uncaught(exception, _)) => RunResult::Throws(
            exception_text(&mut stepper, task.context(program), &exception.value, config.sugar).0,
        ),
        Err(EvalError::Aborted(abort @ Abort::Interrupted, trail)) => {
            return Err(session.top.aborted(task, abort, &trail));
        }
        Err(EvalError::Aborted(abort, _)) => {
            RunResult::Aborted { abort, time_limit: cancellation.timeout().unwrap_or(BUDGET).min(BUDGET) }
        }
        Err(EvalError::Output(error)) => return Err(error.into()),
    };
    Ok(StrategyRun {
        strategy,
        calls: counts.calls,
        operations: counts.operations,
        thunks: counts.thunks,
        result,
    })
}
