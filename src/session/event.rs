//! What a session tells its front end. Nothing here is laid out yet.

use crate::base::{Colouring, Diagnostic, Language, Span, Strategy};
use crate::runtime::Cancellation;
use crate::view::calls::CallTree;
use crate::view::comparison::StrategyRun;
use crate::view::derivation::Derivation;
use crate::view::desugar::Desugared;
use crate::view::heap::HeapGraph;
use crate::view::listing::Listing;
use crate::view::piece::{Piece, Sink};
use crate::view::profile::Profile;
use crate::view::reference::{HelpRow, HelpSection, Info, Summary};
use crate::view::runtime_error::ActiveFunctions;
use crate::view::steps::Step;
use crate::view::uncaught::UncaughtException;
use crate::view::value::Reading;
use std::io;
use std::time::Duration;

pub enum Event<'a> {
    /// The next piece of a value, sent as soon as it is evaluated.
    Piece(Piece<&'a str>),
    /// No more pieces follow, whether or not the value is complete.
    ValueEnd,
    /// What else is known of the value just printed: its type in dPL, and its other reading if it is a string.
    ValueNotes {
        own_type: Option<&'a str>,
        reading: Option<&'a Reading>,
    },
    /// A name was defined by someone who is watching, with its type in dPL.
    Defined {
        name: &'a str,
        own_type: Option<&'a str>,
    },
    View(View<'a>),
    /// A warning, or an error that the run goes on after.
    Diagnostic(&'a Diagnostic),
    /// What a load that went on past errors has left missing. It belongs with the diagnostics.
    LoadFailed(&'a str),
    /// Ctrl-C stopped an item, and the run goes on.
    Interrupted(&'a ActiveFunctions),
    /// Words that belong to the output.
    Note(&'a str),
    /// Words that only a person who is watching wants.
    Remark(&'a str),
    /// The `color` setting has changed.
    Colouring(Colouring),
    /// An item has ended, well or badly.
    ItemEnd(&'a Span),
}

pub enum View<'a> {
    /// Consecutive steps, each with its number.
    Steps(&'a [(usize, Step)]),
    /// The exception that ended the steps, and what caused it.
    Uncaught(&'a UncaughtException),
    Calls(&'a CallTree),
    Comparison(&'a [StrategyRun]),
    Profile(&'a Profile),
    Heap(&'a HeapGraph, HeapFormat),
    /// A listing can be long, so a renderer stops when it is cancelled.
    Listing(&'a Listing, &'a Cancellation),
    Derivation(&'a Derivation, DerivationFormat),
    Desugared(&'a Desugared),
    Type(&'a str),
    Timing {
        elapsed: Duration,
        allocated_bytes: usize,
        collections: usize,
    },
    Definitions(&'a [Summary], Language),
    Info(&'a Info, Language),
    Help(&'a [HelpRow]),
    Commands(&'a [HelpSection]),
    Setting(&'a str),
    /// Each setting's name and value.
    Settings(&'a [(&'static str, String)]),
    /// Each lesson's name and title.
    Lessons(&'a [(&'static str, &'static str)]),
    /// The paragraphs of a lesson. A line break in one is kept.
    Narration(&'a [String]),
    /// The item that a lesson runs next.
    LessonItem {
        source: &'a str,
        prompt: PromptLabel,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HeapFormat {
    Boxes,
    Dot,
    Svg,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DerivationFormat {
    Tree,
    Latex,
}

/// What a prompt says.
#[derive(Clone, Copy)]
pub struct PromptLabel {
    pub language: Language,
    pub strategy: Strategy,
}

pub trait EventSink {
    /// An error ends the item, as a closed pipe does.
    fn emit(&mut self, event: Event) -> io::Result<()>;

    fn show(&mut self, view: View) -> io::Result<()> {
        self.emit(Event::View(view))
    }

    fn remark(&mut self, words: &str) -> io::Result<()> {
        self.emit(Event::Remark(words))
    }
}

/// Lets `print` send the pieces of one value, and then ends the value.
pub(super) fn emit_value<T, E: From<io::Error>>(
    events: &mut dyn EventSink,
    print: impl FnOnce(&mut dyn Sink) -> Result<T, E>,
) -> Result<T, E> {
    struct Pieces<'a>(&'a mut dyn EventSink);

    impl Sink for Pieces<'_> {
        fn put(&mut self, piece: Piece<&str>) -> io::Result<()> {
            self.0.emit(Event::Piece(piece))
        }
    }

    let printed = print(&mut Pieces(events));
    events.emit(Event::ValueEnd)?;
    printed
}
