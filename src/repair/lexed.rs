//! The tokens of a draft, and ways to find operands and expressions among them without parsing.
//! Positions are indices of tokens, and an index past the end is a token with no text.

use super::layout;
use crate::base::{Language, Source, Span};
use crate::syntax::indentation;
use crate::syntax::token::{Kind, Token, Tokens};
use std::ops::Range;

/// The tokens from `at`, where a `(*` that is never closed is a bracket and an operator.
pub fn lex(text: &str, at: usize, language: Language) -> impl Iterator<Item = Token<'_>> {
    let mut tokens = Tokens::new(text, at, language);
    std::iter::from_fn(move || {
        let token = tokens.next()?;
        if token.kind == Kind::UnclosedComment && token.text.starts_with('(') {
            tokens = Tokens::new(text, token.start + 1, language);
            return Some(Token { kind: Kind::Symbol, text: "(", start: token.start, end: token.start + 1 });
        }
        Some(token)
    })
}

fn is_bracket(word: &str) -> bool {
    matches!(word, "(" | "[" | "{")
}

/// The words that stand between the expressions of a construct, here or in other languages.
fn is_separator(word: &str) -> bool {
    matches!(word, "then" | "else" | "in" | "with" | "catch" | ";" | "," | "->" | "=>" | "return" | "?" | ":")
}

/// The operators that other languages spell as words.
fn is_operator_word(word: &str) -> bool {
    matches!(word, "and" | "or" | "mod" | "div" | "andalso" | "orelse" | "when" | "where" | "for" | "is")
}

pub struct Lexed<'a> {
    pub source: &'a Source,
    pub language: Language,
    pub tokens: Vec<Token<'a>>,
    pub comments: Vec<Token<'a>>,
}

impl<'a> Lexed<'a> {
    pub fn new(source: &'a Source, language: Language) -> Lexed<'a> {
        let (comments, tokens) =
            lex(&source.text, 0, language).partition(|token| token.kind == Kind::Comment);
        Lexed { source, language, tokens, comments }
    }

    pub fn len(&self) -> usize {
        self.tokens.len()
    }

    pub fn word(&self, index: usize) -> &'a str {
        self.tokens.get(index).map_or("", |token| token.text)
    }

    pub fn word_before(&self, index: usize) -> &'a str {
        index.checked_sub(1).map_or("", |before| self.word(before))
    }

    pub fn is(&self, index: usize, kind: Kind) -> bool {
        self.tokens.get(index).is_some_and(|token| token.kind == kind)
    }

    pub fn is_identifier(&self, index: usize) -> bool {
        self.is(index, Kind::Name) || self.is(index, Kind::Capital)
    }

    pub fn start(&self, index: usize) -> usize {
        self.tokens.get(index).map_or(self.source.text.len(), |token| token.start)
    }

    /// The offset at which the token before `index` ends.
    pub fn end_before(&self, index: usize) -> usize {
        index.min(self.len()).checked_sub(1).map_or(0, |before| self.tokens[before].end)
    }

    /// The first token that starts at or after an offset.
    pub fn index_at(&self, offset: usize) -> usize {
        self.tokens.partition_point(|token| token.start < offset)
    }

    pub fn tokens_of(&self, span: &Span) -> Range<usize> {
        self.index_at(span.start())..self.index_at(span.end())
    }

    pub fn bytes(&self, tokens: Range<usize>) -> Range<usize> {
        let start = self.start(tokens.start);
        start..self.end_before(tokens.end).max(start)
    }

    pub fn text(&self, tokens: Range<usize>) -> &'a str {
        &self.source.text[self.bytes(tokens)]
    }

    /// Whether no space parts this token from the one before.
    pub fn is_joined(&self, index: usize) -> bool {
        0 < index && index < self.len() && self.end_before(index) == self.start(index)
    }

    /// How many tokens from `index` on spell `symbol`, with no space between them.
    pub fn spelling(&self, index: usize, symbol: &str) -> Option<usize> {
        let start = self.start(index);
        let end =
            self.source.text[start..].starts_with(symbol).then(|| self.index_at(start + symbol.len()))?;
        (self.end_before(end) == start + symbol.len()).then_some(end - index)
    }

    pub fn starts_line(&self, index: usize) -> bool {
        index == 0 || self.source.text[self.end_before(index)..self.start(index)].contains('\n')
    }

    /// The first token of the next line.
    pub fn line_end(&self, index: usize) -> usize {
        (index + 1..self.len()).find(|&next| self.starts_line(next)).unwrap_or(self.len())
    }

    pub fn indent(&self, index: usize) -> usize {
        indentation(self.source, self.start(index))
    }

    /// Whether the token looks like the first of an item.
    pub fn starts_item(&self, index: usize) -> bool {
        let Some(token) = self.tokens.get(index) else { return false };
        index == 0
            || self.starts_line(index)
                && self.indent(index) <= self.indent(0)
                && token.can_begin_item()
                && !layout::is_foreign_sequel(token.text)
                && (self.follows_operand(index) || matches!(self.word_before(index), ";" | "}"))
                && !layout::is_arm(self.text(index..self.line_end(index)), self.language)
    }

    pub fn follows_operand(&self, index: usize) -> bool {
        index.checked_sub(1).and_then(|before| self.tokens.get(before)).is_some_and(Token::can_end_item)
    }

    pub fn opens(&self, index: usize) -> bool {
        self.tokens.get(index).is_some_and(|token| token.closer(self.language).is_some())
    }

    /// The bracket or `end` that closes the token at `index`.
    pub fn closing(&self, index: usize) -> Option<usize> {
        let closer = self.tokens.get(index)?.closer(self.language)?;
        let mut depth = 0;
        (index..self.len()).find(|&at| {
            depth += i32::from(self.tokens[at].closer(self.language) == Some(closer));
            depth -= i32::from(self.word(at) == closer);
            depth == 0
        })
    }

    /// The bracket or keyword that the token at `index` closes.
    pub fn opening(&self, index: usize) -> Option<usize> {
        let closer = self.tokens.get(index).filter(|token| token.closes())?.text;
        let mut depth = 0;
        (0..=index).rev().find(|&at| {
            depth += i32::from(self.word(at) == closer);
            depth -= i32::from(self.tokens[at].closer(self.language) == Some(closer));
            depth == 0
        })
    }

    /// The innermost bracket or keyword that is open at `index`.
    pub fn enclosing(&self, index: usize) -> Option<usize> {
        let mut at = index.min(self.len());
        loop {
            at = at.checked_sub(1)?;
            if self.opens(at) {
                return Some(at);
            }
            at = self.opening(at).unwrap_or(at);
        }
    }

    /// The tokens of `range` that no bracket or `... end` within it holds.
    pub fn outermost(&self, range: Range<usize>) -> impl Iterator<Item = usize> {
        let end = range.end.min(self.len());
        let after = move |&at: &usize| Some(self.closing(at).filter(|&close| close < end).unwrap_or(at) + 1);
        std::iter::successors(Some(range.start), after).take_while(move |&at| at < end)
    }

    /// The first of `words` among the outermost tokens of `range`.
    pub fn find(&self, range: Range<usize>, words: &[&str]) -> Option<usize> {
        self.outermost(range).find(|&at| words.contains(&self.word(at)))
    }

    /// The parts of `range` between its outermost separators, without any that are empty.
    pub fn split(&self, range: Range<usize>, separator: &str) -> Vec<Range<usize>> {
        let mut parts = Vec::new();
        let mut start = range.start;
        for at in self.outermost(range.clone()).filter(|&at| self.word(at) == separator).chain([range.end]) {
            parts.extend((start < at).then_some(start..at));
            start = at + 1;
        }
        parts
    }

    pub fn mentions(&self, mut range: Range<usize>, word: &str) -> bool {
        range.any(|at| self.word(at) == word)
    }

    /// The end of the literal, name or bracketed form at `index`, with the properties selected from it.
    pub fn atom_end(&self, index: usize) -> Option<usize> {
        let token = self.tokens.get(index)?;
        let mut end = if self.opens(index) {
            self.closing(index)? + 1
        } else if token.can_end_item() && !token.closes() && !is_operator_word(token.text) {
            index + 1
        } else {
            return None;
        };
        while self.word(end) == "." && self.is_joined(end) && self.is_identifier(end + 1) {
            end += 2;
        }
        Some(end)
    }

    /// The start of the atom that ends before `end`.
    pub fn atom_start(&self, end: usize) -> Option<usize> {
        let last = end.checked_sub(1).filter(|_| self.follows_operand(end))?;
        if self.word_before(last) == "." && self.is_joined(last) {
            return self.atom_start(last - 1);
        }
        if self.tokens[last].closes() { self.opening(last) } else { self.atom_end(last).map(|_| last) }
    }

    /// The start of the atom before `end`, taking `f(x)[0]` as one.
    pub fn postfix_start(&self, end: usize) -> Option<usize> {
        let start = self.atom_start(end)?;
        let is_suffix = is_bracket(self.word(start)) && self.is_joined(start);
        if is_suffix { self.postfix_start(start).or(Some(start)) } else { Some(start) }
    }

    /// The end of the atoms that follow each other from `index`.
    pub fn application_end(&self, index: usize) -> Option<usize> {
        let mut end = self.atom_end(index)?;
        while let Some(next) = self.atom_end(end).filter(|_| !self.starts_item(end)) {
            end = next;
        }
        Some(end)
    }

    pub fn application_start(&self, end: usize) -> Option<usize> {
        let mut start = self.atom_start(end)?;
        while let Some(earlier) = self.atom_start(start).filter(|_| !self.starts_item(start)) {
            start = earlier;
        }
        Some(start)
    }

    /// The end of the expression at `start`, in which an `end` may be missing.
    pub fn expression_end(&self, start: usize) -> usize {
        // The last keyword or the bracket of each construct that is open.
        let mut open: Vec<&str> = Vec::new();
        let mut end = start;
        while end < self.len() {
            let word = self.word(end);
            let bracket = open.iter().rposition(|word| is_bracket(word));
            if end > start && bracket.is_none() && self.starts_item(end) {
                break;
            }
            let continued: &[&str] = match word {
                "then" => &["if"],
                "else" => &["if", "then"],
                "in" => &["let", "letrec", "for"],
                "catch" => &["try"],
                "with" => &["match", "catch"],
                ";" => &["with", ";"],
                _ => &[],
            };
            let owner =
                open.iter().rposition(|word| continued.contains(word)).filter(|at| Some(*at) > bracket);
            match (word, owner, bracket) {
                (_, Some(owner), _) => {
                    open.truncate(owner);
                    open.push(word);
                }
                (")" | "]" | "}", _, Some(bracket)) => open.truncate(bracket),
                ("end", ..) if open.last().is_some_and(|word| !is_bracket(word)) => drop(open.pop()),
                (")" | "]" | "}" | "end" | ",", _, None) => break,
                (_, _, None) if !continued.is_empty() => break,
                _ if self.opens(end) => open.push(word),
                _ => {}
            }
            end += 1;
        }
        while end > start && self.word_before(end) == ";" {
            end -= 1;
        }
        end
    }

    /// The start of the expression that ends before `end`.
    pub fn expression_start(&self, end: usize) -> usize {
        let mut start = end;
        while !self.starts_expression(start) {
            start = self.opening(start - 1).unwrap_or(start - 1);
        }
        start
    }

    /// Whether the token at `index` is the `=` of a `let`.
    pub fn is_binding_sign(&self, index: usize) -> bool {
        self.word(index) == "="
            && index >= 2
            && (matches!(self.word(index - 2), "let" | "letrec" | "}") || self.starts_line(index - 1))
    }

    pub fn starts_expression(&self, index: usize) -> bool {
        index == 0
            || self.starts_item(index)
            || self.opens(index - 1)
            || is_separator(self.word(index - 1))
            || self.is_binding_sign(index - 1)
    }

    /// Whether nothing around `range` could take a part of it as an operand or argument.
    pub fn stands_alone(&self, range: &Range<usize>) -> bool {
        let is_last = self.tokens.get(range.end).is_none_or(|next| next.closes() || is_separator(next.text));
        self.starts_expression(range.start) && (is_last || self.starts_item(range.end))
    }

    /// `range` without the brackets around all of it.
    pub fn unbracketed(&self, range: Range<usize>) -> Range<usize> {
        let is_bracketed =
            self.word(range.start) == "(" && self.closing(range.start) == range.end.checked_sub(1);
        if is_bracketed { range.start + 1..range.end - 1 } else { range }
    }

    /// The text of `range`, in brackets unless it is an atom.
    pub fn operand(&self, range: Range<usize>) -> String {
        let text = self.text(range.clone());
        if self.atom_end(range.start) >= Some(range.end) { text.to_owned() } else { format!("({text})") }
    }

    /// A name that the text does not use, which is `wanted` if it can be.
    pub fn fresh_name(&self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        while self.mentions(0..self.len(), &name) {
            name.push('\'');
        }
        name
    }
}
