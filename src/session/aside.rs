//! Runs a view beside the user's work, which it leaves as it was.

use super::frontend::{Frontend, InputSource};
use super::load::within_time_limit;
use super::run;
use super::script::Script;
use super::state::Session;
use crate::base::{Origin, Source, Strategy};
use crate::runtime::Cancellation;
use crate::syntax::Layout;
use crate::toplevel::ItemError;
use std::time::Duration;

/// What holds in place of the session's own settings.
#[derive(Clone, Copy)]
pub struct Aside {
    pub strategy: Strategy,
    pub steps: usize,
    pub time_limit: Duration,
}

impl Session {
    /// Runs the first item of `command`. The values of the definitions stay as far evaluated as they are.
    pub fn run_aside(
        &mut self,
        command: &str,
        aside: Aside,
        frontend: &mut dyn Frontend,
    ) -> Result<(), ItemError> {
        let mut script = Script::new(self.reader(Source::new(Origin::Prompt, command), Layout::Lines));
        script.input = InputSource::Prompt;
        let own_steps = self.settings.steps;
        self.settings.steps = own_steps.max(aside.steps);
        self.top.view_strategy = Some(aside.strategy);
        let cancellation = Cancellation::new(self.host.clone(), Some(aside.time_limit));
        let ran =
            within_time_limit(self, cancellation, |session| run::run_one(session, &mut script, frontend));
        self.top.view_strategy = None;
        self.settings.steps = own_steps;
        ran.map(drop)
    }
}
