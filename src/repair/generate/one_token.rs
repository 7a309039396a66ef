//! Inserts, deletes or replaces one keyword or punctuation mark. It never invents or drops a name or a
//! number, since no check could tell whether that was meant.

use super::Candidate;
use crate::base::DiagnosticCode;
use crate::repair::advice::is_foreign_keyword;
use crate::repair::draft::Change;
use crate::repair::layout::is_arm;
use crate::repair::site::Site;
use crate::repair::verify::Phase;
use crate::syntax::Layout;
use crate::syntax::token::{KEYWORDS, Kind};

/// How many tokens before the failure are tried, and how many for what closes a construct.
const NEAR: usize = 12;
const FAR: usize = 400;
const CLOSERS: [&str; 4] = ["end", ")", "]", "}"];

pub fn candidates(site: &Site) -> Vec<Candidate> {
    let mut found = item_ends(site);
    if site.phase() == Phase::Syntax {
        let wanted = site.verdict.expected.and_then(|expected| expected.token);
        found.extend(unended_match(site));
        found.extend(statement_lets(site));
        found.extend(swapped_closers(site, wanted));
        found.extend(insertions(site, wanted));
        found.extend(deletions(site));
        found.extend(replacements(site, wanted));
    } else if site.problem.code == DiagnosticCode::NotAFunction {
        found.extend(separators(site));
    }
    // Another language's construct can be bent into something that parses, but not into what was meant.
    let is_foreign = |at: usize| is_foreign_keyword(site.word(at)) && !site.is_defined(site.word(at));
    if (0..site.at).any(|at| is_foreign(at) && site.word_before(at) != "." && site.starts_expression(at)) {
        found.retain(|candidate| candidate.confidence != super::Confidence::Guess);
    }
    found
}

fn insertion(site: &Site, index: usize, token: &str) -> Candidate {
    let (change, mark) = match token {
        "(" | "[" | "{" => (Change::insert(site.start(index), token), index),
        "fun" | "let" | "if" | "match" | "try" => {
            (Change::insert(site.start(index), format!("{token} ")), index)
        }
        ")" | "]" | "}" | ";" | "," | ":" => {
            (Change::insert(site.end_before(index), token), index.max(1) - 1)
        }
        _ => {
            let space = if site.is_joined(index) && site.tokens[index].can_begin_item() { " " } else { "" };
            (Change::insert(site.end_before(index), format!(" {token}{space}")), index.max(1) - 1)
        }
    };
    let candidate = Candidate::guess(format!("add the missing `{token}`"), vec![change]);
    let completes = matches!(token, "then" | "in" | "with") || CLOSERS.contains(&token);
    if let Some(opener) = site.enclosing(index).filter(|_| completes) {
        // The parser's own labels say the same, and where.
        if index == site.at && site.problem.labels.len() > 1 {
            return candidate;
        }
        return candidate.marking(
            site.bytes(opener..opener + 1),
            format!("this `{}` has no `{token}`", site.word(opener)),
        );
    }
    let side = if mark == index { "before" } else { "after" };
    candidate.marking(site.bytes(mark..mark + 1), format!("`{token}` is missing {side} this"))
}

/// A `;` before each line that looks like a new item, where a line break does not end one.
fn item_ends(site: &Site) -> Vec<Candidate> {
    if Layout::of(site.context.origin) == Layout::Lines || site.phase() == Phase::Passed {
        return Vec::new();
    }
    let is_unended = |&at: &usize| site.starts_item(at) && site.word_before(at) != ";";
    let candidate = |at| Candidate {
        title: "in a dPL file, a `;` ends each item".to_owned(),
        confidence: super::Confidence::Likely,
        ..insertion(site, at, ";").costing(1)
    };
    (1..site.len()).filter(is_unended).take(3).map(candidate).collect()
}

/// A `match` with no `end` takes the `;` after its item for one between arms, and reads on.
fn unended_match(site: &Site) -> Option<Candidate> {
    let ends_item = |&at: &usize| site.word(at) == ";" && (at + 1 == site.len() || site.starts_item(at + 1));
    let semicolon = (0..=site.at)
        .find(ends_item)
        .filter(|&at| site.enclosing(at).is_some_and(|opener| site.word(opener) == "match"))?;
    let semicolon = semicolon - usize::from(site.word_before(semicolon) == ";");
    Some(Candidate { confidence: super::Confidence::Likely, ..insertion(site, semicolon, "end").costing(1) })
}

/// A `,` between two things that were read as a function and its argument.
fn separators(site: &Site) -> Vec<Candidate> {
    let gap = site.index_at(site.problem.labels[0].span.end());
    if site.enclosing(gap).is_none_or(|opener| site.word(opener) != "[") {
        return Vec::new();
    }
    let commas =
        site.outermost(gap..site.index_at(site.focus.end)).map(|at| Change::insert(site.end_before(at), ","));
    vec![Candidate::guess("the elements of a list are separated by `,`", commas.collect()).costing(4)]
}

/// How many more constructs are opened than `closer` closes.
fn surplus(site: &Site, closer: &str) -> isize {
    let openers = site.tokens.iter().filter(|token| token.closer(site.language) == Some(closer)).count();
    openers as isize - site.tokens.iter().filter(|token| token.text == closer).count() as isize
}

/// An `in` after each inner `let` that has a line to itself, as a statement would.
fn statement_lets(site: &Site) -> Option<Candidate> {
    let mut changes = Vec::new();
    for keyword in (1..site.len()).filter(|&at| {
        matches!(site.word(at), "let" | "letrec") && site.starts_line(at) && !site.starts_item(at)
    }) {
        let is_aligned = |&at: &usize| {
            site.starts_line(at) && site.indent(at) <= site.indent(keyword) && site.word(at) != "end"
        };
        let next = (keyword + 1..site.len()).find(is_aligned)?;
        if site.word_before(next) == ";" {
            changes.push(site.spaced(next - 1..next, "in"));
        } else if site.word(next) != "in" && site.word_before(next) != "in" {
            changes.push(Change::insert(site.end_before(next), " in"));
        }
    }
    (changes.len() > 1)
        .then(|| Candidate::likely("a `let` inside an expression needs `in`", changes).costing(1))
}

/// `(fun x -> x) end`
fn swapped_closers(site: &Site, wanted: Option<&str>) -> Option<Candidate> {
    let (first, second) = (site.word(site.at), wanted.filter(|wanted| site.word(site.at + 1) == *wanted)?);
    let text = if second == "end" { format!(" end{first}") } else { format!("{second} {first}") };
    let change = Change::replace(site.end_before(site.at)..site.end_before(site.at + 2), text);
    (CLOSERS.contains(&first) && CLOSERS.contains(&second)).then(|| {
        Candidate::guess(format!("the `{second}` comes before the `{first}`"), vec![change]).costing(2)
    })
}

fn insertions(site: &Site, wanted: Option<&'static str>) -> Vec<Candidate> {
    let mut found = Vec::new();
    let found_word = site.word(site.at);
    let back = |count: usize| (site.at.saturating_sub(count)..=site.at).rev();
    if let Some(closer) = wanted.filter(|token| CLOSERS.contains(token)) {
        let is_missing = surplus(site, closer) > 0;
        for at in back(FAR).filter(|&at| is_missing && (site.follows_operand(at) || at == site.at)) {
            let ends_line = site.starts_line(at) || site.word(at) == ";";
            let ends_part = site.is(at, Kind::Keyword) && !site.opens(at) || CLOSERS.contains(&site.word(at));
            let candidate = insertion(site, at, closer);
            if at == site.at {
                found.push(Candidate { confidence: super::Confidence::Likely, ..candidate.costing(1) });
            } else if ends_line || ends_part {
                found.push(candidate.costing(if ends_line { 3 } else { 4 }));
            } else if site.at - at <= 3 * NEAR {
                found.push(candidate.costing(if site.atom_end(at).is_some() { 7 } else { 9 }));
            }
        }
    } else if let Some(token) = wanted.filter(|token| *token != "catch") {
        for at in back(3 * NEAR).filter(|&at| site.follows_operand(at)) {
            found.push(insertion(site, at, token).costing(if site.starts_line(at) { 4 } else { 6 }));
        }
    }
    if found_word == "->" {
        for at in back(NEAR).filter(|&at| site.follows_operand(at)) {
            let starts_arm = site.starts_line(at) && is_arm(site.text(at..site.line_end(at)), site.language);
            let cost = if starts_arm {
                0
            } else if site.is(at, Kind::Capital) {
                4
            } else {
                6
            };
            let title = "put a `;` between the arms of a `match`".to_owned();
            found.push(Candidate { title, ..insertion(site, at, ";").costing(cost) });
        }
    }
    if found_word == ":" {
        found.push(insertion(site, site.at.saturating_sub(1), ",").costing(4));
    }
    let opener = match found_word {
        ")" => "(",
        "]" => "[",
        "then" => "if",
        "with" => "match",
        "catch" => "try",
        "in" => "let",
        _ => return found,
    };
    for at in back(3 * NEAR).filter(|&at| !site.follows_operand(at) || site.is_identifier(at)) {
        let is_call = site.arity(site.word(at)).is_some_and(|arity| arity > 0);
        let cost = if opener != "(" {
            5
        } else if is_call {
            7
        } else {
            11
        };
        found
            .push(insertion(site, at, opener).costing(cost + if site.starts_expression(at) { 1 } else { 0 }));
    }
    found
}

fn is_punctuation(site: &Site, index: usize) -> bool {
    let is_operator = matches!(
        site.word(index),
        "+" | "-" | "*" | "/" | "%" | "<" | ">" | "<=" | ">=" | "=" | "::" | "." | "\\" | "&&" | "||"
    );
    let is_doubled = site.word(index) == site.word_before(index) && !site.is_joined(index);
    let is_joiner = site.is(index, Kind::Keyword)
        && !site.opens(index)
        && !matches!(site.word(index), "type" | "empty" | "hasproperty" | "throw");
    is_doubled && !site.is_identifier(index) || is_joiner || site.is(index, Kind::Symbol) && !is_operator
}

fn deletions(site: &Site) -> Vec<Candidate> {
    let mut found = Vec::new();
    for at in (site.at.saturating_sub(NEAR)..=site.at).rev().filter(|&at| is_punctuation(site, at)) {
        let word = site.word(at);
        // Without these, what they part would be read as one application.
        let joins_operands =
            site.follows_operand(at) && site.atom_end(at + 1).is_some() && !site.starts_line(at + 1);
        let is_bracket = matches!(word, "(" | "[" | "{" | ")" | "]" | "}");
        if is_bracket && surplus(site, site.tokens[at].closer(site.language).unwrap_or(word)) == 0
            || joins_operands
                && matches!(word, "," | ":" | "else" | "then" | "in" | "->" | "=>" | "|" | "with" | "catch")
        {
            continue;
        }
        let title = match word {
            "end" if site.is_dpl() && site.mentions(0..at, "throw") => {
                "in dPL, `throw` has no `end`".to_owned()
            }
            "end" if site.verdict.expected.is_some_and(|expected| expected.token == Some("in")) => {
                "a definition has no `end` of its own".to_owned()
            }
            "," if CLOSERS.contains(&site.word(at + 1)) => "remove the last `,`".to_owned(),
            _ => format!("remove the `{word}`"),
        };
        let cost = match word {
            ";" | "," if at == site.at || !joins_operands => 3,
            _ if at == site.at => 6,
            _ => 9,
        };
        let label = if word == ";" {
            "this `;` ends the item too soon".to_owned()
        } else {
            format!("this `{word}` does not belong here")
        };
        found.push(
            Candidate::guess(title, vec![site.deletion(at..at + 1)])
                .marking(site.bytes(at..at + 1), label)
                .costing(cost),
        );
    }
    found
}

fn replacements(site: &Site, wanted: Option<&'static str>) -> Vec<Candidate> {
    let mut found = Vec::new();
    let mut add = |at: usize, token: &str, cost| {
        let word = site.word(at);
        let candidate = Candidate::guess(
            format!("write `{token}` in place of `{word}`"),
            vec![site.spaced(at..at + 1, token)],
        );
        found.push(
            candidate.marking(site.bytes(at..at + 1), format!("`{token}` is wanted here")).costing(cost),
        );
    };
    if !site.is_identifier(site.at) && !site.follows_operand(site.at + 1)
        || CLOSERS.contains(&site.word(site.at))
    {
        if let Some(token) = wanted.filter(|token| {
            let is_lacking = !CLOSERS.contains(token) || surplus(site, token) > 0;
            site.at < site.len() && !site.tokens[site.at].can_begin_item() && is_lacking
        }) {
            add(site.at, token, 5);
        }
        match (site.enclosing(site.at).map(|opener| site.word(opener)), site.word(site.at)) {
            (Some("match"), ",") => add(site.at, ";", 6),
            (Some("["), ";") => add(site.at, ",", 6),
            _ => {}
        }
    }
    for at in (site.at.saturating_sub(FAR)..=site.at).rev().filter(|&at| site.is_identifier(at)) {
        let word = site.word(at).to_lowercase();
        let is_near = |keyword: &&str| strsim::osa_distance(&word, keyword) <= usize::from(word.len() > 1);
        if word.len() <= 8 && word != "and" && KEYWORDS.iter().any(is_near) && !site.is_defined(site.word(at))
        {
            for keyword in KEYWORDS.into_iter().filter(is_near) {
                add(at, keyword, if word.len() > 2 { 2 } else { 4 });
            }
        }
    }
    found
}
