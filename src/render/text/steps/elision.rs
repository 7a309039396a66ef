//! Shortens a term for a screen. What is nearest to its marked part stays, and the rest becomes `...`.

use crate::base::{Name, Role, Text};
use crate::view::steps::{Term, TermPart};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use unicode_width::UnicodeWidthStr;

const ELLIPSIS: &str = "...";
/// What stands for the context around a subterm.
const CUT_BEFORE: &str = "... (";
const CUT_AFTER: &str = ") ...";
/// A subterm no wider than this is never left out.
const SHORT: usize = 10;
/// How far it counts to go into a subterm that only waits beside the mark, and into a function.
const WAITING_DISTANCE: usize = 4;
const FUNCTION_DISTANCE: usize = 6;

/// A term as far as it is shown.
#[derive(Default)]
pub struct Elided<'a> {
    pub text: Text,
    /// The names that it still refers to.
    pub references: Vec<&'a Name>,
    pub is_whole: bool,
}

struct Node<'a> {
    term: &'a Term,
    parent: Option<usize>,
    children: Vec<usize>,
    is_function: bool,
    /// The columns of its own text, without its subterms.
    own_width: usize,
    width: usize,
    is_shown: bool,
}

/// The subterms of a term, each after its parent.
struct Tree<'a> {
    nodes: Vec<Node<'a>>,
    marked: Option<usize>,
}

/// As much of a term as fits in `columns`. A mark around the whole term is dropped.
pub fn elide(term: &Term, columns: usize) -> Elided<'_> {
    let mut tree = Tree { nodes: Vec::new(), marked: None };
    tree.add(term, None, false);
    let top = tree.choose(columns);
    let mut elided = Elided { is_whole: tree.nodes[0].width <= columns, ..Elided::default() };
    if top == 0 {
        tree.write(top, None, &mut elided);
    } else {
        elided.text.push(Role::Faint, CUT_BEFORE);
        tree.write(top, None, &mut elided);
        elided.text.push(Role::Faint, CUT_AFTER);
    }
    elided
}

impl<'a> Tree<'a> {
    fn add(&mut self, term: &'a Term, parent: Option<usize>, is_function: bool) -> usize {
        let index = self.nodes.len();
        let children = Vec::new();
        self.nodes.push(Node {
            term,
            parent,
            children,
            is_function,
            own_width: 0,
            width: 0,
            is_shown: false,
        });
        for part in &term.parts {
            let child = match part {
                TermPart::Text(_, text) => {
                    self.nodes[index].own_width += text.width();
                    continue;
                }
                TermPart::Reference(name) => {
                    self.nodes[index].own_width += name.width();
                    continue;
                }
                TermPart::Subterm(inner) => self.add(inner, Some(index), false),
                TermPart::Function(inner) => self.add(inner, Some(index), true),
                TermPart::Marked(inner) => {
                    self.marked.get_or_insert(self.nodes.len());
                    self.add(inner, Some(index), false)
                }
            };
            self.nodes[index].children.push(child);
            self.nodes[index].width += self.nodes[child].width;
        }
        self.nodes[index].width += self.nodes[index].own_width;
        index
    }

    /// The columns that a subterm takes until it is chosen.
    fn folded_width(&self, index: usize) -> usize {
        let width = self.nodes[index].width;
        if width <= SHORT { width } else { ELLIPSIS.len() }
    }

    /// How many more columns it takes to show a subterm, or the parent of those that are shown.
    fn cost(&self, index: usize) -> usize {
        let node = &self.nodes[index];
        let folded = node.children.iter().filter(|child| !self.nodes[**child].is_shown);
        node.own_width + folded.map(|child| self.folded_width(*child)).sum::<usize>()
    }

    /// Chooses the subterms to show, nearest to the mark first, and gives the outermost.
    fn choose(&mut self, columns: usize) -> usize {
        if self.nodes[0].width <= columns {
            self.nodes.iter_mut().for_each(|node| node.is_shown = true);
            return 0;
        }
        let start = self.marked.unwrap_or(0);
        let mut top = start;
        let cut_off_width = CUT_BEFORE.len() + CUT_AFTER.len();
        let mut used = if top == 0 { 0 } else { cut_off_width };
        let mut nearest = BinaryHeap::from([Reverse((0, top))]);
        while let Some(Reverse((distance, index))) = nearest.pop() {
            let freed = match index {
                0 if top > 0 => cut_off_width,
                _ if index <= top => 0,
                _ => self.folded_width(index),
            };
            let needed = used + self.cost(index) - freed;
            if needed > columns.max(used) && distance > 0 {
                continue;
            }
            used = needed;
            top = top.min(index);
            self.nodes[index].is_shown = true;
            let node = &self.nodes[index];
            for &next in node.children.iter().chain(&node.parent) {
                let neighbour = &self.nodes[next];
                if !neighbour.is_shown && (next < index || neighbour.width > SHORT) {
                    let step = match next > index {
                        true if neighbour.is_function => FUNCTION_DISTANCE,
                        true if !self.is_within(next, start) => WAITING_DISTANCE,
                        _ => 1,
                    };
                    nearest.push(Reverse((distance + step, next)));
                }
            }
        }
        top
    }

    fn is_within(&self, index: usize, outer: usize) -> bool {
        let mut ancestors = std::iter::successors(Some(index), |index| self.nodes[*index].parent);
        ancestors.find(|ancestor| *ancestor <= outer) == Some(outer)
    }

    /// `role` is that of a mark around the subterm.
    fn write(&self, index: usize, role: Option<Role>, elided: &mut Elided<'a>) {
        let node = &self.nodes[index];
        if !node.is_shown && node.width > SHORT {
            return elided.text.push(role.unwrap_or(Role::Faint), ELLIPSIS);
        }
        let mut children = node.children.iter().copied();
        for part in &node.term.parts {
            match part {
                TermPart::Text(own_role, text) => elided.text.push(role.unwrap_or(*own_role), text),
                TermPart::Reference(name) => {
                    elided.text.push(role.unwrap_or(Role::Plain), name);
                    elided.references.push(name);
                }
                TermPart::Subterm(_) | TermPart::Function(_) | TermPart::Marked(_) => {
                    let child = children.next().expect("each subterm has a node");
                    let is_marked =
                        matches!(part, TermPart::Marked(_)) && self.nodes[child].width < self.nodes[0].width;
                    self.write(child, if is_marked { Some(Role::Marked) } else { role }, elided);
                }
            }
        }
    }
}
