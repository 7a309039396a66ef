//! `repl demo`: lists the lessons, plays one, or prints one as a page.

use super::Invocation;
use super::status::Status;
use crate::base::{Diagnostic, DiagnosticCode, Source, words};
use crate::render::html::Handout;
use crate::session::{Destination, InputSource, Options, Session, Tally, lesson};
use crate::terminal::prompt;
use crate::toplevel::ItemError;
use std::io::{self, BufWriter};
use std::path::Path;
use std::rc::Rc;

impl Invocation<'_> {
    pub(super) fn demo(&mut self, name: Option<&Path>, as_html: bool) -> Result<Status, ItemError> {
        let Some(name) = name else {
            lesson::list(&mut self.terminal)?;
            return Ok(Status::Success);
        };
        let source = match lesson::find(&*self.terminal.host(), &name.to_string_lossy(), name) {
            Ok(source) => source,
            Err(error) => return Ok(self.unusable(&error)),
        };
        let tally = if as_html { self.print_handout(name, source)? } else { self.play(source)? };
        if tally.errors == 0 {
            return Ok(Status::Success);
        }
        // The errors themselves went to standard output, which may be a file that nobody has read yet.
        let title = format!("the lesson had {} that it did not expect", words::count(tally.errors, "error"));
        Err(Diagnostic::error(DiagnosticCode::Usage, title).into())
    }

    fn play(&mut self, source: Rc<Source>) -> Result<Tally, ItemError> {
        let session = self.open_session()?;
        let tally = lesson::start(session, source, InputSource::Lesson, &mut self.terminal)?;
        if lesson::is_paused(session) {
            prompt::converse(session, &mut self.terminal)?;
        }
        Ok(tally)
    }

    fn print_handout(&self, name: &Path, source: Rc<Source>) -> Result<Tally, ItemError> {
        let options = Options { destination: Destination::Screen, ..self.options.clone() };
        let mut session = Session::new(&options, self.terminal.quiet_host());
        let title = name.file_name().unwrap_or_default().to_string_lossy();
        let mut handout = Handout::new(&title, BufWriter::new(io::stdout()));
        let played = lesson::start(&mut session, source, InputSource::Lesson, &mut handout);
        let finished = handout.finish();
        let tally = played?;
        finished?;
        Ok(tally)
    }
}
