//! Syntax errors: what the grammar expected, what was found, and a hint.

use super::parser::Rule;
use super::token::{Kind, Token, Tokens};
use crate::base::{Diagnostic, DiagnosticCode, Language, Span, words};
use pest::iterators::Pairs;

/// How many tokens after a failure are searched for the word that was wanted.
const LOOK_AHEAD: usize = 2_000;

pub struct SyntaxError {
    pub diagnostic: Box<Diagnostic>,
    /// What is missing, if the item is only incomplete and more text could finish it.
    pub waiting_for: Option<String>,
    pub expected: Option<Expected>,
    /// Where parsing failed, if error recovery must look for the end of the item.
    pub(super) failed_at: Option<usize>,
}

/// Where the grammar needed something else.
#[derive(Clone, Copy)]
pub struct Expected {
    pub at: usize,
    /// The one token that it needed, if there was no choice.
    pub token: Option<&'static str>,
}

impl From<Diagnostic> for SyntaxError {
    fn from(diagnostic: Diagnostic) -> SyntaxError {
        SyntaxError { diagnostic: Box::new(diagnostic), waiting_for: None, expected: None, failed_at: None }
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
        let token = wanted(self.want).and_then(|wanted| wanted.strip_prefix('`')?.strip_suffix('`'));
        let expected = Some(Expected { at: self.at, token });
        SyntaxError { diagnostic: Box::new(diagnostic), waiting_for, expected, failed_at: Some(failed_at) }
    }
}

/// The error for a token that is invalid wherever it stands.
fn bad_token(token: &Token, item: &Span) -> Option<Diagnostic> {
    let span = item.source.span(token.range());
    Some(match (token.kind, token.text) {
        (Kind::UnclosedString, _) => Diagnostic::error(DiagnosticCode::Syntax, "this string is never closed")
            .at(&span, "")
            .help("end it with `\"` on the same line; `\\n` stands for a line break"),
        (Kind::UnclosedComment, text) => {
            Diagnostic::error(DiagnosticCode::Syntax, "this comment is never closed")
                .at(&item.source.span(token.start..token.start + 2), "it starts here")
                .help(if text.starts_with('(') { "end it with `*)`" } else { "end it with `*/`" })
        }
        (_, "==" | "!=" | "/=" | "≠" | "=>" | "!" | "^" | "≤" | "≥") => {
            Diagnostic::error(DiagnosticCode::Syntax, format!("there is no `{}` operator", token.text))
                .at(&span, "")
                .help("the operators are `+ - * / %`, `= <> < > <= >=`, `&& ||` and `\\` for \"not\"")
        }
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
        error = match self.opener().filter(|_| self.is_absent()) {
            Some(opener) => error
                .at(&span(opener), format!("this `{}` has no {wanted}", opener.text))
                .at(&place, format!("expected {wanted} here")),
            None => error.at(&place, ""),
        };
        let recursive = self.opener().is_some_and(|opener| opener.text == "letrec");
        let form = if recursive { Some("letrec x = ... in ... end") } else { self.construct.and_then(form) };
        error.maybe_help(self.hint().or(form.map(|form| format!("the form is `{form}`"))))
    }

    /// Whether the word that is wanted is nowhere to be found, and not just further on.
    fn is_absent(&self) -> bool {
        let is_word = matches!(
            self.want,
            Rule::want_then | Rule::want_else | Rule::want_in | Rule::want_catch | Rule::want_with
        );
        let (Some(opener), Some(wanted)) = (self.opener(), wanted(self.want)) else { return false };
        if !is_word && !self.wants_closer() {
            return false;
        }
        let (source, wanted) = (&self.item.source, wanted.trim_matches('`'));
        let indent = super::indentation(source, self.item.start());
        let mut depth = 0;
        let mut end = self.before.last().map_or(opener.end, |last| last.end);
        for token in Tokens::new(&source.text, end, self.language).without_comments().take(LOOK_AHEAD) {
            let starts_line = source.text[end..token.start].contains('\n');
            if starts_line && token.can_begin_item() && super::indentation(source, token.start) <= indent {
                break;
            }
            if token.text == wanted && depth == 0 {
                return false;
            }
            depth += i32::from(if is_word {
                token.text == opener.text
            } else {
                token.closer(self.language) == Some(wanted)
            });
            depth -= i32::from(token.text == wanted);
            end = token.end;
        }
        true
    }

    /// Advice for when no fix is found.
    fn hint(&self) -> Option<String> {
        let (kind, text) = self.found.map_or((None, ""), |token| (Some(token.kind), token.text));
        let last = self.before.last().map_or("", |token| token.text);
        let is_before_sign = self.following.is_some_and(|token| token.text == "=");
        let hint = match (self.want, kind, text) {
            (Rule::want_property | Rule::want_colon, Some(_), _)
                if last != "." && self.language == Language::Repl =>
            {
                "square brackets make a record, such as `[A:1]`; a list is written `1 :: 2 :: 3 :: []`"
            }
            (Rule::want_property, ..) => "a property starts with a capital letter, as in `r.Size`",
            (Rule::want_paren | Rule::want_finish, _, ",") => {
                "arguments are separated by spaces, not commas; a pair is `1 :: 2` in rePL, and `Pair 1 2` in dPL"
            }
            (Rule::want_name, _, "->") if self.construct == Some(Rule::recfun) => {
                "`recfun` takes the function's name and then its parameters: `recfun f x -> ... end`"
            }
            (Rule::want_name | Rule::want_arrow, Some(Kind::Capital), _) => {
                "a name starts with a lower-case letter"
            }
            (Rule::want_name, _, "in" | "with") if !is_before_sign => return None,
            (Rule::want_name, Some(Kind::Keyword | Kind::Boolean), _) => {
                return Some(format!("`{text}` is a keyword, so it cannot be a name"));
            }
            (Rule::want_operand, Some(Kind::Keyword), _) if is_before_sign => {
                return Some(format!("`{text}` is a keyword, so it cannot be a name"));
            }
            (Rule::want_else, _, "end" | ")" | ";") => {
                "every `if` needs an `else`, since it must give a value either way"
            }
            (Rule::want_pattern, Some(Kind::String), _) => "a string is not a pattern: compare it with `=`",
            (Rule::want_operand, _, ")") if last == "(" => {
                "there are no empty brackets: every function takes an argument"
            }
            (Rule::want_finish, _, "end" | ")" | "]" | "}") => "nothing is open here for it to close",
            (Rule::want_finish, _, "in") => "no `let` is open here; indent each further binding of a `let`",
            (Rule::want_brace | Rule::want_paren, _, "*") => {
                "a function of two arguments has a type like `int -> int -> int`"
            }
            _ => return None,
        };
        Some(hint.to_owned())
    }
}
