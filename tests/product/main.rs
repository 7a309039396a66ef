//! The tests that use the `repl` binary as its users do.

mod calls;
mod command_line;
mod common;
mod derivations;
mod docs;
mod editing;
mod file_names;
mod files;
mod fixes;
mod heap;
mod history;
mod lessons;
mod limits;
mod loading;
mod machine;
mod marking;
mod prelude;
mod profile;
mod prompt;
mod rc_files;
mod runaways;
mod signals;
mod small_machines;
mod snapshots;
mod sugar;
mod views;
