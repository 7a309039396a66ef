//! The terminal as a front end of the session: the prompt, standard input, keys and files.
//!
//! All output goes through the [`Console`], which escapes control characters.

mod completer;
mod console;
mod editor;
mod entry_keys;
mod external_editor;
mod files;
mod frontend;
mod helper;
mod history;
mod keys;
mod lesson;
mod machine_viewer;
mod pager;
pub mod prompt;
pub mod rc_files;
pub mod stdin;
mod step_viewer;

pub use console::Console;
pub use frontend::Terminal;
