//! Warnings for programs that check, but almost surely do not mean what was meant.
//!
//! Each is one pass over a resolved item. A warning must stay quiet on correct programs, so each asks
//! for more evidence than the slip alone.

mod assignment;
pub mod comments;
mod constructors;
mod functions;

pub use constructors::hidden_constructors;
pub use functions::check_functions;
