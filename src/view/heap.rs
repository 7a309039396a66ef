//! The objects that a value reaches, as a graph with no layout. Building it evaluates nothing.

use super::truncated::Truncated;
use super::value::glimpse;
use crate::base::{Name, Span, Sugar};
use crate::core::Program;
use crate::runtime::{Evaluator, Handle, Outline, Peek, Whnf};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;
use std::ops::Index;

const MAX_NODES: usize = 40;
/// The most fields or arguments of one node.
const MAX_PARTS: usize = 12;

/// The identity of an object: two references share an object just when they have the same id.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeId(usize);

impl NodeId {
    /// The value that the graph was made from.
    pub const ROOT: NodeId = NodeId(0);

    /// Counts from 0, nearest the root first.
    pub fn number(self) -> usize {
        self.0
    }
}

pub struct HeapGraph {
    /// The name that refers to the root.
    pub name: String,
    nodes: Vec<HeapNode>,
}

pub enum HeapNode {
    /// A value with no parts, or a thunk that threw, as it is printed.
    Atom(String),
    /// `scalars` tell a thunk from others of the same source. They are in order of first use.
    Thunk {
        source: Span,
        scalars: Vec<ScalarVariable>,
    },
    Pair {
        first: Reference,
        second: Reference,
    },
    Record {
        fields: Truncated<HeapField>,
    },
    Data {
        constructor: Name,
        arguments: Truncated<Reference>,
    },
}

/// A variable of a thunk whose value is a number or a boolean.
pub struct ScalarVariable {
    pub name: Name,
    pub value: String,
}

pub struct HeapField {
    pub property: Name,
    pub value: Reference,
}

/// What a field or an argument holds.
pub enum Reference {
    /// A value with no parts, as it is printed. It needs no node, since its sharing cannot be seen.
    Atom(String),
    Node(NodeId),
    /// An object that is left out, because the graph is full.
    Omitted,
}

impl HeapNode {
    /// The nodes that this one refers to, once for each reference.
    pub fn successors(&self) -> impl Iterator<Item = NodeId> {
        let references = match self {
            HeapNode::Atom(_) | HeapNode::Thunk { .. } => Vec::new(),
            HeapNode::Pair { first, second } => vec![first, second],
            HeapNode::Record { fields } => fields.entries.iter().map(|field| &field.value).collect(),
            HeapNode::Data { arguments, .. } => arguments.entries.iter().collect(),
        };
        references.into_iter().filter_map(|reference| match reference {
            Reference::Node(id) => Some(*id),
            Reference::Atom(_) | Reference::Omitted => None,
        })
    }
}

impl HeapGraph {
    pub fn new(name: &str, evaluator: &mut dyn Evaluator, program: &Program, value: Handle) -> HeapGraph {
        let (identity, _) = evaluator.peek(program, &value);
        let mut search = HeapSearch {
            evaluator,
            program,
            ids: FxHashMap::from_iter([(identity, NodeId::ROOT)]),
            queue: VecDeque::from([value]),
        };
        let mut nodes = Vec::new();
        while let Some(value) = search.queue.pop_front() {
            nodes.push(search.node(&value));
        }
        HeapGraph { name: name.to_owned(), nodes }
    }

    pub fn nodes(&self) -> impl Iterator<Item = (NodeId, &HeapNode)> {
        self.nodes.iter().enumerate().map(|(number, node)| (NodeId(number), node))
    }

    /// How many references lead to a node, counting the name's.
    pub fn in_degree(&self, id: NodeId) -> usize {
        let from_nodes = self.nodes.iter().flat_map(HeapNode::successors).filter(|to| *to == id).count();
        from_nodes + usize::from(id == NodeId::ROOT)
    }

    pub fn is_in_cycle(&self, id: NodeId) -> bool {
        let mut reached = FxHashSet::default();
        let mut pending = vec![id];
        while let Some(next) = pending.pop() {
            for successor in self[next].successors() {
                if reached.insert(successor) {
                    pending.push(successor);
                }
            }
        }
        reached.contains(&id)
    }
}

impl Index<NodeId> for HeapGraph {
    type Output = HeapNode;

    fn index(&self, id: NodeId) -> &HeapNode {
        &self.nodes[id.0]
    }
}

/// A breadth-first search of an evaluator's heap.
struct HeapSearch<'a> {
    evaluator: &'a mut dyn Evaluator,
    program: &'a Program,
    /// The id of each object found, by the identity that `peek` gives it.
    ids: FxHashMap<u64, NodeId>,
    /// The objects that have an id and no node yet, in the order of their ids.
    queue: VecDeque<Handle>,
}

impl HeapSearch<'_> {
    fn node(&mut self, value: &Handle) -> HeapNode {
        let (_, peek) = self.evaluator.peek(self.program, value);
        match peek {
            Peek::Thunk(source) => {
                let scalars = self.scalars(value);
                HeapNode::Thunk { source, scalars }
            }
            Peek::Value(Whnf::Record(shape, parts)) if shape.is_pair() => {
                HeapNode::Pair { first: self.reference(&parts[0]), second: self.reference(&parts[1]) }
            }
            Peek::Value(Whnf::Record(shape, parts)) if !parts.is_empty() => {
                let fields =
                    Truncated::new(shape.properties().iter().zip(&parts), MAX_PARTS, |(property, part)| {
                        HeapField { property: property.clone(), value: self.reference(part) }
                    });
                HeapNode::Record { fields }
            }
            Peek::Value(Whnf::Data(constructor, parts)) if !parts.is_empty() => HeapNode::Data {
                constructor: constructor.name.clone(),
                arguments: Truncated::new(parts.iter(), MAX_PARTS, |part| self.reference(part)),
            },
            Peek::Value(_) | Peek::Thrown => {
                HeapNode::Atom(glimpse(self.evaluator, self.program, value, Sugar::Off))
            }
        }
    }

    /// Gives an object an id and queues it, if it is new.
    fn reference(&mut self, part: &Handle) -> Reference {
        let (identity, peek) = self.evaluator.peek(self.program, part);
        if matches!(peek, Peek::Value(whnf) if whnf.outline() == Outline::Leaf) {
            return Reference::Atom(glimpse(self.evaluator, self.program, part, Sugar::Off));
        }
        if let Some(id) = self.ids.get(&identity) {
            return Reference::Node(*id);
        }
        if self.ids.len() == MAX_NODES {
            return Reference::Omitted;
        }
        let id = NodeId(self.ids.len());
        self.ids.insert(identity, id);
        self.queue.push_back(part.clone());
        Reference::Node(id)
    }

    fn scalars(&mut self, thunk: &Handle) -> Vec<ScalarVariable> {
        let mut scalars = Vec::new();
        for variable in self.evaluator.environment(thunk).variables {
            let (_, peek) = self.evaluator.peek(self.program, &variable.value);
            if matches!(peek, Peek::Value(Whnf::Int(..) | Whnf::Bool(_))) {
                let value = glimpse(self.evaluator, self.program, &variable.value, Sugar::Off);
                scalars.push(ScalarVariable { name: variable.name, value });
            }
        }
        scalars
    }
}
