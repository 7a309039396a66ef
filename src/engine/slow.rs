//! The uncommon cases of instructions: big integers, partial application, comparison of
//! structures, wrong operands, and running out of room or fuel.

use super::Machine;
use super::big;
use super::code::{Offset, Op, Property, Reg, routine};
use super::heap::Frame;
use super::word::{Form, Word};
use crate::core::{Arithmetic, Order};
use crate::runtime::arithmetic::{Undefined, holds};
use crate::runtime::{Context, Halt, Stop};

pub struct State {
    pub index: usize,
    pub frame: Frame,
    /// How many more frames may be pushed, or tail calls made, before the next poll.
    pub fuel: usize,
}

pub enum Next {
    Continue,
    Finished(Word),
    Uncaught(Stop),
}

pub type Step = Result<Next, Halt>;

/// The second operand of an instruction.
#[derive(Clone, Copy)]
enum Operand {
    Reg(Reg),
    Small(i32),
}

impl State {
    fn read(&self, operand: Operand) -> Word {
        match operand {
            Operand::Reg(reg) => self.frame.get(reg),
            Operand::Small(doubled) => Word(i64::from(doubled) as u64),
        }
    }

    fn go(&mut self, index: usize) -> Step {
        self.index = index;
        Ok(Next::Continue)
    }

    fn jump_if(&mut self, condition: bool, to: Offset) -> Step {
        self.go(if condition { to.from(self.index) } else { self.index + 1 })
    }
}

impl Machine {
    /// Runs the instruction that the fast loop stopped at, or clears the way for it.
    pub(super) fn run_slow(&mut self, context: Context, state: &mut State) -> Step {
        use Operand::{Reg as R, Small};
        if state.fuel == 0 {
            return self.refuel(context.watch, state).map(|()| Next::Continue);
        }
        let (frame, instruction) = (state.frame, &self.code.instructions[state.index]);
        if let Some(stuck) =
            forced(&instruction.op).into_iter().flatten().find(|reg| frame.get(*reg).is_thunk())
        {
            return self.force_stuck(context, state, stuck);
        }
        match instruction.op {
            Op::Add(a, b) => self.calculate(context, state, Arithmetic::Add, a, R(b)),
            Op::Subtract(a, b) => self.calculate(context, state, Arithmetic::Subtract, a, R(b)),
            Op::Multiply(a, b) => self.calculate(context, state, Arithmetic::Multiply, a, R(b)),
            Op::Divide(a, b) => self.calculate(context, state, Arithmetic::Divide, a, R(b)),
            Op::Remainder(a, b) => self.calculate(context, state, Arithmetic::Remainder, a, R(b)),
            Op::AddSmall { a, n } => self.calculate(context, state, Arithmetic::Add, a, Small(n)),
            Op::MultiplySmall { a, n } => self.calculate(context, state, Arithmetic::Multiply, a, Small(n)),
            Op::DivideSmall { a, n } => self.calculate(context, state, Arithmetic::Divide, a, Small(n)),
            Op::RemainderSmall { a, n } => self.calculate(context, state, Arithmetic::Remainder, a, Small(n)),
            Op::Negate(a) => self.calculate(context, state, Arithmetic::Multiply, a, Small(-2)),
            Op::And(a, b) | Op::Or(a, b) => {
                self.fault(context, state, if frame.get(a).is_boolean() { b } else { a })
            }
            Op::IfTrue(a, _) | Op::IfFalse(a, _) | Op::Raise(a) | Op::Field(a, ..) => {
                self.fault(context, state, a)
            }
            Op::First(a) => self.select(context, state, a, Property::FIRST),
            Op::Second(a) => self.select(context, state, a, Property::SECOND),

            Op::IfLess(a, b, to) => self.order(context, state, Order::Less, a, R(b), to),
            Op::IfGreater(a, b, to) => self.order(context, state, Order::Greater, a, R(b), to),
            Op::IfAtMost(a, b, to) => self.order(context, state, Order::AtMost, a, R(b), to),
            Op::IfAtLeast(a, b, to) => self.order(context, state, Order::AtLeast, a, R(b), to),
            Op::IfLessSmall { a, n, to } => self.order(context, state, Order::Less, a, Small(n), to),
            Op::IfAtLeastSmall { a, n, to } => self.order(context, state, Order::AtLeast, a, Small(n), to),
            Op::IfEqualSmall { a, .. } | Op::IfUnequalSmall { a, .. } if frame.get(a).is_function() => {
                self.fault(context, state, a)
            }
            Op::IfEqualSmall { to, .. } => state.jump_if(false, to),
            Op::IfUnequalSmall { to, .. } => state.jump_if(true, to),
            Op::IfEqual(a, b, _) | Op::IfUnequal(a, b, _) => {
                self.call_compare(state, frame.get(a), frame.get(b))
            }
            Op::CompareHeads => self.compare_heads(context, state),
            Op::CompareParts => self.compare_parts(state),

            Op::CaseBig(a, slot, otherwise) => {
                let subject = frame.get(a);
                state.jump_if(
                    !subject.is_big() || big::compare(subject, self.statics[slot.index()]).is_ne(),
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
                    frame.slot(instruction.result).at(1).set(second);
                }
                state.jump_if(parts.is_none(), otherwise)
            }

            Op::Pair(..) => self.reserve(context.watch, state, 2).map(|()| Next::Continue),
            Op::Make0(_, header)
            | Op::Make(_, header, _)
            | Op::Make1(_, _, header)
            | Op::Make2(_, _, header, _)
            | Op::Make3(_, _, header, ..) => {
                self.reserve(context.watch, state, header.size()).map(|()| Next::Continue)
            }
            Op::Call { count, callee, .. } | Op::TailCall { count, callee, .. } => {
                self.apply(context, state, callee, count.into())
            }
            Op::CallMany { callee, args } | Op::TailCallMany { callee, args } => {
                self.apply(context, state, callee, args.len as usize)
            }
            Op::ApplySurplus => self.apply(context, state, Reg(1), frame.get(Reg(0)).parts()),
            Op::Finish => Ok(Next::Finished(frame.get(Reg(0)))),
            ref op => unreachable!("{op:?} has no uncommon case"),
        }
    }

    fn give(&mut self, state: &mut State, value: Word) -> Step {
        state.frame.set(self.code.instructions[state.index].result, value);
        state.go(state.index + 1)
    }

    fn select(&mut self, context: Context, state: &mut State, subject: Reg, property: Property) -> Step {
        let record = state.frame.get(subject);
        match self.code.position(record, property) {
            Some(position) => self.give(state, record.part(position)),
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
    ) -> Step {
        if let Some(culprit) = Machine::not_integer(state, a, b) {
            return self.fault(context, state, culprit);
        }
        let (left, right) = (state.frame.get(a), state.read(b));
        state.fuel = state.fuel.saturating_sub(big::effort(left, right));
        let sign = match big::calculate(operation, left, right, &mut self.digits) {
            Ok(sign) => sign,
            Err(Undefined::TooLarge) => return Err(Halt::IntegerTooLarge),
            // An integer as the culprit stands for a division by zero.
            Err(Undefined::DivisionByZero) => return self.fault(context, state, a),
        };
        if let Some(small) = big::as_small(sign, &self.digits) {
            return self.give(state, small);
        }
        self.reserve(context.watch, state, self.digits.len() + 1)?;
        let value = big::store(&mut self.heap, sign, &self.digits);
        self.give(state, value)
    }

    fn order(
        &mut self,
        context: Context,
        state: &mut State,
        order: Order,
        a: Reg,
        b: Operand,
        to: Offset,
    ) -> Step {
        if let Some(culprit) = Machine::not_integer(state, a, b) {
            return self.fault(context, state, culprit);
        }
        let (left, right) = (state.frame.get(a), state.read(b));
        state.fuel = state.fuel.saturating_sub(big::effort(left, right));
        state.jump_if(holds(order, big::compare(left, right)), to)
    }

    fn call_compare(&mut self, state: &mut State, a: Word, b: Word) -> Step {
        state.fuel -= 1;
        state.frame = state.frame.push_call(&self.code.instructions[state.index]);
        state.frame.set(Reg(0), a);
        state.frame.set(Reg(1), b);
        state.go(routine::COMPARE)
    }

    fn compare_heads(&mut self, context: Context, state: &mut State) -> Step {
        let frame = state.frame;
        if let Some(function) = [Reg(0), Reg(1)].into_iter().find(|reg| frame.get(*reg).is_function()) {
            return self.fault(context, state, function);
        }
        let (a, b) = (frame.get(Reg(0)), frame.get(Reg(1)));
        let equal = if a.is_big() && b.is_big() {
            state.fuel = state.fuel.saturating_sub(big::effort(a, b));
            big::compare(a, b).is_eq()
        } else if a.is_pair() && b.is_pair() || a.is_object() && b.is_object() && a.header() == b.header() {
            frame.set(Reg(2), Word::ZERO);
            return self.give(state, Word::TRUE);
        } else {
            a == b
        };
        frame.set(Reg(0), Word::boolean(equal));
        state.go(routine::RETURN)
    }

    /// Register 2 counts the parts that were equal. The last is compared in this frame, so a list takes no stack.
    fn compare_parts(&mut self, state: &mut State) -> Step {
        let frame = state.frame;
        let (a, b) = (frame.get(Reg(0)), frame.get(Reg(1)));
        let mut index = (frame.get(Reg(2)).doubled() / 2) as usize;
        let plainly_equal = |part: Word, other: Word| part == other && !part.is_pointer();
        while index + 1 < a.parts() && plainly_equal(a.part(index).followed(), b.part(index).followed()) {
            index += 1;
        }
        if index + 1 < a.parts() {
            frame.set(Reg(2), Word(2 * (index as u64 + 1)));
            return self.call_compare(state, a.part(index), b.part(index));
        }
        state.fuel -= 1;
        frame.set(Reg(0), a.part(index));
        frame.set(Reg(1), b.part(index));
        state.go(routine::COMPARE)
    }

    /// Calls what is not a closure of exactly `count` parameters.
    fn apply(&mut self, context: Context, state: &mut State, callee: Reg, count: usize) -> Step {
        if !state.frame.get(callee).is_function() {
            return self.fault(context, state, callee);
        }
        let held =
            |function: Word| if function.header().is(Form::Partial) { function.parts() - 1 } else { 0 };
        let (held, closure) =
            (
                held(state.frame.get(callee)),
                |function: Word, held| if held > 0 { function.field(0) } else { function },
            );
        let entry = closure(state.frame.get(callee), held).header().info() as usize;
        let Op::Enter { arity } = self.code.instructions[entry].op else {
            unreachable!("a closure's code starts with Enter")
        };
        let (arity, given) = (arity as usize, held + count);
        if given != arity {
            self.reserve(context.watch, state, given + 2)?;
        }
        state.fuel = state.fuel.saturating_sub(1 + given / 16);

        let (mut frame, instruction) = (state.frame, &self.code.instructions[state.index]);
        let (function, mut site) = (frame.get(callee), state.index as u32);
        let words = &mut self.arguments;
        words.clear();
        words.push(closure(function, held));
        words.extend((1..=held).map(|index| function.field(index)));
        match instruction.op {
            Op::Call { args, .. } | Op::TailCall { args, .. } => {
                words.extend(args[..count].iter().map(|arg| frame.get(*arg)))
            }
            Op::CallMany { args, .. } | Op::TailCallMany { args, .. } => {
                words.extend(self.code.list(args).iter().map(|arg| frame.get(*arg)));
            }
            _ => {
                site = frame.get(Reg(0)).header().info();
                words.extend((0..count).map(|index| frame.get(Reg(0)).field(index)));
            }
        }
        if matches!(instruction.op, Op::Call { .. } | Op::CallMany { .. }) {
            frame = frame.push_call(instruction);
        }
        if given < arity {
            frame.set(Reg(0), self.heap.object(Form::Partial, 0, words));
            state.frame = frame;
            return state.go(routine::RETURN);
        }
        if given > arity {
            frame.set(Reg(0), self.heap.object(Form::Surplus, site, &words[1 + arity..]));
            frame = frame.push_call(&self.code.instructions[routine::SURPLUS]);
        }
        let closure = words[0];
        let captured = (0..closure.parts()).map(|index| closure.field(index));
        let registers = words[1..=arity].iter().copied().chain([closure]).chain(captured);
        registers.enumerate().for_each(|(index, word)| frame.at(index).set(word));
        state.frame = frame;
        state.go(entry + 1)
    }
}

/// The operands that an instruction forces, in order.
fn forced(op: &Op) -> [Option<Reg>; 2] {
    use Op::*;
    match *op {
        Add(a, b)
        | Subtract(a, b)
        | Multiply(a, b)
        | Divide(a, b)
        | Remainder(a, b)
        | And(a, b)
        | Or(a, b) => [Some(a), Some(b)],
        IfLess(a, b, _) | IfGreater(a, b, _) | IfAtMost(a, b, _) | IfAtLeast(a, b, _) => [Some(a), Some(b)],
        IfEqual(a, b, _) | IfUnequal(a, b, _) => [Some(a), Some(b)],
        CompareHeads => [Some(Reg(0)), Some(Reg(1))],
        Force(a) | Negate(a) | First(a) | Second(a) | Field(a, ..) | Return(a) | Raise(a) => [Some(a), None],
        AddSmall { a, .. } | MultiplySmall { a, .. } | DivideSmall { a, .. } | RemainderSmall { a, .. } => {
            [Some(a), None]
        }
        IfTrue(a, _) | IfFalse(a, _) | IfIs(a, ..) | IfIsNot(a, ..) | IfHas(a, ..) | IfLacks(a, ..) => {
            [Some(a), None]
        }
        IfLessSmall { a, .. }
        | IfAtLeastSmall { a, .. }
        | IfEqualSmall { a, .. }
        | IfUnequalSmall { a, .. } => [Some(a), None],
        CaseData(a, ..) | CasePair(a, _) | CaseBig(a, ..) | Switch { subject: a, .. } => [Some(a), None],
        Call { callee, .. }
        | TailCall { callee, .. }
        | CallMany { callee, .. }
        | TailCallMany { callee, .. } => [Some(callee), None],
        _ => [None, None],
    }
}
