//! Shows a state of the stepper as a term with `where` bindings.
//!
//! `labels` records, as the rules run, what each object should be shown as. `readback` and
//! `expression` turn a state into fragments of source that still refer to cells; for `:explain`,
//! `folding` leaves out what a textbook would. `naming` for `:step`, or `sharing` for `:explain`, then
//! decides which `cells` get a name and a binding, and `writer` puts the others in place.

mod cells;
mod expression;
mod folding;
mod fragment;
mod functions;
pub mod labels;
mod naming;
mod readback;
mod selection;
mod sharing;
mod top_level;
mod writer;

pub use folding::Folding;
pub use naming::StepNames;
pub use readback::Readback;
pub use sharing::{LineNames, NamedTerm};
pub use top_level::TopLevel;
