//! rePL lists that end in an element and not in `[]`. A pair such as `10 :: 20` does so on purpose, so
//! each warning needs a sign that a list was meant.

use crate::base::{Diagnostic, DiagnosticCode, Language};
use crate::core::{
    Arithmetic, Expr, FIRST, Function, Infix, Kind, PatternKind, Prefix, Program, SECOND, Selector,
};

/// The prelude's functions whose result is always a list.
const LIST_MAKERS: [&str; 7] = ["range", "map", "filter", "take", "append", "reverse", "concat"];

fn prelude_name<'a>(callee: &Expr, program: &'a Program) -> Option<&'a str> {
    let Kind::Global(id) = callee.kind else { return None };
    program.is_in_prelude(id).then(|| &*program.definition(id).name)
}

/// The value of an earlier definition, if `expr` names one, and otherwise `expr`.
pub fn looked_up<'a>(expr: &'a Expr, program: &'a Program) -> &'a Expr {
    match expr.kind {
        Kind::Global(id)
            if program.index_among_upcoming(id).is_none() && !program.definition(id).is_placeholder() =>
        {
            &program.definition(id).expr
        }
        _ => expr,
    }
}

fn is_number_or_boolean(expr: &Expr, program: &Program) -> bool {
    match &looked_up(expr, program).kind {
        Kind::Int(_) | Kind::Bool(_) | Kind::Prefix(Prefix::Minus | Prefix::Tilde, _) => true,
        // A division can stand for a value that must not be evaluated, as `1 / 0` does.
        Kind::Chain(_, links) if links[0].0 == Infix::Arithmetic(Arithmetic::Divide) => false,
        Kind::Chain(_, links) => matches!(links[0].0, Infix::Arithmetic(_) | Infix::Order(_) | Infix::Equal),
        Kind::Apply(callee, _) => matches!(prelude_name(callee, program), Some("length" | "sum")),
        _ => false,
    }
}

fn is_empty_list(expr: &Expr) -> bool {
    matches!(&expr.kind, Kind::Record(_, fields) if fields.is_empty())
}

fn is_list(expr: &Expr, program: &Program) -> bool {
    match &looked_up(expr, program).kind {
        Kind::List(_, tail, _) => is_empty_list(tail),
        Kind::Apply(callee, _) => {
            prelude_name(callee, program).is_some_and(|name| LIST_MAKERS.contains(&name))
        }
        _ => false,
    }
}

fn warning(title: &str, element: &Expr) -> Diagnostic {
    Diagnostic::warning(DiagnosticCode::ImproperList, title)
        .at(&element.span, "the result ends in this, and not in `[]`")
        .help("to put `x` at the end of `xs`, write `(append xs x :: [])`")
}

fn appended_element(element: &Expr) -> Diagnostic {
    warning("`append` joins two lists, but is given an element", element)
}

fn reversed_cons(element: &Expr) -> Diagnostic {
    warning("`::` takes an element and then a list, but here the list comes first", element)
}

/// The two arguments of a call of the prelude's `append`.
fn appended<'a>(expr: &'a Expr, program: &Program) -> Option<&'a [Expr; 2]> {
    let Kind::Apply(callee, args) = &expr.kind else { return None };
    args[..].try_into().ok().filter(|_| prelude_name(callee, program) == Some("append"))
}

/// `(append xs 3)`
pub fn check_append(expr: &Expr, program: &Program) -> Option<Diagnostic> {
    let [_, second] = appended(expr, program).filter(|_| program.language == Language::Repl)?;
    is_number_or_boolean(second, program).then(|| appended_element(second))
}

/// `(range 1 3) :: 4` as a whole item. Within a program, that may well be a pair.
pub fn check_item(item: &Expr, program: &Program) -> Option<Diagnostic> {
    let Kind::List(items, tail, _) = &item.kind else { return None };
    let is_reversed = items.len() == 1 && is_list(&items[0], program) && is_number_or_boolean(tail, program);
    is_reversed.then(|| reversed_cons(tail))
}

/// An expression that gives a function's result, and the names of a list's parts in its arm.
struct Branch<'a> {
    result: &'a Expr,
    head_and_tail: Option<(&'a str, &'a str)>,
}

fn branches<'a>(expr: &'a Expr, head_and_tail: Option<(&'a str, &'a str)>, found: &mut Vec<Branch<'a>>) {
    match &expr.kind {
        Kind::If([_, yes, no]) => {
            branches(yes, head_and_tail, found);
            branches(no, head_and_tail, found);
        }
        Kind::Let(_, _, body) => branches(body, head_and_tail, found),
        Kind::Match(_, arms) => {
            for arm in arms {
                let own = match &arm.pattern.kind {
                    PatternKind::List(items, tail, _) => Some((items[0].span.text(), tail.span.text())),
                    _ => head_and_tail,
                };
                branches(&arm.body, own, found);
            }
        }
        _ => found.push(Branch { result: expr, head_and_tail }),
    }
}

/// The text of `xs` in `xs.property`.
fn selected_from<'a>(expr: &'a Expr, property: &str) -> Option<&'a str> {
    let Kind::Select(subject, selectors) = &expr.kind else { return None };
    matches!(&selectors[..], [Selector::Dot(word)] if *word.name == *property).then(|| subject.span.text())
}

/// Checks a function that builds a list by recursion.
pub fn check_recursion(function: &Function, program: &Program) -> Option<Diagnostic> {
    let name = function.own.as_ref().map(|own| &own.name).or(function.name())?;
    if program.language != Language::Repl {
        return None;
    }
    let mut found = Vec::new();
    branches(&function.body, None, &mut found);
    if found.iter().any(|branch| is_empty_list(branch.result)) {
        check_steps(name, &found, program)
    } else {
        check_base_case(name, &found)
    }
}

/// A base case of `0`, where the other branches put an element before a recursive call.
fn check_base_case(name: &str, found: &[Branch]) -> Option<Diagnostic> {
    let is_step = |branch: &Branch| match &branch.result.kind {
        Kind::List(_, tail, _) => matches!(&tail.kind, Kind::Apply(callee, _) if callee.span.text() == name),
        _ => false,
    };
    let base = found.iter().find(|branch| matches!(branch.result.span.text(), "0" | "false"))?;
    found.iter().any(is_step).then(|| {
        Diagnostic::warning(
            DiagnosticCode::ImproperList,
            format!("`{name}` builds a list, but its base case is not one"),
        )
        .at(&base.result.span, "the result ends in this, and not in `[]`")
        .help("end the list with `[]`")
    })
}

/// `(rev xs.Second) :: xs.First`, or the same with `append`.
fn check_steps(name: &str, found: &[Branch], program: &Program) -> Option<Diagnostic> {
    found.iter().find_map(|branch| {
        let (call, element, is_cons) = match (&branch.result.kind, appended(branch.result, program)) {
            (Kind::List(items, tail, _), _) if items.len() == 1 => (&items[0], tail, true),
            (_, Some([first, second])) => (first, second, false),
            _ => return None,
        };
        let Kind::Apply(callee, args) = &call.kind else { return None };
        let is_rest = |arg: &Expr| {
            branch.head_and_tail == Some((element.span.text(), arg.span.text()))
                || selected_from(arg, SECOND).is_some_and(|list| selected_from(element, FIRST) == Some(list))
        };
        let is_counter = |arg: &Expr| {
            matches!(&arg.kind, Kind::Chain(first, _) if first.span.text() == element.span.text())
        };
        let is_element = args.iter().any(|arg| is_rest(arg) || is_counter(arg))
            || is_cons && is_number_or_boolean(element, program);
        (callee.span.text() == name && is_element)
            .then(|| if is_cons { reversed_cons(element) } else { appended_element(element) })
    })
}
