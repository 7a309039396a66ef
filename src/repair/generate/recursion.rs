//! A recursive call that was left out, or that lacks an argument.

use super::Candidate;
use crate::base::DiagnosticCode;
use crate::repair::draft::Change;
use crate::repair::site::Site;
use crate::syntax::ast::{Expr, Kind, Word};

const MOST_PARAMETERS: usize = 6;

/// The innermost function around the problem that can call itself.
struct Recursive<'a> {
    name: &'a str,
    params: &'a [Word],
    body: &'a Expr,
}

pub fn candidates(site: &Site) -> Vec<Candidate> {
    use DiagnosticCode::*;
    if !matches!(
        site.problem.code,
        TypeMismatch | InfiniteType | WrongKind | MissingArgument | FunctionAsOperand
    ) {
        return Vec::new();
    }
    let Some(function) = enclosing(site) else { return Vec::new() };
    let mut found = Vec::new();
    for expr in site.expressions().into_iter().filter(|expr| function.body.span.contains(&expr.span)) {
        found.extend(missing_argument(&function, expr));
        if expr.span.range() == site.focus {
            found.extend(missing_call(&function, expr));
        }
    }
    found
}

fn enclosing<'a>(site: &Site<'a>) -> Option<Recursive<'a>> {
    site.expressions().into_iter().rev().find_map(|expr| {
        let Kind::Function { own_name, params, body } = &expr.kind else { return None };
        let keyword = site.index_at(expr.span.start());
        let name = match own_name {
            Some(own) => &*own.name,
            None if keyword >= 3 && site.word(keyword - 3) == "letrec" => site.word(keyword - 2),
            None => return None,
        };
        (body.span.range().contains(&site.focus.start) && params.len() <= MOST_PARAMETERS)
            .then_some(Recursive { name, params, body })
    })
}

/// `h + t` for `h + (total t)`.
fn missing_call(function: &Recursive, part: &Expr) -> Vec<Candidate> {
    let params: Vec<&str> = function.params.iter().map(|param| &*param.name).collect();
    let text = part.span.text();
    let whole = match &part.kind {
        // To pass a parameter on as it is would never end.
        Kind::Name(_) if !params.contains(&text) && text != function.name => None,
        Kind::Select(subject, _) => Some(subject.span.text()),
        Kind::Apply(callee, args) if callee.span.text() == "tail" && part.bracketed => {
            Some(args[0].span.text())
        }
        _ => return Vec::new(),
    };
    // The part stands in for the parameter that it was taken from.
    let taken_from = |param: &str| {
        whole.map_or(function.body.span.text().contains(&format!("match {param} ")), |whole| whole == param)
    };
    let title = format!("to use the result for `{text}`, call `{}` on it", function.name);
    let mut found = Vec::new();
    for index in (0..params.len()).filter(|&index| params.len() == 1 || taken_from(params[index])) {
        let mut args = params.clone();
        args[index] = text;
        let call = format!("({} {})", function.name, args.join(" "));
        found.push(Candidate::guess(&title, vec![Change::replace(part.span.range(), call)]).costing(4));
    }
    found
}

/// `insert left` for `insert x left`.
fn missing_argument(function: &Recursive, call: &Expr) -> Vec<Candidate> {
    let Kind::Apply(callee, args) = &call.kind else { return Vec::new() };
    if callee.span.text() != function.name || args.len() + 1 != function.params.len() {
        return Vec::new();
    }
    let mut found = Vec::new();
    for (index, param) in function.params.iter().enumerate() {
        let is_passed = |arg: &Expr| {
            arg.span.text().split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| word == &*param.name)
        };
        let is_matched = function.body.span.text().contains(&format!("match {} ", param.name));
        if !args.iter().any(is_passed) && !is_matched {
            let before = index.checked_sub(1).map_or(&**callee, |before| &args[before]);
            let change = Change::insert(before.span.end(), format!(" {}", param.name));
            let title = format!("the recursive call needs every argument, so pass `{}` on", param.name);
            found.push(Candidate::guess(title, vec![change]).costing(3));
        }
    }
    found
}
