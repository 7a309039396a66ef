//! The prompt: reads an entry until its last item is finished, and hands it to the session.

use super::frontend::Terminal;
use crate::base::Language;
use crate::render::text::lesson;
use crate::session::{EventSink, Flow, Prompt, Session, load};
use std::io;
use std::path::PathBuf;

pub fn greet(terminal: &mut Terminal) -> io::Result<()> {
    let name = concat!("repl ", env!("CARGO_PKG_VERSION"));
    terminal.remark(&format!("{name}. `:demo tour` plays the first lesson, `:help` helps, Ctrl-D leaves."))
}

/// Runs `~/.replrc` and `./.replrc`. `language` wins over them, if files have been run in one.
pub fn run_rc_files(
    session: &mut Session,
    language: Option<Language>,
    terminal: &mut Terminal,
) -> io::Result<()> {
    let folders = std::env::home_dir().into_iter().chain([PathBuf::new()]);
    let mut paths: Vec<PathBuf> =
        folders.map(|folder| folder.join(".replrc")).filter(|path| path.is_file()).collect();
    paths.dedup_by_key(|path| path.canonicalize().ok());
    load::run_rc_files(session, &paths, language, terminal)
}

/// Reads and runs entries until the user leaves.
pub fn converse(session: &mut Session, terminal: &mut Terminal) -> io::Result<()> {
    let mut prompt = Prompt::default();
    while let Some(editor) = &mut terminal.editor {
        let label = lesson::prompt(session.prompt_label());
        let entry =
            editor.read_entry(&terminal.console, &label, session.top.definitions(), prompt.open_item())?;
        let Some(entry) = entry else { break };
        terminal.clear_interrupt();
        if prompt.run(session, &entry, terminal)? == Flow::Quit {
            break;
        }
    }
    Ok(())
}
