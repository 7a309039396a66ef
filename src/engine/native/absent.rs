//! Stands in for `native` where there is no native code. Nothing is ever hot.
#![allow(unsafe_code)]

use super::Machine;
use super::bytecode::Bytecode;
use super::slow_path::{Entrance, State, StepResult, Transfer};
use crate::runtime::Context;

#[derive(Default)]
pub struct Native {}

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
