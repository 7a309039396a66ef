//! Any input gives a value or an error, types keep their promise, and a stop spoils nothing.

use super::generate::Generator;
use super::{EVALUATORS, LANGUAGES, STRATEGIES, options, outcome, rounds, run, scripts, session};
use crate::base::{DiagnosticCode, Language, Origin, Source, Strategy, Text};
use crate::render::text::{diagnostic, theme::Theme};
use crate::runtime::{Bounds, Cancellation, GcMode};
use crate::session::{Options, Session};
use crate::syntax::decode;
use crate::system::System;
use crate::toplevel::{ItemError, Task};
use crate::view::highlight;
use crate::view::value::Printer;
use fastrand::Rng;
use std::cell::Cell;
use std::time::Duration;

const FRAGMENTS: &str = "( ) [ ] { } let letrec in end fun recfun if then else try catch with match throw type empty hasproperty \
    -> :: ; , . : | = - \\ \" ' (* /* // \n \t \r _ 0 x A 'a é 中 → “ ﬁ \u{301} \u{9b} \u{1b} \u{202e} 😀 \
    \n:step \n:trace \n:asm \n:draw \n:peek \n:text \n:type \n:info \n:more \n:env \n:time \n:help it";

/// Some lines of a script, with pieces cut out, moved and put in.
fn mutated(rng: &mut Rng, corpus: &[String]) -> Vec<u8> {
    let lines: Vec<&str> =
        corpus[rng.usize(..corpus.len())].lines().filter(|line| !line.starts_with("//")).collect();
    let fragments: Vec<&str> = FRAGMENTS.split(' ').collect();
    let mut bytes = lines
        .iter()
        .skip(rng.usize(..=lines.len() / 2))
        .take(12)
        .copied()
        .collect::<Vec<_>>()
        .join("\n")
        .into_bytes();
    for _ in 0..rng.usize(1..8) {
        let start = rng.usize(..=bytes.len());
        let end = bytes.len().min(start + rng.usize(..12));
        let line_start = bytes[..start].iter().rposition(|byte| *byte == b'\n').unwrap_or(0);
        let fragment = fragments[rng.usize(..fragments.len())];
        match rng.u8(..12) {
            0 => bytes.insert(start, rng.u8(..)),
            1..=2 => drop(bytes.drain(start..end)),
            3 => bytes.extend_from_within(start..end),
            _ if fragment.starts_with("\n:") && bytes.len() > line_start => {
                drop(bytes.splice(line_start..=line_start, format!("{fragment} ").into_bytes()))
            }
            4..=7 => drop(bytes.splice(start..start, fragment.bytes())),
            _ => drop(bytes.splice(start..start, format!(" {fragment} ").into_bytes())),
        }
    }
    bytes
}

#[test]
fn any_bytes_give_a_value_or_an_error() {
    let corpus: Vec<String> = ["tests/language", "examples"]
        .into_iter()
        .flat_map(scripts)
        .map(|file| std::fs::read_to_string(file).unwrap())
        .collect();
    let (mut printed, mut refused) = (0, 0);
    rounds(1_200, |rng| {
        let bytes = if rng.u8(..20) == 0 {
            (0..rng.usize(..60)).map(|_| rng.u8(..)).collect()
        } else {
            mutated(rng, &corpus)
        };
        let (text, language) = (decode::narrow(&bytes), LANGUAGES[rng.usize(..2)]);
        let chosen =
            options(language, STRATEGIES[rng.usize(..3)], EVALUATORS[rng.usize(..4)], GcMode::Normal);
        let mut session = Session::new(
            &Options { timeout: Some(Duration::from_millis(30)), ..chosen },
            System::uninterrupted(),
        );
        let (output, errors) = run(&mut session, &text);
        let reports: String = errors
            .iter()
            .map(|error| diagnostic::render(error, Theme::Plain, rng.bool().then(|| rng.usize(10..100))))
            .collect();
        for shown in [&output, &reports] {
            assert!(
                !shown.contains(|c: char| c.is_control() && c != '\n' && c != '\t'),
                "{text:?} gave {shown:?}"
            );
        }
        assert!(errors.iter().all(|error| error.title != "this cannot be read"), "{text:?}");
        assert_eq!(highlight::colour(&text, language, Some(rng.usize(..=text.len()))).to_string(), text);
        (printed, refused) = (printed + usize::from(!output.is_empty()), refused + errors.len());
    });
    assert!(printed > 300 && refused > 300);
}

#[test]
fn a_printed_value_reads_back_equal() {
    for (language, sugar) in LANGUAGES.into_iter().flat_map(|language| [(language, "off"), (language, "on")])
    {
        let (mut session, mut read) =
            (session(&options(language, Strategy::Value, EVALUATORS[1], GcMode::Normal)), 0);
        assert_eq!(outcome(&mut session, &format!(":set sugar {sugar}")), "");
        rounds(400, |rng| {
            let mut generator = Generator::new(rng, language);
            generator.slips = generator.slips.map(|_| 5);
            let program = generator.program(3);
            let (printed, errors) = run(&mut session, &program);
            if errors.is_empty() && !printed.contains("<fun") {
                assert_eq!(
                    outcome(&mut session, &format!("({printed} ) = {program}")),
                    "true\n",
                    "{printed}"
                );
                assert_eq!(outcome(&mut session, &printed), printed);
                read += 1;
            }
        });
        assert!(read > 100, "{read}");
    }
}

#[test]
fn a_well_typed_program_meets_no_operand_of_the_wrong_kind() {
    let mut sessions =
        STRATEGIES.map(|strategy| session(&options(Language::Dpl, strategy, EVALUATORS[0], GcMode::Normal)));
    let (mut accepted, mut refused) = (0, 0);
    rounds(1_500, |rng| {
        let session = &mut sessions[rng.usize(..3)];
        let mut generator = Generator::new(rng, Language::Dpl);
        (generator.slips, generator.catches) = (Some(8), false);
        let program = generator.program(3);
        let (_, errors) = run(session, &program);
        match errors.first().map(|error| error.code) {
            Some(DiagnosticCode::TypeMismatch | DiagnosticCode::InfiniteType) => return refused += 1,
            fault => assert_ne!(fault, Some(DiagnosticCode::WrongKind), "{program}"),
        }
        accepted += 1;
    });
    assert!(accepted > 300 && refused > 300, "{accepted} accepted and {refused} refused");
}

/// Prints a definition, with Ctrl-C pressed at the given poll. Says whether that came in time.
fn interrupt(session: &mut Session, name: &str, at: usize) -> bool {
    let polls = Cell::new(0);
    let cancellation = Cancellation::new(System::new(move |_| polls.replace(polls.get() + 1) >= at), None);
    let (id, item) = (
        session.top.definitions().scope.value(name).unwrap(),
        Source::new(Origin::Argument, name).span(0..name.len()),
    );
    let result =
        session.top.evaluate(Task { item: &item, cancellation: &cancellation }, |evaluator, context| {
            let value = evaluator.global(context, id)?;
            Printer::new(&mut Text::default(), Bounds::USUAL)
                .force(evaluator, context, value, usize::MAX)
                .map(drop)
        });
    matches!(result, Err(ItemError::Interrupted(_)))
}

#[test]
fn after_an_interrupt_or_an_exception_a_definition_gives_its_right_answer() {
    let mut interrupts = 0;
    rounds(120, |rng| {
        let (language, strategy, evaluator) =
            (LANGUAGES[rng.usize(..2)], STRATEGIES[rng.usize(..3)], EVALUATORS[rng.usize(..3)]);
        let mut generator = Generator::new(rng, language);
        let script = format!(
            "{}let whole = {}\n:strategy {strategy}",
            generator.definitions(3, 3),
            generator.program(4)
        );
        let mut session = session(&options(language, Strategy::Need, evaluator, GcMode::Stress));
        assert_eq!(outcome(&mut session, &script), "");
        let expected = outcome(&mut session, "whole");
        for at in (0..40).map(|step| step * step / 4 + step) {
            session.top.drop_evaluator();
            if !interrupt(&mut session, "whole", at) {
                break;
            }
            interrupts += 1;
            assert_eq!(outcome(&mut session, "whole"), expected, "interrupted at poll {at} of\n{script}");
        }
        assert_eq!(outcome(&mut session, "whole"), expected, "used again:\n{script}");
    });
    assert!(interrupts > 500, "{interrupts}");
}
