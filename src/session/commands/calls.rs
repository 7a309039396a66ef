//! `:calls`.

use super::command::Call;
use super::explain::function_names;
use crate::base::words;
use crate::runtime::{Abort, EvalError, Evaluator};
use crate::session::event::{Event, View, emit_value};
use crate::session::frontend::Frontend;
use crate::session::state::Session;
use crate::stepper::{CallRecorder, MOST_CALLS, Selection, call_tree};
use crate::toplevel::ItemError;
use crate::view::piece::Recording;
use crate::view::uncaught::UncaughtException;
use crate::view::value::Printer;

/// Evaluates afresh as much as printing would, and shows the calls and then the value.
pub fn calls(session: &mut Session, call: Call, frontend: &mut dyn Frontend) -> Result<(), ItemError> {
    let subject = call.subject(session, frontend)?;
    let selection = match call.flag("--only") {
        Some(list) => Selection::Named(function_names(list, session, call, &subject)?),
        None => Selection::Own,
    };
    let task = call.task_of(&subject);
    let program = &session.top.definitions().program;
    let context = task.context(program);
    let config = session.top.view_config();
    let bounds = session.settings.bounds.finite();

    let mut recorder = CallRecorder::new(config, selection);
    let mut value = Recording::default();
    let printed = recorder.global(context, subject.id).and_then(|root| {
        Printer::new(&mut value, bounds).with_sugar(config.sugar, program).force(
            &mut recorder,
            context,
            root,
            config.memory,
        )
    });
    let tree = call_tree(&mut recorder, program, task.item, session.settings.steps, bounds, config.sugar);
    frontend.show(View::Calls(&tree))?;
    if tree.rows.is_empty() {
        frontend.remark("none of your functions was called; `--only map,take` shows those of the prelude")?;
    } else if tree.is_cut() {
        frontend.remark("calls were left out; `:set steps N` shows more, and `--only f` only those of f")?;
    }
    match printed {
        Ok(_) => emit_value(frontend, |sink| Ok(value.replay(sink)?)),
        Err(EvalError::Uncaught(exception, trail)) => {
            let described = UncaughtException::new(&mut recorder, context, &exception, &trail, config.sugar);
            let described = described.map_err(|abort| session.top.aborted(task, abort, &[]))?;
            Ok(frontend.show(View::Uncaught(&described))?)
        }
        Err(EvalError::Aborted(Abort::Timeout, _)) if tree.total >= MOST_CALLS => {
            Ok(frontend.emit(Event::Note(&format!("stopped after {}", words::count(MOST_CALLS, "call"))))?)
        }
        Err(EvalError::Aborted(abort, trail)) => Err(session.top.aborted(task, abort, &trail)),
        Err(EvalError::Output(error)) => Err(error.into()),
    }
}
