use super::{Constructor, Declared, GlobalId};
use crate::base::{Name, Span};
pub use crate::syntax::ast::{Arithmetic, Infix, Order, Precedence, Prefix, Scoping, Selector, Word};
use dashu_int::IBig;
use std::rc::Rc;

pub const FIRST: &str = "First";
pub const SECOND: &str = "Second";

pub type Expr = Rc<Node>;

pub struct Node {
    pub kind: Kind,
    pub span: Span,
    pub bracketed: bool,
    /// Empty in rePL.
    pub annotations: Vec<(Declared, Span)>,
}

/// A de Bruijn level: how many local names are in scope outside a binder.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Level(pub u32);

#[derive(Clone, Debug)]
pub struct Local {
    pub level: Level,
    pub name: Name,
}

pub enum Kind {
    Int(IBig),
    Bool(bool),
    String(Name, Spine),
    Local(Local),
    Global(GlobalId),
    Function(Rc<Function>),
    Apply(Expr, Vec<Expr>),
    Construct(Rc<Constructor>, Vec<Expr>),
    Record(Rc<Shape>, Vec<Field>),
    /// rePL's `a :: b :: tail`, or dPL's `[a, b]`, whose tail is `Nil`. It has at least one item.
    List(Vec<Expr>, Expr, Spine),
    Let(Scoping, Vec<(Local, Expr)>, Expr),
    If([Expr; 3]),
    Try(Expr, Local, Expr),
    Throw(Expr),
    Match(Expr, Vec<Arm>),
    /// Operators of one level, which group to the left.
    Chain(Expr, Vec<(Infix, Expr)>),
    Prefix(Prefix, Expr),
    Select(Expr, Vec<Selector>),
}

/// The cells that a string or a list is built from: records in rePL, and constructors in dPL.
#[derive(Clone)]
pub enum Spine {
    Records,
    Data { cons: Rc<Constructor>, nil: Rc<Constructor> },
}

pub struct Function {
    pub naming: Naming,
    /// The name that a `recfun` calls itself by.
    pub own: Option<Local>,
    pub params: Vec<Local>,
    pub body: Expr,
}

#[derive(Clone)]
pub enum Naming {
    Anonymous,
    Named(Name),
    Constructor(Rc<Constructor>),
}

impl Function {
    pub fn name(&self) -> Option<&Name> {
        match &self.naming {
            Naming::Anonymous => None,
            Naming::Named(name) => Some(name),
            Naming::Constructor(constructor) => Some(&constructor.name),
        }
    }

    /// Its name, or else the parameters that remain after `given` arguments.
    pub fn label(&self, given: usize) -> String {
        match self.name() {
            Some(name) => name.to_string(),
            None => self.params[given..].iter().map(|param| &*param.name).collect::<Vec<_>>().join(" "),
        }
    }
}

/// The properties of a record, in alphabetical order.
#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub struct Shape(Vec<Name>);

/// Ignores case, unless nothing else tells two names apart.
pub fn alphabetically(a: &str, b: &str) -> std::cmp::Ordering {
    let folded = |name| str::chars(name).flat_map(char::to_lowercase);
    folded(a).cmp(folded(b)).then_with(|| a.cmp(b))
}

impl Shape {
    pub fn new(properties: impl IntoIterator<Item = Name>) -> Rc<Shape> {
        let mut properties: Vec<Name> = properties.into_iter().collect();
        properties.sort_by(|a, b| alphabetically(a, b));
        properties.dedup();
        Rc::new(Shape(properties))
    }

    pub fn pair() -> Rc<Shape> {
        thread_local!(static PAIR: Rc<Shape> = Shape::new([FIRST.into(), SECOND.into()]));
        PAIR.with(Rc::clone)
    }

    pub fn properties(&self) -> &[Name] {
        &self.0
    }

    pub fn position(&self, property: &str) -> Option<usize> {
        match self.0.len() {
            0..=8 => self.0.iter().position(|own| **own == *property),
            _ => self.0.binary_search_by(|own| alphabetically(own, property)).ok(),
        }
    }

    pub fn is_pair(&self) -> bool {
        matches!(&self.0[..], [first, second] if **first == *FIRST && **second == *SECOND)
    }
}

/// A field as written. If a property is repeated, both have one position and the later wins.
pub struct Field {
    pub property: Name,
    pub position: usize,
    pub value: Expr,
}

pub struct Arm {
    pub pattern: Pattern,
    /// The pattern's names from left to right, which is the order of their levels.
    pub binds: Vec<Local>,
    pub body: Expr,
}

pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

pub enum PatternKind {
    Any,
    Bind(Local),
    Int(IBig),
    Bool(bool),
    Constructor(Rc<Constructor>, Vec<Pattern>),
    /// `[]` when there are no fields, and otherwise any record with at least these.
    Record(Vec<(Name, Pattern)>),
    /// As [`Kind::List`].
    List(Vec<Pattern>, Box<Pattern>, Spine),
}

pub struct Size {
    pub parts: usize,
    pub characters: usize,
}

impl Node {
    /// The expressions directly inside this one, counted from the left.
    pub fn child(&self, index: usize) -> Option<&Expr> {
        match (&self.kind, index) {
            (Kind::Function(function), 0) => Some(&function.body),
            (
                Kind::Apply(first, _) | Kind::Chain(first, _) | Kind::Match(first, _) | Kind::Try(first, ..),
                0,
            ) => Some(first),
            (Kind::Throw(only) | Kind::Prefix(_, only) | Kind::Select(only, _), 0) => Some(only),
            (Kind::Try(_, _, handler), 1) => Some(handler),
            (Kind::Apply(_, args), _) => args.get(index - 1),
            (Kind::Chain(_, links), _) => links.get(index - 1).map(|(_, right)| right),
            (Kind::Match(_, arms), _) => arms.get(index - 1).map(|arm| &arm.body),
            (Kind::Construct(_, args), _) => args.get(index),
            (Kind::Record(_, fields), _) => fields.get(index).map(|field| &field.value),
            (Kind::If(parts), _) => parts.get(index),
            (Kind::List(items, tail, _), _) => items.get(index).or((index == items.len()).then_some(tail)),
            (Kind::Let(_, bindings, body), _) => {
                bindings.get(index).map(|(_, value)| value).or((index == bindings.len()).then_some(body))
            }
            _ => None,
        }
    }

    pub fn children(&self) -> impl Iterator<Item = &Expr> {
        (0..).map_while(|index| self.child(index))
    }

    /// Whether this is a value as it stands, so that delaying it would save nothing.
    pub fn is_literal(&self) -> bool {
        match &self.kind {
            Kind::Int(_) | Kind::Bool(_) | Kind::String(..) => true,
            Kind::Construct(_, args) => args.is_empty(),
            Kind::Record(_, fields) => fields.is_empty(),
            _ => false,
        }
    }

    /// The source of the first `count` operators of a chain or selection, with their operands.
    pub fn span_of_first(&self, count: usize) -> Span {
        match &self.kind {
            Kind::Chain(first, links) => first.span.to(&links[count - 1].1.span),
            Kind::Select(subject, selectors) => subject.span.to(&selectors[count - 1].property().span),
            _ => self.span.clone(),
        }
    }

    /// How many expressions, selectors and characters it is made of.
    pub fn size(&self) -> Size {
        let mut size = match &self.kind {
            Kind::String(text, _) => Size { parts: 1, characters: text.len() },
            Kind::Select(_, selectors) => Size { parts: selectors.len(), characters: 0 },
            _ => Size { parts: 1, characters: 0 },
        };
        for child in self.children() {
            let inner = child.size();
            size.parts += inner.parts;
            size.characters += inner.characters;
        }
        size
    }

    /// Adds each use of a local name, wherever it is bound.
    pub fn locals<'a>(&'a self, found: &mut Vec<&'a Local>) {
        if let Kind::Local(local) = &self.kind {
            found.push(local);
        }
        for child in self.children() {
            child.locals(found);
        }
    }

    /// The name of the innermost named function whose source holds `place`.
    pub fn function_around(&self, place: &Span) -> Option<&Name> {
        let inner = self.children().find(|child| child.span.contains(place));
        inner.and_then(|child| child.function_around(place)).or(match &self.kind {
            Kind::Function(function) => function.name(),
            _ => None,
        })
    }
}
