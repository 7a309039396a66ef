//! The tests that use the `repl` binary as its users do.
//!
//! Those that need a Unix terminal, shell or permissions are for Unix alone. `windows` and `wine` have their counterparts.
#![cfg_attr(windows, allow(dead_code, reason = "some helpers serve only those"))]

mod calls;
mod command_line;
mod common;
mod derivations;
mod docs;
#[cfg(unix)]
mod editing;
#[cfg(unix)]
mod file_names;
mod files;
mod fixes;
mod heap;
#[cfg(unix)]
mod history;
mod lessons;
mod limits;
mod loading;
mod machine;
mod marking;
mod next_steps;
mod prelude;
mod profile;
#[cfg(unix)]
mod prompt;
#[cfg(unix)]
mod rc_files;
mod runaways;
#[cfg(unix)]
mod signals;
mod small_machines;
mod snapshots;
mod space;
mod sugar;
mod views;
mod windows;
mod wine;
