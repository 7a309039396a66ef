//! What is known of variables: from the steps that bind them, and from the path to the current step.

use crate::base::Name;
use crate::engine::ir::{Atom, Code, Layout, Var};
use crate::engine::word::Word;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// A search looks at no more of the path than this, which keeps it from taking quadratic time.
const LONGEST_SEARCH: usize = 96;

/// What a variable is bound to.
pub enum Origin {
    /// Anything but a thunk.
    Evaluated,
    Thunk,
    Constructed(Layout, Vec<Atom>),
    Function(KnownFunction),
}

#[derive(Clone)]
pub struct KnownFunction {
    pub code: Rc<Code>,
    pub state: FunctionState,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FunctionState {
    /// We are inside it, so its code is still that of the round before, and cannot be copied.
    Unfinished,
    Recursive,
    NotRecursive,
}

/// What a step has found out about a variable, which is evaluated from then on.
pub enum Fact {
    Evaluated,
    Is(Word, bool),
    Data(u32, Vec<Atom>),
    Field(Name, Atom),
}

/// The facts that hold at some step. Paths form a tree, each one a fact longer than its parent.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Path(Option<u32>);

struct Node {
    var: Var,
    fact: Fact,
    parent: Path,
}

#[derive(Default)]
pub struct Facts {
    origins: FxHashMap<Var, Origin>,
    nodes: Vec<Node>,
    pub path: Path,
}

impl Facts {
    pub fn bind(&mut self, var: Var, origin: Origin) {
        self.origins.insert(var, origin);
    }

    pub fn origin(&self, atom: Atom) -> Option<&Origin> {
        if let Atom::Var(var) = atom { self.origins.get(&var) } else { None }
    }

    pub fn learn(&mut self, atom: Atom, fact: Fact) {
        if let Atom::Var(var) = atom {
            self.nodes.push(Node { var, fact, parent: self.path });
            self.path = Path(Some(self.nodes.len() as u32 - 1));
        }
    }

    fn node(&self, path: Path) -> Option<&Node> {
        path.0.map(|index| &self.nodes[index as usize])
    }

    /// The facts of the current path, latest first.
    pub fn about(&self, atom: Atom) -> impl Iterator<Item = &Fact> {
        let nodes = std::iter::successors(self.node(self.path), |node| self.node(node.parent));
        nodes.take(LONGEST_SEARCH).filter(move |node| Atom::Var(node.var) == atom).map(|node| &node.fact)
    }

    /// What two paths have in common.
    pub fn meet(&self, mut a: Path, mut b: Path) -> Path {
        // A node is younger than its parent.
        while a != b {
            let younger = if a > b { &mut a } else { &mut b };
            *younger = self.node(*younger).expect("only the empty path has no node").parent;
        }
        a
    }

    pub fn is_evaluated(&self, atom: Atom) -> bool {
        match self.origin(atom) {
            None | Some(Origin::Thunk) => !matches!(atom, Atom::Var(_)) || self.about(atom).next().is_some(),
            Some(_) => true,
        }
    }

    /// Whether it is a thunk that is made in this definition and has not been forced.
    pub fn is_fresh_thunk(&self, atom: Atom) -> bool {
        matches!(self.origin(atom), Some(Origin::Thunk)) && !self.is_evaluated(atom)
    }

    pub fn is_function(&self, atom: Atom) -> bool {
        matches!(atom, Atom::Function(_)) || matches!(self.origin(atom), Some(Origin::Function(_)))
    }
}
