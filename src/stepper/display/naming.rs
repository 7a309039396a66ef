//! Decides how each cell of a term is shown, and writes the text.
//!
//! A field that nothing else refers to is shown in place. Any other cell gets a name that no other
//! cell and no binder around it has, and a binding after `where`. A top-level definition keeps its
//! name, and needs no binding until its evaluation starts.

use super::fragment::{Fragment, Segment};
use super::readback::Readback;
use crate::base::{Name, Role, Text};
use crate::core::{Kind, Precedence, Scope};
use crate::runtime::Id;
use crate::stepper::heap::CellState;
use rustc_hash::{FxHashMap, FxHashSet};

/// The name of each cell, beside the name that it was made from.
type Names = FxHashMap<Id, (Name, Name)>;

/// How the step before was written, so that names and bindings stay put.
#[derive(Default)]
pub struct PreviousNames {
    names: Names,
    bindings: Vec<Id>,
}

impl PreviousNames {
    pub fn name(&self, cell: Id) -> Option<&Name> {
        self.names.get(&cell).map(|(_, name)| name)
    }
}

#[derive(Default)]
struct Use {
    count: usize,
    /// The names bound around the places where it is used.
    binders: FxHashSet<Name>,
}

#[derive(Default)]
struct Cells {
    /// The cells, in the order they are first met.
    order: Vec<Id>,
    uses: FxHashMap<Id, Use>,
    contents: FxHashMap<Id, Fragment>,
    names: Names,
    /// For each unfinished `letrec`, the cells that are bound in it.
    inside: Vec<Vec<Id>>,
}

/// The text of a term, and of its `where` bindings.
pub fn write(
    readback: &mut Readback,
    term: &Fragment,
    scope: &Scope,
    before: &mut PreviousNames,
) -> (Text, Vec<Text>) {
    let mut census = Cells::default();
    census.count(term, readback);
    let (mut next, mut folded) = (0, Vec::new());
    while let Some(&cell) = census.order.get(next) {
        next += 1;
        if is_visible_definition(readback, scope, cell) && is_folded(readback, cell) {
            folded.push(cell);
        } else {
            census.open(cell, readback);
        }
        // A definition that a binder would capture must be shown under another name after all.
        while next == census.order.len()
            && let Some(at) = folded.iter().position(|cell| census.is_captured(*cell, readback))
        {
            census.open(folded.remove(at), readback);
        }
    }
    census.name_cells(readback, scope, &before.names);
    let mut outside = census.place_bindings(readback);
    outside.sort_by_cached_key(|cell| {
        before.bindings.iter().position(|earlier| earlier == cell).unwrap_or(usize::MAX)
    });
    let bindings = outside.iter().map(|cell| census.binding(*cell, None)).collect();
    *before = PreviousNames { names: census.names.clone(), bindings: outside };
    let mut text = Text::default();
    census.write(term, Precedence::Application, None, &mut text);
    (text, bindings)
}

fn is_visible_definition(readback: &Readback, scope: &Scope, id: Id) -> bool {
    readback.stepper.cell(id).is_some_and(|cell| {
        cell.global.is_some() && cell.name.as_ref().and_then(|name| scope.value(name)) == cell.global
    })
}

fn is_folded(readback: &Readback, id: Id) -> bool {
    readback.stepper.cell(id).is_some_and(|cell| {
        let is_function = cell
            .global
            .is_some_and(|global| matches!(readback.program.definition(global).expr.kind, Kind::Function(_)));
        is_function || matches!(cell.state, CellState::Delayed(_))
    })
}

fn own_name(readback: &Readback, id: Id) -> Option<Name> {
    readback.stepper.cell(id)?.name.clone()
}

/// The cells that a term refers to, each with the binders around it.
fn references(term: &Fragment, readback: &Readback) -> Vec<(Id, Vec<Name>)> {
    let mut cells = Vec::new();
    term.each_reference(&mut |part| match part {
        Segment::Cell(cell, binders) => cells.push((*cell, binders.clone())),
        Segment::Unfinished(number) => {
            cells.extend(readback.unfinished[*number].iter().map(|cell| (*cell, Vec::new())))
        }
        _ => {}
    });
    cells
}

impl Cells {
    fn count(&mut self, term: &Fragment, readback: &Readback) {
        for (cell, binders) in references(term, readback) {
            let known = self.uses.entry(cell).or_default();
            self.order.extend((known.count == 0).then_some(cell));
            known.count += 1;
            known.binders.extend(binders);
        }
    }

    fn open(&mut self, cell: Id, readback: &mut Readback) {
        let content = readback.content(cell);
        self.count(&content, readback);
        self.contents.insert(cell, content);
    }

    fn is_captured(&self, cell: Id, readback: &Readback) -> bool {
        own_name(readback, cell).is_some_and(|name| self.uses[&cell].binders.contains(&name))
    }

    fn name_cells(&mut self, readback: &Readback, scope: &Scope, before: &Names) {
        let base = |cell: Id| own_name(readback, cell).unwrap_or_else(|| "t".into());
        let mut cells = self.order.clone();
        cells.retain(|cell| {
            own_name(readback, *cell).is_some()
                || self.uses[cell].count > 1
                || !self.uses[cell].binders.is_empty()
        });
        let former = |cell: Id| {
            before.get(&cell).filter(|(made_from, _)| *made_from == base(cell)).map(|(_, name)| name.clone())
        };
        // Definitions choose first, and then the cells that have had a name, so that names stay put.
        cells.sort_by_key(|cell| {
            (
                self.contents.contains_key(cell),
                !is_visible_definition(readback, scope, *cell),
                former(*cell).is_none(),
            )
        });
        let mut taken = FxHashSet::default();
        for cell in cells {
            let base = base(cell);
            let joint = if base.ends_with(|c: char| c.is_ascii_digit()) { "_" } else { "" };
            let numbered = (2..)
                .map(|number| Name::from(format!("{base}{joint}{number}")))
                .filter(|name| scope.value(name).is_none());
            let former = former(cell).filter(|_| self.contents.contains_key(&cell));
            let mut choices = former.into_iter().chain([base.clone()]).chain(numbered);
            let name =
                choices.find(|name| !self.uses[&cell].binders.contains(name) && taken.insert(name.clone()));
            self.names.extend(name.map(|name| (cell, (base.clone(), name))));
        }
    }

    /// Puts each binding in the innermost unfinished `letrec` that it depends on, and gives the others.
    fn place_bindings(&mut self, readback: &Readback) -> Vec<Id> {
        let own = readback
            .unfinished
            .iter()
            .enumerate()
            .flat_map(|(number, cells)| cells.iter().map(move |cell| (*cell, number)));
        let own: FxHashMap<Id, usize> = own.collect();
        let mut homes = own.clone();
        let mut moved = !homes.is_empty();
        while std::mem::take(&mut moved) {
            for (cell, content) in self.contents.iter().filter(|(cell, _)| !own.contains_key(cell)) {
                let mut home = None;
                // A `letrec` within this very cell is no reason to move it.
                let mut within = Vec::new();
                content.each_reference(&mut |part| match part {
                    Segment::Unfinished(number) => within.push(*number),
                    Segment::Cell(inner, _) => {
                        home = home
                            .into_iter()
                            .chain(homes.get(inner).copied().filter(|number| !within.contains(number)))
                            .min()
                    }
                    _ => {}
                });
                if let Some(home) = home {
                    moved |= homes.insert(*cell, home) != Some(home);
                }
            }
        }
        self.inside = readback.unfinished.clone();
        let mut outside = Vec::new();
        for cell in self.order.iter().filter(|cell| {
            self.names.contains_key(cell) && self.contents.contains_key(cell) && !own.contains_key(cell)
        }) {
            homes.get(cell).map_or(&mut outside, |home| &mut self.inside[*home]).push(*cell);
        }
        outside
    }

    fn binding(&self, cell: Id, role: Option<Role>) -> Text {
        let mut text = Text::new(role.unwrap_or(Role::Plain), format!("{} = ", self.names[&cell].1));
        self.write(&self.contents[&cell], Precedence::Application, role, &mut text);
        text
    }

    /// `role` overrides the parts' own, within the marked part.
    fn write(&self, term: &Fragment, least: Precedence, role: Option<Role>, text: &mut Text) {
        let plain = role.unwrap_or(Role::Plain);
        let bracketed = term.precedence < least;
        // A term that only wraps another leaves the brackets to it.
        let inherited = if bracketed { Precedence::Application } else { least };
        text.push(plain, if bracketed { "(" } else { "" });
        for part in &term.parts {
            match part {
                Segment::Text(own, piece) => text.push(role.unwrap_or(*own), piece),
                Segment::Inner(inner, least) => self.write(inner, *least, role, text),
                Segment::Marked(inner) => {
                    self.write(inner, Precedence::Application, Some(Role::Marked), text)
                }
                Segment::Cell(cell, _) => match self.names.get(cell) {
                    Some((_, name)) => text.push(plain, name),
                    None => self.write(&self.contents[cell], inherited, role, text),
                },
                Segment::Unfinished(number) => {
                    for cell in &self.inside[*number] {
                        text.push(plain, " ");
                        text.append(&self.binding(*cell, role));
                    }
                }
            }
        }
        text.push(plain, if bracketed { ")" } else { "" });
    }
}
