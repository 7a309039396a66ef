//! The uncommon cases of instructions: big integers, wrong operands, and running out of room or fuel.
//! `apply` and `equality` have the two longest.

use super::Machine;
use super::bigint;
use super::bytecode::{Offset, Op, Property, Reg};
use super::heap::Frame;
use super::word::{OBJECT, ObjectKind, PAIR, Word};
use crate::base::limits;
use crate::core::{Arithmetic, Order};
use crate::runtime::arithmetic::{self, Undefined, holds};
use crate::runtime::{Abort, Context, EvalError};

pub struct State {
    pub index: usize,
    pub frame: Frame,
    /// How many more frames may be pushed, or tail calls made, before the next poll.
    pub fuel: usize,
}

/// The ways in which control can come to an instruction from another block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entrance {
    /// The current frame has a value for the instruction that called it.
    Return,
    /// The current frame has the value of a thunk that the instruction waits for.
    Update,
    /// The frame is ready for the instruction.
    Start,
    /// The instruction heads the code of a thunk or a closure, whose variables are not in the frame yet.
    Enter,
}

/// A transfer of control that is half done, for native code to finish.
#[derive(Clone, Copy)]
pub struct Transfer {
    pub entrance: Entrance,
    /// The value, the thunk or the closure.
    pub word: Word,
}

pub enum Next {
    Continue,
    Finished(Word),
    Uncaught(EvalError),
}

pub type StepResult = Result<Next, Abort>;

/// The second operand of an instruction.
#[derive(Clone, Copy)]
enum Operand {
    Reg(Reg),
    Small(i32),
}

/// What an instruction does with two integers.
enum Calculation {
    Arithmetic(Arithmetic),
    Order(Order, Offset),
}

impl Calculation {
    #[inline(always)]
    fn of(op: &Op) -> Option<(Calculation, Reg, Operand)> {
        use Operand::{Reg as R, Small};
        let arithmetic = |operation, a, b| (Calculation::Arithmetic(operation), a, b);
        let order = |order, a, b, to| (Calculation::Order(order, to), a, b);
        Some(match *op {
            Op::Add(a, b) => arithmetic(Arithmetic::Add, a, R(b)),
            Op::Subtract(a, b) => arithmetic(Arithmetic::Subtract, a, R(b)),
            Op::Multiply(a, b) => arithmetic(Arithmetic::Multiply, a, R(b)),
            Op::Divide(a, b) => arithmetic(Arithmetic::Divide, a, R(b)),
            Op::Remainder(a, b) => arithmetic(Arithmetic::Remainder, a, R(b)),
            Op::AddSmall { a, n } => arithmetic(Arithmetic::Add, a, Small(n)),
            Op::MultiplySmall { a, n } => arithmetic(Arithmetic::Multiply, a, Small(n)),
            Op::DivideSmall { a, n } => arithmetic(Arithmetic::Divide, a, Small(n)),
            Op::RemainderSmall { a, n } => arithmetic(Arithmetic::Remainder, a, Small(n)),
            Op::Negate(a) => arithmetic(Arithmetic::Multiply, a, Small(-2)),
            Op::IfLess(a, b, to) => order(Order::Less, a, R(b), to),
            Op::IfGreater(a, b, to) => order(Order::Greater, a, R(b), to),
            Op::IfAtMost(a, b, to) => order(Order::AtMost, a, R(b), to),
            Op::IfAtLeast(a, b, to) => order(Order::AtLeast, a, R(b), to),
            Op::IfLessSmall { a, n, to } => order(Order::Less, a, Small(n), to),
            Op::IfAtLeastSmall { a, n, to } => order(Order::AtLeast, a, Small(n), to),
            _ => return None,
        })
    }
}

impl State {
    /// A character is read as its code.
    fn read(&self, operand: Operand) -> Word {
        match operand {
            Operand::Reg(reg) => self.frame.get(reg).plain(),
            Operand::Small(doubled) => Word::from_doubled(doubled.into()),
        }
    }

    pub fn go(&mut self, index: usize) -> StepResult {
        self.index = index;
        Ok(Next::Continue)
    }

    fn jump_if(&mut self, condition: bool, to: Offset) -> StepResult {
        self.go(if condition { to.from(self.index) } else { self.index + 1 })
    }
}

impl Machine {
    /// Runs the instruction that the fast loop stopped at, or refuels or collects so that it can run again.
    pub(super) fn run_slow(&mut self, context: Context, state: &mut State) -> StepResult {
        if state.fuel == 0 {
            return self.refuel(context, state).map(|()| Next::Continue);
        }
        if let Some(stuck) = self.awaited_thunk(state) {
            return self.force_unenterable(context, state, stuck);
        }
        let frame = state.frame;
        match self.code.instructions[state.index].op {
            Op::And(a, b) | Op::Or(a, b) => {
                self.fault(context, state, if frame.get(a).is_boolean() { b } else { a })
            }
            Op::IfTrue(a, _) | Op::IfFalse(a, _) => self.fault(context, state, a),
            Op::Pair(..) => self.reserve_cell(context, state, PAIR, 2).map(|()| Next::Continue),
            Op::Make0(_, header)
            | Op::Speculated(_, header)
            | Op::Make(_, header, _)
            | Op::Make1(_, _, header)
            | Op::Make2(_, _, header, _)
            | Op::Make3(_, _, header, ..) => {
                if header.is(ObjectKind::Record) || header.is(ObjectKind::Data) {
                    self.reserve_cell(context, state, OBJECT, header.size())?;
                } else {
                    self.reserve(context, state, header.size())?;
                }
                Ok(Next::Continue)
            }
            Op::Finish => Ok(Next::Finished(frame.get(Reg(0)))),
            _ => self
                .run_any_case(context, state)
                .expect("only an instruction with an uncommon case stops the loop"),
        }
    }

    /// Runs the current instruction, if it is one whose every case is handled here. There must be fuel,
    /// and its operands must be evaluated.
    #[inline(always)]
    pub(super) fn run_any_case(&mut self, context: Context, state: &mut State) -> Option<StepResult> {
        use Operand::{Reg as R, Small};
        let (frame, instruction) = (state.frame, &self.code.instructions[state.index]);
        Some(match instruction.op {
            Op::Raise(a) => self.fault(context, state, a),
            Op::Field(a, property, ..) => self.select(context, state, a, property),
            Op::First(a) => self.select(context, state, a, Property::FIRST),
            Op::Second(a) => self.select(context, state, a, Property::SECOND),

            Op::IfEqualSmall { a, .. } | Op::IfUnequalSmall { a, .. } if frame.get(a).is_function() => {
                self.fault(context, state, a)
            }
            Op::IfEqualSmall { a, n, to } => state.jump_if(state.read(R(a)) == state.read(Small(n)), to),
            Op::IfUnequalSmall { a, n, to } => state.jump_if(state.read(R(a)) != state.read(Small(n)), to),
            Op::IfEqual(a, b, _) | Op::IfUnequal(a, b, _) => self.compare(state, frame.get(a), frame.get(b)),
            Op::CompareHeads => self.compare_heads(context, state),

            Op::CaseBig(a, slot, otherwise) => {
                let subject = frame.get(a);
                state.jump_if(
                    !subject.is_big() || bigint::compare(subject, self.statics[slot.index()]).is_ne(),
                    otherwise,
                )
            }
            Op::CasePair(a, otherwise) => {
                let subject = frame.get(a);
                let part =
                    |property| self.code.position(subject, property).map(|position| subject.part(position));
                let parts = part(Property::FIRST).zip(part(Property::SECOND));
                if let Some((first, second)) = parts {
                    frame.set(instruction.result, first);
                    frame.set(Reg(instruction.result.0 + 1), second);
                }
                state.jump_if(parts.is_none(), otherwise)
            }

            Op::CallOne { callee, .. } | Op::TailCallOne { callee, .. } => {
                self.apply(context, state, callee, 1)
            }
            Op::Call { count, callee, .. } | Op::TailCall { count, callee, .. } => {
                self.apply(context, state, callee, count.into())
            }
            Op::CallMany { callee, args } | Op::TailCallMany { callee, args } => {
                self.apply(context, state, callee, args.len as usize)
            }
            Op::Apply { count } => self.apply(context, state, Reg(count), count as usize),
            Op::ApplySurplus => self.apply(context, state, Reg(1), frame.get(Reg(0)).parts()),
            ref op => match Calculation::of(op)? {
                (Calculation::Arithmetic(operation), a, b) => self.calculate(context, state, operation, a, b),
                (Calculation::Order(order, to), a, b) => self.order(context, state, order, a, b, to),
            },
        })
    }

    /// Runs the current instruction, if it is arithmetic or an order on short integers and needs no collection.
    #[cfg(all(feature = "native", unix, target_arch = "x86_64"))]
    #[inline(always)]
    pub(super) fn calculate_short(&mut self, state: &mut State) -> Option<()> {
        let instruction = &self.code.instructions[state.index];
        let (calculation, a, b) = Calculation::of(&instruction.op)?;
        let (a, b) = (state.read(Operand::Reg(a)), state.read(b));
        if !(bigint::is_short(a) && bigint::is_short(b)) {
            return None;
        }
        state.index = match calculation {
            Calculation::Order(order, to) if holds(order, bigint::compare(a, b)) => to.from(state.index),
            Calculation::Order(..) => state.index + 1,
            Calculation::Arithmetic(operation) => {
                let room = Some(bigint::room(a, b)).filter(|room| self.heap.has_room(*room))?;
                let value =
                    self.heap.build_integer(room, |digits| bigint::in_place(operation, a, b, digits))?;
                state.frame.set(instruction.result, value);
                state.index + 1
            }
        };
        Some(())
    }

    /// The first operand that the current instruction needs and that is still a thunk.
    #[inline]
    pub(super) fn awaited_thunk(&self, state: &State) -> Option<Reg> {
        let operands = self.code.instructions[state.index].op.forced();
        operands.into_iter().flatten().find(|reg| state.frame.get(*reg).is_thunk())
    }

    pub(super) fn set_result(&mut self, state: &mut State, value: Word) -> StepResult {
        state.frame.set(self.code.instructions[state.index].result, value);
        state.go(state.index + 1)
    }

    fn select(
        &mut self,
        context: Context,
        state: &mut State,
        subject: Reg,
        property: Property,
    ) -> StepResult {
        let record = state.frame.get(subject);
        match self.code.position(record, property) {
            Some(position) => self.set_result(state, record.part(position)),
            None => self.fault(context, state, subject),
        }
    }

    /// The first operand that is not an integer.
    fn not_integer(state: &State, a: Reg, b: Operand) -> Option<Reg> {
        match b {
            _ if !state.frame.get(a).is_integer() => Some(a),
            Operand::Reg(b) if !state.frame.get(b).is_integer() => Some(b),
            _ => None,
        }
    }

    fn calculate(
        &mut self,
        context: Context,
        state: &mut State,
        operation: Arithmetic,
        a: Reg,
        b: Operand,
    ) -> StepResult {
        if let Some(culprit) = Machine::not_integer(state, a, b) {
            return self.fault(context, state, culprit);
        }
        let (left, right) = (state.read(Operand::Reg(a)), state.read(b));
        state.fuel = state.fuel.saturating_sub(bigint::fuel_cost(left, right));
        // Making room may move the operands.
        self.reserve(context, state, bigint::room(left, right))?;
        let (left, right) = (state.read(Operand::Reg(a)), state.read(b));
        let build = |digits: &mut [u64]| bigint::in_place(operation, left, right, digits);
        if let Some(value) = self.heap.build_integer(bigint::room(left, right), build) {
            let is_too_large = bigint::size(value) > limits::INTEGER_BITS / 64 + 1;
            return if is_too_large { Err(Abort::IntegerTooLarge) } else { self.set_result(state, value) };
        }
        let value = match arithmetic::calculate(operation, &bigint::to_big(left), &bigint::to_big(right)) {
            Ok(value) => value,
            Err(Undefined::TooLarge) => return Err(Abort::IntegerTooLarge),
            // An integer as the culprit stands for a division by zero.
            Err(Undefined::DivisionByZero) => return self.fault(context, state, a),
        };
        let (sign, digits) = bigint::to_digits(&value);
        if let Some(small) = bigint::as_small(sign, &digits) {
            return self.set_result(state, small);
        }
        self.reserve(context, state, digits.len() + 1)?;
        let object = self.heap.big(bigint::header(sign, digits.len()), &digits);
        self.set_result(state, object)
    }

    fn order(
        &mut self,
        context: Context,
        state: &mut State,
        order: Order,
        a: Reg,
        b: Operand,
        to: Offset,
    ) -> StepResult {
        if let Some(culprit) = Machine::not_integer(state, a, b) {
            return self.fault(context, state, culprit);
        }
        let (left, right) = (state.read(Operand::Reg(a)), state.read(b));
        state.fuel = state.fuel.saturating_sub(bigint::fuel_cost(left, right));
        state.jump_if(holds(order, bigint::compare(left, right)), to)
    }
}
