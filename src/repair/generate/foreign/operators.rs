//! Operators that are spelt differently here, or that are functions or constructs here.

use super::{Candidate, Rule};
use crate::repair::draft::Change;
use crate::repair::site::Site;
use crate::repair::verify::Phase;
use crate::syntax::ast::Infix;
use crate::syntax::token::Kind;
use std::ops::Range;

pub const RULES: &[Rule] = &[
    respelt,
    fat_arrow,
    backquoted,
    joining,
    text_and_number,
    power,
    section,
    composition,
    pipeline,
    question_mark,
    trailing_if,
    membership,
    chained_comparison,
];

const EQUAL: &str = "compare with a single `=`";
const UNEQUAL: &str = "\"not equal\" is written `<>`";
const AT_MOST: &str = "\"at most\" is written `<=`";
const AT_LEAST: &str = "\"at least\" is written `>=`";
const BINDING: &str = "a name gets its value with `=`";

/// Theirs, ours and why. A longer spelling comes before any that begins it.
const SPELLINGS: [(&str, &str, &str); 17] = [
    ("===", "=", EQUAL),
    ("==", "=", EQUAL),
    ("!==", "<>", UNEQUAL),
    ("!=", "<>", UNEQUAL),
    ("/=", "<>", UNEQUAL),
    ("~=", "<>", UNEQUAL),
    ("\\=", "<>", UNEQUAL),
    ("≠", "<>", UNEQUAL),
    ("=<", "<=", AT_MOST),
    ("≤", "<=", AT_MOST),
    ("≥", ">=", AT_LEAST),
    (":=", "=", BINDING),
    ("<-", "=", BINDING),
    ("×", "*", "multiplication is written `*`"),
    ("÷", "/", "division is written `/`"),
    ("+.", "+", "there are only integers, and `+` adds them"),
    ("*.", "*", "there are only integers, and `*` multiplies them"),
];

fn respelt(site: &Site, at: usize) -> Option<Candidate> {
    if site.word(at) == "!" && !site.follows_operand(at) {
        return Some(site.rewrite(at..at + 1, "\\", "\"not\" is written `\\`"));
    }
    SPELLINGS.iter().find_map(|(theirs, ours, title)| {
        let length =
            site.spelling(at, theirs).filter(|_| site.phase() == Phase::Syntax && at + 1 >= site.at)?;
        Some(site.rewrite(at..at + length, *ours, *title))
    })
}

fn fat_arrow(site: &Site, at: usize) -> Option<Candidate> {
    let wants_arrow = matches!(site.verdict.expected?.token, Some("->" | "}"));
    match site.word(at) {
        "=>" if wants_arrow => Some(site.rewrite(at..at + 1, "->", "the arrow is written `->`")),
        "=>" => Some(site.rewrite(at..at + 1, ">=", AT_LEAST).costing(2)),
        _ => None,
    }
}

/// The applications on both sides of the operator at `operator`.
fn operands(site: &Site, operator: Range<usize>) -> Option<(Range<usize>, Range<usize>)> {
    Some((
        site.application_start(operator.start)?..operator.start,
        operator.end..site.application_end(operator.end)?,
    ))
}

/// `` a `f` b ``
fn backquoted(site: &Site, at: usize) -> Option<Candidate> {
    if site.word(at) != "`" || site.word(at + 2) != "`" {
        return None;
    }
    let name = site.word(at + 1);
    match name {
        "div" | "quot" => Some(site.rewrite(at..at + 3, "/", "division is written `/`")),
        "mod" | "rem" => Some(site.rewrite(at..at + 3, "%", "the remainder is written `%`")),
        _ => {
            let (left, right) = operands(site, at..at + 3)?;
            let call = format!("{name} {} {}", site.operand(left.clone()), site.operand(right.clone()));
            Some(site.rewrite_call(left.start..right.end, &call, "a function comes before its arguments"))
        }
    }
}

/// `xs ++ ys`, `xs @ ys`, and `+` or `^` on lists and strings.
fn joining(site: &Site, at: usize) -> Option<Candidate> {
    let length = ["++", "@", "^", "+"].iter().find_map(|symbol| site.spelling(at, symbol))?;
    let (left, right) = operands(site, at..at + length)?;
    let is_number = |operand: &Range<usize>| operand.len() == 1 && site.is(operand.start, Kind::Integer);
    let is_plus = length == 1 && site.word(at) == "+";
    if is_number(&left) || is_number(&right) || is_plus && site.phase() < Phase::Types {
        return None;
    }
    let call = format!("append {} {}", site.operand(left.clone()), site.operand(right.clone()));
    let candidate =
        site.rewrite_call(left.start..right.end, &call, "lists and strings are joined with `append`");
    let has_string = site.is(left.start, Kind::String) || site.is(right.start, Kind::String);
    Some(match site.word(at) {
        "+" if is_plus => Candidate { confidence: super::super::Confidence::Guess, ..candidate.costing(5) },
        "^" if !has_string => candidate.costing(4),
        _ => candidate,
    })
}

/// `"n = " + n`
fn text_and_number(site: &Site, at: usize) -> Option<Candidate> {
    let (left, right) =
        (site.word(at) == "+" && site.phase() >= Phase::Types).then(|| operands(site, at..at + 1))??;
    let is_text = |operand: &Range<usize>| site.is(operand.start, Kind::String);
    let shown = |operand: &Range<usize>| match site.operand(operand.clone()) {
        text if is_text(operand) => text,
        number => format!("(show {number})"),
    };
    let call = format!("append {} {}", shown(&left), shown(&right));
    let candidate = site.rewrite_call(
        left.start..right.end,
        &call,
        "`show` makes text of a number, and `append` joins texts",
    );
    (is_text(&left) != is_text(&right))
        .then(|| Candidate { confidence: super::super::Confidence::Guess, ..candidate.costing(7) })
}

/// `a ** b` and `a ^ b`
fn power(site: &Site, at: usize) -> Option<Candidate> {
    let length = site.spelling(at, "**").or(site.spelling(at, "^"))?;
    let (left, right) = operands(site, at..at + length)?;
    let whole = left.start..right.end;
    let (base, exponent) = (site.operand(left), site.operand(right));
    if exponent == "2" {
        let square = format!("{base} * {base}");
        return Some(site.rewrite_compound(whole, &square, "there is no operator for a power, so multiply"));
    }
    Some(site.rewrite_call(whole, &power_call(site, &base, &exponent), POWER).costing(1))
}

pub const POWER: &str = "there is no operator for a power; take it from the list of all the powers";

pub fn power_call(site: &Site, base: &str, exponent: &str) -> String {
    let power = site.fresh_name("p");
    let next = format!("(fun {power} -> {power} * {base} end)");
    let powers = format!("({})", site.list_call("iterate", "1", &[next]));
    site.list_call("nth", &powers, &[exponent.to_owned()])
}

fn is_infix(word: &str) -> bool {
    Infix::from_symbol(word).is_some() || matches!(word, "::" | "==" | "/=" | "!=" | ":")
}

/// `(+ 1)`, `(2 *)` and `(+)`, or a bare operator as the last argument.
fn section(site: &Site, at: usize) -> Option<Candidate> {
    let close = site.closing(at).filter(|_| site.word(at) == "(")?;
    let (first, last) = (site.word(at + 1), site.word(close - 1));
    let (a, b, x) = (site.fresh_name("a"), site.fresh_name("b"), site.fresh_name("x"));
    let function = if close == at + 2 && is_infix(first) {
        format!("fun {a} {b} -> {a} {first} {b} end")
    } else if is_infix(first) && first != "-" && site.atom_end(at + 2) == Some(close) {
        format!("fun {x} -> {x} {first} {} end", site.text(at + 2..close))
    } else if is_infix(last) && site.atom_end(at + 1) == Some(close - 1) {
        format!("fun {x} -> {} {last} {x} end", site.text(at + 1..close - 1))
    } else {
        return None;
    };
    Some(site.rewrite(
        at..close + 1,
        format!("({function})"),
        "an operator is not a function, so write one with `fun`",
    ))
}

/// `f . g`
fn composition(site: &Site, at: usize) -> Option<Candidate> {
    let is_dot = |at| {
        site.word(at) == "."
            && site.is_joined(at) == site.is_joined(at + 1)
            && !site.is(at + 1, Kind::Integer)
    };
    let start = site.application_start(at).filter(|_| is_dot(at))?;
    let is_function = |at| site.arity(site.word(at)).is_some_and(|arity| arity > 0);
    if site.is_joined(at) && !is_function(start) {
        return None;
    }
    let mut functions = vec![site.text(start..at)];
    let mut end = at;
    while is_dot(end) {
        let next = site.application_end(end + 1)?;
        functions.push(site.text(end + 1..next));
        end = next;
    }
    let x = site.fresh_name("x");
    let calls: String = functions.iter().map(|function| format!("({function} ")).collect();
    let text = format!("fun {x} -> {calls}{x}{} end", ")".repeat(functions.len()));
    Some(site.rewrite(
        start..end,
        text,
        "there is no operator that composes functions, so write one with `fun`",
    ))
}

/// `f $ x` and `x |> f`
fn pipeline(site: &Site, at: usize) -> Option<Candidate> {
    if let Some(length) = site.spelling(at, "$").or(site.spelling(at, "@@")) {
        let end = site.expression_end(at + length);
        let argument =
            (site.follows_operand(at) && end > at + length).then(|| site.operand(at + length..end))?;
        return Some(site.rewrite(at..end, argument, "an argument that is a call goes in brackets"));
    }
    let (left, right) = operands(site, at..at + site.spelling(at, "|>")?)?;
    let call = format!("{} {}", site.text(right.clone()), site.operand(left.clone()));
    Some(site.rewrite_call(left.start..right.end, &call, "a function comes before its arguments"))
}

const CONDITIONAL: &str = "a choice is written `if ... then ... else ... end`";

fn conditional(
    site: &Site,
    whole: Range<usize>,
    [condition, yes, no]: [Range<usize>; 3],
) -> Option<Candidate> {
    let is_complete = !(condition.is_empty() || yes.is_empty() || no.is_empty());
    let [condition, yes, no] = [site.unbracketed(condition), yes, no].map(|part| site.text(part));
    is_complete.then(|| site.rewrite(whole, format!("if {condition} then {yes} else {no} end"), CONDITIONAL))
}

/// `c ? a : b`
fn question_mark(site: &Site, at: usize) -> Option<Candidate> {
    let end = (site.word(at) == "?").then(|| site.expression_end(at + 1))?;
    let mut depth = 1;
    let colon = site.outermost(at + 1..end).find(|&next| {
        depth += i32::from(site.word(next) == "?") - i32::from(site.word(next) == ":");
        depth == 0
    })?;
    let start = site.expression_start(at);
    conditional(site, start..end, [start..at, at + 1..colon, colon + 1..end])
}

/// `a if c else b`
fn trailing_if(site: &Site, at: usize) -> Option<Candidate> {
    if site.word(at) != "if" || !site.follows_operand(at) || site.starts_line(at) {
        return None;
    }
    let otherwise = (at + 1..site.len()).find(|&next| matches!(site.word(next), "then" | "else" | "]"))?;
    let (start, end) = (site.expression_start(at), site.expression_end(otherwise + 1));
    conditional(site, start..end, [at + 1..otherwise, start..at, otherwise + 1..end])
        .filter(|_| site.word(otherwise) == "else")
}

/// `x in xs`
fn membership(site: &Site, at: usize) -> Option<Candidate> {
    if site.word(at) != "in" || at != site.at || site.mentions(0..at, "for") {
        return None;
    }
    let (element, list) = operands(site, at..at + 1)?;
    let call = site.list_call("member", &site.operand(list.clone()), &[site.operand(element.clone())]);
    let candidate =
        site.rewrite_call(element.start..list.end, &call, "`member` looks for an element in a list");
    Some(Candidate { confidence: super::super::Confidence::Guess, ..candidate.costing(7) })
}

/// `a < b < c`
fn chained_comparison(site: &Site, at: usize) -> Option<Candidate> {
    let compares = |at| matches!(site.word(at), "<" | "<=" | ">" | ">=");
    let end = site.atom_end(at + 1).filter(|&end| compares(at) && compares(end))?;
    let change = Change::insert(site.end_before(end), format!(" && {}", site.text(at + 1..end)));
    Some(Candidate::translation("comparisons do not chain, so join them with `&&`", vec![change]))
}
