//! An interpreter for rePL and dPL, two teaching languages, by value, by name or by need.
//!
//! ```
//! use repl::{Language, Repl};
//!
//! let mut repl = Repl::new(Language::Repl);
//! let results = repl.run("let squares = (map allints fun x -> x * x end); (take squares 3); 1 / 0");
//! assert_eq!(results[0].as_deref().ok(), Some("0 :: 1 :: 4 :: []"));
//! assert!(results[1].as_ref().is_err_and(|error| error.to_string().contains("DivisionByZero")));
//! ```

// Much of the core serves only an interactive front end.
#![cfg_attr(not(feature = "terminal"), allow(dead_code, unused_imports))]

mod base;
mod bigstep;
#[cfg(feature = "terminal")]
mod cli;
mod core;
mod embed;
mod engine;
mod expect;
mod lint;
mod marking;
mod platform;
mod prelude;
#[cfg(test)]
mod property_tests;
mod render;
mod repair;
mod runtime;
mod session;
mod stepper;
mod syntax;
#[allow(clippy::disallowed_methods, clippy::disallowed_types, reason = "it is the host")]
mod system;
#[cfg(feature = "terminal")]
mod terminal;
mod toplevel;
mod types;
mod view;
mod vm;
#[cfg(any(test, feature = "web"))]
mod web;

pub use base::{Engine, Language, Strategy};
#[cfg(feature = "terminal")]
pub use cli::command_line;
pub use embed::{Error, Repl};
