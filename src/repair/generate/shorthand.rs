//! What is clear on paper but means something else here: `x = 1 || 2`, `sum 1 2 3`, `[1 + 2] * 3`.

use super::{Candidate, Subject};
use crate::base::DiagnosticCode;
use crate::repair::draft::Change;
use crate::repair::site::Site;
use crate::syntax::ast::{Expr, Infix, Kind};

pub fn candidates(site: &Site) -> Vec<Candidate> {
    use DiagnosticCode::*;
    let mut found = Vec::new();
    if matches!(site.problem.code, Syntax | TypeMismatch) {
        found.extend(square_grouping(site));
    }
    for expr in site.expressions().into_iter().filter(|expr| site.touches(&expr.span.range())) {
        match site.problem.code {
            TypeMismatch | WrongKind => {
                let readings = [
                    alternatives(expr),
                    quoted_value(site, expr),
                    character(site, expr),
                    mapped(site, expr),
                    many_arguments(site, expr),
                    extreme(site, expr),
                ];
                found.extend(readings.into_iter().flatten().map(|candidate| candidate.about(Subject::Value)));
            }
            ValueAsCondition => found.extend(alternatives(expr)),
            MissingArgument => found.extend(extreme(site, expr)),
            ImproperList => found.extend(element_at_the_end(site, expr)),
            UnknownName => found.extend(part_of_list(site, expr)),
            _ => {}
        }
    }
    found
}

/// `[1 + 2] * 3`
fn square_grouping(site: &Site) -> Option<Candidate> {
    let is_operator = |word| matches!(word, "+" | "-" | "*" | "/" | "%");
    let open = if site.word(site.at) == "[" { site.at } else { site.enclosing(site.at)? };
    let close = site.closing(open).filter(|_| site.word(open) == "[" && !site.follows_operand(open))?;
    let is_operand = is_operator(site.word_before(open)) || is_operator(site.word(close + 1));
    let is_operation = site.outermost(open + 1..close).any(|at| is_operator(site.word(at)));
    let changes = vec![
        Change::replace(site.bytes(open..open + 1), "("),
        Change::replace(site.bytes(close..close + 1), ")"),
    ];
    (is_operand && is_operation && site.find(open + 1..close, &[",", ":"]).is_none())
        .then(|| Candidate::likely("only round brackets group", changes).costing(1))
}

/// `x = 1 || 2`
fn alternatives(expr: &Expr) -> Option<Candidate> {
    let Kind::Chain(first, links) = &expr.kind else { return None };
    let Kind::Chain(subject, comparison) = &first.kind else { return None };
    let [(comparer @ (Infix::Equal | Infix::Unequal), _)] = &comparison[..] else { return None };
    let fits = match links[0].0 {
        Infix::Or | Infix::OrElse => *comparer == Infix::Equal,
        Infix::And | Infix::AndAlso => *comparer == Infix::Unequal,
        _ => false,
    };
    let start = format!("{} {} ", subject.span.text(), comparer.symbol());
    let values = links.iter().map(|(_, right)| right).filter(|right| {
        matches!(right.kind, Kind::Int(_) | Kind::String(_) | Kind::Constructor(_) | Kind::Name(_))
    });
    let changes: Vec<Change> = values.map(|value| Change::insert(value.span.start(), &start)).collect();
    (fits && !changes.is_empty()).then(|| {
        Candidate::guess("each side is a condition of its own, so repeat the comparison", changes).costing(3)
    })
}

/// `"5" + 1`
fn quoted_value(site: &Site, expr: &Expr) -> Option<Candidate> {
    let Kind::String(text) = &expr.kind else { return None };
    let is_number = !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let change = Change::replace(expr.span.range(), &**text);
    ((is_number || matches!(&**text, "true" | "false")) && expr.span.range() == site.focus)
        .then(|| Candidate::guess("in quotes this is a string, so leave them out", vec![change]).costing(6))
}

/// `c = "a"`, where `c` is an element of a string.
fn character(site: &Site, expr: &Expr) -> Option<Candidate> {
    let Kind::String(text) = &expr.kind else { return None };
    let is_compared = matches!(site.word_before(site.at), "=" | "<>") && expr.span.range() == site.focus;
    let change = Change::replace(expr.span.range(), format!("(head {})", expr.span.text()));
    (site.is_dpl() && is_compared && text.chars().count() == 1).then(|| {
        Candidate::guess("a string is a list even if it has one character, so take that out", vec![change])
            .costing(8)
    })
}

/// `sq [1, 2]`
fn mapped(site: &Site, expr: &Expr) -> Option<Candidate> {
    let Kind::Apply(callee, args) = &expr.kind else { return None };
    let [Expr { kind: Kind::ListLiteral(_), .. }] = &args[..] else { return None };
    let change = Change::insert(callee.span.start(), "map ");
    (site.arity(callee.span.text()) == Some(1))
        .then(|| Candidate::guess("to call a function on each element, use `map`", vec![change]).costing(9))
}

/// `sum 1 2 3` and `max 1 2 3`
fn many_arguments(site: &Site, expr: &Expr) -> Option<Candidate> {
    let Kind::Apply(callee, args) = &expr.kind else { return None };
    let name = callee.span.text();
    let arity = site.arity(name).filter(|arity| (1..args.len()).contains(arity))?;
    let surplus = &args[arity - 1..];
    let mut texts: Vec<String> = surplus.iter().map(|arg| site.operand(site.tokens_of(&arg.span))).collect();
    let (text, title) = if matches!(name, "min" | "max" | "append") {
        let last = texts.pop()?;
        let nested = texts.iter().rev().fold(last, |rest, next| format!("({name} {next} {rest})"));
        (nested, format!("`{name}` takes two at a time"))
    } else if surplus.iter().all(|arg| matches!(arg.kind, Kind::Int(_))) {
        let list = if site.is_dpl() { site.list(&texts) } else { format!("({})", site.list(&texts)) };
        (list, format!("`{name}` takes these as one list"))
    } else {
        return None;
    };
    let bytes = surplus[0].span.start()..surplus.last()?.span.end();
    Some(Candidate::guess(title, vec![Change::replace(bytes, text)]).costing(7))
}

/// `max xs`
fn extreme(site: &Site, expr: &Expr) -> Option<Candidate> {
    let Kind::Apply(callee, args) = &expr.kind else { return None };
    let (name @ ("min" | "max"), [argument]) = (callee.span.text(), &args[..]) else { return None };
    let is_list = matches!(argument.kind, Kind::List(..) | Kind::ListLiteral(_))
        || argument.span.text().starts_with("(range ");
    if !is_list && site.problem.code != DiagnosticCode::TypeMismatch {
        return None;
    }
    let list = site.operand(site.tokens_of(&argument.span));
    let first = if site.is_dpl() { format!("(head {list})") } else { format!("{list}.First") };
    let call = site.list_call("foldleft", &list, &[name.to_owned(), first]);
    let change = Change::replace(callee.span.start()..argument.span.end(), call);
    Some(
        Candidate::guess(format!("`{name}` takes two numbers, so fold it over a list"), vec![change])
            .costing(5),
    )
}

/// rePL's `xs :: x`, `(append xs x)` and a base case of `0`.
fn element_at_the_end(site: &Site, expr: &Expr) -> Option<Candidate> {
    if matches!(expr.kind, Kind::If(_) | Kind::Match(..)) {
        let base = expr.children().into_iter().find(|branch| branch.span.range() == site.focus)?;
        return Some(
            Candidate::guess("a list ends in `[]`", vec![Change::replace(base.span.range(), "[]")])
                .costing(2),
        );
    }
    let element = expr.children().pop().filter(|last| last.span.range() == site.focus)?;
    let text = site.operand(site.tokens_of(&element.span));
    let (bytes, text, title) = match &expr.kind {
        Kind::List(items, _) => (
            expr.span.range(),
            format!("(append {} ({text} :: []))", site.operand(site.tokens_of(&items[0].span))),
            "`::` only puts an element in front; `append` puts a list at the end",
        ),
        Kind::Apply(_, args) if matches!(args[0].kind, Kind::String(_)) => {
            (site.focus.clone(), format!("(show {text})"), "`show` makes text of a number")
        }
        _ => (site.focus.clone(), format!("({text} :: [])"), "make a list of one element"),
    };
    Some(Candidate::guess(title, vec![Change::replace(bytes, text)]).costing(2))
}

/// rePL's `(head 1 :: [])`, whose argument is an operation.
fn part_of_list(site: &Site, expr: &Expr) -> Option<Candidate> {
    let Kind::Apply(callee, args) = &expr.kind else { return None };
    let [list @ Expr { kind: Kind::List(..), bracketed: false, .. }] = &args[..] else { return None };
    let property = match callee.span.text() {
        "head" | "hd" | "car" | "fst" | "first" => "First",
        "tail" | "tl" | "cdr" | "snd" | "rest" => "Second",
        _ => return None,
    };
    let change = Change::replace(expr.span.range(), format!("({}).{property}", list.span.text()));
    (!site.is_dpl() && callee.span.range() == site.focus).then(|| {
        Candidate::likely("the parts of a list or a pair are `.First` and `.Second`", vec![change]).costing(2)
    })
}
