//! The tests that use the `repl` binary as its users do.

mod command_line;
mod common;
mod docs;
mod files;
mod limits;
mod machine;
mod prompt;
mod snapshots;
mod views;
