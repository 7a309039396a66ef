//! The reductions inside one line, each as a redex and what it became.

use super::Calculation;
use crate::runtime::{Abort, Context};
use crate::stepper::display::NamedTerm;
use crate::view::calculation::{Reductions, ShownReduction};
use crate::view::steps::Rule;
use std::ops::Range;

/// The reductions that a second run of a calculation collects.
pub struct Recording {
    wanted: Range<usize>,
    shown: Vec<ShownReduction>,
}

/// A redex that is about to be contracted.
pub struct Recorded {
    redex: NamedTerm,
    /// The height of the stack below it.
    height: usize,
}

impl Calculation<'_> {
    /// Runs again from the start, so that the reductions have the names of the lines around them.
    pub(super) fn replay(
        &self,
        context: Context,
        wanted: Range<usize>,
        most: usize,
    ) -> Result<Reductions, Abort> {
        let mut again = Calculation::new(context, self.watched, self.lines.only);
        again.recording = Some(Recording { wanted: wanted.clone(), shown: Vec::new() });
        let has_room = |again: &Calculation| {
            again.recording.as_ref().is_some_and(|recording| recording.shown.len() < most)
        };
        while !again.has_ended && again.reductions < wanted.end && has_room(&again) {
            again.run(context)?;
            while again.lines.advance(false) {}
        }
        let shown = again.recording.map(|recording| recording.shown).unwrap_or_default();
        Ok(Reductions { shown, omitted: wanted.end.saturating_sub(again.reductions) })
    }

    pub(super) fn record_redex(&mut self, context: Context) -> Option<Recorded> {
        if !self.recording.as_ref()?.wanted.contains(&self.reductions) {
            return None;
        }
        let height = self.stepper.stack.len();
        Some(Recorded { redex: self.read_above(context, height), height })
    }

    pub(super) fn record_result(&mut self, context: Context, recorded: Recorded, rule: &Rule) {
        let Recorded { redex, height } = recorded;
        let result = self.read_above(context, height.min(self.stepper.stack.len()));
        // A thunk that is written in place looks the same when it is looked up.
        if matches!(rule, Rule::LookUp(_)) && redex.term.to_string() == result.term.to_string() {
            return;
        }
        let mut bindings = redex.bindings;
        for binding in result.bindings {
            if bindings.iter().all(|earlier| earlier.binding.name != binding.binding.name) {
                bindings.push(binding);
            }
        }
        if let Some(recording) = &mut self.recording {
            recording.shown.push(ShownReduction {
                rule: rule.clone(),
                redex: redex.term,
                result: result.term,
                bindings,
            });
        }
    }
}
