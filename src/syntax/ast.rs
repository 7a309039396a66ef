//! The tree of one item, as it was written.

use crate::base::{Name, Span};
use dashu_int::IBig;

pub enum Item {
    Declaration(Declaration),
    Definition(Bindings),
    Expression(Expr),
    /// `:name argument`; the span of the name leaves out the colon.
    Command {
        name: Span,
        argument: Span,
    },
}

#[derive(Clone, Debug)]
pub struct Word {
    pub name: Name,
    pub span: Span,
}

pub struct Expr {
    pub kind: Kind,
    /// With the brackets around it, if any.
    pub span: Span,
    pub bracketed: bool,
    pub annotations: Vec<Type>,
}

pub enum Kind {
    Int(IBig),
    Bool(bool),
    String(Name),
    Name(Name),
    Constructor(Name),
    Function {
        own_name: Option<Word>,
        params: Vec<Word>,
        body: Box<Expr>,
    },
    Let(Bindings, Box<Expr>),
    If(Box<[Expr; 3]>),
    Try(Box<Expr>, Word, Box<Expr>),
    Throw(Box<Expr>),
    Record(Vec<(Word, Expr)>),
    Match(Box<Expr>, Vec<(Pattern, Expr)>),
    Apply(Box<Expr>, Vec<Expr>),
    /// Operators of one level, which group to the left.
    Chain(Box<Expr>, Vec<(Infix, Expr)>),
    /// `a :: b :: tail`
    List(Vec<Expr>, Box<Expr>),
    /// dPL's `[a, b]`
    ListLiteral(Vec<Expr>),
    Prefix(Prefix, Box<Expr>),
    Select(Box<Expr>, Vec<Selector>),
}

impl Expr {
    pub fn new(kind: Kind, span: Span) -> Expr {
        Expr { kind, span, bracketed: false, annotations: Vec::new() }
    }

    /// The expressions directly inside this one, from left to right.
    pub fn children(&self) -> Vec<&Expr> {
        match &self.kind {
            Kind::Int(_) | Kind::Bool(_) | Kind::String(_) | Kind::Name(_) | Kind::Constructor(_) => {
                Vec::new()
            }
            Kind::Function { body: only, .. }
            | Kind::Throw(only)
            | Kind::Prefix(_, only)
            | Kind::Select(only, _) => vec![only],
            Kind::Let(bindings, body) => {
                bindings.each.iter().map(|(_, value)| value).chain([&**body]).collect()
            }
            Kind::If(parts) => parts.iter().collect(),
            Kind::Try(body, _, handler) => vec![body, handler],
            Kind::Record(fields) => fields.iter().map(|(_, value)| value).collect(),
            Kind::Match(subject, arms) => {
                [&**subject].into_iter().chain(arms.iter().map(|(_, body)| body)).collect()
            }
            Kind::Apply(head, args) => [&**head].into_iter().chain(args).collect(),
            Kind::Chain(first, links) => {
                [&**first].into_iter().chain(links.iter().map(|(_, right)| right)).collect()
            }
            Kind::List(items, tail) => items.iter().chain([&**tail]).collect(),
            Kind::ListLiteral(items) => items.iter().collect(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scoping {
    /// `let`
    Parallel,
    /// `letrec`
    Recursive,
}

pub struct Bindings {
    pub scoping: Scoping,
    pub each: Vec<(Word, Expr)>,
}

/// A postfix operator.
#[derive(Clone, Debug)]
pub enum Selector {
    Dot(Word),
    Has(Word),
}

impl Selector {
    pub fn property(&self) -> &Word {
        let (Selector::Dot(property) | Selector::Has(property)) = self;
        property
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Less,
    Greater,
    AtMost,
    AtLeast,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Infix {
    Arithmetic(Arithmetic),
    Order(Order),
    Equal,
    Unequal,
    /// `&`, which evaluates both sides.
    And,
    Or,
    /// `&&`, which abbreviates `if`.
    AndAlso,
    OrElse,
}

/// How tightly an expression holds together, from loosest to tightest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    Application,
    Or,
    And,
    Equality,
    Order,
    List,
    Sum,
    Product,
    Prefix,
    Postfix,
    Atom,
}

impl Precedence {
    /// The next level up.
    pub fn tighter(self) -> Precedence {
        use Precedence::*;
        [Or, And, Equality, Order, List, Sum, Product, Prefix, Postfix, Atom, Atom][self as usize]
    }
}

const INFIXES: [(Infix, &str, Precedence); 15] = [
    (Infix::Arithmetic(Arithmetic::Add), "+", Precedence::Sum),
    (Infix::Arithmetic(Arithmetic::Subtract), "-", Precedence::Sum),
    (Infix::Arithmetic(Arithmetic::Multiply), "*", Precedence::Product),
    (Infix::Arithmetic(Arithmetic::Divide), "/", Precedence::Product),
    (Infix::Arithmetic(Arithmetic::Remainder), "%", Precedence::Product),
    (Infix::Order(Order::Less), "<", Precedence::Order),
    (Infix::Order(Order::Greater), ">", Precedence::Order),
    (Infix::Order(Order::AtMost), "<=", Precedence::Order),
    (Infix::Order(Order::AtLeast), ">=", Precedence::Order),
    (Infix::Equal, "=", Precedence::Equality),
    (Infix::Unequal, "<>", Precedence::Equality),
    (Infix::And, "&", Precedence::And),
    (Infix::AndAlso, "&&", Precedence::And),
    (Infix::Or, "|", Precedence::Or),
    (Infix::OrElse, "||", Precedence::Or),
];

impl Infix {
    pub fn from_symbol(symbol: &str) -> Option<Infix> {
        INFIXES.iter().find(|row| row.1 == symbol).map(|row| row.0)
    }

    fn row(self) -> &'static (Infix, &'static str, Precedence) {
        INFIXES.iter().find(|row| row.0 == self).expect("every operator has a row")
    }

    pub fn symbol(self) -> &'static str {
        self.row().1
    }

    pub fn precedence(self) -> Precedence {
        self.row().2
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prefix {
    Not,
    Minus,
    /// `~`, the course's spelling of negation.
    Tilde,
    Empty,
}

impl Prefix {
    pub fn symbol(self) -> &'static str {
        match self {
            Prefix::Not => "\\",
            Prefix::Minus => "-",
            Prefix::Tilde => "~",
            Prefix::Empty => "empty",
        }
    }
}

pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

pub enum PatternKind {
    Name(Name),
    Int(IBig),
    Bool(bool),
    Constructor(Word, Vec<Pattern>),
    List(Vec<Pattern>, Box<Pattern>),
    ListLiteral(Vec<Pattern>),
    Record(Vec<(Word, Pattern)>),
}

#[derive(Clone, Debug)]
pub struct Type {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TypeKind {
    Variable(Name),
    Named(Word, Vec<Type>),
    /// The parameters, then the result.
    Function(Vec<Type>, Box<Type>),
}

#[derive(Clone, Debug)]
pub struct Declaration {
    pub name: Word,
    pub params: Vec<Word>,
    pub variants: Vec<(Word, Vec<Type>)>,
    pub span: Span,
}
