//! Lines of text marked by role, for a terminal or a pipe. Only `theme` knows about colours.

pub mod diagnostic;
pub mod heap;
pub mod layout;
pub mod listing;
pub mod machine;
mod reduction;
pub mod steps;
pub mod theme;
