//! A value that stands where a comparison was meant.

use crate::base::{Diagnostic, DiagnosticCode};
use crate::core::{Expr, Infix, Kind};

/// Warns of `x = 1 || 2`, which in rePL can give `2`, since `||` does not look at its last operand.
pub fn check_alternatives(expr: &Expr) -> Option<Diagnostic> {
    let Kind::Chain(first, links) = &expr.kind else { return None };
    let Kind::Chain(subject, comparison) = &first.kind else { return None };
    let (operator @ (Infix::OrElse | Infix::AndAlso), last) = links.last()? else { return None };
    let is_comparison = matches!(comparison[..], [(Infix::Equal | Infix::Unequal, _)]);
    (is_comparison && matches!(last.kind, Kind::Int(_) | Kind::String(..))).then(|| {
        Diagnostic::warning(
            DiagnosticCode::ValueAsCondition,
            format!("`{}` joins conditions, and not values", operator.symbol()),
        )
        .at(&last.span, format!("this is not compared with `{}`", subject.span.excerpt()))
        .help("write out the comparison on each side")
    })
}
