//! Calls: straight to the code of a known function, or through a closure.

use super::builder::Builder;
use super::{KnownFunction, Location, Variable};
use crate::engine::bytecode::{BlockId, Op, Reg};
use crate::engine::ir::{Action, Atom, Call, Role, Step};
use crate::engine::word::ObjectKind;
use crate::runtime::Fault;

/// The most arguments that one instruction passes to a function that is not known.
const BATCH: usize = 256;

#[derive(Clone, Copy)]
enum Callee {
    /// A function that captures nothing, and takes just the arguments given.
    Direct(BlockId),
    Closure(Reg),
}

impl Builder<'_, '_> {
    /// Gives whether the call comes back, which a tail call does not.
    pub fn call(&mut self, call: &Call, rest: &[Step]) -> bool {
        let variable = self.variable(call.callee);
        let function = variable.and_then(|variable| variable.function);
        let regs = self.load_all(&call.args);
        let mut args = &regs[..];
        let mut callee = match variable {
            Some(Variable {
                location: Location::Static(_),
                function: Some(KnownFunction { block, arity }),
            }) if arity <= args.len() && arity <= BATCH => Callee::Direct(block),
            _ => Callee::Closure(self.load(call.callee)),
        };
        match (function, callee) {
            (Some(function), Callee::Closure(closure)) if function.arity > args.len() => {
                let result = self.result(call.result, rest);
                self.make(result, ObjectKind::Partial, 0, &[&[closure], args].concat());
                return true;
            }
            (Some(function), _) if function.arity < args.len() => {
                callee = Callee::Closure(self.call_for_callee(callee, &args[..function.arity]));
                args = &args[function.arity..];
            }
            _ => {}
        }
        // Surplus arguments are copied at each call they wait for, so a great many go in batches.
        while args.len() > BATCH {
            callee = Callee::Closure(self.call_for_callee(callee, &args[..BATCH]));
            args = &args[BATCH..];
        }
        let is_last = matches!(rest[0].action, Action::Return(value) if value == Atom::Var(call.result));
        if call.is_tail && is_last && !self.needs_frame_for_errors(function) {
            let op = self.call_op(callee, args, true);
            self.emit_checked(Reg(0), op, Fault::Callee);
            return false;
        }
        let result = self.result(call.result, rest);
        let op = self.call_op(callee, args, false);
        self.emit_checked(result, op, Fault::Callee);
        if let Some(Some(site)) = self.compiler.machine.code.sites.last_mut() {
            site.is_tail_call = call.is_tail;
        }
        true
    }

    /// Whether this frame may be all that can lead from an error in the callee back to the user's own line.
    fn needs_frame_for_errors(&self, callee: Option<KnownFunction>) -> bool {
        let enters_prelude = callee.is_some_and(|KnownFunction { block, .. }| {
            block.0 != self.compiler.current.0
                && self
                    .compiler
                    .machine
                    .code
                    .blocks
                    .get(block.0 as usize)
                    .is_some_and(|block| block.expr.span.in_prelude())
        });
        self.role == Role::Definition
            || (enters_prelude && self.place.spans().skip(1).any(|span| !span.in_prelude()))
    }

    /// A call whose result takes more arguments.
    fn call_for_callee(&mut self, callee: Callee, args: &[Reg]) -> Reg {
        let result = self.fresh();
        let op = self.call_op(callee, args, false);
        self.emit_checked(result, op, Fault::Callee);
        result
    }

    fn call_op(&mut self, callee: Callee, args: &[Reg], is_tail: bool) -> Op {
        let padded = |index: usize| *args.get(index).unwrap_or(&args[0]);
        let two = std::array::from_fn(padded);
        let four = std::array::from_fn(padded);
        let count = args.len() as u8;
        match (callee, args.len(), is_tail) {
            (Callee::Direct(BlockId(entry)), ..=2, false) => Op::CallKnown2 { entry, args: two },
            (Callee::Direct(BlockId(entry)), ..=2, true) => Op::TailKnown2 { entry, args: two },
            (Callee::Direct(BlockId(entry)), ..=4, false) => Op::CallKnown4 { entry, args: four },
            (Callee::Direct(BlockId(entry)), ..=4, true) => Op::TailKnown4 { entry, args: four },
            (Callee::Direct(BlockId(entry)), _, false) => Op::CallKnownMany { entry, args: self.list(args) },
            (Callee::Direct(BlockId(entry)), _, true) => Op::TailKnownMany { entry, args: self.list(args) },
            (Callee::Closure(callee), 1, false) => Op::CallOne { callee, arg: args[0] },
            (Callee::Closure(callee), 1, true) => Op::TailCallOne { callee, arg: args[0] },
            (Callee::Closure(callee), ..=4, false) => Op::Call { count, callee, args: four },
            (Callee::Closure(callee), ..=4, true) => Op::TailCall { count, callee, args: four },
            (Callee::Closure(callee), _, false) => Op::CallMany { callee, args: self.list(args) },
            (Callee::Closure(callee), _, true) => Op::TailCallMany { callee, args: self.list(args) },
        }
    }
}
