//! The one tree that the type checker and all three evaluators read, and the names behind it.
//!
//! `resolve` ties every name to a binder or a definition, and `checks` has the other static checks.
//! A [`Program`] holds every definition and type that was made; a [`Scope`] says which of them the
//! names mean now, so shadowing or removing a definition changes nothing that refers to it.
//! Constructors are always applied in full here: one that lacks arguments becomes a function.

mod checks;
pub mod decision;
mod declare;
mod free;
mod prelude;
mod program;
mod resolve;
mod scope;
mod term;
mod tree;
mod uses;

pub use declare::{check_declaration, declare, unknown_types};
pub use free::free_locals;
pub use prelude::PreludeItem;
pub use program::{Constructor, DataId, Declared, Definition, GlobalId, Program};
pub use resolve::Resolver;
pub use scope::{DeclarationGroup, Scope};
pub use term::{Form, Term};
pub use tree::*;
