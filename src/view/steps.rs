use super::machine::MachineState;
use crate::base::Text;
use crate::runtime::{Context, EvalError, Evaluator, Handle};

/// One state of an evaluation, ready to be laid out.
pub enum Step {
    Term {
        term: Text,
        /// Each as `name = term`.
        bindings: Vec<Text>,
        /// What the step that led here did. The first state has none.
        reason: Option<String>,
    },
    Machine(MachineState),
}

/// An evaluation that can be watched one step at a time.
pub trait Steps {
    /// Takes one step, and says whether there was one to take.
    fn advance(&mut self, context: Context) -> Result<bool, EvalError>;

    fn current(&mut self, context: Context) -> Step;

    /// The work that the next step begins is over once [`Steps::floor`] falls below this.
    fn depth(&self) -> usize;

    /// The least height of the stack during the last step.
    fn floor(&self) -> usize;

    /// The value that is left to print after the last step, if the last shot does not show it.
    fn result(&mut self) -> Option<Handle>;

    /// What the handles of a result or a stop belong to.
    fn evaluator(&mut self) -> &mut dyn Evaluator;
}
