//! The prompt: reads an entry until its last item is finished, and hands it to the session.

use super::frontend::Terminal;
use crate::render::text::lesson;
use crate::session::{Flow, Prompt, Session};
use std::io;

pub fn greet(terminal: &mut Terminal) -> io::Result<()> {
    let name = concat!("repl ", env!("CARGO_PKG_VERSION"));
    terminal
        .console
        .tell_typist(&format!("{name}. `:demo tour` plays the first lesson, `:help` helps, Ctrl-D leaves."))
}

/// Reads and runs entries until the user leaves.
pub fn converse(session: &mut Session, terminal: &mut Terminal) -> io::Result<()> {
    let mut prompt = Prompt::default();
    while let Some(editor) = &mut terminal.editor {
        let label = lesson::prompt(session.prompt_label());
        editor.offer(prompt.offer());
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
