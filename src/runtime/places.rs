//! The source that an error marks when an operand is wrong, so that every evaluator marks the same.

use crate::base::Span;
use crate::core::{Infix, Kind, Node, Prefix};

fn short_circuits(infix: Infix) -> bool {
    matches!(infix, Infix::AndAlso | Infix::OrElse)
}

/// What is marked when `expr` should be a boolean and is not. `a && b` can only have such a value from `b`.
pub fn of_condition(expr: &Node) -> Span {
    if let Kind::Chain(_, links) = &expr.kind
        && let Some((infix, last)) = links.last()
        && short_circuits(*infix)
    {
        return of_condition(last);
    }
    expr.span.clone()
}

/// What is marked when each operator or selector of an expression fails.
pub struct OperatorPlaces<'a> {
    expr: &'a Node,
    /// In a chain, the index from which all its operators are the same.
    final_run: usize,
}

impl OperatorPlaces<'_> {
    pub fn of(expr: &Node) -> OperatorPlaces<'_> {
        let mut final_run = 0;
        if let Kind::Chain(_, links) = &expr.kind {
            let (last, _) = links[links.len() - 1];
            final_run = links.iter().rposition(|(other, _)| *other != last).map_or(0, |other| other + 1);
        }
        OperatorPlaces { expr, final_run }
    }

    pub fn at(&self, index: usize) -> Span {
        let expr = self.expr;
        match &expr.kind {
            Kind::Prefix(Prefix::Not, operand) => of_condition(operand),
            Kind::Chain(first, links) => match links[index].0 {
                Infix::Order(_) | Infix::Equal | Infix::Unequal if index + 1 == links.len() => {
                    expr.span.clone()
                }
                // The operands of the `&&`s or `||`s that end a chain are tested one by one, as conditions.
                infix if short_circuits(infix) && index >= self.final_run => match links[..index].last() {
                    None => of_condition(first),
                    Some((earlier, left)) if *earlier == infix => of_condition(left),
                    Some(_) => expr.span_of_first(index),
                },
                _ => expr.span_of_first(index + 1),
            },
            _ => expr.span_of_first(index + 1),
        }
    }
}
