//! The line editor, and the three things that are read through it: entries, single keys and answers.
//! One reader for all three means that no input typed ahead is lost between them.

use super::console::Console;
use super::entry_keys::{EntryContext, EntryKeys};
use super::helper::{Helper, Purpose};
use super::keys::{Key, KeyHelp, KeyListener};
use super::{external_editor, history};
use crate::base::{Diagnostic, DiagnosticCode, Role, Span, Text, printable, words};
use crate::platform::{self, line_editor_error, read_briefly};
use crate::render::text::output::Output;
use crate::syntax::decode;
use crate::toplevel::Definitions;
use rustyline::error::ReadlineError;
use rustyline::history::MemHistory;
use rustyline::{Behavior, ColorMode, CompletionType, Config, Editor, Event, EventHandler, KeyCode};
use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// A paste is taken to have ended when nothing comes for this long.
const PASTE_PAUSE: Duration = Duration::from_millis(500);

pub struct LineEditor {
    editor: Editor<Helper, MemHistory>,
    /// Whether rustyline can edit here. If not, the terminal's own line editing serves.
    is_capable: bool,
    keys: KeyListener,
    history: Option<PathBuf>,
    interrupt: Arc<AtomicBool>,
    /// The error that ended the input.
    failure: Option<io::Error>,
}

enum Input {
    Line(String),
    Cancelled,
    Ended,
}

fn is_capable() -> bool {
    let is_dumb =
        std::env::var("TERM").is_ok_and(|term| ["dumb", "cons25", "emacs"].contains(&&*term.to_lowercase()));
    !is_dumb && platform::can_read_keys() && (io::stdout().is_terminal() || platform::open_terminal().is_ok())
}

impl LineEditor {
    pub fn new(interrupt: Arc<AtomicBool>) -> io::Result<LineEditor> {
        let config = Config::builder().max_history_size(history::ENTRIES).map_err(line_editor_error)?;
        // The helper paints with the theme, which may be plain, and also keeps control characters off the screen.
        let config = config
            .behavior(if io::stdout().is_terminal() { Behavior::Stdio } else { Behavior::PreferTerm })
            .color_mode(ColorMode::Forced)
            .completion_type(CompletionType::List)
            .keyseq_timeout(Some(200))
            .build();
        let entries = MemHistory::with_config(&config);
        let mut editor = Editor::with_history(config, entries).map_err(line_editor_error)?;
        let keys = KeyListener::default();
        editor.set_helper(Some(Helper::default()));
        editor.bind_sequence(Event::Any, EventHandler::Conditional(Box::new(keys.clone())));
        let entry_keys = EventHandler::Conditional(Box::new(keys.entry_keys.clone()));
        editor.bind_sequence(EntryKeys::editor_sequence(), entry_keys);
        let history = history::path();
        for entry in history.as_deref().map(history::load).unwrap_or_default() {
            editor.add_history_entry(entry).map_err(line_editor_error)?;
        }
        platform::restore_terminal_on_termination();
        platform::survive_file_size_limit();
        Ok(LineEditor { editor, is_capable: is_capable(), keys, history, interrupt, failure: None })
    }

    pub fn failure(&self) -> Option<&io::Error> {
        self.failure.as_ref()
    }

    /// Whether Ctrl-Z was pressed before the last key, so that other programs have used the screen.
    pub fn was_suspended(&self) -> bool {
        self.keys.was_suspended()
    }

    fn helper(&mut self) -> &mut Helper {
        self.editor.helper_mut().expect("the editor was given a helper")
    }

    /// Offers a text in place of the next entry, while nothing of that is typed.
    pub fn offer(&mut self, entry: Option<&str>) {
        self.helper().offer = entry.map(str::to_owned);
    }

    pub fn note_properties(&mut self, item: &Span) {
        self.helper().vocabulary.note_properties(item.text());
    }

    /// Reads a line that starts as `initial`. An error is one of output.
    fn read(
        &mut self,
        console: &Console,
        prompt: &Text,
        initial: &str,
        purpose: Purpose,
    ) -> io::Result<Input> {
        platform::make_terminal_blocking();
        console.finish()?;
        let theme = console.prompt_theme();
        self.helper().purpose = purpose;
        self.helper().theme = Some(theme);
        let plain = prompt.to_string();
        while self.failure.is_none() {
            let line = if self.is_capable {
                self.editor.readline_with_initial(&(printable(&plain), theme.paint(prompt)), (initial, ""))
            } else {
                console.write_to_typist(&plain)?;
                self.read_plainly(console)
            };
            let error = match line {
                Ok(line) => return Ok(Input::Line(line)),
                Err(ReadlineError::Eof) => break,
                Err(ReadlineError::Interrupted | ReadlineError::Signal(_)) => return Ok(Input::Cancelled),
                Err(error) => line_editor_error(error),
            };
            match error.kind() {
                io::ErrorKind::WouldBlock => platform::make_terminal_blocking(),
                io::ErrorKind::InvalidData => {
                    // The rest of a paste would otherwise run as keys.
                    platform::discard_keys(PASTE_PAUSE);
                    let title = "the terminal sent bytes that are not UTF-8, so the entry was dropped";
                    let help = "set the terminal's encoding to UTF-8, or `:load` the text from a file";
                    console.report(&Diagnostic::error(DiagnosticCode::Io, title).help(help));
                    return Ok(Input::Cancelled);
                }
                _ => self.failure = Some(error),
            }
        }
        Ok(Input::Ended)
    }

    /// rustyline's own way with such a terminal would not notice Ctrl-C.
    fn read_plainly(&mut self, console: &Console) -> Result<String, ReadlineError> {
        let mut entry = Vec::new();
        loop {
            if self.interrupt.swap(false, Ordering::Relaxed) {
                console.write_to_typist("\n")?;
                return Err(ReadlineError::Interrupted);
            }
            match read_briefly(&mut [0; 4096])? {
                Some([]) => return Err(ReadlineError::Eof),
                Some(bytes) => entry.extend_from_slice(bytes),
                None => continue,
            }
            let text = entry.strip_suffix(b"\n").map(|text| decode::narrow(text).into_owned());
            if let Some(text) = text.filter(|text| self.helper().waiting_for(text).is_none()) {
                return Ok(text);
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
        let language = definitions.program.language;
        let context = EntryContext { language, earlier: earlier.map(str::to_owned) };
        let mut entry = String::new();
        loop {
            self.keys.entry_keys.begin(context.clone());
            let input = self.read(console, prompt, &entry, Purpose::Entry(context.clone()));
            let wants_editor = self.keys.entry_keys.end();
            entry = match input? {
                Input::Line(line) => line,
                Input::Cancelled => return Ok(Some(String::new())),
                Input::Ended => return Ok(None),
            };
            if !wants_editor {
                self.remember(console, entry.trim_end());
                return Ok(Some(entry));
            }
            match external_editor::edit_entry(&entry, language) {
                Ok(edited) => entry = edited,
                Err(error) => {
                    // Shown again at once, a tall entry would push the error off the screen.
                    self.remember(console, entry.trim_end());
                    console.report(&error.help("Up brings the entry back"));
                    return Ok(Some(String::new()));
                }
            }
        }
    }

    fn remember(&mut self, console: &Console, entry: &str) {
        if self.editor.add_history_entry(entry).unwrap_or(false)
            && let Some(path) = self.history.take_if(|path| history::add(path, entry).is_err())
        {
            console.tell_typist(&format!("(history is not kept: {} cannot be written)", path.display())).ok();
        }
    }

    /// Waits for a key under a line of help, in full or in brief, which is then taken away.
    pub fn read_key(&mut self, console: &Console, help: KeyHelp, others: &[Key]) -> io::Result<Key> {
        let room = console.width().unwrap_or(80) - 2;
        let help = if help.full.chars().count() <= room { help.full } else { help.brief };
        let prompt = Text::new(Role::Faint, words::shorten(help, room) + " ");
        let (pressed, line) =
            self.keys.clone().during(others, || self.read(console, &prompt, "", Purpose::Answer));
        let key = match (pressed, line?) {
            (Some(key), _) => key,
            // A terminal that cannot send single keys sends a line.
            (_, Input::Line(line)) => line
                .trim()
                .chars()
                .next()
                .and_then(|c| Key::of(KeyCode::Char(c)))
                .filter(|key| *key == Key::Out || others.contains(key))
                .unwrap_or(Key::Forward),
            (_, Input::Cancelled | Input::Ended) => Key::Out,
        };
        console.erase(1).map(|()| key)
    }

    pub fn confirm(&mut self, console: &Console, question: &str) -> io::Result<bool> {
        let answer =
            self.read(console, &Text::new(Role::Plain, format!("{question} [y/N] ")), "", Purpose::Answer)?;
        Ok(matches!(answer, Input::Line(line) if matches!(&*line.trim().to_lowercase(), "y" | "yes")))
    }
}
