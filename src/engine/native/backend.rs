//! Drives Cranelift, and keeps the table of fragments and the ways in and out of them.

use super::super::bytecode::{Bytecode, Instruction};
use super::super::heap::{Address, Heap};
use super::super::slow_path::{Entrance, Transfer};
use super::super::word::Word;
use super::builder::{Addresses, Builder};
use super::executable::Executable;
use super::{Arguments, Exit, Shared, x86};
use cranelift_codegen::Context;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AbiParam, Function, Signature, Value};
use cranelift_codegen::isa::{self, CallConv, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use std::cell::Cell;
use std::rc::Rc;

const MOST_CODE_BYTES: usize = 16 << 20;

/// The code for each entrance of an instruction. A row is as large as an instruction, so a link leads
/// to its row by one addition.
type Row = [Cell<usize>; 4];
const _: () = assert!(size_of::<Row>() == size_of::<Instruction>());

pub struct Backend {
    isa: OwnedTargetIsa,
    context: Context,
    memory: Executable,
    /// These two are not boxes, since the code holds their addresses too.
    pub shared: Rc<Shared>,
    table: Rc<[Row]>,
    addresses: Addresses,
}

/// It takes [`Arguments`], and gives the number of an [`Exit`].
pub fn fragment_signature() -> Signature {
    Signature {
        params: vec![AbiParam::new(I64); 4],
        returns: vec![AbiParam::new(I64)],
        call_conv: CallConv::Tail,
    }
}

/// Gives a cursor in the function's first block, and its parameters.
pub fn start_function(function: &mut Function, signature: Signature) -> (FuncCursor<'_>, Vec<Value>) {
    let block = function.dfg.make_block();
    let parameters = signature.params.iter().map(|_| function.dfg.append_block_param(block, I64)).collect();
    function.signature = signature;
    function.layout.append_block(block);
    (FuncCursor::new(function).at_bottom(block), parameters)
}

impl Backend {
    /// `None` if native code cannot run here. The code may take `room` bytes.
    pub fn new(code: &Bytecode, heap: &Heap, room: usize) -> Option<Backend> {
        let mut flags = settings::builder();
        // Tail calls need frame pointers.
        flags.enable("preserve_frame_pointers").ok()?;
        flags.enable("enable_pinned_reg").ok()?;
        flags.set("enable_verifier", if cfg!(test) { "true" } else { "false" }).ok()?;
        flags.set("unwind_info", "false").ok()?;
        let isa = isa::lookup_by_name("x86_64").ok()?.finish(settings::Flags::new(flags)).ok()?;
        let shared = Rc::new(Shared {
            statics: Cell::new(std::ptr::null()),
            remembered_count: Cell::new(0),
            remembered: std::array::from_fn(|_| Cell::new(heap.next())),
        });
        let table: Rc<[Row]> = (0..code.instructions.capacity()).map(|_| Row::default()).collect();
        let addresses = Addresses {
            instructions: code.instructions.as_ptr().expose_provenance(),
            table: table.as_ptr().expose_provenance(),
            shared: Rc::as_ptr(&shared).expose_provenance(),
            young: heap.young_addresses(),
            exits: [0; _],
        };
        let memory = Executable::new(room.min(MOST_CODE_BYTES))?;
        let mut backend = Backend { isa, context: Context::new(), memory, shared, table, addresses };
        for exit in Exit::ALL {
            backend.addresses.exits[exit.number()] =
                backend.memory.add(&x86::exit_stub(exit.number() as u8))?;
        }
        for row in backend.table.iter() {
            for (entry, exit) in row.iter().zip(backend.addresses.exits) {
                entry.set(exit);
            }
        }
        Some(backend)
    }

    /// Whether the instructions are still where they were, with a row for each.
    pub fn is_for(&self, code: &Bytecode) -> bool {
        code.instructions.as_ptr().addr() == self.addresses.instructions
            && code.instructions.len() <= self.table.len()
    }

    pub fn is_executable(&self) -> bool {
        self.memory.is_intact()
    }

    #[inline]
    pub fn has_fragment(&self, entrance: Entrance, index: usize) -> bool {
        self.table[index][entrance as usize].get() != self.addresses.exits[entrance as usize]
    }

    /// Makes the fragment for a transfer to the instruction at `index`. `None` if there is no room for it.
    #[cold]
    pub fn compile(
        &mut self,
        code: &Bytecode,
        statics: &[Word],
        index: usize,
        transfer: Transfer,
    ) -> Option<()> {
        Builder::build(&mut self.context.func, &self.addresses, code, statics, index, transfer);
        let fragment = self.finish_function()?;
        #[cfg(test)]
        super::COMPILED_FRAGMENTS.with(|count| count.set(count.get() + 1));
        self.table[index][transfer.entrance as usize].set(fragment);
        Some(())
    }

    /// # Safety
    ///
    /// The arguments and `shared` must describe the machine at this entrance, and the code must be executable.
    #[inline]
    pub unsafe fn run(
        &self,
        entrance: Entrance,
        index: usize,
        arguments: &mut Arguments,
        limit: Address,
    ) -> Exit {
        Exit::ALL[unsafe { x86::call(self.table[index][entrance as usize].get(), arguments, limit) }]
    }

    /// Compiles the function that was just built, and gives its address. It names no symbol, so it needs no linking.
    fn finish_function(&mut self) -> Option<usize> {
        let compiled = self.context.compile(&*self.isa, &mut ControlPlane::default());
        debug_assert!(compiled.is_ok(), "{:?}", compiled.err());
        let linked = compiled.ok().filter(|compiled| compiled.buffer.relocs().is_empty());
        let address = linked.and_then(|compiled| {
            let mut code = compiled.code_buffer().to_vec();
            let tail_calls = compiled.buffer.call_sites().iter().map(|site| site.ret_addr as usize);
            let start = x86::remove_frame(&mut code, compiled.frame_size, tail_calls).unwrap_or(0);
            #[cfg(test)]
            super::FRAMELESS_FRAGMENTS.with(|count| count.set(count.get() + usize::from(start > 0)));
            Some(self.memory.add(&code)? + start)
        });
        self.context.clear();
        address
    }
}
