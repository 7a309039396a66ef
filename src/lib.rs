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

mod base;
#[cfg(test)]
mod checks;
mod cli;
mod core;
mod embed;
mod engine;
mod prelude;
mod render;
mod runtime;
mod shell;
mod stepper;
mod syntax;
mod toplevel;
mod types;
mod view;
mod vm;

pub use base::{Engine, Language, Strategy};
pub use cli::command_line;
pub use embed::{Error, Repl};
