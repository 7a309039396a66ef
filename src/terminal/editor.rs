//! The line editor, and the three things that are read through it: entries, single keys and answers.
//! One reader for all three means that no input typed ahead is lost between them.

use super::console::Console;
use super::helper::{Helper, Purpose};
use super::history;
use super::keys::{Key, KeyHelp, KeyListener};
use super::raw_input::read_briefly;
use crate::base::{Diagnostic, DiagnosticCode, Role, Span, Text, printable, words};
use crate::render::text::output::Output;
use crate::syntax::decode;
use crate::toplevel::Definitions;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{ColorMode, CompletionType, Config, Editor, Event, EventHandler, KeyCode};
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub struct LineEditor {
    editor: Editor<Helper, FileHistory>,
    keys: KeyListener,
    history: Option<PathBuf>,
    interrupt: Arc<AtomicBool>,
}

/// Whether rustyline can edit on this kind of terminal.
fn is_capable() -> bool {
    !std::env::var("TERM").is_ok_and(|term| ["dumb", "cons25", "emacs"].contains(&&*term.to_lowercase()))
}

fn io_error(error: ReadlineError) -> io::Error {
    match error {
        ReadlineError::Io(error) => error,
        ReadlineError::Errno(number) => number.into(),
        other => io::Error::other(other),
    }
}

impl LineEditor {
    pub fn new(interrupt: Arc<AtomicBool>) -> io::Result<LineEditor> {
        let config = Config::builder().max_history_size(history::ENTRIES).map_err(io_error)?;
        // The helper paints with the theme, which may be plain, and also keeps control characters off the screen.
        let config = config
            .color_mode(ColorMode::Forced)
            .completion_type(CompletionType::List)
            .keyseq_timeout(Some(200));
        let mut editor = Editor::with_config(config.build()).map_err(io_error)?;
        let keys = KeyListener::default();
        editor.set_helper(Some(Helper::default()));
        editor.bind_sequence(Event::Any, EventHandler::Conditional(Box::new(keys.clone())));
        let history = history::load(editor.history_mut());
        Ok(LineEditor { editor, keys, history, interrupt })
    }

    fn helper(&mut self) -> &mut Helper {
        self.editor.helper_mut().expect("the editor was given a helper")
    }

    pub fn note_properties(&mut self, item: &Span) {
        self.helper().vocabulary.note_properties(item.text());
    }

    fn read(
        &mut self,
        console: &Console,
        prompt: &Text,
        purpose: Purpose,
    ) -> io::Result<Result<String, ReadlineError>> {
        console.finish()?;
        self.helper().purpose = purpose;
        self.helper().theme = Some(console.theme());
        if !is_capable() {
            return self.read_plainly(console, prompt);
        }
        Ok(self.editor.readline(&(printable(&prompt.to_string()), console.theme().paint(prompt))))
    }

    /// rustyline's own way with such a terminal would not notice Ctrl-C.
    fn read_plainly(
        &mut self,
        console: &Console,
        prompt: &Text,
    ) -> io::Result<Result<String, ReadlineError>> {
        io::stdout()
            .write_all(printable(&prompt.to_string()).as_bytes())
            .and_then(|()| io::stdout().flush())?;
        let mut entry = Vec::new();
        loop {
            if self.interrupt.swap(false, Ordering::Relaxed) {
                return console.write(Role::Plain, "\n").map(|()| Err(ReadlineError::Interrupted));
            }
            match read_briefly(&mut [0; 4096])? {
                Some([]) => return Ok(Err(ReadlineError::Eof)),
                Some(bytes) => entry.extend_from_slice(bytes),
                None => continue,
            }
            let text = entry.strip_suffix(b"\n").map(|text| decode::narrow(text).into_owned());
            if let Some(text) = text.filter(|text| self.helper().waiting_for(text).is_none()) {
                return Ok(Ok(text));
            }
        }
    }

    /// `None` when the user leaves or the terminal is gone. `earlier` is an item that the entry may continue.
    pub fn read_entry(
        &mut self,
        console: &Console,
        prompt: &Text,
        definitions: &Definitions,
        earlier: Option<&str>,
    ) -> io::Result<Option<String>> {
        self.helper().vocabulary.refresh(definitions);
        let purpose =
            Purpose::Entry { language: definitions.program.language, earlier: earlier.map(str::to_owned) };
        match self.read(console, prompt, purpose)? {
            Ok(entry) => {
                self.remember(console, entry.trim_end());
                Ok(Some(entry))
            }
            Err(ReadlineError::Interrupted | ReadlineError::Signal(_)) => Ok(Some(String::new())),
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                console.report(
                    &Diagnostic::error(DiagnosticCode::Io, "the terminal sent bytes that are not UTF-8")
                        .help("set the terminal's encoding to UTF-8"),
                );
                Ok(Some(String::new()))
            }
            Err(_) => Ok(None),
        }
    }

    fn remember(&mut self, console: &Console, entry: &str) {
        if self.editor.add_history_entry(entry).unwrap_or(false)
            && let Some(path) = self.history.take_if(|path| self.editor.append_history(path).is_err())
        {
            console.remark(&format!("(history is not kept: {} cannot be written)", path.display())).ok();
        }
    }

    /// Waits for a key under a line of help, in full or in brief, which is then taken away.
    pub fn read_key(&mut self, console: &Console, help: KeyHelp, others: &[Key]) -> io::Result<Key> {
        let room = console.width().unwrap_or(80) - 2;
        let help = if help.full.chars().count() <= room { help.full } else { help.brief };
        let prompt = Text::new(Role::Faint, words::shorten(help, room) + " ");
        let (pressed, line) =
            self.keys.clone().during(others, || self.read(console, &prompt, Purpose::Answer));
        let key = match (pressed, line?) {
            (Some(key), _) => key,
            // A terminal that cannot send single keys sends a line.
            (_, Ok(line)) => line
                .trim()
                .chars()
                .next()
                .and_then(|c| Key::of(KeyCode::Char(c)))
                .filter(|key| *key == Key::Out || others.contains(key))
                .unwrap_or(Key::Forward),
            (_, Err(_)) => Key::Out,
        };
        console.erase(1).map(|()| key)
    }

    pub fn confirm(&mut self, console: &Console, question: &str) -> io::Result<bool> {
        let answer =
            self.read(console, &Text::new(Role::Plain, format!("{question} [y/N] ")), Purpose::Answer)?;
        Ok(answer.is_ok_and(|answer| matches!(&*answer.trim().to_lowercase(), "y" | "yes")))
    }
}
