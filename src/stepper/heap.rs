//! Values, cells and environments.

use super::{Stepper, Thrown};
use crate::base::{Name, Span, Strategy};
use crate::core::{Constructor, Expr, Function, GlobalId, Kind, Level, Local, Program, Shape, Spine};
use crate::runtime::{Id, Trace, arithmetic};
use dashu_int::IBig;
use std::rc::Rc;

/// The innermost binding, if there is one.
pub type Env = Option<Id>;

/// An expression in its environment.
#[derive(Clone)]
pub struct ExprInEnv {
    pub expr: Expr,
    pub env: Env,
    /// How many operators of a chain, items of a list or arms of a `match` are behind.
    pub from: usize,
}

impl ExprInEnv {
    pub fn new(expr: &Expr, env: Env) -> ExprInEnv {
        ExprInEnv { expr: expr.clone(), env, from: 0 }
    }

    pub fn span(&self) -> Span {
        match &self.expr.kind {
            Kind::List(items, tail) if self.from > 0 => items[self.from].span.to(&tail.span),
            _ => self.expr.span.clone(),
        }
    }
}

#[derive(Clone)]
pub enum Tag {
    Record(Rc<Shape>),
    Data(Rc<Constructor>),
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
    Int(IBig),
    Bool(bool),
    /// `written` is the record or string that it was made by, so that it can be shown as written.
    Compound {
        tag: Tag,
        parts: Rc<[Id]>,
        written: Option<Expr>,
    },
    /// `home` is the cell whose name it is shown by.
    Closure {
        function: Rc<Function>,
        env: Env,
        home: Option<Id>,
    },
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
pub struct Cell {
    /// A field has none until something binds it.
    pub name: Option<Name>,
    pub global: Option<GlobalId>,
    /// The part that this cell stands in for, while one `match`, `=` or printing evaluates it.
    pub original: Option<Id>,
    pub state: CellState,
}

#[derive(Clone)]
pub enum CellState {
    Delayed(ExprInEnv),
    /// A stand-in that has not been used.
    Untouched,
    Running(Option<Span>),
    Done(Id),
    Thrown(Rc<Thrown>),
}

impl Trace for Object {
    fn trace(&self, reached: &mut Vec<Id>) {
        match self {
            Object::Int(_) | Object::Bool(_) => {}
            Object::Compound { parts, .. } => reached.extend(parts.iter()),
            Object::Closure { env, home, .. } => reached.extend(env.iter().chain(home)),
            Object::Partial { closure, args } => reached.extend(args.iter().chain([closure])),
            Object::Binding { value, outer, .. } => reached.extend(outer.iter().chain([value])),
            Object::Cell(cell) => {
                reached.extend(cell.original);
                match &cell.state {
                    CellState::Delayed(code) => reached.extend(code.env),
                    CellState::Done(value) => reached.push(*value),
                    CellState::Thrown(thrown) => reached.extend([thrown.value, thrown.culprit]),
                    CellState::Untouched | CellState::Running(_) => {}
                }
            }
        }
    }

    fn extra_bytes(&self) -> usize {
        match self {
            Object::Int(value) => arithmetic::size(value),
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

    /// The value of an evaluated cell, and anything else as it is.
    pub(super) fn known(&self, id: Id) -> Id {
        if let Some(Cell { state: CellState::Done(value), .. }) = self.cell(id) { *value } else { id }
    }

    pub(super) fn closure(&self, id: Id) -> (Rc<Function>, Env, Option<Id>) {
        let Object::Closure { function, env, home } = &self.heap[id] else {
            unreachable!("the object is a closure")
        };
        (function.clone(), *env, *home)
    }

    /// The closure of a function, and the arguments that it holds already.
    pub(super) fn callable(&self, id: Id) -> Option<(Id, &[Id])> {
        match &self.heap[id] {
            Object::Closure { .. } => Some((id, &[])),
            Object::Partial { closure, args } => Some((*closure, args)),
            _ => None,
        }
    }

    pub(super) fn compound(&mut self, tag: Tag, parts: &[Id], written: Option<&Expr>) -> Id {
        self.heap.add(Object::Compound { tag, parts: parts.into(), written: written.cloned() })
    }

    pub(super) fn named_cell(&mut self, name: Option<Name>, global: Option<GlobalId>) -> Id {
        self.heap.add(Object::Cell(Cell { name, global, original: None, state: CellState::Running(None) }))
    }

    /// Gives a new cell its expression. A number is a value already, and so is a function, which makes the cell its home.
    pub(super) fn fill(&mut self, cell: Id, expr: &Expr, env: Env) {
        self.cell_mut(cell).state = match &expr.kind {
            Kind::Function(function) => CellState::Done(self.heap.add(Object::Closure {
                function: function.clone(),
                env,
                home: Some(cell),
            })),
            Kind::Int(value) => CellState::Done(self.heap.add(Object::Int(value.clone()))),
            _ => CellState::Delayed(ExprInEnv::new(expr, env)),
        };
    }

    /// The cell that a closure is shown by, made now if it has none.
    pub(super) fn house(&mut self, closure: Id, name: &Name) -> Id {
        self.closure(closure).2.unwrap_or_else(|| {
            let cell = self.named_cell(Some(name.clone()), None);
            self.cell_mut(cell).state = CellState::Done(closure);
            if let Object::Closure { home, .. } = &mut self.heap[closure] {
                *home = Some(cell);
            }
            cell
        })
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

    /// Binds a name. A small value is shown in place of the name; a thunk or a structure is shown by it.
    pub(super) fn bind(&mut self, env: Env, local: &Local, value: Id) -> Env {
        let name = Some(local.name.clone()).filter(|name| &**name != "_");
        let value = match &mut self.heap[value] {
            Object::Cell(cell) => {
                cell.name = cell.name.take().or(name);
                value
            }
            Object::Compound { parts, written, .. }
                if parts.is_empty() || written.as_ref().is_some_and(|expr| expr.is_literal()) =>
            {
                value
            }
            Object::Compound { .. } | Object::Partial { .. } => {
                let cell = self.named_cell(name, None);
                self.cell_mut(cell).state = CellState::Done(value);
                cell
            }
            _ => value,
        };
        self.extend(env, local, value)
    }

    /// What an expression stands for without evaluating anything: a name, a literal or a function.
    pub(super) fn immediate(&mut self, program: &Program, expr: &Expr, env: Env) -> Option<Id> {
        let object = match &expr.kind {
            Kind::Local(local) => return self.lookup(env, local.level),
            Kind::Global(id) => return Some(self.definition(program, *id)),
            Kind::Int(value) => Object::Int(value.clone()),
            Kind::Bool(value) => Object::Bool(*value),
            Kind::Function(function) => Object::Closure { function: function.clone(), env, home: None },
            Kind::Construct(constructor, args) if args.is_empty() => {
                return Some(self.compound(Tag::Data(constructor.clone()), &[], None));
            }
            Kind::Record(shape, fields) if fields.is_empty() => {
                return Some(self.compound(Tag::Record(shape.clone()), &[], None));
            }
            Kind::String(text, spine) => return Some(self.string(text, spine, expr)),
            _ => return None,
        };
        Some(self.heap.add(object))
    }

    fn string(&mut self, text: &str, spine: &Spine, expr: &Expr) -> Id {
        let (cell, end) = match spine {
            Spine::Records => (Tag::Record(Shape::pair()), Tag::Record(Rc::default())),
            Spine::Data { cons, nil } => (Tag::Data(cons.clone()), Tag::Data(nil.clone())),
        };
        let mut rest = self.compound(end, &[], text.is_empty().then_some(expr));
        let fits = self.heap.affords(2 * text.len());
        for (at, c) in text.char_indices().rev().filter(|_| fits) {
            let code = self.heap.add(Object::Int(u32::from(c).into()));
            rest = self.compound(cell.clone(), &[code, rest], (at == 0).then_some(expr));
        }
        rest
    }

    /// What the lazy strategies pass for an expression.
    pub(super) fn delay(&mut self, program: &Program, expr: &Expr, env: Env) -> Id {
        self.immediate(program, expr, env).unwrap_or_else(|| self.thunk(ExprInEnv::new(expr, env)))
    }

    pub(super) fn thunk(&mut self, code: ExprInEnv) -> Id {
        self.counts.thunks += 1;
        self.heap.add(Object::Cell(Cell {
            name: None,
            global: None,
            original: None,
            state: CellState::Delayed(code),
        }))
    }

    /// Whether evaluating a cell leaves the result in it.
    pub(super) fn remembers(&self, cell: &Cell) -> bool {
        self.strategy != Strategy::Name || cell.original.is_some()
    }

    /// A copy of a structure with stand-ins for its parts, which can be evaluated in place without
    /// changing what the parts are to anything else.
    pub(super) fn private_copy(&mut self, value: Id) -> Id {
        let Object::Compound { tag, parts, written } = self.heap[value].clone() else { return value };
        let stand_in = |part: &Id| match &self.heap[*part] {
            Object::Cell(_) | Object::Compound { .. } => self.heap.add(Object::Cell(Cell {
                name: None,
                global: None,
                original: Some(*part),
                state: CellState::Untouched,
            })),
            _ => *part,
        };
        let parts: Vec<Id> = parts.iter().map(stand_in).collect();
        self.compound(tag, &parts, written.as_ref())
    }
}
