//! Each node of a derivation is an instance of its rule, and `:desugar` keeps a program's result.
//!
//! The two checkers know the rules from the notes, and share no code with the interpreter or with
//! inference. Each is also given spoilt derivations, which it must refuse.

mod evaluation;
mod typing;

use super::generate::Generator;
use super::{EVALUATORS, LANGUAGES, STRATEGIES, options, outcome, rounds, run, session};
use crate::base::{Language, Origin, Source, Strategy};
use crate::bigstep::Evaluation;
use crate::bigstep::domains::Value;
use crate::core::{DataId, Declared, Expr, Resolver};
use crate::runtime::{Cancellation, GcMode};
use crate::session::Session;
use crate::syntax::Layout;
use crate::syntax::ast::Item;
use crate::toplevel::Task;
use crate::types::Status;
use crate::view::derivation::EvaluationRule;
use rustc_hash::FxHashSet;
use std::mem::discriminant;

/// Says what is wrong with a derivation.
type Verdict<T = ()> = Result<T, String>;

fn require(holds: bool, what: &str) -> Verdict {
    if holds { Ok(()) } else { Err(what.to_owned()) }
}

/// The indices of each judgement's premises.
fn premises_of(parents: impl ExactSizeIterator<Item = Option<usize>>) -> Vec<Vec<usize>> {
    let mut premises = vec![Vec::new(); parents.len()];
    for (index, parent) in parents.enumerate() {
        if let Some(parent) = parent {
            premises[parent].push(index);
        }
    }
    premises
}

fn usual_session(language: Language, strategy: Strategy) -> Session {
    session(&options(language, strategy, EVALUATORS[1], GcMode::Normal))
}

/// `None` if the text is refused before its types are looked at.
fn resolve(session: &Session, text: &str) -> Option<Expr> {
    let definitions = session.top.definitions();
    let mut reader = session.reader(Source::new(Origin::Argument, text), Layout::Free);
    let Ok(Item::Expression(expr)) = reader.next(definitions.program.language)?.item else { return None };
    Resolver::new(&definitions.program, &definitions.scope).expr(&expr).ok()
}

#[test]
fn each_evaluation_judgement_is_an_instance_of_its_rule() {
    let mut rules = FxHashSet::default();
    for language in LANGUAGES {
        for strategy in STRATEGIES {
            let mut session = usual_session(language, strategy);
            let mut checked = 0;
            rounds(150, |rng| {
                let (depth, mut generator) = (rng.usize(2..5), Generator::new(rng, language));
                let (definitions, program) = (generator.definitions(1, 2), generator.program(depth));
                if !run(&mut session, &definitions).1.is_empty() {
                    return;
                }
                let Some(expr) = resolve(&session, &program) else { return };
                let task = Task { item: &expr.span, cancellation: &Cancellation::never() };
                let context = task.context(&session.top.definitions().program);
                let mut derived = Evaluation::new(context, &expr, session.top.config());
                if derived.abort().is_some() {
                    return;
                }
                let verdict = evaluation::check(&derived, context.program, strategy);
                assert_eq!(verdict, Ok(()), "by {strategy}, in\n{definitions}{program}");
                checked += derived.judgements.len();
                rules.extend(derived.judgements.iter().flat_map(|each| each.rule.as_ref().map(discriminant)));

                let spoilt = rng.usize(..derived.judgements.len());
                let judgement = &mut derived.judgements[spoilt];
                match rng.u8(..3) {
                    0 => {
                        judgement.outcome =
                            Ok(Value::Bool(!matches!(judgement.outcome, Ok(Value::Bool(true)))))
                    }
                    1 if judgement.env.is_some() => judgement.env = None,
                    _ if judgement.rule == Some(EvaluationRule::Let) => {
                        judgement.rule = Some(EvaluationRule::Try)
                    }
                    _ => judgement.rule = Some(EvaluationRule::Let),
                }
                let verdict = evaluation::check(&derived, context.program, strategy);
                assert!(
                    verdict.is_err(),
                    "judgement {spoilt} was spoilt by {strategy}, in\n{definitions}{program}"
                );
            });
            assert!(checked > 1_000, "{checked} judgements");
        }
    }
    assert_eq!(rules.len(), 23, "every rule was used");
}

#[test]
fn each_typing_judgement_is_an_instance_of_its_rule() {
    let mut session = usual_session(Language::Dpl, Strategy::Need);
    let (mut typed, mut refused) = (0, 0);
    rounds(400, |rng| {
        let (depth, slips) = (rng.usize(2..5), rng.bool().then_some(12));
        let mut generator = Generator::new(rng, Language::Dpl);
        generator.slips = slips;
        let program = generator.program(depth);
        let errors = run(&mut session, &format!(":type {program}")).1;
        let Some(expr) = resolve(&session, &program) else { return };
        let definitions = session.top.definitions();
        let task = Task { item: &expr.span, cancellation: &Cancellation::never() };
        let Ok(mut derived) = definitions.inference(task, session.top.config()).derive(&expr) else {
            panic!("no derivation of {program}")
        };
        assert_eq!(typing::check(&derived, definitions), Ok(()), "in {program}");
        assert_eq!(
            derived.error.as_ref().map(|error| &error.title),
            errors.first().map(|error| &error.title)
        );
        let failures = derived.judgements.iter().filter(|each| each.status == Status::Fails).count();
        assert_eq!(failures, errors.len(), "in {program}");
        if failures > 0 {
            refused += 1;
            return;
        }
        typed += 1;

        // A `throw` has every type, so no other type spoils one.
        if !program.contains("throw") {
            let spoilt = rng.usize(..derived.judgements.len());
            let own = &mut derived.judgements[spoilt].own;
            let int = Declared::Data(DataId::INT, Vec::new());
            *own = if *own == int { Declared::Data(DataId::BOOL, Vec::new()) } else { int };
            assert!(
                typing::check(&derived, definitions).is_err(),
                "judgement {spoilt} was spoilt in {program}"
            );
        }
    });
    assert!(typed > 150 && refused > 50, "{typed} typed and {refused} refused");
}

/// The last line of an outcome, without the names of functions.
fn result(session: &mut Session, program: &str) -> String {
    super::agreement::essence(&outcome(session, program))
}

/// Checks the result of the desugared program, that no abbreviation is left, and that it stays as it is.
fn desugars_faithfully(session: &mut Session, program: &str) {
    let (desugared, errors) = run(session, &format!(":desugar {program}"));
    if !errors.is_empty() {
        return assert_eq!(errors[0].title, outcome(session, program));
    }
    let (expected, found) = (result(session, program), result(session, &desugared));
    assert_eq!(found, expected, "{program}\nbecame\n{desugared}");
    let code = desugared.split("//").next().unwrap_or_default();
    let keeps_let = code.len() < desugared.len();
    for sugar in ["::", "\"", "&&", "||", "let "] {
        assert!(!code.contains(sugar) || sugar == "let " && keeps_let, "{program}\nbecame\n{desugared}");
    }
    let again = run(session, &format!(":desugar {}", code.replace('\n', " "))).0;
    // The use that kept a `let` may have been in an arm that cannot be reached.
    assert!(again == desugared || keeps_let, "{desugared}\nbecame\n{again}");
}

#[test]
fn a_desugared_program_has_the_same_result() {
    for language in LANGUAGES {
        for strategy in STRATEGIES {
            let mut session = usual_session(language, strategy);
            rounds(60, |rng| {
                let depth = rng.usize(2..5);
                desugars_faithfully(&mut session, &Generator::new(rng, language).program(depth));
            });
        }
    }
}

/// Parts that throw tell in which order a `match` evaluates its subject.
#[test]
fn desugared_patterns_evaluate_the_same_parts() {
    fn shape(
        rng: &mut fastrand::Rng,
        depth: usize,
        leaf: &mut dyn FnMut(&mut fastrand::Rng) -> String,
    ) -> String {
        match rng.u8(..if depth == 0 { 4 } else { 10 }) {
            0 => "Dot".to_owned(),
            1 => "Star".to_owned(),
            2 | 3 => leaf(rng),
            _ => format!("(Both {} {})", shape(rng, depth - 1, leaf), shape(rng, depth - 1, leaf)),
        }
    }
    for language in LANGUAGES {
        let mut session = usual_session(language, Strategy::Need);
        let end = if language == Language::Repl { " end" } else { "" };
        rounds(150, |rng| {
            let subject = shape(rng, 3, &mut |rng| format!("(throw {}{end})", rng.u16(100..)));
            let mut arms = Vec::new();
            for index in 0..rng.usize(1..6) {
                let mut names = vec!["a", "b", "v1", "c"];
                rng.shuffle(&mut names);
                let pattern = shape(rng, 2, &mut |_| names.pop().unwrap_or("_").to_owned());
                arms.push(format!("{pattern} -> Box {index} (Both a v1)"));
            }
            let program =
                format!("let a = Line 1 v1 = Line 2 in match {subject} with {} end end", arms.join("; "));
            desugars_faithfully(&mut session, &program);
        });
    }
}

#[test]
fn desugaring_keeps_overlapping_records_and_polymorphism() {
    let mut session = usual_session(Language::Repl, Strategy::Need);
    for subject in ["[A:1, B:2]", "[A:2, B:2]", "[B:3]", "[A:1 / 0]", "[]", "7", "[First:1, Second:[], A:5]"]
    {
        let arms = "[A:1, B:x] -> x; [B:2] -> 20; 1 :: [] -> 30; [A:y, A:5] -> y; [] -> 40; r -> r";
        desugars_faithfully(&mut session, &format!("match {subject} with {arms} end"));
        desugars_faithfully(
            &mut session,
            &format!("match {subject} with [A:1] -> 1; [B:2] -> 2; [A:x, A:y] -> x + y end"),
        );
    }
    let mut session = usual_session(Language::Dpl, Strategy::Need);
    for body in [
        "id 1",
        "letrec g = fun x -> id x end in Pair (g 1) (g true) end",
        "Pair (id 1) (id true)",
        "let g = id in Pair (g 1) (g true) end",
        "match [id 1] with [1, _] -> 0; [x] -> x end",
    ] {
        desugars_faithfully(&mut session, &format!("let id = fun x -> x end in {body} end"));
    }
}
