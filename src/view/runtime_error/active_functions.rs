//! Names the functions that a run was in when it was stopped.
//!
//! A tail call leaves no frame, so the places under way are not enough. But a call that is still waited
//! for names its function, and the source shows where that function must have gone on to.

use crate::base::{Name, Span, words};
use crate::core::{Definition, Expr, GlobalId, Infix, Kind, Program};
use std::fmt;

/// The most different places that are looked up, since each searches the definitions.
const MOST_PLACES: usize = 24;
/// The most names in a message.
const MOST_NAMES: usize = 3;

/// The user's functions that were under way, innermost first, or else the prelude's function that they called.
#[derive(Clone, Debug, Default)]
pub struct ActiveFunctions(Vec<Name>);

impl ActiveFunctions {
    pub fn of(trail: &[Span], program: &Program) -> ActiveFunctions {
        let mut names = Vec::new();
        let mut seen: Vec<&Span> = Vec::new();
        let mut library = None;
        for (index, place) in trail.iter().enumerate().filter(|(_, place)| !place.in_prelude()) {
            if seen.len() == MOST_PLACES
                || seen.iter().any(|other| other.contains(place) && place.contains(other))
            {
                continue;
            }
            seen.push(place);
            // The innermost place is about to run, so a call there has not begun.
            if let Some(callee) = callee_at(place, program).filter(|_| index > 0) {
                if callee.item.in_prelude() {
                    library.get_or_insert(&callee.name);
                } else if trail[index - 1].in_prelude() {
                    names.extend(certain_tail_calls(callee, program).into_iter().rev());
                } else {
                    names.extend(function_name(callee));
                }
            }
            names.extend(function_around(place, program));
        }
        if names.is_empty() {
            let mut outermost = trail.iter().rev().filter(|place| place.in_prelude()).take(MOST_PLACES);
            names.extend(library.or_else(|| outermost.find_map(|place| function_around(place, program))));
        }
        let mut distinct: Vec<Name> = Vec::new();
        for name in names {
            if distinct.len() < MOST_NAMES && !distinct.contains(name) {
                distinct.push(name.clone());
            }
        }
        ActiveFunctions(distinct)
    }

    pub fn innermost(&self) -> Option<&Name> {
        self.0.first()
    }
}

/// The end of a sentence, as in ` in f, reached from g and h`. It is empty if no function is known.
impl fmt::Display for ActiveFunctions {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for (name, lead) in self.0.iter().zip([" in", ", reached from", " and"]) {
            write!(f, "{lead} {}", words::shorten(name, 60))?;
        }
        Ok(())
    }
}

/// The innermost named function whose source holds `place`.
pub fn function_around<'a>(place: &Span, program: &'a Program) -> Option<&'a Name> {
    program.definition_around(place)?.expr.function_around(place)
}

fn function_name(definition: &Definition) -> Option<&Name> {
    let Kind::Function(function) = &definition.expr.kind else { return None };
    function.name()
}

/// The top-level function that the call at exactly `place` enters.
fn callee_at<'a>(place: &Span, program: &'a Program) -> Option<&'a Definition> {
    let mut expr = &program.definition_around(place)?.expr;
    while let Some(child) = expr.children().find(|child| child.span.contains(place)) {
        expr = child;
    }
    let Kind::Apply(callee, _) = &expr.kind else { return None };
    let Kind::Global(id) = callee.kind else { return None };
    Some(program.definition(id)).filter(|callee| function_name(callee).is_some())
}

/// For a call of `first` that has left the user's code by tail calls: the functions it must have gone through.
fn certain_tail_calls<'a>(first: &'a Definition, program: &'a Program) -> Vec<&'a Name> {
    let mut names = Vec::new();
    let mut definition = first;
    while let Kind::Function(function) = &definition.expr.kind
        && !definition.item.in_prelude()
        && names.len() < MOST_PLACES
    {
        names.extend(function.name());
        let mut callees = Vec::new();
        tail_callees(&function.body, &mut callees);
        callees.retain(|callee| match &callee.kind {
            Kind::Local(local) => function.own.as_ref().is_none_or(|own| own.level != local.level),
            Kind::Global(id) => !std::ptr::eq(program.definition(*id), definition),
            _ => true,
        });
        let mut ids: Vec<Option<GlobalId>> = callees
            .iter()
            .map(|callee| if let Kind::Global(id) = callee.kind { Some(id) } else { None })
            .collect();
        ids.dedup();
        let [Some(only)] = ids[..] else { break };
        definition = program.definition(only);
    }
    names
}

/// Adds the function of each call that can be the last thing `expr` does.
fn tail_callees<'a>(expr: &'a Expr, callees: &mut Vec<&'a Expr>) {
    match &expr.kind {
        Kind::Apply(callee, _) => callees.push(callee),
        Kind::Let(_, _, last) | Kind::Try(_, _, last) => tail_callees(last, callees),
        Kind::If(_) | Kind::Match(..) => {
            for branch in expr.children().skip(1) {
                tail_callees(branch, callees);
            }
        }
        Kind::Chain(_, links) => {
            if let Some((Infix::AndAlso | Infix::OrElse, last)) = links.last() {
                tail_callees(last, callees);
            }
        }
        _ => {}
    }
}
