//! Writes the definitions as a script.
//!
//! The script is plain source in the line layout, with `;` after each item so that it reads the same
//! under any file name. It has no version of its own: it loads for as long as the languages keep
//! their promise to old programs.

use super::{Toplevel, World};
use crate::base::{Span, Strategy, words};
use crate::core::GlobalId;
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

impl Toplevel {
    pub fn script(&self) -> String {
        // By value, a definition of an infinite list could not be made again.
        let mut script = String::from(":strategy need\n");
        for world in self.worlds() {
            let items = world.items();
            if !items.is_empty() || world.program.language == self.language() {
                script += &format!(":lang {}\n{items}", words::choice_name(&world.program.language));
            }
        }
        if self.setup.strategy != Strategy::Need {
            script += &format!("\n:strategy {}\n", self.setup.strategy);
        }
        script
    }
}

impl World {
    /// The user's definitions that are in scope, and the hidden ones that those use.
    fn needed(&self) -> BTreeSet<GlobalId> {
        let (mut needed, mut followed) = (BTreeSet::new(), FxHashSet::default());
        let mut pending: Vec<GlobalId> = self.scope.values.values().copied().collect();
        while let Some(id) = pending.pop() {
            let definition = self.program.definition(id);
            if !definition.item.in_prelude() && needed.insert(id) && followed.insert(definition.uses.as_ptr())
            {
                pending.extend(definition.uses.iter());
            }
        }
        needed
    }

    fn items(&self) -> String {
        let (mut script, mut previous) = (String::new(), None::<&Span>);
        let mut declarations = self.scope.declarations.iter().peekable();
        let mut add = |comment: &str, item: &str| {
            let indented = item.lines().skip(1).all(|line| line.starts_with(' '));
            let text = if indented { item.to_owned() } else { item.replace('\n', "\n  ") };
            script += &format!("\n{comment}{}{text};\n", if comment.is_empty() { "" } else { "\n" });
        };
        for id in self.needed() {
            while let Some((_, declaration)) = declarations.next_if(|(next, _)| *next <= id) {
                add("", declaration.text());
            }
            let definition = self.program.definition(id);
            if definition.expr.span.contains(&definition.item) {
                add("", &format!("let it = ({})", definition.item.text()));
            } else if !previous.is_some_and(|item| item.contains(&definition.item)) {
                add(&definition.comment, definition.item.text());
            }
            previous = Some(&definition.item);
        }
        declarations.for_each(|(_, declaration)| add("", declaration.text()));
        script
    }
}
