//! Writes the definitions as a script.
//!
//! The script is plain source in the line layout, with `;` after each item so that it reads the same
//! under any file name. It has no version of its own: it loads for as long as the languages keep
//! their promise to old programs.

use super::{Definitions, Toplevel};
use crate::base::{Choice, Span, Strategy};
use crate::core::{Definition, GlobalId};
use rustc_hash::FxHashSet;

impl Toplevel {
    pub fn script(&self) -> String {
        // By value, a definition of an infinite list could not be made again.
        let mut script = String::from(":strategy need\n");
        for world in self.worlds() {
            let items = world.items();
            if !items.is_empty() || world.program.language == self.language() {
                script += &format!(":lang {}\n{items}", world.program.language.name());
            }
        }
        if self.config.strategy != Strategy::Need {
            script += &format!("\n:strategy {}\n", self.config.strategy);
        }
        script
    }
}

impl Definitions {
    /// The user's declarations, the definitions in scope, and the hidden ones that those use.
    fn items(&self) -> String {
        let mut needed = FxHashSet::default();
        self.reach(self.scope.values.values().copied(), &mut needed);
        let mut needed: Vec<GlobalId> =
            needed.into_iter().filter(|id| !self.program.definition(*id).item.in_prelude()).collect();
        needed.sort();

        // Any item between two groups of declarations keeps them apart.
        let separator = format!("\n:lang {}\n", self.program.language.name());
        let mut groups = self.scope.declarations.iter().peekable();
        let mut groups_before = |id: GlobalId| {
            let due = std::iter::from_fn(|| groups.next_if(|(next, _)| *next <= id));
            due.map(|(_, group)| group.iter().map(|span| written("", span.text())).collect())
                .collect::<Vec<String>>()
                .join(&separator)
        };
        let (mut script, mut previous) = (String::new(), None::<&Span>);
        for id in needed {
            let Definition { expr, item, comment, .. } = self.program.definition(id);
            script += &groups_before(id);
            if expr.span.contains(item) {
                script += &written("", &format!("let it = ({})", item.text()));
            } else if !previous.is_some_and(|previous| previous.contains(item)) {
                script += &written(comment, item.text());
            }
            previous = Some(item);
        }
        script + &groups_before(self.program.upcoming(0))
    }
}

/// An item whose further lines are indented, so that none can be taken for the next item.
fn written(comment: &str, item: &str) -> String {
    let indented = item.lines().skip(1).all(|line| line.starts_with(' '));
    let text = if indented { item.to_owned() } else { item.replace('\n', "\n  ") };
    format!("\n{comment}{}{text};\n", if comment.is_empty() { "" } else { "\n" })
}
