//! The heap as boxes and arrows, in text or for Graphviz. Nothing is evaluated.

use super::value::glimpse;
use crate::base::{Name, Role, Span, Text, printable, words};
use crate::core::Program;
use crate::runtime::{Evaluator, Handle, Outline, Peek, Whnf};
use crate::syntax::token::{Tokens, on_one_line};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// The most boxes in a picture, and the most slots in a box.
const BOXES: usize = 40;
const SLOTS: usize = 12;

pub enum Slot {
    /// A value with no parts, written in the slot itself.
    Inline(String),
    Arrow(usize),
    /// Leads to a box that is left out.
    Beyond,
}

pub enum Content {
    Leaf(String),
    Thunk(String),
    Pair([Slot; 2]),
    /// A constructor's name if any, and the slots with their properties if any.
    Slots(Option<String>, Vec<(Option<String>, Slot)>),
}

/// The objects that a value reaches, nearest first.
pub struct HeapGraph {
    pub name: String,
    pub boxes: Vec<Content>,
    /// How many arrows lead to each box, counting the name's.
    pub arrows: Vec<usize>,
}

/// A thunk's source, with the numbers and booleans that tell it from others of the same source.
fn thunk_text(
    source: &Span,
    variables: &[(Name, Handle)],
    evaluator: &mut dyn Evaluator,
    program: &Program,
) -> String {
    let mut known: Vec<String> = Vec::new();
    for token in Tokens::new(source.text(), 0, program.language).take(60) {
        let Some((name, value)) = variables.iter().find(|(name, _)| **name == *token.text) else { continue };
        if matches!(evaluator.peek(program, value).1, Peek::Value(Whnf::Int(_) | Whnf::Bool(_))) {
            let binding = format!("{name} = {}", words::shorten(&glimpse(evaluator, program, value), 12));
            known.extend((!known.contains(&binding) && known.len() < 3).then_some(binding));
        }
    }
    let text = words::shorten(&on_one_line(source.text()), 44);
    printable(&if known.is_empty() { text } else { format!("{text} where {}", known.join(", ")) })
        .into_owned()
}

impl HeapGraph {
    pub fn new(name: &str, evaluator: &mut dyn Evaluator, program: &Program, value: Handle) -> HeapGraph {
        let mut picture = HeapGraph { name: name.to_owned(), boxes: Vec::new(), arrows: vec![1] };
        let mut numbers = FxHashMap::from_iter([(evaluator.peek(program, &value).0, 0)]);
        let mut queue = VecDeque::from([value]);
        while let Some(value) = queue.pop_front() {
            let view = match evaluator.peek(program, &value).1 {
                Peek::Value(view) if view.outline() != Outline::Leaf => view,
                Peek::Thunk(source, variables) => {
                    picture.boxes.push(Content::Thunk(thunk_text(&source, &variables, evaluator, program)));
                    continue;
                }
                _ => {
                    picture.boxes.push(Content::Leaf(glimpse(evaluator, program, &value)));
                    continue;
                }
            };
            let mut slot = |part: &Handle| match evaluator.peek(program, part) {
                (_, Peek::Value(view)) if view.outline() == Outline::Leaf => {
                    Slot::Inline(words::shorten(&glimpse(evaluator, program, part), 20))
                }
                (identity, _) if !numbers.contains_key(&identity) && numbers.len() == BOXES => Slot::Beyond,
                (identity, _) => {
                    let number = *numbers.entry(identity).or_insert(picture.arrows.len());
                    if number == picture.arrows.len() {
                        picture.arrows.push(0);
                        queue.push_back(part.clone());
                    }
                    picture.arrows[number] += 1;
                    Slot::Arrow(number)
                }
            };
            let property = |index: usize| {
                if let Whnf::Record(shape, _) = &view {
                    Some(shape.properties()[index].to_string())
                } else {
                    None
                }
            };
            let content = match (&view, view.parts()) {
                (Whnf::Record(shape, _), [first, second]) if shape.is_pair() => {
                    Content::Pair([slot(first), slot(second)])
                }
                (_, parts) => {
                    let mut slots: Vec<_> = parts
                        .iter()
                        .take(SLOTS)
                        .enumerate()
                        .map(|(index, part)| (property(index), slot(part)))
                        .collect();
                    slots.extend((parts.len() > SLOTS).then_some((None, Slot::Beyond)));
                    Content::Slots(
                        if let Whnf::Data(constructor, _) = &view {
                            Some(constructor.name.to_string())
                        } else {
                            None
                        },
                        slots,
                    )
                }
            };
            picture.boxes.push(content);
        }
        picture
    }

    /// The compartments of a box, each with the box that it points to.
    pub fn compartments(&self, number: usize) -> Vec<(Text, Option<usize>)> {
        let compartment = |property: &Option<String>, slot: &Slot| {
            let label = property
                .as_ref()
                .map_or(Text::default(), |name| Text::new(Role::Property, name).and(Role::Plain, ":"));
            match slot {
                Slot::Inline(text) => (label.and(Role::Literal, text), None),
                Slot::Arrow(target) => (label, Some(*target)),
                Slot::Beyond => (label.and(Role::Faint, "..."), None),
            }
        };
        match &self.boxes[number] {
            Content::Leaf(text) => vec![(Text::new(Role::Literal, text), None)],
            Content::Thunk(source) => vec![(Text::new(Role::Plain, source), None)],
            Content::Pair(slots) => slots.iter().map(|slot| compartment(&None, slot)).collect(),
            Content::Slots(constructor, slots) => {
                let head = constructor.iter().map(|name| (Text::new(Role::Constructor, name), None));
                head.chain(slots.iter().map(|(property, slot)| compartment(property, slot))).collect()
            }
        }
    }

    pub fn is_in_cycle(&self, number: usize) -> bool {
        let (mut pending, mut seen) = (vec![number], Vec::new());
        while let Some(next) = pending.pop() {
            let targets = self.compartments(next).into_iter().filter_map(|(_, target)| target);
            let unseen: Vec<usize> = targets.filter(|target| !seen.contains(target)).collect();
            seen.extend(&unseen);
            pending.extend(unseen);
        }
        seen.contains(&number)
    }
}
