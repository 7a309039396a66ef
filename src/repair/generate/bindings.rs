//! Changes what a `let` binds and what can see it: `letrec` for `let`, a `recfun`'s own name, the order
//! of two definitions, and a comparison that was read as a binding.

use super::Candidate;
use crate::base::{DiagnosticCode, Span};
use crate::repair::draft::Change;
use crate::repair::site::Site;
use crate::repair::verify::Phase;
use crate::syntax::Layout;
use crate::syntax::ast::{Bindings, Item, Kind, Scoping};
use std::ops::Range;

pub fn candidates(site: &Site) -> Vec<Candidate> {
    let mut found = Vec::new();
    if site.phase() == Phase::Syntax {
        found.extend(site.at.checked_sub(2).and_then(|recfun| own_name(site, recfun)));
        return found;
    }
    if site.problem.code == DiagnosticCode::Assignment && site.at == 0 {
        let title = "`let` makes a new name, which hides the old one";
        found.push(Candidate::likely(title, vec![Change::insert(site.start(0), "let ")]));
    }
    if site.problem.code == DiagnosticCode::NotRecursive && site.word(site.at) == "fun" {
        found.push(site.rewrite(
            site.at..site.at + 1,
            "recfun",
            "a function that names itself starts with `recfun`",
        ));
    }
    let definitions = site.verdict.items.iter().filter_map(|(_, item)| match item {
        Item::Definition(bindings) => Some(bindings),
        _ => None,
    });
    let locals = site.expressions().into_iter().filter_map(|expr| match &expr.kind {
        Kind::Let(bindings, _) => Some(bindings),
        _ => None,
    });
    for bindings in definitions.chain(locals) {
        found.extend(recursion(site, bindings));
        found.extend(comparisons(site, bindings));
    }
    found.extend(later_definition(site));
    found
}

fn tokens(site: &Site, span: &Span) -> Range<usize> {
    site.index_at(span.start())..site.index_at(span.end())
}

/// For a `let` one of whose values uses one of its own names.
fn recursion(site: &Site, bindings: &Bindings) -> Vec<Candidate> {
    let mut found = Vec::new();
    let first = site.index_at(bindings.each[0].0.span.start());
    let keyword = (0..first).rev().find(|&at| site.word(at) == "let");
    let Some(keyword) = keyword.filter(|_| bindings.scoping == Scoping::Parallel) else { return found };
    let is_about_the_name = site.is_unknown(site.at) || site.problem.code == DiagnosticCode::NotRecursive;
    for (word, value) in &bindings.each {
        let body = tokens(site, &value.span);
        let uses_own_name = site.mentions(body.clone(), &word.name);
        let is_used = bindings.each.iter().any(|(_, value)| tokens(site, &value.span).contains(&site.at));
        let is_function = matches!(value.kind, Kind::Function { .. });
        let is_relevant = match is_about_the_name {
            true => is_used && site.word(site.at) == &*word.name,
            false => site.phase() == Phase::Types && uses_own_name && is_function,
        };
        // A value such as `x + 1` would only depend on itself.
        let is_strict = matches!(value.kind, Kind::Chain(..) | Kind::Name(_) | Kind::Prefix(..));
        if !is_relevant || is_strict && uses_own_name {
            continue;
        }
        let letrec = vec![Change::replace(site.bytes(keyword..keyword + 1), "letrec")];
        let title = match uses_own_name {
            true => format!("`let` is not recursive; with `letrec`, `{}` can use itself", word.name),
            false => {
                "the bindings of one `let` cannot see each other, but those of a `letrec` can".to_owned()
            }
        };
        let is_nameless =
            matches!(&value.kind, Kind::Function { own_name: Some(own), .. } if own.name != word.name);
        found.push(Candidate::likely(title, letrec).costing(if is_nameless { 4 } else { 0 }));
        if is_nameless {
            found.extend(own_name(site, body.start));
        } else if uses_own_name && site.word(body.start) == "fun" {
            let title = "a `fun` cannot call itself, but a `recfun` can";
            found.push(
                site.rewrite(body.start..body.start + 1, format!("recfun {}", word.name), title).costing(1),
            );
        }
    }
    found
}

/// Gives the `recfun` at `index` the name that it is bound to.
fn own_name(site: &Site, index: usize) -> Option<Candidate> {
    let is_bound = site.word(index) == "recfun" && site.word_before(index) == "=";
    let name = site.word(index.checked_sub(2).filter(|_| is_bound)?);
    let change = Change::insert(site.end_before(index + 1), format!(" {name}"));
    // In `let f = recfun f -> ...` it is the parameter that is missing.
    (site.word(index + 1) != name).then(|| {
        Candidate::likely("`recfun` takes the function's own name, and then its parameters", vec![change])
    })
}

/// For `let done = length xs = 0`, which binds `done` and `xs`.
fn comparisons(site: &Site, bindings: &Bindings) -> Vec<Candidate> {
    let mut found = Vec::new();
    for pair in bindings.each.windows(2) {
        let ((_, callee), (argument, _)) = (&pair[0], &pair[1]);
        let is_on_same_line = !site.starts_line(site.index_at(argument.span.start()));
        let cost = match site.problem.code {
            DiagnosticCode::SplitBinding if argument.span.start() == site.focus.start => 0,
            _ if site.phase() == Phase::Passed => continue,
            _ => 6,
        };
        if is_on_same_line && matches!(callee.kind, Kind::Name(_) | Kind::Apply(..)) {
            let changes =
                vec![Change::insert(callee.span.start(), "("), Change::insert(argument.span.end(), ")")];
            found.push(
                Candidate::guess("to compare the result of a call, put the call in brackets", changes)
                    .costing(cost),
            );
        }
    }
    found
}

/// For a name that a later item defines: one `letrec` if each needs the other, and else that item first.
fn later_definition(site: &Site) -> Option<Candidate> {
    let name = site.word(site.at);
    let [(own_span, own), later @ ..] = &site.verdict.items[..] else { return None };
    let defines_it = |item: &Item| matches!(item, Item::Definition(bindings) if bindings.each.iter().any(|(word, _)| *word.name == *name));
    let (later_span, _) = later.iter().find(|(_, item)| site.is_unknown(site.at) && defines_it(item))?;
    let (own_tokens, later_tokens) = (tokens(site, own_span), tokens(site, later_span));
    let end = later_tokens.end + usize::from(site.word(later_tokens.end) == ";");
    let bytes = site.bytes(later_tokens.start..end);
    let removal = Change::replace(
        site.source.text[..bytes.start].trim_end_matches([' ', '\t']).len() - 1..bytes.end,
        "",
    );
    let is_mutual = matches!(own, Item::Definition(bindings)
        if bindings.each.iter().any(|(word, _)| site.mentions(later_tokens.clone(), &word.name)));
    if !is_mutual {
        let separator = if Layout::of(site.context.origin) == Layout::Free { ";" } else { "" };
        let moved = Change::insert(own_span.start(), format!("{}{separator}\n", later_span.text()));
        return Some(Candidate::likely(format!("define `{name}` before it is used"), vec![moved, removal]));
    }
    let binding = site.text(later_tokens.start + 1..later_tokens.end);
    let changes = vec![
        Change::replace(site.bytes(own_tokens.start..own_tokens.start + 1), "letrec"),
        Change::insert(
            own_span.end(),
            format!("\n{}{binding}", " ".repeat(site.indent(0) + "letrec ".len())),
        ),
        removal,
    ];
    Some(Candidate::likely("definitions that use each other go in one `letrec`", changes))
}
