//! Gives a branch, or an argument of `append`, the type of its fellows: `[x]`, `Some x`, or another base case.

use super::{Candidate, Subject};
use crate::base::DiagnosticCode;
use crate::repair::draft::Change;
use crate::repair::site::Site;
use crate::syntax::ast::{Expr, Kind};

/// For the branches that a type error marks.
pub fn candidates(site: &Site) -> Vec<Candidate> {
    if !matches!(site.problem.code, DiagnosticCode::TypeMismatch | DiagnosticCode::InfiniteType) {
        return Vec::new();
    }
    let is_marked =
        |branch: &&Expr| site.problem.labels.iter().any(|label| label.span.range() == branch.span.range());
    let mut found = Vec::new();
    for branch in branches(site).into_iter().filter(is_marked) {
        found.extend(base_cases(site, branch));
        found.extend(wrapped(site, branch));
    }
    found
}

/// For a definition that checks, but whose type does not fit its use.
pub fn throughout(site: &Site) -> Vec<Candidate> {
    let mut found: Vec<Candidate> =
        branches(site).into_iter().flat_map(|branch| wrapped(site, branch)).collect();
    for expr in site.expressions() {
        if let Kind::Apply(callee, args) = &expr.kind
            && callee.span.text() == "append"
        {
            found.extend(
                args.iter().filter(|arg| matches!(arg.kind, Kind::Name(_))).map(|arg| list_of(site, arg)),
            );
        }
    }
    found
}

/// The branches within functions that have no branches of their own.
fn branches<'a>(site: &Site<'a>) -> Vec<&'a Expr> {
    let mut found = Vec::new();
    if !site.mentions(0..site.len(), "fun") && !site.mentions(0..site.len(), "recfun") {
        return found;
    }
    for expr in site.expressions() {
        match &expr.kind {
            Kind::If(parts) => found.extend(&parts[1..]),
            Kind::Match(_, arms) => found.extend(arms.iter().map(|(_, body)| body)),
            _ => {}
        }
    }
    found.retain(|branch| {
        !matches!(branch.kind, Kind::If(_) | Kind::Match(..) | Kind::Let(..) | Kind::Throw(_))
    });
    found
}

fn replacing(expr: &Expr, text: String, title: impl Into<String>, cost: usize) -> Candidate {
    Candidate::guess(title, vec![Change::replace(expr.span.range(), text)])
        .costing(cost)
        .about(Subject::Value)
}

fn is_base_case(expr: &Expr) -> bool {
    matches!(expr.span.text(), "0" | "Nil" | "[]" | "None" | "false" | "\"\"")
}

fn list_of(site: &Site, expr: &Expr) -> Candidate {
    let text = site.text(site.unbracketed(site.tokens_of(&expr.span)));
    replacing(expr, format!("[{text}]"), "if a list is meant here, make one of this element", 10)
}

fn wrapped(site: &Site, branch: &Expr) -> Vec<Candidate> {
    let head = site.word(site.index_at(branch.span.start()));
    if is_base_case(branch) || head == "Some" {
        return Vec::new();
    }
    let mut found = Vec::new();
    if site.mentions(0..site.len(), "None") || site.mentions(0..site.len(), "Some") {
        let text = format!("Some {}", site.operand(site.tokens_of(&branch.span)));
        found.push(replacing(branch, text, "if an `option` is meant here, wrap the value in `Some`", 9));
    }
    if !matches!(head, "Cons" | "[") && !head.starts_with('"') {
        found.push(list_of(site, branch));
    }
    found
}

/// `Nil -> 0` in a function that builds a list. A number or a boolean is the identity of the item's operator.
fn base_cases(site: &Site, branch: &Expr) -> Vec<Candidate> {
    if !is_base_case(branch) {
        return Vec::new();
    }
    let has = |word| site.mentions(0..site.len(), word);
    let mut values = vec![if site.source.text.contains('"') { "\"\"" } else { "Nil" }, "None"];
    values.extend(if has("+") { Some("0") } else { has("*").then_some("1") });
    values.extend(if has("&&") { Some("true") } else { has("||").then_some("false") });
    let title =
        |value| format!("if the other branches have the type that is meant, this one can give `{value}`");
    values.into_iter().map(|value| replacing(branch, value.to_owned(), title(value), 8)).collect()
}
