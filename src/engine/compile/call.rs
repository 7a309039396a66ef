//! Calls: straight to the code of a known function, or through a closure.

use super::super::code::{Op, Reg};
use super::analysis::forced_first;
use super::builder::{Builder, Goal, Place};
use super::delay::Position;
use crate::base::Strategy;
use crate::core::{Expr, Kind, Naming};
use crate::runtime::Fault;

impl Builder<'_, '_> {
    pub fn call(&mut self, callee: &Expr, args: &[Expr], goal: Goal) {
        let variable = match callee.kind {
            Kind::Function(_) => Some(self.closure(callee)),
            _ => self.lookup(callee),
        };
        let block = variable.and_then(|variable| variable.function);
        let function = block.map(|block| self.compiler.function_of(block));
        let builds_data =
            function.as_ref().is_some_and(|function| matches!(function.naming, Naming::Constructor(_)));
        let exact = function.filter(|function| function.params.len() == args.len());
        let captures_nothing = variable.is_some_and(|variable| matches!(variable.place, Place::Static(_)));
        let direct = block.filter(|_| exact.is_some() && captures_nothing && args.len() <= 4);

        let closure = match variable {
            _ if direct.is_some() => Reg(0),
            Some(variable) if block.is_some() => self.load(variable),
            _ if self.compiler.strategy() == Strategy::Value => self.evaluated(callee),
            _ => self.operand(callee),
        };
        let mut early = match &exact {
            Some(function) if self.compiler.strategy() == Strategy::Need => forced_first(function),
            _ => Vec::new(),
        };
        // The callee can force plain names itself.
        while early.pop_if(|index| matches!(args[*index].kind, Kind::Local(_) | Kind::Global(_))).is_some() {}
        let mut regs = vec![None; args.len()];
        early.into_iter().for_each(|index| regs[index] = Some(self.evaluated(&args[index])));
        let position = if builds_data { Position::Field } else { Position::Argument };
        let regs: Vec<Reg> = regs
            .into_iter()
            .zip(args)
            .map(|(reg, arg)| reg.unwrap_or_else(|| self.pass(arg, position)))
            .collect();

        let padded = |index: usize| *regs.get(index).unwrap_or(&regs[0]);
        let (two, four) = (std::array::from_fn(padded), std::array::from_fn(padded));
        let (count, callee) = (regs.len().min(255) as u8, closure);
        let op = match (direct.map(|block| block.0), count, goal) {
            (Some(entry), 1..=2, Goal::Reg(_)) => Op::CallKnown2 { entry, args: two },
            (Some(entry), 1..=2, Goal::Return) => Op::TailKnown2 { entry, args: two },
            (Some(entry), _, Goal::Reg(_)) => Op::CallKnown4 { entry, args: four },
            (Some(entry), _, Goal::Return) => Op::TailKnown4 { entry, args: four },
            (None, 1..=4, Goal::Reg(_)) => Op::Call { count, callee, args: four },
            (None, 1..=4, Goal::Return) => Op::TailCall { count, callee, args: four },
            (None, _, Goal::Reg(_)) => Op::CallMany { callee, args: self.list(&regs) },
            (None, _, Goal::Return) => Op::TailCallMany { callee, args: self.list(&regs) },
        };
        let result = if let Goal::Reg(result) = goal { result } else { Reg(0) };
        self.emit_checked(result, op, Fault::Callee);
    }
}
