//! Decides how each cell of a term is shown, and gives the term and its bindings.
//!
//! A field that nothing else refers to is shown in place. Any other cell gets a name that no other
//! cell and no binder around it has, and a binding after `where`. A top-level definition keeps its
//! name, and needs no binding until its evaluation starts.

use super::fragment::{Fragment, Segment};
use super::readback::Readback;
use crate::base::{Name, Role};
use crate::core::{Kind, Precedence, Scope};
use crate::runtime::Id;
use crate::stepper::heap::CellState;
use crate::view::steps::{Binding, Term, TermPart};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone)]
struct CellName {
    /// The name in the program, such as `x`.
    stem: Name,
    /// The name in the term, such as `x2`.
    shown: Name,
}

/// The names of the step before and the order of its bindings, so that both stay put.
#[derive(Default)]
pub struct PreviousNames {
    names: FxHashMap<Id, CellName>,
    bindings: Vec<Id>,
}

impl PreviousNames {
    pub fn name(&self, cell: Id) -> Option<&Name> {
        self.names.get(&cell).map(|name| &name.shown)
    }

    /// A cell may have gained a name since, and then does not keep the one it was shown by.
    fn name_with_stem(&self, cell: Id, stem: &Name) -> Option<&Name> {
        let name = self.names.get(&cell)?;
        (name.stem == *stem).then_some(&name.shown)
    }
}

#[derive(Default)]
struct Occurrences {
    count: usize,
    /// The names bound around any of them.
    binders: FxHashSet<Name>,
}

/// The cells that a term reaches.
#[derive(Default)]
struct Cells {
    /// In the order they are first met.
    order: Vec<Id>,
    occurrences: FxHashMap<Id, Occurrences>,
    /// What each holds, except for the definitions that are shown by name alone.
    contents: FxHashMap<Id, Fragment>,
    names: FxHashMap<Id, CellName>,
    /// For each `letrec` under evaluation, the cells that are bound in it.
    letrec_bindings: Vec<Vec<Id>>,
}

/// A term, and its `where` bindings.
pub fn name_cells(
    readback: &mut Readback,
    fragment: &Fragment,
    scope: &Scope,
    previous: &mut PreviousNames,
) -> (Term, Vec<Binding>) {
    let mut cells = Cells::reached_from(fragment, readback, scope);
    cells.choose_names(readback, scope, previous);
    let mut bound = cells.place_bindings(readback);
    bound.sort_by_cached_key(|cell| {
        previous.bindings.iter().position(|earlier| earlier == cell).unwrap_or(usize::MAX)
    });
    let term = cells.term(fragment);
    let bindings = bound.iter().map(|cell| cells.binding(*cell)).collect();
    *previous = PreviousNames { names: cells.names, bindings: bound };
    (term, bindings)
}

/// Whether a cell is a top-level definition that is not shadowed.
fn is_visible_definition(readback: &Readback, scope: &Scope, id: Id) -> bool {
    let Some(cell) = readback.stepper.cell(id) else { return false };
    match (&cell.label.name, cell.label.global) {
        (Some(name), Some(global)) => scope.value(name) == Some(global),
        _ => false,
    }
}

/// Whether a definition still holds what its source says: it is a function, or was never forced.
fn is_as_defined(readback: &Readback, id: Id) -> bool {
    let Some(cell) = readback.stepper.cell(id) else { return false };
    let Some(global) = cell.label.global else { return false };
    let is_function = matches!(readback.program.definition(global).expr.kind, Kind::Function(_));
    is_function || matches!(cell.state, CellState::Delayed(_))
}

/// The innermost `letrec` under evaluation that binds a cell which `content` refers to.
fn innermost_letrec(content: &Fragment, letrec_of: &FxHashMap<Id, usize>) -> Option<usize> {
    // A `letrec` within the content itself is no reason to move it.
    let mut within = Vec::new();
    let mut around = Vec::new();
    for reference in content.references() {
        match reference {
            Segment::LetrecBindings(letrec) => within.push(*letrec),
            Segment::Cell { cell, .. } => {
                if let Some(letrec) = letrec_of.get(cell)
                    && !within.contains(letrec)
                {
                    around.push(*letrec);
                }
            }
            _ => {}
        }
    }
    around.into_iter().min()
}

impl Cells {
    fn reached_from(fragment: &Fragment, readback: &mut Readback, scope: &Scope) -> Cells {
        let mut cells = Cells::default();
        cells.count_occurrences(fragment, readback);
        let mut by_name_alone = Vec::new();
        let mut next = 0;
        while let Some(&cell) = cells.order.get(next) {
            next += 1;
            if is_visible_definition(readback, scope, cell) && is_as_defined(readback, cell) {
                by_name_alone.push(cell);
            } else {
                cells.read_content(cell, readback);
            }
            // A definition that a binder would capture must be shown under another name after all.
            while next == cells.order.len()
                && let Some(index) = by_name_alone.iter().position(|cell| cells.is_captured(*cell, readback))
            {
                cells.read_content(by_name_alone.remove(index), readback);
            }
        }
        cells
    }

    fn count_occurrences(&mut self, fragment: &Fragment, readback: &Readback) {
        for reference in fragment.references() {
            match reference {
                Segment::Cell { cell, binders } => self.count_occurrence(*cell, binders),
                Segment::LetrecBindings(letrec) => {
                    for cell in &readback.letrecs[*letrec] {
                        self.count_occurrence(*cell, &[]);
                    }
                }
                _ => {}
            }
        }
    }

    fn count_occurrence(&mut self, cell: Id, binders: &[Name]) {
        let occurrences = self.occurrences.entry(cell).or_default();
        if occurrences.count == 0 {
            self.order.push(cell);
        }
        occurrences.count += 1;
        occurrences.binders.extend(binders.iter().cloned());
    }

    fn read_content(&mut self, cell: Id, readback: &mut Readback) {
        let content = readback.content(cell);
        self.count_occurrences(&content, readback);
        self.contents.insert(cell, content);
    }

    fn is_captured(&self, cell: Id, readback: &Readback) -> bool {
        readback.stepper.label_name(cell).is_some_and(|name| self.occurrences[&cell].binders.contains(name))
    }

    /// A cell with no name of its own is shown in place, unless it is shared or under a binder.
    fn needs_name(&self, cell: Id, readback: &Readback) -> bool {
        let occurrences = &self.occurrences[&cell];
        readback.stepper.label_name(cell).is_some()
            || occurrences.count > 1
            || !occurrences.binders.is_empty()
    }

    fn choose_names(&mut self, readback: &Readback, scope: &Scope, previous: &PreviousNames) {
        let stem_of = |cell: Id| readback.stepper.label_name(cell).cloned().unwrap_or_else(|| "t".into());
        let mut cells = self.order.clone();
        cells.retain(|cell| self.needs_name(*cell, readback));
        // Definitions choose first, and then the cells that have had a name, so that names stay put.
        cells.sort_by_key(|cell| {
            let has_binding = self.contents.contains_key(cell);
            let is_local = !is_visible_definition(readback, scope, *cell);
            let is_new = previous.name_with_stem(*cell, &stem_of(*cell)).is_none();
            (has_binding, is_local, is_new)
        });
        let mut taken = FxHashSet::default();
        for cell in cells {
            let stem = stem_of(cell);
            let is_free =
                |name: &Name| !self.occurrences[&cell].binders.contains(name) && !taken.contains(name);
            let shown = match previous.name_with_stem(cell, &stem) {
                Some(name) if self.contents.contains_key(&cell) && is_free(name) => name.clone(),
                _ if is_free(&stem) => stem.clone(),
                _ => numbered(&stem, |name| is_free(name) && scope.value(name).is_none()),
            };
            taken.insert(shown.clone());
            self.names.insert(cell, CellName { stem, shown });
        }
    }

    /// Puts each binding in the innermost `letrec` under evaluation that it depends on, and gives the others.
    fn place_bindings(&mut self, readback: &Readback) -> Vec<Id> {
        let mut letrec_of = FxHashMap::default();
        for (letrec, cells) in readback.letrecs.iter().enumerate() {
            letrec_of.extend(cells.iter().map(|cell| (*cell, letrec)));
        }
        let declared: FxHashSet<Id> = letrec_of.keys().copied().collect();
        // Moving one binding can move those that refer to it, so repeat until none moves.
        let mut has_moved = !declared.is_empty();
        while has_moved {
            has_moved = false;
            for (cell, content) in &self.contents {
                if !declared.contains(cell)
                    && let Some(letrec) = innermost_letrec(content, &letrec_of)
                {
                    has_moved |= letrec_of.insert(*cell, letrec) != Some(letrec);
                }
            }
        }
        self.letrec_bindings = readback.letrecs.clone();
        let mut outside = Vec::new();
        for cell in &self.order {
            let has_binding = self.names.contains_key(cell) && self.contents.contains_key(cell);
            if has_binding && !declared.contains(cell) {
                match letrec_of.get(cell) {
                    Some(letrec) => self.letrec_bindings[*letrec].push(*cell),
                    None => outside.push(*cell),
                }
            }
        }
        outside
    }

    fn binding(&self, cell: Id) -> Binding {
        Binding { name: self.names[&cell].shown.clone(), term: self.term(&self.contents[&cell]) }
    }

    fn term(&self, fragment: &Fragment) -> Term {
        let mut term = Term::default();
        self.write(fragment, Precedence::Application, &mut term);
        term
    }

    /// Adds a fragment to a term, in brackets if it binds more loosely than `least`.
    fn write(&self, fragment: &Fragment, least: Precedence, term: &mut Term) {
        if fragment.precedence < least {
            term.push_text(Role::Plain, "(");
            self.write(fragment, Precedence::Application, term);
            term.push_text(Role::Plain, ")");
            return;
        }
        for segment in &fragment.segments {
            match segment {
                Segment::Text(role, text) => term.push_text(*role, text),
                Segment::Inner(inner, least) => self.write(inner, *least, term),
                Segment::Marked(inner) => term.parts.push(TermPart::Redex(self.term(inner))),
                Segment::Cell { cell, .. } => match self.names.get(cell) {
                    Some(name) => term.parts.push(TermPart::Reference(name.shown.clone())),
                    None => self.write(&self.contents[cell], least, term),
                },
                Segment::LetrecBindings(letrec) => {
                    for cell in &self.letrec_bindings[*letrec] {
                        term.push_text(Role::Plain, &format!(" {} = ", self.names[cell].shown));
                        self.write(&self.contents[cell], Precedence::Application, term);
                    }
                }
            }
        }
    }
}

/// The first of `x2`, `x3` and so on that is free. After a digit the number follows a `_`.
fn numbered(stem: &str, is_free: impl Fn(&Name) -> bool) -> Name {
    let separator = if stem.ends_with(|c: char| c.is_ascii_digit()) { "_" } else { "" };
    let mut number = 2;
    loop {
        let name = Name::from(format!("{stem}{separator}{number}"));
        if is_free(&name) {
            return name;
        }
        number += 1;
    }
}
