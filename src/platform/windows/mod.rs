//! Windows.
#![allow(unsafe_code)]

mod console;
mod editor;
mod files;
mod input;
mod process;

pub use console::*;
pub use editor::*;
pub use files::*;
pub use input::*;
pub use process::*;
