//! The prompt: a rustyline loop over the session.
//!
//! An entry is read until its last item is finished, and then run as a script. A `let` or `type` that
//! ends an entry takes effect at once, but the next entry may go on with it, and then it is withdrawn.

mod complete;
mod helper;
mod history;
mod input;
mod terminal;

pub use terminal::{Key, Terminal};

use super::script::Tally;
use super::session::{InputSource, Session};
use crate::base::{Language, Origin, Role, Source, Text};
use crate::syntax::ast::Item;
use crate::syntax::{Layout, decode};
use crate::toplevel::{ItemError, Snapshot};
use std::io;
use std::path::PathBuf;
use std::sync::atomic::Ordering;

/// The last item, if the next entry may go on with it, and what the names meant before it.
struct Open {
    text: String,
    before: Snapshot,
}

impl Session {
    pub fn open_terminal(&mut self) -> Result<(), ItemError> {
        self.terminal = Some(Terminal::new(self.options.interrupt.clone())?);
        Ok(())
    }

    pub(super) fn has_keys(&self) -> bool {
        self.terminal.is_some() && self.console.is_terminal()
    }

    pub(super) fn read_key(&mut self, help: [&str; 2], others: &[Key]) -> io::Result<Key> {
        self.terminal
            .as_mut()
            .map_or(Ok(Key::Forward), |terminal| terminal.read_key(&self.console, help, others))
    }

    pub(super) fn confirm(&mut self, question: &str) -> io::Result<bool> {
        self.terminal.as_mut().map_or(Ok(false), |terminal| terminal.confirm(&self.console, question))
    }

    pub(super) fn clear_interrupt(&self) {
        self.options.interrupt.store(false, Ordering::Relaxed);
    }

    pub fn recover_from_interrupt(&self) {
        self.console.report_interrupt();
        self.clear_interrupt();
    }

    pub(super) fn prompt_text(&self) -> Text {
        let strategy = self.top.config().strategy.to_string();
        Text::new(Role::Heading, format!("{} {strategy}>", self.top.language())).and(Role::Plain, " ")
    }

    /// Runs `~/.replrc` and `./.replrc`, as rePL unless they say otherwise. The flags win over them,
    /// and so does `language`, if files have been run in one.
    pub fn run_rc_files(&mut self, language: Option<Language>) -> Result<(), ItemError> {
        let folders = std::env::home_dir().into_iter().chain([PathBuf::new()]);
        let mut paths: Vec<PathBuf> =
            folders.map(|folder| folder.join(".replrc")).filter(|path| path.is_file()).collect();
        paths.dedup_by_key(|path| path.canonicalize().ok());
        let (last_loaded, mut chosen) = (self.last_loaded.clone(), None);
        for path in paths {
            let ran = decode::read_file(&path)
                .map_err(ItemError::from)
                .and_then(|source| self.within_file(source, chosen, Session::run_all));
            chosen = Some(self.top.language());
            self.absorb(ran.map(drop))?;
        }
        self.last_loaded = last_loaded;
        self.apply_options();
        language.into_iter().for_each(|language| self.top.set_language(language));
        Ok(())
    }

    /// Reports a failure that the prompt outlives, which is any but a closed output.
    pub fn absorb(&self, result: Result<(), ItemError>) -> Result<(), ItemError> {
        match result {
            Err(ItemError::Error(error) | ItemError::Timeout(error)) => self.console.report(&error),
            Err(ItemError::Interrupted) => self.recover_from_interrupt(),
            other => return other,
        }
        Ok(())
    }

    pub fn greet(&self) -> io::Result<()> {
        let name = concat!("repl ", env!("CARGO_PKG_VERSION"));
        self.console
            .remark(&format!("{name}. `:demo tour` plays the first lesson, `:help` helps, Ctrl-D leaves."))
    }

    /// Reads and runs entries until the user leaves. The terminal must be open.
    pub fn converse(&mut self) -> Result<(), ItemError> {
        let mut open: Option<Open> = None;
        loop {
            self.console.finish()?;
            let prompt = self.prompt_text();
            let terminal = self.terminal.as_mut().expect("the terminal is open");
            let Some(text) = terminal.read_entry(
                &self.console,
                &prompt,
                self.top.definitions(),
                open.as_ref().map(|open| &*open.text),
            )?
            else {
                return Ok(());
            };
            self.clear_interrupt();
            let mut tally = Tally::default();
            let ran = self.run_typed(&text, &mut open, &mut tally);
            self.absorb(ran)?;
            if tally.quit {
                return Ok(());
            }
        }
    }

    fn run_typed(
        &mut self,
        typed: &str,
        open: &mut Option<Open>,
        tally: &mut Tally,
    ) -> Result<(), ItemError> {
        let mut continued = open.take_if(|open| input::continues(&open.text, typed, self.top.language()));
        let text = continued.as_ref().map_or(typed.to_owned(), |open| format!("{}\n{typed}", open.text));
        let source = Source::new(Origin::Prompt, &text);
        self.repeated = continued.as_ref().map(|open| source.span(0..open.text.len()));
        let mut reader = self.reader(source, Layout::Lines);
        while let Some(entry) = reader.next(self.top.language()).filter(|_| !tally.quit) {
            let is_expression = matches!(entry.item, Ok(Item::Expression(_)));
            let made = continued.take().map(|earlier| {
                let made = self.top.definitions().snapshot();
                self.top.definitions_mut().restore(earlier.before.clone());
                (earlier, made)
            });
            // Typing a declaration again is how a slip in one that waits is mended.
            if let Ok(Item::Declaration(declaration)) = &entry.item {
                self.top.definitions_mut().withdraw_if_waiting(&declaration.name.name);
            }
            self.settle_before(Some(&entry)).iter().for_each(|error| self.console.report(error));
            let may_go_on =
                entry.open_ended && matches!(entry.item, Ok(Item::Definition(_) | Item::Declaration(_)));
            *open = may_go_on.then(|| Open {
                text: input::from_start_of(&entry.span),
                before: self.top.definitions().snapshot(),
            });
            let errors = tally.errors;
            let ran = self.run_reporting(Some(entry), InputSource::Prompt, tally);
            if made.is_some() && self.report_wrong_declarations() {
                tally.errors += 1;
            }
            // A continuation that fails loses nothing, and can be typed again.
            if let Some((earlier, made)) =
                made.filter(|_| (ran.is_err() || tally.errors > errors) && !is_expression)
            {
                self.top.definitions_mut().restore(made);
                *open = Some(earlier);
            }
            ran?;
        }
        if typed.trim().is_empty() { Ok(()) } else { self.review_declarations() }
    }

    /// Says at once what the pending declarations wait for, or what is wrong with them.
    fn review_declarations(&mut self) -> Result<(), ItemError> {
        let awaited: Vec<String> =
            self.top.definitions().awaited_types().iter().map(|name| format!("`{name}`")).collect();
        if !awaited.is_empty() {
            let (kind, pronoun) = if awaited.len() == 1 { ("type", "it") } else { ("types", "them") };
            return Ok(self.console.say(
                Role::Faint,
                &format!("waiting for the {kind} {}: declare {pronoun} next", awaited.join(", ")),
            )?);
        }
        self.report_wrong_declarations();
        Ok(())
    }

    /// Reports and drops the pending declarations that are wrong whatever follows, and says whether there were any.
    fn report_wrong_declarations(&mut self) -> bool {
        let world = self.top.definitions_mut();
        let any = !world.pending().is_empty()
            && world.awaited_types().is_empty()
            && !world.check_pending_types().is_empty();
        if any {
            world.commit_types().iter().for_each(|error| self.console.report(error));
        }
        any
    }
}
