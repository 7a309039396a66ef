//! What every drawing of a heap has in common: a box for each node, and a spanning forest of the
//! arrows that says where each box goes.

use crate::base::{Role, Text, printable, words};
use crate::view::heap::{HeapGraph, HeapNode, NodeId, NodeKind, Part, Reference};
use std::cmp::Reverse;
use std::collections::VecDeque;
use std::ops::Index;

/// The most columns of a thunk's or a closure's source, and of any name or value in a box.
const SOURCE_WIDTH: usize = 100;
const WORD_WIDTH: usize = 24;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum BoxStyle {
    Value,
    Thunk,
    Closure,
}

pub struct HeapBox {
    pub style: BoxStyle,
    /// A constructor, or the source of a thunk or a closure. It may be empty.
    pub heading: Text,
    pub compartments: Vec<Compartment>,
}

pub struct Compartment {
    /// A property or a variable. It may be empty.
    pub name: Text,
    /// Empty if there is an arrow.
    pub value: Text,
    pub arrow: Option<Arrow>,
}

#[derive(Clone, Copy)]
pub struct Arrow {
    pub target: NodeId,
    pub placement: Placement,
}

/// Where the target of an arrow is drawn.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Placement {
    /// The tail of a list.
    Right,
    Below,
    /// Where another arrow has put it.
    Elsewhere,
}

impl HeapBox {
    pub fn arrows(&self) -> impl Iterator<Item = Arrow> {
        self.compartments.iter().filter_map(|compartment| compartment.arrow)
    }

    pub fn targets(&self, placement: Placement) -> impl Iterator<Item = NodeId> {
        self.arrows().filter(move |arrow| arrow.placement == placement).map(|arrow| arrow.target)
    }

    pub fn has_names(&self) -> bool {
        self.compartments.iter().any(|compartment| compartment.name.width() > 0)
    }

    fn new(node: &HeapNode) -> HeapBox {
        let (style, heading) = match &node.kind {
            NodeKind::Atom(_) | NodeKind::Pair | NodeKind::Record(_) => (BoxStyle::Value, Text::default()),
            NodeKind::Data { constructor, .. } => {
                (BoxStyle::Value, fitted(Role::Constructor, constructor, WORD_WIDTH))
            }
            NodeKind::Thunk { source, is_running: true } => {
                (BoxStyle::Thunk, fitted(Role::Plain, &format!("evaluating {source}"), SOURCE_WIDTH))
            }
            NodeKind::Thunk { source, .. } => (BoxStyle::Thunk, fitted(Role::Plain, source, SOURCE_WIDTH)),
            NodeKind::Closure { source } => (BoxStyle::Closure, fitted(Role::Plain, source, SOURCE_WIDTH)),
        };
        let name_role = if node.kind.is_code() { Role::Plain } else { Role::Property };
        let mut compartments: Vec<_> =
            node.parts.entries.iter().map(|part| Compartment::of_part(part, name_role)).collect();
        if let NodeKind::Atom(atom) = &node.kind {
            compartments.push(Compartment::holding(fitted(Role::Literal, atom, SOURCE_WIDTH)));
        }
        if node.parts.has_more {
            compartments.push(Compartment::holding(Text::new(Role::Faint, "...")));
        }
        HeapBox { style, heading, compartments }
    }
}

impl Compartment {
    fn holding(value: Text) -> Compartment {
        Compartment { name: Text::default(), value, arrow: None }
    }

    fn of_part(part: &Part, name_role: Role) -> Compartment {
        Compartment {
            name: fitted(name_role, part.name.as_deref().unwrap_or_default(), WORD_WIDTH),
            value: match &part.value {
                Reference::Atom(atom) => fitted(Role::Literal, atom, WORD_WIDTH),
                Reference::Node(_) => Text::default(),
                Reference::Omitted => Text::new(Role::Faint, "..."),
            },
            arrow: part.target().map(|target| Arrow { target, placement: Placement::Elsewhere }),
        }
    }
}

/// User's text with no control characters, in at most `columns`.
pub fn fitted(role: Role, text: &str, columns: usize) -> Text {
    let text = printable(text);
    let whole = Text::new(role, &text);
    let fits = whole.width() <= columns && !text.contains(['\n', '\t']);
    if fits { whole } else { Text::new(role, words::shorten(&text, columns)) }
}

/// The boxes of a graph. Each is one of the `tops`, or the target of one arrow that places it.
pub struct BoxForest {
    boxes: Vec<HeapBox>,
    /// In the order of the roots.
    pub tops: Vec<NodeId>,
}

impl Index<NodeId> for BoxForest {
    type Output = HeapBox;

    fn index(&self, id: NodeId) -> &HeapBox {
        &self.boxes[id.number()]
    }
}

impl BoxForest {
    pub fn new(graph: &HeapGraph) -> BoxForest {
        let boxes: Vec<_> = graph.nodes().map(|(_, node)| HeapBox::new(node)).collect();
        let mut search =
            ForestSearch { graph, is_placed: vec![false; boxes.len()], boxes, code: VecDeque::new() };
        // A root that is a part of another is drawn there, so the larger goes first.
        let mut roots: Vec<NodeId> = graph.roots.iter().map(|root| root.node).collect();
        roots.sort_by_key(|root| Reverse(graph.reached(*root, |node| !node.kind.is_code()).len()));
        let mut tops = Vec::new();
        for root in roots {
            if !search.is_placed[root.number()] {
                tops.push(root);
                search.place_structure(root);
            }
        }
        tops.sort_by_key(|top| top.number());
        // Variables come last, so that a thunk points back into its list, and does not take the list over.
        while let Some(id) = search.code.pop_front() {
            for index in 0..search.boxes[id.number()].compartments.len() {
                if let Some(target) = search.claim(id, index, Placement::Below) {
                    search.place_structure(target);
                }
            }
        }
        BoxForest { boxes: search.boxes, tops }
    }

    /// A box and the tails that follow it.
    pub fn row(&self, first: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(first), |id| self[*id].targets(Placement::Right).next())
    }
}

struct ForestSearch<'a> {
    graph: &'a HeapGraph,
    boxes: Vec<HeapBox>,
    is_placed: Vec<bool>,
    /// The thunks and closures that are placed, and whose variables are not.
    code: VecDeque<NodeId>,
}

impl ForestSearch<'_> {
    /// Lets the arrow of a compartment place its target, if nothing else has.
    fn claim(&mut self, id: NodeId, compartment: usize, placement: Placement) -> Option<NodeId> {
        let arrow = self.boxes[id.number()].compartments[compartment].arrow.as_mut()?;
        if std::mem::replace(&mut self.is_placed[arrow.target.number()], true) {
            return None;
        }
        arrow.placement = placement;
        Some(arrow.target)
    }

    /// Places what `start` reaches through fields: each list's cells before any of its elements.
    fn place_structure(&mut self, start: NodeId) {
        self.is_placed[start.number()] = true;
        let mut pending = VecDeque::from([start]);
        while let Some(first) = pending.pop_front() {
            let mut row = vec![first];
            while let Some(tail) = row.last().and_then(|last| self.claim_tail(*last)) {
                row.push(tail);
            }
            for id in row {
                if self.graph[id].kind.is_code() {
                    self.code.push_back(id);
                    continue;
                }
                for index in 0..self.boxes[id.number()].compartments.len() {
                    pending.extend(self.claim(id, index, Placement::Below));
                }
            }
        }
    }

    fn claim_tail(&mut self, id: NodeId) -> Option<NodeId> {
        let last = self.boxes[id.number()].compartments.len().checked_sub(1)?;
        if is_list_cell(self.graph, &self.graph[id]) { self.claim(id, last, Placement::Right) } else { None }
    }
}

/// A user's own type is drawn as a list when its nodes lead to each other, and only through their last parts.
fn is_list_cell(graph: &HeapGraph, node: &HeapNode) -> bool {
    if matches!(node.kind, NodeKind::Pair | NodeKind::Data { is_list: true, .. }) {
        return true;
    }
    let is_alike = |other: &HeapNode| match (&node.kind, &other.kind) {
        (NodeKind::Record(a), NodeKind::Record(b)) => a == b,
        (NodeKind::Data { data: a, .. }, NodeKind::Data { data: b, .. }) => a == b,
        _ => false,
    };
    let mut is_linked = false;
    for (_, other) in graph.nodes().filter(|(_, other)| is_alike(other)) {
        for (index, part) in other.parts.entries.iter().enumerate() {
            if part.target().is_some_and(|target| is_alike(&graph[target])) {
                if index + 1 < other.parts.entries.len() {
                    return false;
                }
                is_linked = true;
            }
        }
    }
    is_linked
}
