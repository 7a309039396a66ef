//! An exception that ends a view. It is a part of what is shown, and no error of the item.

use super::runtime_error::{cause, exception_text};
use crate::base::{Span, Sugar};
use crate::runtime::{Abort, Context, Evaluator, Exception, Fault};

#[derive(Clone)]
pub struct UncaughtException {
    pub value: String,
    /// Empty if the program threw it itself.
    pub causes: Vec<String>,
}

impl UncaughtException {
    /// Fails only on Ctrl-C.
    pub fn new(
        evaluator: &mut dyn Evaluator,
        context: Context,
        exception: &Exception,
        trail: &[Span],
        sugar: Sugar,
    ) -> Result<UncaughtException, Abort> {
        let mut causes = Vec::new();
        if let Some(place) = trail.first().filter(|_| exception.fault != Fault::Throw) {
            let (label, help) = cause(evaluator, context.program, exception, place, sugar);
            causes.push(label);
            causes.extend(help);
        }
        match exception_text(evaluator, context, &exception.value, sugar) {
            (_, Some(Abort::Interrupted)) => Err(Abort::Interrupted),
            (value, _) => Ok(UncaughtException { value, causes }),
        }
    }
}
