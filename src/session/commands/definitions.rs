//! The commands that look at definitions without evaluating them.

use super::command::Call;
use crate::base::{Diagnostic, DiagnosticCode, Language};
use crate::core::GlobalId;
use crate::session::event::View;
use crate::session::frontend::Frontend;
use crate::session::state::Session;
use crate::toplevel::{Definitions, ItemError};
use crate::view::reference::{Info, Summary};

pub fn env(session: &mut Session, _: Call, frontend: &mut dyn Frontend) -> Result<(), ItemError> {
    let definitions = session.top.definitions();
    let Definitions { program, scope, .. } = definitions;
    let mut summaries = Vec::new();

    let mut types: Vec<_> = scope.types.values().copied().collect();
    types.sort();
    for id in types {
        if let Some(declaration) = program.data(id).declaration.as_ref().filter(|span| !span.in_prelude()) {
            summaries.push(Summary::Declaration(declaration.clone()));
        }
    }
    let mut ids: Vec<GlobalId> =
        scope.values.values().copied().filter(|id| !program.definition(*id).item.in_prelude()).collect();
    ids.sort();
    for id in ids {
        let definition = program.definition(id);
        let name = definition.name.clone();
        summaries.push(match definitions.type_of(id) {
            Some(own_type) => Summary::Typed { name, own_type },
            None => Summary::Untyped { name, source: definition.expr.span.clone() },
        });
    }
    if summaries.is_empty() {
        frontend.remark(
            "You have no definitions yet. `:help prelude` lists those that come with the language.",
        )?;
    }
    Ok(frontend.show(View::Definitions(&summaries, program.language))?)
}

/// A word may be both a type and a definition, and then both are shown.
pub fn info(session: &mut Session, call: Call, frontend: &mut dyn Frontend) -> Result<(), ItemError> {
    let definitions = session.top.definitions();
    let Definitions { program, scope, .. } = definitions;
    let name = call.words();
    let constructed = scope.constructors.get(name).map(|constructor| constructor.data);
    let data = scope.types.get(name).copied().or(constructed);
    if let Some(id) = data {
        let info = match scope.declaration_of(id, program) {
            Some(item) => {
                Info::Item { name: name.into(), own_type: None, comment: String::new(), item: item.clone() }
            }
            None => Info::BuiltInType(name.into()),
        };
        frontend.show(View::Info(&info, program.language))?;
    }
    match call.definition(session, name) {
        Ok(id) => {
            let definition = program.definition(id);
            let info = Info::Item {
                name: name.into(),
                own_type: definitions.type_of(id),
                comment: definition.comment.clone(),
                item: definition.item.clone(),
            };
            Ok(frontend.show(View::Info(&info, program.language))?)
        }
        Err(_) if data.is_some() => Ok(()),
        Err(error) => Err(error.into()),
    }
}

pub fn reset(session: &mut Session, _: Call, _: &mut dyn Frontend) -> Result<(), ItemError> {
    session.top.reset();
    Ok(())
}

pub fn type_of(session: &mut Session, call: Call, frontend: &mut dyn Frontend) -> Result<(), ItemError> {
    if session.top.language() == Language::Repl {
        let error = Diagnostic::error(
            DiagnosticCode::Usage,
            "`:type` is for dPL: rePL checks kinds only while running",
        );
        return Err(error.at(call.task.item, "").help("`:lang dpl` switches to dPL").into());
    }
    let subject = call.subject(session, frontend)?;
    let own_type = session.top.definitions().type_of(subject.id).unwrap_or_default();
    Ok(frontend.show(View::Type(&own_type))?)
}
