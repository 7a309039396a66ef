use super::super::bytecode::{Instruction, Reg};
use super::super::word::Word;
use super::{Address, Space};
use crate::runtime::Abort;

/// The registers of a running or waiting piece of code. Below them are its [`Link`] and, for a
/// thunk, the address of the register that waits for the value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Frame(Address);

/// The address of the instruction that waits for a frame, with two flags in its low bits.
#[derive(Clone, Copy)]
pub struct Link(u64);

impl Link {
    /// The instruction waits for an operand, and will run again.
    const FORCING: u64 = 2;
    /// The frames below were scanned by a collection and have not run since.
    const SCANNED: u64 = 4;

    #[inline(always)]
    pub fn is_forcing(self) -> bool {
        self.0 & Link::FORCING != 0
    }

    pub fn is_scanned(self) -> bool {
        self.0 & Link::SCANNED != 0
    }

    #[inline(always)]
    pub fn instruction<'a>(self) -> &'a Instruction {
        // SAFETY: a link is made from an instruction, and the code does not change during a run.
        unsafe { &*std::ptr::with_exposed_provenance((self.0 & !7) as usize) }
    }
}

impl Frame {
    /// The words between one frame's registers and the next's.
    pub const LINKAGE: usize = 2;

    #[inline(always)]
    pub fn slot(self, reg: Reg) -> Address {
        self.0.at(reg.0 as usize)
    }

    #[inline(always)]
    pub fn at(self, index: usize) -> Address {
        self.0.at(index)
    }

    #[inline(always)]
    pub fn get(self, reg: Reg) -> Word {
        self.slot(reg).get()
    }

    #[inline(always)]
    pub fn set(self, reg: Reg, word: Word) {
        self.slot(reg).set(word)
    }

    /// The first address past `words` registers, as a frame.
    pub fn after(self, words: usize) -> Frame {
        Frame(self.0.at(words))
    }

    #[inline(always)]
    fn below(self, words: usize) -> Address {
        Address(self.0.0.wrapping_sub(words))
    }

    #[inline(always)]
    fn linked(self, caller: &Instruction, flags: u64) -> Frame {
        let frame = Frame(self.0.at(caller.top as usize + Frame::LINKAGE));
        frame.below(1).set(Word(std::ptr::from_ref(caller).expose_provenance() as u64 | flags));
        frame
    }

    /// A new frame whose result goes to `caller`'s result register.
    #[inline(always)]
    pub fn push_call(self, caller: &Instruction) -> Frame {
        self.linked(caller, 0)
    }

    /// A new frame that evaluates the thunk in `operand`.
    #[inline(always)]
    pub fn push_force(self, caller: &Instruction, operand: Address) -> Frame {
        let frame = self.linked(caller, Link::FORCING);
        frame.below(2).set(operand.tagged(0));
        frame
    }

    #[inline(always)]
    pub fn link(self) -> Link {
        Link(self.below(1).get().0)
    }

    pub fn mark_scanned(self) {
        self.below(1).set(Word(self.link().0 | Link::SCANNED));
    }

    /// The register that holds the thunk which this frame evaluates.
    #[inline(always)]
    pub fn operand(self) -> Address {
        self.below(2).get().address(0)
    }

    #[inline(always)]
    pub fn caller(self, link: Link) -> Frame {
        Frame(self.below(link.instruction().top as usize + Frame::LINKAGE))
    }
}

pub struct Stack {
    space: Space,
    /// The most bytes that the stack may have used since its pages were last released.
    high_water: usize,
}

impl Stack {
    pub fn new(memory: usize) -> Result<Stack, Abort> {
        Ok(Stack { space: Space::new(memory, memory)?, high_water: 0 })
    }

    pub fn bottom(&self) -> Frame {
        Frame(self.space.start())
    }

    pub fn bytes_below(&self, frame: Frame) -> usize {
        frame.0.bytes_from(self.space.start())
    }

    /// How many frames of `frame_bytes` can be pushed on `frame` before the stack passes `allowed`.
    pub fn reserve_frames(
        &mut self,
        frame: Frame,
        frame_bytes: usize,
        allowed: usize,
        wanted: usize,
    ) -> usize {
        let used = self.bytes_below(frame);
        // One frame is running, and a call with surplus arguments pushes a second.
        let frames = (allowed.min(self.space.bytes()).saturating_sub(used) / frame_bytes)
            .saturating_sub(2)
            .min(wanted);
        self.high_water = self.high_water.max(used + (frames + 2) * frame_bytes);
        frames
    }

    /// Gives back the pages from `frame` up, which must hold nothing live.
    pub fn release_above(&mut self, frame: Frame) {
        let used = self.bytes_below(frame);
        if self.high_water > used + self.space.kept() {
            self.space.release(used, self.high_water);
            self.high_water = used;
        }
    }

    /// Each frame from `top` down to the one above the bottom.
    pub fn frames(&self, top: Frame) -> impl Iterator<Item = Frame> + use<> {
        let bottom = self.bottom();
        let below = move |frame: &Frame| Some(frame.caller(frame.link())).filter(|caller| *caller != bottom);
        std::iter::successors(Some(top).filter(|top| *top != bottom), below)
    }
}
