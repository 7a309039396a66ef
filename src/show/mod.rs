//! Values, drawings, source and diagnostics as text marked by role.
//!
//! The printer walks a value with a stack of its own and sends it out piece by piece, so an infinite
//! value starts to appear at once. Only `theme` knows about colours.

pub mod diagnostic;
pub mod draw;
pub mod failure;
pub mod grid;
pub mod layout;
pub mod source;
pub mod theme;
pub mod value;
