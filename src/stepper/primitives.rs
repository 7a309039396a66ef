//! What each operator gives for operands that are values.

use super::Stepper;
use super::heap::{Object, Tag};
use super::state::Sides;
use crate::core::{Infix, Prefix, Selector};
use crate::runtime::arithmetic::{self, Undefined};
use crate::runtime::{Abort, Fault, Id, Provenance};
use crate::view::steps::Rule;

pub enum Outcome {
    Value { rule: Rule, result: Id },
    Fault { fault: Fault, culprit: Id },
}

impl Stepper {
    fn computed(&mut self, rule: Rule, result: Object) -> Outcome {
        Outcome::Value { rule, result: self.heap.add(result) }
    }

    pub(super) fn binary(&mut self, infix: Infix, left: Id, right: Id) -> Result<Outcome, Abort> {
        let wrong_operand = |culprit| Ok(Outcome::Fault { fault: Fault::Operand(infix), culprit });
        let result = match (infix, &self.heap[left], &self.heap[right]) {
            // Arithmetic (10.5.2).
            (Infix::Arithmetic(operator), Object::Int(a, _), Object::Int(b, _)) => {
                let result = arithmetic::calculate(operator, a, b);
                let effort = arithmetic::size(a) / 64;
                self.heap.spend(effort);
                match result {
                    Ok(value) => Object::Int(value, Provenance::Number),
                    // Division by zero (10.5.2).
                    Err(Undefined::DivisionByZero) => {
                        return Ok(Outcome::Fault { fault: Fault::DivisionByZero, culprit: left });
                    }
                    Err(Undefined::TooLarge) => return Err(Abort::IntegerTooLarge),
                }
            }
            // Comparison.
            (Infix::Order(order), Object::Int(a, _), Object::Int(b, _)) => {
                Object::Bool(arithmetic::holds(order, a.cmp(b)))
            }
            // Conjunction and disjunction.
            (Infix::And, Object::Bool(a), Object::Bool(b)) => Object::Bool(*a && *b),
            (Infix::Or, Object::Bool(a), Object::Bool(b)) => Object::Bool(*a || *b),
            // A type error, of the first operand that is wrong.
            (Infix::Arithmetic(_) | Infix::Order(_), Object::Int(..), _)
            | (Infix::And | Infix::Or, Object::Bool(_), _) => return wrong_operand(right),
            _ => return wrong_operand(left),
        };
        Ok(self.computed(Rule::Infix(infix), result))
    }

    /// The result of `=` or `<>`, given the first parts that were not equal. Functions cannot be compared.
    pub(super) fn equality(&mut self, infix: Infix, difference: Option<Sides>) -> Outcome {
        if let Some(Sides { left, right }) = difference {
            for value in [self.resolve(left), self.resolve(right)] {
                if self.callable(value).is_some() {
                    return Outcome::Fault { fault: Fault::Operand(infix), culprit: value };
                }
            }
        }
        let holds = difference.is_none() == (infix == Infix::Equal);
        self.computed(Rule::Infix(infix), Object::Bool(holds))
    }

    pub(super) fn unary(&mut self, prefix: Prefix, operand: Id) -> Outcome {
        let result = match (prefix, &self.heap[operand]) {
            // Negation.
            (Prefix::Not, Object::Bool(value)) => Object::Bool(!value),
            (Prefix::Minus | Prefix::Tilde, Object::Int(value, _)) => Object::Int(-value, Provenance::Number),
            // Empty (10.5.1).
            (Prefix::Empty, Object::Compound { tag: Tag::Record(_), parts, .. }) => {
                Object::Bool(parts.is_empty())
            }
            (Prefix::Empty, _) => Object::Bool(false),
            _ => return Outcome::Fault { fault: Fault::PrefixOperand(prefix), culprit: operand },
        };
        self.computed(Rule::Prefix(prefix), result)
    }

    pub(super) fn select(&mut self, selector: &Selector, record: Id) -> Outcome {
        let property = selector.property().name.clone();
        match (selector, self.field(record, &property)) {
            // Hasproperty (10.5.1).
            (Selector::Has(_), field) => {
                self.computed(Rule::HasProperty(property), Object::Bool(field.is_some()))
            }
            // Record access (10.5.1).
            (Selector::Dot(_), Some(field)) => Outcome::Value { rule: Rule::Select(property), result: field },
            // Invalid record access (10.5.2).
            (Selector::Dot(_), None) => Outcome::Fault { fault: Fault::Property(property), culprit: record },
        }
    }
}
