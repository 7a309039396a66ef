//! The text of a reduction step: its terms, and the words for its rule.

use crate::base::{Role, Text, words};
use crate::core::{Arithmetic, Infix, Prefix};
use crate::runtime::Fault;
use crate::syntax::token::on_one_line;
use crate::view::steps::{Binding, Rule, Term, TermPart};

const PATTERN_WIDTH: usize = 14;
const NAMES_WIDTH: usize = 20;
/// More names than this cannot fit in `NAMES_WIDTH`.
const MAX_NAMES: usize = 8;

pub fn term_text(term: &Term) -> Text {
    let mut text = Text::default();
    push_term(term, &mut text);
    text
}

fn push_term(term: &Term, text: &mut Text) {
    for part in &term.parts {
        match part {
            TermPart::Text(role, piece) => text.push(*role, piece),
            TermPart::Reference(name) => text.push(Role::Plain, name),
            TermPart::Subterm(inner) | TermPart::Function(inner) => push_term(inner, text),
            TermPart::Marked(redex) => text.push(Role::Marked, redex.to_string()),
        }
    }
}

pub fn binding_text(binding: &Binding) -> Text {
    let mut text = Text::new(Role::Plain, format!("{} = ", binding.name));
    text.append(&term_text(&binding.term));
    text
}

/// Names and patterns are shortened only for a screen, which has a `width`.
pub fn rule_words(rule: &Rule, width: Option<usize>) -> String {
    match rule {
        Rule::Bind(names) if width.is_none() => format!("bind {}", names.join(", ")),
        Rule::Match(pattern) if width.is_none() => format!("match {}", on_one_line(pattern.text())),
        Rule::LookUp(name) => format!("look up {name}"),
        Rule::Bind(names) => {
            let names = &names[..names.len().min(MAX_NAMES)];
            format!("bind {}", words::shorten(&names.join(", "), NAMES_WIDTH))
        }
        Rule::IfTrue => "if true".into(),
        Rule::IfFalse => "if false".into(),
        Rule::Match(pattern) => format!("match {}", words::shorten(pattern.text(), PATTERN_WIDTH)),
        Rule::Call(Some(name)) => format!("call {name}"),
        Rule::Call(None) => "call".into(),
        Rule::Construct(constructor) => format!("build {constructor}"),
        Rule::Infix(infix) => infix_words(*infix).into(),
        Rule::Prefix(Prefix::Not) => "not".into(),
        Rule::Prefix(Prefix::Minus | Prefix::Tilde) => "negate".into(),
        Rule::Prefix(Prefix::Empty) => "test empty".into(),
        Rule::Select(property) => format!("select {property}"),
        Rule::HasProperty(property) => format!("look for {property}"),
        Rule::Fail(Fault::DivisionByZero) => "divide by zero".into(),
        Rule::Fail(Fault::Property(property)) => format!("no property {property}"),
        Rule::Fail(Fault::NoMatch) => "no arm matches".into(),
        Rule::Fail(Fault::Operand(_) | Fault::PrefixOperand(_) | Fault::Condition | Fault::Callee) => {
            "type error".into()
        }
        Rule::Catch => "catch".into(),
        Rule::Throw | Rule::Fail(Fault::Throw) => "throw".into(),
    }
}

fn infix_words(infix: Infix) -> &'static str {
    match infix {
        Infix::Arithmetic(Arithmetic::Add) => "add",
        Infix::Arithmetic(Arithmetic::Subtract) => "subtract",
        Infix::Arithmetic(Arithmetic::Multiply) => "multiply",
        Infix::Arithmetic(Arithmetic::Divide) => "divide",
        Infix::Arithmetic(Arithmetic::Remainder) => "remainder",
        Infix::Order(_) | Infix::Equal | Infix::Unequal => "compare",
        Infix::And | Infix::AndAlso => "and",
        Infix::Or | Infix::OrElse => "or",
    }
}
