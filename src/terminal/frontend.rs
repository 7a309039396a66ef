//! Takes a session's events to the console, and its questions to the keyboard.

use super::console::Console;
use super::editor::LineEditor;
use super::lesson::LessonDisplay;
use super::{external_editor, files, step_viewer};
use crate::base::{Colouring, Diagnostic, DiagnosticCode, words};
use crate::render::text::events::TextRenderer;
use crate::runtime::EvalError;
use crate::session::{
    Event, EventSink, Frontend, Host, LessonAction, LessonPlace, Pace, Saved, StepCursor, Stepping,
};
use crate::syntax::decode;
use crate::system::System;
use crate::toplevel::ItemError;
use std::io;
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub struct Terminal {
    pub console: Rc<Console>,
    /// Set by Ctrl-C.
    pub interrupt: Arc<AtomicBool>,
    /// There is none unless a person types at standard input.
    pub(super) editor: Option<LineEditor>,
    renderer: TextRenderer,
    lesson: LessonDisplay,
}

impl Terminal {
    pub fn new(colouring: Colouring) -> Terminal {
        Terminal {
            console: Rc::new(Console::new(colouring)),
            interrupt: Arc::default(),
            editor: None,
            renderer: TextRenderer::default(),
            lesson: LessonDisplay::default(),
        }
    }

    pub fn open_editor(&mut self) -> io::Result<()> {
        self.editor = Some(LineEditor::new(self.interrupt.clone())?);
        Ok(())
    }

    /// Why the keyboard could not be read, if that is what ended the input.
    pub fn read_error(&self) -> Option<Diagnostic> {
        let error = self.editor.as_ref()?.failure()?;
        Some(decode::unreadable("the terminal", &decode::reason(error)))
    }

    /// A host that notices Ctrl-C, and shows the time that a long run has taken.
    pub fn host(&self) -> Rc<dyn Host> {
        let console = self.console.clone();
        let interrupt = self.interrupt.clone();
        System::new(move |elapsed| {
            console.tick(elapsed);
            interrupt.load(Ordering::Relaxed)
        })
    }

    /// A host that notices Ctrl-C, and shows nothing.
    pub fn quiet_host(&self) -> Rc<dyn Host> {
        let interrupt = self.interrupt.clone();
        System::new(move |_| interrupt.load(Ordering::Relaxed))
    }

    pub(super) fn clear_interrupt(&self) {
        self.interrupt.store(false, Ordering::Relaxed);
    }

    fn confirm(&mut self, question: &str) -> io::Result<bool> {
        match &mut self.editor {
            Some(editor) => editor.confirm(&self.console, question),
            None => Ok(false),
        }
    }
}

impl EventSink for Terminal {
    fn emit(&mut self, event: Event) -> io::Result<()> {
        match event {
            Event::Diagnostic(diagnostic) if !self.lesson.is_playing() => self.console.report(diagnostic),
            Event::LoadFailed(summary) => self.console.report_line(summary),
            Event::Colouring(colouring) => self.console.set_colouring(colouring),
            Event::Interrupted(active) => {
                self.lesson.hand_over(&self.console)?;
                self.console.report_interrupt(active);
                self.clear_interrupt();
            }
            Event::ItemEnd(item) => {
                if let Some(editor) = &mut self.editor {
                    editor.note_properties(item);
                }
                self.lesson.end_item(&self.console)?;
                self.console.finish()?;
            }
            event if self.lesson.is_playing() => {
                self.lesson.render(event, &mut self.renderer, &self.console)?
            }
            event => self.renderer.render(event, &*self.console)?,
        }
        Ok(())
    }
}

impl Frontend for Terminal {
    fn is_interactive(&self) -> bool {
        self.editor.is_some() && self.console.is_terminal()
    }

    fn browse<'a>(&mut self, stepping: &Stepping<'a>) -> Result<Option<StepCursor<'a>>, EvalError> {
        self.lesson.hand_over(&self.console)?;
        match &mut self.editor {
            Some(editor) => step_viewer::browse(stepping, &self.console, editor),
            None => Ok(None),
        }
    }

    fn enter_lesson(&mut self, pace: Pace) -> io::Result<()> {
        self.lesson.enter(pace, &self.console)
    }

    fn leave_lesson(&mut self) -> io::Result<()> {
        self.lesson.leave(&self.console)
    }

    fn lesson_action(&mut self, place: LessonPlace) -> io::Result<LessonAction> {
        match &mut self.editor {
            Some(editor) => self.lesson.ask(place, &self.console, editor),
            None => Ok(LessonAction::Run),
        }
    }

    fn save(&mut self, path: &Path, script: &str) -> Result<Saved, ItemError> {
        let name = path.display().to_string();
        let unwritable = |error: io::Error| {
            Diagnostic::error(DiagnosticCode::Io, format!("cannot write {name}: {}", decode::reason(&error)))
        };
        files::check_writable(path).map_err(unwritable)?;
        if path.is_file() && !self.confirm(&format!("{} exists. Replace it?", words::shorten(&name, 200)))? {
            return Ok(Saved::Declined);
        }
        files::write_whole(path, script.as_bytes()).map_err(unwritable)?;
        Ok(Saved::Written)
    }

    fn edit(&mut self, path: &Path) -> Result<(), Diagnostic> {
        let edited = external_editor::edit_file(path);
        // Ctrl-C in the editor was meant for the editor.
        self.clear_interrupt();
        edited
    }
}
