//! Stands in for `native` where there is no native code. Nothing is ever hot.
#![allow(unsafe_code)]

use super::Machine;
use super::bytecode::{Bytecode, Instruction, Reg};
use super::slow_path::{Entrance, State, StepResult, Transfer};
use super::word::Header;
use crate::runtime::Context;

#[derive(Default)]
pub struct Native {
    pub feedback: Feedback,
}

#[derive(Default)]
pub struct Feedback {}

impl Feedback {
    pub fn visit(&mut self, _: usize) {}

    pub fn stall(&mut self, _: usize) {}

    pub fn meet_big(&mut self, _: usize) {}

    pub fn force(&mut self, _: usize, _: &Instruction, _: Reg, _: Header) {}

    pub fn call(&mut self, _: usize, _: Header, _: usize) {}
}

impl Native {
    pub fn is_counting(&self) -> bool {
        false
    }

    pub fn is_hot(&mut self, _: Entrance, _: usize) -> bool {
        false
    }

    pub fn check_code(&mut self, _: &Bytecode) {}
}

impl Machine {
    pub(super) fn warm_up(&mut self) {}

    pub(super) unsafe fn run_native(&mut self, _: Context, _: &mut State, transfer: Transfer) -> StepResult {
        unreachable!("{:?} with {:?} is not hot", transfer.entrance, transfer.word)
    }
}
