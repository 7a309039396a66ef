//! A step with nothing left out, for a renderer that does its own layout.

use super::calculation::{self, LineText, line_text, reason_words};
use super::step_text;
use crate::base::Text;
use crate::render::text::reduction::rule_words;
use crate::view::steps::Step;

pub struct WholeStep {
    pub number: Option<usize>,
    /// How many tests a line of `:explain` is indented for.
    pub tests: usize,
    pub term: Text,
    pub bindings: Vec<Text>,
    pub reason: Option<String>,
}

impl WholeStep {
    /// `None` for a state of the machine.
    pub fn of(number: usize, step: &Step) -> Option<WholeStep> {
        match step {
            Step::Reduction(step) => {
                let LineText { term, bindings } = step_text(step);
                let reason = step.rule.as_ref().map(|rule| rule_words(rule, None));
                Some(WholeStep { number: (number > 0).then_some(number), tests: 0, term, bindings, reason })
            }
            Step::Calculation(line) => {
                let LineText { term, bindings } = line_text(line, None);
                let reason = line.reason.as_ref().map(|reason| reason_words(reason, None));
                Some(WholeStep {
                    number: calculation::number(line),
                    tests: calculation::tests(line),
                    term,
                    bindings,
                    reason,
                })
            }
            Step::Machine(_) => None,
        }
    }
}
