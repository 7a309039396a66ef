//! Renderers: each turns events and views into one kind of output, and evaluates nothing.

pub mod derivation;
pub mod dot;
mod heap_box;
pub mod html;
pub mod json;
mod latex;
#[cfg(feature = "terminal")]
pub mod marks;
pub mod svg;
pub mod text;
