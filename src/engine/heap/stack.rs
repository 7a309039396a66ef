use super::super::bytecode::{Instruction, Reg};
use super::super::word::Word;
use super::{Address, Space, Tenuring};
use crate::runtime::Abort;

/// The registers of a running or waiting piece of code. Below them are its [`Link`] and, for a
/// thunk, the address of the register that waits for the value.
///
/// # Safety
///
/// No method checks anything. The frame must be on the stack with room above it, a register that
/// is read must be live, and the bottom frame has no link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct RawFrame(Address);

/// A frame whose methods check that they stay on the stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Frame {
    raw: RawFrame,
    bottom: Address,
    end: Address,
}

/// The address of the instruction that waits for a frame, with two flags in its low bits.
#[derive(Clone, Copy)]
pub struct Link(u64);

impl Link {
    /// The instruction waits for an operand, and will run again.
    pub const FORCING: u64 = 8;
    /// The frames below hold only old objects, and have not run since a collection saw that.
    pub const SCANNED: u64 = 4;

    #[inline(always)]
    fn to(waiting: &Instruction) -> u64 {
        std::ptr::from_ref(waiting).expose_provenance() as u64
    }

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
        unsafe { &*std::ptr::with_exposed_provenance((self.0 & !(Link::FORCING | Link::SCANNED)) as usize) }
    }
}

impl RawFrame {
    #[inline(always)]
    pub fn slot(self, reg: Reg) -> Address {
        self.0.at(reg.0 as usize)
    }

    #[inline(always)]
    pub fn at(self, index: usize) -> Address {
        self.0.at(index)
    }

    #[inline(always)]
    pub unsafe fn get(self, reg: Reg) -> Word {
        unsafe { self.slot(reg).get() }
    }

    #[inline(always)]
    pub unsafe fn set(self, reg: Reg, word: Word) {
        unsafe { self.slot(reg).set(word) }
    }

    #[inline(always)]
    fn below(self, words: usize) -> Address {
        Address(self.0.0.wrapping_sub(words))
    }

    #[inline(always)]
    fn above(self, caller: &Instruction) -> RawFrame {
        RawFrame(self.0.at(caller.top as usize + Frame::LINKAGE))
    }

    #[inline(always)]
    unsafe fn set_link(self, link: u64) {
        unsafe { self.below(1).set(Word::from_bits(link)) }
    }

    /// A new frame whose result goes to `caller`'s result register.
    #[inline(always)]
    pub unsafe fn push_call(self, caller: &Instruction) -> RawFrame {
        let frame = self.above(caller);
        unsafe { frame.set_link(Link::to(caller)) };
        frame
    }

    /// A new frame that evaluates the thunk in `operand`.
    #[inline(always)]
    pub unsafe fn push_force(self, caller: &Instruction, operand: Address) -> RawFrame {
        let frame = self.above(caller);
        unsafe {
            frame.set_link(Link::to(caller) | Link::FORCING);
            frame.below(2).set(operand.tagged(0));
        }
        frame
    }

    #[inline(always)]
    pub unsafe fn link(self) -> Link {
        Link(unsafe { self.below(1).get() }.bits())
    }

    /// The register that holds the thunk which this frame evaluates.
    #[inline(always)]
    pub unsafe fn operand(self) -> Address {
        unsafe { self.below(2).get() }.address(0)
    }

    #[inline(always)]
    pub fn caller(self, link: Link) -> RawFrame {
        RawFrame(self.below(link.instruction().top as usize + Frame::LINKAGE))
    }
}

impl Frame {
    /// The words between one frame's registers and the next's.
    pub const LINKAGE: usize = 2;

    pub fn raw(self) -> RawFrame {
        self.raw
    }

    /// # Safety
    ///
    /// `raw` must be a frame of the same stack.
    pub unsafe fn moved_to(self, raw: RawFrame) -> Frame {
        Frame { raw, ..self }
    }

    #[inline(always)]
    pub(super) fn slot(self, reg: Reg) -> Address {
        assert!((reg.0 as usize) < self.end.bytes_from(self.raw.0) / 8);
        self.raw.slot(reg)
    }

    /// The register must be live.
    #[inline(always)]
    pub fn get(self, reg: Reg) -> Word {
        // SAFETY: here and below, the address is checked.
        unsafe { self.slot(reg).get() }
    }

    #[inline(always)]
    pub fn set(self, reg: Reg, word: Word) {
        unsafe { self.slot(reg).set(word) }
    }

    /// A new frame whose result goes to `caller`'s result register.
    pub fn push_call(self, caller: &Instruction) -> Frame {
        self.slot(Reg(caller.top.saturating_add(Frame::LINKAGE as u32)));
        Frame { raw: unsafe { self.raw.push_call(caller) }, ..self }
    }

    pub fn is_bottom(self) -> bool {
        self.raw.0 == self.bottom
    }

    #[inline(always)]
    pub fn link(self) -> Link {
        assert!(!self.is_bottom());
        unsafe { self.raw.link() }
    }

    /// Notes that the frames below were scanned. They need no other scan unless they may still hold young objects.
    pub fn mark_scanned(self, tenuring: Tenuring) {
        let flag = if tenuring == Tenuring::Promote { Link::SCANNED } else { 0 };
        unsafe { self.raw.set_link(self.link().0 & !Link::SCANNED | flag) }
    }

    /// The thunk that this frame evaluates, if it does.
    pub fn thunk(self) -> Option<Word> {
        self.link().is_forcing().then(|| unsafe { self.raw.operand().get() })
    }

    #[inline(always)]
    pub fn caller(self) -> Frame {
        Frame { raw: self.raw.caller(self.link()), ..self }
    }

    /// Moves this frame, and those above it up to `top`, down to the place of `lower`. Gives the new top.
    ///
    /// # Safety
    ///
    /// Both frames must evaluate thunks, and nothing may need those from `lower` up to this one.
    pub(super) unsafe fn replace(self, lower: Frame, top: Frame, top_words: usize) -> Frame {
        let distance = self.raw.0.bytes_from(lower.raw.0) / 8;
        let words = top.raw.0.bytes_from(self.raw.0) / 8 + top_words;
        let new_top = RawFrame(top.raw.below(distance));
        unsafe {
            lower.raw.operand().set(self.raw.operand().get());
            std::ptr::copy(self.raw.0.0, lower.raw.0.0, words);
            let mut frame = new_top;
            loop {
                let link = frame.link();
                // The register that waits for `lower` has changed since any scan.
                frame.set_link(link.0 & !Link::SCANNED);
                if frame == lower.raw {
                    return top.moved_to(new_top);
                }
                if link.is_forcing() {
                    frame.below(2).set(RawFrame(frame.operand()).below(distance).tagged(0));
                }
                frame = frame.caller(link);
            }
        }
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
        let bottom = self.space.start();
        Frame { raw: RawFrame(bottom), bottom, end: bottom.at(self.space.bytes() / 8) }
    }

    pub fn bytes_below(&self, frame: Frame) -> usize {
        frame.raw.0.bytes_from(self.space.start())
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

    /// Gives back the pages past the first `used` bytes, which must hold nothing live.
    pub fn release_above(&mut self, used: usize) {
        if self.high_water > used + self.space.kept() {
            self.space.release(used, self.high_water);
            self.high_water = used;
        }
    }

    /// Each frame from `top` down to the one above the bottom.
    pub fn frames(&self, top: Frame) -> impl Iterator<Item = Frame> + use<> {
        let below = |frame: &Frame| Some(frame.caller()).filter(|caller| !caller.is_bottom());
        std::iter::successors(Some(top).filter(|top| !top.is_bottom()), below)
    }
}
