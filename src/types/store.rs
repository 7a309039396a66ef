//! Types under inference, and their unification.

use crate::base::{Span, limits};
use crate::core::{DataId, Declared};
use rustc_hash::FxHashMap;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Type(u32);

/// The level of a variable that a `let` has generalised.
const GENERIC: u32 = u32::MAX;

#[derive(Clone)]
enum TypeNode {
    Variable {
        level: u32,
    },
    Link(Type),
    /// A data type and its arguments or, with no `DataId`, a function type: its parameter and result.
    /// The span is the source that the type came from.
    Constructed(Option<DataId>, Rc<[Type]>, Span),
}

pub enum UnifyError {
    /// The innermost parts that differ.
    Mismatch {
        wanted: Type,
        found: Type,
    },
    Infinite {
        variable: Type,
        within: Type,
    },
    TooLarge,
}

#[derive(Default)]
pub struct Store {
    nodes: Vec<TypeNode>,
    /// How many `let`s are open around the expression being inferred.
    pub level: u32,
    /// The parts that the current walk has visited.
    visited: usize,
}

impl Store {
    pub fn bytes(&self) -> usize {
        self.nodes.len() * 3 * size_of::<TypeNode>()
    }

    fn add(&mut self, node: TypeNode) -> Type {
        self.nodes.push(node);
        Type(self.nodes.len() as u32 - 1)
    }

    pub fn variable(&mut self) -> Type {
        self.add(TypeNode::Variable { level: self.level })
    }

    pub fn simple(&mut self, data: DataId, origin: &Span) -> Type {
        self.add(TypeNode::Constructed(Some(data), Rc::new([]), origin.clone()))
    }

    pub fn function(&mut self, params: &[Type], result: Type, origin: &Span) -> Type {
        let mut function = result;
        for param in params.iter().rev() {
            function = self.add(TypeNode::Constructed(None, Rc::new([*param, function]), origin.clone()));
        }
        function
    }

    /// The find of union-find, with path compression.
    fn find(&mut self, start: Type) -> Type {
        let mut end = start;
        while let TypeNode::Link(next) = self.nodes[end.0 as usize] {
            end = next;
        }
        let mut at = start;
        while let TypeNode::Link(next) = &mut self.nodes[at.0 as usize] {
            at = std::mem::replace(next, end);
        }
        end
    }

    fn visit(&mut self, of: Type) -> Result<(Type, TypeNode), UnifyError> {
        self.visited += 1;
        let found = self.find(of);
        if self.visited > limits::type_parts() {
            Err(UnifyError::TooLarge)
        } else {
            Ok((found, self.nodes[found.0 as usize].clone()))
        }
    }

    /// Runs one traversal, with a fresh count of the parts visited.
    fn walk<T>(&mut self, walk: impl FnOnce(&mut Store) -> T) -> T {
        self.visited = 0;
        walk(self)
    }

    fn node(&mut self, of: Type) -> &TypeNode {
        let found = self.find(of);
        &self.nodes[found.0 as usize]
    }

    pub fn is_variable(&mut self, of: Type) -> bool {
        matches!(self.node(of), TypeNode::Variable { .. })
    }

    pub fn as_function(&mut self, of: Type) -> Option<(Type, Type)> {
        if let TypeNode::Constructed(None, parts, _) = self.node(of) {
            Some((parts[0], parts[1]))
        } else {
            None
        }
    }

    pub fn as_data(&mut self, of: Type) -> Option<DataId> {
        if let TypeNode::Constructed(data, ..) = self.node(of) { *data } else { None }
    }

    pub fn origin(&mut self, of: Type) -> Option<Span> {
        if let TypeNode::Constructed(.., origin) = self.node(of) { Some(origin.clone()) } else { None }
    }

    pub fn unify(&mut self, wanted: Type, found: Type) -> Result<(), UnifyError> {
        self.walk(|store| store.unify_parts(wanted, found))
    }

    fn unify_parts(&mut self, wanted: Type, found: Type) -> Result<(), UnifyError> {
        let (wanted, node) = self.visit(wanted)?;
        let found = self.find(found);
        match (node, self.nodes[found.0 as usize].clone()) {
            _ if wanted == found => Ok(()),
            (TypeNode::Variable { level }, _) => self.link(wanted, level, found),
            (_, TypeNode::Variable { level }) => self.link(found, level, wanted),
            (TypeNode::Constructed(a, left, _), TypeNode::Constructed(b, right, _)) if a == b => {
                left.iter().zip(right.iter()).try_for_each(|(left, right)| self.unify_parts(*left, *right))
            }
            _ => Err(UnifyError::Mismatch { wanted, found }),
        }
    }

    /// Binds a variable, after the occurs check, and lowers the levels in `to` to its own.
    fn link(&mut self, variable: Type, level: u32, to: Type) -> Result<(), UnifyError> {
        // The walk below counts this part again.
        self.visited -= 1;
        self.each_variable(to, &mut |inner, inner_level| {
            *inner_level = level.min(*inner_level);
            if inner == variable { Err(UnifyError::Infinite { variable, within: to }) } else { Ok(()) }
        })?;
        self.nodes[variable.0 as usize] = TypeNode::Link(to);
        Ok(())
    }

    fn each_variable(
        &mut self,
        of: Type,
        act: &mut dyn FnMut(Type, &mut u32) -> Result<(), UnifyError>,
    ) -> Result<(), UnifyError> {
        let (found, node) = self.visit(of)?;
        match (node, &mut self.nodes[found.0 as usize]) {
            (TypeNode::Constructed(_, parts, _), _) => {
                parts.iter().try_for_each(|part| self.each_variable(*part, act))
            }
            (_, TypeNode::Variable { level }) => act(found, level),
            _ => Ok(()),
        }
    }

    /// Whether `part` itself, and not just a type like it, is within `of`.
    pub fn contains(&mut self, of: Type, part: Type) -> bool {
        fn search(store: &mut Store, of: Type, part: Type) -> bool {
            match store.visit(of) {
                Ok((found, _)) if found == part => true,
                Ok((_, TypeNode::Constructed(_, parts, _))) => {
                    parts.iter().any(|inner| search(store, *inner, part))
                }
                _ => false,
            }
        }
        self.walk(|store| search(store, of, part))
    }

    /// Makes generic the variables that nothing outside the `let` just closed can reach.
    pub fn generalise(&mut self, of: Type) -> Result<(), UnifyError> {
        let outside = self.level;
        self.walk(|store| {
            store.each_variable(of, &mut |_, level| {
                if *level > outside {
                    *level = GENERIC;
                }
                Ok(())
            })
        })
    }

    /// A copy with new variables for the generic ones.
    pub fn instantiate(&mut self, of: Type) -> Result<Type, UnifyError> {
        self.walk(|store| store.copy(of, &mut FxHashMap::default()))
    }

    fn copy(&mut self, of: Type, renamed: &mut FxHashMap<Type, Type>) -> Result<Type, UnifyError> {
        Ok(match self.visit(of)? {
            (found, TypeNode::Variable { level: GENERIC }) => {
                *renamed.entry(found).or_insert_with(|| self.variable())
            }
            (found, TypeNode::Constructed(data, parts, origin)) => {
                let copies: Rc<[Type]> =
                    parts.iter().map(|part| self.copy(*part, renamed)).collect::<Result<_, _>>()?;
                let same = parts.iter().zip(copies.iter()).all(|(part, copy)| self.find(*part) == *copy);
                if same { found } else { self.add(TypeNode::Constructed(data, copies, origin)) }
            }
            (found, _) => found,
        })
    }

    /// A scheme or a written type, with `params` for its variables. New ones are added as needed.
    pub fn import(&mut self, declared: &Declared, params: &mut Vec<Type>, origin: &Span) -> Type {
        match declared {
            Declared::Param(index) => {
                while params.len() <= *index {
                    params.push(self.variable());
                }
                params[*index]
            }
            Declared::Data(data, args) => {
                let args = args.iter().map(|arg| self.import(arg, params, origin)).collect();
                self.add(TypeNode::Constructed(Some(*data), args, origin.clone()))
            }
            Declared::Function(args, result) => {
                let args: Vec<Type> = args.iter().map(|arg| self.import(arg, params, origin)).collect();
                let result = self.import(result, params, origin);
                self.function(&args, result, origin)
            }
            Declared::Unchecked => self.variable(),
        }
    }

    /// The type with its variables numbered in `numbers`, in order of appearance.
    pub fn export(&mut self, of: Type, numbers: &mut FxHashMap<Type, usize>) -> Result<Declared, UnifyError> {
        self.walk(|store| store.export_parts(of, numbers))
    }

    fn export_parts(
        &mut self,
        mut of: Type,
        numbers: &mut FxHashMap<Type, usize>,
    ) -> Result<Declared, UnifyError> {
        let mut params = Vec::new();
        let result = loop {
            match self.visit(of)? {
                (_, TypeNode::Constructed(None, parts, _)) => {
                    params.push(self.export_parts(parts[0], numbers)?);
                    of = parts[1];
                }
                (_, TypeNode::Constructed(Some(data), args, _)) => {
                    break Declared::Data(
                        data,
                        args.iter().map(|arg| self.export_parts(*arg, numbers)).collect::<Result<_, _>>()?,
                    );
                }
                (variable, _) => {
                    let next = numbers.len();
                    break Declared::Param(*numbers.entry(variable).or_insert(next));
                }
            }
        };
        Ok(if params.is_empty() { result } else { Declared::Function(params, Box::new(result)) })
    }
}
