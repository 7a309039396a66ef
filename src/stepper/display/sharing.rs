//! Decides what a line of `:explain` names: functions, and what is shared. All else is written in place.
//!
//! A name has one meaning through the whole calculation. A function is given once, unless it refers
//! to something shared, whose binding it must then stand beside.

use super::cells::Cells;
use super::fragment::{Form, Fragment, Segment};
use super::functions::AnonymousFunctions;
use super::readback::Readback;
use super::top_level::TopLevel;
use super::writer::Writer;
use crate::base::Name;
use crate::runtime::{Handle, Id};
use crate::stepper::Stepper;
use crate::stepper::heap::Object;
use crate::view::calculation::{LineBinding, Position};
use crate::view::steps::Term;
use rustc_hash::{FxHashMap, FxHashSet};

/// A value of so few parts, with nothing left to evaluate, is repeated rather than named.
const SMALL_VALUE: usize = 12;
const CHARACTERS_IN_A_PART: usize = 2;

#[derive(Default)]
pub struct LineNames {
    pub functions: AnonymousFunctions,
    names: FxHashMap<Id, Named>,
    used: FxHashSet<Name>,
    /// How many names were made of each stem.
    stems: FxHashMap<Name, usize>,
    /// The functions that a numbered line has given for good.
    given: FxHashSet<Id>,
    /// Those that only an indented line has.
    given_in_tests: FxHashSet<Id>,
    /// The text of each binding when it was last shown.
    texts: FxHashMap<Name, String>,
}

struct Named {
    name: Name,
    /// Keeps another object from getting the same `Id`.
    _object: Handle,
}

/// The objects that a line reaches. A cell that only stands for another object is an alias of it.
#[derive(Default)]
struct Graph {
    cells: Cells,
    targets: FxHashMap<Id, Id>,
    aliases: FxHashMap<Id, Vec<Id>>,
}

impl LineNames {
    /// A term, and its `where` bindings.
    pub fn name_shared(
        &mut self,
        readback: &mut Readback,
        fragment: &Fragment,
        position: Position,
    ) -> (Term, Vec<LineBinding>) {
        let is_in_test = matches!(position, Position::InTest { .. });
        let is_given = |id: Id| self.given.contains(&id) || is_in_test && self.given_in_tests.contains(&id);
        let mut graph = Graph::reached_from(fragment, readback, &is_given);
        self.choose_names(&mut graph, readback);
        let mut cells = graph.cells;
        let mut bound = cells.place_bindings();
        bound.sort_by_key(|id| readback.stepper.is_function_object(*id));
        let closed = closed_functions(&bound, &cells, readback.stepper);
        if is_in_test { &mut self.given_in_tests } else { &mut self.given }.extend(closed);

        let writer = Writer::new(&cells, readback, fragment);
        let mut bindings = Vec::new();
        for id in bound {
            let binding = writer.binding(id);
            let text = binding.term.to_string();
            let is_repeated = self.texts.insert(binding.name.clone(), text.clone()) == Some(text);
            bindings.push(LineBinding {
                binding,
                is_function: readback.stepper.is_function_object(id),
                is_repeated,
            });
        }
        (writer.term(fragment), bindings)
    }

    /// What the lines so far have called a function, or else what the program calls it.
    pub fn function_name(
        &mut self,
        stepper: &mut Stepper,
        top_level: &TopLevel,
        closure: Id,
    ) -> Option<Name> {
        let own = stepper.closure(closure).clone();
        let definition = top_level.function_holders(stepper).get(&closure).copied();
        if let Some(name) = definition.and_then(|cell| stepper.label_name(cell)) {
            return Some(name.clone());
        }
        let anonymous = self.functions.find(stepper, &own.function, own.env);
        let named = [anonymous, own.label.defining_cell].into_iter().find_map(|id| self.names.get(&id?));
        named.map(|named| &named.name).or(stepper.function_names(closure).next()).cloned()
    }

    fn choose_names(&mut self, graph: &mut Graph, readback: &mut Readback) {
        let mut taken = FxHashSet::default();
        for id in graph.cells.order.clone() {
            let parameter =
                readback.folding.as_ref().and_then(|folding| folding.functions.parameter(id)).cloned();
            let Readback { stepper, top_level, .. } = readback;
            let is_named_function = stepper.is_function_object(id)
                && (stepper.cell(id).is_some() || parameter.is_some() || self.names.contains_key(&id));
            let needs_name = is_named_function
                || !graph.cells.contents.contains_key(&id)
                || graph.cells.is_declared_by_letrec(id)
                || graph.cells.uses[&id] > 1 && !graph.is_small_value(id, stepper);
            if !needs_name {
                continue;
            }
            let mut objects = vec![id];
            objects.extend(graph.aliases.get(&id).into_iter().flatten());
            let definitions = objects.iter().filter_map(|id| top_level.visible_name(stepper, *id));
            let earlier = objects.iter().filter_map(|id| Some(&self.names.get(id)?.name));
            let name = definitions.chain(earlier).find(|name| !taken.contains(*name)).cloned();
            let name = name.unwrap_or_else(|| {
                let label = objects.iter().find_map(|id| stepper.label_name(*id)).cloned();
                let default = if stepper.is_function_object(id) { "f" } else { "t" };
                self.fresh(parameter.or(label).unwrap_or_else(|| default.into()), top_level)
            });
            taken.insert(name.clone());
            self.names.insert(id, Named { name: name.clone(), _object: stepper.heap.hold(id) });
            graph.cells.names.insert(id, name);
        }
    }

    fn fresh(&mut self, stem: Name, top_level: &TopLevel) -> Name {
        let count = self.stems.entry(stem.clone()).or_default();
        *count += 1;
        let name = if self.used.contains(&stem) || top_level.is_reserved(&stem) {
            top_level.numbered(&stem, (*count).max(2), |name| !self.used.contains(name))
        } else {
            stem
        };
        self.used.insert(name.clone());
        name
    }
}

/// The functions among a line's bindings that need none of its other bindings, but for each other.
fn closed_functions(bound: &[Id], cells: &Cells, stepper: &Stepper) -> FxHashSet<Id> {
    let mut users: FxHashMap<Id, Vec<Id>> = FxHashMap::default();
    let mut closed: FxHashSet<Id> =
        bound.iter().copied().filter(|id| stepper.is_function_object(*id)).collect();
    for function in &closed {
        for reference in cells.named_references(&cells.contents[function]) {
            if let Segment::Cell { cell, .. } = reference {
                users.entry(*cell).or_default().push(*function);
            }
        }
    }
    let mut open: Vec<Id> = users.keys().copied().collect();
    open.retain(|id| cells.contents.contains_key(id) && !closed.contains(id));
    while let Some(id) = open.pop() {
        open.extend(users.remove(&id).into_iter().flatten().filter(|user| closed.remove(user)));
    }
    closed
}

impl Graph {
    fn reached_from(fragment: &Fragment, readback: &mut Readback, is_given: &dyn Fn(Id) -> bool) -> Graph {
        let mut graph = Graph::default();
        let mut used = graph.used_by(fragment, readback);
        let mut next = 0;
        loop {
            for id in used {
                let target = graph.target(id, readback, is_given);
                graph.cells.count_use(target);
            }
            let Some(&id) = graph.cells.order.get(next) else { return graph };
            next += 1;
            used = Vec::new();
            if let Some(content) = graph.cells.contents.remove(&id) {
                used = graph.used_by(&content, readback);
                graph.cells.contents.insert(id, content);
            }
        }
    }

    fn used_by(&mut self, fragment: &Fragment, readback: &Readback) -> Vec<Id> {
        let mut used = Vec::new();
        for reference in fragment.references() {
            match reference {
                Segment::Cell { cell, .. } => used.push(*cell),
                Segment::LetrecBindings(letrec) => used.extend(self.cells.meet_letrec(*letrec, readback)),
                _ => {}
            }
        }
        used
    }

    /// Reads an object if it is new, and gives the one that it stands for.
    fn target(&mut self, id: Id, readback: &mut Readback, is_given: &dyn Fn(Id) -> bool) -> Id {
        if let Some(target) = self.targets.get(&id) {
            return *target;
        }
        self.targets.insert(id, id);
        let is_declared = self.cells.is_declared_by_letrec(id);
        if !is_declared && (is_given(id) || readback.is_as_defined(id)) {
            return id;
        }
        let content = readback.content(id);
        let other = content.as_cell().filter(|_| !is_declared);
        self.cells.contents.insert(id, content);
        let target = other.map_or(id, |other| self.target(other, readback, is_given));
        if target != id {
            self.targets.insert(id, target);
            self.aliases.entry(target).or_default().push(id);
        }
        target
    }

    fn is_small_value(&self, id: Id, stepper: &Stepper) -> bool {
        let mut pending = vec![&self.cells.contents[&id]];
        let mut parts = 0;
        while let Some(fragment) = pending.pop() {
            parts += 1;
            if let Some(inner) = fragment.as_marked() {
                pending.push(inner);
            } else if let Some(cell) = fragment.as_cell() {
                // A reference is no part of its own, unless it is all that is shown.
                let target = self.targets[&cell];
                match self.cells.contents.get(&target) {
                    Some(content)
                        if content.as_cell().is_none()
                            && stepper.cell(target).is_none_or(|_| !stepper.is_function_object(target)) =>
                    {
                        parts -= 1;
                        pending.push(content);
                    }
                    _ if matches!(stepper.heap[stepper.resolve(target)], Object::Closure(_)) => {}
                    _ => return false,
                }
            } else {
                match &fragment.form {
                    Form::List | Form::Structure => pending.extend(fragment.inners()),
                    Form::String(text) => parts += text.len() / CHARACTERS_IN_A_PART,
                    Form::Integer | Form::Character(_) | Form::Constant | Form::EmptyList => {}
                    Form::Function | Form::Other => return false,
                }
            }
            if parts > SMALL_VALUE {
                return false;
            }
        }
        true
    }
}
