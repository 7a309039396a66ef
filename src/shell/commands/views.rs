//! The teaching views, and those of the course's virtual machine.

use super::Call;
use crate::base::{Role, Strategy, Text, words};
use crate::core::GlobalId;
use crate::render::text::layout::{LineBreaker, table};
use crate::runtime::{Abort, Context, EvalConfig, EvalError, Evaluator};
use crate::shell::projector::{Projector, Start};
use crate::shell::{InputSource, Session};
use crate::stepper::{Reduction, Stepper};
use crate::toplevel::{ItemError, Task};
use crate::view::heap::HeapGraph;
use crate::view::runtime_error::exception_text;
use crate::view::value::{Printer, Unfinished, peeked};
use crate::vm::{self, Trace};
use std::time::Duration;

/// What `:compare` gives each strategy.
const BUDGET: Duration = Duration::from_secs(1);

#[derive(Clone, Copy)]
enum Subject {
    Reductions,
    Machine,
}

pub fn step(session: &mut Session, call: Call) -> Result<(), ItemError> {
    project(session, call, Subject::Reductions)
}

pub fn trace(session: &mut Session, call: Call) -> Result<(), ItemError> {
    project(session, call, Subject::Machine)
}

fn project(session: &mut Session, call: Call, subject: Subject) -> Result<(), ItemError> {
    call.with_expression(session, |session, task, id| {
        let has_keys = call.speaker != InputSource::Script && session.has_keys();
        let mut terminal = session.terminal.take();
        let (world, config, bounds) = (session.top.definitions(), session.top.spare_config(), session.bounds);
        let expr = &world.program.definition(id).expr;
        let start: &Start = &|context| match subject {
            Subject::Reductions => Ok(Box::new(Reduction::new(context, &world.scope, expr, config, bounds)?)),
            Subject::Machine => Ok(Box::new(Trace::new(context, expr, config)?)),
        };
        let (console, cancellation) = (&*session.console, &|| session.cancellation());
        let projector = Projector {
            console,
            program: &world.program,
            start,
            cancellation,
            steps: session.steps,
            bounds,
            memory: config.memory,
        };
        let shown = match terminal.as_mut().filter(|_| has_keys) {
            Some(terminal) => projector.present(terminal),
            None => projector.print(),
        };
        let result =
            shown.map_err(|unfinished| session.top.explain(task, &mut Stepper::new(config), unfinished).0);
        session.terminal = terminal;
        result
    })
}

pub fn asm(session: &mut Session, call: Call) -> Result<(), ItemError> {
    call.with_expression(session, |session, task, id| {
        let (top, program) = (&session.top, &session.top.definitions().program);
        let listing = vm::listing(program, &program.definition(id).expr, top.config());
        let listing = listing.map_err(|abort| top.aborted(task, abort))?;
        crate::render::text::listing::lines(&listing).try_for_each(|line| {
            top.poll(task)?;
            Ok(session.console.line(&line)?)
        })
    })
}

pub fn compare(session: &mut Session, call: Call) -> Result<(), ItemError> {
    call.with_expression(session, |session, task, id| {
        let heading = ["strategy", "calls", "operations", "thunks", "result"]
            .map(|name| Text::new(Role::Heading, name));
        let mut rows = vec![heading.to_vec()];
        for strategy in [Strategy::Value, Strategy::Name, Strategy::Need] {
            rows.push(comparison_row(
                session,
                task,
                id,
                EvalConfig { strategy, ..session.top.spare_config() },
            )?);
        }
        Ok(session.console.lines(&table(&rows, session.console.width()))?)
    })
}

fn comparison_row(
    session: &Session,
    task: Task,
    id: GlobalId,
    config: EvalConfig,
) -> Result<Vec<Text>, ItemError> {
    let cancellation = session.cancellation().at_most(BUDGET);
    let (context, mut stepper) = (
        Context { program: &session.top.definitions().program, cancellation: &cancellation },
        Stepper::new(config),
    );
    let (bounds, mut result) = (session.bounds.finite(), Text::default());
    let value = stepper.global(context, id).map_err(Unfinished::from);
    let printed = value.and_then(|value| {
        Printer::new(&mut result, bounds).force(&mut stepper, context, value, config.memory)
    });
    let counts = stepper.counts;
    let failed = |words: &str| Text::new(Role::Bad, words);
    let result = match printed {
        Ok(_) if session.console.is_terminal() && result.width() > 110 => {
            Text::new(Role::Plain, words::shorten(&result.to_string(), 110))
        }
        Ok(_) => result,
        Err(Unfinished::Stopped(EvalError::Uncaught(exception, _))) => failed(&format!(
            "throws {}",
            exception_text(
                &mut stepper,
                Context { cancellation: task.cancellation, ..context },
                &exception.value
            )
            .0
        )),
        Err(Unfinished::Stopped(EvalError::Aborted(abort, _))) => match abort {
            Abort::Interrupted => return Err(ItemError::Interrupted),
            Abort::Timeout => failed(&format!(
                "does not finish within {} s",
                cancellation.timeout().unwrap_or(BUDGET).min(BUDGET).as_secs_f64()
            )),
            Abort::TooDeep => failed("does not finish: recursion too deep"),
            Abort::OutOfMemory => failed("does not finish: out of memory"),
            Abort::IntegerTooLarge => failed("does not finish: integer too large"),
            Abort::SelfDependent => failed("does not finish: depends on itself"),
        },
        Err(Unfinished::Unwritable(error)) => return Err(error.into()),
    };
    let numbers = [counts.calls, counts.operations, counts.thunks]
        .map(|count| Text::new(Role::Literal, count.to_string()));
    Ok([&[Text::new(Role::Plain, config.strategy.to_string())], &numbers[..], &[result]].concat())
}

pub fn peek(session: &mut Session, call: Call) -> Result<(), ItemError> {
    let (id, console, bounds) = (call.definition(session, call.words())?, &session.console, session.bounds);
    session.top.evaluate(call.task, |evaluator, context| {
        let value = evaluator.global(context, id)?;
        let mut lines = LineBreaker::new(|role, piece: &str| console.write(role, piece), console.width());
        let printed = Printer::new(&mut lines, bounds.finite()).print(value, &mut |part, _| {
            context.cancellation.poll()?;
            Ok(peeked(evaluator, context.program, part))
        });
        lines.finish()?;
        printed.map(drop)
    })
}

pub fn draw(session: &mut Session, call: Call) -> Result<(), ItemError> {
    let (flags, names): (Vec<&str>, Vec<&str>) =
        call.words().split_whitespace().partition(|word| *word == "--dot");
    let name = names.join(" ");
    let id = call.definition(session, &name)?;
    let picture = session.top.evaluate(call.task, |evaluator, context| {
        let value = evaluator.global(context, id)?;
        Ok(HeapGraph::new(&name, evaluator, context.program, value))
    })?;
    let lines = if flags.is_empty() {
        crate::render::text::heap::draw(&picture, session.console.width().unwrap_or(80))
    } else {
        crate::render::dot::heap(&picture)
    };
    Ok(session.console.lines(&lines)?)
}
