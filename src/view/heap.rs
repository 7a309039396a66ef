//! The objects that some values reach, as a graph with no layout. Building it evaluates nothing.

use super::truncated::Truncated;
use super::value::{character, escaped, glimpse, is_list};
use crate::base::{Name, Sugar};
use crate::core::{DataId, Function, Program, Shape};
use crate::runtime::{Environment, Evaluator, Handle, HeldVariable, Outline, Peek, Provenance, Whnf};
use crate::syntax::token::on_one_line;
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Index;
use std::rc::Rc;

pub const MAX_NODES: usize = 40;
/// The most nodes that only variables lead to, since an environment can reach a whole program's work.
const MAX_HELD_NODES: usize = 12;
/// The most fields, arguments or variables of one node.
const MAX_PARTS: usize = 12;
/// The longest string or anonymous function that is written out in a field.
const MAX_INLINE_BYTES: usize = 22;

/// The identity of an object: two references share an object just when they have the same id.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeId(usize);

impl NodeId {
    /// Counts from 0, nearest the roots first.
    pub fn number(self) -> usize {
        self.0
    }
}

pub struct HeapGraph {
    pub roots: Vec<Root>,
    nodes: Vec<HeapNode>,
}

/// A value that the graph was made from.
pub struct Root {
    pub name: String,
    pub node: NodeId,
}

pub struct HeapNode {
    pub kind: NodeKind,
    /// Its fields or arguments, or the variables that it holds.
    pub parts: Truncated<Part>,
}

pub enum NodeKind {
    /// A value with no parts, or a thunk that threw, as it is printed.
    Atom(String),
    Thunk {
        source: String,
        is_running: bool,
    },
    /// A function that holds variables, or arguments that it was given already.
    Closure {
        source: String,
    },
    /// A cell of a rePL list.
    Pair,
    Record(Rc<Shape>),
    Data {
        constructor: Name,
        data: DataId,
        is_list: bool,
    },
}

impl NodeKind {
    /// Whether its parts are variables.
    pub fn is_code(&self) -> bool {
        matches!(self, NodeKind::Thunk { .. } | NodeKind::Closure { .. })
    }
}

pub struct Part {
    /// A property or a variable. The parts of a pair or a constructor have none.
    pub name: Option<Name>,
    pub value: Reference,
}

pub enum Reference {
    /// A value with no parts, as it is printed. It needs no node, since its sharing cannot be seen.
    Atom(String),
    Node(NodeId),
    /// An object that is left out, because the graph is full.
    Omitted,
}

impl Part {
    pub fn target(&self) -> Option<NodeId> {
        if let Reference::Node(id) = self.value { Some(id) } else { None }
    }
}

impl HeapNode {
    /// The nodes that this one refers to, once for each reference.
    pub fn successors(&self) -> impl Iterator<Item = NodeId> {
        self.parts.entries.iter().filter_map(Part::target)
    }
}

impl HeapGraph {
    /// Each root is a value, with the name to show it by.
    pub fn new(
        evaluator: &mut dyn Evaluator,
        program: &Program,
        roots: Vec<(String, Handle)>,
        sugar: Sugar,
    ) -> HeapGraph {
        let mut search = HeapSearch {
            evaluator,
            program,
            sugar,
            ids: FxHashMap::default(),
            objects: Vec::new(),
            limit: MAX_NODES,
        };
        let roots = roots.into_iter().map(|(name, value)| Root { name, node: search.root(&value) }).collect();
        // The values' own structure comes first, so that what their thunks hold does not crowd it out.
        let mut structure = Vec::new();
        while let Some(value) = search.objects.get(structure.len()).cloned() {
            structure.push(search.has_fields(&value).then(|| search.node(&value)));
        }
        search.limit = MAX_NODES.min(structure.len() + MAX_HELD_NODES);
        let mut structure = structure.into_iter();
        let mut nodes = Vec::new();
        while let Some(value) = search.objects.get(nodes.len()).cloned() {
            nodes.push(structure.next().flatten().unwrap_or_else(|| search.node(&value)));
        }
        HeapGraph { roots, nodes }
    }

    /// Whether some object is left out.
    pub fn is_truncated(&self) -> bool {
        let mut parts = self.nodes.iter().flat_map(|node| &node.parts.entries);
        parts.any(|part| matches!(part.value, Reference::Omitted))
    }

    pub fn nodes(&self) -> impl Iterator<Item = (NodeId, &HeapNode)> {
        self.nodes.iter().enumerate().map(|(number, node)| (NodeId(number), node))
    }

    /// How many references lead to a node, counting the roots'.
    pub fn in_degree(&self, id: NodeId) -> usize {
        let from_nodes = self.nodes.iter().flat_map(HeapNode::successors);
        from_nodes.chain(self.roots.iter().map(|root| root.node)).filter(|to| *to == id).count()
    }

    /// The nodes that one or more references lead to from `start`, out of the nodes that `passes` accepts.
    pub fn reached(&self, start: NodeId, passes: impl Fn(&HeapNode) -> bool) -> FxHashSet<NodeId> {
        let mut reached = FxHashSet::default();
        let mut pending = vec![start];
        while let Some(next) = pending.pop() {
            if passes(&self[next]) {
                pending.extend(self[next].successors().filter(|successor| reached.insert(*successor)));
            }
        }
        reached
    }

    /// The indexes of the roots, in groups that reach no node in common.
    pub fn connected_roots(&self) -> Vec<Vec<usize>> {
        let mut reached = Vec::new();
        // For each root, the first one that it is known to be connected with.
        let mut leaders: Vec<usize> = (0..self.roots.len()).collect();
        for (index, root) in self.roots.iter().enumerate() {
            let mut own = self.reached(root.node, |_| true);
            own.insert(root.node);
            for earlier in (0..index).filter(|earlier| !own.is_disjoint(&reached[*earlier])) {
                let kept = leaders[earlier].min(leaders[index]);
                let merged = leaders[earlier].max(leaders[index]);
                leaders.iter_mut().filter(|leader| **leader == merged).for_each(|leader| *leader = kept);
            }
            reached.push(own);
        }
        let mut groups = vec![Vec::new(); leaders.len()];
        for (index, leader) in leaders.into_iter().enumerate() {
            groups[leader].push(index);
        }
        groups.retain(|group| !group.is_empty());
        groups
    }

    pub fn is_in_cycle(&self, id: NodeId) -> bool {
        self.reached(id, |_| true).contains(&id)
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
    sugar: Sugar,
    /// The id of each object found, by the identity that `peek` gives it.
    ids: FxHashMap<u64, NodeId>,
    /// The objects found, by the numbers of their ids.
    objects: Vec<Handle>,
    /// The most objects that may be found.
    limit: usize,
}

impl HeapSearch<'_> {
    fn root(&mut self, value: &Handle) -> NodeId {
        match self.reference(value) {
            Reference::Node(id) => id,
            Reference::Atom(_) | Reference::Omitted => self.enqueue(value),
        }
    }

    fn enqueue(&mut self, value: &Handle) -> NodeId {
        self.objects.push(value.clone());
        NodeId(self.objects.len() - 1)
    }

    fn has_fields(&mut self, value: &Handle) -> bool {
        matches!(self.evaluator.peek(self.program, value).1, Peek::Value(whnf) if !whnf.parts().is_empty())
    }

    /// Gives an object an id and queues it, if it is new.
    fn reference(&mut self, value: &Handle) -> Reference {
        if let Some(atom) = self.atom(value) {
            return Reference::Atom(atom);
        }
        let (identity, _) = self.evaluator.peek(self.program, value);
        if let Some(id) = self.ids.get(&identity) {
            return Reference::Node(*id);
        }
        if self.objects.len() >= self.limit {
            return Reference::Omitted;
        }
        let id = self.enqueue(value);
        self.ids.insert(identity, id);
        Reference::Node(id)
    }

    /// The text of a value that holds nothing.
    fn atom(&mut self, value: &Handle) -> Option<String> {
        let holds_nothing = match self.evaluator.peek(self.program, value).1 {
            Peek::Value(Whnf::Function(_)) => {
                let environment = self.evaluator.environment(value);
                let is_closed = environment.arguments.is_empty() && environment.variables.is_empty();
                let anonymous =
                    environment.function.filter(|function| is_closed && function.name().is_none());
                let source = anonymous.map(|function| function_source(&function, 0));
                if source.as_ref().is_some_and(|source| source.len() <= MAX_INLINE_BYTES) {
                    return source;
                }
                is_closed
            }
            Peek::Value(whnf) => whnf.outline() == Outline::Leaf,
            Peek::Thunk(_) => false,
            Peek::Thrown => true,
        };
        holds_nothing.then(|| glimpse(self.evaluator, self.program, value, self.sugar))
    }

    /// With sugar, a short string that is fully evaluated is written in place of its cells.
    fn string(&mut self, value: &Handle) -> Option<String> {
        let mut text = String::new();
        let mut rest = value.clone();
        while self.sugar == Sugar::On && text.len() <= MAX_INLINE_BYTES {
            let (identity, Peek::Value(cell)) = self.evaluator.peek(self.program, &rest) else { return None };
            if !is_list(&cell) || self.ids.contains_key(&identity) {
                return None;
            }
            let [element, tail] = cell.parts() else {
                return (!text.is_empty()).then(|| format!("\"{}\"", escaped(&text)));
            };
            match self.evaluator.peek(self.program, element).1 {
                Peek::Value(code @ Whnf::Int(_, Provenance::Character)) => text.push(character(&code)?),
                _ => return None,
            }
            rest = tail.clone();
        }
        None
    }

    fn node(&mut self, value: &Handle) -> HeapNode {
        let unnamed = |parts: &[Handle]| parts.iter().map(|part| (None, part.clone())).collect();
        let (kind, parts): (NodeKind, Vec<(Option<Name>, Handle)>) =
            match (self.atom(value), self.evaluator.peek(self.program, value).1) {
                (Some(atom), _) => (NodeKind::Atom(atom), Vec::new()),
                (_, Peek::Thunk(source)) => {
                    let environment = self.evaluator.environment(value);
                    let is_running = self.evaluator.is_running(value);
                    (
                        NodeKind::Thunk { source: on_one_line(source.text()), is_running },
                        self.variables(environment),
                    )
                }
                (_, Peek::Value(Whnf::Record(shape, parts))) if shape.is_pair() => {
                    (NodeKind::Pair, unnamed(&parts))
                }
                (_, Peek::Value(Whnf::Record(shape, parts))) => {
                    let fields = shape.properties().iter().cloned().map(Some).zip(parts).collect();
                    (NodeKind::Record(shape), fields)
                }
                (_, Peek::Value(ref whnf @ Whnf::Data(ref constructor, ref parts))) => {
                    let kind = NodeKind::Data {
                        constructor: constructor.name.clone(),
                        data: constructor.data,
                        is_list: is_list(whnf),
                    };
                    (kind, unnamed(parts))
                }
                _ => {
                    let environment = self.evaluator.environment(value);
                    let function = environment.function.as_ref().expect("any other value is a function");
                    let source = function_source(function, environment.arguments.len());
                    (NodeKind::Closure { source }, self.variables(environment))
                }
            };
        // A list keeps its own cells, so that a string that is drawn shows them.
        let tail = matches!(kind, NodeKind::Pair | NodeKind::Data { is_list: true, .. }).then_some(1);
        let parts = Truncated::new(parts.into_iter().enumerate(), MAX_PARTS, |(index, (name, part))| {
            let string = if Some(index) == tail { None } else { self.string(&part) };
            Part { name, value: string.map_or_else(|| self.reference(&part), Reference::Atom) }
        });
        HeapNode { kind, parts }
    }

    fn variables(&mut self, environment: Environment) -> Vec<(Option<Name>, Handle)> {
        let mut variables = Vec::new();
        for HeldVariable { name, value } in environment.into_variables() {
            // `map = <fun map>` would say nothing.
            if self.atom(&value) != Some(format!("<fun {name}>")) {
                variables.push((Some(name), value));
            }
        }
        variables
    }
}

/// A function that has been given `given` arguments.
fn function_source(function: &Function, given: usize) -> String {
    if let Some(name) = function.name().filter(|_| given > 0) {
        return format!("<fun {name}>");
    }
    let mut source = function.own.as_ref().map_or("fun".to_owned(), |own| format!("recfun {}", own.name));
    for parameter in &function.params[given..] {
        source.push(' ');
        source.push_str(&parameter.name);
    }
    format!("{source} -> {} end", on_one_line(function.body.span.text()))
}
