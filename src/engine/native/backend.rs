//! Keeps the table of fragments, and has each made when its turn comes.

use super::super::bytecode::{Bytecode, Instruction};
use super::super::heap::{Address, Heap};
use super::super::slow_path::{Entrance, Transfer};
use super::builder::{Addresses, Builder, Source, Tier};
use super::codegen::{Generator, MachineCode, Worker};
use super::executable::Executable;
use super::lower::WIDEST;
use super::{Arguments, Exit, Shared, x86};
use std::cell::{Cell, LazyCell};
use std::rc::Rc;

const MOST_CODE_BYTES: usize = 16 << 20;

/// The code for each entrance of an instruction. A row is as large as an instruction, so a link leads
/// to its row by one addition.
type Row = [Cell<usize>; 4];
const _: () = assert!(size_of::<Row>() == size_of::<Instruction>());

pub struct Backend {
    generator: Generator,
    /// It is started for the first fragment that inlines.
    worker: LazyCell<Option<Worker<(Entrance, usize)>>>,
    memory: Executable,
    /// These three are not boxes, since the code holds their addresses too.
    pub shared: Rc<Shared>,
    table: Rc<[Row]>,
    /// How many more uses each fragment has: zero if one must be made, and `usize::MAX` if no better one will be.
    uses_left: Rc<[Row]>,
    /// How many uses one starts with.
    baseline_uses: usize,
    addresses: Addresses,
}

impl Backend {
    /// `None` if native code cannot run here. The code may take `room` bytes.
    pub fn new(code: &Bytecode, heap: &Heap, room: usize, baseline_uses: usize) -> Option<Backend> {
        let shared = Rc::new(Shared {
            statics: Cell::new(std::ptr::null()),
            remembered_count: Cell::new(0),
            remembered: std::array::from_fn(|_| Cell::new(heap.next())),
        });
        let rows = || (0..code.instructions.capacity()).map(|_| Row::default()).collect();
        let (table, uses_left): (Rc<[Row]>, Rc<[Row]>) = (rows(), rows());
        let addresses = Addresses {
            instructions: code.instructions.as_ptr().expose_provenance(),
            table: table.as_ptr().expose_provenance(),
            uses_left: uses_left.as_ptr().expose_provenance(),
            shared: Rc::as_ptr(&shared).expose_provenance(),
            young: heap.young_addresses(),
            exits: [0; _],
        };
        let memory = Executable::new(room.min(MOST_CODE_BYTES))?;
        let mut backend = Backend {
            generator: Generator::new()?,
            worker: LazyCell::new(Worker::spawn),
            memory,
            shared,
            table,
            uses_left,
            baseline_uses,
            addresses,
        };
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

    /// The tier of the fragment that must be made before an entrance can run natively.
    #[inline]
    pub fn missing_tier(&self, entrance: Entrance, index: usize) -> Option<Tier> {
        if self.uses_left[index][entrance as usize].get() > 0 {
            return None;
        }
        let has_fragment =
            self.table[index][entrance as usize].get() != self.addresses.exits[entrance as usize];
        Some(if has_fragment { Tier::Inlining } else { Tier::Baseline })
    }

    /// Makes the fragment for a transfer to the instruction at `index`. `None` if it would be too large.
    #[cold]
    pub fn compile(&mut self, source: Source, index: usize, transfer: Transfer) -> Option<()> {
        if transfer.entrance == Entrance::Enter && transfer.word.header().size() > WIDEST {
            return None;
        }
        let uses = match source.tier {
            Tier::Baseline => {
                let (function, _) = Builder::build(&self.addresses, source, index, transfer);
                let code = self.generator.generate(function)?;
                self.install(transfer.entrance, index, &code)?;
                self.baseline_uses
            }
            Tier::Inlining => self.order(source, index, transfer),
        };
        self.uses_left[index][transfer.entrance as usize].set(uses);
        if cfg!(test) {
            self.install_finished();
        }
        Some(())
    }

    /// Asks the worker for a fragment, and gives the uses that the baseline gets for now.
    fn order(&mut self, source: Source, index: usize, transfer: Transfer) -> usize {
        let Some(worker) = LazyCell::force_mut(&mut self.worker) else { return usize::MAX };
        if worker.is_busy() {
            return self.baseline_uses;
        }
        let (function, inlined) = Builder::build(&self.addresses, source, index, transfer);
        worker.request((transfer.entrance, index), function);
        #[cfg(test)]
        super::count(|counts| counts.inlined += inlined.len());
        // The inlined entrances will be used much less now, so they may never need a better fragment.
        for left in inlined.into_iter().map(|(entrance, index)| &self.uses_left[index][entrance as usize]) {
            if left.get() > 0 {
                left.set(left.get().max(self.baseline_uses));
            }
        }
        usize::MAX
    }

    /// Replaces the baselines for which the worker has made a fragment. None of the code may be running.
    pub fn install_finished(&mut self) {
        while let Some(((entrance, index), code)) =
            LazyCell::get_mut(&mut self.worker).and_then(|worker| worker.as_mut()?.poll())
        {
            code.and_then(|code| self.install(entrance, index, &code));
        }
    }

    fn install(&mut self, entrance: Entrance, index: usize, code: &MachineCode) -> Option<()> {
        self.table[index][entrance as usize].set(self.memory.add(&code.bytes)? + code.start);
        #[cfg(test)]
        super::count(|counts| {
            counts.fragments += 1;
            counts.bytes += code.bytes.len();
            counts.frameless += usize::from(code.start > 0);
        });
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
}
