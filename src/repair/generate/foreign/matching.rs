//! Patterns and arms that `match` does not have, and patterns where only a name can stand.

use super::{Candidate, Rule};
use crate::repair::draft::Change;
use crate::repair::layout::is_arm;
use crate::repair::site::Site;
use crate::repair::verify::Phase;
use crate::syntax::token::Kind;
use std::ops::Range;

pub const RULES: &[Rule] =
    &[case_of, bar_between_arms, guard, alternatives, alias, pattern_binding, default_arm];

/// An arm of a `match`, by its tokens.
struct Arm {
    subject: Range<usize>,
    start: usize,
    arrow: usize,
    end: usize,
}

/// The arm in whose pattern the token at `at` stands.
fn arm_around(site: &Site, at: usize) -> Option<Arm> {
    let mut opener = site.enclosing(at)?;
    let mut inner = at;
    while site.word(opener) == "(" {
        inner = opener;
        opener = site.enclosing(opener)?;
    }
    let with = site.find(opener + 1..inner, &["with"]).filter(|_| site.word(opener) == "match")?;
    let last =
        site.outermost(with..inner).filter(|&next| matches!(site.word(next), "with" | ";" | "->")).last()?;
    let start = last + 1 + usize::from(site.word(last + 1) == "|");
    let arrow = (at..site.len())
        .find(|&next| site.word(next) == "->")
        .filter(|_| site.word(last) != "->" && start < at)?;
    Some(Arm { subject: opener + 1..with, start, arrow, end: arm_end(site, arrow + 1) })
}

fn arm_end(site: &Site, body: usize) -> usize {
    let end = site.expression_end(body);
    site.outermost(body..end).find(|&at| starts_arm(site, at)).unwrap_or(end)
}

/// Whether the token at `at` is a `|` with a pattern and an arrow after it.
fn starts_arm(site: &Site, at: usize) -> bool {
    let stop = (at + 1..site.len().min(at + 40))
        .find(|&next| matches!(site.word(next), "->" | "=>" | "when" | ";") || site.is(next, Kind::Keyword));
    site.word(at) == "|" && stop.is_some_and(|stop| matches!(site.word(stop), "->" | "=>" | "when"))
}

/// `case E of`, with an arm on each line.
fn case_of(site: &Site, at: usize) -> Option<Candidate> {
    let of = (site.word(at) == "case" && !site.is_defined("case"))
        .then(|| site.find(at..site.len(), &["of"]))??;
    let mut changes = vec![
        Change::replace(site.bytes(at..at + 1), "match"),
        Change::replace(site.bytes(of..of + 1), "with"),
    ];
    for line in (of + 2..site.len()).filter(|&next| site.starts_line(next) && site.follows_operand(next)) {
        if site.word(line) != "|" && is_arm(site.text(line..site.line_end(line)), site.language) {
            changes.push(Change::insert(site.end_before(line), ";"));
        }
    }
    changes.push(Change::insert(site.start(site.at), ""));
    Some(Candidate::translation(
        "cases are told apart with `match ... with ... end`, with a `;` between them",
        changes,
    ))
}

fn bar_between_arms(site: &Site, at: usize) -> Option<Candidate> {
    if site.phase() != Phase::Syntax
        || site.word_before(at) == "with"
        || !starts_arm(site, at)
        || arm_around(site, at).is_some()
    {
        return None;
    }
    let pattern_end = site.end_before(site.find(at..site.len(), &["->", "=>", "when"])?);
    let semicolon = if site.word_before(at) == ";" { "" } else { ";" };
    let gap = if site.starts_line(at) {
        format!("{}  ", &site.source.text[site.end_before(at)..site.start(at)])
    } else {
        " ".to_owned()
    };
    let changes = vec![
        Change::replace(site.end_before(at)..site.start(at + 1), format!("{semicolon}{gap}")),
        Change::insert(pattern_end, ""),
    ];
    let candidate = Candidate::translation(
        "arms have a `;` between them, and only the first may have a `|` before it",
        changes,
    );
    Some(candidate.marking(site.bytes(at..at + 1), "this does not start an arm"))
}

/// `P when C -> E`
fn guard(site: &Site, at: usize) -> Option<Candidate> {
    if !matches!(site.word(at), "when" | "if" | "|") {
        return None;
    }
    let arm = arm_around(site, at)?;
    if site.word(at) == "|" && site.find(at..arm.arrow, &["<", ">", "<=", ">=", "==", "=", "/="]).is_none() {
        return None;
    }
    let next = arm.end + usize::from(matches!(site.word(arm.end), ";" | "|"));
    let next_arrow = site.find(next..site.len(), &["->", "end"]).filter(|&arrow| site.word(arrow) == "->")?;
    let (pattern, next_pattern) = (site.text(arm.start..at), site.text(next..next_arrow));
    let next_end = arm_end(site, next_arrow + 1);
    let is_catch_all = at == arm.start + 1 && site.is(arm.start, Kind::Name);
    let blanked: Vec<&str> = (arm.start..at)
        .map(|token| if site.is(token, Kind::Name) { "_" } else { site.word(token) })
        .collect();
    let is_replaced = next_pattern == pattern || next_pattern == blanked.join(" ");
    let (otherwise, end) = if is_replaced || next_pattern == "_" {
        (site.text(next_arrow + 1..next_end).to_owned(), if is_replaced { next_end } else { arm.end })
    } else {
        let mut last = next_end;
        while matches!(site.word(last), ";" | "|")
            && let Some(arrow) =
                site.find(last..site.len(), &["->", "end"]).filter(|&arrow| site.word(arrow) == "->")
        {
            last = arm_end(site, arrow + 1);
        }
        (
            format!("match {} with {} end", site.text(arm.subject), site.text(next..last)),
            if is_catch_all { last } else { arm.end },
        )
    };
    let text = format!(
        "-> if {} then {} else {otherwise} end",
        site.text(at + 1..arm.arrow),
        site.text(arm.arrow + 1..arm.end)
    );
    Some(site.rewrite(at..end, text, "there are no guards, so test with `if` inside the arm"))
}

/// `0 | 1 -> E`
fn alternatives(site: &Site, at: usize) -> Option<Candidate> {
    let arm = (site.word(at) == "|").then(|| arm_around(site, at))??;
    let body = site.text(arm.arrow..arm.end);
    let arms: Vec<String> = site
        .split(arm.start..arm.arrow, "|")
        .into_iter()
        .map(|pattern| format!("{} {body}", site.text(pattern)))
        .collect();
    Some(
        site.rewrite(
            arm.start..arm.end,
            arms.join("; "),
            "there are no or-patterns, so give each pattern an arm",
        )
        .costing(1),
    )
}

/// `P as name` and `name@P`, for the whole subject.
fn alias(site: &Site, at: usize) -> Option<Candidate> {
    let arm = matches!(site.word(at), "as" | "@").then(|| arm_around(site, at))??;
    let whole = site.unbracketed(arm.start..arm.arrow);
    let (name, pattern) = match site.word(at) {
        "as" if at + 2 == whole.end => (at + 1, whole.start..at),
        "@" if at == whole.start + 1 => (at - 1, at + 1..whole.end),
        _ => return None,
    };
    let (pattern, body) = (site.text(site.unbracketed(pattern)), site.text(arm.arrow + 1..arm.end));
    let text = format!("{pattern} -> let {} = {} in {body} end", site.word(name), site.text(arm.subject));
    Some(site.rewrite(
        arm.start..arm.end,
        text,
        "there are no as-patterns, so name the whole value with `let`",
    ))
}

/// `let Pair a b = p in E end`
fn pattern_binding(site: &Site, at: usize) -> Option<Candidate> {
    if site.word(at) != "let" || site.phase() != Phase::Syntax {
        return None;
    }
    let sign = site.find(at + 1..site.line_end(at), &["="])?;
    let is_pattern = matches!(site.word(at + 1), "(" | "[")
        || site.is(at + 1, Kind::Capital) && sign > at + 2
        || matches!(site.word(at + 2), "::" | ",");
    let end = is_pattern.then(|| site.expression_end(sign + 1))?;
    let parts = site.split(site.unbracketed(at + 1..sign), ",");
    let pattern = match &parts[..] {
        [only] => site.text(only.clone()).to_owned(),
        _ => site.tuple(&parts.iter().map(|part| site.operand(part.clone())).collect::<Vec<_>>()),
    };
    let title = "`let` binds only names, and `match` takes a value apart";
    let value = site.text(sign + 1..end);
    if site.word(end) == "in" {
        return Some(site.rewrite(at..end + 1, format!("match {value} with {pattern} ->"), title));
    }
    let names = (at + 1..sign)
        .filter(|&next| site.is(next, Kind::Name) && site.word(next) != "_")
        .map(|next| site.word(next));
    let bindings: Vec<String> =
        names.map(|name| format!("{name} = match {value} with {pattern} -> {name} end")).collect();
    Some(site.rewrite(at..end, format!("let {}", bindings.join("\n    ")), title))
}

/// `else -> E`, and `case` before a pattern.
fn default_arm(site: &Site, at: usize) -> Option<Candidate> {
    match (site.word_before(at), site.word(at)) {
        (_, "else") if site.word(at + 1) == "->" => {
            Some(site.rewrite(at..at + 1, "_", "the pattern `_` matches anything"))
        }
        ("with" | ";", "case") => {
            Some(Candidate::translation("an arm starts with its pattern", vec![site.deletion(at..at + 1)]))
        }
        _ => None,
    }
}
