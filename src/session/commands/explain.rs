//! `:explain`.

use super::command::{Call, Subject};
use super::views::{show_steps, watched};
use crate::base::{Diagnostic, Name, words};
use crate::session::frontend::Frontend;
use crate::session::state::Session;
use crate::stepper::Calculation;
use crate::syntax::normalised;
use crate::toplevel::ItemError;
use rustc_hash::FxHashSet;

pub fn explain(session: &mut Session, call: Call, frontend: &mut dyn Frontend) -> Result<(), ItemError> {
    let subject = call.subject(session, frontend)?;
    let only = call.flag("--only").map(|list| function_names(list, session, call, &subject)).transpose()?;
    let watched = watched(session, &subject);
    show_steps(session, call, &subject, frontend, &|context| {
        Ok(Box::new(Calculation::new(context, watched, only.as_deref())))
    })
}

/// The names in the value of `--only`. Each must be a definition, or a local name that the expression can reach.
pub(super) fn function_names(
    list: &str,
    session: &Session,
    call: Call,
    subject: &Subject,
) -> Result<Vec<Name>, Diagnostic> {
    let definitions = session.top.definitions();
    let mut locals = Vec::new();
    for id in definitions.program.reached_from([subject.id]) {
        definitions.program.definition(id).expr.locals(&mut locals);
    }
    let known: FxHashSet<&str> = definitions
        .scope
        .values
        .keys()
        .chain(locals.iter().map(|local| &local.name))
        .map(|name| &**name)
        .collect();
    let mut names = Vec::new();
    for name in list.split(',').map(normalised) {
        if name.is_empty() {
            return Err(call.missing("names after `--only`, with commas and no spaces between them"));
        }
        if !known.contains(&*name) {
            let help = words::did_you_mean(&name, known.iter().copied());
            return Err(call
                .error(format!("`--only` names `{name}`, but there is no such function"))
                .maybe_help(help));
        }
        names.push(Name::from(&*name));
    }
    Ok(names)
}
