//! The front end for the browser page in `web/`. It takes a [`Request`] as JSON, and sends messages as
//! JSON, of which the last is `done`. `web/src/core/protocol.ts` has the shapes of both.
//!
//! The page runs three copies. One holds the session, one checks the editor's text, and one on the page's
//! own thread answers what is quick, such as colours. No call waits for the user: a lesson pauses after
//! each item, and a view is computed afresh for each step that is asked for.

// Only WebAssembly has the exports that use it.
#![cfg_attr(not(any(test, target_arch = "wasm32")), allow(dead_code))]

mod channel;
mod checker;
mod encode;
#[cfg(target_arch = "wasm32")]
mod exports;
mod host;
mod request;
#[cfg(test)]
mod tests;
mod transcript;
mod trees;
mod viewer;

use crate::base::{Choice, Language, Origin, Source, limits};
use crate::runtime::EvalConfig;
use crate::session::complete::{Completion, Vocabulary};
use crate::session::{self, Destination, Flow, OnError, Options, Prompt, Script, Session};
use crate::session::{EventSink, continuation, file_name, lesson};
use crate::syntax::{Layout, decode};
use crate::toplevel::ItemError;
use crate::view::highlight;
use channel::Browser;
use host::PageHost;
use request::{Action, Request};
use serde_json::{Value, json};
use std::rc::Rc;
use transcript::Transcript;

pub struct Page {
    host: Rc<PageHost>,
    session: Session,
    prompt: Prompt,
    vocabulary: Vocabulary,
}

fn options() -> Options {
    let config = EvalConfig { memory: limits::DEFAULT_MEMORY, ..EvalConfig::default() };
    Options { destination: Destination::Screen, config, ..Options::default() }
}

impl Page {
    pub fn new(browser: Rc<dyn Browser>) -> Page {
        let host = Rc::new(PageHost::new(browser));
        let session = Session::new(&options(), host.clone());
        let mut vocabulary = Vocabulary::default();
        vocabulary.refresh(session.top.definitions());
        Page { host, session, prompt: Prompt::default(), vocabulary }
    }

    pub fn handle(&mut self, request: &[u8]) {
        self.host.channel.start_request();
        let last = match Request::parse(request) {
            Ok(request) => json!({ "kind": "done", "result": self.answer(request) }),
            Err(reason) => json!({ "kind": "refused", "reason": reason }),
        };
        self.host.channel.send(&last);
    }

    fn answer(&mut self, request: Request) -> Value {
        match request {
            Request::Files(files) => {
                self.host.replace_files(files);
                Value::Null
            }
            Request::Run { action, columns, items } => {
                self.run(action, Transcript::new(self.host.clone(), columns).ending_after(items));
                self.state()
            }
            Request::View(query) => viewer::show(&mut self.session, &self.host, &query),
            Request::Check { file } => checker::check(&self.host, &file, &mut self.vocabulary),
            Request::Test { file, options, columns } => checker::test(&self.host, &file, &options, columns),
            Request::Complete { before, language } => self.complete(&before, language),
            Request::Colour { text, language, cursor } => {
                let cursor = cursor.map(|cursor| encode::byte_offset(&text, cursor));
                encode::runs(&highlight::colour(&text, language, cursor))
            }
            Request::WaitingFor { earlier, text, language } => {
                json!(continuation::waiting_for(earlier.as_deref(), &text, language))
            }
            Request::Describe { file } => json!({
                "language": decode::language_of(file.as_ref()).name(),
                "loadCommand": format!(":load {}", file_name::escape(&file)),
            }),
            Request::Decode { file, bytes } => match decode::text(&file, &bytes) {
                Ok(text) => json!({ "text": text }),
                Err(error) => json!({ "error": error.title }),
            },
        }
    }

    fn run(&mut self, action: Action, mut transcript: Transcript) {
        let Page { session, prompt, vocabulary, host } = self;
        let flow = match action {
            Action::Enter(text) => {
                vocabulary.note_properties(&text);
                prompt.run(session, &text, &mut transcript).map_err(ItemError::from)
            }
            Action::Restore(script) => {
                vocabulary.note_properties(&script);
                let reader = session.reader(Source::new(Origin::Prompt, &script), Layout::Lines);
                // The last declarations may be waiting for a type, as they were when they were stored.
                let mut script = Script::unfinished(reader);
                session::run(session, &mut script, OnError::Continue, &mut transcript).map(|tally| tally.flow)
            }
            Action::Lesson(action) => {
                *prompt = Prompt::default();
                lesson::act(session, action, &mut transcript).map(|tally| tally.flow)
            }
            Action::ListLessons => {
                lesson::list(&mut transcript).map(|()| Flow::Continue).map_err(ItemError::from)
            }
        };
        let reported = match flow {
            Ok(Flow::Continue) => Ok(()),
            Ok(Flow::Quit) => {
                transcript.remark("To leave, close the tab. Your work is kept in this browser.")
            }
            Err(error) => session::report(error, &mut transcript),
        };
        transcript.finish(reported);
        host.for_each_text(|text| vocabulary.note_properties(text));
        vocabulary.refresh(session.top.definitions());
    }

    /// What the page shows of the session, and all that it needs to make the session again.
    fn state(&self) -> Value {
        let label = self.session.prompt_label();
        let lesson = self.session.lesson_position();
        json!({
            "language": label.language.name(),
            "strategy": label.strategy.name(),
            "prompt": encode::prompt(label),
            "openItem": self.prompt.open_item(),
            "script": self.session.restoring_script(),
            "lesson": lesson.map(|lesson| json!({ "name": lesson.name, "items": lesson.items })),
        })
    }

    /// `length` is that of the word that a choice replaces.
    fn complete(&self, before: &str, language: Language) -> Value {
        let (word, choices) = match self.vocabulary.complete(before, language) {
            Completion::Indent => ("", Vec::new()),
            Completion::Words { start, choices } => (&before[start..], choices),
            Completion::Path { names } => {
                let word = before.rsplit(' ').next().unwrap_or_default();
                let mut choices = self.host.file_names();
                choices.extend(names.into_iter().map(str::to_owned));
                choices.retain(|choice| choice.starts_with(word));
                (word, choices)
            }
        };
        json!({ "length": encode::utf16_length(word), "choices": choices })
    }
}
