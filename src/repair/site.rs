//! What a generator knows: a draft, the problem in it, and the names in scope.

use super::Context;
use super::draft::Change;
use super::generate::{Candidate, Confidence};
use super::lexed::Lexed;
use super::verify::{Phase, Verdict};
use crate::base::{Diagnostic, DiagnosticCode, Language};
use crate::core::{self, Scope};
use crate::syntax::ast::{Expr, Item};
use crate::syntax::token::Kind;
use std::ops::{Deref, Range};
use std::rc::Rc;

pub struct Site<'a> {
    lexed: Lexed<'a>,
    pub verdict: &'a Verdict,
    pub problem: &'a Diagnostic,
    pub context: &'a Context<'a>,
    pub scope: &'a Scope,
    /// The token at which the problem was met.
    pub at: usize,
    /// The bytes that the problem is about.
    pub focus: Range<usize>,
}

impl<'a> Deref for Site<'a> {
    type Target = Lexed<'a>;

    fn deref(&self) -> &Lexed<'a> {
        &self.lexed
    }
}

impl<'a> Site<'a> {
    pub fn new(verdict: &'a Verdict, problem: &'a Diagnostic, context: &'a Context<'a>) -> Site<'a> {
        let lexed = Lexed::new(&verdict.source, context.program.language);
        let at = lexed.index_at(verdict.offset_of(problem));
        let mut marks = problem.labels.iter().filter(|label| Rc::ptr_eq(&label.span.source, &verdict.source));
        let focus = match marks.next() {
            Some(mark) if problem.code == DiagnosticCode::NotAFunction => {
                mark.span.start()..marks.next().unwrap_or(mark).span.end()
            }
            Some(mark) if verdict.expected.is_none() => mark.span.range(),
            _ => lexed.bytes(at..at + 1),
        };
        Site { lexed, verdict, problem, context, scope: context.scope, at, focus }
    }

    pub fn phase(&self) -> Phase {
        Phase::of(self.problem)
    }

    pub fn is_dpl(&self) -> bool {
        self.language == Language::Dpl
    }

    /// Whether `bytes` overlap the problem, or end with the token before it.
    pub fn touches(&self, bytes: &Range<usize>) -> bool {
        bytes.start <= self.focus.end && self.end_before(self.at) <= bytes.end
    }

    /// Whether the token at `index` is the unknown name or constructor that the problem is about.
    pub fn is_unknown(&self, index: usize) -> bool {
        index == self.at
            && matches!(self.problem.code, DiagnosticCode::UnknownName | DiagnosticCode::UnknownConstructor)
    }

    /// Whether `word` may mean something of the user's or the prelude's here.
    pub fn is_defined(&self, word: &str) -> bool {
        self.scope.value(word).is_some()
            || self.scope.constructors.contains_key(word)
            || (0..self.len()).any(|at| self.word(at) == word && self.is_binder(at))
    }

    /// Whether the name at `index` is a parameter, or the name in a binding.
    fn is_binder(&self, index: usize) -> bool {
        let is_further = self.word_before(index) == "and" && self.starts_line(index - 1);
        let keyword = (0..index).rev().find(|&at| !self.is(at, Kind::Name));
        is_further || keyword.is_some_and(|at| matches!(self.word(at), "fun" | "recfun" | "let" | "letrec"))
    }

    /// How many arguments the function or constructor `name` takes, as far as its definition shows.
    pub fn arity(&self, name: &str) -> Option<usize> {
        let names_from = |start: usize| (start..).take_while(|&at| self.is(at, Kind::Name)).count();
        for at in (0..self.len()).filter(|&at| self.word(at) == name) {
            match (self.word_before(at), self.word(at + 1), self.word(at + 2)) {
                ("recfun", ..) => return Some(names_from(at + 1)),
                (_, "=", "fun") => return Some(names_from(at + 3)),
                _ if self.is_binder(at) => return None,
                _ => {}
            }
        }
        if let Some(constructor) = self.scope.constructors.get(name) {
            return Some(constructor.arity());
        }
        match &self.context.program.definition(self.scope.value(name)?).expr.kind {
            core::Kind::Function(function) => Some(function.params.len()),
            core::Kind::Int(_) | core::Kind::String(..) | core::Kind::List(..) => Some(0),
            _ => None,
        }
    }

    /// Every expression of the items that parse, each before those inside it.
    pub fn expressions(&self) -> Vec<&'a Expr> {
        let mut found: Vec<&Expr> = Vec::new();
        for (_, item) in &self.verdict.items {
            match item {
                Item::Definition(bindings) => found.extend(bindings.each.iter().map(|(_, value)| value)),
                Item::Expression(expr) => found.push(expr),
                Item::Declaration(_) | Item::Command { .. } => {}
            }
        }
        let mut next = 0;
        while let Some(&expr) = found.get(next) {
            found.extend(expr.children());
            next += 1;
        }
        found
    }

    /// Writes `text` in place of some tokens.
    pub fn rewrite(
        &self,
        tokens: Range<usize>,
        text: impl Into<String>,
        title: impl Into<String>,
    ) -> Candidate {
        let bytes = self.bytes(tokens);
        let text = text.into();
        // The comments between the parts that the new text is made of go before it.
        let lost = self
            .comments
            .iter()
            .filter(|comment| bytes.contains(&comment.start) && !text.contains(comment.text));
        let kept: String = lost.map(|comment| format!("{}\n", comment.text)).collect();
        Candidate::new(Confidence::Translation, title, vec![Change::replace(bytes, kept + &text)])
    }

    /// Writes an operation or an application in place of some tokens, in brackets if it needs them there.
    pub fn rewrite_compound(&self, tokens: Range<usize>, text: &str, title: impl Into<String>) -> Candidate {
        let text = if self.stands_alone(&tokens) { text.to_owned() } else { format!("({text})") };
        self.rewrite(tokens, text, title)
    }

    /// Writes a call in place of some tokens. By rePL's convention it has brackets even if it needs none.
    pub fn rewrite_call(&self, tokens: Range<usize>, call: &str, title: impl Into<String>) -> Candidate {
        let has_brackets = self.word_before(tokens.start) == "(" && self.word(tokens.end) == ")";
        if self.is_dpl() || has_brackets {
            return self.rewrite_compound(tokens, call, title);
        }
        self.rewrite(tokens, format!("({call})"), title)
    }

    /// A call of one of the prelude's functions on a list, in the language's order of arguments.
    pub fn list_call(&self, function: &str, list: &str, others: &[String]) -> String {
        let mut words: Vec<&str> = others.iter().map(String::as_str).collect();
        let is_list_second = self.is_dpl() && !others.is_empty() && function != "append";
        words.insert(usize::from(is_list_second), list);
        format!("{function} {}", words.join(" "))
    }

    /// A list of these operands.
    pub fn list(&self, items: &[String]) -> String {
        match self.language {
            Language::Dpl => format!("[{}]", items.join(", ")),
            Language::Repl => items.iter().map(|item| format!("{item} :: ")).collect::<String>() + "[]",
        }
    }

    /// Two or more operands as nested pairs, for an expression or a pattern.
    pub fn tuple(&self, parts: &[String]) -> String {
        match (parts, self.language) {
            (_, Language::Repl) | ([] | [_], _) => parts.join(" :: "),
            ([first, second], _) => format!("Pair {first} {second}"),
            ([first, rest @ ..], _) => format!("Pair {first} ({})", self.tuple(rest)),
        }
    }

    /// Deletes some tokens, with the space on one side of them.
    pub fn deletion(&self, tokens: Range<usize>) -> Change {
        let bytes = self.bytes(tokens.clone());
        let is_spaced_after =
            tokens.end < self.len() && !self.is_joined(tokens.end) && !self.starts_line(tokens.end);
        let before = self.source.text[..bytes.start].trim_end_matches([' ', '\t']).len();
        let after =
            self.source.text.len() - self.source.text[bytes.end..].trim_start_matches([' ', '\t']).len();
        if self.starts_line(tokens.start) && is_spaced_after {
            Change::replace(bytes.start..after, "")
        } else if self.is_joined(tokens.end) && self.tokens[tokens.end].can_begin_item() {
            let is_between_words = self.is_joined(tokens.start) && self.follows_operand(tokens.start);
            Change::replace(bytes, if is_between_words { " " } else { "" })
        } else {
            Change::replace(before..bytes.end, "")
        }
    }

    /// Replaces some tokens by a word or an operator that needs a space on both sides.
    pub fn spaced(&self, tokens: Range<usize>, word: &str) -> Change {
        let space = |index| if self.is_joined(index) { " " } else { "" };
        let before = if matches!(word, ";" | "," | ")" | "]") { "" } else { space(tokens.start) };
        let after =
            if matches!(self.word(tokens.end), ";" | "," | ")" | "]") { "" } else { space(tokens.end) };
        Change::replace(self.bytes(tokens), format!("{before}{word}{after}"))
    }
}
