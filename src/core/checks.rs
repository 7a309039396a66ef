//! Static checks: errors and warnings for programs that parse.

use crate::base::{Diagnostic, DiagnosticCode, Span};
use crate::syntax::ast::{Expr, Kind, Selector, Word};
use rustc_hash::FxHashMap;

/// Rejects a name that appears twice. `_` may repeat.
pub fn distinct<'a>(
    words: impl IntoIterator<Item = &'a Word>,
    what: &str,
    place: &str,
) -> Result<(), Diagnostic> {
    let mut seen = FxHashMap::default();
    for word in words.into_iter().filter(|word| &*word.name != "_") {
        if let Some(first) = seen.insert(&word.name, &word.span) {
            return Err(Diagnostic::error(
                DiagnosticCode::DuplicateName,
                format!("the {what} `{}` appears twice in this {place}", word.name),
            )
            .at(&word.span, "again here")
            .at(first, "first here"));
        }
    }
    Ok(())
}

pub fn record_in_dpl(span: &Span, what: &str) -> Diagnostic {
    Diagnostic::error(DiagnosticCode::WrongLanguage, format!("type error: {what} belongs to rePL, and this is dPL"))
        .at(span, "")
        .help("dPL builds data with constructors, as in `Cons 1 Nil` and `Pair 1 true`, and takes it apart with `match`")
        .help("`:lang repl` switches to rePL")
}

fn first_operand(expr: &Expr) -> Option<&Expr> {
    let first = match &expr.kind {
        _ if expr.bracketed => return None,
        Kind::Chain(first, _) => first,
        Kind::List(items, _) => items.first()?,
        _ => return None,
    };
    first_operand(first).or(Some(first))
}

/// The source between two offsets, fit to quote.
fn quote(within: &Span, start: usize, end: usize) -> String {
    within.source.span(start..end).excerpt()
}

/// Rejects an application whose head cannot be a function.
pub fn check_head(head: &Expr, args: &[Expr]) -> Result<(), Diagnostic> {
    let what = match &head.kind {
        Kind::Int(_) => "a number",
        Kind::Bool(_) => "a boolean",
        Kind::String(_) => "a string",
        Kind::Record(_) => "a record",
        Kind::ListLiteral(_) => "a list",
        Kind::Select(_, selectors) if matches!(selectors.last(), Some(Selector::Dot(_))) => return Ok(()),
        Kind::Chain(..) | Kind::List(..) | Kind::Prefix(..) | Kind::Select(..) => "the result of an operator",
        _ => return Ok(()),
    };
    let (span, arguments) = (&head.span, args[0].span.to(&args[args.len() - 1].span));
    let error = Diagnostic::error(
        DiagnosticCode::NotAFunction,
        format!("`{}` is applied to arguments, but it is not a function", span.excerpt()),
    )
    .at(span, format!("this is {what}"))
    .at(&arguments, "read as an argument");
    Err(error.help(if span.source.line_at(span.end()).0 < arguments.line() {
        "if the next line is an item of its own, end this one with `;`"
    } else {
        "is an operator missing between them?"
    }))
}

/// Warns of `f x + 1`, which has no brackets of its own and means `f (x + 1)`.
pub fn loose_operator(span: &Span, head: &Expr, args: &[Expr]) -> Option<Diagnostic> {
    let loose = args.iter().find(|arg| first_operand(arg).is_some())?;
    // Drops needless brackets, as in `sq(3)`, from the reading.
    let bare = |expr: &Expr| match expr.kind {
        Kind::Int(_) | Kind::Bool(_) | Kind::Name(_) => {
            expr.span.excerpt().trim_matches(['(', ')', ' ']).to_owned()
        }
        _ => expr.span.excerpt(),
    };
    let bracket = |arg: &Expr| match first_operand(arg) {
        Some(first) => format!("({} {})", bare(first), quote(span, first.span.end(), arg.span.end())),
        None => bare(arg),
    };
    let shown = args.iter().take(8).map(bracket).collect::<Vec<_>>().join(" ");
    let as_read = format!("{} {shown}{}", head.span.excerpt(), if args.len() > 8 { " ..." } else { "" });
    Some(
        Diagnostic::warning(
            DiagnosticCode::LooseApplication,
            format!("application binds loosest, so this is read as `{as_read}`"),
        )
        .at(&loose.span, "all of this is one argument")
        .help("brackets around the argument or around the call say which is meant"),
    )
}
