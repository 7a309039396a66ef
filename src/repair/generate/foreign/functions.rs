//! Functions without a name, and parameters in brackets or with patterns.

use super::{Candidate, Rule, function, statements};
use crate::repair::draft::Change;
use crate::repair::generate::types;
use crate::repair::site::Site;
use crate::syntax::token::Kind;
use std::ops::Range;

pub const RULES: &[Rule] = &[lambda, arrow, bracketed_parameters, annotated_parameters, cases];

pub const FUNCTION: &str = "a function is written `fun x -> ... end`";

pub fn is_type_word(word: &str) -> bool {
    word == "void" || word != "list" && types::translated(word).is_some()
}

/// The names in `x, y`, `x y`, `int x, int y` or `x: int, y: int`.
pub fn parameters(site: &Site, list: Range<usize>) -> Option<Vec<String>> {
    let mut names = Vec::new();
    for part in site.split(list, ",") {
        let is_typed =
            part.len() > 1 && (is_type_word(site.word(part.start)) || site.word(part.start + 1) == "<");
        let part = match site.find(part.clone(), &[":"]) {
            Some(colon) => part.start..colon,
            None if is_typed => part.end - 1..part.end,
            None => part,
        };
        for at in part {
            names.push(site.is(at, Kind::Name).then(|| site.word(at).to_owned())?);
        }
    }
    Some(names)
}

/// Rewrites the function from `start` whose body begins at `body`.
fn with_body(site: &Site, start: usize, mut params: Vec<String>, body: usize) -> Option<Candidate> {
    let (text, end) = if site.word(body) == "{" {
        let close = site.closing(body)?;
        (statements::block(site, body + 1..close)?, close + 1)
    } else {
        let end = site.expression_end(body);
        (site.text(body..end).to_owned(), end)
    };
    if params.is_empty() {
        params.push("_".to_owned());
    }
    (!text.is_empty()).then(|| site.rewrite(start..end, function(&params, &text), FUNCTION))
}

/// `lambda x: E`, `\x -> E`, `fn x => E` and `function (x) { ... }`.
fn lambda(site: &Site, at: usize) -> Option<Candidate> {
    let word = site.word(at);
    if !matches!(word, "lambda" | "def" | "\\" | "λ" | "fn" | "function" | "func") || site.is_defined(word) {
        return None;
    }
    let sign = site
        .find(at + 1..site.len().min(at + 24), &[":", "->", "=>", ".", "{"])
        .filter(|_| word != "def" || site.word(at + 1) == "(")?;
    let params = parameters(site, site.unbracketed(at + 1..sign))?;
    with_body(site, at, params, sign + usize::from(site.word(sign) != "{"))
}

/// `x => E`, `(x, y) => E` and `x -> E`.
fn arrow(site: &Site, at: usize) -> Option<Candidate> {
    let is_stray = (at == site.at || site.word(at) == "=>" && site.word_before(at) == ")")
        && site.verdict.expected?.token != Some("->");
    if !is_stray || !matches!(site.word(at), "=>" | "->") {
        return None;
    }
    let is_in_match = site.enclosing(at).is_some_and(|opener| site.word(opener) == "match");
    let start = if site.word(at) == "->" { site.application_start(at)? } else { site.atom_start(at)? };
    let candidate = with_body(site, start, parameters(site, site.unbracketed(start..at))?, at + 1)?;
    // `x y -> x + y end` only lacks its `fun`.
    let candidate = match site.word(site.expression_end(at + 1)) == "end"
        && site.enclosing(at).is_none_or(|opener| site.word(opener) != "fun")
    {
        true if site.word(at) == "->" => {
            Candidate::likely(FUNCTION, vec![Change::insert(site.start(start), "fun ")])
        }
        _ => candidate,
    };
    Some(if is_in_match && site.word(at) == "->" { candidate.costing(9) } else { candidate })
}

/// `fun (x, y) ->`, `fun x, y ->`, `fun (x: int) ->`, `fun (x) { ... }` and `fun (Pair a b) ->`.
fn bracketed_parameters(site: &Site, at: usize) -> Option<Candidate> {
    if !matches!(site.word(at), "fun" | "recfun") || site.word(at + 1) == "{" {
        return None;
    }
    let sign = site.find(at + 1..site.len().min(at + 40), &["->", "=>", "=", "{"])?;
    if (at + 1..sign).all(|next| site.is(next, Kind::Name)) {
        let has_none = sign == at + 1 && site.word(at) == "fun";
        let title = "a function has at least one parameter, and `_` ignores it";
        return has_none.then(|| site.rewrite(at..at + 1, "fun _", title).costing(2));
    }
    let mut names = Vec::new();
    let mut matches = Vec::new();
    let mut next = at + 1;
    while next < sign && site.word(next) != ":" {
        if site.word(next) == "," {
            next += 1;
            continue;
        }
        let end = site.atom_end(next)?;
        match parameters(site, site.unbracketed(next..end)) {
            Some(found) if found.is_empty() => names.push("_".to_owned()),
            Some(found)
                if site
                    .find(next + 1..end, &[":"])
                    .is_none_or(|colon| is_type_word(site.word(colon + 1))) =>
            {
                names.extend(found)
            }
            _ if site.is(next, Kind::Capital) => return None,
            _ => {
                let name = site.fresh_name(&format!("p{}", "'".repeat(matches.len())));
                matches.push(format!("match {name} with {} -> ", site.text(site.unbracketed(next..end))));
                names.push(name);
            }
        }
        next = end;
    }
    if site.word(sign) == "{" {
        return with_body(site, at, names, sign).filter(|_| site.word(at) == "fun");
    }
    let head = format!("{} {} ->", site.word(at), names.join(" "));
    if matches.is_empty() {
        return Some(site.rewrite(
            at..sign + 1,
            head,
            "parameters are names with spaces between them, and no brackets or commas",
        ));
    }
    let end = site.expression_end(sign + 1);
    let text =
        format!("{head} {}{}{}", matches.concat(), site.text(sign + 1..end), " end".repeat(matches.len()));
    Some(site.rewrite(at..end, text, "a parameter is a name, and `match` takes its value apart"))
}

/// `fun {int} x {int} y ->`
fn annotated_parameters(site: &Site, at: usize) -> Option<Candidate> {
    let arrow = (site.word(at) == "fun" && site.word(site.at) == "{")
        .then(|| site.find(at + 1..site.len(), &["->"]))??;
    let names: Vec<&str> = site
        .outermost(at + 1..arrow)
        .filter(|&next| site.is(next, Kind::Name))
        .map(|next| site.word(next))
        .collect();
    let title =
        "parameters have no annotations of their own; one after `fun` gives the whole function's type";
    (at + 1..arrow).contains(&site.at).then(|| site.rewrite(at + 1..arrow, names.join(" "), title))
}

/// OCaml's `function | P -> E`.
fn cases(site: &Site, at: usize) -> Option<Candidate> {
    if site.word(at) != "function" || site.is_defined("function") {
        return None;
    }
    site.find(at + 1..site.len().min(at + 12), &["->"])?;
    let x = site.fresh_name("x");
    let title = "a function with cases is a `fun` around a `match`";
    let end = site.expression_end(at + 1);
    Some(
        site.rewrite(
            at..end,
            format!(
                "fun {x} -> match {x} with{}",
                &site.source.text[site.end_before(at + 1)..site.end_before(end)]
            ),
            title,
        )
        .costing(1),
    )
}
