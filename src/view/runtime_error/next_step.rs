//! What to do about a built-in exception, when nothing more particular is known.

use crate::core::{Infix, Prefix};
use crate::runtime::{Fault, Whnf};

/// For a fault in the prelude that a function of the user's can have caused.
pub fn for_passed_function(fault: &Fault) -> Option<&'static str> {
    match fault {
        Fault::Condition => Some(
            "the function that tests each element must give a boolean: end it with a comparison, as in `fun x -> x % 2 <> 0 end`",
        ),
        Fault::Callee => Some(
            "if you pass a function, count its parameters: `fold`, `foldleft` and `zipwith` call it with two",
        ),
        _ => None,
    }
}

/// `found` is the value that was of the wrong kind.
pub fn next_step(fault: &Fault, found: Option<&Whnf>) -> Option<&'static str> {
    let is_list = matches!(found, Some(Whnf::Record(shape, parts)) if shape.is_pair() || parts.is_empty());
    let wants_boolean = matches!(
        fault,
        Fault::Condition
            | Fault::PrefixOperand(Prefix::Not)
            | Fault::Operand(Infix::And | Infix::Or | Infix::AndAlso | Infix::OrElse)
    );
    Some(match (fault, found) {
        (Fault::Throw | Fault::Callee, _) => return None,
        (Fault::DivisionByZero, _) => "test the divisor first, as in `if d = 0 then ... else n / d end`",
        (Fault::NoMatch, _) => "add an arm for this value, or end with `_ -> ...` for all others",
        (Fault::Property(_), _) => "pass a record here, or use the value as it is",
        (Fault::Operand(Infix::Equal | Infix::Unequal), _) => "call the functions, and compare their results",
        _ if wants_boolean && is_list => "to test whether a list is empty, write `empty xs`",
        _ if wants_boolean => "make a boolean with a comparison, as in `n <> 0`",
        (Fault::Operand(Infix::Order(_)), _) if is_list => {
            "to order strings or lists, write a function that compares their elements in turn"
        }
        (Fault::Operand(Infix::Order(_)), Some(Whnf::Bool(_))) => {
            "compare two numbers at a time, as in `a < b && b < c`"
        }
        (_, Some(Whnf::Record(_, parts))) if parts.is_empty() => {
            "if this `[]` is the base case of a recursion, give a number there, such as `0`"
        }
        _ if is_list => {
            "get a number from the list first, with `.First`, `length` or a recursive call; or use `map` or `append`"
        }
        (_, Some(Whnf::Bool(_))) => "give a number, or make one with `if b then 1 else 0 end`",
        (_, Some(Whnf::Record(..))) => "select the property that holds the number, as in `r.Name`",
        _ => "take the number out of the value first, with `match`",
    })
}
