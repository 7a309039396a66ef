//! Shows a state of the stepper as a term with `where` bindings.

pub mod fragment;
pub mod naming;
pub mod readback;
