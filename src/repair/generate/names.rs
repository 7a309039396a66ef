//! Known names for an unknown one: what other languages call ours, and near spellings. The check keeps
//! only those that are in scope and fit.

use super::{Candidate, Subject, capitalised, uncapitalised};
use crate::base::DiagnosticCode;
use crate::repair::draft::Change;
use crate::repair::site::Site;
use crate::syntax::token::Kind;

/// The most names in scope that are compared, so that many errors in a huge script stay quick.
const MOST_COMPARED: usize = 2_000;
const MOST_OFFERED: usize = 6;

/// Each of our names, with what other languages call it, in lower case and without `_`.
const SYNONYMS: [(&str, &[&str]); 24] = [
    ("length", &["len", "size", "count"]),
    ("foldleft", &["foldl", "foldl'", "reduce"]),
    ("fold", &["foldr", "foldright"]),
    ("reverse", &["rev", "reversed"]),
    ("append", &["concat", "extend"]),
    ("concat", &["flatten"]),
    ("concatmap", &["flatmap"]),
    ("member", &["elem", "mem", "contains", "includes"]),
    ("any", &["exists", "some"]),
    ("all", &["forall", "every"]),
    ("nth", &["get", "listref", "charat", "at"]),
    ("zipwith", &["map2"]),
    ("show", &["str", "tostring", "stringofint"]),
    ("head", &["hd", "car", "first"]),
    ("tail", &["tl", "cdr", "rest"]),
    ("Some", &["just"]),
    ("None", &["nothing", "null", "undefined"]),
    ("Nil", &["null", "empty", "none"]),
    ("[]", &["nil", "null", "none", "undefined"]),
    ("empty", &["null", "isempty", "isnull"]),
    ("true", &["otherwise"]),
    ("makeints", &["from", "enumfrom"]),
    ("allints", &["nats", "naturals"]),
    ("letrec", &["rec"]),
];

fn folded(name: &str) -> String {
    name.replace('_', "").to_lowercase()
}

pub fn candidates(site: &Site) -> Vec<Candidate> {
    if matches!(site.problem.code, DiagnosticCode::Syntax | DiagnosticCode::UnreachableArm) {
        return constructors_in_patterns(site).into_iter().collect();
    }
    // The resolver gives advice of its own only when it knows what was meant.
    if !site.is_unknown(site.at)
        || site.problem.code == DiagnosticCode::UnknownName && !site.problem.help.is_empty()
    {
        return Vec::new();
    }
    let word = site.word(site.at);
    let everywhere = |name: &str| -> Vec<Change> {
        let uses = (site.at..site.len()).filter(|&at| site.word(at) == word && site.word_before(at) != ".");
        uses.map(|at| Change::replace(site.bytes(at..at + 1), name)).collect()
    };
    let mut found = Vec::new();
    for (name, _) in SYNONYMS.iter().filter(|(_, others)| others.contains(&&*folded(word))) {
        if matches!(*name, "[]" | "empty" | "true") || site.is_defined(name) && fits_call(site, name) {
            found.push(
                Candidate::likely(format!("`{word}` is called `{name}` here"), everywhere(name))
                    .costing(2)
                    .about(Subject::Name),
            );
        }
    }
    for (cost, name) in near_names(site, word) {
        found.push(
            Candidate::guess(format!("did you mean `{name}`?"), everywhere(name))
                .costing(cost)
                .about(Subject::Name),
        );
    }
    if site.is(site.at, Kind::Capital) && site.word(site.at + 1) == "=" {
        let changes = everywhere(&uncapitalised(word));
        found.push(Candidate::likely("a name starts with a lower-case letter", changes).costing(2));
    }
    found
}

/// Whether `name` takes as many arguments as the unknown name is given, as far as that shows.
fn fits_call(site: &Site, name: &str) -> bool {
    let is_callee = site.starts_item(site.at) || !site.follows_operand(site.at);
    let (Some(arity), Some(end)) = (site.arity(name), site.application_end(site.at).filter(|_| is_callee))
    else {
        return true;
    };
    let given = site
        .outermost(site.at + 1..end)
        .filter(|&at| site.word(at) != "." && site.word_before(at) != ".")
        .count();
    // An operator, a comma or an outer call may account for arguments that seem to be missing.
    let is_argument = site.word_before(site.at) == "("
        && site.follows_operand(site.at - 1)
        && !site.starts_item(site.at - 1);
    let is_complete =
        matches!(site.word(end), ")" | ";" | "end" | "") && !site.mentions(site.at..end, ",") && !is_argument;
    given == arity || given == 0 || given < arity && !is_complete
}

/// For `nil -> 0; cons x r -> 1`, where `nil` would match anything.
fn constructors_in_patterns(site: &Site) -> Option<Candidate> {
    let mut changes = Vec::new();
    for at in (0..site.len()).filter(|&at| site.is(at, Kind::Name)) {
        let constructor = capitalised(site.word(at));
        let starts_arm = matches!(site.word_before(at), "with" | ";" | "|")
            && site.application_end(at).is_some_and(|end| site.word(end) == "->");
        if starts_arm && site.scope.constructors.contains_key(&*constructor) {
            changes.push(Change::replace(site.bytes(at..at + 1), constructor));
        } else if starts_arm && !site.is_dpl() && constructor == "Nil" {
            changes.push(Change::replace(site.bytes(at..at + 1), "[]"));
        }
    }
    (!changes.is_empty()).then(|| {
        Candidate::likely("a constructor starts with a capital letter, and a name matches anything", changes)
    })
}

/// The nearest names, each with its cost.
fn near_names<'a>(site: &Site<'a>, word: &str) -> Vec<(usize, &'a str)> {
    let own = site.tokens.iter().filter(|token| token.kind == Kind::Name).map(|token| token.text);
    let own: Vec<&str> = own.filter(|name| *name != word && *name != "_").collect();
    let global = site.scope.values.keys().chain(site.scope.constructors.keys()).map(|name| &**name);
    let plain = folded(word);
    let mut near = Vec::new();
    let known =
        own.iter().copied().chain(["true", "false", "empty", "throw", "type", "let", "letrec"]).chain(global);
    for name in
        known.filter(|name| name.len().abs_diff(word.len()) <= 2 && name.len() <= 64).take(MOST_COMPARED)
    {
        let other = folded(name);
        let distance = strsim::osa_distance(&plain, &other);
        let is_same_kind = name.starts_with(char::is_uppercase) == word.starts_with(char::is_uppercase);
        let is_local = || own.contains(&name) && site.scope.value(name).is_none();
        // One letter in place of another turns most short words into different words.
        let is_other_word = plain.len() == other.len() && strsim::levenshtein(&plain, &other) == 1;
        let is_near = match (distance, plain.chars().count().max(other.chars().count())) {
            (0, _) => true,
            _ if !is_same_kind => false,
            (1, 2) => is_local(),
            (1, 3) => !is_other_word || is_local(),
            (1, 4..) | (2, 7..) => true,
            _ => false,
        };
        if is_near {
            near.push((1 + 3 * distance, name));
        }
    }
    near.sort_unstable();
    near.dedup();
    near.truncate(MOST_OFFERED);
    near
}
