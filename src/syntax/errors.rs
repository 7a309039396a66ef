//! Syntax errors: what the grammar expected, what was found, and a hint.

use super::parser::Rule;
use super::token::{KEYWORDS, Kind, Token, Tokens};
use crate::base::{Diagnostic, DiagnosticCode, Language, Span, words};
use pest::iterators::Pairs;

pub struct SyntaxError {
    pub diagnostic: Box<Diagnostic>,
    /// What is missing, if the item is only incomplete and more text could finish it.
    pub waiting_for: Option<String>,
    /// Where parsing failed, if error recovery must look for the end of the item.
    pub(super) failed_at: Option<usize>,
}

impl From<Diagnostic> for SyntaxError {
    fn from(diagnostic: Diagnostic) -> SyntaxError {
        SyntaxError { diagnostic: Box::new(diagnostic), waiting_for: None, failed_at: None }
    }
}

/// Where a `want_` rule matched. The grammar has one wherever something required may be missing.
pub struct ParseFailure {
    want: Rule,
    at: usize,
    /// The rules around it with their starts, outermost first.
    within: Vec<(Rule, usize)>,
}

fn wanted(rule: Rule) -> Option<&'static str> {
    Some(match rule {
        Rule::want_arrow => "`->`",
        Rule::want_brace => "`}`",
        Rule::want_bracket => "`]`",
        Rule::want_catch => "`catch`",
        Rule::want_colon => "`:`",
        Rule::want_constructor => "a constructor",
        Rule::want_else => "`else`",
        Rule::want_end => "`end`",
        Rule::want_equals => "`=`",
        Rule::want_finish => "the end of the item",
        Rule::want_in => "`in`",
        Rule::want_name => "a name",
        Rule::want_operand => "an expression",
        Rule::want_paren => "`)`",
        Rule::want_pattern => "a pattern",
        Rule::want_property => "a property",
        Rule::want_then => "`then`",
        Rule::want_type => "a type",
        Rule::want_with => "`with`",
        _ => return None,
    })
}

/// The full form of a construct that starts with a keyword.
fn form(rule: Rule) -> Option<&'static str> {
    Some(match rule {
        Rule::function => "fun x -> ... end",
        Rule::recfun => "recfun f x -> ... end",
        Rule::let_in => "let x = ... in ... end",
        Rule::conditional => "if ... then ... else ... end",
        Rule::try_catch => "try ... catch e with ... end",
        Rule::throw_end => "throw ... end",
        Rule::match_with => "match ... with Pattern -> ...; Pattern -> ... end",
        Rule::declaration => "type name = Constructor ... | Constructor ...",
        _ => return None,
    })
}

fn is_bracket(rule: Rule) -> bool {
    use Rule::*;
    matches!(
        rule,
        brackets
            | list
            | record
            | pattern_brackets
            | pattern_list
            | pattern_record
            | annotation
            | type_brackets
    )
}

impl ParseFailure {
    pub fn first(pairs: Pairs<Rule>, item: &Span) -> Option<ParseFailure> {
        let mut within = Vec::new();
        for token in pairs.tokens() {
            match token {
                pest::Token::Start { rule, pos } if wanted(rule).is_some() => {
                    return Some(ParseFailure { want: rule, at: item.start() + pos.pos(), within });
                }
                pest::Token::Start { rule, pos } => within.push((rule, item.start() + pos.pos())),
                pest::Token::End { .. } => {
                    within.pop();
                }
            }
        }
        None
    }

    /// Text that is left over after a complete item.
    pub fn leftover(at: usize) -> ParseFailure {
        ParseFailure { want: Rule::want_finish, at, within: Vec::new() }
    }

    pub fn ends_a_definition(&self, item: &Span) -> bool {
        let outermost = self.within[..] == [(Rule::expr, item.start()), (Rule::let_in, item.start())];
        self.want == Rule::want_in && self.at == item.end() && outermost
    }

    pub fn explain(&self, item: &Span, language: Language) -> SyntaxError {
        let source = &item.source;
        let from = |at| Tokens::new(&source.text, at, language).without_comments();
        let construct = self.within.iter().rev().find(|(rule, _)| form(*rule).is_some() || is_bracket(*rule));
        let context = ErrorContext {
            want: self.want,
            found: from(self.at).next(),
            following: from(self.at).nth(1),
            before: from(construct.map_or(item.start(), |(_, at)| *at))
                .take_while(|t| t.end <= self.at)
                .collect(),
            construct: construct.map(|(rule, _)| *rule),
            item,
            language,
        };
        let waiting_for = match context.found {
            None => Some(context.wanted()),
            Some(token) if token.kind == Kind::UnclosedComment => Some("the end of the comment".to_owned()),
            Some(_) => None,
        };
        let diagnostic =
            context.found.and_then(|token| bad_token(&token, item)).unwrap_or_else(|| context.describe());
        let failed_at = context.found.map_or(source.text.len(), |token| token.start);
        SyntaxError { diagnostic: Box::new(diagnostic), waiting_for, failed_at: Some(failed_at) }
    }
}

/// The error for a token that is invalid wherever it stands.
fn bad_token(token: &Token, item: &Span) -> Option<Diagnostic> {
    let span = item.source.span(token.range());
    let instead = |help| {
        Diagnostic::error(DiagnosticCode::Syntax, format!("there is no `{}` operator", token.text))
            .at(&span, "")
            .help(help)
    };
    Some(match (token.kind, token.text) {
        (Kind::UnclosedString, _) => Diagnostic::error(DiagnosticCode::Syntax, "this string is never closed")
            .at(&span, "")
            .help("end it with `\"` on the same line; `\\n` stands for a line break"),
        (Kind::UnclosedComment, text) => {
            Diagnostic::error(DiagnosticCode::Syntax, "this comment is never closed")
                .at(&item.source.span(token.start..token.start + 2), "it starts here")
                .help(if text.starts_with('(') { "end it with `*)`" } else { "end it with `*/`" })
        }
        (_, "==") => instead("compare with a single `=`"),
        (_, "!=" | "/=" | "≠") => instead("\"not equal\" is written `<>`"),
        (_, "=>") => instead("the arrow is written `->`, and \"at least\" is written `>=`"),
        (_, "!") => instead("\"not\" is written `\\`, as in `\\ true`"),
        (_, "^") => instead("for a power, multiply, or write a function with `recfun`"),
        (_, "≤" | "≥") => instead("write `<=` or `>=`"),
        (Kind::Stray, text) => {
            let code = text.chars().next().map_or(0, u32::from);
            let error = Diagnostic::error(
                DiagnosticCode::Syntax,
                format!("unexpected character `{text}` (U+{code:04X})"),
            );
            error.at(&span, "not part of the language").maybe_help(match text {
                "#" => Some("a comment starts with `//`"),
                "'" | "`" | "‘" | "’" => Some("a string is written in double quotes"),
                _ => None,
            })
        }
        _ => return None,
    })
}

/// The tokens and the construct around a parse failure, from which its message is chosen.
struct ErrorContext<'a> {
    want: Rule,
    found: Option<Token<'a>>,
    following: Option<Token<'a>>,
    /// The tokens from the start of the construct, or else of the item, up to the failure.
    before: Vec<Token<'a>>,
    construct: Option<Rule>,
    item: &'a Span,
    language: Language,
}

impl ErrorContext<'_> {
    fn opener(&self) -> Option<&Token<'_>> {
        self.construct.and(self.before.first())
    }

    fn wants_closer(&self) -> bool {
        matches!(self.want, Rule::want_end | Rule::want_paren | Rule::want_bracket | Rule::want_brace)
    }

    fn wanted(&self) -> String {
        let wanted = wanted(self.want).unwrap_or_default();
        match (self.opener(), self.before.last()) {
            (Some(opener), _) if self.wants_closer() => format!("{wanted} to close `{}`", opener.text),
            (_, Some(last)) if self.want == Rule::want_operand => format!("{wanted} after `{}`", last.text),
            _ => wanted.to_owned(),
        }
    }

    fn describe(&self) -> Diagnostic {
        let span = |token: &Token| self.item.source.span(token.range());
        let (found, place) = match &self.found {
            Some(token) => (format!("`{}`", words::shorten(token.text, 30)), span(token)),
            None => {
                ("the end of the text".to_owned(), self.item.source.span(self.item.end()..self.item.end()))
            }
        };
        let wanted = wanted(self.want).unwrap_or_default();
        let mut error = match self.want {
            Rule::want_finish => Diagnostic::error(DiagnosticCode::Syntax, format!("unexpected {found}")),
            _ => Diagnostic::error(
                DiagnosticCode::Syntax,
                format!("expected {}, found {found}", self.wanted()),
            ),
        };
        let needs_word = matches!(
            self.want,
            Rule::want_then | Rule::want_else | Rule::want_in | Rule::want_catch | Rule::want_with
        );
        let hint = self.hint();
        let stray_bar = self
            .before
            .iter()
            .rfind(|token| token.text == "|")
            .filter(|_| self.found.is_some_and(|token| token.text == "->"));
        error = match self.opener() {
            _ if self.construct == Some(Rule::match_with)
                && let Some(bar) = stray_bar =>
            {
                error.at(&span(bar), "this is read as \"or\"").at(&place, "so no arm starts before this")
            }
            Some(opener)
                if needs_word || self.wants_closer() && (hint.is_none() || self.want == Rule::want_end) =>
            {
                let error = error.at(&span(opener), format!("this `{}` has no {wanted}", opener.text));
                error.at(&place, format!("expected {wanted} here"))
            }
            _ => error.at(&place, ""),
        };
        if let Some(opener) = self.outdented_end().filter(|_| self.want == Rule::want_end) {
            let text =
                format!("going by the indentation, it may be this `{}` that lacks its `end`", opener.text);
            error = error.at(&span(&opener), text);
        }
        let recursive = self.opener().is_some_and(|opener| opener.text == "letrec");
        let form = if recursive { Some("letrec x = ... in ... end") } else { self.construct.and_then(form) };
        error.maybe_help(hint.or(form.map(|form| format!("the form is `{form}`"))))
    }

    /// An inner construct whose `end` stands further left than the line it starts on.
    fn outdented_end(&self) -> Option<Token<'_>> {
        let indent = |token: &Token| super::script::indentation(&self.item.source, token.start);
        let mut open = Vec::new();
        for token in &self.before {
            if token.closer(self.language).is_some() {
                open.push(*token);
            } else if token.closes() {
                let opener = open.pop()?;
                if token.text == "end" && indent(token) < indent(&opener) {
                    return Some(opener);
                }
            }
        }
        None
    }

    /// A name among the last words that looks like the keyword that is wanted.
    fn misspelt_keyword(&self) -> Option<String> {
        let keyword = wanted(self.want)?.trim_matches('`');
        let mut words = self
            .before
            .iter()
            .skip(1)
            .rev()
            .take(30)
            .filter(|t| matches!(t.kind, Kind::Name | Kind::Capital));
        let misspelt = words
            .find(|word| KEYWORDS.contains(&keyword) && words::nearest(word.text, [keyword]).is_some())?;
        Some(format!("is `{}` meant to be `{keyword}`?", misspelt.text))
    }

    fn hint(&self) -> Option<String> {
        let (kind, text) = self.found.map_or((None, ""), |token| (Some(token.kind), token.text));
        let last = self.before.last().map_or("", |token| token.text);
        let following = self.following.map_or("", |token| token.text);
        let in_record = matches!(self.construct, Some(Rule::record | Rule::pattern_record));
        let in_list = matches!(self.construct, Some(Rule::list | Rule::pattern_list));
        let list = match self.language {
            Language::Repl => {
                "square brackets make a record, such as `[A:1]`; a list is written `1 :: 2 :: 3 :: []`"
            }
            Language::Dpl => "a list is written `[1, 2, 3]`",
        };
        let hint = match (self.want, kind, text) {
            (Rule::want_operand | Rule::want_pattern, _, "]") if in_list && last == "," => {
                "remove the last `,`"
            }
            (Rule::want_bracket, _, ";") if in_list => "the elements of a list are separated by `,`",
            (Rule::want_bracket, _, ":" | "|") if in_list => {
                "an element is put in front of a list with `Cons x rest`"
            }
            (Rule::want_property, _, ".") if in_list => "the integers from 1 to 9 are `range 1 9`",
            (Rule::want_property, Some(Kind::Integer), _) if last == "." => {
                "numbers are integers, with no decimal point"
            }
            (Rule::want_property, Some(Kind::Name), _)
                if !in_record || last == "." || matches!(following, ":" | "=") =>
            {
                return Some(format!("a property starts with a capital letter: `{}`", capitalised(text)));
            }
            (Rule::want_property, _, "]") if last == "," => "remove the last `,`",
            (Rule::want_property, Some(_), _) if last == "[" => list,
            (Rule::want_colon, _, "=") => "a field is written with a colon: `[A:1]`",
            (Rule::want_colon, _, "," | "]") => list,
            (Rule::want_colon, ..) => {
                return Some(format!("a field is written with a colon, as in `[{last}:1]`"));
            }
            (Rule::want_bracket, _, ":") => "put a `,` between the fields of a record",
            (Rule::want_paren | Rule::want_finish, _, ",") => return Some(self.comma()),
            (Rule::want_arrow, _, "," | "(") if self.construct != Some(Rule::match_with) => {
                "parameters are separated by spaces, with no brackets or commas: `fun x y -> ... end`"
            }
            (Rule::want_name, _, "(") => "names are written without brackets: `fun x y -> ... end`",
            (Rule::want_name, _, "->") if self.construct == Some(Rule::recfun) => {
                "`recfun` takes the function's name and then its parameters: `recfun f x -> ... end`"
            }
            (Rule::want_equals, Some(Kind::Name), _) | (Rule::want_equals, _, "(")
                if self.construct == Some(Rule::let_in) =>
            {
                return Some(self.function_definition(last));
            }
            (Rule::want_name | Rule::want_arrow, Some(Kind::Capital), _) => {
                "a name starts with a lower-case letter"
            }
            (Rule::want_name, _, "in" | "with") if following != "=" => return None,
            (Rule::want_name, Some(Kind::Keyword | Kind::Boolean), _) => {
                return Some(format!("`{text}` is a keyword, so it cannot be a name"));
            }
            (Rule::want_constructor, Some(Kind::Name), _) => {
                return Some(format!("a constructor starts with a capital letter: `{}`", capitalised(text)));
            }
            (Rule::want_else, _, "end" | ")" | ";") => {
                "every `if` needs an `else`, since it must give a value either way"
            }
            (Rule::want_end, _, "->") if self.construct == Some(Rule::match_with) => {
                "put a `;` between the arms of a `match`"
            }
            (Rule::want_pattern, _, "|") => {
                "a `|` may only come before the first arm; `;` alone separates the others"
            }
            (Rule::want_pattern, Some(Kind::String), _) => "a string is not a pattern: compare it with `=`",
            (Rule::want_in, _, "end") => {
                "a definition has no `end`; a `let` with `end` needs `in` and a body"
            }
            (Rule::want_in, _, "," | ";") => {
                "bindings follow each other with no separator: `let x = 1 y = 2 in ... end`"
            }
            (Rule::want_operand, _, ")") if last == "(" => {
                "there are no empty brackets: every function takes an argument"
            }
            (Rule::want_operand, _, "+") if last == "+" => "lists are joined with `append`",
            (Rule::want_operand, Some(Kind::Keyword), _) if following == "=" => {
                return Some(format!("`{text}` is a keyword, so it cannot be a name"));
            }
            (_, Some(Kind::TypeVariable), _) if text.ends_with('\'') => {
                "a string is written in double quotes"
            }
            (Rule::want_finish, _, "end")
                if self.language == Language::Dpl && self.before.iter().any(|t| t.text == "throw") =>
            {
                "in dPL, `throw` has no `end`"
            }
            (Rule::want_finish, _, "end" | ")" | "]" | "}") => "nothing is open here for it to close",
            (Rule::want_finish, _, "in") => "no `let` is open here; indent each further binding of a `let`",
            (Rule::want_finish, _, "let" | "letrec") => "put a `;` before it, to end the item above",
            (Rule::want_operand, _, "<" | ">") if last == "=" => {
                "\"at most\" is written `<=`, and \"at least\" is written `>=`"
            }
            (Rule::want_end, ..)
                if self.before.windows(2).any(|pair| (pair[0].text, pair[1].text) == ("else", "if")) =>
            {
                "an `if` after `else` is an `if` of its own, so each needs its `end`"
            }
            (Rule::want_finish, Some(Kind::Capital), _)
                if self.before.first().is_some_and(|t| t.text == "type") =>
            {
                "put a `|` between constructors; the name of a type starts with a lower-case letter"
            }
            (_, _, "->") if !self.in_type() => "a function is written `fun x -> ... end`",
            (_, _, ":") if self.language == Language::Repl => {
                "an element is put in front of a list with `::`"
            }
            (Rule::want_brace | Rule::want_paren, _, "*") => {
                "a function of two arguments has a type like `int -> int -> int`"
            }
            _ => return self.misspelt_keyword(),
        };
        Some(hint.to_owned())
    }

    /// For `f(1, 2)`, and for `(1, 2)` by itself.
    fn comma(&self) -> String {
        let rule = "arguments are separated by spaces, not commas";
        let call = self
            .opener()
            .and_then(|bracket| super::hints::call_without_commas(self.item, bracket.start, self.language));
        match (call, self.language) {
            (Some(call), _) => format!("{rule}: `{call}`"),
            (None, Language::Repl) => format!("{rule}: `(f 1 2)`; a pair is `1 :: 2`"),
            (None, Language::Dpl) => format!("{rule}: `(f 1 2)`; a pair is `Pair 1 2`"),
        }
    }

    fn in_type(&self) -> bool {
        matches!(self.construct, Some(Rule::annotation | Rule::type_brackets))
    }

    fn function_definition(&self, name: &str) -> String {
        let after =
            Tokens::new(&self.item.source.text, self.found.map_or(0, |token| token.start), self.language);
        let head = after
            .take(16)
            .take_while(|token| token.kind == Kind::Name || matches!(token.text, "(" | "," | ")"));
        let params: Vec<&str> =
            head.filter(|token| token.kind == Kind::Name).map(|token| token.text).collect();
        match name {
            "rec" => {
                "a recursive definition is written `letrec f = fun x -> ... end`, or with `recfun`".to_owned()
            }
            _ => super::hints::definition(name, &params),
        }
    }
}

fn capitalised(word: &str) -> String {
    let mut chars = word.trim_start_matches('_').chars();
    match chars.next() {
        Some(first) => first.to_uppercase().chain(chars).collect(),
        None => String::new(),
    }
}
