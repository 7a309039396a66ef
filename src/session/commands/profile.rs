//! `:profile`.

use super::command::Call;
use crate::engine::Machine;
use crate::runtime::{EvalError, Evaluator};
use crate::session::event::{View, emit_value};
use crate::session::frontend::Frontend;
use crate::session::state::Session;
use crate::toplevel::ItemError;
use crate::view::value::Printer;

/// Evaluates and prints the expression afresh. However that ends, the counts so far are shown.
pub fn profile(session: &mut Session, call: Call, frontend: &mut dyn Frontend) -> Result<(), ItemError> {
    let subject = call.subject(session, frontend)?;
    let task = call.task_of(&subject);
    let config = session.top.view_config();
    let program = &session.top.definitions().program;
    let context = task.context(program);
    let mut machine = Machine::profiling(config).map_err(|abort| session.top.aborted(task, abort, &[]))?;
    let bounds = session.settings.bounds.finite();
    let value = machine.global(context, subject.id);
    let value = value.map_err(|error| task.failure(error, &mut machine, program, config).error)?;
    let printed: Result<_, EvalError> = emit_value(frontend, |sink| {
        Printer::new(sink, bounds).with_sugar(config.sugar, program).force(
            &mut machine,
            context,
            value,
            config.memory,
        )
    });
    // Explaining an exception evaluates its value, which is not the program's work.
    let profile = machine.profile(program, subject.id);
    frontend.show(View::Profile(&profile))?;
    printed.map(drop).map_err(|error| task.failure(error, &mut machine, program, config).error)
}
