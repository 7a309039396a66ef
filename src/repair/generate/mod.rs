//! Proposes changes that may mend a problem. Each generator is a module, and knows nothing of the others.
//!
//! A candidate's cost says how unlikely it is: about 0 for a form that can only be another language's,
//! 5 for other brackets, and 10 for a token put in or taken out on trial.

mod arguments;
mod bindings;
mod comments;
mod foreign;
mod names;
mod one_token;
mod precedence;
mod recursion;
pub mod results;
mod shorthand;
pub mod types;
mod values;

use super::draft::Change;
use super::site::Site;
use crate::base::DiagnosticCode::{ImproperList, MissingArgument, ValueAsCondition};
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Confidence {
    /// The same meaning, as it is written here.
    Translation,
    /// What the parser asked for, or the usual reading of the text.
    Likely,
    /// One of many things to try, which only the check can vouch for.
    Guess,
}

/// What a candidate changes, where that limits which others it may be combined with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    /// Another name for an unknown one. If the call then needs other brackets, the name was wrong.
    Name,
    /// The brackets around arguments.
    Brackets,
    /// Another value, which is believed only if it is the one guess and leaves no error.
    Value,
    Other,
}

/// Where the slip is if a candidate is right, and what to say there.
pub struct Mark {
    pub bytes: Range<usize>,
    pub text: String,
}

pub struct Candidate {
    pub title: String,
    pub changes: Vec<Change>,
    pub confidence: Confidence,
    pub subject: Subject,
    pub cost: usize,
    pub mark: Option<Mark>,
}

impl Candidate {
    pub fn new(confidence: Confidence, title: impl Into<String>, changes: Vec<Change>) -> Candidate {
        Candidate { title: title.into(), changes, confidence, subject: Subject::Other, cost: 0, mark: None }
    }

    fn translation(title: impl Into<String>, changes: Vec<Change>) -> Candidate {
        Candidate::new(Confidence::Translation, title, changes)
    }

    fn likely(title: impl Into<String>, changes: Vec<Change>) -> Candidate {
        Candidate::new(Confidence::Likely, title, changes)
    }

    fn guess(title: impl Into<String>, changes: Vec<Change>) -> Candidate {
        Candidate::new(Confidence::Guess, title, changes)
    }

    fn costing(self, cost: usize) -> Candidate {
        Candidate { cost: self.cost + cost, ..self }
    }

    fn about(self, subject: Subject) -> Candidate {
        Candidate { subject, ..self }
    }

    fn marking(self, bytes: Range<usize>, text: impl Into<String>) -> Candidate {
        Candidate { mark: Some(Mark { bytes, text: text.into() }), ..self }
    }

    /// The bytes from its first change to its last.
    fn extent(&self) -> Range<usize> {
        let start = self.changes.iter().map(|change| change.range.start).min().unwrap_or(0);
        start..self.changes.iter().map(|change| change.range.end).max().unwrap_or(0)
    }
}

pub fn candidates(site: &Site) -> Vec<Candidate> {
    // Until comments and code are told apart, the tokens mislead every other generator.
    let mut found = comments::candidates(site);
    if found.iter().any(|candidate| candidate.confidence == Confidence::Translation) {
        return found;
    }
    // These warnings say what the slip is, so another reading that only silences them would mislead.
    if matches!(site.problem.code, MissingArgument | ImproperList | ValueAsCondition) {
        let generators = [foreign::candidates, recursion::candidates, shorthand::candidates];
        return generators.iter().flat_map(|generator| generator(site)).collect();
    }
    let generators = [
        foreign::candidates,
        bindings::candidates,
        precedence::candidates,
        names::candidates,
        types::candidates,
        arguments::candidates,
        values::candidates,
        recursion::candidates,
        results::candidates,
        shorthand::candidates,
        one_token::candidates,
    ];
    for generator in generators {
        found.extend(generator(site));
    }
    found
}

/// What is to be said of another language's form at the problem, even if its translation does not check.
pub fn foreign_form(site: &Site) -> Option<String> {
    let is_certain =
        |candidate: &Candidate| candidate.cost == 0 && candidate.confidence == Confidence::Translation;
    foreign::candidates(site).into_iter().find(is_certain).map(|candidate| candidate.title)
}

fn capitalised(word: &str) -> String {
    let mut chars = word.trim_start_matches('_').chars();
    chars.next().map_or(String::new(), |first| first.to_uppercase().chain(chars).collect())
}

fn uncapitalised(word: &str) -> String {
    if !word.chars().any(char::is_lowercase) {
        return word.to_lowercase();
    }
    let mut chars = word.chars();
    chars.next().map_or(String::new(), |first| first.to_lowercase().chain(chars).collect())
}
