//! Writes the definitions as a script.
//!
//! The script is plain source in the line layout, with `;` after each item so that it reads the same
//! under any file name. It has no version of its own: it loads for as long as the languages keep
//! their promise to old programs.

use super::definitions::Definitions;
use super::sweep;
use crate::base::{Choice, Span, Strategy};
use crate::core::{Definition, GlobalId};
use crate::syntax::simpl;
use rustc_hash::FxHashSet;

pub(super) fn script(other: Option<&Definitions>, current: &Definitions, strategy: Strategy) -> String {
    // By value, a definition of an infinite list could not be made again.
    let mut script = String::from(":strategy need\n");
    for definitions in other.into_iter().chain([current]) {
        let language = definitions.program.language;
        let items = items(definitions);
        if !items.is_empty() || language == current.program.language {
            script += &format!(":lang {}\n{items}", language.name());
        }
    }
    if strategy != Strategy::Need {
        script += &format!("\n:strategy {strategy}\n");
    }
    script
}

/// The user's declarations, the definitions in scope, and the shadowed ones that those use.
fn items(Definitions { program, scope, .. }: &Definitions) -> String {
    let mut needed = FxHashSet::default();
    sweep::mark(program, scope.values.values().copied(), &mut needed);
    let mut needed: Vec<GlobalId> =
        needed.into_iter().filter(|id| !program.definition(*id).item.in_prelude()).collect();
    needed.sort();

    // Any item between two groups of declarations keeps them apart.
    let separator = format!("\n:lang {}\n", program.language.name());
    let mut groups = scope.declarations.iter().peekable();
    let mut groups_before = |id: GlobalId| {
        let mut due: Vec<String> = Vec::new();
        while let Some((_, group)) = groups.next_if(|(next, _)| *next <= id) {
            due.push(group.iter().map(|span| written("", span.text(), "")).collect());
        }
        due.join(&separator)
    };
    let mut script = String::new();
    let mut previous: Option<&Span> = None;
    for id in needed {
        let Definition { expr, item, comment, .. } = program.definition(id);
        script += &groups_before(id);
        let mark = if simpl::is_simpl(item) { simpl::MARK } else { "" };
        if expr.span.contains(item) {
            script += &written("", &format!("let it = ({})", item.text()), mark);
        } else if !previous.is_some_and(|previous| previous.contains(item)) {
            script += &written(comment, item.text(), mark);
        }
        previous = Some(item);
    }
    script + &groups_before(program.upcoming(0))
}

/// An item whose further lines are indented, so that none can be taken for the next item.
fn written(comment: &str, item: &str, mark: &str) -> String {
    let indented = item.lines().skip(1).all(|line| line.starts_with(' '));
    let text = if indented { item.to_owned() } else { item.replace('\n', "\n  ") };
    format!("\n{comment}{}{text};{mark}\n", if comment.is_empty() { "" } else { "\n" })
}
