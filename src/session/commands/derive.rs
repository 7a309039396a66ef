//! `:derive` and `:desugar`: an expression in the formalisms of the notes.

use super::command::Call;
use crate::base::{Diagnostic, DiagnosticCode, Language, words};
use crate::bigstep::Evaluation;
use crate::core::{Expr, Kind, Program, Resolver};
use crate::runtime::{Abort, Cancellation, Context};
use crate::session::event::{DerivationFormat, Event, View};
use crate::session::frontend::Frontend;
use crate::session::state::Session;
use crate::toplevel::{ItemError, Task};
use crate::types::{InferError, Typing};
use crate::view::derivation::{Depth, Derivation, Selection, typing};
use crate::view::desugar::{self, DesugarError};

pub fn derive(session: &mut Session, call: Call, frontend: &mut dyn Frontend) -> Result<(), ItemError> {
    let selection = selection(session, call)?;
    if call.flag("--type").is_some() {
        derive_type(session, call, selection, frontend)
    } else {
        derive_value(session, call, selection, frontend)
    }
}

fn selection(session: &Session, call: Call) -> Result<Selection, Diagnostic> {
    let depth = match call.flag("--depth") {
        None => Depth::Usual,
        Some("all") => Depth::Levels(usize::MAX),
        Some(levels) => Depth::Levels(
            levels.parse().map_err(|_| call.missing("a number of levels, or `all`, after `--depth`"))?,
        ),
    };
    let number = call.flag("--from").map_or(Ok(1), |number| number.trim_start_matches('#').parse::<usize>());
    let root = number.ok().and_then(|number| number.checked_sub(1));
    let root = root.ok_or_else(|| call.missing("the number of a judgement, from 1, after `--from`"))?;
    Ok(Selection { root, depth, most_judgements: session.settings.steps })
}

fn check_root(call: Call, selection: Selection, judgements: usize) -> Result<(), Diagnostic> {
    if selection.root < judgements {
        return Ok(());
    }
    let error = call.error(format!("there is no judgement {} in this derivation", selection.root + 1));
    Err(error.help(format!("it has {}", words::count(judgements, "judgement"))))
}

fn show(derivation: &Derivation, call: Call, frontend: &mut dyn Frontend) -> Result<(), ItemError> {
    let format = if call.flag("--tex").is_some() { DerivationFormat::Latex } else { DerivationFormat::Tree };
    Ok(frontend.show(View::Derivation(derivation, format))?)
}

fn derive_value(
    session: &mut Session,
    call: Call,
    selection: Selection,
    frontend: &mut dyn Frontend,
) -> Result<(), ItemError> {
    let subject = call.subject(session, frontend)?;
    let task = call.task_of(&subject);
    let program = &session.top.definitions().program;
    let config = session.top.view_config();
    let aborted = |abort| session.top.aborted(task, abort, &[]);

    let evaluation = Evaluation::new(task.context(program), &program.definition(subject.id).expr, config);
    let cancellation = match evaluation.abort() {
        Some(Abort::Interrupted) => return Err(aborted(Abort::Interrupted)),
        // What was derived in the time is still shown, and is of a bounded size.
        Some(Abort::Timeout) => &Cancellation::never(),
        _ => task.cancellation,
    };
    check_root(call, selection, evaluation.judgements.len())?;
    let derivation =
        evaluation.view(Context { program, cancellation }, selection, config.sugar).map_err(aborted)?;
    show(&derivation, call, frontend)?;
    match evaluation.abort() {
        // The view says that it is too large, and the program itself may be fine.
        None | Some(Abort::TooDeep | Abort::OutOfMemory) => Ok(()),
        Some(abort) => Err(aborted(abort)),
    }
}

fn derive_type(
    session: &mut Session,
    call: Call,
    selection: Selection,
    frontend: &mut dyn Frontend,
) -> Result<(), ItemError> {
    if session.top.language() == Language::Repl {
        return Err(call
            .error("rePL has no types to derive")
            .help("`:lang dpl` switches to dPL, which has")
            .into());
    }
    let written = call.expression(session)?;
    let task = Task { item: &written.span, ..call.task };
    let definitions = session.top.definitions();
    let mut resolver = Resolver::new(&definitions.program, &definitions.scope);
    let expr = resolver.expr(&written)?;
    for warning in resolver.warnings.iter().take(1) {
        frontend.emit(Event::Diagnostic(warning))?;
    }

    let typing = infer(session, task, definition_or_itself(&definitions.program, &expr))?;
    check_root(call, selection, typing.judgements.len())?;
    let derivation = typing::view(&typing, task.context(&definitions.program), selection);
    show(&derivation.map_err(|abort| session.top.aborted(task, abort, &[]))?, call, frontend)?;
    typing.error.map_or(Ok(()), |error| Err(error.into()))
}

fn infer(session: &Session, task: Task, expr: &Expr) -> Result<Typing, ItemError> {
    let inference = session.top.definitions().inference(task, session.top.view_config());
    inference.derive(expr).map_err(|error| match error {
        InferError::IllTyped(error) => error.into(),
        InferError::Aborted(abort) => session.top.aborted(task, abort, &[]),
    })
}

/// There is nothing to see in a name alone, so it stands for its definition.
fn definition_or_itself<'a>(program: &'a Program, expr: &'a Expr) -> &'a Expr {
    if let Kind::Global(id) = expr.kind { &program.definition(id).expr } else { expr }
}

pub fn desugar(session: &mut Session, call: Call, frontend: &mut dyn Frontend) -> Result<(), ItemError> {
    let subject = call.subject(session, frontend)?;
    let task = call.task_of(&subject);
    let definitions = session.top.definitions();
    let program = &definitions.program;
    let expr = definition_or_itself(program, &program.definition(subject.id).expr);
    let typing = match program.language {
        Language::Repl => None,
        Language::Dpl => Some(infer(session, task, expr)?),
    };
    match desugar::desugar(task.context(program), &definitions.scope, expr, typing.as_ref()) {
        Ok(desugared) => Ok(frontend.show(View::Desugared(&desugared))?),
        Err(DesugarError::Aborted(abort)) => Err(session.top.aborted(task, abort, &[])),
        Err(DesugarError::Shadowed(name)) => {
            let error =
                call.error(format!("this definition uses an earlier `{name}`, which now has no name"));
            Err(error.help("its text would mean something else today; define it again to desugar it").into())
        }
        Err(DesugarError::TooLarge) => {
            let (terms, levels) =
                (words::thousands(desugar::MOST_TERMS), words::thousands(desugar::deepest()));
            let title = format!("too large to desugar: the limit is {terms} terms, nested {levels} deep");
            Err(Diagnostic::error(DiagnosticCode::Limit, title)
                .at(task.item, "")
                .help("desugar a part of it")
                .into())
        }
    }
}
