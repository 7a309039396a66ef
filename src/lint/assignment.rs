//! A comparison that was meant as an assignment.

use super::lists::looked_up;
use super::text_after;
use crate::base::{Diagnostic, DiagnosticCode, Origin};
use crate::core::{Arithmetic, Expr, Infix, Kind, Program, Selector};

/// Warns of `x = x + 1`, which is never true.
pub fn check_increment(expr: &Expr) -> Option<Diagnostic> {
    let Kind::Chain(name, comparison) = &expr.kind else { return None };
    let [(Infix::Equal, sum)] = &comparison[..] else { return None };
    let Kind::Chain(first, links) = &sum.kind else { return None };
    let [(Infix::Arithmetic(Arithmetic::Add | Arithmetic::Subtract), step)] = &links[..] else { return None };
    let is_name = matches!(name.kind, Kind::Local(_) | Kind::Global(_) | Kind::Select(..));
    let is_step = matches!(&step.kind, Kind::Int(value) if !value.is_zero());
    (is_name && is_step && name.span.text() == first.span.text()).then(|| warning(expr, name))
}

/// Warns of `p.Age = 4` as a whole item, where the definition of `p` shows that it is false.
pub fn check_item(item: &Expr, program: &Program) -> Option<Diagnostic> {
    let Kind::Chain(target, comparison) = &item.kind else { return None };
    let [(Infix::Equal, new)] = &comparison[..] else { return None };
    let after = text_after(item)?;
    let old = match &target.kind {
        Kind::Select(record, selectors) if matches!(record.kind, Kind::Global(_)) => {
            let Kind::Record(_, fields) = &looked_up(record, program).kind else { return None };
            let [Selector::Dot(property)] = &selectors[..] else { return None };
            &fields.iter().rfind(|field| field.property == property.name)?.value
        }
        // The prompt has a remark of its own. In a file, the sign is that the next line uses the name.
        Kind::Global(_) if matches!(item.span.source.origin, Origin::File(_)) => {
            let mut words = after.lines().next()?.split(|c: char| !c.is_alphanumeric() && c != '_');
            words.find(|word| *word == target.span.text())?;
            looked_up(target, program)
        }
        _ => return None,
    };
    let differs = match (&old.kind, &new.kind) {
        (Kind::Int(old), Kind::Int(new)) => old != new,
        (Kind::Bool(old), Kind::Bool(new)) => old != new,
        (Kind::String(old, _), Kind::String(new, _)) => old != new,
        _ => false,
    };
    (differs && !item.bracketed).then(|| warning(item, target))
}

fn warning(comparison: &Expr, target: &Expr) -> Diagnostic {
    let title = format!("`=` compares, and does not change `{}`", target.span.excerpt());
    let help = match target.kind {
        Kind::Select(..) => {
            "a record never changes: make a new one with `let`, and write out each of its properties"
        }
        _ => {
            "a name never changes its value: make a new one with `let`, or pass the new value to a recursive call"
        }
    };
    Diagnostic::warning(DiagnosticCode::Assignment, title)
        .at(&comparison.span, "this is always `false`")
        .help(help)
}
