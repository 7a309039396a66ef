//! Reads an application again as Haskell and ML would, binding tightest, and writes that with brackets.

use super::Candidate;
use crate::base::DiagnosticCode;
use crate::repair::draft::Change;
use crate::repair::site::Site;
use crate::repair::verify::Phase;
use crate::syntax::ast::{Expr, Kind};
use crate::syntax::token;
use std::ops::Range;

const CALL_FIRST: &str = "application binds loosest, so a call beside an operator needs brackets";

/// How an operator between two operands is read.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reading {
    /// It always ends the call before it.
    Tight,
    /// By its spaces: `f n-1` passes `n-1`, and `f -1` passes `-1`.
    Spacing,
    /// A call takes all that follows it.
    Loose,
}

pub fn candidates(site: &Site) -> Vec<Candidate> {
    let mut found = Vec::new();
    if site.phase() == Phase::Syntax || site.problem.code == DiagnosticCode::UnknownName {
        return found;
    }
    for expr in site.expressions().into_iter().rev() {
        let parts: Vec<&Expr> = match &expr.kind {
            Kind::Apply(head, args) => [&**head].into_iter().chain(args).collect(),
            Kind::Chain(..) => vec![expr],
            _ => continue,
        };
        let is_near = site.touches(&expr.span.range());
        if !is_near && site.phase() != Phase::Types {
            continue;
        }
        let mut operands = Vec::new();
        for part in &parts {
            add_operands(site, part, parts.len() == 1, &mut operands);
        }
        if operands.len() == parts.len() {
            continue;
        }
        let is_warned = site.problem.code == DiagnosticCode::LooseApplication && is_near;
        for (reading, cost) in [(Reading::Spacing, 0), (Reading::Tight, 2), (Reading::Loose, 3)] {
            let candidate =
                reread(site, &operands, reading).filter(|_| parts.len() > 1 || reading == Reading::Spacing);
            found.extend(candidate.map(|candidate| candidate.costing(cost + if is_near { 0 } else { 6 })));
        }
        if is_warned {
            found.push(as_read(site, &parts[1..]).costing(2));
        }
    }
    found
}

/// Adds the tokens of each operand of the operators in `expr` that have no brackets around them.
fn add_operands(site: &Site, expr: &Expr, is_whole: bool, operands: &mut Vec<Range<usize>>) {
    let tokens = site.index_at(expr.span.start())..site.index_at(expr.span.end());
    let is_argument = operands.last().is_some_and(|last| last.end == tokens.start);
    let is_open = match &expr.kind {
        Kind::Chain(..) | Kind::List(..) => true,
        Kind::Prefix(..) => !is_argument,
        _ => false,
    };
    if is_open && (is_whole || !expr.bracketed) {
        for child in expr.children() {
            add_operands(site, child, false, operands);
        }
    } else {
        operands.push(tokens);
    }
}

/// A function and its arguments, or a lone operand.
type Call = Vec<Range<usize>>;

fn reread(site: &Site, operands: &[Range<usize>], reading: Reading) -> Option<Candidate> {
    let mut calls: Vec<Call> = Vec::new();
    let mut has_negative = false;
    for operand in operands {
        let Some(call) = calls.last_mut() else {
            calls.push(vec![operand.clone()]);
            continue;
        };
        let last = call.len() - 1;
        let operator = call[last].end;
        let is_tight = site.is_joined(operand.start);
        let can_be_called =
            site.is_identifier(call[0].start) && site.arity(site.word(call[0].start)) != Some(0);
        // In `f(x)+1` the brackets are the call's own.
        let is_closed = site.word(call[last].start) == "(" && site.is_joined(call[last].start);
        let takes_operator = match reading {
            Reading::Tight => false,
            Reading::Spacing => {
                is_tight && site.is_joined(operator) && !is_closed && !calls_next(site, operand)
            }
            Reading::Loose => !is_closed && !calls_next(site, operand),
        };
        if operator == operand.start {
            call.push(operand.clone());
        } else if reading == Reading::Spacing
            && site.word(operator) == "-"
            && is_tight
            && !site.is_joined(operator)
            && can_be_called
        {
            call.push(operator..operand.end);
            has_negative = true;
        } else if takes_operator && last > 0 {
            call[last].end = operand.end;
        } else {
            calls.push(vec![operand.clone()]);
        }
    }
    let is_one_call =
        calls.len() == 1 && !matches!(site.word_before(operands[0].start), "\\" | "-" | "~" | "empty");
    let mut changes = Vec::new();
    for call in calls.iter().filter(|call| call.len() > 1) {
        let is_literal = [token::Kind::Integer, token::Kind::Boolean, token::Kind::String];
        if is_literal.iter().any(|kind| site.is(call[0].start, *kind)) {
            return None;
        }
        if !is_one_call {
            changes.push(Change::insert(site.start(call[0].start), "("));
        }
        for argument in &call[1..] {
            changes.extend(as_argument(site, argument.clone()));
        }
        if !is_one_call {
            changes.push(Change::insert(site.end_before(call[call.len() - 1].end), ")"));
        }
    }
    let title = match (has_negative, is_one_call) {
        (true, _) => "a negative argument needs brackets, or it is read as a subtraction",
        (false, true) => "to pass the whole operation, put it in brackets",
        (false, false) => CALL_FIRST,
    };
    (!changes.is_empty()).then(|| Candidate::likely(title, changes).costing(usize::from(!has_negative)))
}

/// Whether `operand` is a function with an argument after it.
fn calls_next(site: &Site, operand: &Range<usize>) -> bool {
    site.atom_end(operand.end).is_some()
        && site.arity(site.text(operand.clone())).is_some_and(|arity| arity > 0)
}

/// Gives an argument the brackets that it needs and no others, and a space before it.
fn as_argument(site: &Site, argument: Range<usize>) -> Vec<Change> {
    let bytes = site.bytes(argument.clone());
    let space = if site.is_joined(argument.start) { " " } else { "" };
    let inner = site.unbracketed(argument.clone());
    if inner.len() == 1 && inner != argument {
        vec![Change::replace(bytes, format!("{space}{}", site.text(inner)))]
    } else if site.word(argument.start) == "("
        && site.word(argument.start + 2) == ")"
        && site.word(argument.start + 3) != "."
    {
        // In `sq(3) + 1` the brackets only close too soon.
        vec![
            Change::insert(bytes.start, space),
            site.deletion(argument.start + 2..argument.start + 3),
            Change::insert(bytes.end, ")"),
        ]
    } else if site.atom_end(argument.start) != Some(argument.end) {
        vec![Change::insert(bytes.start, format!("{space}(")), Change::insert(bytes.end, ")")]
    } else if space.is_empty() {
        Vec::new()
    } else {
        vec![Change::insert(bytes.start, space)]
    }
}

/// Makes the present reading plain.
fn as_read(site: &Site, args: &[&Expr]) -> Candidate {
    let tokens = |arg: &&Expr| site.index_at(arg.span.start())..site.index_at(arg.span.end());
    let changes = args.iter().map(tokens).flat_map(|argument| as_argument(site, argument)).collect();
    Candidate::guess("to pass the whole operation, put it in brackets", changes)
}
