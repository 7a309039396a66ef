//! Definitions by equations, as in Haskell and ML: `x = 5`, `let f x = E`, `fact 0 = 1`, with their
//! guards, `where` and type signatures.

use super::functions::parameters;
use super::{Candidate, Rule, binder, function, indented};
use crate::base::words;
use crate::repair::draft::Change;
use crate::repair::site::Site;
use crate::repair::verify::Phase;
use crate::syntax::token::Kind;
use std::ops::Range;

pub const RULES: &[Rule] = &[signature, bare_equations, let_with_parameters, where_clause];

const WITH_FUN: &str = "a function is defined with `let` and `fun`";

struct Equation {
    patterns: Vec<String>,
    /// Whether each pattern is only a name.
    is_name: Vec<bool>,
    value: String,
    tokens: Range<usize>,
}

/// `fact :: Int -> Int`
fn signature(site: &Site, at: usize) -> Option<Candidate> {
    let name = at + usize::from(site.word(at) == "val");
    let is_signature =
        site.starts_item(at) && site.is(name, Kind::Name) && matches!(site.word(name + 1), "::" | ":");
    let end = site.line_end(at);
    let is_type = |next| {
        site.word(next) == "->"
            || site.is(next, Kind::Capital) && super::functions::is_type_word(site.word(next))
    };
    if !is_signature
        || !(at..end).any(is_type)
        || site.mentions(at..end, "=")
        || site.mentions(at..end, "fun")
    {
        return None;
    }
    let title = "there are no type signatures, so keep this as a comment";
    Some(site.rewrite(at..end, format!("// {}", site.text(at..end)), title))
}

/// The equation whose name is at `name`. Its value ends where `value_end` says.
fn equation(site: &Site, name: usize, value_end: &dyn Fn(usize) -> usize) -> Option<Equation> {
    let mut patterns = Vec::new();
    let mut is_name = Vec::new();
    let mut at = name + 1;
    while let Some(end) = site.atom_end(at) {
        let inner = site.unbracketed(at..end);
        let has_list_pattern = site
            .find(inner.clone(), &[":"])
            .is_some_and(|colon| !super::functions::is_type_word(site.word(colon + 1)));
        match parameters(site, inner.clone()).filter(|_| !has_list_pattern) {
            Some(names) => {
                is_name.extend(names.iter().map(|_| true));
                patterns.extend(names);
            }
            None if site.is_joined(at) => {
                for part in site.split(inner, ",") {
                    is_name.push(part.len() == 1 && site.is(part.start, Kind::Name));
                    patterns.push(site.operand(part));
                }
            }
            None => {
                is_name.push(false);
                patterns.push(site.text(at..end).to_owned());
            }
        }
        at = end;
    }
    if site.word(at) == ":" && !patterns.is_empty() {
        at = (at..site.line_end(at)).find(|&next| site.word(next) == "=")?;
    }
    let end = value_end(at + 1);
    let local = (at..end).find(|&next| site.word(next) == "where").unwrap_or(end);
    let value = match site.word(at) {
        "=" if at + 1 < local => dedented(site, at + 1..local),
        "|" => guarded(site, at..local)?,
        _ => return None,
    };
    let value = if local < end { with_locals(site, local + 1..end, &value) } else { value };
    Some(Equation { patterns, is_name, value, tokens: name..end })
}

/// The text of `tokens`, with its later lines as far left as its first.
fn dedented(site: &Site, tokens: Range<usize>) -> String {
    let margin = format!("\n{}", " ".repeat(site.indent(tokens.start)));
    site.text(tokens).replace(&margin, "\n")
}

/// `| c = a | otherwise = b`
fn guarded(site: &Site, guards: Range<usize>) -> Option<String> {
    let guards = site.split(guards, "|");
    let mut text = String::new();
    for (index, guard) in guards.iter().enumerate() {
        let sign = site.find(guard.clone(), &["="])?;
        let (condition, value) = (site.text(guard.start..sign), site.text(sign + 1..guard.end));
        if matches!(condition, "otherwise" | "True" | "true") {
            return Some(format!("{text}{value}{}", " end".repeat(index)));
        }
        text += &format!("if {condition} then {value}\nelse ");
    }
    // With no `otherwise`, the last guard is taken to cover the rest.
    let last = guards.last()?;
    let before_last = text.rfind("if ").filter(|_| guards.len() > 1)?;
    let value = site.text(site.find(last.clone(), &["="])? + 1..last.end);
    Some(format!("{}{value}{}", &text[..before_last], " end".repeat(guards.len() - 1)))
}

fn with_locals(site: &Site, bindings: Range<usize>, value: &str) -> String {
    format!("letrec {} in {value} end", site.text(bindings))
}

/// The function that some equations define.
fn merged(site: &Site, equations: &[Equation]) -> Option<String> {
    let first = &equations[0];
    if equations.iter().any(|equation| equation.patterns.len() != first.patterns.len()) {
        return None;
    }
    let mut params = Vec::new();
    let mut matched = Vec::new();
    for column in 0..first.patterns.len() {
        let named =
            equations.iter().map(|equation| &equation.patterns[column]).find(|pattern| *pattern != "_");
        let named = named.unwrap_or(&first.patterns[column]);
        let is_same = |equation: &Equation| {
            equation.is_name[column] && [named.as_str(), "_"].contains(&&*equation.patterns[column])
        };
        if equations.iter().all(is_same) {
            params.push(named.clone());
        } else {
            params.push(site.fresh_name(&if first.patterns.len() == 1 {
                "arg".to_owned()
            } else {
                format!("arg{}", column + 1)
            }));
            matched.push(column);
        }
    }
    if matched.is_empty() {
        return (equations.len() == 1).then(|| function(&params, &first.value));
    }
    let of_matched = |columns: &[String]| {
        site.tuple(&matched.iter().map(|&column| columns[column].clone()).collect::<Vec<_>>())
    };
    let arms: Vec<String> = equations
        .iter()
        .map(|equation| format!("{} -> {}", of_matched(&equation.patterns), indented(&equation.value)))
        .collect();
    let body = match &arms[..] {
        [arm] => format!("match {} with {arm} end", of_matched(&params)),
        _ => format!("match {} with\n  {}\nend", of_matched(&params), indented(&arms.join(";\n"))),
    };
    Some(function(&params, &body))
}

/// `x = 5`, or the equations of a function, with no `let`.
fn bare_equations(site: &Site, at: usize) -> Option<Candidate> {
    let start = at + usize::from(matches!(site.word(at), "fun" | "def"));
    let name = site.word(start);
    if !site.starts_item(at) || !site.is(start, Kind::Name) || site.phase() > Phase::Names {
        return None;
    }
    let is_misspelt_keyword = words::nearest(name, ["type", "let", "letrec"]).is_some()
        && site.word(start + 2) == "="
        && name.len() > 3;
    if is_misspelt_keyword || super::words::declared_name(site, start).is_some() {
        return None;
    }
    let value_end = |from: usize| {
        let is_next = |&next: &usize| {
            let is_new_line =
                site.starts_line(next) && site.indent(next) <= site.indent(at) && site.word(next) == name;
            is_new_line || start > at && site.word(next) == "|" && site.word(next + 1) == name
        };
        (from..site.len()).find(is_next).unwrap_or(site.len()).min(site.expression_end(from))
    };
    let mut equations = vec![equation(site, start, &value_end)?];
    loop {
        let end = equations[equations.len() - 1].tokens.end;
        let next = end + usize::from(matches!(site.word(end), ";" | "|"));
        match (site.word(next) == name).then(|| equation(site, next, &value_end)).flatten() {
            Some(equation) => equations.push(equation),
            None => break,
        }
    }
    let (first, end) = (&equations[0], equations[equations.len() - 1].tokens.end);
    let is_known = site.scope.value(name).is_some();
    if first.patterns.is_empty() && site.word(start + 1) == "=" {
        let title = format!("`=` alone compares; to define `{name}`, start with `let`");
        let keyword =
            if is_known || !site.mentions(start + 1..first.tokens.end, name) { "let" } else { "letrec" };
        let is_increment = keyword == "letrec" && site.word(start + 2) == name;
        let candidate = Candidate::translation(
            title,
            vec![Change::replace(site.start(at)..site.start(start), format!("{keyword} "))],
        );
        return (!is_increment && (!is_known || site.phase() == Phase::Syntax)).then_some(candidate);
    }
    // `length xs = 3` with a misspelt `xs` is a comparison.
    let uses_parameter = first.patterns.iter().any(|pattern| first.value.contains(pattern.as_str()));
    if is_known && equations.len() == 1 && !uses_parameter && first.is_name.iter().all(|is_name| *is_name) {
        return None;
    }
    let is_recursive = equations
        .iter()
        .any(|equation| binder(site, name, equation.tokens.start + 1..equation.tokens.end) == "letrec");
    let text =
        format!("{} {name} = {}", if is_recursive { "letrec" } else { "let" }, merged(site, &equations)?);
    let has_cases = equations.len() > 1 || first.is_name.contains(&false);
    let title = if has_cases {
        "a function is defined once, with `fun`, and `match` tells its cases apart"
    } else {
        WITH_FUN
    };
    Some(site.rewrite(at..end, text, title))
}

/// `let f x y = E`, and a further binding of that form.
fn let_with_parameters(site: &Site, at: usize) -> Option<Candidate> {
    let is_first = matches!(site.word_before(at), "let" | "letrec" | "}")
        && site.word(at.saturating_sub(2)) != "fun"
        || site.word_before(at) == "and" && site.mentions(0..at, "letrec");
    let is_further = || {
        site.starts_line(at)
            && site.enclosing(at).is_some_and(|opener| matches!(site.word(opener), "let" | "letrec"))
    };
    if !site.is(at, Kind::Name)
        || site.word(at) == "rec"
        || site.atom_end(at + 1).is_none()
        || !(is_first || is_further())
    {
        return None;
    }
    let value_end = |from: usize| {
        let column = site.start(at) - site.source.line_at(site.start(at)).1.start;
        let is_binding = |&next: &usize| {
            let is_aligned = site.starts_line(next)
                && site.indent(next) == column
                && site.is(next, Kind::Name)
                && !site.starts_line(from);
            let has_sign = || site.application_end(next + 1).is_some_and(|end| site.word(end) == "=");
            site.word(next) == "and" && has_sign()
                || is_aligned && site.application_end(next).is_some_and(|end| site.word(end) == "=")
        };
        (from..site.len()).find(is_binding).unwrap_or(site.len()).min(site.expression_end(from))
    };
    let only = equation(site, at, &value_end).filter(|_| site.phase() <= Phase::Names)?;
    let tokens = only.tokens.clone();
    let value = merged(site, &[only])?;
    let margin = format!("\n{}", " ".repeat(site.indent(at)));
    Some(site.rewrite(tokens, format!("{} = {}", site.word(at), value.replace('\n', &margin)), WITH_FUN))
}

/// `E where x = 1`
fn where_clause(site: &Site, at: usize) -> Option<Candidate> {
    if site.word(at) != "where" || site.is_defined("where") {
        return None;
    }
    let (start, end) = (site.expression_start(at), site.expression_end(at + 1));
    let text = with_locals(site, at + 1..end, site.text(start..at));
    Some(
        site.rewrite(start..end, text, "there is no `where`: local names come first, in a `let` or `letrec`")
            .costing(1),
    )
}
