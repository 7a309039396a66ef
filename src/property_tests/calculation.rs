//! Each numbered line of `:explain` is a program with the same result.

use super::agreement::essence;
use super::generate::Generator;
use super::{EVALUATORS, LANGUAGES, STRATEGIES, options, outcome, rounds, run, session};
use crate::base::Language;
use crate::runtime::GcMode;
use crate::session::Session;
use fastrand::Rng;
use std::collections::BTreeMap;

/// How many lines were read back, and how many could not be.
#[derive(Default)]
struct Tally {
    read: usize,
    skipped: usize,
}

type Bindings<'a> = BTreeMap<&'a str, &'a str>;

struct NumberedLine<'a> {
    term: &'a str,
    bindings: Bindings<'a>,
    /// The functions of the numbered lines before it, each as it was last given.
    given: Bindings<'a>,
}

fn numbered_lines(calculation: &str) -> Vec<NumberedLine<'_>> {
    let mut given = Bindings::new();
    let mut lines = Vec::new();
    for line in calculation.lines() {
        let Some((number, line)) = line.trim_start().split_once("  ") else { continue };
        if number.parse::<usize>().is_err() {
            continue;
        }
        let (line, _reason) = line.rsplit_once("   ").expect(calculation);
        let (term, own) = line.trim().split_once("   where ").unwrap_or((line.trim(), ""));
        let bindings: Bindings = own.split("   ").filter_map(|binding| binding.split_once(" = ")).collect();
        lines.push(NumberedLine { term, bindings: bindings.clone(), given: given.clone() });
        given.extend(
            bindings
                .into_iter()
                .filter(|(_, value)| value.starts_with("fun ") || value.starts_with("recfun ")),
        );
    }
    lines
}

/// A line as a `letrec` of its bindings and of the given functions that it uses, and the outcome of that.
fn read_back(session: &mut Session, line: NumberedLine) -> (String, String) {
    let NumberedLine { term, mut bindings, given } = line;
    // A function that shadows a definition would not be missed.
    for (name, value) in &given {
        if session.top.definitions().scope.value(name).is_some() {
            bindings.entry(name).or_insert(value);
        }
    }
    loop {
        let text: String = bindings.iter().map(|(name, value)| format!("{name} = {value} ")).collect();
        let program = if text.is_empty() { term.to_owned() } else { format!("letrec {text}in {term} end") };
        let found = outcome(session, &program);
        let missing = found.strip_prefix("unknown name `").and_then(|rest| rest.strip_suffix('`'));
        match missing.and_then(|name| given.get_key_value(name)) {
            Some((name, value)) if bindings.insert(name, value).is_none() => {}
            _ => return (program, found),
        }
    }
}

/// Results are compared without sugar, since a character that stands alone is written as its code.
fn check(session: &mut Session, definitions: &str, program: &str, rng: &mut Rng, tally: &mut Tally) {
    let sugar = if rng.bool() { "on" } else { "off" };
    let calculation = run(session, &format!(":set sugar {sugar}\n:explain {program}\n:set sugar off")).0;
    let expected = outcome(session, program);
    for line in numbered_lines(&calculation) {
        let (line, found) = read_back(session, line);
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
            let (depth, mut generator) = (rng.usize(2..6), Generator::new(rng, language));
            let (definitions, program) = (generator.definitions(2, 2), generator.program(depth));
            if run(session, &definitions).1.is_empty() {
                check(session, &definitions, &program, rng, tally);
            }
        });
    });
}

/// One more list function around `list`, often with a function that holds a variable.
fn pipeline_stage(list: &str, language: Language, rng: &mut Rng) -> String {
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
            let result = if rng.bool() { list } else { format!("try (sum {list}) catch e with k end") };
            check(session, "", &format!("let k = 1 + 1 in {result} end"), rng, tally);
        });
    });
}
