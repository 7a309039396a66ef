//! The rules that a derivation names.

use crate::core::{Infix, Prefix};
use crate::runtime::Fault;

#[derive(Clone, Debug, PartialEq)]
pub enum Rule {
    Evaluation(EvaluationRule),
    Typing(TypingRule),
}

/// The rules of `Δ ⊩ E ↣ v`: 10.5 and 10.6 of rePL's notes, and 11.5 and 11.6 of dPL's.
#[derive(Clone, Debug, PartialEq)]
pub enum EvaluationRule {
    Constant,
    /// A name that is bound to a value.
    Identifier,
    /// A name that is bound to a thunk, which is evaluated.
    Thunk,
    /// A name that is bound to a thunk, which was evaluated before.
    Remembered,
    Function,
    Application,
    PartialApplication,
    Let,
    Letrec,
    IfTrue,
    IfFalse,
    Infix(Infix),
    Prefix(Prefix),
    Record,
    Access,
    HasProperty,
    Constructor,
    Match,
    Throw,
    /// A `try` whose body gives a value.
    Try,
    Catch,
    /// A premise gives an exception, so the conclusion does.
    Propagation,
    /// The language throws an exception of its own.
    Failure(Fault),
}

/// The rules of `Γ ⊢ E : t`: 11.4 of dPL's notes, and those of simPL.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TypingRule {
    Constant,
    Identifier,
    Function,
    Recfun,
    Application,
    Let,
    Letrec,
    If,
    Infix(Infix),
    Prefix(Prefix),
    Constructor,
    /// `[a, b]`, which stands for a use of the constructor rule for each element.
    List,
    Match,
    Throw,
    TryCatch,
}

impl Rule {
    /// Empty for a constant, which needs no word.
    pub fn name(&self) -> &'static str {
        match self {
            Rule::Evaluation(rule) => rule.name(),
            Rule::Typing(rule) => rule.name(),
        }
    }
}

impl EvaluationRule {
    fn name(&self) -> &'static str {
        match self {
            EvaluationRule::Constant => "",
            EvaluationRule::Identifier => "identifier",
            EvaluationRule::Thunk => "thunk",
            EvaluationRule::Remembered => "remembered",
            EvaluationRule::Function => "function",
            EvaluationRule::Application => "application",
            EvaluationRule::PartialApplication => "partial",
            EvaluationRule::Let => "let",
            EvaluationRule::Letrec => "letrec",
            EvaluationRule::IfTrue => "if true",
            EvaluationRule::IfFalse => "if false",
            EvaluationRule::Infix(infix) => infix.symbol(),
            EvaluationRule::Prefix(prefix) => prefix.symbol(),
            EvaluationRule::Record => "record",
            EvaluationRule::Access => "access",
            EvaluationRule::HasProperty => "hasproperty",
            EvaluationRule::Constructor => "constructor",
            EvaluationRule::Match => "match",
            EvaluationRule::Throw | EvaluationRule::Failure(Fault::Throw) => "throw",
            EvaluationRule::Try => "try",
            EvaluationRule::Catch => "catch",
            EvaluationRule::Propagation => "exception",
            EvaluationRule::Failure(Fault::DivisionByZero) => "zero divisor",
            EvaluationRule::Failure(Fault::Property(_)) => "no property",
            EvaluationRule::Failure(Fault::NoMatch) => "no match",
            EvaluationRule::Failure(
                Fault::Operand(_) | Fault::PrefixOperand(_) | Fault::Condition | Fault::Callee,
            ) => "type error",
        }
    }
}

impl TypingRule {
    fn name(self) -> &'static str {
        match self {
            TypingRule::Constant => "",
            TypingRule::Identifier => "identifier",
            TypingRule::Function => "function",
            TypingRule::Recfun => "recfun",
            TypingRule::Application => "application",
            TypingRule::Let => "let",
            TypingRule::Letrec => "letrec",
            TypingRule::If => "if",
            TypingRule::Infix(infix) => infix.symbol(),
            TypingRule::Prefix(prefix) => prefix.symbol(),
            TypingRule::Constructor => "constructor",
            TypingRule::List => "list",
            TypingRule::Match => "match",
            TypingRule::Throw => "throw",
            TypingRule::TryCatch => "try-catch",
        }
    }
}
