//! Decides which cells of a term `:step` names.
//!
//! A field that nothing else refers to is shown in place. Any other cell gets a name and a binding
//! after `where`, and keeps that name while it is shown. A top-level definition has its name to itself
//! through the whole trace, and needs no binding until its evaluation starts.

use super::cells::Cells;
use super::fragment::{Fragment, Segment};
use super::readback::Readback;
use super::writer::Writer;
use crate::base::Name;
use crate::runtime::Id;
use crate::view::steps::{Binding, Rule, Term};
use rustc_hash::{FxHashMap, FxHashSet};

struct CellName {
    /// The name in the program, such as `x`.
    stem: Name,
    /// The name in the term, such as `x2`.
    shown: Name,
}

/// The names of the step before and the order of its bindings, so that both stay put.
#[derive(Default)]
pub struct StepNames {
    names: FxHashMap<Id, CellName>,
    bindings: Vec<Id>,
    /// What the redex's own variables were renamed to.
    renamed: FxHashMap<Name, Name>,
}

/// The names of the variables that are bound around each cell.
type Surroundings = FxHashMap<Id, FxHashSet<Name>>;

impl StepNames {
    /// A term, and its `where` bindings.
    pub fn name_cells(&mut self, readback: &mut Readback, fragment: &Fragment) -> (Term, Vec<Binding>) {
        let (mut cells, surroundings) = reached_from(fragment, readback);
        self.choose_names(&cells, &surroundings, readback);
        cells.names = self.names.iter().map(|(cell, name)| (*cell, name.shown.clone())).collect();
        let mut bound = cells.place_bindings();
        bound.sort_by_cached_key(|cell| {
            self.bindings.iter().position(|earlier| earlier == cell).unwrap_or(usize::MAX)
        });
        let writer = Writer::new(&cells, readback, fragment);
        let bindings = bound.iter().map(|cell| writer.binding(*cell)).collect();
        self.bindings = bound;
        self.renamed =
            readback.redex_variables.clone().filter_map(|variable| writer.renaming(variable)).collect();
        (writer.term(fragment), bindings)
    }

    /// The cells that the last term named: first those with a binding, in its order, and then by name.
    pub fn named_cells(&self) -> Vec<(Name, Id)> {
        let mut named: Vec<_> = self.names.iter().map(|(cell, name)| (name.shown.clone(), *cell)).collect();
        named.sort_by_cached_key(|(name, cell)| {
            (self.bindings.iter().position(|bound| bound == cell).unwrap_or(usize::MAX), name.clone())
        });
        named
    }

    /// A rule in the names of the term that it applied to, which may show `x` as `x2`.
    pub fn as_shown(&self, rule: Rule, named_cell: Option<Id>) -> Rule {
        let shown = named_cell.and_then(|cell| self.names.get(&cell)).map(|name| name.shown.clone());
        match (rule, shown) {
            (Rule::LookUp(_), Some(name)) => Rule::LookUp(name),
            (Rule::Call(_), Some(name)) => Rule::Call(Some(name)),
            (Rule::Bind(names), _) => {
                Rule::Bind(names.iter().map(|name| self.renamed.get(name).unwrap_or(name).clone()).collect())
            }
            (rule, _) => rule,
        }
    }

    fn choose_names(&mut self, cells: &Cells, surroundings: &Surroundings, readback: &Readback) {
        let Readback { stepper, top_level, .. } = readback;
        let previous = std::mem::take(&mut self.names);
        let stem_of = |cell: Id| stepper.label_name(cell).cloned().unwrap_or_else(|| "t".into());
        // A cell may have gained a name since, and then does not keep the one it was shown by.
        let previous_name = |cell: Id| previous.get(&cell).filter(|name| name.stem == stem_of(cell));
        let mut named = cells.order.clone();
        // A cell with no name of its own is shown in place, unless it is shared or under a binder.
        named.retain(|cell| {
            stepper.label_name(*cell).is_some() || cells.uses[cell] > 1 || !surroundings[cell].is_empty()
        });
        // The cells that have had a name choose first, so that names stay put.
        named.sort_by_key(|cell| previous_name(*cell).is_none());
        let mut taken = FxHashSet::default();
        for cell in named {
            let stem = stem_of(cell);
            let is_unused = |name: &Name| !taken.contains(name) && !top_level.is_reserved(name);
            let is_free = |name: &Name| is_unused(name) && !surroundings[&cell].contains(name);
            let shown = match previous_name(cell) {
                _ if top_level.visible_name(stepper, cell).is_some() => stem.clone(),
                Some(name) if is_unused(&name.shown) => name.shown.clone(),
                _ if is_free(&stem) => stem.clone(),
                _ => top_level.numbered(&stem, 2, is_free),
            };
            taken.insert(shown.clone());
            self.names.insert(cell, CellName { stem, shown });
        }
    }
}

fn reached_from(fragment: &Fragment, readback: &mut Readback) -> (Cells, Surroundings) {
    let mut cells = Cells::default();
    let mut surroundings = Surroundings::default();
    count_uses(fragment, readback, &mut cells, &mut surroundings);
    let mut next = 0;
    while let Some(&cell) = cells.order.get(next) {
        next += 1;
        if !readback.is_as_defined(cell) {
            let content = readback.content(cell);
            count_uses(&content, readback, &mut cells, &mut surroundings);
            cells.contents.insert(cell, content);
        }
    }
    (cells, surroundings)
}

fn count_uses(fragment: &Fragment, readback: &Readback, cells: &mut Cells, surroundings: &mut Surroundings) {
    for reference in fragment.references() {
        match reference {
            Segment::Cell { cell, around } => {
                cells.count_use(*cell);
                let names = around.iter().map(|variable| readback.variables[*variable].name.clone());
                surroundings.entry(*cell).or_default().extend(names);
            }
            Segment::LetrecBindings(letrec) => {
                for cell in cells.meet_letrec(*letrec, readback) {
                    cells.count_use(cell);
                    surroundings.entry(cell).or_default();
                }
            }
            _ => {}
        }
    }
}
