//! Comments that were meant as code: Python's `n // 2`, and ML's `(*)`.

use crate::base::{Diagnostic, DiagnosticCode, Language, Origin, Span};
use crate::core::{Program, Scope};
use crate::syntax::token::{Kind, Token, Tokens};

/// How many tokens before a comment are looked at, and how many in it.
const CONTEXT: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Misreading {
    Division,
    Multiplication,
}

/// Checks the comments in `item`, and those that directly follow it.
pub fn check_comments(item: &Span, program: &Program, scope: &Scope, warnings: &mut Vec<Diagnostic>) {
    let text = &item.source.text;
    let is_followed = text[item.end()..].trim_start_matches(' ').starts_with(['/', '(']);
    if !is_followed && !item.text().contains("//") && !item.text().contains("(*)") {
        return;
    }
    let mut before: Vec<Token> = Vec::new();
    for token in Tokens::new(text, item.start(), program.language) {
        if token.kind != Kind::Comment {
            if token.start >= item.end() {
                break;
            }
            if before.len() == 2 * CONTEXT {
                before.drain(..CONTEXT);
            }
            before.push(token);
            continue;
        }
        let is_value = |name: &str| {
            let is_function = |id| matches!(program.definition(id).expr.kind, crate::core::Kind::Function(_));
            scope.value(name).is_some_and(|id| !is_function(id))
                || before.iter().any(|token| token.text == name)
        };
        // After a whole expression in a file, a comment such as `// 120` usually gives its value.
        let may_give_value = token.start >= item.end()
            && before.len() > 1
            && !matches!(before[0].text, "let" | "letrec")
            && matches!(item.source.origin, Origin::File(_) | Origin::Lesson(_));
        let mark = |length| item.source.span(token.start..token.start + length);
        match misreading(text, &before, &token, &is_value) {
            Some(Misreading::Division) if !may_give_value => warnings.push(
                Diagnostic::warning(
                    DiagnosticCode::CodeInComment,
                    "`//` starts a comment, and does not divide",
                )
                .at(&mark(2), "the rest of the line is ignored"),
            ),
            Some(Misreading::Multiplication) => {
                let last_line = item.source.line_at(token.end).0;
                warnings.push(
                    Diagnostic::warning(
                        DiagnosticCode::CodeInComment,
                        "`(*)` starts a comment, and is not a function",
                    )
                    .at(&mark(3), format!("all from here to the `*)` on line {last_line} is ignored")),
                );
            }
            _ => {}
        }
    }
}

/// What `comment` was meant as, going by the tokens before it and by whether its words name values.
pub fn misreading(
    text: &str,
    before: &[Token],
    comment: &Token,
    is_value: &dyn Fn(&str) -> bool,
) -> Option<Misreading> {
    if comment.text.starts_with("(*)") {
        return Some(Misreading::Multiplication);
    }
    let rest = comment.text.strip_prefix("//")?;
    let last = before.last()?;
    let is_adjacent = matches!(&text[last.end..comment.start], "" | " ");
    (is_adjacent && ends_in_dividend(before) && starts_with_divisor(rest, is_value))
        .then_some(Misreading::Division)
}

fn ends_in_dividend(before: &[Token]) -> bool {
    match before {
        // A lone number, as in `let size = 8 // 64`, is more often explained than divided.
        [.., earlier, last] if last.kind == Kind::Integer => {
            matches!(earlier.text, "(" | "=" | "then" | "else" | "->")
        }
        [.., earlier, last] if last.kind == Kind::Name => !matches!(earlier.text, "fun" | "recfun" | "let"),
        [.., last] => matches!(last.kind, Kind::Integer | Kind::Name) || last.text == ")",
        [] => false,
    }
}

/// Whether `rest` reads as code that starts with a number, and not as prose.
fn starts_with_divisor(rest: &str, is_value: &dyn Fn(&str) -> bool) -> bool {
    let tokens: Vec<Token> = Tokens::new(rest, 0, Language::Repl).without_comments().take(CONTEXT).collect();
    let is_code = |token: &Token| match token.kind {
        Kind::Name => {
            is_value(token.text) || token.start > tokens[0].end + 1 && tokens[0].kind == Kind::Integer
        }
        Kind::Symbol => !matches!(token.text, "." | ":" | "::" | "[" | "->"),
        kind => matches!(kind, Kind::Integer | Kind::Keyword),
    };
    match &tokens[..] {
        [] => false,
        [first, ..] if matches!(first.text, "0" | "1") => false,
        [first, second, ..]
            if first.text != "(" && (second.can_begin_item() && second.text != "-" || second.text == ",") =>
        {
            false
        }
        [first, ..] => {
            let operand_end =
                tokens.iter().position(|token| token.kind == Kind::Keyword).unwrap_or(tokens.len());
            (matches!(first.kind, Kind::Integer | Kind::Name) || first.text == "(")
                && tokens[..operand_end].iter().all(is_code)
                && (first.kind == Kind::Integer
                    || tokens[..operand_end]
                        .iter()
                        .all(|token| !matches!(token.text, "=" | "<" | ">" | "<=" | ">=")))
        }
    }
}
