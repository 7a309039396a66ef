//! Compiles a definition, and those that it uses and that have no code yet.
//!
//! `translate` turns a definition into the intermediate form, `optimise` improves that, and `lower`
//! makes a block of bytecode for each function, thunk and `try` body. Blocks wait in a queue and are
//! lowered one after another. Then `link` tells instructions and constants where the blocks ended up.

mod constants;
mod instrument;
#[cfg(test)]
pub mod log;
mod lower;
mod translate;

use super::Machine;
use super::bytecode::{Block, BlockId, Global, Operand, Static};
use super::ir::{Code, Names, Var, Visibility};
use super::optimise::{self, Allowance, Library};
use super::word::{Header, ObjectKind, Word};
use crate::base::Strategy;
use crate::core::{Expr, GlobalId, Kind, Program};
use crate::runtime::{Abort, Cancellation, Context};
use lower::Variable;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;
use std::rc::Rc;
use translate::FreeVariables;

/// How many small pieces of work go between two polls of the cancellation.
const POLL_INTERVAL: usize = 1_024;

/// A block that waits to be lowered.
enum Job {
    /// It has not been translated yet.
    Definition(GlobalId, Visibility),
    Nested(Nested),
}

struct Nested {
    code: Rc<Code>,
    visibility: Visibility,
    /// The constant that holds it, if it is a function that captures nothing.
    constant: Option<Static>,
    /// Where the enclosing block has each of `code.free`.
    outside: Vec<(Var, Variable)>,
}

struct Compiler<'a> {
    machine: &'a mut Machine,
    program: &'a Program,
    cancellation: &'a Cancellation,
    queue: VecDeque<Job>,
    /// The block being lowered.
    current: BlockId,
    /// The constant closures and thunks, which are made once their code has an address.
    unlinked: Vec<(Static, ObjectKind, BlockId)>,
    free: FreeVariables,
    names: Names,
    /// The functions that the optimiser has asked for, as translated.
    translated: FxHashMap<(GlobalId, Visibility), Rc<Code>>,
    /// For `:profile`, the length of each string that no instruction has loaded yet.
    unsampled_strings: FxHashMap<Static, usize>,
    work: usize,
    /// Once this is set, all work is cut short and its results are not used.
    failure: Option<Abort>,
}

/// Sets up a definition and all that it uses.
pub fn global(machine: &mut Machine, context: Context, id: GlobalId) -> Result<Static, Abort> {
    let first_instruction = machine.code.instructions.len();
    let first_block = machine.code.blocks.len();
    let mut allowance = Allowance::new(machine.config.effort);
    let mut compiler = Compiler {
        free: FreeVariables::new(machine.budget() / 2),
        machine,
        program: context.program,
        cancellation: context.cancellation,
        queue: VecDeque::new(),
        current: BlockId(first_block as u32),
        unlinked: Vec::new(),
        names: Names::default(),
        translated: FxHashMap::default(),
        unsampled_strings: FxHashMap::default(),
        work: 0,
        failure: None,
    };
    let slot = compiler.global(id, Visibility::Inspectable).slot;
    while let Some(job) = compiler.queue.pop_front() {
        let nested = match job {
            Job::Definition(id, visibility) => compiler.prepare(id, visibility, &mut allowance),
            Job::Nested(nested) => nested,
        };
        if compiler.may_go_on() {
            lower::block(&mut compiler, nested);
        }
        compiler.current.0 += 1;
        // Jumps are 32-bit distances in bytes.
        if !compiler.fits(16 * compiler.unlinked.len()) || compiler.machine.code.bytes() > 1 << 31 {
            return Err(Abort::OutOfMemory);
        }
        if let Some(abort) = compiler.failure {
            return Err(abort);
        }
    }
    compiler.link(first_instruction);
    #[cfg(test)]
    {
        machine.code.assert_valid(first_block);
        let blocks = first_block..machine.code.blocks.len();
        log::Log::write(|log| log.bytecode.extend(blocks.map(|block| machine.code.listing(block))));
    }
    Ok(slot)
}

impl Library for Compiler<'_> {
    fn function(&mut self, id: GlobalId, visibility: Visibility) -> Rc<Code> {
        if let Some(code) = self.translated.get(&(id, visibility)) {
            return code.clone();
        }
        let code = translate::definition(self, id, visibility);
        self.translated.insert((id, visibility), code.clone());
        code
    }

    fn names(&mut self) -> &mut Names {
        &mut self.names
    }
}

impl Compiler<'_> {
    fn strategy(&self) -> Strategy {
        self.machine.config.strategy
    }

    fn thunk_kind(&self) -> ObjectKind {
        if self.strategy() == Strategy::Name { ObjectKind::ByName } else { ObjectKind::Thunk }
    }

    fn fits(&self, bytes: usize) -> bool {
        2 * (self.machine.heap.old_bytes() + bytes) < self.machine.budget() + self.machine.budget() / 8
    }

    /// Counts a small piece of work, and says whether no limit or interrupt has ended the compilation.
    fn may_go_on(&mut self) -> bool {
        self.work += 1;
        if self.free.is_exhausted() {
            self.failure = Some(Abort::OutOfMemory);
        }
        if self.failure.is_none() && self.work.is_multiple_of(POLL_INTERVAL) {
            self.failure = self.cancellation.poll().err();
        }
        self.failure.is_none()
    }

    /// Translates and optimises a definition.
    fn prepare(&mut self, id: GlobalId, visibility: Visibility, allowance: &mut Allowance) -> Nested {
        let mut code = match self.translated.get(&(id, visibility)) {
            Some(code) => code.clone(),
            None => translate::definition(self, id, visibility),
        };
        if self.optimises() && self.may_go_on() {
            code = optimise::definition(code, visibility, self, allowance);
        }
        #[cfg(test)]
        log::Log::write(|log| {
            log.intermediate +=
                &format!("{} = {}", self.program.definition(id).name, code.print(self.program));
        });
        Nested { code, visibility, constant: None, outside: Vec::new() }
    }

    fn enqueue(&mut self, job: Job, block: Block) -> BlockId {
        self.queue.push_back(job);
        self.machine.code.blocks.push(block);
        BlockId(self.machine.code.blocks.len() as u32 - 1)
    }

    /// The block that the next `enqueue` makes, after `skipped` others.
    fn upcoming_block(&self, skipped: usize) -> BlockId {
        BlockId((self.machine.code.blocks.len() + skipped) as u32)
    }

    fn static_object(&mut self, kind: ObjectKind, block: BlockId) -> Static {
        let slot = self.add_static(Word::EMPTY);
        self.unlinked.push((slot, kind, block));
        slot
    }

    /// Where a definition's value is, and its code if it is a function, for code of some visibility.
    fn global(&mut self, id: GlobalId, user: Visibility) -> Global {
        let definition = self.program.definition(id);
        let expr: &Expr = &definition.expr;
        let is_function = matches!(expr.kind, Kind::Function(_));
        let is_copy = is_function && user == Visibility::Private;
        let code = &self.machine.code;
        if let Some(global) = if is_copy { &code.private_functions } else { &code.globals }.get(&id) {
            return *global;
        }
        let global = if let Kind::Int(value) = &expr.kind {
            let value = self.integer(value);
            Global { slot: self.add_static(value), block: None }
        } else {
            let is_private = is_copy || (definition.is_expression() && self.omits_thunks());
            let visibility = if is_private { Visibility::Private } else { Visibility::Inspectable };
            let block = self.enqueue(Job::Definition(id, visibility), Block::new(expr, self.current));
            let kind = if is_function { ObjectKind::Closure } else { self.thunk_kind() };
            Global { slot: self.static_object(kind, block), block: is_function.then_some(block) }
        };
        let code = &mut self.machine.code;
        if is_copy { &mut code.private_functions } else { &mut code.globals }.insert(id, global);
        global
    }

    /// Replaces block numbers by entries, in the instructions from `first` on.
    fn link(self, first: usize) {
        let Machine { code, heap, statics, .. } = self.machine;
        let entry_of = |block: u32| code.blocks[block as usize].entry;
        for instruction in &mut code.instructions[first..] {
            instruction.op.describe(|operand| match operand {
                Operand::Callee(entry) => *entry = entry_of(*entry) + 1,
                Operand::Body(entry) => *entry = entry_of(*entry),
                Operand::Made(header)
                    if [ObjectKind::Thunk, ObjectKind::ByName, ObjectKind::Closure]
                        .iter()
                        .any(|kind| header.is(*kind)) =>
                {
                    *header = header.with_info(entry_of(header.info()));
                }
                _ => {}
            });
        }
        for (slot, kind, block) in self.unlinked {
            let object = heap.constant(Header::new(kind, 0, entry_of(block.0)), std::iter::empty());
            statics[slot.index()] = object;
        }
    }
}
