//! Renderers: each turns events and views into one kind of output, and evaluates nothing.

pub mod dot;
pub mod text;
