//! Memory that is reserved at once and backed only as it is touched: the engine's spaces and the deep stack.
//!
//! Each system's file offers `Pages`. All but WebAssembly, whose limits are fixed, also offer
//! `can_reserve`, `can_make_stack` and `with_stack`.
#![allow(unsafe_code)]

#[cfg(windows)]
mod fiber;
#[cfg(unix)]
mod unix;
#[cfg(target_arch = "wasm32")]
mod wasm;
#[cfg(windows)]
mod windows;

#[cfg(unix)]
pub use unix::*;
#[cfg(target_arch = "wasm32")]
pub use wasm::*;
#[cfg(windows)]
pub use {fiber::*, windows::*};

#[cfg(test)]
mod tests {
    use super::*;

    const MIB: usize = 1 << 20;

    #[test]
    fn pages_hold_what_is_written_and_can_be_used_again_after_a_release() {
        let mut pages = Pages::reserve(1_024 * MIB, 1_024 * MIB).unwrap();
        let start = pages.start();
        // The last offset is in the slack.
        let offsets = [0, MIB - 1, MIB, 700 * MIB, 1_024 * MIB + 64];
        // SAFETY: the offsets are inside the pages.
        let write = |offset: usize, byte: u8| unsafe { start.add(offset).write_volatile(byte) };
        // SAFETY: as for `write`.
        let read = |offset: usize| unsafe { start.add(offset).read_volatile() };
        for offset in offsets {
            write(offset, 1);
        }
        pages.release(MIB, 800 * MIB);
        write(700 * MIB, 2);
        write(MIB, 3);
        assert_eq!(offsets.map(read), [1, 1, 3, 2, 1]);
    }

    fn descend(depth: usize) -> usize {
        let frame = std::hint::black_box([1_u8; 1 << 16]);
        if depth == 0 { 0 } else { descend(depth - 1) + usize::from(frame[depth]) }
    }

    #[test]
    fn a_stack_is_deep_each_time_and_within_another() {
        for _ in 0..2 {
            assert_eq!(with_stack(128 * MIB, || descend(300) + with_stack(128 * MIB, || descend(300))), 600);
        }
    }

    #[test]
    fn a_panic_leaves_the_stack() {
        let panic = std::panic::catch_unwind(|| with_stack(64 * MIB, || std::panic::panic_any(7_u8)));
        assert_eq!(panic.unwrap_err().downcast_ref(), Some(&7_u8));
    }
}
