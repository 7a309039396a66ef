//! Puts a value in the form that its place takes: a list of one, a comparison, or a product.

use super::{Candidate, Subject};
use crate::base::DiagnosticCode;
use crate::repair::draft::Change;
use crate::repair::site::Site;
use crate::syntax::ast::{self, Expr};
use crate::syntax::token::Kind;

pub fn candidates(site: &Site) -> Vec<Candidate> {
    match site.problem.code {
        DiagnosticCode::UnknownName => bare_body(site).into_iter().collect(),
        DiagnosticCode::TypeMismatch | DiagnosticCode::InfiniteType | DiagnosticCode::WrongKind => {
            [at_the_end(site), joined_lists(site), list_of_one(site), number_as_condition(site)]
                .into_iter()
                .flatten()
                .collect()
        }
        DiagnosticCode::NotAFunction => implicit_product(site).into_iter().collect(),
        _ => Vec::new(),
    }
}

/// `append xs 4` and `Cons 1 2`. Beside a string, a number is meant as its digits.
fn list_of_one(site: &Site) -> Option<Candidate> {
    let tokens = site.at..site.index_at(site.focus.end);
    let callee =
        site.application_start(site.at).filter(|&callee| matches!(site.word(callee), "append" | "Cons"))?;
    if site.word(callee) == "append"
        && (site.is(callee + 1, Kind::String) || site.is(tokens.end, Kind::String))
    {
        let text = format!("(show {})", site.operand(tokens));
        let change = Change::replace(site.focus.clone(), text);
        return Some(Candidate::guess("`show` makes text of a number", vec![change]).costing(8));
    }
    let element =
        if site.is_dpl() { site.text(site.unbracketed(tokens)).to_owned() } else { site.operand(tokens) };
    let list = if site.is_dpl() { site.list(&[element]) } else { format!("({})", site.list(&[element])) };
    let title = format!("`{}` takes a list here, so make a list of one element", site.word(callee));
    Some(Candidate::guess(title, vec![Change::replace(site.focus.clone(), list)]).costing(8))
}

/// The `Cons` of the call that is marked, or whose argument is.
fn marked_cons(site: &Site) -> Option<usize> {
    let callee = site.application_start(site.at).unwrap_or(site.at);
    (site.word(callee) == "Cons" && site.is_dpl()).then_some(callee)
}

/// `Cons xs ys`
fn joined_lists(site: &Site) -> Option<Candidate> {
    let callee = marked_cons(site)?;
    let change = Change::replace(site.bytes(callee..callee + 1), "append");
    let title = "`Cons` puts one element in front; `append` joins two lists";
    Some(Candidate::guess(title, vec![change]).costing(7).about(Subject::Value))
}

/// `Cons xs x`, which is meant to put `x` last.
fn at_the_end(site: &Site) -> Option<Candidate> {
    let callee = marked_cons(site)?;
    let middle = site.atom_end(callee + 1)?;
    let end = site.atom_end(middle)?;
    let call =
        format!("append {} [{}]", site.text(callee + 1..middle), site.text(site.unbracketed(middle..end)));
    // To swap the arguments of `Cons (rev t) h` would check too, but only copy the list.
    let cost = if site.problem.code == DiagnosticCode::InfiniteType { 4 } else { 5 };
    let title = "`Cons` only puts an element in front; `append` puts a list at the end";
    Some(Candidate::guess(title, vec![Change::replace(site.bytes(callee..end), call)]).costing(cost))
}

/// `filter xs x > 1`, where the function is only its body.
fn bare_body(site: &Site) -> Option<Candidate> {
    let takes_function = |callee: &Expr| {
        matches!(callee.span.text(), "map" | "filter" | "takewhile" | "dropwhile" | "any" | "all")
    };
    let args = site.expressions().into_iter().rev().find_map(|expr| match &expr.kind {
        ast::Kind::Apply(callee, args) if takes_function(callee) && site.touches(&expr.span.range()) => {
            Some(args)
        }
        _ => None,
    })?;
    let body =
        args.get(usize::from(!site.is_dpl())).filter(|body| body.span.range().contains(&site.focus.start))?;
    let name = site.word(site.at);
    let function = format!("(fun {name} -> {} end)", body.span.text());
    (matches!(body.kind, ast::Kind::Chain(..)) && name.len() <= 2).then(|| {
        Candidate::guess(
            "this argument is a function, so name its parameter with `fun`",
            vec![Change::replace(body.span.range(), function)],
        )
        .costing(3)
    })
}

/// `if n % 2 then`
fn number_as_condition(site: &Site) -> Option<Candidate> {
    let around = (site.word_before(site.at), site.word(site.index_at(site.focus.end)));
    let is_predicate = around == ("->", "end")
        && site.enclosing(site.at).is_some_and(|opener| site.word(opener) == "fun")
        && site.problem.title.contains("expected `bool`");
    let is_condition = around == ("if", "then") || is_predicate;
    let change = Change::insert(site.focus.end, " <> 0");
    let is_call = site.atom_end(site.at).is_some_and(|end| site.atom_end(end).is_some());
    (is_condition && !is_call && !site.is(site.at, Kind::String))
        .then(|| Candidate::guess("a number is not a boolean, so compare it", vec![change]).costing(8))
}

/// `2x` and `2(x + 1)`.
fn implicit_product(site: &Site) -> Option<Candidate> {
    let gap = site.index_at(site.problem.labels[0].span.end());
    // `1e9`, `0x1F` and `1_000` are numbers of other languages.
    let is_factor = site.word(gap) == "(" || site.is_defined(site.word(gap));
    (site.is_joined(gap) && is_factor).then(|| {
        Candidate::guess("a product is written with `*`", vec![Change::insert(site.start(gap), " * ")])
            .costing(3)
    })
}
