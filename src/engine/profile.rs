//! Profiling: finds the peak of live memory, and reads the counters that `compile::instrument` emitted.

use super::Machine;
use super::bytecode::{Block, Op};
use super::memory::BASE_BYTES;
use super::word::ObjectKind;
use crate::base::{Name, Strategy};
use crate::core::{GlobalId, Kind, Naming, Node, Program};
use crate::runtime::{Abort, Census, Context, EvalConfig};
use crate::view::profile::{Cost, CostRow, Owner, Profile};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// The most words between two samples of the cells.
const LONGEST_SAMPLE_INTERVAL: usize = 512;

fn live_bytes(census: &Census) -> usize {
    census.heap_bytes + census.stack_bytes
}

impl Machine {
    /// A machine that makes exactly the thunks and calls of the language's rules, and counts them.
    pub fn profiling(config: EvalConfig) -> Result<Machine, Abort> {
        // It runs beside the usual evaluator, whose limit already allows for the process itself.
        let config = EvalConfig { memory: config.memory + BASE_BYTES, ..config };
        let mut machine = Machine { peak: Some(Census::default()), ..Machine::new(config)? };
        machine.pace_measurements();
        machine.heap.empty_nursery(0);
        Ok(machine)
    }

    /// Collections and samples start at every allocation and grow rarer, so that a short run is
    /// measured finely and a long one quickly.
    pub(super) fn pace_measurements(&mut self) {
        if let Some(peak) = &self.peak {
            let allocated_words = self.heap.statistics().allocated_bytes / 8;
            let nursery_words = (live_bytes(peak) / 8 / 16).max(allocated_words / 256);
            self.heap.set_pace(nursery_words, (allocated_words / 4_096).min(LONGEST_SAMPLE_INTERVAL));
        }
    }

    /// Whether the memory in use is so far above the peak that a full collection should see how much is alive.
    pub(super) fn may_be_at_new_peak(&self, stack_bytes: usize) -> bool {
        self.peak.as_ref().is_some_and(|peak| self.heap.old_bytes() + stack_bytes > live_bytes(peak) / 4 * 5)
    }

    /// To be called after each full collection.
    pub(super) fn measure_peak(&mut self, context: Context, stack_bytes: usize) -> Result<(), Abort> {
        let live = self.heap.old_bytes() + stack_bytes;
        if self.peak.as_ref().is_some_and(|peak| live > live_bytes(peak) + live_bytes(peak) / 64) {
            self.peak = Some(self.census(context, stack_bytes)?);
        }
        Ok(())
    }

    /// What has been counted so far. It does not read the heap, so it can follow an abort.
    pub fn profile(&self, program: &Program, subject: GlobalId) -> Profile {
        let definitions: FxHashMap<*const Node, GlobalId> =
            self.code.globals.keys().map(|id| (Rc::as_ptr(&program.definition(*id).expr), *id)).collect();
        let mut rows: Vec<CostRow> = Vec::new();
        // The row of each block. A block comes after the one that it is written in.
        let mut row_of: Vec<usize> = Vec::new();
        for (index, block) in self.code.blocks.iter().enumerate() {
            let outer = row_of.get(block.outer.0 as usize).copied();
            let owner = match definitions.get(&Rc::as_ptr(&block.expr)) {
                Some(id) if *id == subject => Some(Owner::Subject),
                Some(id) => Some(Owner::Named(program.definition(*id).name.clone())),
                None => self.function_owner(block, outer.and_then(|outer| rows[outer].owner.name())),
            };
            let row = match (owner, outer) {
                (None, Some(outer)) => outer,
                (owner, _) => {
                    let owner = owner.expect("only a definition is written in no other block");
                    rows.push(CostRow { owner, source: block.expr.span.clone(), cost: Cost::default() });
                    rows.len() - 1
                }
            };
            row_of.push(row);
            let end = self
                .code
                .blocks
                .get(index + 1)
                .map_or(self.code.instructions.len(), |next| next.entry as usize);
            for counter in block.entry as usize..end {
                rows[row].cost += self.counted(block, counter);
            }
        }
        Profile::new(rows, self.peak.as_ref().expect("the machine is profiling"), program)
    }

    /// `None` for a thunk, a `try` or a constructor, whose work is that of the function around it.
    fn function_owner(&self, block: &Block, within: Option<&Name>) -> Option<Owner> {
        let Op::Enter { .. } = self.code.instructions[block.entry as usize].op else { return None };
        let function = block.function();
        match &function.naming {
            Naming::Named(name) => Some(Owner::Named(name.clone())),
            Naming::Anonymous => {
                Some(Owner::Anonymous { parameters: function.label(0), within: within.cloned() })
            }
            Naming::Constructor(_) => None,
        }
    }

    /// What the instruction at `index` of `block` has counted.
    fn counted(&self, block: &Block, index: usize) -> Cost {
        let mut cost = Cost::default();
        match &self.code.instructions[index].op {
            Op::CountDigits(_, words) => cost.bytes = 8 * words.get(),
            Op::CountFirstUse(count) if self.is_delayed_by_the_rules(block) => cost.used_thunks = count.get(),
            Op::Count(count) => {
                let counted = &self.code.instructions[index - 1].op;
                match counted.allocated_words() {
                    Some(words) => cost.bytes = 8 * words * count.get(),
                    None if matches!(block.function().naming, Naming::Constructor(_)) => {}
                    None => cost.calls = count.get(),
                }
                if let Some(header) = counted.made_header()
                    && (header.is(ObjectKind::Thunk) || header.is(ObjectKind::ByName))
                    && self.is_delayed_by_the_rules(self.code.block_at(header.info()))
                {
                    cost.thunks = count.get();
                }
            }
            _ => {}
        }
        cost
    }

    /// `letrec` also uses a thunk for a number, and for every binding by value, where the rules have none.
    fn is_delayed_by_the_rules(&self, thunk: &Block) -> bool {
        self.config.strategy != Strategy::Value && !matches!(thunk.expr.kind, Kind::Int(_))
    }
}
