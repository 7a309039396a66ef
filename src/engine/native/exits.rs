//! The ways to leave a fragment.

use super::super::bytecode::Instruction;
use super::super::slow_path::Entrance;
use super::Exit;
use super::builder::{Builder, INSTRUCTION_SHIFT};
use super::path::Path;
use cranelift_codegen::cursor::Cursor;
use cranelift_codegen::ir::{Block, InstBuilder, Value};

/// The blocks that many paths leave through. Each takes a frame, `next`, the fuel and a word.
pub struct SharedExits {
    /// Leaves the instruction whose index the word is to the bytecode.
    bail: Block,
    /// Goes to the fragment that starts at that instruction.
    restart: Block,
    /// Starts a thunk in a frame that was pushed for it.
    pub start_thunk: Block,
    /// Returns a value from the frame.
    pub return_through_link: Block,
}

impl SharedExits {
    pub fn new(mut block: impl FnMut() -> Block) -> SharedExits {
        SharedExits { bail: block(), restart: block(), start_thunk: block(), return_through_link: block() }
    }
}

impl Builder<'_> {
    /// Leaves the current instruction to the bytecode. It must not have changed anything.
    pub fn bail(&mut self) {
        self.leave_to(self.exits.bail);
    }

    /// Leaves the current instruction to the fragment that starts at it.
    pub fn restart(&mut self) {
        self.leave_to(self.exits.restart);
    }

    fn leave_to(&mut self, exit: Block) {
        let index = self.constant(2 * self.index as u64);
        self.pass(exit, self.frame, self.path.fuel, &[index]);
    }

    /// Jumps to a block that takes a frame, `next`, the fuel and `words`.
    pub fn pass(&mut self, block: Block, frame: Value, fuel: Value, words: &[Value]) {
        let state = self.machine_state(frame, fuel);
        self.cursor.ins().jump(block, &[&state, words].concat());
    }

    fn machine_state(&mut self, frame: Value, fuel: Value) -> [Value; 3] {
        [frame, self.path.next, fuel].map(|value| self.offset(value, 0))
    }

    /// A block that leaves the current instruction to the bytecode.
    pub fn bailing(&mut self) -> Block {
        self.leaving_to(self.exits.bail)
    }

    /// A block that restarts the current instruction. `None` at the fragment's own start, where that would loop for ever.
    pub fn restarting(&mut self) -> Option<Block> {
        (self.start_index != Some(self.index)).then(|| self.leaving_to(self.exits.restart))
    }

    fn leaving_to(&mut self, exit: Block) -> Block {
        let (current, block) = (self.current_block(), self.cold_block());
        self.cursor.goto_bottom(block);
        self.leave_to(exit);
        self.cursor.goto_bottom(current);
        block
    }

    pub fn exit(&mut self, exit: Exit, frame: Value, word: Value) {
        let stub = self.constant(self.addresses.exits[exit.number()] as u64);
        self.tail_call(stub, frame, self.path.fuel, word);
    }

    pub fn tail_call(&mut self, target: Value, frame: Value, fuel: Value, word: Value) {
        let [frame, next, fuel] = self.machine_state(frame, fuel);
        self.cursor.ins().return_call_indirect(self.signature, target, &[frame, next, fuel, word]);
    }

    /// Goes to the fragment that starts at an instruction.
    pub fn start(&mut self, index: usize, frame: Value, fuel: Value) {
        let row = self.constant((self.addresses.table + index * size_of::<Instruction>()) as u64);
        let target = self.load(row, 8 * Entrance::Start as i32);
        let index = self.constant(2 * index as u64);
        self.tail_call(target, frame, fuel, index);
    }

    /// Leaves at once if the baseline has no uses left.
    pub fn count_use(&mut self, entrance: Entrance, word: Value) {
        let place = 4 * self.index + entrance as usize;
        let counter = self.constant((self.addresses.uses_left + place * size_of::<usize>()) as u64);
        let (left, used_up) = (self.load(counter, 0), self.cold_block());
        self.require(left, used_up);
        let left = self.offset(left, -1);
        self.store(counter, 0, left);
        let counted = self.current_block();
        let [] = self.switch_to(used_up);
        self.exit(Exit::At(entrance), self.frame, word);
        let [] = self.switch_to(counted);
    }

    pub fn fill_shared_exits(&mut self) {
        let (frame, thunk) = self.begin_shared_exit(self.exits.start_thunk);
        self.start_thunk(frame, thunk);

        let (frame, value) = self.begin_shared_exit(self.exits.return_through_link);
        self.return_through_link(frame, value);

        let (frame, index) = self.begin_shared_exit(self.exits.bail);
        self.exit(Exit::Instruction, frame, index);

        let (frame, index) = self.begin_shared_exit(self.exits.restart);
        let offset = self.cursor.ins().ishl_imm(index, INSTRUCTION_SHIFT - 1);
        let row = self.cursor.ins().iadd_imm(offset, self.addresses.table as i64);
        let target = self.load(row, 8 * Entrance::Start as i32);
        self.tail_call(target, frame, self.path.fuel, index);
    }

    /// Gives its frame and its word.
    fn begin_shared_exit(&mut self, block: Block) -> (Value, Value) {
        self.cursor.func.layout.set_cold(block);
        let [frame, next, fuel, word] = self.switch_to(block);
        self.path = Path::new(next, fuel);
        (frame, word)
    }
}
