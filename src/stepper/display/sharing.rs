//! Decides what a line of `:explain` names: functions, and what is shared. All else is written in place.
//!
//! A name has one meaning through the whole calculation. A function is given once, unless it refers
//! to something shared, whose binding it must then stand beside.

use super::cells::Cells;
use super::folding::MAX_PARTS;
use super::fragment::{Form, Fragment, Segment};
use super::functions::AnonymousFunctions;
use super::readback::Readback;
use super::top_level::TopLevel;
use super::writer::Writer;
use crate::base::Name;
use crate::runtime::{Handle, Id};
use crate::stepper::Stepper;
use crate::view::calculation::{LineBinding, Position};
use crate::view::steps::{Binding, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// A value of so few parts, with nothing left to evaluate, is repeated rather than named.
const SMALL_VALUE: usize = 12;
const CHARACTERS_IN_A_PART: usize = 2;
/// A function whose body has more parts is named even if it is not passed as an argument.
const SHORT_FUNCTION: usize = 8;

#[derive(Default)]
pub struct LineNames {
    pub functions: AnonymousFunctions,
    names: FxHashMap<Id, Named>,
    used: FxHashSet<Name>,
    /// How many names were made of each stem.
    stems: FxHashMap<Name, usize>,
    /// The functions that a numbered line has given for good.
    given: FxHashMap<Id, Rc<Binding>>,
    /// Those that only an indented line has.
    given_in_tests: FxHashMap<Id, Rc<Binding>>,
    /// The text of each binding when it was last shown.
    texts: FxHashMap<Name, String>,
}

pub struct NamedTerm {
    pub term: Term,
    pub bindings: Vec<LineBinding>,
    pub given: Vec<Rc<Binding>>,
    pub is_value: bool,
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
    pub fn name_shared(
        &mut self,
        readback: &mut Readback,
        fragment: &Fragment,
        position: Position,
    ) -> NamedTerm {
        let is_in_test = matches!(position, Position::InTest { .. });
        let given = |id: &Id| self.given.get(id).or(self.given_in_tests.get(id).filter(|_| is_in_test));
        let mut graph = Graph::reached_from(fragment, readback, &|id| given(&id).is_some());
        let given = graph.cells.order.iter().filter_map(given).cloned().collect();
        let whole = fragment.as_marked().unwrap_or(fragment).as_cell().map(|cell| graph.targets[&cell]);
        self.choose_names(&mut graph, whole, readback);
        let is_value = graph.is_value(fragment, MAX_PARTS, readback.stepper);
        let mut cells = graph.cells;
        let mut bound = cells.place_bindings();
        bound.sort_by_key(|id| readback.stepper.is_function_object(*id));
        let closed = closed_functions(&bound, &cells, readback.stepper);

        let writer = Writer::new(&cells, readback, fragment);
        let mut bindings = Vec::new();
        for id in bound {
            let binding = writer.binding(id);
            if closed.contains(&id) {
                let given = if is_in_test { &mut self.given_in_tests } else { &mut self.given };
                given.insert(id, Rc::new(binding.clone()));
            }
            let is_function = readback.stepper.is_function_object(id);
            // A test sees less of what is shared, and so may spell a known function differently.
            let is_known = is_in_test && is_function && self.texts.contains_key(&binding.name);
            let text = binding.term.to_string();
            let is_repeated = is_known || self.texts.insert(binding.name.clone(), text.clone()) == Some(text);
            bindings.push(LineBinding { binding, is_function, is_repeated });
        }
        NamedTerm { term: writer.term(fragment), bindings, given, is_value }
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

    /// `whole` is the object that the term consists of, if it is just one.
    fn choose_names(&mut self, graph: &mut Graph, whole: Option<Id>, readback: &mut Readback) {
        let mut taken = FxHashSet::default();
        for id in graph.cells.order.clone() {
            let parameter =
                readback.folding.as_ref().and_then(|folding| folding.functions.parameter(id)).cloned();
            let Readback { stepper, top_level, .. } = readback;
            let is_named_function = stepper.is_function_object(id)
                && (stepper.cell(id).is_some()
                    || self.names.contains_key(&id)
                    || whole != Some(id)
                        && (parameter.is_some()
                            || stepper.closure(id).function.body.size().parts > SHORT_FUNCTION));
            let needs_name = is_named_function
                || !graph.cells.contents.contains_key(&id)
                || graph.cells.is_declared_by_letrec(id)
                || graph.cells.uses[&id] > 1
                    && !graph.is_value(&graph.cells.contents[&id], SMALL_VALUE, stepper);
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

    /// Whether a fragment is a value with nothing left to evaluate, of no more than so many parts.
    fn is_value(&self, fragment: &Fragment, most_parts: usize, stepper: &Stepper) -> bool {
        let mut pending = vec![fragment];
        let mut parts = 0;
        while let Some(fragment) = pending.pop() {
            let fragment = fragment.as_marked().unwrap_or(fragment);
            let target = fragment.as_cell().map(|cell| self.targets[&cell]);
            let fragment = match target {
                // A function without a name would be written out at each use.
                Some(id)
                    if stepper.is_function_object(id)
                        && (stepper.cell(id).is_some() || self.cells.names.contains_key(&id)) =>
                {
                    continue;
                }
                Some(id) => match self.cells.contents.get(&id) {
                    Some(content) => content,
                    None => return false,
                },
                None => fragment,
            };
            parts += 1;
            match &fragment.form {
                _ if fragment.as_marked().is_some() => pending.push(fragment),
                Form::List | Form::Structure => pending.extend(fragment.inners()),
                Form::String(text) => parts += text.len() / CHARACTERS_IN_A_PART,
                Form::Integer | Form::Character(_) | Form::Constant | Form::EmptyList => {}
                Form::Function | Form::Other => return false,
            }
            if parts > most_parts {
                return false;
            }
        }
        true
    }
}
