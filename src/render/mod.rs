//! Renderers: each turns events and views into one kind of output, and evaluates nothing.

pub mod dot;
mod heap_box;
pub mod json;
#[cfg(feature = "terminal")]
pub mod marks;
pub mod svg;
pub mod text;
