//! The semantic domains of the notes (10.6.2, 11.6.2), and the store that holds their members.
//!
//! Members refer to each other by number, so a cycle is freed with the store and no drop recurses.
//! Nothing is freed earlier, since a derivation may show any of it.

use crate::base::Name;
use crate::core::{Constructor, Form, Function, Local, Shape, Spine, Term};
use crate::runtime::{Abort, Provenance, arithmetic};
use dashu_int::IBig;
use std::ops::Index;
use std::rc::Rc;

#[derive(Clone)]
pub enum Value {
    Int(Rc<Integer>),
    Bool(bool),
    /// **Fun**
    Function(ClosureId),
    /// **Rec**
    Record(Rc<Shape>, PartsId),
    /// **Dat**
    Data(Rc<Constructor>, PartsId),
}

pub struct Integer {
    pub value: IBig,
    pub provenance: Provenance,
}

impl Value {
    pub fn is_empty_record(&self) -> bool {
        matches!(self, Value::Record(shape, _) if shape.properties().is_empty())
    }
}

/// **DV**: what a name or a field stands for.
#[derive(Clone)]
pub enum Denotable {
    Value(Value),
    Thunk(ThunkId),
}

/// **EV**: what an expression evaluates to.
pub type Outcome = Result<Value, Escape>;

#[derive(Clone)]
pub enum Escape {
    /// **Exc**
    Exception(Value),
    /// The derivation is given up.
    Abort(Abort),
}

impl From<Abort> for Escape {
    fn from(abort: Abort) -> Escape {
        Escape::Abort(abort)
    }
}

/// **Env**. `None` is `∅`.
pub type Env = Option<ExtensionId>;

/// `outer[x1 ← d1]...[xn ← dn]`
pub struct Extension {
    pub outer: Env,
    /// In the order of their levels.
    pub bindings: Vec<(Local, Denotable)>,
    pub made: Moment,
}

#[derive(Clone)]
pub struct Closure {
    pub function: Rc<Function>,
    pub env: Env,
    /// The arguments of a partial application.
    pub given: Vec<Denotable>,
    /// The closure before it was given any.
    pub original: ClosureId,
}

/// **Thunk**
pub struct Thunk {
    pub term: Term,
    pub env: Env,
    /// What it gave by need, and when.
    pub result: Option<(Outcome, Moment)>,
    is_running: bool,
}

/// How many thunks had been remembered. It lets a value be shown as it was at the time.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub struct Moment(u32);

#[derive(Default)]
pub struct Store {
    extensions: Vec<Extension>,
    closures: Vec<Closure>,
    thunks: Vec<Thunk>,
    parts: Vec<Vec<Denotable>>,
    now: Moment,
    /// The bytes that may still be taken.
    room: usize,
}

macro_rules! ids {
    ($($id:ident -> $field:ident: $member:ty;)*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub struct $id(usize);

        impl Index<$id> for Store {
            type Output = $member;

            fn index(&self, id: $id) -> &$member {
                &self.$field[id.0]
            }
        }
    )*};
}

ids! {
    ExtensionId -> extensions: Extension;
    ClosureId -> closures: Closure;
    ThunkId -> thunks: Thunk;
    PartsId -> parts: Vec<Denotable>;
}

/// What a member takes, or each of its parts, with room for its vector to grow.
const MEMBER_BYTES: usize = 128;

impl Store {
    pub fn new(memory: usize) -> Store {
        Store { room: memory, ..Store::default() }
    }

    pub fn now(&self) -> Moment {
        self.now
    }

    pub fn room(&self) -> usize {
        self.room
    }

    pub fn charge(&mut self, bytes: usize) {
        self.room = self.room.saturating_sub(bytes);
    }

    pub fn int(&mut self, value: IBig) -> Value {
        self.integer(Integer { value, provenance: Provenance::Number })
    }

    fn integer(&mut self, integer: Integer) -> Value {
        self.charge(MEMBER_BYTES / 2 + arithmetic::size(&integer.value));
        Value::Int(Rc::new(integer))
    }

    fn add_parts(&mut self, parts: Vec<Denotable>) -> PartsId {
        self.charge(MEMBER_BYTES * (1 + parts.len()) / 2);
        self.parts.push(parts);
        PartsId(self.parts.len() - 1)
    }

    pub fn data(&mut self, constructor: &Rc<Constructor>, args: Vec<Denotable>) -> Value {
        Value::Data(constructor.clone(), self.add_parts(args))
    }

    pub fn pair(&mut self, fields: Vec<Denotable>) -> Value {
        Value::Record(Shape::pair(), self.add_parts(fields))
    }

    /// `∅[q1 ← d1]...[qn ← dn]`, so a repeated property takes its last value.
    pub fn record(&mut self, properties: &[Name], fields: Vec<Denotable>) -> Value {
        let shape = Shape::new(properties.iter().cloned());
        let mut parts = fields[..shape.properties().len()].to_vec();
        for (property, field) in properties.iter().zip(fields) {
            parts[shape.position(property).expect("the shape was made from these")] = field;
        }
        self.charge(MEMBER_BYTES * (1 + parts.len()) / 2);
        Value::Record(shape, self.add_parts(parts))
    }

    pub fn field(&self, record: &Value, property: &str) -> Option<Denotable> {
        let Value::Record(shape, parts) = record else { return None };
        Some(self[*parts][shape.position(property)?].clone())
    }

    pub fn string(&mut self, text: &str, spine: &Spine) -> Result<Value, Abort> {
        if text.len().saturating_mul(2 * MEMBER_BYTES) > self.room {
            return Err(Abort::OutOfMemory);
        }
        let mut list = match spine {
            Spine::Records => self.record(&[], Vec::new()),
            Spine::Data { nil, .. } => self.data(nil, Vec::new()),
        };
        for character in text.chars().rev() {
            let code = self.integer(Integer {
                value: u32::from(character).into(),
                provenance: Provenance::in_string(character),
            });
            let cell = vec![Denotable::Value(code), Denotable::Value(list)];
            list = match spine {
                Spine::Records => self.pair(cell),
                Spine::Data { cons, .. } => self.data(cons, cell),
            };
        }
        Ok(list)
    }

    fn add_closure(&mut self, closure: Closure) -> Value {
        self.charge(MEMBER_BYTES * (1 + closure.given.len()));
        self.closures.push(closure);
        Value::Function(ClosureId(self.closures.len() - 1))
    }

    pub fn closure(&mut self, function: &Rc<Function>, env: Env) -> Value {
        let original = ClosureId(self.closures.len());
        self.add_closure(Closure { function: function.clone(), env, given: Vec::new(), original })
    }

    pub fn partial(&mut self, closure: ClosureId, given: Vec<Denotable>) -> Value {
        self.add_closure(Closure { given, ..self[closure].clone() })
    }

    /// `Δ(x)`
    pub fn lookup(&self, mut env: Env, name: &Local) -> Denotable {
        loop {
            let Extension { outer, bindings, .. } = &self[env.expect("every name is bound")];
            if let Ok(index) = bindings.binary_search_by_key(&name.level, |(bound, _)| bound.level) {
                return bindings[index].1.clone();
            }
            env = *outer;
        }
    }

    /// `Δ[x1 ← d1]...[xn ← dn]`
    pub fn extend<'n>(
        &mut self,
        outer: Env,
        names: impl IntoIterator<Item = &'n Local>,
        meanings: Vec<Denotable>,
    ) -> Env {
        if meanings.is_empty() {
            return outer;
        }
        self.charge(MEMBER_BYTES * (1 + meanings.len()));
        let bindings = names.into_iter().cloned().zip(meanings).collect();
        self.extensions.push(Extension { outer, bindings, made: self.now });
        Some(ExtensionId(self.extensions.len() - 1))
    }

    /// `Δ' = Δ[x1 ← (E1, Δ')]...[xn ← (En, Δ')]`
    pub fn extend_recursively(&mut self, outer: Env, names: &[Local], values: &[Term]) -> Env {
        let inner = Some(ExtensionId(self.extensions.len()));
        let mut meanings = Vec::new();
        for value in values {
            meanings.push(match value.form() {
                Form::Function(function) => Denotable::Value(self.closure(function, inner)),
                _ => self.thunk(value, inner),
            });
        }
        self.extend(outer, names, meanings)
    }

    pub fn thunk(&mut self, term: &Term, env: Env) -> Denotable {
        self.charge(MEMBER_BYTES);
        self.thunks.push(Thunk { term: term.clone(), env, result: None, is_running: false });
        Denotable::Thunk(ThunkId(self.thunks.len() - 1))
    }

    /// The thunk `(E, Δ)`, unless `E` is a constant or a function, which is as good as its value.
    pub fn delay(&mut self, term: &Term, env: Env) -> Result<Denotable, Abort> {
        Ok(Denotable::Value(match term.form() {
            Form::Int(number) => self.int(number.clone()),
            Form::Bool(truth) => Value::Bool(truth),
            Form::String(text, spine) => self.string(text, spine)?,
            Form::Function(function) => self.closure(function, env),
            Form::Construct(constructor, args) if args.is_empty() => self.data(constructor, Vec::new()),
            Form::Record(_, fields) if fields.is_empty() => self.record(&[], Vec::new()),
            _ => return Ok(self.thunk(term, env)),
        }))
    }

    /// Starts to evaluate a thunk. One that is already under way needs its own result.
    pub fn enter(&mut self, id: ThunkId) -> Result<(Term, Env), Abort> {
        let thunk = &mut self.thunks[id.0];
        if thunk.is_running {
            return Err(Abort::SelfDependent);
        }
        thunk.is_running = true;
        Ok((thunk.term.clone(), thunk.env))
    }

    pub fn leave(&mut self, id: ThunkId) {
        self.thunks[id.0].is_running = false;
    }

    pub fn remember(&mut self, id: ThunkId, outcome: &Outcome) {
        if !matches!(outcome, Err(Escape::Abort(_))) {
            self.now.0 += 1;
            self.thunks[id.0].result = Some((outcome.clone(), self.now));
        }
    }

    pub fn remembered(&self, id: ThunkId) -> Option<Outcome> {
        self[id].result.as_ref().map(|(outcome, _)| outcome.clone())
    }
}
