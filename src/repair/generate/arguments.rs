//! Other bracketings and other orders of the atoms that follow each other in a call, pattern or type.

use super::{Candidate, Subject};
use crate::base::DiagnosticCode;
use crate::repair::draft::Change;
use crate::repair::site::Site;
use crate::syntax::token::Kind;
use std::ops::Range;

const MOST_ATOMS: usize = 24;
const MOST_BRACKETINGS: usize = 100;
const MOST_REORDERED: usize = 4;

pub fn candidates(site: &Site) -> Vec<Candidate> {
    use DiagnosticCode::*;
    let code = site.problem.code;
    let mut found = Vec::new();
    if matches!(code, NotAFunction | TypeMismatch | ConstructorArity | WrongKind) {
        found.extend(without_brackets(site));
    }
    if !matches!(code, TypeMismatch | InfiniteType | WrongKind | ConstructorArity | TypeArity) {
        return found;
    }
    for atoms in calls(site).into_iter().take_while(|_| site.context.cancellation.poll().is_ok()) {
        let is_near = site.touches(&site.bytes(atoms[0].start..atoms[atoms.len() - 1].end));
        // A type error can show far from its cause.
        if !is_near && !matches!(code, TypeMismatch | InfiniteType) {
            continue;
        }
        let distance = if is_near { 0 } else { 6 };
        found.extend(bracketings(site, &atoms).into_iter().map(|candidate| candidate.costing(distance)));
        if is_near && !matches!(code, ConstructorArity | TypeArity) {
            found.extend(orders(site, &atoms));
        }
    }
    found
}

/// `add (1 2)`, where the brackets make one argument of several.
fn without_brackets(site: &Site) -> Option<Candidate> {
    let open =
        site.enclosing(site.at).filter(|&open| site.word(open) == "(" && site.follows_operand(open))?;
    let close = site.closing(open).filter(|&close| site.application_end(open + 1) == Some(close))?;
    let space = if site.is_joined(open) { " " } else { "" };
    let change =
        Change::replace(site.bytes(open..close + 1), format!("{space}{}", site.text(open + 1..close)));
    Some(
        Candidate::guess("brackets go around the whole call, and not around its arguments", vec![change])
            .costing(4)
            .about(Subject::Brackets),
    )
}

/// Each run of three or more atoms. An operation without spaces, such as `n-1`, counts as one.
fn calls(site: &Site) -> Vec<Vec<Range<usize>>> {
    let mut calls = Vec::new();
    for start in (0..site.len()).filter(|&at| site.is_identifier(at)) {
        let is_head = site.starts_item(start) || !site.follows_operand(start);
        if !is_head || matches!(site.word_before(start), "fun" | "recfun" | "type" | ".") {
            continue;
        }
        let mut atoms = Vec::new();
        let mut at = start;
        while let Some(mut end) = site.atom_end(at).filter(|_| at == start || !site.starts_item(at)) {
            while matches!(site.word(end), "+" | "-" | "*" | "/" | "%")
                && site.is_joined(end)
                && let Some(next) = site.atom_end(end + 1)
            {
                end = next;
            }
            atoms.push(at..end);
            at = end;
        }
        if (3..=MOST_ATOMS).contains(&atoms.len()) {
            calls.push(atoms);
        }
    }
    calls
}

/// A way to read some atoms as arguments.
#[derive(Clone, Default)]
struct Bracketing {
    /// The atoms that each pair of brackets holds.
    groups: Vec<Range<usize>>,
    arguments: usize,
    cost: usize,
}

struct Bracketer {
    /// What each atom takes, if that is known.
    arities: Vec<Option<usize>>,
    /// Whether each atom is named as functions usually are.
    is_function_name: Vec<bool>,
    /// The steps that are left, since there are exponentially many bracketings.
    fuel: usize,
}

impl Bracketer {
    /// The ways to read `atoms` as at most `most` arguments.
    fn arguments(&mut self, atoms: Range<usize>, most: usize) -> Vec<Bracketing> {
        if atoms.is_empty() {
            return vec![Bracketing::default()];
        }
        let mut found = Vec::new();
        let ends = match most {
            0 => return found,
            1 => atoms.end..=atoms.end,
            _ => atoms.start + 1..=atoms.end,
        };
        for end in ends {
            let Some(fuel) = self.fuel.checked_sub(1) else { break };
            self.fuel = fuel;
            let mut firsts = self.call(atoms.start..end);
            if firsts.is_empty() {
                continue;
            }
            if end > atoms.start + 1 {
                firsts.iter_mut().for_each(|first| first.groups.push(atoms.start..end));
            }
            for rest in self.arguments(end..atoms.end, most - 1) {
                found.extend(firsts.iter().map(|first| Bracketing {
                    groups: [&first.groups[..], &rest.groups].concat(),
                    arguments: rest.arguments + 1,
                    cost: first.cost + rest.cost,
                }));
            }
            found.sort_by_key(|bracketing| bracketing.cost);
            found.truncate(MOST_BRACKETINGS);
        }
        found
    }

    /// The ways to read `atoms` as a function and its arguments, or as a lone atom.
    fn call(&mut self, atoms: Range<usize>) -> Vec<Bracketing> {
        let arity = self.arities[atoms.start];
        let mut found = self.arguments(atoms.start + 1..atoms.end, arity.unwrap_or(3));
        for bracketing in found.iter_mut().filter(|bracketing| bracketing.arguments > 0) {
            bracketing.cost += match arity {
                Some(arity) => 3 * (arity - bracketing.arguments),
                None if self.is_function_name[atoms.start] => bracketing.arguments,
                None => 2 * bracketing.arguments + 1,
            };
        }
        found
    }
}

fn bracketings(site: &Site, atoms: &[Range<usize>]) -> Vec<Candidate> {
    let is_type = site.problem.code == DiagnosticCode::TypeArity;
    let arity = |atom: &Range<usize>| {
        let word = site.word(atom.start);
        if !site.is_identifier(atom.start) || atom.len() > 1 {
            Some(0)
        } else if is_type && site.is(atom.start, Kind::Name) {
            super::types::parameter_count(site, word)
        } else if is_type {
            Some(atoms.len())
        } else {
            site.arity(word)
        }
    };
    let is_function_name = |atom: &Range<usize>| {
        matches!(site.word(atom.start), "f" | "g" | "h" | "p" | "k" | "fn" | "op" | "func" | "pred")
    };
    let mut bracketer = Bracketer {
        arities: atoms.iter().map(arity).collect(),
        is_function_name: atoms.iter().map(is_function_name).collect(),
        fuel: 3_000,
    };
    let readings = if is_type {
        bracketer.arguments(1..atoms.len(), atoms.len())
    } else {
        bracketer.call(0..atoms.len())
    };
    let title = match site.problem.code {
        DiagnosticCode::TypeArity => "a type and its arguments go in brackets",
        DiagnosticCode::ConstructorArity => "a pattern inside another needs brackets",
        _ => "a call that is an argument needs brackets",
    };
    let mut found = Vec::new();
    for Bracketing { groups, cost, .. } in readings.into_iter().filter(|reading| !reading.groups.is_empty()) {
        let opens = groups.iter().map(|group| Change::insert(site.start(atoms[group.start].start), "("));
        let closes =
            groups.iter().map(|group| Change::insert(site.end_before(atoms[group.end - 1].end), ")"));
        found.push(
            Candidate::guess(title, closes.chain(opens).collect()).costing(3 + cost).about(Subject::Brackets),
        );
    }
    found
}

fn orders(site: &Site, atoms: &[Range<usize>]) -> Vec<Candidate> {
    let (callee, args) = (site.word(atoms[0].start), &atoms[1..]);
    if args.len() > MOST_REORDERED {
        return Vec::new();
    }
    let definition = site.scope.value(callee).map(|id| site.context.program.definition(id));
    let title = match definition.map(|definition| definition.usage(site.language)) {
        Some(usage) if usage.contains(' ') => format!("the order of the arguments is `{usage}`"),
        _ => format!("`{callee}` takes its arguments in another order"),
    };
    let mut found = Vec::new();
    for order in permutations(args.len()).into_iter().skip(1) {
        let changes = order
            .iter()
            .zip(args)
            .map(|(&from, place)| Change::replace(site.bytes(place.clone()), site.text(args[from].clone())));
        let swaps: usize =
            (0..order.len()).map(|at| order[at..].iter().filter(|later| **later < order[at]).count()).sum();
        found.push(Candidate::guess(&title, changes.collect()).costing(3 + 2 * swaps));
    }
    found
}

/// Every order of `0..count`, the ascending one first.
fn permutations(count: usize) -> Vec<Vec<usize>> {
    let Some(last) = count.checked_sub(1) else { return vec![Vec::new()] };
    let mut all = Vec::new();
    for shorter in permutations(last) {
        for at in (0..count).rev() {
            let mut order = shorter.clone();
            order.insert(at, last);
            all.push(order);
        }
    }
    all
}
