//! Removes the frames of thunks whose last act is to force another thunk.
//!
//! All the thunks of such a run get one value, so the inner ones become aliases of an outer one. This
//! is done now and then, and only to long runs, so forcing costs no more. The frames at both ends
//! of a run stay, and with them the places that an error shows.

use super::super::bytecode::{Bytecode, Op};
use super::super::word::{ObjectKind, THUNK, Word};
use super::{Frame, Heap};

/// How far below the top a run is looked for.
const SEARCHED_FRAMES: usize = 128;

/// Whether `frame` evaluates a thunk by need, and its caller will do nothing but return the value.
fn is_tail_force(code: &Bytecode, frame: Frame) -> bool {
    if frame.is_bottom() || frame.thunk().and_then(Word::kind) != Some(ObjectKind::Blackhole) {
        return false;
    }
    match code.instructions[code.index_of(frame.link().instruction())..] {
        [ref waiting, ..] if matches!(waiting.op, Op::Return(_)) => true,
        [ref waiting, ref next, ..] => {
            matches!((&waiting.op, &next.op), (Op::Force(forced), Op::Return(returned)) if forced == returned)
        }
        _ => false,
    }
}

impl Heap {
    /// Shortens the run nearest `top` to `kept` frames at each end, and gives the new top frame.
    /// No register from `top_words` on may be live in that.
    pub fn squeeze(&mut self, code: &Bytecode, top: Frame, top_words: usize, kept: usize) -> Frame {
        let (mut frame, mut run, mut others) = (top, Vec::new(), 0);
        while !frame.is_bottom() && others < SEARCHED_FRAMES {
            if is_tail_force(code, frame) {
                run.push(frame);
                if run.len() == 1 << 16 {
                    break;
                }
            } else if run.len() > 2 * kept {
                break;
            } else {
                others += 1 + run.len();
                run.clear();
            }
            frame = frame.caller();
        }
        if run.len() <= 2 * kept {
            return top;
        }
        let (inner, removed, outer) = (run[kept - 1], &run[kept..run.len() - kept], run[run.len() - kept]);
        let target = outer.thunk().expect("each frame of a run evaluates a thunk");
        // SAFETY: the run's thunks are blackholes, which have room for one word, and its frames are on the stack.
        unsafe {
            for thunk in removed.iter().filter_map(|frame| frame.thunk()) {
                thunk.address(THUNK).set(thunk.header().with_kind(ObjectKind::Alias).word());
                self.store(thunk.address(THUNK).at(1), target);
            }
            inner.replace(removed[removed.len() - 1], top, top_words)
        }
    }
}
