//! What there is to show of a value or an evaluation, as data. `render` turns it into text.

pub mod calculation;
pub mod calls;
pub mod code;
pub mod comparison;
pub mod derivation;
pub mod desugar;
pub mod heap;
pub mod highlight;
pub mod listing;
pub mod machine;
pub mod path;
pub mod phrase;
pub mod piece;
pub mod profile;
pub mod reference;
pub mod runtime_error;
pub mod steps;
pub mod truncated;
pub mod uncaught;
pub mod value;
