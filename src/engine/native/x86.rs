//! All that knows x86-64 itself: calling a fragment, leaving one, and removing its native frame.
//!
//! Cranelift's tail calls pass four arguments in `rdi`, `rsi`, `rdx` and `rcx`, and its pinned register is `r15`.

use super::super::heap::Address;
use super::Arguments;
use std::mem::transmute;

/// Runs the code at `fragment` until it leaves, and gives the number of the exit. It saves the registers
/// that a fragment with no frame does not.
///
/// # Safety
///
/// `fragment` must be executable, and the arguments must describe the machine at its entrance.
#[inline(always)]
pub unsafe fn call(fragment: usize, arguments: &mut Arguments, limit: Address) -> usize {
    let exit;
    // SAFETY: `Arguments` is four words, whose addresses have been exposed.
    unsafe {
        let [mut frame, mut next, mut fuel, mut word] = transmute::<Arguments, [usize; 4]>(*arguments);
        std::arch::asm!(
            // Twice, so that the stack is aligned for a fragment that calls Rust.
            "push rbx",
            "push rbx",
            "call rax",
            "pop rbx",
            "pop rbx",
            inout("rax") fragment => exit,
            inout("rdi") frame,
            inout("rsi") next,
            inout("rdx") fuel,
            inout("rcx") word,
            in("r15") limit.bits(),
            out("r12") _,
            out("r13") _,
            out("r14") _,
            clobber_abi("sysv64"),
        );
        *arguments = transmute::<[usize; 4], Arguments>([frame, next, fuel, word]);
    }
    exit
}

/// `mov eax, number; ret`. The arguments stay where [`call`] reads them.
pub fn exit_stub(number: u8) -> [u8; 6] {
    [0xB8, number, 0, 0, 0, 0xC3]
}

/// `push rbp; mov rbp, rsp`
const ENTER: [u8; 4] = [0x55, 0x48, 0x89, 0xE5];
/// `mov rsp, rbp; pop rbp`
const LEAVE: [u8; 4] = [0x48, 0x89, 0xEC, 0x5D];
/// `jmp r10`
const JUMP: [u8; 3] = [0x41, 0xFF, 0xE2];
/// The numbers of `rbx`, `r12`, `r13` and `r14`.
const CALLEE_SAVED: [u8; 4] = [3, 12, 13, 14];
const STORE: u8 = 0x89;
const LOAD: u8 = 0x8B;

/// A move between a register and the word at `rsp + offset`.
fn stack_move(opcode: u8, register: u8, offset: u8) -> Vec<u8> {
    let (prefix, operands) = (0x48 | (register >> 3) << 2, (register & 7) << 3 | 4);
    if offset == 0 {
        vec![prefix, opcode, operands, 0x24]
    } else {
        vec![prefix, opcode, operands | 0x40, 0x24, offset]
    }
}

/// Cranelift gives every function a frame, which costs a short fragment a fifth of its time. This makes each
/// tail call jump at once, and gives the offset past the prologue. `tail_calls` are the offsets at which they end.
///
/// It changes nothing and gives `None` if the frame holds more than saved registers, or any byte is unexpected.
pub fn remove_frame(
    code: &mut [u8],
    frame_bytes: u32,
    tail_calls: impl Iterator<Item = usize> + Clone,
) -> Option<usize> {
    let mut body = code.strip_prefix(&ENTER)?;
    let mut epilogue = Vec::new();
    if frame_bytes > 0 {
        let size = u8::try_from(frame_bytes).ok()?;
        // `sub rsp, size`, and at the end `add rsp, size`.
        body = body.strip_prefix(&[0x48, 0x83, 0xEC, size])?;
        let mut offset = 0;
        for register in CALLEE_SAVED {
            if let Some(rest) = body.strip_prefix(&*stack_move(STORE, register, offset)) {
                epilogue.extend(stack_move(LOAD, register, offset));
                (body, offset) = (rest, offset + 8);
            }
        }
        if offset.next_multiple_of(16) != size {
            return None;
        }
        epilogue.extend([0x48, 0x83, 0xC4, size]);
    }
    epilogue.extend(LEAVE.iter().chain(&JUMP));
    let start = code.len() - body.len();
    if !tail_calls.clone().all(|end| code[..end].ends_with(&epilogue)) {
        return None;
    }
    for end in tail_calls {
        code[end - epilogue.len()..][..JUMP.len()].copy_from_slice(&JUMP);
    }
    Some(start)
}
