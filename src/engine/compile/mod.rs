//! Compiles the core tree to bytecode.
//!
//! Each function, thunk and `try` body is a block with a frame of its own. Blocks wait in a queue and
//! are compiled one after another, together with the definitions they use that have no code yet.
//! Then `link` tells instructions and constants where the blocks ended up.

mod analysis;
mod builder;
mod call;
mod condition;
mod delay;
mod expr;
mod instrument;
mod matching;

use super::Machine;
use super::bigint;
use super::bytecode::{Block, BlockId, Global, Operand, Static};
use super::environment::CaptureSlot;
use super::word::{Header, ObjectKind, Word};
use crate::base::{Strategy, Sugar};
use crate::core::{Expr, Function, GlobalId, Kind, Level, Program, Spine};
use crate::runtime::{Abort, Context, EvalConfig, PEEKED_VARIABLES, Provenance};
use analysis::FreeVariables;
use builder::{Builder, Location, Variable};
use dashu_int::IBig;
use std::collections::VecDeque;
use std::rc::Rc;

/// What a block is the code of.
enum Body {
    /// With the constant that holds it, if it captures nothing.
    Function(Option<Static>),
    Thunk,
    Try,
    /// Keeps its frame during calls, so that an error can show the user's own line.
    Definition,
}

struct Job {
    body: Body,
    /// The variables from outside. Those in registers are numbered from 0, in the order captured.
    outside: Vec<(Level, Variable)>,
}

struct Compiler<'a> {
    machine: &'a mut Machine,
    program: &'a Program,
    queue: VecDeque<Job>,
    /// The block being compiled.
    current: BlockId,
    /// The constant closures and thunks, which are made once their code has an address.
    unlinked: Vec<(Static, ObjectKind, BlockId)>,
    free: FreeVariables,
    out_of_memory: bool,
}

/// Sets up a definition and all that it uses.
pub fn global(machine: &mut Machine, context: Context, id: GlobalId) -> Result<Static, Abort> {
    let first = machine.code.instructions.len();
    let ((queue, unlinked), free) = (Default::default(), FreeVariables::new(machine.budget() / 2));
    let mut compiler = Compiler {
        machine,
        program: context.program,
        queue,
        current: BlockId(0),
        unlinked,
        free,
        out_of_memory: false,
    };
    let mut block = compiler.machine.code.blocks.len();
    let (slot, _) = compiler.global(id);
    while let Some(job) = compiler.queue.pop_front() {
        let code = &mut compiler.machine.code;
        code.blocks[block].entry = code.instructions.len() as u32;
        let expr = code.blocks[block].expr.clone();
        compiler.current = BlockId(block as u32);
        Builder::compile(&mut compiler, BlockId(block as u32), job, &expr);
        block += 1;
        if block.is_multiple_of(256) {
            context.cancellation.poll()?;
        }
        // Jumps are 32-bit distances in bytes.
        if compiler.out_of_memory
            || compiler.free.is_exhausted()
            || !compiler.fits(16 * compiler.unlinked.len())
            || compiler.machine.code.bytes() > 1 << 31
        {
            return Err(Abort::OutOfMemory);
        }
    }
    if compiler.out_of_memory {
        return Err(Abort::OutOfMemory);
    }
    compiler.link(first);
    Ok(slot)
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

    fn enqueue(&mut self, body: Body, expr: &Expr, outside: Vec<(Level, Variable)>) -> BlockId {
        let mut captured = Vec::new();
        let mut fields = 0;
        for (level, variable) in outside.iter().take(PEEKED_VARIABLES) {
            let slot = match variable.location {
                Location::Static(constant) => CaptureSlot::Constant(constant),
                Location::Reg(_) => {
                    fields += 1;
                    CaptureSlot::Field(fields - 1)
                }
            };
            captured.push((*level, slot));
        }
        self.queue.push_back(Job { body, outside });
        let blocks = &mut self.machine.code.blocks;
        blocks.push(Block {
            expr: expr.clone(),
            captured: captured.into(),
            outer: self.current,
            entry: u32::MAX,
        });
        BlockId(blocks.len() as u32 - 1)
    }

    /// The block that the next `enqueue` makes, after `skipped` others.
    fn upcoming_block(&self, skipped: usize) -> BlockId {
        BlockId((self.machine.code.blocks.len() + skipped) as u32)
    }

    fn function_of(&self, block: BlockId) -> Rc<Function> {
        self.machine.code.blocks[block.0 as usize].function().clone()
    }

    fn add_static(&mut self, word: Word) -> Static {
        self.machine.statics.push(word);
        Static(self.machine.statics.len() as u32 - 1)
    }

    fn static_object(&mut self, kind: ObjectKind, block: BlockId) -> Static {
        let slot = self.add_static(Word::EMPTY);
        self.unlinked.push((slot, kind, block));
        slot
    }

    /// Where a definition's value is, and its code if it is a function.
    fn global(&mut self, id: GlobalId) -> (Static, Option<BlockId>) {
        if let Some(global) = self.machine.code.globals.get(&id) {
            return (global.slot, global.block);
        }
        let (expr, block) = (&self.program.definition(id).expr, self.upcoming_block(0));
        let (slot, body, known) = match &expr.kind {
            Kind::Int(value) => {
                let value = self.integer(value);
                let slot = self.add_static(value);
                self.machine.code.globals.insert(id, Global { slot, block: None });
                return (slot, None);
            }
            Kind::Function(_) => {
                let slot = self.static_object(ObjectKind::Closure, block);
                (slot, Body::Function(Some(slot)), Some(block))
            }
            _ => (self.static_object(self.thunk_kind(), block), Body::Definition, None),
        };
        self.enqueue(body, expr, Vec::new());
        self.machine.code.globals.insert(id, Global { slot, block: known });
        (slot, known)
    }

    /// Whether a constant of `bytes` fits the memory limit. If not, the failure is recorded.
    fn check_constant_fits(&mut self, bytes: usize) -> bool {
        self.out_of_memory |= !self.fits(bytes);
        !self.out_of_memory
    }

    fn integer(&mut self, value: &IBig) -> Word {
        let (sign, digits) = bigint::to_digits(value);
        match bigint::as_small(sign, &digits) {
            Some(small) => small,
            None if !self.check_constant_fits(size_of_val(&*digits)) => Word::ZERO,
            None => self.machine.heap.constant_big(bigint::header(sign, digits.len()), &digits),
        }
    }

    /// The word for a character of a string, if it is not just that of its code.
    fn character(config: EvalConfig, character: char) -> Option<Word> {
        let is_marked =
            config.sugar == Sugar::On && Provenance::in_string(character) == Provenance::Character;
        is_marked.then(|| Word::character(character))
    }

    fn string(&mut self, text: &str, spine: &Spine) -> Word {
        if !self.check_constant_fits(24 * text.len()) {
            return Word::EMPTY;
        }
        let Machine { heap, config, .. } = &mut *self.machine;
        let codes = text
            .chars()
            .rev()
            .map(|c| Self::character(*config, c).unwrap_or(Word::from_doubled(2 * i64::from(u32::from(c)))));
        match spine {
            Spine::Records => codes.fold(Word::EMPTY, |rest, code| heap.constant_pair(code, rest)),
            Spine::Data { cons, nil } => codes.fold(Word::nullary(nil.id), |rest, code| {
                heap.constant(Header::new(ObjectKind::Data, 2, cons.id), [code, rest].into_iter())
            }),
        }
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
