//! Arithmetic on unbounded integers, up to the limit on their size.

use crate::base::limits;
use crate::core::{Arithmetic, Order};
use dashu_int::IBig;
use dashu_int::ops::BitTest;
use std::cmp::Ordering;

#[derive(Debug, PartialEq, Eq)]
pub enum Undefined {
    DivisionByZero,
    TooLarge,
}

pub fn calculate(operation: Arithmetic, a: &IBig, b: &IBig) -> Result<IBig, Undefined> {
    let result = match operation {
        Arithmetic::Add => a + b,
        Arithmetic::Subtract => a - b,
        Arithmetic::Multiply if a.bit_len() + b.bit_len() > limits::INTEGER_BITS + 1 => {
            return Err(Undefined::TooLarge);
        }
        Arithmetic::Multiply => a * b,
        Arithmetic::Divide | Arithmetic::Remainder if b.is_zero() => return Err(Undefined::DivisionByZero),
        Arithmetic::Divide => a / b,
        Arithmetic::Remainder => a % b,
    };
    if result.bit_len() > limits::INTEGER_BITS { Err(Undefined::TooLarge) } else { Ok(result) }
}

pub fn holds(order: Order, ordering: Ordering) -> bool {
    match order {
        Order::Less => ordering.is_lt(),
        Order::Greater => ordering.is_gt(),
        Order::AtMost => ordering.is_le(),
        Order::AtLeast => ordering.is_ge(),
    }
}

/// The bytes of an integer's digits.
pub fn size(value: &IBig) -> usize {
    std::mem::size_of_val(value.as_sign_words().1)
}
