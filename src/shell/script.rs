//! Runs a series of items: up to the first error, or on past each.

use super::session::{Flow, InputSource, Mode, Session};
use crate::base::{Diagnostic, DiagnosticCode, Language, Origin, Source};
use crate::runtime::Cancellation;
use crate::syntax::{Entry, Layout, Reader, decode};
use crate::toplevel::ItemError;
use std::path::Path;
use std::rc::Rc;

/// How deep loads may nest.
const LOAD_DEPTH: usize = 100;

fn layout_of(path: &Path) -> Layout {
    if decode::language_of(path) == Language::Dpl { Layout::Free } else { Layout::Lines }
}

/// What came of items that were run on past their errors.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub errors: usize,
    pub quit: bool,
}

impl Session {
    /// Runs items until one fails.
    pub fn run_script(&mut self, mut reader: Reader) -> Result<Flow, ItemError> {
        loop {
            let entry = reader.next(self.top.language());
            self.settle_before(entry.as_ref()).into_iter().try_for_each(Err)?;
            let Some(entry) = entry else { return Ok(Flow::Continue) };
            if self.run_entry(entry, InputSource::Script)? == Flow::Quit {
                return Ok(Flow::Quit);
            }
        }
    }

    /// Runs an item and reports its errors, or at the end of a script those of its last declarations.
    /// Only an interrupt, a closed output, or the timeout of a command around it fails.
    pub fn run_reporting(
        &mut self,
        entry: Option<Entry>,
        speaker: InputSource,
        tally: &mut Tally,
    ) -> Result<(), ItemError> {
        let mut report = |session: &Session, error: &Diagnostic| {
            session.console.report(error);
            tally.errors += 1;
        };
        self.settle_before(entry.as_ref()).iter().for_each(|error| report(self, error));
        match entry.map_or(Ok(Flow::Continue), |entry| self.run_entry(entry, speaker)) {
            Ok(flow) => tally.quit = flow == Flow::Quit,
            Err(ItemError::Timeout(error)) if self.enclosing.is_some() => {
                return Err(ItemError::Timeout(error));
            }
            Err(ItemError::Error(error) | ItemError::Timeout(error)) => report(self, &error),
            Err(failure) => return Err(failure),
        }
        Ok(())
    }

    /// Runs every item, whatever fails.
    pub fn run_all(&mut self, mut reader: Reader) -> Result<Tally, ItemError> {
        let mut tally = Tally::default();
        while let Some(entry) = reader.next(self.top.language()).filter(|_| !tally.quit) {
            self.run_reporting(Some(entry), InputSource::Script, &mut tally)?;
        }
        let quit = tally.quit;
        self.run_reporting(None, InputSource::Script, &mut tally)?;
        Ok(Tally { quit, ..tally })
    }

    /// Does `work` on a file's items in `language`, or else in the language of its name.
    pub fn within_file<T>(
        &mut self,
        source: Rc<Source>,
        language: Option<Language>,
        work: impl FnOnce(&mut Session, Reader) -> Result<T, ItemError>,
    ) -> Result<T, ItemError> {
        let path = match &source.origin {
            Origin::File(path) => path.clone(),
            other => other.to_string().into(),
        };
        let identity = path.canonicalize().unwrap_or(path.clone());
        if self.loading.contains(&identity) || self.loading.len() == LOAD_DEPTH {
            let cycle = self.loading.iter().skip_while(|outer| **outer != identity).chain([&identity]);
            let names: Vec<_> =
                cycle.map(|file| file.file_name().unwrap_or_default().to_string_lossy()).collect();
            return Err(Diagnostic::error(
                DiagnosticCode::Usage,
                match names.len() {
                    1 => format!("loads nest too deep: the limit is {LOAD_DEPTH}"),
                    _ => format!("a cycle of loads: {}", names.join(" loads ")),
                },
            )
            .into());
        }
        if self.loading.is_empty() && matches!(source.origin, Origin::File(_)) {
            self.last_loaded = Some(path.clone());
        }
        self.top.set_language(language.unwrap_or(decode::language_of(&path)));
        self.loading.push(identity);
        let result = work(self, self.reader(source, layout_of(&path)));
        self.loading.pop();
        result
    }

    /// Does `work` as part of the item that `cancellation` times.
    pub(super) fn enclosed<T>(
        &mut self,
        cancellation: &Cancellation,
        work: impl FnOnce(&mut Session) -> T,
    ) -> T {
        let outer = self.enclosing.replace(cancellation.clone());
        let result = work(self);
        self.enclosing = outer;
        result
    }

    /// Runs a file into the top level. If that fails, the definitions stay as they were.
    pub(super) fn load(&mut self, source: Rc<Source>) -> Result<(), ItemError> {
        let before = self.top.snapshot();
        let result = self.within_file(source, None, Session::run_script);
        if result.is_err() && self.mode == Mode::Run {
            self.top.restore(before);
            self.more.0.clear();
        }
        result.map(drop)
    }
}
