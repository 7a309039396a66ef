//! Shows a state of the stepper as a term with `where` bindings.
//!
//! `labels` records, as the rules run, what each object should be shown as. `readback` and
//! `expression` turn a state into fragments of source that still refer to cells. `naming` then
//! gives each shared cell a name and a binding, and puts the others in place.

mod expression;
mod fragment;
pub mod labels;
mod naming;
mod readback;

pub use naming::{PreviousNames, name_cells};
pub use readback::Readback;
