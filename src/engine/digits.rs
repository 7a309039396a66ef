//! Arithmetic on magnitudes: slices of 64-bit digits, least significant first.
//!
//! Each result goes to the start of `out`, and may have zeros at its top.

use std::cmp::Ordering;

/// A loop that takes this many digits at a turn keeps its carry in the processor's flag.
const RUN: usize = 8;

/// Neither may have zeros at its top.
#[inline]
pub fn compare(a: &[u64], b: &[u64]) -> Ordering {
    a.len().cmp(&b.len()).then_with(|| a.iter().rev().cmp(b.iter().rev()))
}

#[cfg(target_arch = "x86_64")]
mod carry {
    // The portable forms do not compile to a chain of `adc`, and take three times as long.
    use std::arch::x86_64::{_addcarry_u64, _subborrow_u64};

    #[inline(always)]
    pub fn add(a: u64, b: u64, carry: bool) -> (u64, bool) {
        let mut sum = 0;
        let carry = _addcarry_u64(carry.into(), a, b, &mut sum);
        (sum, carry != 0)
    }

    #[inline(always)]
    pub fn subtract(a: u64, b: u64, borrow: bool) -> (u64, bool) {
        let mut difference = 0;
        let borrow = _subborrow_u64(borrow.into(), a, b, &mut difference);
        (difference, borrow != 0)
    }
}

#[cfg(not(target_arch = "x86_64"))]
mod carry {
    pub fn add(a: u64, b: u64, carry: bool) -> (u64, bool) {
        a.carrying_add(b, carry)
    }

    pub fn subtract(a: u64, b: u64, borrow: bool) -> (u64, bool) {
        a.borrowing_sub(b, borrow)
    }
}

/// Writes one digit more than `long` has.
#[inline(always)]
pub fn add(long: &[u64], short: &[u64], out: &mut [u64]) {
    combine(long, short, out, carry::add);
}

/// The same. `larger` must be at least `smaller`.
#[inline(always)]
pub fn subtract(larger: &[u64], smaller: &[u64], out: &mut [u64]) {
    combine(larger, smaller, out, carry::subtract);
}

#[inline(always)]
fn combine(long: &[u64], short: &[u64], out: &mut [u64], step: impl Fn(u64, u64, bool) -> (u64, bool)) {
    let mut carry = false;
    let runs = long.as_chunks::<RUN>().0.iter().zip(short.as_chunks::<RUN>().0);
    for ((a, b), out) in runs.zip(out.as_chunks_mut::<RUN>().0) {
        for index in 0..RUN {
            (out[index], carry) = step(a[index], b[index], carry);
        }
    }
    for index in short.len() / RUN * RUN..long.len() {
        (out[index], carry) = step(long[index], short.get(index).copied().unwrap_or(0), carry);
    }
    out[long.len()] = carry.into();
}

/// `high` is the digit that is carried in and out.
#[inline(always)]
fn multiply_run(run: &[u64; 4], factor: u64, high: &mut u64) -> [u64; 4] {
    // The products come first, since a multiplication would clear the carry.
    let products = run.map(|digit| digit.carrying_mul(factor, 0));
    let (mut out, mut carry) = ([0; 4], false);
    for (out, (low, next)) in out.iter_mut().zip(products) {
        (*out, carry) = carry::add(low, *high, carry);
        *high = next;
    }
    *high = carry::add(*high, 0, carry).0;
    out
}

/// Writes one digit more than `digits` has.
#[inline(always)]
pub fn multiply(digits: &[u64], factor: u64, out: &mut [u64]) {
    let mut high = 0;
    let (runs, rest) = digits.as_chunks::<4>();
    for (run, out) in runs.iter().zip(out.as_chunks_mut::<4>().0) {
        *out = multiply_run(run, factor, &mut high);
    }
    for (digit, out) in rest.iter().zip(&mut out[4 * runs.len()..]) {
        (*out, high) = digit.carrying_mul(factor, high);
    }
    out[digits.len()] = high;
}

/// Adds a multiple of `digits` to as many of `target`, or subtracts it. Gives the digit that is carried out.
#[inline(always)]
fn combine_multiple(
    digits: &[u64],
    factor: u64,
    target: &mut [u64],
    step: impl Fn(u64, u64, bool) -> (u64, bool),
) -> u64 {
    let mut high = 0;
    let ((runs, rest), (target_runs, target_rest)) = (digits.as_chunks::<4>(), target.as_chunks_mut::<4>());
    for (run, target) in runs.iter().zip(target_runs) {
        let (multiple, mut carry) = (multiply_run(run, factor, &mut high), false);
        for (target, digit) in target.iter_mut().zip(multiple) {
            (*target, carry) = step(*target, digit, carry);
        }
        high = carry::add(high, 0, carry).0;
    }
    for (digit, target) in rest.iter().zip(target_rest) {
        let (low, next) = digit.carrying_mul(factor, high);
        let carry;
        (*target, carry) = step(*target, low, false);
        high = next + u64::from(carry);
    }
    high
}

/// Writes as many digits as the two have together.
pub fn long_multiply(long: &[u64], short: &[u64], out: &mut [u64]) {
    multiply(long, short[0], out);
    for (place, factor) in short.iter().enumerate().skip(1) {
        out[place + long.len()] =
            combine_multiple(long, *factor, &mut out[place..place + long.len()], carry::add);
    }
}

fn join(high: u64, low: u64) -> u128 {
    u128::from(high) << 64 | u128::from(low)
}

/// A digit whose top bit is set, to divide by. It multiplies by a reciprocal, by the method of Möller and
/// Granlund, "Improved division by invariant integers".
struct Divisor {
    digit: u64,
    reciprocal: u64,
}

impl Divisor {
    fn new(digit: u64) -> Divisor {
        Divisor { digit, reciprocal: (join(!digit, u64::MAX) / u128::from(digit)) as u64 }
    }

    /// The quotient and the remainder of two digits. `high` must be less than the divisor.
    #[inline(always)]
    fn divide(&self, high: u64, low: u64) -> (u64, u64) {
        let estimate = (u128::from(self.reciprocal) * u128::from(high)).wrapping_add(join(high, low));
        let quotient = ((estimate >> 64) as u64).wrapping_add(1);
        let remainder = low.wrapping_sub(quotient.wrapping_mul(self.digit));
        let is_over = remainder > estimate as u64;
        let quotient = quotient.wrapping_sub(is_over.into());
        let remainder =
            std::hint::select_unpredictable(is_over, remainder.wrapping_add(self.digit), remainder);
        if remainder >= self.digit {
            std::hint::cold_path();
            return (quotient + 1, remainder - self.digit);
        }
        (quotient, remainder)
    }
}

/// Writes as many digits as `digits` has.
pub fn divide(digits: &[u64], divisor: u64, out: &mut [u64]) {
    let shift = divisor.leading_zeros();
    let divisor = Divisor::new(divisor << shift);
    // It is shifted as the divisor is.
    let mut remainder = 0;
    for (digit, out) in digits.iter().zip(out).rev() {
        let shifted = u128::from(*digit) << shift;
        (*out, remainder) = divisor.divide(remainder | (shifted >> 64) as u64, shifted as u64);
    }
}

pub fn remainder(digits: &[u64], divisor: u64) -> u64 {
    let reduce = |value: u128| (value % u128::from(divisor)) as u64;
    let append = |remainder: u64, digit: &u64| reduce(join(remainder, *digit));
    if digits.len() < 3 * RUN || divisor >= 1 << 60 {
        return digits.iter().rev().fold(0, append);
    }
    // Each digit of a run is multiplied by the remainder of its place value, so no product waits for another.
    let mut places = [1; RUN + 2];
    for index in 1..places.len() {
        places[index] = reduce(join(places[index - 1], 0));
    }
    let times = |digit: u64, place: usize| u128::from(digit) * u128::from(places[place]);
    let (runs, top) = digits.as_chunks::<RUN>();
    // The sum of ten products of 124 bits fits.
    let mut sum = u128::from(top.iter().rev().fold(0, append));
    for run in runs.iter().rev() {
        let own = (1..RUN).fold(u128::from(run[0]), |own, place| own + times(run[place], place));
        sum = own + times(sum as u64, RUN) + times((sum >> 64) as u64, RUN + 1);
    }
    reduce(sum)
}

/// Long division, as in Knuth's algorithm D. The divisor has several digits, and no more than the dividend.
/// Writes the remainder, in as many digits as the divisor has, and then the quotient: one digit more than
/// the dividend in all.
pub fn long_divide(dividend: &[u64], divisor: &[u64], out: &mut [u64]) {
    out[..dividend.len()].copy_from_slice(dividend);
    out[dividend.len()] = 0;
    let top = divisor.len();
    let shift = divisor[top - 1].leading_zeros();
    let shifted = |digits: &[u64], index: usize| {
        let lower = index.checked_sub(1).map_or(0, |lower| digits[lower]);
        digits[index] << shift | lower >> 1 >> (63 - shift)
    };
    let (leading, second) = (Divisor::new(shifted(divisor, top - 1)), shifted(divisor, top - 2));
    for place in (0..=dividend.len() - top).rev() {
        let rest = &mut out[place..=place + top];
        // The estimate is never too small, and the second digit makes it rare that it is too large.
        let mut quotient = u64::MAX;
        if shifted(rest, top) < leading.digit {
            let (estimate, left) = leading.divide(shifted(rest, top), shifted(rest, top - 1));
            let is_over = u128::from(estimate) * u128::from(second) > join(left, shifted(rest, top - 2));
            quotient = estimate - u64::from(is_over);
        }
        let high = combine_multiple(divisor, quotient, &mut rest[..top], carry::subtract);
        let mut excess = i128::from(rest[top]) - i128::from(high);
        while excess < 0 {
            let mut carry = false;
            for (digit, rest) in divisor.iter().zip(&mut *rest) {
                (*rest, carry) = carry::add(*rest, *digit, carry);
            }
            excess += i128::from(carry);
            quotient -= 1;
        }
        rest[top] = quotient;
    }
}

/// The quotient by a divisor of several digits, if it is one digit that the leading digits alone decide.
pub fn short_quotient(dividend: &[u64], divisor: &[u64]) -> Option<u64> {
    if dividend.len() < divisor.len() {
        return Some(0);
    }
    // Both lose the same low bits, which leaves the dividend 127.
    let top = dividend.len() - 1;
    let dropped = (64 * top + dividend[top].ilog2() as usize).checked_sub(126)?;
    let leading = |digits: &[u64]| {
        let digit = |offset| digits.get(dropped / 64 + offset).copied().unwrap_or(0);
        let shifted = |offset| (join(digit(offset + 1), digit(offset)) >> (dropped % 64)) as u64;
        join(shifted(1), shifted(0))
    };
    if dividend.len() == divisor.len() && dividend[top] < divisor[top] {
        return Some(0);
    }
    let (a, b) = (leading(dividend), leading(divisor));
    // The true quotient lies between these two.
    let (most, least) = (a.checked_div(b)?, a / b.checked_add(1)?);
    u64::try_from(most).ok().filter(|_| most == least)
}
