//! dPL's types: Hindley-Milner inference, and the check for missing and unreachable arms.
//!
//! Each item is inferred in a `store` of its own, with levels to tell which variables a `let` may
//! generalise. What outlives the item is a closed scheme, written as a `Declared` type, so the time
//! for an item does not depend on how many came before it. No walk over a type visits more parts
//! than the limit allows.

mod coverage;
mod display;
mod explain;
mod infer;
mod next_step;
mod record;
mod schemes;
mod store;

pub use coverage::check_matches;
pub use display::TypeNames;
pub use infer::{InferError, Inference};
#[cfg(test)]
pub use record::{Assumption, TypeJudgement};
pub use record::{Status, Typing};
pub use schemes::Schemes;
