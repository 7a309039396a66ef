//! Lines of text marked by role, for a terminal or a pipe. Only `theme` knows about colours.

pub mod calls;
pub mod capture;
mod comparison;
pub mod derivation;
pub mod diagnostic;
pub mod events;
pub mod heap;
pub mod layout;
pub mod lesson;
pub mod listing;
pub mod machine;
pub mod output;
pub mod phrase;
mod profile;
mod reduction;
mod reference;
pub mod steps;
pub mod theme;
mod tree;
