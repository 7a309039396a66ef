//! Integers beyond 63 bits. Their digits live in the heap. Sums, comparisons and products with one
//! digit work on them in place, and the rest goes through the shared arithmetic.

use super::heap::Integer;
use super::word::{Header, ObjectKind, Word};
use crate::core::Arithmetic;
use dashu_int::{IBig, Sign};
use std::borrow::Cow;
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
    from_digits(sign, digits)
}

#[cfg(target_pointer_width = "64")]
fn from_digits(sign: Sign, digits: &[u64]) -> IBig {
    IBig::from_sign_words(sign, digits)
}

#[cfg(target_pointer_width = "64")]
pub fn to_digits(value: &IBig) -> (Sign, Cow<'_, [u64]>) {
    let (sign, digits) = value.as_sign_words();
    (sign, Cow::Borrowed(digits))
}

/// Here a digit of the heap is two of dashu's.
#[cfg(target_pointer_width = "32")]
fn from_digits(sign: Sign, digits: &[u64]) -> IBig {
    let halves: Vec<u32> = digits.iter().flat_map(|digit| [*digit as u32, (digit >> 32) as u32]).collect();
    IBig::from_sign_words(sign, &halves)
}

#[cfg(target_pointer_width = "32")]
pub fn to_digits(value: &IBig) -> (Sign, Cow<'_, [u64]>) {
    let (sign, halves) = value.as_sign_words();
    let join = |pair: &[u32]| u64::from(pair[0]) | pair.get(1).map_or(0, |high| u64::from(*high) << 32);
    (sign, halves.chunks(2).map(join).collect())
}

/// How many digits an integer has at most.
#[inline(always)]
fn length(integer: Word) -> usize {
    if integer.is_small() { 1 } else { integer.header().size() - 1 }
}

/// Whether an integer is short enough that operations on it use no fuel.
#[inline(always)]
pub fn is_short(word: Word) -> bool {
    word.is_small() || word.is_big() && length(word) <= 16
}

/// The fuel that an operation uses, which is all of it when an operand is huge.
#[inline]
pub fn fuel_cost(a: Word, b: Word) -> usize {
    length(a) * length(b) / 64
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

/// Compares two big integers that are short and positive.
#[inline(always)]
pub fn compare_short(a: Word, b: Word) -> Option<Ordering> {
    let is_plain = |word: Word| word.is_big() && word.header().info() == 0 && is_short(word);
    (is_plain(a) && is_plain(b)).then(|| compare_digits(a.digits(), b.digits()))
}

/// The words that [`in_place`] may need for its result.
#[inline(always)]
pub fn room(a: Word, b: Word) -> usize {
    length(a).max(length(b)) + 2
}

/// A sum, a difference, or a product with one digit, written to `out` if it is big. Gives `None`
/// for any other operation. With a header, `out` must make up [`room`].
#[inline(never)]
pub fn in_place(operation: Arithmetic, a: Word, b: Word, out: &mut [u64]) -> Option<Integer> {
    let (mut spare_a, mut spare_b) = (0, 0);
    let (left, right) = (parts(&a, &mut spare_a), parts(&b, &mut spare_b));
    let mut put = |index: usize, digit: u64| out[index] = digit;
    let (sign, mut length) = match (operation, left.1, right.1) {
        (Arithmetic::Add, ..) => add(left, right, put),
        (Arithmetic::Subtract, ..) => add(left, (-right.0, right.1), put),
        (Arithmetic::Multiply, &[factor], digits) | (Arithmetic::Multiply, digits, &[factor]) => {
            let carry = digits.iter().enumerate().fold(0, |carry, (index, digit)| {
                let (low, carry) = digit.carrying_mul(factor, carry);
                put(index, low);
                carry
            });
            put(digits.len(), carry);
            (left.0 * right.0, digits.len() + 1)
        }
        _ => return None,
    };
    while length > 0 && out[length - 1] == 0 {
        length -= 1;
    }
    Some(as_small(sign, &out[..length]).map_or(Integer::Written(header(sign, length)), Integer::Existing))
}

/// Gives the sign, and how many digits it has put.
#[inline(always)]
fn add(a: (Sign, &[u64]), b: (Sign, &[u64]), mut put: impl FnMut(usize, u64)) -> (Sign, usize) {
    let (larger, smaller) = if compare_digits(a.1, b.1).is_lt() { (b, a) } else { (a, b) };
    let mut run = |step: fn(u64, u64, bool) -> (u64, bool)| {
        let mut carry = false;
        let mut each = |index: usize, digit: u64, other: u64| {
            let sum;
            (sum, carry) = step(digit, other, carry);
            put(index, sum);
        };
        larger
            .1
            .iter()
            .zip(smaller.1)
            .enumerate()
            .for_each(|(index, (digit, other))| each(index, *digit, *other));
        larger.1.iter().enumerate().skip(smaller.1.len()).for_each(|(index, digit)| each(index, *digit, 0));
        put(larger.1.len(), carry.into());
    };
    if a.0 == b.0 {
        run(u64::carrying_add)
    } else {
        run(u64::borrowing_sub)
    }
    (larger.0, larger.1.len() + 1)
}

pub fn as_small(sign: Sign, digits: &[u64]) -> Option<Word> {
    match (digits, sign) {
        ([], _) => Some(Word::ZERO),
        ([digit], Sign::Positive) => Word::small(i64::try_from(*digit).ok()?),
        ([digit], Sign::Negative) => Word::small(-i64::try_from(*digit).ok()?),
        _ => None,
    }
}

pub fn header(sign: Sign, digits: usize) -> Header {
    Header::new(ObjectKind::Big, digits, u32::from(sign == Sign::Negative))
}

/// The words that an integer takes in the heap.
#[inline(always)]
pub fn size(integer: Word) -> usize {
    if integer.is_small() { 0 } else { integer.header().size() }
}
