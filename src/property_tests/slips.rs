//! Damages the examples as a beginner might, and counts how often the fixes restore them.
//!
//! `cargo test --lib slips -- --nocapture` prints the share for each kind of slip.

use super::{rounds, scripts};
use crate::base::{Diagnostic, Language, Origin, Source};
use crate::session::{Event, EventSink, Frontend, OnError, Options, Session, load};
use crate::syntax::ast::{Expr, Item};
use crate::syntax::token::{Kind, Token, Tokens};
use crate::syntax::{Layout, Reader, decode};
use crate::system::System;
use crate::toplevel::Mode;
use std::io;
use std::path::Path;

/// If a slip can be made at the first of some tokens of a text: how many it replaces, and with what.
type Damage = fn(&[Token], &str) -> Option<(usize, String)>;

const SLIPS: [(&str, Damage); 12] = [
    ("no `end`", |tokens, _| (tokens[0].text == "end").then(|| (1, String::new()))),
    ("no `)`", |tokens, _| (tokens[0].text == ")").then(|| (1, String::new()))),
    ("no `then`, `in`, `with` or `->`", |tokens, _| {
        matches!(tokens[0].text, "then" | "in" | "with" | "->").then(|| (1, String::new()))
    }),
    ("no `;`", |tokens, _| (tokens[0].text == ";").then(|| (1, String::new()))),
    ("a stray `;`", |tokens, _| {
        matches!(tokens[0].text, "else" | "then").then(|| (1, format!("; {}", tokens[0].text)))
    }),
    ("a stray `)`", |tokens, _| (tokens[0].text == "end").then(|| (1, ") end".to_owned()))),
    ("another language's token", |tokens, _| {
        let pairs = [
            ("=", "=="),
            ("<>", "!="),
            ("->", "=>"),
            ("&&", "and"),
            ("||", "or"),
            ("true", "True"),
            ("%", "mod"),
            ("::", ":"),
        ];
        pairs.iter().find(|(ours, _)| *ours == tokens[0].text).map(|(_, theirs)| (1, (*theirs).to_owned()))
    }),
    ("two letters swapped", |tokens, _| {
        let mut letters: Vec<char> = tokens[0].text.chars().collect();
        let is_use = matches!(tokens[0].kind, Kind::Name | Kind::Keyword) && tokens.get(1)?.text != "=";
        (is_use && letters.len() > 3).then(|| {
            letters.swap(1, 2);
            (1, letters.into_iter().collect())
        })
    }),
    ("`let` for `letrec`", |tokens, _| (tokens[0].text == "letrec").then(|| (1, "let".to_owned()))),
    ("`recfun` with no name", |tokens, _| (tokens[0].text == "recfun").then(|| (2, "recfun".to_owned()))),
    ("a call without its brackets", |tokens, text| {
        let close = tokens.iter().skip(1).position(|token| matches!(token.text, "(" | ")"))? + 1;
        let is_call = tokens[0].text == "("
            && tokens[close].text == ")"
            && close > 2
            && tokens[1].kind == Kind::Name
            && tokens[2].kind != Kind::Symbol;
        is_call.then(|| (close + 1, text[tokens[1].start..tokens[close].start].to_owned()))
    }),
    ("a call with commas", |tokens, _| match tokens {
        [open, callee, first, second, close, ..]
            if (open.text, close.text) == ("(", ")") && callee.kind == Kind::Name =>
        {
            let are_atoms = [first, second].iter().all(|token| token.can_end_item() && !token.closes());
            are_atoms.then(|| (5, format!("{}({}, {})", callee.text, first.text, second.text)))
        }
        _ => None,
    }),
];

#[derive(Default)]
struct Diagnostics(Vec<Diagnostic>);

impl EventSink for Diagnostics {
    fn emit(&mut self, event: Event) -> io::Result<()> {
        if let Event::Diagnostic(diagnostic) = event {
            self.0.push(diagnostic.clone());
        }
        Ok(())
    }
}

impl Frontend for Diagnostics {}

fn check(path: &Path, text: &str) -> Vec<Diagnostic> {
    let mut session =
        Session::new(&Options { mode: Mode::Check, ..Options::default() }, System::uninterrupted());
    let mut found = Diagnostics::default();
    load::run_file(
        &mut session,
        Source::new(Origin::File(path.into()), text),
        None,
        OnError::Continue,
        &mut found,
    )
    .unwrap();
    found.0
}

/// An example without its narration, its commands and the errors that it shows on purpose.
fn correct_items(path: &Path, language: Language) -> String {
    let origin = Origin::File(path.into());
    let layout = Layout::of(&origin);
    let text = std::fs::read_to_string(path).unwrap();
    let marked: Vec<usize> =
        check(path, &text).iter().filter_map(|each| Some(each.labels.first()?.span.start())).collect();
    let mut reader = Reader::new(Source::new(origin, &text), layout);
    let mut kept = String::new();
    while let Some(entry) = reader.next(language) {
        if !entry.span.text().starts_with(':') && !marked.iter().any(|at| entry.span.range().contains(at)) {
            kept += &format!("{}{}\n", entry.span.text(), if layout == Layout::Free { ";" } else { "" });
        }
    }
    kept
}

/// The program that a text spells, whatever its spaces and needless brackets.
fn structure(path: &Path, text: &str, language: Language) -> Vec<String> {
    fn spell(expr: &Expr, language: Language) -> String {
        let words = |text: &str| -> String {
            Tokens::new(text, 0, language)
                .without_comments()
                .map(|token| token.text)
                .filter(|word| !matches!(*word, "(" | ")"))
                .collect()
        };
        let mut spelling = String::new();
        let mut at = expr.span.start();
        for child in expr.children() {
            spelling += &format!(
                "{}({})",
                words(&expr.span.source.text[at..child.span.start()]),
                spell(child, language)
            );
            at = child.span.end();
        }
        spelling + &words(&expr.span.source.text[at..expr.span.end()])
    }
    let origin = Origin::File(path.into());
    let mut reader = Reader::new(Source::new(origin.clone(), text), Layout::of(&origin));
    let mut items = Vec::new();
    while let Some(entry) = reader.next(language) {
        match &entry.item {
            Ok(Item::Expression(expr)) => items.push(spell(expr, language)),
            Ok(Item::Definition(bindings)) => {
                let scoping = bindings.scoping;
                items.extend(
                    bindings
                        .each
                        .iter()
                        .map(|(word, value)| format!("{scoping:?} {} {}", word.name, spell(value, language))),
                );
            }
            _ => items.push(entry.span.text().split_whitespace().collect()),
        }
    }
    items
}

#[derive(Clone, Copy, Default)]
struct Tally {
    reported: usize,
    restored: usize,
}

#[test]
fn fixes_restore_most_damaged_examples() {
    let examples: Vec<_> = scripts("examples")
        .into_iter()
        .map(|path| (correct_items(&path, decode::language_of(&path)), path))
        .filter(|(text, path)| check(path, text).is_empty())
        .collect();
    let mut tallies = [Tally::default(); SLIPS.len()];
    rounds(240, |rng| {
        let (text, path) = &examples[rng.usize(..examples.len())];
        let language = decode::language_of(path);
        let kind = rng.usize(..SLIPS.len());
        let tokens: Vec<Token> = Tokens::new(text, 0, language).without_comments().collect();
        let places: Vec<_> =
            (0..tokens.len()).filter_map(|at| Some((at, SLIPS[kind].1(&tokens[at..], text)?))).collect();
        let Some((at, (count, replacement))) = rng.choice(places) else { return };
        let mut damaged = text.clone();
        damaged.replace_range(tokens[at].start..tokens[at + count - 1].end, &replacement);
        let mut found = check(path, &damaged);
        // Some damage leaves a correct program, or in rePL one that only a run can fault.
        if found.is_empty() {
            return;
        }
        for _ in 0..4 {
            let Some(fix) = found.iter().find_map(|each| each.fixes.first()) else { break };
            damaged = fix.applied();
            found = check(path, &damaged);
        }
        tallies[kind].reported += 1;
        if structure(path, &damaged, language) == structure(path, text, language) {
            tallies[kind].restored += 1;
        } else {
            let line = text[..tokens[at].start].matches('\n').count();
            let [before, after] = [text, &damaged].map(|text| text.lines().nth(line).unwrap_or_default());
            println!("not restored, {}: {before:?} is now {after:?}", SLIPS[kind].0);
        }
    });
    for ((name, _), tally) in SLIPS.iter().zip(tallies) {
        println!("{:>4} of {:>4}  {name}", tally.restored, tally.reported);
    }
    let restored: usize = tallies.iter().map(|tally| tally.restored).sum();
    let reported: usize = tallies.iter().map(|tally| tally.reported).sum();
    println!("{restored:>4} of {reported:>4}  in all, or {}%", 100 * restored / reported);
    assert!(100 * restored >= 80 * reported);
}

#[test]
fn every_fix_of_mangled_text_applies_and_gets_further() {
    let cases: Vec<&str> = include_str!("../../tests/fixes/slips.txt").split("\n--- ").skip(1).collect();
    let words: Vec<&str> = cases.iter().flat_map(|case| case.split_inclusive([' ', '(', '\n'])).collect();
    rounds(150, |rng| {
        let (language, case) = cases[rng.usize(..cases.len())].split_once('\n').unwrap();
        let mut pieces: Vec<&str> =
            case.split("\n=> ").next().unwrap().split_inclusive([' ', '(', '\n']).collect();
        let at = rng.usize(..pieces.len());
        pieces[at] = if rng.bool() { words[rng.usize(..words.len())] } else { "" };
        let (path, text) = (Path::new("slip").with_extension(language), pieces.concat());
        let Some(first) = check(&path, &text).into_iter().next() else { return };
        for fix in &first.fixes {
            assert!(fix.edits.windows(2).all(|pair| pair[0].span.end() <= pair[1].span.start()), "{text}");
            let is_same = |later: &Diagnostic| {
                later.message() == first.message()
                    && later.labels[0].span.range() == first.labels[0].span.range()
            };
            assert!(!check(&path, &fix.applied()).iter().any(is_same), "{text}");
        }
    });
}
