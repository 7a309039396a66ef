//! Code that was read as a comment, and comments that were read as code.

use super::Candidate;
use crate::base::DiagnosticCode;
use crate::lint::comments::{self, Misreading};
use crate::repair::draft::Change;
use crate::repair::site::Site;
use crate::repair::verify::Phase;
use crate::syntax::token::Tokens;

pub fn candidates(site: &Site) -> Vec<Candidate> {
    let mut found: Vec<Candidate> = foreign_comments(site).into_iter().collect();
    for comment in &site.comments {
        let is_marked =
            site.problem.code == DiagnosticCode::CodeInComment && comment.start == site.focus.start;
        if !is_marked && site.phase() == Phase::Passed {
            continue;
        }
        let before = &site.tokens[..site.index_at(comment.start)];
        let is_value = |name: &str| site.is_defined(name) || before.iter().any(|token| token.text == name);
        let opener = |length| comment.start..comment.start + length;
        let hides_end = Tokens::new(&comment.text[2..], 0, site.language).any(|token| token.text == "end");
        let label = if hides_end {
            "this starts a comment, so the `end` is inside it"
        } else {
            "this starts a comment"
        };
        let division = || {
            let title = "`//` starts a comment; division is `/`, which rounds toward zero";
            Candidate::likely(title, vec![Change::replace(opener(2), "/")]).marking(opener(2), label)
        };
        match comments::misreading(&site.source.text, before, comment, &is_value) {
            Some(Misreading::Division) => {
                found.push(Candidate { confidence: super::Confidence::Translation, ..division() })
            }
            Some(Misreading::Multiplication) => {
                let title = "`(*` starts a comment; the function that multiplies is written with `fun`";
                let change = Change::replace(opener(3), "fun a b -> a * b end");
                found.push(Candidate::translation(title, vec![change]).marking(opener(3), label));
            }
            None if hides_end && comment.text.starts_with("//") && site.phase() == Phase::Syntax => {
                found.push(division());
            }
            None => {}
        }
    }
    found
}

/// Turns every comment that starts with `#` or `--` into one of ours.
fn foreign_comments(site: &Site) -> Option<Candidate> {
    let mut changes = Vec::new();
    let mut at = 0;
    while at < site.len() {
        let is_scheme_boolean = site.is_joined(at + 1) && matches!(site.word(at + 1), "t" | "f");
        let is_prose =
            |first| site.is_identifier(first) && !site.is_joined(first) && !site.is_defined(site.word(first));
        let length = match site.word(at) {
            "#" if !is_scheme_boolean && !site.is_joined(at) => 1,
            "-" if site.spelling(at, "--").is_some()
                && !site.is_joined(at)
                && (site.starts_line(at) || is_prose(at + 2)) =>
            {
                2
            }
            _ => 0,
        };
        let block_end = site
            .spelling(at, "{-")
            .and_then(|_| (at + 2..site.len()).find(|&end| site.spelling(end, "-}").is_some()));
        if let Some(end) = block_end {
            changes.extend([
                Change::replace(site.bytes(at..at + 2), "/*"),
                Change::replace(site.bytes(end..end + 2), "*/"),
            ]);
            at = end + 2;
        } else if length == 0 {
            at += 1;
        } else {
            changes.push(Change::replace(site.bytes(at..at + length), "//"));
            at = site.line_end(at);
        }
    }
    let first = changes.first()?.range.clone();
    (site.phase() != Phase::Passed).then(|| {
        Candidate::translation("a comment starts with `//`, or stands between `/*` and `*/`", changes)
            .marking(first, "this does not start a comment")
    })
}
