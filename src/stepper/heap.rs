//! Values, cells and environments.

use super::Stepper;
use super::display::labels::{CellLabel, ClosureLabel, CompoundLabel};
use super::state::Thrown;
use crate::base::{Span, Strategy};
use crate::core::{Constructor, Expr, Function, Kind, Level, Local, Program, Shape, Spine};
use crate::runtime::{HeapObject, Id, Provenance, arithmetic};
use dashu_int::IBig;
use std::rc::Rc;

/// The innermost binding, if there is one.
pub type Env = Option<Id>;

#[derive(Clone)]
pub struct ExprInEnv {
    pub expr: Expr,
    pub env: Env,
    /// How many leading children are dealt with: operators of a chain, items of a list, or arguments.
    pub consumed: usize,
}

impl ExprInEnv {
    pub fn new(expr: &Expr, env: Env) -> ExprInEnv {
        ExprInEnv { expr: expr.clone(), env, consumed: 0 }
    }

    pub fn is_same(&self, other: &ExprInEnv) -> bool {
        Rc::ptr_eq(&self.expr, &other.expr) && self.env == other.env && self.consumed == other.consumed
    }

    /// What is left of a chain or a list after one more operator or item.
    pub fn rest(self) -> ExprInEnv {
        ExprInEnv { consumed: self.consumed + 1, ..self }
    }

    pub fn span(&self) -> Span {
        match &self.expr.kind {
            Kind::List(items, tail, _) if self.consumed > 0 => items[self.consumed].span.to(&tail.span),
            _ => self.expr.span.clone(),
        }
    }
}

/// Which kind of structure a compound value is.
#[derive(Clone)]
pub enum Tag {
    Record(Rc<Shape>),
    Data(Rc<Constructor>),
}

impl Tag {
    pub fn of_cell(spine: &Spine) -> Tag {
        match spine {
            Spine::Records => Tag::Record(Shape::pair()),
            Spine::Data { cons, .. } => Tag::Data(cons.clone()),
        }
    }
}

impl PartialEq for Tag {
    fn eq(&self, other: &Tag) -> bool {
        match (self, other) {
            (Tag::Record(a), Tag::Record(b)) => a == b,
            (Tag::Data(a), Tag::Data(b)) => a.id == b.id,
            _ => false,
        }
    }
}

#[derive(Clone)]
pub enum Object {
    Int(IBig, Provenance),
    Bool(bool),
    Compound {
        tag: Tag,
        parts: Rc<[Id]>,
        label: CompoundLabel,
    },
    Closure(Closure),
    /// A closure applied to too few arguments.
    Partial {
        closure: Id,
        args: Rc<[Id]>,
    },
    Cell(Cell),
    Binding {
        level: Level,
        value: Id,
        outer: Env,
    },
}

#[derive(Clone)]
pub struct Closure {
    pub function: Rc<Function>,
    pub env: Env,
    pub label: ClosureLabel,
}

/// A closure, and the arguments that it has been given so far.
pub struct Callable<'a> {
    pub closure: Id,
    pub args: &'a [Id],
}

#[derive(Clone)]
pub struct Cell {
    pub state: CellState,
    /// The part that this cell is a proxy for, in a private copy of a structure.
    pub original: Option<Id>,
    pub label: CellLabel,
}

#[derive(Clone)]
pub enum CellState {
    /// A thunk.
    Delayed(ExprInEnv),
    /// A proxy that has not been forced.
    Proxy,
    /// A black hole, with the source of the expression under evaluation.
    Running(Option<Span>),
    Done(Id),
    Thrown(Rc<Thrown>),
}

impl HeapObject for Object {
    fn trace(&self, reached: &mut Vec<Id>) {
        match self {
            Object::Int(..) | Object::Bool(_) => {}
            Object::Compound { parts, .. } => reached.extend(parts.iter()),
            Object::Closure(closure) => {
                reached.extend(closure.env);
                closure.label.trace(reached);
            }
            Object::Partial { closure, args } => {
                reached.push(*closure);
                reached.extend(args.iter());
            }
            Object::Binding { value, outer, .. } => {
                reached.push(*value);
                reached.extend(outer);
            }
            Object::Cell(cell) => {
                reached.extend(cell.original);
                match &cell.state {
                    CellState::Delayed(code) => reached.extend(code.env),
                    CellState::Done(value) => reached.push(*value),
                    CellState::Thrown(thrown) => thrown.trace(reached),
                    CellState::Proxy | CellState::Running(_) => {}
                }
            }
        }
    }

    fn extra_bytes(&self) -> usize {
        match self {
            Object::Int(value, _) => arithmetic::size(value),
            Object::Compound { parts, .. } | Object::Partial { args: parts, .. } => {
                16 + size_of_val(&**parts)
            }
            _ => 0,
        }
    }
}

impl Stepper {
    pub(super) fn cell(&self, id: Id) -> Option<&Cell> {
        if let Object::Cell(cell) = &self.heap[id] { Some(cell) } else { None }
    }

    pub(super) fn cell_mut(&mut self, id: Id) -> &mut Cell {
        let Object::Cell(cell) = &mut self.heap[id] else { unreachable!("the object is a cell") };
        cell
    }

    /// The value of a cell that is done, and anything else as it is.
    pub(super) fn resolve(&self, id: Id) -> Id {
        if let Some(Cell { state: CellState::Done(value), .. }) = self.cell(id) { *value } else { id }
    }

    /// Whether an object is a value, or a cell that holds one.
    pub(super) fn is_evaluated(&self, id: Id) -> bool {
        self.cell(id).is_none_or(|cell| matches!(cell.state, CellState::Done(_)))
    }

    pub(super) fn closure(&self, id: Id) -> &Closure {
        let Object::Closure(closure) = &self.heap[id] else { unreachable!("the object is a closure") };
        closure
    }

    pub(super) fn callable(&self, id: Id) -> Option<Callable<'_>> {
        match &self.heap[id] {
            Object::Closure(_) => Some(Callable { closure: id, args: &[] }),
            Object::Partial { closure, args } => Some(Callable { closure: *closure, args }),
            _ => None,
        }
    }

    /// The field of a record, if the value is a record and has it.
    pub(super) fn field(&self, value: Id, property: &str) -> Option<Id> {
        let Object::Compound { tag: Tag::Record(shape), parts, .. } = &self.heap[value] else { return None };
        shape.position(property).map(|position| parts[position])
    }

    pub(super) fn compound(&mut self, tag: Tag, parts: &[Id]) -> Id {
        self.heap.add(Object::Compound { tag, parts: parts.into(), label: CompoundLabel::default() })
    }

    pub(super) fn new_closure(&mut self, function: &Rc<Function>, env: Env) -> Id {
        self.heap.add(Object::Closure(Closure {
            function: function.clone(),
            env,
            label: ClosureLabel::default(),
        }))
    }

    pub(super) fn new_cell(&mut self, state: CellState, label: CellLabel) -> Id {
        self.heap.add(Object::Cell(Cell { state, original: None, label }))
    }

    /// A cell for a recursive binding, to `fill` once its environment exists.
    pub(super) fn empty_cell(&mut self, label: CellLabel) -> Id {
        self.new_cell(CellState::Running(None), label)
    }

    /// Gives an empty cell its expression. A number or a function is a value already.
    pub(super) fn fill(&mut self, cell: Id, expr: &Expr, env: Env) {
        self.cell_mut(cell).state = match &expr.kind {
            Kind::Function(function) => {
                let closure = self.new_closure(function, env);
                self.label_closure(closure, cell);
                CellState::Done(closure)
            }
            Kind::Int(value) => {
                CellState::Done(self.heap.add(Object::Int(value.clone(), Provenance::Number)))
            }
            _ => CellState::Delayed(ExprInEnv::new(expr, env)),
        };
    }

    pub(super) fn lookup(&mut self, mut env: Env, wanted: Level) -> Option<Id> {
        while let Object::Binding { level, value, outer } = self.heap[env?] {
            if level <= wanted {
                return (level == wanted).then_some(value);
            }
            self.heap.spend(1);
            env = outer;
        }
        None
    }

    pub(super) fn extend(&mut self, outer: Env, local: &Local, value: Id) -> Env {
        Some(self.heap.add(Object::Binding { level: local.level, value, outer }))
    }

    /// Extends an environment, and lets the value be shown by the name.
    pub(super) fn bind(&mut self, env: Env, local: &Local, value: Id) -> Env {
        let value = self.label_bound_value(value, local);
        self.extend(env, local, value)
    }

    /// What an expression stands for without evaluating anything: a name, a literal or a function.
    pub(super) fn immediate(&mut self, program: &Program, expr: &Expr, env: Env) -> Option<Id> {
        Some(match &expr.kind {
            Kind::Local(local) => self.lookup(env, local.level)?,
            Kind::Global(id) => self.definition(program, *id),
            Kind::Int(value) => self.heap.add(Object::Int(value.clone(), Provenance::Number)),
            Kind::Bool(value) => self.heap.add(Object::Bool(*value)),
            Kind::Function(function) => self.new_closure(function, env),
            Kind::Construct(constructor, args) if args.is_empty() => {
                self.compound(Tag::Data(constructor.clone()), &[])
            }
            Kind::Record(shape, fields) if fields.is_empty() => {
                self.compound(Tag::Record(shape.clone()), &[])
            }
            Kind::String(text, spine) => {
                let list = self.string(text, spine);
                self.label_compound(list, expr);
                list
            }
            _ => return None,
        })
    }

    /// The list of a string's character codes.
    fn string(&mut self, text: &str, spine: &Spine) -> Id {
        let cons = Tag::of_cell(spine);
        let nil = match spine {
            Spine::Records => Tag::Record(Rc::default()),
            Spine::Data { nil, .. } => Tag::Data(nil.clone()),
        };
        let mut list = self.compound(nil, &[]);
        // If it does not fit, the run aborts before the next transition.
        if self.heap.affords(2 * text.len()) {
            for character in text.chars().rev() {
                let code =
                    self.heap.add(Object::Int(u32::from(character).into(), Provenance::in_string(character)));
                list = self.compound(cons.clone(), &[code, list]);
            }
        }
        list
    }

    /// What the lazy strategies pass for an expression (10.6.2, 11.6.2).
    pub(super) fn delay(&mut self, program: &Program, expr: &Expr, env: Env) -> Id {
        self.immediate(program, expr, env).unwrap_or_else(|| self.thunk(ExprInEnv::new(expr, env)))
    }

    pub(super) fn thunk(&mut self, code: ExprInEnv) -> Id {
        self.counts.thunks += 1;
        self.new_cell(CellState::Delayed(code), CellLabel::default())
    }

    /// A structure whose parts may be evaluated in place. By name no thunk is updated, so it is a copy.
    pub(super) fn inspectable(&mut self, value: Id) -> Id {
        if self.strategy == Strategy::Name { self.private_copy(value) } else { value }
    }

    /// A copy of a structure with proxies for its parts. One `match`, `=` or printing can update
    /// those without changing what the parts are to anything else.
    pub(super) fn private_copy(&mut self, value: Id) -> Id {
        let Object::Compound { tag, parts, label } = self.heap[value].clone() else { return value };
        let parts = parts.iter().map(|part| self.proxy(*part)).collect();
        self.heap.add(Object::Compound { tag, parts, label })
    }

    fn proxy(&mut self, part: Id) -> Id {
        if !matches!(self.heap[part], Object::Cell(_) | Object::Compound { .. }) {
            return part;
        }
        let proxy = Cell { state: CellState::Proxy, original: Some(part), label: CellLabel::default() };
        self.heap.add(Object::Cell(proxy))
    }
}
