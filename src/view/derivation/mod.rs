//! A derivation: a tree of judgements, each concluded from its premises by a rule.

mod excerpt;
mod rules;
pub mod typing;

pub use excerpt::{Depth, Excerpt, Proof, Selection};
pub use rules::{EvaluationRule, Rule, TypingRule};

use super::phrase::{Phrase, Symbol};

pub struct Derivation {
    pub root: Node,
    /// What the names of environments, thunks and functions stand for.
    pub legend: Vec<LegendEntry>,
    pub notes: Vec<Note>,
}

pub struct LegendEntry {
    pub name: Symbol,
    /// Its pieces in order, between which a line may break.
    pub meaning: Vec<Phrase>,
}

pub struct Node {
    pub judgement: Judgement,
    pub premises: Vec<Node>,
    /// Set if premises are left out for want of room.
    pub folded: Option<Folded>,
}

/// `context ⊩ term ↣ result`, or `context ⊢ term : result`.
pub struct Judgement {
    pub relation: Relation,
    pub context: Symbol,
    pub term: Phrase,
    /// A value, an exception or a type. `None` if the derivation ended before it was known.
    pub result: Option<Phrase>,
    /// `None` if the derivation ended before one was chosen.
    pub rule: Option<Rule>,
    /// Whether this is where a typing fails: the rule cannot give the type that is needed.
    pub fails: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Relation {
    Evaluation,
    Typing,
}

#[derive(Clone, Copy)]
pub struct Folded {
    /// The judgement's number in the whole derivation, counted in preorder from 1.
    pub number: usize,
    /// How many judgements below it are left out.
    pub hidden: usize,
}

/// What a reader must know beside the tree.
pub enum Note {
    /// So many axioms for constants and for the names of functions are left out.
    AxiomsOmitted(usize),
    /// Only so many of the judgements are shown, because of the depth or else of the limit on steps.
    Folded { shown: usize, total: usize, is_at_limit: bool },
    /// So many names are used in the legend and not explained there.
    LegendCut(usize),
    /// The result has parts that nothing has needed.
    UnevaluatedParts,
    /// The derivation has grown too deep or too large to keep.
    GivenUp,
}

/// `[x ← meaning]`
pub fn binding(name: &str, meaning: Phrase) -> Phrase {
    Phrase::default().text(format!("[{name} ")).symbol(Symbol::Gets).text(" ").inner(meaning).text("]")
}
