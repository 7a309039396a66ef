//! Each numbered line of `:explain` is a program with the same result.

use super::agreement::essence;
use super::generate::Generator;
use super::{EVALUATORS, LANGUAGES, STRATEGIES, options, outcome, rounds, run, session};
use crate::base::Language;
use crate::runtime::GcMode;
use crate::session::Session;
use std::collections::BTreeMap;

/// How many lines were read back, and how many could not be.
#[derive(Default)]
struct Tally {
    read: usize,
    skipped: usize,
}

/// The numbered lines as programs, with their `where` and the functions given before them as a `letrec`.
fn programs(calculation: &str) -> Vec<String> {
    let mut functions = BTreeMap::new();
    let mut programs = Vec::new();
    for line in calculation.lines() {
        let Some((number, line)) = line.trim_start().split_once("  ") else { continue };
        if number.parse::<usize>().is_err() {
            continue;
        }
        let (line, _reason) = line.rsplit_once("   ").unwrap();
        let (term, own) = line.trim().split_once("   where ").unwrap_or((line.trim(), ""));
        let mut bindings = functions.clone();
        for (name, value) in own.split("   ").filter_map(|binding| binding.split_once(" = ")) {
            bindings.insert(name, value);
            if value.starts_with("fun ") || value.starts_with("recfun ") {
                functions.insert(name, value);
            }
        }
        programs.push(with_bindings(term, &bindings));
    }
    programs
}

/// A term in a `letrec` of the bindings that it needs.
fn with_bindings(term: &str, bindings: &BTreeMap<&str, &str>) -> String {
    let mut needed = BTreeMap::new();
    let mut pending = vec![term];
    while let Some(text) = pending.pop() {
        for word in text.split(|c: char| !c.is_alphanumeric() && c != '_') {
            if let Some(value) = bindings.get(word)
                && needed.insert(word, *value).is_none()
            {
                pending.push(value);
            }
        }
    }
    let bindings: String = needed.iter().map(|(name, value)| format!("{name} = {value} ")).collect();
    if needed.is_empty() { term.to_owned() } else { format!("letrec {bindings}in {term} end") }
}

fn check(session: &mut Session, definitions: &str, program: &str, tally: &mut Tally) {
    let expected = outcome(session, program);
    let calculation = run(session, &format!(":explain {program}")).0;
    for line in programs(&calculation) {
        let found = outcome(session, &line);
        // A line can be too long to show in full, or can be about to call what is no function.
        if line.contains("...") || line.contains("<a huge") || found.contains("but it is not a function") {
            tally.skipped += 1;
            continue;
        }
        assert_eq!(essence(&found), essence(&expected), "{line}\nis a line of\n{definitions}{calculation}");
        tally.read += 1;
    }
}

/// Runs `work` in each language and strategy, with a collection at every allocation.
fn in_every_setting(least_read: usize, mut work: impl FnMut(&mut Session, Language, &mut Tally)) {
    for language in LANGUAGES {
        for strategy in STRATEGIES {
            let mut tally = Tally::default();
            work(
                &mut session(&options(language, strategy, EVALUATORS[1], GcMode::Stress)),
                language,
                &mut tally,
            );
            let Tally { read, skipped } = tally;
            assert!(
                read > least_read && skipped < read / 10,
                "{read} read and {skipped} skipped by {strategy}"
            );
        }
    }
}

#[test]
fn the_lines_of_generated_programs_read_back() {
    in_every_setting(100, |session, language, tally| {
        rounds(80, |rng| {
            let sugar = if rng.bool() { ":set sugar on\n" } else { ":set sugar off\n" };
            let (depth, mut generator) = (rng.usize(2..6), Generator::new(rng, language));
            let (definitions, program) =
                (sugar.to_owned() + &generator.definitions(2, 2), generator.program(depth));
            if run(session, &definitions).1.is_empty() {
                check(session, &definitions, &program, tally);
            }
        });
    });
}

/// One more list function around `list`, often with a function that holds a variable.
fn pipeline_stage(list: &str, language: Language, rng: &mut fastrand::Rng) -> String {
    let number = rng.usize(1..4);
    let (function, argument) = match rng.usize(..7) {
        0 => ("map", format!("fun x -> x * k + {number} end")),
        1 => ("map", format!("fun k -> 12 / (k - {number}) end")),
        2 => ("filter", format!("fun x -> x % {number} <> k % 2 end")),
        3 => ("takewhile", format!("fun x -> x < k * {number} end")),
        4 => ("take", format!("(k + {number})")),
        5 => ("drop", "1".to_owned()),
        _ => return format!("let xs = {list} in (append xs (reverse xs)) end"),
    };
    match language {
        Language::Repl => format!("({function} {list} {argument})"),
        Language::Dpl => format!("({function} {argument} {list})"),
    }
}

#[test]
fn the_lines_of_list_pipelines_read_back() {
    in_every_setting(50, |session, language, tally| {
        run(session, ":set steps 30");
        rounds(10, |rng| {
            let mut list = if rng.bool() { "(range 1 3)" } else { "\"ab\"" }.to_owned();
            for _ in 0..rng.usize(1..4) {
                list = pipeline_stage(&list, language, rng);
            }
            let sugar = if rng.bool() { ":set sugar on\n" } else { ":set sugar off\n" };
            let result = if rng.bool() { list } else { format!("try (sum {list}) catch e with k end") };
            run(session, sugar);
            check(session, sugar, &format!("let k = 1 + 1 in {result} end"), tally);
        });
    });
}
