//! Integers beyond 63 bits. Their digits live in the heap. What takes linear time works on them in
//! place, through `digits`, and the rest goes through the shared arithmetic.

use super::digits;
use super::heap::Integer;
use super::word::{Header, ObjectKind, Word};
use crate::core::Arithmetic;
use dashu_int::{IBig, Sign};
use std::borrow::Cow;
use std::cmp::Ordering;

/// With a factor, a divisor or a quotient of more digits than this, the shared arithmetic repays its copying.
const LONGEST_IN_PLACE: usize = 24;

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

#[inline(always)]
pub fn compare(a: Word, b: Word) -> Ordering {
    let (mut spare_a, mut spare_b) = (0, 0);
    match (parts(&a, &mut spare_a), parts(&b, &mut spare_b)) {
        ((Sign::Positive, a), (Sign::Positive, b)) => digits::compare(a, b),
        ((Sign::Negative, a), (Sign::Negative, b)) => digits::compare(b, a),
        ((Sign::Positive, _), _) => Ordering::Greater,
        _ => Ordering::Less,
    }
}

/// Compares two big integers that are short and positive.
#[inline(always)]
pub fn compare_short(a: Word, b: Word) -> Option<Ordering> {
    let is_plain = |word: Word| word.is_big() && word.header().info() == 0 && is_short(word);
    (is_plain(a) && is_plain(b)).then(|| digits::compare(a.digits(), b.digits()))
}

/// The words that [`in_place`] may need for its result.
#[inline(always)]
pub fn room(a: Word, b: Word) -> usize {
    length(a) + length(b) + 1
}

/// A sum or a difference, or any other operation in which an operand or the quotient has few digits.
/// Gives `None` for the rest. With a header, `out` must make up [`room`].
#[inline(never)]
pub fn in_place(operation: Arithmetic, left: Word, right: Word, out: &mut [u64]) -> Option<Integer> {
    let (mut spare_a, mut spare_b) = (0, 0);
    let ((sign_a, a), (sign_b, b)) = (parts(&left, &mut spare_a), parts(&right, &mut spare_b));
    let (sign, mut length) = match (operation, a, b) {
        (Arithmetic::Add | Arithmetic::Subtract, _, []) => return Some(Integer::Existing(left)),
        (Arithmetic::Add, [], _) => return Some(Integer::Existing(right)),
        (Arithmetic::Multiply, _, [1]) if sign_b == Sign::Positive => return Some(Integer::Existing(left)),
        (Arithmetic::Multiply, [1], _) if sign_a == Sign::Positive => return Some(Integer::Existing(right)),
        (Arithmetic::Add, ..) => add((sign_a, a), (sign_b, b), out),
        (Arithmetic::Subtract, ..) => add((sign_a, a), (-sign_b, b), out),
        (Arithmetic::Multiply, [], _) | (Arithmetic::Multiply, _, []) => (Sign::Positive, 0),
        (Arithmetic::Multiply, &[factor], long) | (Arithmetic::Multiply, long, &[factor]) => {
            digits::multiply(long, factor, out);
            (sign_a * sign_b, long.len() + 1)
        }
        (Arithmetic::Multiply, ..) if a.len().min(b.len()) <= LONGEST_IN_PLACE => {
            let (long, short) = if a.len() < b.len() { (b, a) } else { (a, b) };
            digits::long_multiply(long, short, out);
            (sign_a * sign_b, a.len() + b.len())
        }
        (Arithmetic::Divide, _, &[divisor]) => {
            digits::divide(a, divisor, out);
            (sign_a * sign_b, a.len())
        }
        (Arithmetic::Remainder, _, &[divisor]) => {
            out[0] = digits::remainder(a, divisor);
            (sign_a, 1)
        }
        (Arithmetic::Divide, _, [_, _, ..]) if let Some(quotient) = digits::short_quotient(a, b) => {
            out[0] = quotient;
            (sign_a * sign_b, 1)
        }
        (Arithmetic::Remainder, ..) if a.len() < b.len() => return Some(Integer::Existing(left)),
        (Arithmetic::Divide | Arithmetic::Remainder, _, [_, _, ..])
            if b.len().min(a.len() - b.len()) <= LONGEST_IN_PLACE =>
        {
            digits::long_divide(a, b, out);
            if operation == Arithmetic::Remainder {
                (sign_a, b.len())
            } else {
                out.copy_within(b.len()..=a.len(), 0);
                (sign_a * sign_b, a.len() + 1 - b.len())
            }
        }
        _ => return None,
    };
    while length > 0 && out[length - 1] == 0 {
        length -= 1;
    }
    Some(as_small(sign, &out[..length]).map_or(Integer::Written(header(sign, length)), Integer::Existing))
}

/// Gives the sign, and how many digits it has written.
#[inline(always)]
fn add(a: (Sign, &[u64]), b: (Sign, &[u64]), out: &mut [u64]) -> (Sign, usize) {
    let is_sum = a.0 == b.0;
    let ((sign, larger), (_, smaller)) = if digits::compare(a.1, b.1).is_lt() { (b, a) } else { (a, b) };
    if is_sum {
        digits::add(larger, smaller, out);
    } else {
        digits::subtract(larger, smaller, out);
    }
    (sign, larger.len() + 1)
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

#[cfg(test)]
mod tests {
    use super::super::heap::Heap;
    use super::*;
    use crate::runtime::{GcMode, arithmetic};
    use fastrand::Rng;

    /// Carries and corrections need digits near zero or near the largest, which are rare by chance.
    fn integer(rng: &mut Rng) -> IBig {
        let length = [rng.usize(0..3), rng.usize(0..4), rng.usize(0..50)][rng.usize(..3)];
        let mut digit =
            || [rng.u64(..), rng.u64(..) >> rng.u32(..64), rng.u64(..3), !rng.u64(..3)][rng.usize(..4)];
        let digits: Vec<u64> = (0..length).map(|_| digit()).collect();
        from_digits(Sign::from(rng.bool()), &digits)
    }

    #[test]
    fn work_in_place_agrees_with_the_shared_arithmetic() {
        use Arithmetic::*;
        let mut rng = Rng::with_seed(0);
        let mut heap = Heap::new(1 << 30, GcMode::Normal).unwrap();
        let mut long_results = [0; 3];
        for _ in 0..20_000 {
            heap.empty_nursery(0);
            heap.skip_to_next_sample(1_000);
            let b = integer(&mut rng);
            // A near multiple is the hard case for a quotient.
            let a = if rng.bool() {
                integer(&mut rng)
            } else {
                let factor =
                    if rng.bool() { integer(&mut rng) } else { (rng.i64(..) >> rng.u32(..64)).into() };
                &b * factor + &b / 3 * rng.u8(..2) + rng.i8(-1..=1)
            };
            let [left, right] = [&a, &b].map(|value| {
                let (sign, digits) = to_digits(value);
                as_small(sign, &digits).unwrap_or_else(|| heap.big(header(sign, digits.len()), &digits))
            });
            for operation in [Add, Subtract, Multiply, Divide, Remainder] {
                let build = |out: &mut [u64]| in_place(operation, left, right, out);
                if let Some(result) = heap.build_integer(room(left, right), build) {
                    assert_eq!(
                        Ok(to_big(result)),
                        arithmetic::calculate(operation, &a, &b),
                        "{a} {operation:?} {b}"
                    );
                    if let Some(index) =
                        [Multiply, Divide, Remainder].iter().position(|own| *own == operation)
                    {
                        long_results[index] += usize::from(length(right) > 1 && length(result) > 1);
                    }
                }
            }
        }
        assert!(long_results.iter().all(|count| *count > 300), "{long_results:?}");
    }
}
