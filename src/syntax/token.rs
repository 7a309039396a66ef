//! A lexer for the jobs that must work on text that does not parse: splitting it into items,
//! highlighting, and error messages.

use crate::base::Language;
use std::ops::Range;

pub const KEYWORDS: [&str; 15] = [
    "catch", "else", "end", "fun", "if", "in", "let", "letrec", "match", "recfun", "then", "throw", "try",
    "type", "with",
];
pub const REPL_KEYWORDS: [&str; 2] = ["empty", "hasproperty"];
const SYMBOLS: [&str; 30] = [
    "->", "::", "<>", "<=", ">=", "||", "&&", "==", "!=", "/=", "=>", "(", ")", "[", "]", "{", "}", "+", "-",
    "*", "/", "%", "=", "<", ">", "|", "&", "~", "\\", ":",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name,
    Capital,
    TypeVariable,
    Integer,
    Boolean,
    String,
    Keyword,
    Symbol,
    Comment,
    UnclosedString,
    UnclosedComment,
    /// A character that is no part of either language.
    Stray,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    /// As written, but the ASCII spelling of a symbol.
    pub text: &'a str,
    pub start: usize,
    pub end: usize,
}

impl Token<'_> {
    pub fn range(&self) -> Range<usize> {
        self.start..self.end
    }

    /// The word or bracket that closes what this token opens.
    pub fn closer(&self, language: Language) -> Option<&'static str> {
        match self.text {
            "(" => Some(")"),
            "[" => Some("]"),
            "{" => Some("}"),
            "fun" | "recfun" | "let" | "letrec" | "if" | "try" | "match" => Some("end"),
            "throw" if language == Language::Repl => Some("end"),
            _ => None,
        }
    }

    pub fn closes(&self) -> bool {
        matches!(self.text, ")" | "]" | "}" | "end")
    }

    pub fn is_prefix(&self) -> bool {
        matches!(self.text, "-" | "~" | "\\") || self.kind == Kind::Keyword && self.text == "empty"
    }

    fn is_atom(&self) -> bool {
        matches!(self.kind, Kind::Name | Kind::Capital | Kind::Integer | Kind::Boolean | Kind::String)
    }

    pub fn can_begin_item(&self) -> bool {
        let opens = self.text != "{" && self.closer(Language::Repl).is_some();
        self.is_atom() || self.is_prefix() || opens || self.text == "type"
    }

    pub fn can_end_item(&self) -> bool {
        self.is_atom() || self.kind == Kind::TypeVariable || self.closes() && self.text != "}"
    }
}

pub fn is_space(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{FEFF}' | '\u{200B}' | '\u{1A}')
}

pub fn continues_word(c: char) -> bool {
    unicode_ident::is_xid_continue(c) || matches!(c, '\'' | '’')
}

/// The start of some source, on one line and without its comments.
pub fn on_one_line(source: &str) -> String {
    let mut text = String::new();
    let mut end = 0;
    for token in Tokens::new(source, 0, Language::Repl).without_comments().take(2_000) {
        if token.start > end && end > 0 {
            text.push(' ');
        }
        text += token.text;
        end = token.end;
    }
    text
}

/// The tokens of a text, comments included.
#[derive(Clone)]
pub struct Tokens<'a> {
    text: &'a str,
    at: usize,
    language: Language,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str, at: usize, language: Language) -> Tokens<'a> {
        Tokens { text, at, language }
    }

    pub fn without_comments(self) -> impl Iterator<Item = Token<'a>> + Clone {
        self.filter(|token| token.kind != Kind::Comment)
    }

    fn word(&self, word: &str, first: char) -> Kind {
        match word {
            _ if first.is_uppercase() => Kind::Capital,
            "true" | "false" => Kind::Boolean,
            _ if KEYWORDS.contains(&word) => Kind::Keyword,
            _ if self.language == Language::Repl && REPL_KEYWORDS.contains(&word) => Kind::Keyword,
            _ => Kind::Name,
        }
    }
}

impl<'a> Iterator for Tokens<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        let rest = self.text[self.at..].trim_start_matches(is_space);
        let start = self.text.len() - rest.len();
        let first = rest.chars().next()?;
        let after = &rest[first.len_utf8()..];
        let run = |goes_on: fn(char) -> bool| rest.len() - after.trim_start_matches(goes_on).len();
        let block = |close: &str| match rest[2..].find(close) {
            Some(at) => (Kind::Comment, at + 4),
            None => (Kind::UnclosedComment, rest.len()),
        };
        let (kind, length) = match first {
            '0'..='9' => (Kind::Integer, run(|c| c.is_ascii_digit())),
            _ if first == '_' || unicode_ident::is_xid_start(first) => {
                let length = run(continues_word);
                (self.word(&rest[..length], first), length)
            }
            '/' if after.starts_with('/') => (Kind::Comment, run(|c| c != '\n')),
            '#' if after.starts_with('!') && self.text[..start].chars().all(is_space) => {
                (Kind::Comment, run(|c| c != '\n'))
            }
            '/' if after.starts_with('*') => block("*/"),
            '(' if after.starts_with('*') => block("*)"),
            '"' | '“' | '”' => string(rest, first),
            '\'' | '’' | '‘' if after.starts_with(unicode_ident::is_xid_start) => {
                (Kind::TypeVariable, run(continues_word))
            }
            '−' | '–' if after.starts_with('>') => (Kind::Symbol, first.len_utf8() + 1),
            '−' | '–' | '→' | '.' | ',' | ';' => (Kind::Symbol, first.len_utf8()),
            _ => match SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol)) {
                Some(symbol) => (Kind::Symbol, symbol.len()),
                None => (Kind::Stray, first.len_utf8()),
            },
        };
        self.at = start + length;
        let text = match &rest[..length] {
            "−" | "–" => "-",
            "−>" | "–>" | "→" => "->",
            text => text,
        };
        Some(Token { kind, text, start, end: self.at })
    }
}

fn string(text: &str, quote: char) -> (Kind, usize) {
    let mut escaped = false;
    for (at, c) in text.char_indices().skip(1) {
        match c {
            '\n' => return (Kind::UnclosedString, at),
            _ if escaped => escaped = false,
            '\\' => escaped = true,
            '"' => return (Kind::String, at + 1),
            '”' if quote != '"' => return (Kind::String, at + c.len_utf8()),
            _ => {}
        }
    }
    (Kind::UnclosedString, text.len())
}
