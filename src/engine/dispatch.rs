//! The loop that runs the common case of each instruction. All else is left to `slow_path`.
//!
//! Invariant: the compiler ends every block with an instruction that leaves it, and keeps jumps,
//! entries and lists in range. `fuel` frames of the largest size fit on the stack, and each frame
//! that is pushed uses one unit of fuel.
// Nearly every line relies on that invariant, so the functions are unsafe as a whole.
#![allow(unsafe_code, unsafe_op_in_unsafe_fn)]

use super::Machine;
use super::bigint;
use super::bytecode::{Instruction, List, Offset, Op, Reg, routine};
use super::heap::{Address, build_integer};
use super::slow_path::{Entrance, Next, State, Transfer};
use super::word::{Header, IMMEDIATE, OBJECT, ObjectKind, PAIR, THUNK, Word};
use crate::core::Arithmetic;
use crate::runtime::{Context, EvalError};

/// Arithmetic on doubled integers, unless it overflows or divides by zero.
#[inline(always)]
fn small(operation: Arithmetic, a: Word, b: Word) -> Option<Word> {
    if (a.bits() | b.bits()) & 1 != 0 {
        return None;
    }
    let (a, b) = (a.doubled(), b.doubled());
    let doubled = match operation {
        Arithmetic::Add => a.checked_add(b),
        Arithmetic::Subtract => a.checked_sub(b),
        Arithmetic::Multiply => a.checked_mul(b >> 1),
        Arithmetic::Divide => a.checked_div(b)?.checked_mul(2),
        Arithmetic::Remainder => a.checked_rem(b),
    };
    // SAFETY: an even number is no pointer.
    doubled.map(|doubled| unsafe { Word::from_bits(doubled as u64) })
}

/// Arithmetic on short integers of any size, if the result fits below `limit`.
///
/// # Safety
///
/// The words from `next` to `limit` must be free.
#[inline(always)]
pub(super) unsafe fn short(
    operation: Arithmetic,
    a: Word,
    b: Word,
    next: &mut Address,
    limit: Address,
) -> Option<Word> {
    if !(bigint::is_short(a) && bigint::is_short(b) && next.at(bigint::room(a, b)) <= limit) {
        return None;
    }
    build_integer(next, bigint::room(a, b), |out| bigint::in_place(operation, a, b, out))
}

#[inline(always)]
fn word(n: i32) -> Word {
    Word::from_doubled(n.into())
}

/// Copies `count` words, and up to two more. It is written so as not to become a call, a wide load or an
/// unrolled loop, all of which are slower for so few words.
#[inline(always)]
unsafe fn copy(from: Address, to: Address, count: usize) {
    // Both runs are inside spaces, which end in slack.
    let read =
        |index| std::ptr::with_exposed_provenance::<Word>(from.at(index).bits() as usize).read_volatile();
    to.set(read(0));
    to.at(1).set(read(1));
    if count > 2 {
        to.at(2).set(read(2));
        to.at(3).set(read(3));
        let mut index = 4;
        while index < count {
            to.at(index).set(read(index));
            index = std::hint::black_box(index + 1);
        }
    }
}

impl Machine {
    /// Evaluates a thunk to weak head normal form.
    pub(super) fn run(&mut self, context: Context, thunk: Word) -> Result<Word, EvalError> {
        let mut state = State { index: routine::START, frame: self.stack.bottom(), fuel: 0 };
        state.frame.set(Reg(0), thunk);
        self.native.check_code(&self.code);
        loop {
            // SAFETY: the state is at an instruction of this machine, by the module's invariant.
            let hot = unsafe {
                if self.native.is_counting() {
                    self.run_fast::<true>(&mut state)
                } else {
                    self.run_fast::<false>(&mut state)
                }
            };
            let next = match hot {
                // SAFETY: nothing has changed since the transfer.
                Some(transfer) => unsafe { self.run_native(context, &mut state, transfer) },
                None => self.run_slow(context, &mut state),
            };
            match next {
                Ok(Next::Continue) => {}
                Ok(Next::Finished(value)) => return Ok(value),
                Err(abort) => return Err(self.aborted(abort, &state)),
                Ok(Next::Uncaught(error)) => return Err(error),
            }
        }
    }

    /// Runs until an instruction needs more than its common case or, if `COUNTS`, until a transfer is hot.
    #[inline(never)]
    unsafe fn run_fast<const COUNTS: bool>(&mut self, state: &mut State) -> Option<Transfer> {
        let code = self.code.instructions.as_ptr();
        let mut pc: &Instruction = &*code.add(state.index);
        let (mut frame, mut fuel, mut next) = (state.frame.raw(), state.fuel, self.heap.next());

        'run: loop {
            // Tells the feedback of this instruction, or of one so far ahead.
            macro_rules! observe {
                ($event:ident($ahead:literal $(, $argument:expr)*)) => {
                    if COUNTS {
                        self.native.feedback.$event(self.code.index_of(pc) + $ahead $(, $argument)*);
                    }
                };
            }
            observe!(visit(0));
            macro_rules! go {
                ($target:expr) => {{
                    let target: *const Instruction = $target;
                    pc = &*target;
                    continue 'run;
                }};
            }
            macro_rules! leave_if_hot {
                ($entrance:expr, $index:expr, $word:expr) => {
                    if COUNTS && self.native.is_hot($entrance, $index) {
                        *state = State { index: $index, frame: state.frame.moved_to(frame), fuel };
                        self.heap.set_next(next);
                        return Some(Transfer { entrance: $entrance, word: $word });
                    }
                };
            }
            macro_rules! start {
                ($entry:expr) => {{
                    leave_if_hot!(Entrance::Start, $entry as usize, Word::ZERO);
                    go!(code.wrapping_add($entry as usize))
                }};
            }
            macro_rules! advance {
                ($count:expr) => {
                    go!(std::ptr::from_ref(pc).wrapping_add($count))
                };
            }
            macro_rules! jump {
                ($offset:expr) => {{
                    let Offset(bytes) = $offset;
                    go!(std::ptr::from_ref(pc).wrapping_byte_offset(bytes as isize))
                }};
            }
            macro_rules! jump_if {
                ($condition:expr, $offset:expr) => {{
                    if $condition {
                        // Keeps this a branch: a conditional move would stall the next dispatch.
                        std::hint::cold_path();
                        jump!($offset)
                    }
                    advance!(1)
                }};
            }
            macro_rules! set_result {
                ($value:expr) => {{
                    frame.set(pc.result, $value);
                    advance!(1)
                }};
            }
            macro_rules! use_fuel {
                () => {
                    if fuel == 0 {
                        break 'run;
                    }
                    fuel -= 1;
                };
            }
            macro_rules! allocate {
                ($words:expr) => {{
                    let (object, end) = (next, next.at($words));
                    if end > self.heap.limit() {
                        break 'run;
                    }
                    next = end;
                    object
                }};
            }
            macro_rules! make {
                ($tag:expr, $size:literal, $($word:expr),*) => {{
                    let object = allocate!($size);
                    for (index, word) in [$($word),*].into_iter().enumerate() {
                        object.at(index).set(word);
                    }
                    set_result!(object.tagged($tag.into()))
                }};
            }
            macro_rules! call_known {
                ($entry:expr, $args:expr, $callee_frame:expr) => {{
                    use_fuel!();
                    let values = $args.map(|arg| frame.get(arg));
                    frame = $callee_frame;
                    values.into_iter().enumerate().for_each(|(index, value)| frame.at(index).set(value));
                    start!($entry)
                }};
            }
            // Fills a frame after its arguments, and starts a closure's code.
            macro_rules! enter {
                ($closure:expr, $count:expr) => {{
                    let header = $closure.load_header(OBJECT);
                    leave_if_hot!(Entrance::Enter, header.info() as usize, $closure);
                    frame.at($count).set($closure);
                    copy($closure.address(OBJECT).at(1), frame.at($count + 1), header.size() - 1);
                    go!(code.wrapping_add(header.info() as usize + 1))
                }};
            }

            // An arm that cannot finish breaks out with the operand to blame. If that is a thunk, it is
            // forced below. Otherwise the instruction goes to the slow path.
            let operand: Reg = 'operand: {
                let takes = |callee: Word, count: u32| {
                    callee.is_object()
                        && {
                            let header = callee.load_header(OBJECT);
                            header.is(ObjectKind::Closure)
                                && matches!((*code.add(header.info() as usize)).op, Op::Enter { arity } if arity == count)
                        }
                };
                let either = |a: Reg, b: Reg| if frame.get(a).is_thunk() { a } else { b };
                macro_rules! arithmetic {
                    ($operation:ident, $a:expr, $right:expr, $stopped:expr) => {{
                        let (a, b) = (frame.get($a), $right);
                        if let Some(value) = small(Arithmetic::$operation, a, b) {
                            set_result!(value)
                        }
                        if let Some(value) = short(Arithmetic::$operation, a, b, &mut next, self.heap.limit())
                        {
                            std::hint::cold_path();
                            observe!(meet_big(0));
                            set_result!(value)
                        }
                        break 'operand $stopped;
                    }};
                }
                macro_rules! compare {
                    ($a:expr, $right:expr, $test:tt, $to:expr, $stopped:expr) => {{
                        let (a, b) = (frame.get($a), $right);
                        if (a.bits() | b.bits()) & 1 != 0 {
                            if COUNTS && bigint::is_short(a) && bigint::is_short(b) {
                                observe!(meet_big(0));
                            }
                            let Some(ordering) = bigint::compare_short(a, b) else { break 'operand $stopped };
                            jump_if!((ordering as i8) $test 0, $to)
                        }
                        jump_if!(a.doubled() $test b.doubled(), $to)
                    }};
                }
                macro_rules! equality {
                    ($a:expr, $b:expr, $test:tt, $to:expr) => {{
                        let (a, b) = (frame.get($a), frame.get($b));
                        if (a.bits() | b.bits()) & 1 != 0 && a.bits() & b.bits() & 7 != IMMEDIATE {
                            break 'operand either($a, $b);
                        }
                        if a $test b {
                            std::hint::cold_path();
                            jump!($to)
                        }
                        advance!(2)
                    }};
                }
                macro_rules! value {
                    ($reg:expr) => {{
                        let value = frame.get($reg);
                        if value.is_thunk() {
                            break 'operand $reg;
                        }
                        value
                    }};
                }
                macro_rules! set_result_part {
                    ($part:expr) => {{
                        let part = $part;
                        frame.set(pc.result, part);
                        observe!(visit(1));
                        if !part.is_thunk() {
                            advance!(2)
                        }
                        if part.load(THUNK, 0) == Header::EVALUATED.word() {
                            observe!(stall(1));
                            frame.set(pc.result, part.load(THUNK, 1));
                            advance!(2)
                        }
                        let result = pc.result;
                        pc = &*std::ptr::from_ref(pc).add(1);
                        break 'operand result;
                    }};
                }
                macro_rules! speculate {
                    ($value:expr, $done:expr, $fail:expr) => {
                        match $value {
                            Some(value) => {
                                frame.set(pc.result, value);
                                jump!($done)
                            }
                            None => jump!($fail),
                        }
                    };
                }
                macro_rules! call {
                    ($callee:expr, $count:expr, $args:expr, $callee_frame:expr) => {{
                        let (callee, count) = (frame.get($callee), usize::from($count));
                        let (mut closure, mut held) = (callee, 0);
                        if !takes(closure, count as u32) {
                            if !callee.is_object() || !callee.load_header(OBJECT).is(ObjectKind::Partial) {
                                break 'operand $callee;
                            }
                            (closure, held) = (callee.load(OBJECT, 1), callee.load_header(OBJECT).size() - 2);
                            if !takes(closure, (held + count) as u32) {
                                break 'run;
                            }
                        }
                        use_fuel!();
                        observe!(call(0, closure.load_header(OBJECT), held));
                        let values = $args.map(|arg| frame.get(arg));
                        frame = $callee_frame;
                        if held > 0 {
                            copy(callee.address(OBJECT).at(2), frame.at(0), held);
                        }
                        values
                            .into_iter()
                            .enumerate()
                            .for_each(|(index, value)| frame.at(held + index).set(value));
                        enter!(closure, held + count)
                    }};
                }
                let gather = |list: List, to: Address| {
                    self.code
                        .list(list)
                        .iter()
                        .enumerate()
                        .for_each(|(index, reg)| to.at(index).set(frame.get(*reg)));
                };

                match pc.op {
                    Op::Move(from) => set_result!(frame.get(from)),
                    Op::Constant(value) => set_result!(value),
                    Op::Static(slot) => set_result!(self.statics[slot.index()].follow_indirection()),
                    Op::Force(reg) => {
                        value!(reg);
                        advance!(1)
                    }

                    Op::Add(a, b) => arithmetic!(Add, a, frame.get(b), either(a, b)),
                    Op::Subtract(a, b) => arithmetic!(Subtract, a, frame.get(b), either(a, b)),
                    Op::Multiply(a, b) => arithmetic!(Multiply, a, frame.get(b), either(a, b)),
                    Op::Divide(a, b) => arithmetic!(Divide, a, frame.get(b), either(a, b)),
                    Op::Remainder(a, b) => arithmetic!(Remainder, a, frame.get(b), either(a, b)),
                    Op::AddSmall { a, n } => arithmetic!(Add, a, word(n), a),
                    Op::MultiplySmall { a, n } => arithmetic!(Multiply, a, word(n), a),
                    Op::DivideSmall { a, n } => arithmetic!(Divide, a, word(n), a),
                    Op::RemainderSmall { a, n } => arithmetic!(Remainder, a, word(n), a),
                    Op::Negate(a) => arithmetic!(Multiply, a, word(-2), a),
                    Op::And(a, b) | Op::Or(a, b) => {
                        let (left, right) = (frame.get(a), frame.get(b));
                        if !(left.is_boolean() && right.is_boolean()) {
                            break 'operand either(a, b);
                        }
                        set_result!(Word::from_bits(if matches!(pc.op, Op::And(..)) {
                            left.bits() & right.bits()
                        } else {
                            left.bits() | right.bits()
                        }))
                    }

                    Op::First(a) if frame.get(a).is_pair() => set_result_part!(frame.get(a).load(PAIR, 0)),
                    Op::Second(a) if frame.get(a).is_pair() => set_result_part!(frame.get(a).load(PAIR, 1)),
                    Op::First(a) | Op::Second(a) => a,
                    Op::Field(a, property, ref index, ref header) => {
                        let record = frame.get(a);
                        if !record.is_object() {
                            break 'operand a;
                        }
                        if record.load(OBJECT, 0).bits() != header.get() {
                            let Some(position) = self.code.position(record, property) else { break 'run };
                            header.set(record.load(OBJECT, 0).bits());
                            index.set(position as u32 + 1);
                        }
                        set_result_part!(record.load(OBJECT, index.get() as usize))
                    }

                    Op::Jump(to) => jump!(to),
                    Op::IfTrue(a, to) if frame.get(a).is_boolean() => {
                        jump_if!(frame.get(a) == Word::TRUE, to)
                    }
                    Op::IfFalse(a, to) if frame.get(a).is_boolean() => {
                        jump_if!(frame.get(a) == Word::FALSE, to)
                    }
                    Op::IfTrue(a, _) | Op::IfFalse(a, _) => a,
                    Op::IfLess(a, b, to) => compare!(a, frame.get(b), <, to, either(a, b)),
                    Op::IfGreater(a, b, to) => compare!(a, frame.get(b), >, to, either(a, b)),
                    Op::IfAtMost(a, b, to) => compare!(a, frame.get(b), <=, to, either(a, b)),
                    Op::IfAtLeast(a, b, to) => compare!(a, frame.get(b), >=, to, either(a, b)),
                    Op::IfLessSmall { a, n, to } => compare!(a, word(n), <, to, a),
                    Op::IfAtLeastSmall { a, n, to } => compare!(a, word(n), >=, to, a),
                    Op::IfEqualSmall { a, n, to } => compare!(a, word(n), ==, to, a),
                    Op::IfUnequalSmall { a, n, to } => compare!(a, word(n), !=, to, a),
                    Op::IfEqual(a, b, to) => equality!(a, b, ==, to),
                    Op::IfUnequal(a, b, to) => equality!(a, b, !=, to),
                    Op::IfIs(a, constant, to) => jump_if!(value!(a) == constant, to),
                    Op::IfIsNot(a, constant, to) => jump_if!(value!(a) != constant, to),
                    Op::IfHas(a, property, to) => {
                        jump_if!(self.code.position(value!(a), property).is_some(), to)
                    }
                    Op::IfLacks(a, property, to) => {
                        jump_if!(self.code.position(value!(a), property).is_none(), to)
                    }

                    Op::CaseData(a, header, otherwise) => {
                        let subject = value!(a);
                        if !subject.is_object() || subject.load(OBJECT, 0) != header.word() {
                            jump!(otherwise)
                        }
                        copy(subject.address(OBJECT).at(1), frame.slot(pc.result), header.size() - 1);
                        advance!(1)
                    }
                    Op::CasePair(a, _) if frame.get(a).is_pair() => {
                        copy(frame.get(a).address(PAIR), frame.slot(pc.result), 2);
                        advance!(1)
                    }
                    Op::CasePair(a, otherwise) if !frame.get(a).is_pointer() => jump!(otherwise),
                    Op::CasePair(a, _) | Op::CaseBig(a, ..) => a,
                    Op::Switch { subject, first, count } => {
                        let index = value!(subject)
                            .constructor()
                            .map_or(count, |id| id.wrapping_sub(first).min(count));
                        pc = &*std::ptr::from_ref(pc).add(1 + index as usize);
                        let Op::Jump(to) = pc.op else { continue 'run };
                        observe!(visit(0));
                        jump!(to)
                    }

                    Op::TryAddSmall { a, n, done, fail } => {
                        speculate!(
                            small(Arithmetic::Add, frame.get(a).follow_indirection(), word(n)),
                            done,
                            fail
                        )
                    }
                    Op::TryArithmetic { operation, a, b, done, fail } => {
                        speculate!(
                            small(
                                operation,
                                frame.get(a).follow_indirection(),
                                frame.get(b).follow_indirection()
                            ),
                            done,
                            fail
                        )
                    }
                    Op::TrySelect { a, property, done, fail } => {
                        let record = frame.get(a).follow_indirection();
                        let part = match property.0 {
                            index @ 0..=1 if record.is_pair() => Some(record.load(PAIR, index as usize)),
                            _ if !record.is_object() => None,
                            _ => self
                                .code
                                .position(record, property)
                                .map(|position| record.load(OBJECT, position + 1)),
                        };
                        speculate!(part, done, fail)
                    }

                    Op::Speculated(a, header) => {
                        let value = frame.get(a).follow_indirection();
                        if value.is_thunk() {
                            advance!(1)
                        }
                        let object = allocate!(2);
                        object.set(header.word());
                        object.at(1).set(value);
                        frame.set(pc.result, object.tagged(THUNK));
                        advance!(2)
                    }
                    Op::Pair(a, b) => make!(PAIR, 2, frame.get(a), frame.get(b)),
                    Op::Make0(tag, header) => make!(tag, 2, header.word(), Word::ZERO),
                    Op::Make1(tag, a, header) => make!(tag, 2, header.word(), frame.get(a)),
                    Op::Make2(tag, a, header, b) => make!(tag, 3, header.word(), frame.get(a), frame.get(b)),
                    Op::Make3(tag, a, header, b, c) => {
                        make!(tag, 4, header.word(), frame.get(a), frame.get(b), frame.get(c))
                    }
                    Op::Make(tag, header, parts) => {
                        let object = allocate!(header.size());
                        object.set(header.word());
                        gather(parts, object.at(1));
                        set_result!(object.tagged(tag.into()))
                    }
                    Op::Patch { object, index, value } => {
                        let object = frame.get(object);
                        self.heap
                            .store(object.address(object.tag()).at(index as usize + 1), frame.get(value));
                        advance!(1)
                    }

                    Op::CallKnown2 { entry, args } => call_known!(entry, args, frame.push_call(pc)),
                    Op::CallKnown4 { entry, args } => call_known!(entry, args, frame.push_call(pc)),
                    Op::TailKnown2 { entry, args } => call_known!(entry, args, frame),
                    Op::TailKnown4 { entry, args } => call_known!(entry, args, frame),
                    Op::CallKnownMany { entry, args } | Op::TailKnownMany { entry, args } => {
                        use_fuel!();
                        let above = frame.push_call(pc);
                        gather(args, above.at(0));
                        match pc.op {
                            Op::CallKnownMany { .. } => frame = above,
                            _ => copy(above.at(0), frame.at(0), args.len as usize),
                        }
                        start!(entry)
                    }
                    Op::CallOne { callee, arg } => call!(callee, 1_u8, [arg], frame.push_call(pc)),
                    Op::TailCallOne { callee, arg } => call!(callee, 1_u8, [arg], frame),
                    Op::Call { count, callee, args } => call!(callee, count, args, frame.push_call(pc)),
                    Op::TailCall { count, callee, args } => call!(callee, count, args, frame),
                    Op::CallMany { callee, args } | Op::TailCallMany { callee, args } => {
                        let (closure, count) = (frame.get(callee), args.len as usize);
                        if !takes(closure, args.len) {
                            break 'operand callee;
                        }
                        use_fuel!();
                        let above = frame.push_call(pc);
                        gather(args, above.at(0));
                        match pc.op {
                            Op::CallMany { .. } => frame = above,
                            _ => copy(above.at(0), frame.at(0), count),
                        }
                        enter!(closure, count)
                    }
                    Op::Try { entry, variables, .. } => {
                        use_fuel!();
                        let above = frame.push_call(pc);
                        gather(variables, above.at(0));
                        frame = above;
                        start!(entry)
                    }
                    Op::Return(reg) => {
                        let (value, link) = (value!(reg), frame.link());
                        pc = link.instruction();
                        let entrance = if link.is_forcing() { Entrance::Update } else { Entrance::Return };
                        leave_if_hot!(entrance, self.code.index_of(pc), value);
                        if !link.is_forcing() {
                            frame = frame.caller(link);
                            set_result!(value)
                        }
                        // The frame evaluated a thunk: update it, unless it is by name.
                        let (operand, thunk) = (frame.operand(), frame.operand().get().address(THUNK));
                        if Header::from_word(thunk.get()).is(ObjectKind::Blackhole) {
                            thunk.set(Header::EVALUATED.word());
                            self.heap.store(thunk.at(1), value);
                        } else {
                            thunk.set(Header::from_word(thunk.get()).with_kind(ObjectKind::ByName).word());
                        }
                        operand.set(value);
                        frame = frame.caller(link);
                        continue 'run;
                    }

                    Op::Count(ref count) => {
                        count.set(count.get() + 1);
                        advance!(1)
                    }
                    Op::CountFirstUse(ref count) => {
                        count.set(count.get() + 1);
                        let thunk = frame.operand().get();
                        let header = thunk.header();
                        thunk.address(THUNK).set(header.with_info(header.info() + 1).word());
                        advance!(1)
                    }
                    Op::CountDigits(a, ref words) => {
                        if frame.get(a).is_big() {
                            words.set(words.get() + frame.get(a).header().size());
                        }
                        advance!(1)
                    }

                    Op::Raise(a) => a,
                    Op::CompareHeads => either(Reg(0), Reg(1)),
                    Op::NextParts { last } => {
                        let (a, b) = (frame.get(Reg(0)), frame.get(Reg(1)));
                        let index = frame.get(Reg(2)).doubled() as usize / 2;
                        frame.set(Reg(2), Word::from_doubled(2 * (index as i64 + 1)));
                        frame.set(Reg(3), a.part(index));
                        frame.set(Reg(4), b.part(index));
                        jump_if!(index + 1 == a.parts(), last)
                    }
                    Op::Enter { .. } | Op::Finish | Op::AwaitCallee | Op::ApplySurplus | Op::Apply { .. } => {
                        break 'run;
                    }
                }
            };

            observe!(stall(0));
            // Force the operand. The instruction runs again once it holds a value.
            let (slot, thunk) = (frame.slot(operand), frame.get(operand));
            if !thunk.is_thunk() {
                break;
            }
            let (thunk, header) = (thunk.address(THUNK), thunk.load_header(THUNK));
            macro_rules! start_thunk {
                ($mark:expr) => {{
                    use_fuel!();
                    frame = frame.push_force(pc, slot);
                    leave_if_hot!(Entrance::Enter, header.info() as usize, thunk.tagged(THUNK));
                    copy(thunk.at(1), frame.at(0), header.size() - 1);
                    $mark;
                    go!(code.wrapping_add(header.info() as usize))
                }};
            }
            if header.is(ObjectKind::Thunk) {
                observe!(force(0, pc, operand, header));
                start_thunk!({
                    thunk.set(Header::new(ObjectKind::Blackhole, 1, header.info()).word());
                    thunk.at(1).set(Word::ZERO);
                })
            }
            std::hint::cold_path();
            if header.is(ObjectKind::ByName) {
                start_thunk!(thunk.set(header.with_kind(ObjectKind::ByNameRunning).word()))
            }
            if !(header.is(ObjectKind::Evaluated) || header.is(ObjectKind::Speculated)) {
                break;
            }
            thunk.set(Header::EVALUATED.word());
            slot.set(thunk.at(1).get());
        }
        *state = State { index: self.code.index_of(pc), frame: state.frame.moved_to(frame), fuel };
        self.heap.set_next(next);
        None
    }
}
