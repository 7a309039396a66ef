//! Translates the forms of Haskell, OCaml, Python, JavaScript, Java and Scheme.
//!
//! A rule looks at one token, and rewrites the form that starts or centres there. It leaves the parts of
//! the form as they are, since the search comes back for them.

mod calls;
mod data;
mod declarations;
mod equations;
mod functions;
mod matching;
mod operators;
mod scheme;
mod statements;
mod words;

use super::Candidate;
use crate::base::DiagnosticCode;
use crate::repair::site::Site;
use crate::repair::verify::Phase;

type Rule = fn(&Site, usize) -> Option<Candidate>;

/// How many tokens before the problem a form may start, unless it starts the item.
const REACH: usize = 200;
/// The cost of a form that ends before the problem.
const DISTANT: usize = 5;

pub fn candidates(site: &Site) -> Vec<Candidate> {
    if site.phase() == Phase::Passed
        && !matches!(site.problem.code, DiagnosticCode::WrongKind | DiagnosticCode::MissingArgument)
    {
        return Vec::new();
    }
    let rules = [
        scheme::RULES,
        declarations::RULES,
        statements::RULES,
        equations::RULES,
        functions::RULES,
        matching::RULES,
        words::RULES,
        data::RULES,
        calls::RULES,
        operators::RULES,
    ];
    let last = site.index_at(site.focus.end).min(site.at + REACH) + 1;
    let mut found = Vec::new();
    let mut near = 0;
    for index in [0].into_iter().chain(site.at.saturating_sub(REACH).max(1)..site.len().min(last + 1)) {
        if site.context.cancellation.poll().is_err() {
            break;
        }
        for candidate in rules.iter().copied().flatten().filter_map(|rule| rule(site, index)) {
            let extent = candidate.extent();
            if site.touches(&extent) {
                // Any order gives the same text in the end, so only the first need be cheap.
                let is_certain = candidate.cost == 0;
                found.push(candidate.costing(2 * near));
                near += usize::from(is_certain);
            } else if extent.start <= site.focus.end {
                found.push(candidate.costing(DISTANT));
            }
        }
    }
    found
}

/// `letrec` if `body` uses `name`, and else `let`.
fn binder(site: &Site, name: &str, body: std::ops::Range<usize>) -> &'static str {
    if site.mentions(body, name) { "letrec" } else { "let" }
}

/// A function of `params`, or just `body` if there are none. A body of several lines goes below.
fn function(params: &[String], body: &str) -> String {
    match params.join(" ") {
        params if params.is_empty() => body.to_owned(),
        params if body.contains('\n') => format!("fun {params} ->\n  {}\nend", indented(body)),
        params => format!("fun {params} -> {body} end"),
    }
}

/// `text` with every line but the first moved right.
fn indented(text: &str) -> String {
    text.replace('\n', "\n  ")
}
