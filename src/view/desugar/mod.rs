//! An expression without its abbreviations, as the notes reduce it.

mod patterns;
mod polymorphism;

use super::code::{Code, Writer};
use super::phrase::Phrase;
use crate::base::{Name, Role, limits};
use crate::core::{
    Constructor, Expr, FIRST, Form, Infix, Level, Naming, Node, Pattern, Program, SECOND, Scope, Spine, Term,
};
use crate::runtime::{Abort, Context};
use crate::syntax::normalised;
use crate::syntax::token::Tokens;
use crate::types::Typing;
use rustc_hash::{FxHashMap, FxHashSet};

/// The most terms and tests of patterns in a result.
pub const MOST_TERMS: usize = 100_000;

/// A term takes at most three levels of the nesting that can be read back.
pub fn deepest() -> usize {
    limits::nesting() / 4
}

pub struct Desugared {
    pub program: Phrase,
    /// Whether a `let` stays, because dPL would refuse the application that it abbreviates.
    pub keeps_polymorphic_let: bool,
}

pub enum DesugarError {
    /// It passes [`MOST_TERMS`] or [`deepest`].
    TooLarge,
    /// It uses a name that now means something else, so its text would too.
    Shadowed(Name),
    Aborted(Abort),
}

/// `typing` is the expression's, in dPL.
pub fn desugar(
    context: Context,
    scope: &Scope,
    expr: &Expr,
    typing: Option<&Typing>,
) -> Result<Desugared, DesugarError> {
    let mut desugarer = Desugarer {
        context,
        scope,
        polymorphic_lets: typing.map(polymorphism::lets_that_must_stay).unwrap_or_default(),
        names_in_use: names_in(expr, context.program),
        keeps_let: false,
        fresh_names: 0,
        renamed: FxHashMap::default(),
        terms: 0,
        depth: 0,
        error: None,
    };
    let program = desugarer.term(&Term::new(expr)).phrase;
    match desugarer.error {
        Some(error) => Err(error),
        None => Ok(Desugared { program, keeps_polymorphic_let: desugarer.keeps_let }),
    }
}

/// Every word of an expression, whether it binds a name or uses one.
fn names_in(expr: &Expr, program: &Program) -> FxHashSet<Name> {
    Tokens::new(expr.span.text(), 0, program.language).map(|token| normalised(token.text)).collect()
}

struct Desugarer<'a> {
    context: Context<'a>,
    scope: &'a Scope,
    polymorphic_lets: FxHashSet<*const Node>,
    names_in_use: FxHashSet<Name>,
    keeps_let: bool,
    fresh_names: usize,
    /// The names of patterns that are now called after the part that they stand for.
    renamed: FxHashMap<Level, Name>,
    terms: usize,
    depth: usize,
    /// Once this is set, nothing more is written.
    error: Option<DesugarError>,
}

impl Desugarer<'_> {
    /// Counts work, and says whether to go on.
    fn spend(&mut self, terms: usize) -> bool {
        self.terms += terms;
        if self.error.is_none() {
            if self.terms > MOST_TERMS || self.depth > deepest() {
                self.error = Some(DesugarError::TooLarge);
            } else if let Err(abort) = self.context.cancellation.poll() {
                self.error = Some(DesugarError::Aborted(abort));
            }
        }
        self.error.is_none()
    }

    /// Writes something one level further in, if the limits allow.
    fn nested(&mut self, write: impl FnOnce(&mut Self) -> Code) -> Code {
        self.depth += 1;
        let code = if self.spend(1) { write(self) } else { Code::atom(Phrase::default()) };
        self.depth -= 1;
        code
    }

    fn fresh_name(&mut self) -> Name {
        loop {
            self.fresh_names += 1;
            let name: Name = format!("v{}", self.fresh_names).into();
            if !self.names_in_use.contains(&name) {
                return name;
            }
        }
    }

    fn require(&mut self, name: &Name, is_in_scope: bool) {
        if !is_in_scope && self.error.is_none() {
            self.error = Some(DesugarError::Shadowed(name.clone()));
        }
    }

    fn constructed(&mut self, constructor: &Constructor, args: Vec<Code>) -> Code {
        let in_scope = self.scope.constructors.get(&constructor.name);
        self.require(&constructor.name, in_scope.is_some_and(|found| found.id == constructor.id));
        Code::constructed(&constructor.name, args)
    }

    fn string(&mut self, text: &str, spine: &Spine) -> Code {
        let mut characters = text.chars();
        let Some(character) = characters.next() else {
            return match spine {
                Spine::Records => Code::record([]),
                Spine::Data { nil, .. } => self.constructed(nil, Vec::new()),
            };
        };
        let code = Code::integer(&u32::from(character).into());
        let rest = self.nested(|this| this.string(characters.as_str(), spine));
        match spine {
            Spine::Records => pair(code, rest),
            Spine::Data { cons, .. } => self.constructed(cons, vec![code, rest]),
        }
    }

    /// `left && rest` or `left || rest`. `a && b && c` is read as `a && (b && c)`, which means the same
    /// and puts no `if` in a condition.
    fn short_circuit(&mut self, left: &Term, infix: Infix, rest: Code) -> Code {
        let conditional = |condition| match infix {
            Infix::AndAlso => Code::conditional(condition, rest, Code::boolean(false)),
            _ => Code::conditional(condition, Code::boolean(true), rest),
        };
        match left.form() {
            Form::Infix(first, same, last) if same == infix => {
                let rest = conditional(self.term(&last));
                self.nested(|this| this.short_circuit(&first, infix, rest))
            }
            _ => conditional(self.term(left)),
        }
    }

    fn without_sugar(&mut self, term: &Term) -> Code {
        let program = self.context.program;
        match term.form() {
            // `::` (10.2), and strings (10.3, 11.3).
            Form::Pair(first, second) => pair(self.term(&first), self.term(&second)),
            Form::String(text, spine) => self.string(text, spine),
            // `let` (10.6.2, 11.6.2).
            Form::Let(names, values, body)
                if !self.polymorphic_lets.contains(&std::ptr::from_ref(&*term.expr)) =>
            {
                let function = Code::function(None, &names, self.term(&body));
                Code::call(function, self.terms(&values), program.language)
            }
            Form::Let(..) => {
                self.keeps_let = true;
                self.outermost(term)
            }
            Form::Infix(left, infix @ (Infix::AndAlso | Infix::OrElse), right) => {
                let rest = self.term(&right);
                self.short_circuit(&left, infix, rest)
            }
            // Nested patterns (11.2.1).
            Form::Match(subject, arms) => self.matching(&subject, arms),

            Form::Local(local) => {
                Code::word(Role::Plain, self.renamed.get(&local.level).unwrap_or(&local.name))
            }
            Form::Global(id) => {
                let name = &program.definition(id).name;
                self.require(name, self.scope.value(name) == Some(id));
                self.outermost(term)
            }
            Form::Construct(constructor, args) => {
                let args = self.terms(&args);
                self.constructed(constructor, args)
            }
            Form::Function(function) => match &function.naming {
                Naming::Constructor(constructor) => self.constructed(constructor, Vec::new()),
                _ => self.outermost(term),
            },
            Form::Int(value) => Code::integer(value),
            _ => self.outermost(term),
        }
    }
}

fn pair(first: Code, second: Code) -> Code {
    Code::record([(FIRST.into(), first), (SECOND.into(), second)])
}

impl Writer for Desugarer<'_> {
    fn program(&self) -> &Program {
        self.context.program
    }

    fn term(&mut self, term: &Term) -> Code {
        self.nested(|this| this.without_sugar(term))
    }

    fn pattern(&mut self, _: &Pattern) -> Code {
        unreachable!("every `match` is written anew")
    }
}
