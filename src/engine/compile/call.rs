//! Calls: straight to the code of a known function, or through a closure.

use super::super::bytecode::{BlockId, Op, Reg};
use super::super::word::ObjectKind;
use super::analysis::forced_first;
use super::builder::{Builder, Destination, Location};
use super::delay::DelaySite;
use crate::base::Strategy;
use crate::core::{Expr, Function, Kind, Naming};
use crate::runtime::Fault;

/// The most arguments that fit in a call instruction.
const INLINE_ARGUMENTS: usize = 4;
const BATCH: usize = 256;

#[derive(Clone, Copy)]
enum Target {
    /// A function that captures nothing, and takes just the arguments given.
    Direct(BlockId),
    Closure(Reg),
}

impl Builder<'_, '_> {
    pub fn call(&mut self, callee: &Expr, args: &[Expr], destination: Destination) {
        let variable = match callee.kind {
            Kind::Function(_) => Some(self.closure(callee)),
            _ => self.lookup(callee),
        };
        let Some((variable, block)) = variable.and_then(|variable| Some((variable, variable.function?)))
        else {
            // By the rules the function comes first, so if it throws, no argument was delayed.
            let closure = if self.compiler.strategy() == Strategy::Value || self.compiler.is_profiling() {
                self.evaluated(callee)
            } else {
                self.operand(callee)
            };
            let args: Vec<Reg> = args.iter().map(|arg| self.pass(arg, DelaySite::Argument)).collect();
            return self.emit_call(Target::Closure(closure), &args, destination);
        };
        let function = self.compiler.function_of(block);
        let (arity, args) = (function.params.len(), self.arguments(&function, args));
        if args.len() < arity {
            let parts = [&[self.load(variable)], &args[..]].concat();
            return self
                .finish_in(destination, |this, result| this.make(result, ObjectKind::Partial, 0, &parts));
        }
        let target = match variable.location {
            Location::Static(_) if arity <= BATCH => Target::Direct(block),
            _ => Target::Closure(self.load(variable)),
        };
        if args.len() == arity {
            return self.emit_call(target, &args, destination);
        }
        let result = self.fresh();
        self.emit_call(target, &args[..arity], Destination::Reg(result));
        self.emit_call(Target::Closure(result), &args[arity..], destination);
    }

    /// By need, an argument that the function would force at once gets no thunk.
    fn arguments(&mut self, function: &Function, args: &[Expr]) -> Vec<Reg> {
        let is_entered = self.compiler.omits_thunks() && args.len() >= function.params.len();
        let mut early = if is_entered { forced_first(function) } else { Vec::new() };
        // The function can force plain names itself.
        while early.pop_if(|index| matches!(args[*index].kind, Kind::Local(_) | Kind::Global(_))).is_some() {}
        let mut regs = vec![None; args.len()];
        early.into_iter().for_each(|index| regs[index] = Some(self.evaluated(&args[index])));
        let position = if matches!(function.naming, Naming::Constructor(_)) {
            DelaySite::Field
        } else {
            DelaySite::Argument
        };
        regs.into_iter().zip(args).map(|(reg, arg)| reg.unwrap_or_else(|| self.pass(arg, position))).collect()
    }

    fn emit_call(&mut self, target: Target, args: &[Reg], destination: Destination) {
        // Surplus arguments are copied at each call they wait for, so a great many go in batches.
        let (mut target, mut args) = (target, args);
        while args.len() > BATCH {
            let (result, (batch, rest)) = (self.fresh(), args.split_at(BATCH));
            self.emit_call(target, batch, Destination::Reg(result));
            (target, args) = (Target::Closure(result), rest);
        }
        let padded = |index: usize| *args.get(index).unwrap_or(&args[0]);
        let (two, four, count) = (std::array::from_fn(padded), std::array::from_fn(padded), args.len() as u8);
        let op = match (target, args.len(), destination) {
            (Target::Direct(BlockId(entry)), 1..=2, Destination::Reg(_)) => {
                Op::CallKnown2 { entry, args: two }
            }
            (Target::Direct(BlockId(entry)), 1..=2, Destination::Return) => {
                Op::TailKnown2 { entry, args: two }
            }
            (Target::Direct(BlockId(entry)), 5.., Destination::Reg(_)) => {
                Op::CallKnownMany { entry, args: self.list(args) }
            }
            (Target::Direct(BlockId(entry)), 5.., Destination::Return) => {
                Op::TailKnownMany { entry, args: self.list(args) }
            }
            (Target::Direct(BlockId(entry)), _, Destination::Reg(_)) => Op::CallKnown4 { entry, args: four },
            (Target::Direct(BlockId(entry)), _, Destination::Return) => Op::TailKnown4 { entry, args: four },
            (Target::Closure(callee), 1, Destination::Reg(_)) => Op::CallOne { callee, arg: args[0] },
            (Target::Closure(callee), 1, Destination::Return) => Op::TailCallOne { callee, arg: args[0] },
            (Target::Closure(callee), ..=INLINE_ARGUMENTS, Destination::Reg(_)) => {
                Op::Call { count, callee, args: four }
            }
            (Target::Closure(callee), ..=INLINE_ARGUMENTS, Destination::Return) => {
                Op::TailCall { count, callee, args: four }
            }
            (Target::Closure(callee), _, Destination::Reg(_)) => {
                Op::CallMany { callee, args: self.list(args) }
            }
            (Target::Closure(callee), _, Destination::Return) => {
                Op::TailCallMany { callee, args: self.list(args) }
            }
        };
        let result = if let Destination::Reg(result) = destination { result } else { Reg(0) };
        self.emit_checked(result, op, Fault::Callee);
    }
}
