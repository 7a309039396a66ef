//! Lines of text marked by role, for a terminal or a pipe. Only `theme` knows about colours.

mod calls;
pub mod capture;
mod comparison;
mod derivation;
pub mod diagnostic;
pub mod events;
pub mod heap;
pub mod layout;
pub mod lesson;
pub mod listing;
pub mod machine;
pub mod output;
mod phrase;
mod profile;
mod reduction;
mod reference;
pub mod steps;
pub mod theme;
mod tree;
