//! A comparison that was meant as an assignment.

use crate::base::{Diagnostic, DiagnosticCode};
use crate::core::{Arithmetic, Expr, Infix, Kind};

/// Warns of `x = x + 1`, which is never true.
pub fn check_increment(expr: &Expr) -> Option<Diagnostic> {
    let Kind::Chain(name, comparison) = &expr.kind else { return None };
    let [(Infix::Equal, sum)] = &comparison[..] else { return None };
    let Kind::Chain(first, links) = &sum.kind else { return None };
    let [(Infix::Arithmetic(Arithmetic::Add | Arithmetic::Subtract), step)] = &links[..] else { return None };
    let is_name = matches!(name.kind, Kind::Local(_) | Kind::Global(_));
    let is_step = matches!(&step.kind, Kind::Int(value) if !value.is_zero());
    (is_name && is_step && name.span.text() == first.span.text()).then(|| {
        Diagnostic::warning(DiagnosticCode::Assignment, format!("`=` compares, and does not change `{}`", name.span.excerpt()))
            .at(&expr.span, "this is always `false`")
            .help("a name never changes its value: make a new one with `let`, or pass the new value to a recursive call")
    })
}
