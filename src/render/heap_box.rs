//! The box that stands for a heap node: a row of compartments, the same in every kind of drawing.

use crate::base::{Role, Text, printable, words};
use crate::syntax::token::on_one_line;
use crate::view::heap::{HeapNode, NodeId, Reference, ScalarVariable};

/// The most characters of a thunk's source, of a variable's value after it, and of a value in a field.
const SOURCE_WIDTH: usize = 44;
const SCALAR_WIDTH: usize = 12;
const ATOM_WIDTH: usize = 20;

/// The most variables that are written after a thunk's source.
const MAX_SCALARS: usize = 3;

pub struct Compartment {
    pub text: Text,
    /// Where the arrow from this compartment leads.
    pub target: Option<NodeId>,
}

impl Compartment {
    fn new(role: Role, text: &str) -> Compartment {
        Compartment { text: Text::new(role, text), target: None }
    }

    /// Stands for the compartments that are left out.
    pub fn ellipsis() -> Compartment {
        Compartment::new(Role::Faint, "...")
    }

    fn holding(label: Text, reference: &Reference) -> Compartment {
        match reference {
            Reference::Atom(atom) => {
                Compartment { text: label.and(Role::Literal, words::shorten(atom, ATOM_WIDTH)), target: None }
            }
            Reference::Node(id) => Compartment { text: label, target: Some(*id) },
            Reference::Omitted => Compartment { text: label.and(Role::Faint, "..."), target: None },
        }
    }
}

pub fn compartments(node: &HeapNode) -> Vec<Compartment> {
    let unlabelled = |reference| Compartment::holding(Text::default(), reference);
    match node {
        HeapNode::Atom(atom) => vec![Compartment::new(Role::Literal, atom)],
        HeapNode::Thunk { source, scalars } => {
            vec![Compartment::new(Role::Plain, &thunk_label(source.text(), scalars))]
        }
        HeapNode::Pair { first, second } => vec![unlabelled(first), unlabelled(second)],
        HeapNode::Record { fields } => {
            let mut row = Vec::new();
            for field in &fields.entries {
                let label = Text::new(Role::Property, &field.property).and(Role::Plain, ":");
                row.push(Compartment::holding(label, &field.value));
            }
            if fields.has_more {
                row.push(Compartment::ellipsis());
            }
            row
        }
        HeapNode::Data { constructor, arguments } => {
            let mut row = vec![Compartment::new(Role::Constructor, constructor)];
            row.extend(arguments.entries.iter().map(unlabelled));
            if arguments.has_more {
                row.push(Compartment::ellipsis());
            }
            row
        }
    }
}

/// Such as `(makeints i + 1) where i = 3`.
pub fn thunk_label(source: &str, scalars: &[ScalarVariable]) -> String {
    let mut label = words::shorten(&on_one_line(source), SOURCE_WIDTH);
    for (index, scalar) in scalars.iter().take(MAX_SCALARS).enumerate() {
        label.push_str(if index == 0 { " where " } else { ", " });
        label.push_str(&format!("{} = {}", scalar.name, words::shorten(&scalar.value, SCALAR_WIDTH)));
    }
    printable(&label).into_owned()
}
