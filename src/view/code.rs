//! A term as the text of a program, with the brackets that it needs and the places where it may break.

use super::phrase::{Atom, Part, Phrase, Symbol};
use super::value::escaped;
use crate::base::{Language, Name, Role};
use crate::core::{
    Form, Function, Infix, Local, Naming, Pattern, PatternKind, Precedence, Prefix, Program, Spine, Term,
};
use dashu_int::{IBig, Sign};

/// The most terms of one expression that a derivation keeps.
const SHOWN_TERMS: usize = 200;
/// The most bytes of a string, and words of an integer, that a derivation keeps.
const SHOWN_BYTES: usize = 400;
const SHOWN_WORDS: usize = 16;

#[derive(Clone)]
pub struct Code {
    pub phrase: Phrase,
    precedence: Precedence,
}

impl Code {
    pub fn atom(phrase: impl Into<Phrase>) -> Code {
        Code { phrase: phrase.into(), precedence: Precedence::Atom }
    }

    pub fn word(role: Role, text: &str) -> Code {
        Code::atom(Phrase::new(role, text))
    }

    pub fn integer(value: &IBig) -> Code {
        let precedence = if value.sign() == Sign::Negative { Precedence::Prefix } else { Precedence::Atom };
        Code { phrase: Phrase::new(Role::Literal, value.to_string()), precedence }
    }

    pub fn short_integer(value: &IBig) -> Code {
        if value.as_sign_words().1.len() > SHOWN_WORDS {
            Code::word(Role::Faint, "<a huge integer>")
        } else {
            Code::integer(value)
        }
    }

    pub fn boolean(value: bool) -> Code {
        Code::word(Role::Literal, &value.to_string())
    }

    pub fn short_string(text: &str) -> Code {
        let shown = &text[..text.floor_char_boundary(SHOWN_BYTES)];
        let mut inside = Phrase::new(Role::String, escaped(shown));
        if shown.len() < text.len() {
            inside = inside.symbol(Symbol::Ellipsis);
        }
        Code::atom(Phrase::new(Role::String, "\"").inner(inside).styled(Role::String, "\""))
    }

    /// The phrase, in brackets if it binds more loosely than `least`.
    pub fn operand(self, least: Precedence) -> Phrase {
        if self.precedence >= least { self.phrase } else { self.bracketed().phrase }
    }

    pub fn bracketed(self) -> Code {
        Code::atom(Phrase::new(Role::Plain, "(").join(self.phrase).text(")"))
    }

    /// Arguments get brackets around their operators, so that none is misread.
    pub fn applied(head: Code, args: Vec<Code>) -> Code {
        if args.is_empty() {
            return head;
        }
        // A call is known by the name at its head, so that is never left out.
        let head = head.operand(Precedence::Postfix);
        let mut phrase = if head.parts().len() == 1 { head } else { Phrase::default().inner(head) };
        for arg in args {
            phrase = phrase.fill(1).inner(arg.operand(Precedence::Postfix));
        }
        Code { phrase, precedence: Precedence::Application }
    }

    /// rePL writes brackets around a call, and dPL around each of its parts that has an `end`.
    pub fn call(head: Code, args: Vec<Code>, language: Language) -> Code {
        match language {
            Language::Repl => Code::applied(head, args).bracketed(),
            Language::Dpl => Code::applied(head.set_apart(), args.into_iter().map(Code::set_apart).collect()),
        }
    }

    fn set_apart(self) -> Code {
        let has_end = matches!(self.phrase.parts().last(), Some(Part::Atom(Atom::Text(Role::Keyword, _))));
        if has_end { self.bracketed() } else { self }
    }

    pub fn constructed(constructor: &str, args: Vec<Code>) -> Code {
        Code::applied(
            Code::word(Role::Constructor, constructor),
            args.into_iter().map(Code::set_apart).collect(),
        )
    }

    pub fn pair(first: Code, second: Code) -> Code {
        let phrase = Phrase::default().inner(first.operand(Precedence::Sum)).text(" ::").gap(0);
        Code { phrase: phrase.inner(second.operand(Precedence::List)), precedence: Precedence::List }
    }

    pub fn record(fields: impl IntoIterator<Item = (Name, Code)>) -> Code {
        let field = |(property, value): (Name, Code)| {
            Phrase::new(Role::Property, &*property).text(":").inner(value.phrase)
        };
        Code::enclosed(fields.into_iter().map(field))
    }

    pub fn list(items: impl IntoIterator<Item = Code>) -> Code {
        Code::enclosed(items.into_iter().map(|item| item.phrase))
    }

    fn enclosed(items: impl IntoIterator<Item = Phrase>) -> Code {
        let mut inside = Phrase::default();
        for (index, item) in items.into_iter().enumerate() {
            inside = if index == 0 { inside.join(item) } else { inside.text(",").gap(1).join(item) };
        }
        Code::atom(Phrase::new(Role::Plain, "[").inner(inside).text("]"))
    }

    pub fn function(own: Option<&Local>, params: &[Local], body: Code) -> Code {
        let names: Vec<&str> = own.into_iter().chain(params).map(|local| &*local.name).collect();
        let start = Phrase::new(Role::Keyword, if own.is_some() { "recfun " } else { "fun " });
        Code::ended(start.text(names.join(" ") + " ->").gap(1).inner(body.phrase))
    }

    pub fn conditional(condition: Code, yes: Code, no: Code) -> Code {
        let start = Phrase::new(Role::Keyword, "if ").inner(condition.phrase).keyword(" then");
        Code::ended(start.gap(1).inner(yes.phrase).gap(0).keyword("else").gap(1).inner(no.phrase))
    }

    pub fn throw(thrown: Code, language: Language) -> Code {
        let start = Phrase::new(Role::Keyword, "throw ").inner(thrown.phrase);
        match language {
            Language::Repl => Code::atom(start.keyword(" end")),
            Language::Dpl => Code { phrase: start, precedence: Precedence::Application },
        }
    }

    /// Each arm is a pattern and its body.
    pub fn matching(subject: Code, arms: Vec<(Code, Code)>) -> Code {
        let mut phrase = Phrase::new(Role::Keyword, "match ").inner(subject.phrase).keyword(" with");
        for (index, (pattern, body)) in arms.into_iter().enumerate() {
            let arm = pattern.phrase.text(" ->").gap(1).inner(body.phrase);
            phrase = phrase.text(if index == 0 { "" } else { ";" }).gap(1).inner(arm);
        }
        Code::ended(phrase)
    }

    fn bindings(keyword: &str, names: &[Local], values: Vec<Code>, body: Code) -> Code {
        let mut phrase = Phrase::new(Role::Keyword, keyword);
        for (name, value) in names.iter().zip(values) {
            let binding =
                Phrase::new(Role::Plain, format!("{} =", name.name)).gap(1).inner(value.in_binding());
            phrase = phrase.gap(1).inner(binding);
        }
        Code::ended(phrase.gap(0).keyword("in").gap(1).inner(body.phrase))
    }

    /// Without brackets, a following `name =` could be read as a further argument, or the other way round.
    fn in_binding(self) -> Phrase {
        self.operand(Precedence::Or)
    }

    fn ended(start: Phrase) -> Code {
        Code::atom(start.gap(0).keyword("end"))
    }

    fn infix(left: Code, infix: Infix, right: Code) -> Code {
        let precedence = infix.precedence();
        let phrase = Phrase::default().inner(left.operand(precedence)).text(format!(" {}", infix.symbol()));
        Code { phrase: phrase.fill(1).inner(right.operand(precedence.tighter())), precedence }
    }

    fn prefix(prefix: Prefix, operand: Code) -> Code {
        let start = match prefix {
            Prefix::Empty => Phrase::new(Role::Keyword, "empty "),
            _ => Phrase::new(Role::Plain, prefix.symbol()),
        };
        Code { phrase: start.inner(operand.operand(Precedence::Postfix)), precedence: Precedence::Prefix }
    }

    fn postfix(record: Code, operator: Phrase, property: &str) -> Code {
        let phrase = Phrase::default().inner(record.operand(Precedence::Postfix)).join(operator);
        Code { phrase: phrase.styled(Role::Property, property), precedence: Precedence::Postfix }
    }
}

/// Writes terms. An implementation says how to write the terms inside another.
pub trait Writer {
    fn program(&self) -> &Program;

    fn term(&mut self, term: &Term) -> Code;

    fn terms(&mut self, terms: &[Term]) -> Vec<Code> {
        terms.iter().map(|term| self.term(term)).collect()
    }

    fn pattern(&mut self, pattern: &Pattern) -> Code;

    /// The outermost form of a term, as it was written.
    fn outermost(&mut self, term: &Term) -> Code {
        let language = self.program().language;
        match term.form() {
            Form::Int(value) => Code::short_integer(value),
            Form::Bool(value) => Code::boolean(value),
            Form::String(text, _) => Code::short_string(text),
            Form::Local(local) => Code::word(Role::Plain, &local.name),
            Form::Global(id) => Code::word(Role::Plain, &self.program().definition(id).name),
            Form::Function(function) => match &function.naming {
                Naming::Constructor(constructor) => Code::constructed(&constructor.name, Vec::new()),
                _ => Code::function(
                    function.own.as_ref(),
                    &function.params,
                    self.term(&Term::new(&function.body)),
                ),
            },
            Form::Apply(callee, args) => Code::call(self.term(&callee), self.terms(&args), language),
            Form::Construct(constructor, args) => Code::constructed(&constructor.name, self.terms(&args)),
            Form::Record(properties, fields) => Code::record(properties.into_iter().zip(self.terms(&fields))),
            Form::Pair(first, second) => Code::pair(self.term(&first), self.term(&second)),
            Form::Let(names, values, body) => {
                Code::bindings("let", &names, self.terms(&values), self.term(&body))
            }
            Form::Letrec(names, values, body) => {
                Code::bindings("letrec", &names, self.terms(&values), self.term(&body))
            }
            Form::If(condition, yes, no) => {
                Code::conditional(self.term(&condition), self.term(&yes), self.term(&no))
            }
            Form::Try(body, caught, handler) => {
                let start = Phrase::new(Role::Keyword, "try").gap(1).inner(self.term(&body).phrase).gap(0);
                let middle = start.keyword("catch ").text(&*caught.name).keyword(" with");
                Code::ended(middle.gap(1).inner(self.term(&handler).phrase))
            }
            Form::Throw(thrown) => Code::throw(self.term(&thrown), language),
            Form::Match(subject, arms) => {
                let subject = self.term(&subject);
                let arms =
                    arms.iter().map(|arm| (self.pattern(&arm.pattern), self.term(&Term::new(&arm.body))));
                Code::matching(subject, arms.collect())
            }
            Form::Infix(left, infix, right) => Code::infix(self.term(&left), infix, self.term(&right)),
            Form::Prefix(prefix, operand) => Code::prefix(prefix, self.term(&operand)),
            Form::Access(record, property) => {
                Code::postfix(self.term(&record), Phrase::new(Role::Plain, "."), property)
            }
            Form::HasProperty(record, property) => {
                Code::postfix(self.term(&record), Phrase::new(Role::Keyword, " hasproperty "), property)
            }
        }
    }
}

/// A term as it was written, without its annotations. Of a very large one, only the start.
pub fn quote(program: &Program, term: &Term) -> Phrase {
    Quotation { program, terms_left: SHOWN_TERMS }.term(term).phrase
}

pub fn quote_function(program: &Program, function: &Function) -> Phrase {
    let body = Code::atom(quote(program, &Term::new(&function.body)));
    Code::function(function.own.as_ref(), &function.params, body).phrase
}

struct Quotation<'a> {
    program: &'a Program,
    terms_left: usize,
}

impl Quotation<'_> {
    fn admits_one(&mut self) -> bool {
        self.terms_left = self.terms_left.saturating_sub(1);
        self.terms_left > 0
    }
}

impl Writer for Quotation<'_> {
    fn program(&self) -> &Program {
        self.program
    }

    fn term(&mut self, term: &Term) -> Code {
        if !self.admits_one() {
            return Code::atom(Symbol::Ellipsis);
        }
        match term.listed() {
            Some(items) => {
                Code::list(items.iter().take(self.terms_left + 1).map(|item| self.term(&Term::new(item))))
            }
            None => self.outermost(term),
        }
    }

    fn terms(&mut self, terms: &[Term]) -> Vec<Code> {
        terms.iter().take(self.terms_left + 1).map(|term| self.term(term)).collect()
    }

    fn pattern(&mut self, pattern: &Pattern) -> Code {
        if !self.admits_one() {
            return Code::atom(Symbol::Ellipsis);
        }
        match &pattern.kind {
            PatternKind::Any => Code::word(Role::Plain, "_"),
            PatternKind::Bind(local) => Code::word(Role::Plain, &local.name),
            PatternKind::Int(value) => Code::short_integer(value),
            PatternKind::Bool(value) => Code::boolean(*value),
            PatternKind::Constructor(constructor, args) => {
                Code::constructed(&constructor.name, args.iter().map(|arg| self.pattern(arg)).collect())
            }
            PatternKind::Record(fields) => {
                Code::record(fields.iter().map(|(property, field)| (property.clone(), self.pattern(field))))
            }
            PatternKind::List(items, _, Spine::Data { .. }) => {
                Code::list(items.iter().take(SHOWN_TERMS).map(|item| self.pattern(item)))
            }
            PatternKind::List(items, tail, Spine::Records) => {
                let items: Vec<Code> =
                    items.iter().take(SHOWN_TERMS).map(|item| self.pattern(item)).collect();
                items.into_iter().rfold(self.pattern(tail), |rest, item| Code::pair(item, rest))
            }
        }
    }
}
