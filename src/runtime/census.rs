//! What was alive at one moment, by the source that made it.

use crate::base::{Name, Span};

#[derive(Clone, Default)]
pub struct Census {
    pub heap_bytes: usize,
    pub stack_bytes: usize,
    /// The largest first.
    pub groups: Vec<LiveGroup>,
    /// A definition whose value leads to a large part of the cells.
    pub holder: Option<Name>,
}

/// The live objects of one kind that one expression made.
#[derive(Clone)]
pub struct LiveGroup {
    pub kind: LiveKind,
    /// `None` where that is not known.
    pub source: Option<Span>,
    pub count: usize,
    pub bytes: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LiveKind {
    Thunks {
        /// How many are being evaluated.
        running: usize,
        /// How many of the others hold an unevaluated thunk of the same expression.
        chained: usize,
    },
    /// Records and constructed values.
    Cells,
    Functions,
    BigIntegers,
}

impl LiveKind {
    pub fn noun(self) -> &'static str {
        match self {
            LiveKind::Thunks { .. } => "thunk",
            LiveKind::Cells => "cell",
            LiveKind::Functions => "function",
            LiveKind::BigIntegers => "big integer",
        }
    }
}

/// A few thunks that hold each other are no leak.
const SHORTEST_CHAIN: usize = 100;

impl LiveGroup {
    /// Whether these are thunks that each wait for an earlier one, as a lazy accumulator's do.
    pub fn is_chain(&self) -> bool {
        let LiveKind::Thunks { running, chained } = self.kind else { return false };
        chained >= SHORTEST_CHAIN && 2 * chained >= self.count - running
    }
}
