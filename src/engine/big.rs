//! Integers beyond 63 bits. Their digits live in the heap. Sums, comparisons and products with one
//! digit work on them in place, and the rest goes through the shared arithmetic.

use super::heap::Heap;
use super::word::{Form, Header, OBJECT, Word};
use crate::base::limits;
use crate::core::Arithmetic;
use crate::runtime::arithmetic::{self, Undefined};
use dashu_int::{IBig, Sign};
use std::cmp::Ordering;

/// The sign and digits of an integer. `spare` holds the digit of a small one.
#[inline]
fn parts<'a>(integer: &'a Word, spare: &'a mut u64) -> (Sign, &'a [u64]) {
    if !integer.is_small() {
        return (Sign::from(integer.header().info() == 1), integer.digits());
    }
    *spare = (integer.doubled() / 2).unsigned_abs();
    (Sign::from(integer.doubled() < 0), &std::slice::from_ref(spare)[..usize::from(*integer != Word::ZERO)])
}

pub fn to_big(integer: Word) -> IBig {
    let mut spare = 0;
    let (sign, digits) = parts(&integer, &mut spare);
    IBig::from_sign_words(sign, digits)
}

/// The fuel that an operation burns, which is all of it when an operand is huge.
#[inline]
pub fn effort(a: Word, b: Word) -> usize {
    let digits = |integer: Word| if integer.is_small() { 1 } else { integer.header().size() };
    digits(a) * digits(b) / 64
}

fn compare_digits(a: &[u64], b: &[u64]) -> Ordering {
    a.len().cmp(&b.len()).then_with(|| a.iter().rev().cmp(b.iter().rev()))
}

#[inline]
pub fn compare(a: Word, b: Word) -> Ordering {
    let (mut spare_a, mut spare_b) = (0, 0);
    match (parts(&a, &mut spare_a), parts(&b, &mut spare_b)) {
        ((Sign::Positive, a), (Sign::Positive, b)) => compare_digits(a, b),
        ((Sign::Negative, a), (Sign::Negative, b)) => compare_digits(b, a),
        ((Sign::Positive, _), _) => Ordering::Greater,
        _ => Ordering::Less,
    }
}

/// Compares two positive big integers of a few digits, which is too little work to count.
#[inline(always)]
pub fn compare_short(a: Word, b: Word) -> Option<Ordering> {
    let is_short = |word: Word| word.is_big() && word.header().info() == 0 && word.header().size() <= 16;
    (is_short(a) && is_short(b)).then(|| compare_digits(a.digits(), b.digits()))
}

/// Leaves the digits of the result in `result`, and gives its sign.
pub fn calculate(operation: Arithmetic, a: Word, b: Word, result: &mut Vec<u64>) -> Result<Sign, Undefined> {
    let (mut spare_a, mut spare_b) = (0, 0);
    let (left, right) = (parts(&a, &mut spare_a), parts(&b, &mut spare_b));
    result.clear();
    let sign = match (operation, left.1, right.1) {
        (Arithmetic::Add, ..) => add(left, right, result),
        (Arithmetic::Subtract, ..) => add(left, (-right.0, right.1), result),
        (Arithmetic::Multiply, &[factor], digits) | (Arithmetic::Multiply, digits, &[factor]) => {
            let mut carry = 0;
            result.extend(digits.iter().map(|digit| {
                let low;
                (low, carry) = digit.carrying_mul(factor, carry);
                low
            }));
            result.push(carry);
            left.0 * right.0
        }
        _ => {
            let value = arithmetic::calculate(operation, &to_big(a), &to_big(b))?;
            result.extend_from_slice(value.as_sign_words().1);
            value.sign()
        }
    };
    while result.last() == Some(&0) {
        result.pop();
    }
    if result.len() > limits::INTEGER_BITS / 64 { Err(Undefined::TooLarge) } else { Ok(sign) }
}

fn add(a: (Sign, &[u64]), b: (Sign, &[u64]), result: &mut Vec<u64>) -> Sign {
    let (larger, smaller) = if compare_digits(a.1, b.1).is_lt() { (b, a) } else { (a, b) };
    let (low, high) = larger.1.split_at(smaller.1.len());
    let mut carry = false;
    let mut step = |digit: u64, other: u64| {
        let sum;
        (sum, carry) =
            if a.0 == b.0 { digit.carrying_add(other, carry) } else { digit.borrowing_sub(other, carry) };
        sum
    };
    result.extend(low.iter().zip(smaller.1).map(|(digit, other)| step(*digit, *other)));
    result.extend(high.iter().map(|digit| step(*digit, 0)));
    result.push(carry.into());
    larger.0
}

pub fn as_small(sign: Sign, digits: &[u64]) -> Option<Word> {
    match (digits, sign) {
        ([], _) => Some(Word::ZERO),
        ([digit], Sign::Positive) => Word::small(i64::try_from(*digit).ok()?),
        ([digit], Sign::Negative) => Word::small(-i64::try_from(*digit).ok()?),
        _ => None,
    }
}

pub fn header(sign: Sign, digits: &[u64]) -> Header {
    Header::new(Form::Big, digits.len(), u32::from(sign == Sign::Negative))
}

/// The nursery must have the room.
pub fn store(heap: &mut Heap, sign: Sign, digits: &[u64]) -> Word {
    let object = heap.take(digits.len() + 1);
    object.set(header(sign, digits).word());
    digits.iter().enumerate().for_each(|(index, digit)| object.at(index + 1).set(Word(*digit)));
    object.tagged(OBJECT)
}
