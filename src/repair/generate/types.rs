//! Mends written types: their names, their parameters, and annotations that cover too little.

use super::{Candidate, uncapitalised};
use crate::base::{DiagnosticCode, words};
use crate::repair::draft::Change;
use crate::repair::site::Site;
use crate::repair::verify::Phase;
use crate::syntax::token::Kind;

/// Our type for what another language calls `name`, as an atom.
pub fn translated(name: &str) -> Option<&'static str> {
    Some(match &*name.to_lowercase() {
        "int" | "integer" | "long" | "char" | "nat" | "number" | "float" | "double" => "int",
        "bool" | "boolean" => "bool",
        "string" | "str" => "(list int)",
        "maybe" | "optional" => "option",
        "array" | "list" => "list",
        _ => return None,
    })
}

/// The type variables of the declaration that the draft starts with.
fn own_parameters<'a>(site: &Site<'a>) -> Vec<&'a str> {
    (2..).take_while(|&at| site.is(at, Kind::TypeVariable)).map(|at| site.word(at)).collect()
}

pub(super) fn parameter_count(site: &Site, name: &str) -> Option<usize> {
    if site.word(0) == "type" && site.word(1) == name {
        return Some(own_parameters(site).len());
    }
    site.scope.types.get(name).map(|id| site.context.program.data(*id).params)
}

pub fn candidates(site: &Site) -> Vec<Candidate> {
    let mut found = Vec::new();
    let word = site.word(site.at);
    let instead = |text: String| vec![Change::replace(site.bytes(site.at..site.at + 1), text)];
    match site.problem.code {
        DiagnosticCode::UnknownType => {
            found.extend(known_type(site, word));
            let own = (site.word(0) == "type").then(|| site.word(1));
            if let Some(name) = words::nearest(word, site.scope.types.keys().map(|name| &**name).chain(own)) {
                found.push(
                    Candidate::guess(format!("did you mean `{name}`?"), instead(name.to_owned())).costing(3),
                );
            }
            if word.len() == 1 {
                found.push(
                    Candidate::likely("a type variable starts with `'`", instead(format!("'{word}")))
                        .costing(1),
                );
            }
        }
        DiagnosticCode::UnboundTypeVariable => {
            let change = Change::insert(site.end_before(2 + own_parameters(site).len()), format!(" {word}"));
            found.push(Candidate::likely("name each type variable before the `=`", vec![change]));
        }
        DiagnosticCode::TypeArity => {
            found.extend(with_own_parameters(site));
            found.extend((site.at.saturating_sub(1)..=site.at + 1).filter_map(|at| postfix(site, at)));
        }
        DiagnosticCode::Syntax if site.is(site.at, Kind::Capital) && is_in_type(site) => {
            found.extend(known_type(site, word));
            let title = "the name of a type starts with a lower-case letter";
            found.push(Candidate::likely(title, instead(uncapitalised(word))).costing(2));
        }
        _ => {}
    }
    for brace in (1..site.len()).filter(|&at| site.word(at) == "{") {
        match site.phase() {
            Phase::Types => found.extend(whole_function(site, brace)),
            Phase::Syntax => found.extend(unbalanced(site, brace)),
            Phase::Names | Phase::Passed => {}
        }
    }
    found
}

/// For `Node tree 'a tree`. If one use of the name has no argument, the `'a` after another is a field.
fn with_own_parameters(site: &Site) -> Option<Candidate> {
    let name = Some(site.word(1)).filter(|name| site.word(0) == "type" && *name == site.word(site.at))?;
    let uses: Vec<usize> =
        site.outermost(2..site.expression_end(1)).filter(|&at| site.word(at) == name).collect();
    let applied = format!("({name} {})", own_parameters(site).join(" "));
    let changes = uses.iter().map(|&at| Change::replace(site.bytes(at..at + 1), &applied)).collect();
    uses.iter()
        .any(|&at| !site.is(at + 1, Kind::TypeVariable))
        .then(|| Candidate::likely("a type is written with its arguments", changes))
}

fn is_in_type(site: &Site) -> bool {
    site.word(0) == "type"
        || (0..site.at).rev().map(|at| site.word(at)).find(|word| matches!(*word, "{" | "}")) == Some("{")
}

fn known_type(site: &Site, word: &str) -> Option<Candidate> {
    let name = translated(word)?;
    let title = match name {
        "(list int)" => "a string is a list of character codes, so its type is `(list int)`".to_owned(),
        _ => format!("the type to use for `{word}` is `{name}`"),
    };
    Some(site.rewrite(site.at..site.at + 1, name, title))
}

/// `int list`, where `index` is at `list`.
fn postfix(site: &Site, index: usize) -> Option<Candidate> {
    let start = site.atom_start(index).filter(|&start| !site.is(start, Kind::Capital))?;
    let applied = format!("({} {})", site.word(index), site.text(start..index));
    (parameter_count(site, site.word(index)) == Some(1)).then(|| {
        site.rewrite(start..index + 1, applied, "a type comes before its argument, as in `list int`")
            .costing(5)
    })
}

/// For `fun {int} x -> ...`, whose annotation is only the parameter's type.
fn whole_function(site: &Site, brace: usize) -> Vec<Candidate> {
    let is_recursive = site.word(brace - 1) == "recfun";
    let is_function =
        is_recursive || site.word(brace - 1) == "fun" || site.word_before(brace - 1) == "recfun";
    let Some(close) =
        site.closing(brace).filter(|_| is_function && site.touches(&site.bytes(brace..brace + 1)))
    else {
        return Vec::new();
    };
    let names = (close + 1..).take_while(|&at| site.is(at, Kind::Name)).count();
    let written = site.split(brace + 1..close, "->").len();
    let missing = (names - usize::from(is_recursive && names > 0) + 1).saturating_sub(written);
    let mut found = Vec::new();
    for (cost, filler) in [(2, Some("int")), (4, Some("bool")), (6, None)] {
        let part = |index: usize| format!(" -> {}", filler.map_or(format!("'r{index}"), str::to_owned));
        let change = Change::insert(site.end_before(close), (1..=missing).map(part).collect::<String>());
        found.push(
            Candidate::guess("the annotation is the type of the whole function", vec![change]).costing(cost),
        );
    }
    found
}

/// For `{'a->'b}->list 'a->list 'b}`, whose inner brace should be a pair of brackets.
fn unbalanced(site: &Site, brace: usize) -> Option<Candidate> {
    let close = site.closing(brace)?;
    let title = "an annotation has one pair of braces, with round brackets inside";
    let at_close = site.bytes(close..close + 1);
    if site.word_before(brace) == "{" || site.word_before(brace) == "->" {
        let changes =
            vec![Change::replace(site.bytes(brace..brace + 1), "("), Change::replace(at_close, ")")];
        return Some(Candidate::guess(title, changes).costing(2));
    }
    let next_brace = (close + 1..site.len()).map(|at| site.word(at)).find(|word| matches!(*word, "{" | "}"));
    let changes = vec![Change::insert(site.start(brace + 1), "("), Change::replace(at_close.clone(), ")")];
    (site.word(close + 1) == "->" && next_brace == Some("}")).then(|| {
        Candidate::translation(title, changes)
            .marking(at_close, "the braces do not balance: this closes the annotation")
    })
}
