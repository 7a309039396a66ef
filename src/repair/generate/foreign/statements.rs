//! The statements of Python, JavaScript and Java, as one expression.

use super::functions::{is_type_word, parameters};
use super::{Candidate, Rule, binder, function, indented};
use crate::repair::generate::uncapitalised;
use crate::repair::site::Site;
use crate::syntax::token::Kind;
use std::ops::Range;

pub const RULES: &[Rule] = &[named_function, if_statement];

/// A translated statement or block, and the token after it.
struct Translated {
    text: String,
    end: usize,
}

/// `def f(x): ...`, `function f(x) { ... }` and `static int f(int x) { ... }`.
fn named_function(site: &Site, at: usize) -> Option<Candidate> {
    let Translated { text, end } = site.starts_item(at).then(|| definition(site, at, site.len()))??;
    Some(site.rewrite(
        at..end,
        text,
        "a function is defined with `let` and `fun`, and gives the value of its body",
    ))
}

fn if_statement(site: &Site, at: usize) -> Option<Candidate> {
    let Translated { text, end } = (site.word(at) == "if")
        .then(|| conditional(site, at, site.expression_end(at).max(site.line_end(at))))?
        .or_else(|| site.starts_item(at).then(|| conditional(site, at, site.len()))?)?;
    Some(site.rewrite(at..end, text, "a choice is written `if ... then ... else ... end`"))
}

/// `let f = fun ... end` for the function that is declared at `start`.
fn definition(site: &Site, start: usize, limit: usize) -> Option<Translated> {
    let is_prefix = |&at: &usize| {
        matches!(site.word(at), "def" | "function" | "fn" | "func" | "fun" | "public" | "private" | "static")
            || is_type_word(site.word(at))
    };
    let name =
        (start..limit).find(|at| !is_prefix(at)).filter(|&name| name > start && site.is_identifier(name))?;
    let close = site.closing(name + 1).filter(|_| site.word(name + 1) == "(")?;
    let params = parameters(site, name + 2..close)?;
    // A result type may stand before the body.
    let signs = close + 1..site.line_end(close) + 1;
    let opener =
        site.find(signs.clone(), &["{", "="]).filter(|&at| at <= close + 3).or(site.find(signs, &[":"]))?;
    let body = body(site, start, opener, limit)?;
    let keyword = binder(site, site.word(name), opener..body.end);
    let text = format!("{keyword} {} = {}", uncapitalised(site.word(name)), function(&params, &body.text));
    Some(Translated { text, end: body.end })
}

/// The block at `opener`, which belongs to the statement at `header`.
fn body(site: &Site, header: usize, opener: usize, limit: usize) -> Option<Translated> {
    let (inner, end) = match site.word(opener) {
        "{" => {
            let close = site.closing(opener)?;
            (opener + 1..close, close + 1)
        }
        ":" | "=" if opener + 1 < limit && site.starts_line(opener + 1) => {
            let is_outside = |&at: &usize| site.starts_line(at) && site.indent(at) <= site.indent(header);
            let end = (opener + 1..limit).find(is_outside).unwrap_or(limit);
            (opener + 1..end, end)
        }
        word => {
            let start = opener + usize::from(matches!(word, ":" | "="));
            let end = statement_end(site, start, limit);
            (start..end, end)
        }
    };
    Some(Translated { text: block(site, inner)?, end })
}

fn statement_end(site: &Site, start: usize, limit: usize) -> usize {
    let mut ifs = 0;
    let is_end = |&at: &usize| {
        ifs += i32::from(site.word(at) == "if") - i32::from(matches!(site.word(at), "else" | "elif"));
        let is_new_line =
            site.starts_line(at) && site.follows_operand(at) && site.tokens[at].can_begin_item();
        site.word(at) == ";" || ifs < 0 || at > start && is_new_line
    };
    site.outermost(start..limit).find(is_end).unwrap_or(limit)
}

fn after_semicolons(site: &Site, start: usize, limit: usize) -> usize {
    (start..limit).find(|&at| site.word(at) != ";").unwrap_or(limit)
}

/// The value that some statements give. `None` if they loop, assign to a name twice, or give none.
pub fn block(site: &Site, statements: Range<usize>) -> Option<String> {
    let limit = statements.end;
    let start = Some(after_semicolons(site, statements.start, limit)).filter(|&start| start < limit)?;
    if site.word(start) == "if"
        && let Some(whole) = conditional(site, start, limit)
    {
        return (after_semicolons(site, whole.end, limit) == limit).then_some(whole.text);
    }
    let end = statement_end(site, start, limit);
    if matches!(site.word(start), "for" | "while" | "do" | "switch")
        || site.word(start) == "if" && !site.mentions(start..end, "then")
    {
        return None;
    }
    let is_declared = site.word(start) == "let" || super::words::declares_variable(site.word(start));
    let name = start + usize::from(is_declared);
    let binding = if site.is(name, Kind::Name) && site.word(name + 1) == "=" {
        Some(Translated { text: format!("let {}", site.text(name..end)), end })
    } else {
        definition(site, start, limit)
    };
    if let Some(binding) = binding {
        return Some(format!("{} in\n  {}\nend", binding.text, indented(&block(site, binding.end..limit)?)));
    }
    let value = start + usize::from(site.word(start) == "return")..end;
    (!value.is_empty() && after_semicolons(site, end, limit) == limit).then(|| site.text(value).to_owned())
}

/// The `if` or `elif` at `start`. With no `else`, the statements after it are its `else`.
fn conditional(site: &Site, start: usize, limit: usize) -> Option<Translated> {
    let after_brackets =
        site.closing(start + 1).filter(|_| site.word(start + 1) == "(").map(|close| close + 1);
    let opener = match site.find(start + 1..limit, &[":", "{", "then", "return", "else"]) {
        Some(at) if site.word(at) == "then" => return None,
        Some(at) if matches!(site.word(at), ":" | "{") => at,
        _ => after_brackets.filter(|&at| site.tokens.get(at).is_some_and(|token| token.can_begin_item()))?,
    };
    let condition = site.text(site.unbracketed(start + 1..opener));
    let yes = body(site, start, opener, limit)?;
    let next = after_semicolons(site, yes.end, limit);
    let no = match (site.word(next), site.word(next + 1)) {
        _ if next == limit => return None,
        ("elif", _) => conditional(site, next, limit)?,
        ("else", "if") => conditional(site, next + 1, limit)?,
        ("else", _) => body(site, next, next + 1, limit)?,
        _ if site.mentions(opener..next, "return")
            || site.mentions(opener..next, "raise")
            || site.mentions(opener..next, "throw") =>
        {
            Translated { text: block(site, next..limit)?, end: limit }
        }
        _ => return None,
    };
    let separator = if site.text(start..no.end).contains('\n') { "\n" } else { " " };
    let text =
        format!("if {condition} then {}{separator}else {} end", indented(&yes.text), indented(&no.text));
    Some(Translated { text, end: no.end })
}
