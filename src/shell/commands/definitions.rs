//! The commands that look at definitions without evaluating them.

use super::Call;
use crate::base::{Diagnostic, DiagnosticCode, Language, Role, Span, Text, words};
use crate::core::GlobalId;
use crate::shell::Session;
use crate::syntax::token::on_one_line;
use crate::toplevel::ItemError;
use crate::view::highlight::colour;

pub fn env(session: &mut Session, _: Call) -> Result<(), ItemError> {
    let (world, language) = (session.top.definitions(), session.top.language());
    let width = session.console.width().unwrap_or(100) - 1;
    let mut types: Vec<_> = world.scope.types.values().copied().collect();
    types.sort();
    let declarations = types
        .into_iter()
        .filter_map(|id| world.program.data(id).declaration.as_ref())
        .filter(|span| !span.in_prelude());
    let mut ids: Vec<GlobalId> = world
        .scope
        .values
        .values()
        .copied()
        .filter(|id| !world.program.definition(*id).item.in_prelude())
        .collect();
    ids.sort();
    let definitions = ids.into_iter().map(|id| {
        let definition = world.program.definition(id);
        match world.type_of(id) {
            Some(own_type) => {
                Text::new(Role::Plain, &definition.name).and(Role::Type, format!(" : {own_type}"))
            }
            None => colour(
                &words::shorten(
                    &format!("{} = {}", definition.name, on_one_line(definition.expr.span.text())),
                    width,
                ),
                language,
                None,
            ),
        }
    });
    let lines: Vec<Text> = declarations
        .map(|span| colour(&words::shorten(&on_one_line(span.text()), width), language, None))
        .chain(definitions)
        .collect();
    if lines.is_empty() {
        session.console.remark(
            "You have no definitions yet. `:help prelude` lists those that come with the language.",
        )?;
    }
    Ok(session.console.lines(&lines)?)
}

pub fn info(session: &mut Session, call: Call) -> Result<(), ItemError> {
    let (world, name, console) = (session.top.definitions(), call.words(), &session.console);
    let show = |comment: &str, item: &Span, own_type: Option<String>| {
        let place = if item.in_prelude() {
            "the prelude".to_owned()
        } else {
            format!("{}:{}", item.source.origin, item.line())
        };
        own_type.map_or(Ok(()), |text| {
            console.line(&Text::new(Role::Plain, name).and(Role::Type, format!(" : {text}")))
        })?;
        comment.lines().try_for_each(|line| console.say(Role::Faint, line.trim_start()))?;
        console.line(&colour(item.text(), session.top.language(), None))?;
        console.say(Role::Faint, &format!("// from {place}"))
    };
    let data = world.scope.types.get(name).copied().or(world
        .scope
        .constructors
        .get(name)
        .map(|constructor| constructor.data));
    match (data.map(|id| &world.program.data(id).declaration), call.definition(session, name)) {
        (None, Err(error)) => return Err(error.into()),
        (declaration, definition) => {
            match declaration {
                Some(Some(declaration)) => show("", declaration, None)?,
                Some(None) => console.say(Role::Plain, &format!("`{name}` is a built-in type"))?,
                None => {}
            }
            if let Ok(id) = definition {
                let definition = world.program.definition(id);
                show(&definition.comment, &definition.item, world.type_of(id))?;
            }
        }
    }
    Ok(())
}

pub fn reset(session: &mut Session, _: Call) -> Result<(), ItemError> {
    session.top.reset();
    Ok(())
}

pub fn type_of(session: &mut Session, call: Call) -> Result<(), ItemError> {
    if session.top.language() == Language::Repl {
        let error = Diagnostic::error(
            DiagnosticCode::Usage,
            "`:type` is for dPL: rePL checks kinds only while running",
        );
        return Err(error.at(call.task.item, "").help("`:lang dpl` switches to dPL").into());
    }
    call.with_expression(session, |session, _, id| {
        Ok(session.console.say(Role::Type, &session.top.definitions().type_of(id).unwrap_or_default())?)
    })
}
