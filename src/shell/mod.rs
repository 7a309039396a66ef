//! Everything between the user and the top level: a [`Session`] runs items and commands and prints
//! what they give, from a script, a stream, a lesson or the prompt.
//!
//! All output goes through the [`Console`], which escapes control characters. An item runs on behalf
//! of a [`InputSource`], and only what is typed at the terminal may write a file or start a program.

mod commands;
mod console;
mod lesson;
mod projector;
mod prompt;
mod script;
mod session;
mod stream;

pub use console::Console;
pub use script::Tally;
pub use session::{Flow, InputSource, Mode, Options, Session, parse_seconds};
