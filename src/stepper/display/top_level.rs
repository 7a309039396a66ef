//! What the terms of one trace need to know of the top level.

use crate::base::{Name, Sugar};
use crate::core::{Program, Scope};
use crate::runtime::Id;
use crate::stepper::Stepper;
use crate::stepper::heap::Object;
use crate::stepper::reduction::Watched;
use rustc_hash::{FxHashMap, FxHashSet};

pub struct TopLevel<'a> {
    pub(super) scope: &'a Scope,
    pub(super) sugar: Sugar,
    /// The names of the definitions that a term of the trace could show. No local may take one.
    reserved: FxHashSet<Name>,
}

impl<'a> TopLevel<'a> {
    pub fn new(program: &Program, watched: Watched<'a>) -> TopLevel<'a> {
        let mut reserved = FxHashSet::default();
        for id in program.reached_from([watched.id]) {
            let name = &program.definition(id).name;
            if watched.scope.value(name) == Some(id) {
                reserved.insert(name.clone());
            }
        }
        TopLevel { scope: watched.scope, sugar: watched.config.sugar, reserved }
    }

    pub(super) fn is_reserved(&self, name: &Name) -> bool {
        self.reserved.contains(name)
    }

    /// The name of a cell, if it is a definition that is not shadowed.
    pub(super) fn visible_name<'s>(&self, stepper: &'s Stepper, cell: Id) -> Option<&'s Name> {
        let label = &stepper.cell(cell)?.label;
        let global = label.global?;
        label.name.as_ref().filter(|name| self.scope.value(name) == Some(global))
    }

    /// The definitions that have been evaluated to a function, or to a wrapper of one, by their values.
    /// `:explain` shows such a value by the definition's name, which says more.
    pub(super) fn function_holders(&self, stepper: &Stepper) -> FxHashMap<Id, Id> {
        let is_function = |id: Id| stepper.callable(stepper.resolve(id)).is_some();
        let mut cells: Vec<_> = stepper.globals.iter().collect();
        cells.sort();
        let mut holders = FxHashMap::default();
        for (_, &cell) in cells {
            let value = stepper.resolve(cell);
            let holds_function = match &stepper.heap[value] {
                Object::Compound { parts, .. } => matches!(**parts, [only] if is_function(only)),
                Object::Closure(closure) => closure.label.defining_cell.is_none(),
                _ => is_function(value),
            };
            if holds_function && self.visible_name(stepper, cell).is_some() {
                holders.entry(value).or_insert(cell);
            }
        }
        holders
    }

    /// The first of `x2`, `x3` and so on, from `x{first}`, that is free and names no definition.
    pub(super) fn numbered(&self, stem: &str, first: usize, is_free: impl Fn(&Name) -> bool) -> Name {
        let separator = if stem.ends_with(|c: char| c.is_ascii_digit()) { "_" } else { "" };
        (first..)
            .map(|number| Name::from(format!("{stem}{separator}{number}")))
            .find(|name| is_free(name) && self.scope.value(name).is_none())
            .expect("only finitely many names are taken")
    }
}
