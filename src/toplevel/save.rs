//! Writes the definitions as a script.
//!
//! The script is plain source in the line layout, with `;` after each item so that it reads the same
//! under any file name. It has no version of its own: it loads for as long as the languages keep
//! their promise to old programs.

use super::definitions::Definitions;
use super::sweep;
use crate::base::{Choice, Name, Source, Span, Strategy};
use crate::core::{DeclarationGroup, Definition, GlobalId, Program, Scope};
use crate::syntax::{simpl, token::Tokens};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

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
fn items(Definitions { program, scope, prelude, .. }: &Definitions) -> String {
    let mut needed = FxHashSet::default();
    sweep::mark(program, scope.values.values().copied(), &mut needed);
    let mut needed: Vec<GlobalId> =
        needed.into_iter().filter(|id| !program.definition(*id).item.in_prelude()).collect();
    needed.sort();

    let groups = needed_groups(scope, program, &needed);
    let mut groups = groups.iter().peekable();
    let mut items: FxHashMap<ItemKey, Vec<GlobalId>> = FxHashMap::default();
    for id in program.ids() {
        items.entry(item_key(&program.definition(id).item)).or_default().push(id);
    }
    let mut writer = Writer { program, items, text: String::new(), meanings: prelude.values.clone() };
    let mut visible: Vec<GlobalId> = scope.values.values().copied().collect();
    visible.sort();
    let same_item =
        |a: &GlobalId, b: &GlobalId| program.definition(*a).item.contains(&program.definition(*b).item);
    for item in needed.chunk_by(same_item) {
        writer.declare(std::iter::from_fn(|| groups.next_if(|group| group.before <= item[0]).copied()));
        writer.define(item[0]);
    }
    writer.declare(groups.copied());
    for id in visible {
        writer.make_visible(id);
    }
    writer.text
}

/// The groups in scope, and the forgotten ones whose constructors a definition still names, in order.
fn needed_groups<'a>(scope: &'a Scope, program: &Program, needed: &[GlobalId]) -> Vec<&'a DeclarationGroup> {
    let mut groups: Vec<&DeclarationGroup> = scope.declarations.iter().collect();
    for group in &scope.forgotten {
        let constructors: FxHashSet<&str> =
            group.types().flat_map(|id| &program.data(id).constructors).map(|c| &*c.name).collect();
        // From the next declaration of one of these constructors on, the name means that one.
        let redeclares = |later: &&DeclarationGroup| {
            later.before >= group.before
                && later
                    .types()
                    .flat_map(|id| &program.data(id).constructors)
                    .any(|c| constructors.contains(&*c.name))
        };
        let until =
            scope.declarations.iter().find(redeclares).map_or(program.upcoming(0), |later| later.before);
        let names_one = |id: &GlobalId| {
            Tokens::new(program.definition(*id).item.text(), 0, program.language)
                .any(|token| constructors.contains(token.text))
        };
        if needed.iter().filter(|id| (group.before..until).contains(id)).any(names_one) {
            groups.push(group);
        }
    }
    groups.sort_by_key(|group| group.before);
    groups
}

type ItemKey = (*const Source, usize);

fn item_key(item: &Span) -> ItemKey {
    (Rc::as_ptr(&item.source), item.start())
}

struct Writer<'a> {
    program: &'a Program,
    /// The definitions that each of the user's items made.
    items: FxHashMap<ItemKey, Vec<GlobalId>>,
    text: String,
    /// What each name will mean once `text` has run.
    meanings: FxHashMap<Name, GlobalId>,
}

impl<'a> Writer<'a> {
    fn declare(&mut self, groups: impl Iterator<Item = &'a DeclarationGroup>) {
        for (index, group) in groups.enumerate() {
            // Any item between two groups of declarations keeps them apart.
            if index > 0 {
                self.text += &format!("\n:lang {}\n", self.program.language.name());
            }
            for (span, _) in group.members.iter() {
                self.text += &written("", span.text(), "");
            }
        }
    }

    /// Writes the item of `id`. A reload can make a shadowed definition visible again, so any that the
    /// item uses and that the script has shadowed by now is first written again.
    fn define(&mut self, id: GlobalId) {
        let item = &self.program.definition(id).item;
        let mut uses = self.program.definition(id).uses.to_vec();
        uses.retain(|used| !item.contains(&self.program.definition(*used).item));
        uses.sort();
        for used in uses {
            self.make_visible(used);
        }
        let Definition { expr, comment, .. } = self.program.definition(id);
        let mark = if simpl::is_simpl(item) { simpl::MARK } else { "" };
        self.text += &if expr.span.contains(item) {
            written("", &format!("let it = ({})", item.text()), mark)
        } else {
            written(comment, item.text(), mark)
        };
        for &defined in self.items.get(&item_key(item)).unwrap_or(&vec![id]) {
            self.meanings.insert(self.program.definition(defined).name.clone(), defined);
        }
    }

    fn make_visible(&mut self, id: GlobalId) {
        if self.meanings.get(&self.program.definition(id).name) != Some(&id) {
            // Definitions can depend on each other in a chain of any length.
            stacker::maybe_grow(64 << 10, 1 << 20, || self.define(id));
        }
    }
}

/// An item whose further lines are indented, so that none can be taken for the next item.
fn written(comment: &str, item: &str, mark: &str) -> String {
    let indented = item.lines().skip(1).all(|line| line.starts_with(' '));
    let text = if indented { item.to_owned() } else { item.replace('\n', "\n  ") };
    format!("\n{comment}{}{text};{mark}\n", if comment.is_empty() { "" } else { "\n" })
}
