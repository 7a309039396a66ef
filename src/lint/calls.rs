//! Calls that lack an argument, and so give a function where a value was meant.

use super::lists::looked_up;
use super::text_after;
use crate::base::{Diagnostic, DiagnosticCode, Language, Origin, words};
use crate::core::{Expr, Function, Kind, Naming, Program};

fn warning(call: &Expr, name: &str, function: &Function, given: usize) -> Diagnostic {
    let takes = words::count(function.params.len(), "argument");
    let params: Vec<&str> = function.params.iter().map(|param| &*param.name).collect();
    Diagnostic::warning(
        DiagnosticCode::MissingArgument,
        format!("`{name}` takes {takes}, but is given {given}"),
    )
    .at(&call.span, "so this is a function that waits for the rest")
    .help(format!("for its result, give them all: `{name} {}`", words::shorten(&params.join(" "), 200)))
}

/// `range(5)` as a whole item. Partial application is worth trying out, so the call must be written as other
/// languages write a full one, or be the last thing that a file prints.
pub fn check_item(item: &Expr, program: &Program) -> Option<Diagnostic> {
    let Kind::Apply(callee, args) = &item.kind else { return None };
    let Kind::Function(function) = &looked_up(callee, program).kind else { return None };
    if !matches!(callee.kind, Kind::Global(_)) && !matches!(function.naming, Naming::Constructor(_)) {
        return None;
    }
    let after = text_after(item)?;
    if program.prelude_id("map").is_some_and(|map| matches!(callee.kind, Kind::Global(id) if id == map))
        && args.len() == 2
    {
        return check_mapped(&args[usize::from(program.language == Language::Repl)], program);
    }
    let is_joined = args[0].bracketed && callee.span.end() == args[0].span.start();
    let ends_file = matches!(item.span.source.origin, Origin::File(_))
        && after.is_empty()
        && !item.span.source.text[..item.span.start()].rsplit('\n').next()?.starts_with(':');
    (args.len() < function.params.len() && (is_joined || ends_file))
        .then(|| warning(item, callee.span.text(), function, args.len()))
}

/// A function of several parameters that is mapped over a list, which then prints as a list of functions.
fn check_mapped(mapped: &Expr, program: &Program) -> Option<Diagnostic> {
    let Kind::Function(function) = &looked_up(mapped, program).kind else { return None };
    let title = format!("`map` passes one argument, but this function takes {}", function.params.len());
    (function.params.len() > 1).then(|| {
        Diagnostic::warning(DiagnosticCode::MissingArgument, title)
            .at(&mapped.span, "so each element of the result is a function")
            .help("map a function of one parameter; `fold` combines a list's elements, and `zipwith` those of two lists")
    })
}

/// A recursive call with too few arguments, as a branch or the tail of a list. dPL's types catch these.
pub fn check_recursion(function: &Function, program: &Program) -> Option<Diagnostic> {
    let name = function.own.as_ref().map(|own| &own.name).or(function.name())?;
    if program.language != Language::Repl {
        return None;
    }
    let mut results = vec![&function.body];
    while let Some(result) = results.pop() {
        match &result.kind {
            Kind::If([_, yes, no]) => results.extend([no, yes]),
            Kind::Match(_, arms) => results.extend(arms.iter().map(|arm| &arm.body)),
            Kind::Let(_, _, last) | Kind::List(_, last, _) => results.push(last),
            Kind::Apply(callee, args)
                if callee.span.text() == &**name && args.len() < function.params.len() =>
            {
                let is_recursive = match &callee.kind {
                    Kind::Global(id) => program.index_among_upcoming(*id).is_some(),
                    Kind::Local(local) => function.own.as_ref().is_some_and(|own| own.level == local.level),
                    _ => false,
                };
                // A last parameter that is never used only delays the call, as in a stream made by hand.
                let mut used = Vec::new();
                function.body.locals(&mut used);
                let last = function.params.last()?;
                return (is_recursive && used.iter().any(|local| local.level == last.level))
                    .then(|| warning(result, name, function, args.len()));
            }
            _ => {}
        }
    }
    None
}
