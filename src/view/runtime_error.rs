//! Says why a run gave no value, and where.

mod active_functions;
mod leak;
mod next_step;

pub use active_functions::{ActiveFunctions, function_around};

use super::value::{CUT, Printer, Seen, glimpse};
use crate::base::limits::MEMORY_ADVICE;
use crate::base::{
    Diagnostic, DiagnosticCode, Edit, Fix, Language, Name, Span, Strategy, Sugar, Text, words,
};
use crate::core::{FIRST, Infix, Prefix, Program, SECOND};
use crate::runtime::{
    Abort, Bounds, Census, Context, EvalConfig, EvalError, Evaluator, Exception, Fault, Handle, Peek, Whnf,
};
use crate::syntax::token::Tokens;
use leak::Leak;
use rustc_hash::FxHashMap;
use std::time::Duration;

/// The value of an exception, within a bound of size and of time. If evaluating a part of it halts,
/// that is given too, and the evaluator must be dropped.
pub fn exception_text(
    evaluator: &mut dyn Evaluator,
    context: Context,
    value: &Handle,
    sugar: Sugar,
) -> (String, Option<Abort>) {
    let (mut text, mut aborted) = (Text::default(), None);
    let cancellation = &context.cancellation.at_most(Duration::from_millis(500));
    let printer =
        Printer::new(&mut text, Bounds { parts: 200, ..Bounds::USUAL }).with_sugar(sugar, context.program);
    let printed = printer.print(value.clone(), &mut |part, _| {
        aborted = aborted.or(cancellation.poll().err());
        Ok(match aborted.is_none().then(|| evaluator.force(Context { cancellation, ..context }, part)) {
            Some(Ok(view)) => Seen::Value(view),
            Some(Err(EvalError::Uncaught(..))) => Seen::Hole("<throws>"),
            Some(Err(EvalError::Aborted(abort, _))) => {
                aborted = Some(abort);
                Seen::Hole(CUT)
            }
            Some(Err(EvalError::Output(_))) | None => Seen::Hole(CUT),
        })
    });
    debug_assert!(printed.is_ok());
    (words::shorten(&text.to_string(), 2_000), aborted)
}

/// Explains an exception in `item`. The abort is as for [`exception_text`].
pub fn uncaught(
    evaluator: &mut dyn Evaluator,
    context: Context,
    exception: &Exception,
    trail: &[Span],
    item: &Span,
    sugar: Sugar,
) -> (Diagnostic, Option<Abort>) {
    let place = trail.first().unwrap_or(item);
    let (cause, help) = cause(evaluator, context.program, exception, place, sugar);
    let help = help.or_else(|| {
        let found = culprit(evaluator, context.program, exception);
        next_step::next_step(&exception.fault, found.as_ref()).map(str::to_owned)
    });
    let (value, aborted) = exception_text(evaluator, context, &exception.value, sugar);
    let error = Diagnostic::error(code(&exception.fault), format!("uncaught exception {value}"))
        .at(place, cause)
        .maybe_help(help);
    let mut error = with_own_line(error, trail, item);
    error.fixes.extend(respelt_property(evaluator, context.program, exception, place));
    if let Some(usage) = prelude_usage(&error, context.program)
        .filter(|_| place.in_prelude() && exception.fault != Fault::Throw)
    {
        error.help.retain(|_| matches!(exception.fault, Fault::Property(_)));
        error.help.push(usage);
        error.help.extend(next_step::for_passed_function(&exception.fault).map(str::to_owned));
    }
    (error, aborted)
}

fn code(fault: &Fault) -> DiagnosticCode {
    match fault {
        Fault::Throw => DiagnosticCode::Thrown,
        Fault::DivisionByZero => DiagnosticCode::DivisionByZero,
        Fault::Property(_) => DiagnosticCode::MissingProperty,
        Fault::NoMatch => DiagnosticCode::NoMatch,
        Fault::Operand(Infix::Equal | Infix::Unequal) => DiagnosticCode::ComparedFunction,
        Fault::Operand(_) | Fault::PrefixOperand(_) | Fault::Condition | Fault::Callee => {
            DiagnosticCode::WrongKind
        }
    }
}

/// How to call the prelude's functions that the user's own line names.
fn prelude_usage(error: &Diagnostic, program: &Program) -> Option<String> {
    let own = error.labels.get(1)?.span.text();
    let mut usages: Vec<String> = Vec::new();
    for definition in Tokens::new(own, 0, program.language)
        .take(200)
        .filter_map(|token| program.prelude_definition(token.text))
    {
        let usage = format!("`{}`", definition.usage(program.language));
        usages.extend((usage.contains(' ') && !usages.contains(&usage) && usages.len() < 4).then_some(usage));
    }
    (!usages.is_empty()).then(|| format!("check the arguments and their order: {}", usages.join(", ")))
}

/// Marks the user's own line too, when the place of the error is elsewhere.
fn with_own_line(mut error: Diagnostic, trail: &[Span], item: &Span) -> Diagnostic {
    let Some(place) =
        error.labels.first().map(|label| label.span.clone()).filter(|place| !item.contains(place))
    else {
        return error;
    };
    let caller = trail.iter().find(|span| !span.in_prelude());
    if let Some(caller) = caller.filter(|caller| place.in_prelude() && !item.contains(caller)) {
        error = error.at(caller, "reached from here");
    }
    error.at(trail.iter().find(|span| item.contains(span)).unwrap_or(item), "while evaluating this")
}

/// The value that an exception is about, if it is evaluated.
fn culprit(evaluator: &mut dyn Evaluator, program: &Program, exception: &Exception) -> Option<Whnf> {
    match evaluator.peek(program, exception.culprit.as_ref()?).1 {
        Peek::Value(view) => Some(view),
        _ => None,
    }
}

/// The label for the place of an exception, and advice.
pub fn cause(
    evaluator: &mut dyn Evaluator,
    program: &Program,
    exception: &Exception,
    place: &Span,
    sugar: Sugar,
) -> (String, Option<String>) {
    let view = culprit(evaluator, program, exception);
    let shown = exception.culprit.as_ref().map_or("the value".to_owned(), |culprit| {
        format!("`{}`", glimpse(evaluator, program, culprit, sugar))
    });
    let is_function = matches!(view, Some(Whnf::Function(_)));
    let found = match &view {
        Some(Whnf::Int(..)) => format!("the integer {shown}"),
        Some(Whnf::Bool(_)) => format!("the boolean {shown}"),
        Some(Whnf::Function(_)) => format!("the function {shown}"),
        Some(Whnf::Record(shape, parts)) if shape.is_pair() || parts.is_empty() => {
            format!("the list {shown}")
        }
        Some(Whnf::Record(..)) => format!("the record {shown}"),
        _ => shown.clone(),
    };
    let mut help = is_function.then(|| format!("is an argument missing in `{}`?", place.excerpt()));
    let label = match &exception.fault {
        Fault::Throw => return ("thrown here".to_owned(), None),
        Fault::DivisionByZero => "division by zero".to_owned(),
        Fault::NoMatch => format!("no arm matches {shown}"),
        Fault::Condition => format!("a condition must be a boolean, but this is {found}"),
        Fault::Callee => {
            help = Some("is a function given too many arguments? Application binds loosest, so a call inside another needs brackets".to_owned());
            format!("only a function takes arguments, but here {found} is given some")
        }
        Fault::Operand(Infix::Equal | Infix::Unequal) => {
            format!("functions cannot be compared, and {shown} is one")
        }
        Fault::Operand(infix) => {
            let wanted =
                if matches!(infix, Infix::Arithmetic(_) | Infix::Order(_)) { "integers" } else { "booleans" };
            format!("`{}` needs {wanted}, but found {found}", infix.symbol())
        }
        Fault::PrefixOperand(prefix) => {
            format!(
                "`{}` needs {}, but found {found}",
                prefix.symbol(),
                if *prefix == Prefix::Not { "a boolean" } else { "an integer" }
            )
        }
        Fault::Property(name) => match &view {
            Some(Whnf::Record(_, parts)) if parts.is_empty() => {
                help = Some(
                    "is a list too short, or a position outside it? `empty` tests for the end of a list"
                        .to_owned(),
                );
                format!("`[]` has no property `{name}`")
            }
            Some(Whnf::Record(shape, _)) => {
                help = Some(
                    match program.prelude_definition(&name.to_lowercase()).filter(|_| shape.is_pair()) {
                        Some(function) => format!(
                            "that is a function, and not a property: `{}`",
                            function.usage(program.language)
                        ),
                        None => own_properties(shape.properties()),
                    },
                );
                format!("this record has no property `{name}`")
            }
            _ => {
                if !is_function && [FIRST, SECOND].contains(&&**name) {
                    help = Some(
                        "does a list lack its last `:: []`, or is a single value given for a list?"
                            .to_owned(),
                    );
                }
                format!("`.{name}` needs a record, but found {found}")
            }
        },
    };
    (label, help)
}

fn own_properties(own: &[Name]) -> String {
    let mut listed: Vec<&str> = own.iter().map(|name| &**name).take(20).collect();
    listed.extend((own.len() > listed.len()).then_some(CUT));
    format!("its properties are {}", listed.join(", "))
}

/// For a property that is spelt almost as one that the record has.
fn respelt_property(
    evaluator: &mut dyn Evaluator,
    program: &Program,
    exception: &Exception,
    place: &Span,
) -> Option<Fix> {
    let Fault::Property(wanted) = &exception.fault else { return None };
    let Peek::Value(Whnf::Record(shape, _)) = evaluator.peek(program, exception.culprit.as_ref()?).1 else {
        return None;
    };
    let part = match &**wanted {
        "Head" | "Fst" | "Car" if shape.is_pair() => Some(FIRST),
        "Tail" | "Rest" | "Snd" | "Cdr" if shape.is_pair() => Some(SECOND),
        _ => None,
    };
    let nearest = part.or(words::nearest(wanted, shape.properties().iter().map(|name| &**name)))?;
    let start = place.start() + place.text().rfind(&**wanted).filter(|_| !place.in_prelude())?;
    let edit = Edit { span: place.source.span(start..start + wanted.len()), text: nearest.to_owned() };
    Some(Fix { title: format!("did you mean `{nearest}`?"), edits: vec![edit] })
}

/// The place that the trail passes most often, which is where a recursion goes round.
fn busiest(trail: &[Span]) -> Option<&Span> {
    let key = |span: &Span| (std::rc::Rc::as_ptr(&span.source), span.start(), span.end());
    let mut visits: FxHashMap<_, usize> = FxHashMap::default();
    trail.iter().for_each(|span| *visits.entry(key(span)).or_default() += 1);
    trail.iter().max_by_key(|span| (visits[&key(span)], std::cmp::Reverse(span.start())))
}

/// A run that was aborted.
#[derive(Clone, Copy)]
pub struct AbortedRun<'a> {
    pub abort: Abort,
    pub trail: &'a [Span],
    /// What was alive, if the memory limit ended it.
    pub census: Option<&'a Census>,
}

/// ` in f`, or nothing.
fn within(function: Option<&Name>) -> String {
    function.map(|name| format!(" in {name}")).unwrap_or_default()
}

/// Explains running out of heap or stack.
fn memory_limit(run: AbortedRun, item: &Span, program: &Program, config: EvalConfig) -> Diagnostic {
    let AbortedRun { abort, trail, census } = run;
    let leak = census.and_then(|census| Leak::of(census, abort, program, config.strategy));
    let place = match &leak {
        Some(leak) => &leak.place,
        None if abort == Abort::TooDeep => busiest(trail).unwrap_or(item),
        None => own_place(trail).unwrap_or(item),
    };
    let active = ActiveFunctions::of(trail, program);
    let function = match function_around(place, program) {
        Some(name) if abort == Abort::TooDeep || !place.in_prelude() => Some(name),
        around => active.innermost().or(around),
    };
    let (code, what) = match abort {
        Abort::TooDeep => (DiagnosticCode::TooDeep, "recursion too deep"),
        _ => (DiagnosticCode::OutOfMemory, "out of memory"),
    };
    let memory = words::bytes(config.memory);
    let error = Diagnostic::error(
        code,
        format!("{what}{}: the memory limit of {memory} is used up", within(function)),
    );
    match &leak {
        Some(leak) => {
            let error = error.at(place, &leak.label).maybe_help(by_value(config).filter(|_| !leak.is_chain));
            leak.cures.iter().fold(error, Diagnostic::help).help(MEMORY_ADVICE)
        }
        None if abort == Abort::TooDeep => error
            .at(place, "this goes ever deeper")
            .maybe_help(by_value(config).or(by_name(config)))
            .help("check that the recursion reaches a case that stops it"),
        None => error.at(place, "").maybe_help(by_value(config)).help(format!(
            "is something growing without end, or is a name keeping a long list alive? {MEMORY_ADVICE}"
        )),
    }
}

/// The innermost place in the user's own code.
fn own_place(trail: &[Span]) -> Option<&Span> {
    trail.iter().find(|place| !place.in_prelude())
}

/// Explains an abort in `item`.
pub fn aborted(run: AbortedRun, item: &Span, context: Context, config: EvalConfig) -> Diagnostic {
    let (program, trail) = (context.program, run.trail);
    let place = trail.first().unwrap_or(item);
    let error = match run.abort {
        Abort::Interrupted => return interrupted(&ActiveFunctions::of(trail, program)),
        Abort::Timeout => {
            let limit = context.cancellation.timeout().unwrap_or_default().as_secs_f64();
            let active = ActiveFunctions::of(trail, program);
            let place = own_place(trail).filter(|place| !item.contains(place));
            Diagnostic::error(DiagnosticCode::Timeout, format!("timeout{active}: no answer within the time limit of {limit} s"))
                .at(place.unwrap_or(item), if place.is_some() { "the run had got to here" } else { "" })
                .help("check that the recursion has a base case, and that each call's argument gets nearer to it")
                .help("if the program is only slow, `--timeout` and `:set timeout` change the limit")
        }
        Abort::TooDeep | Abort::OutOfMemory => memory_limit(run, item, program, config),
        Abort::IntegerTooLarge => Diagnostic::error(DiagnosticCode::Limit, "integer too large: the limit is 2^24 bits").at(place, "the result passes the limit"),
        Abort::SelfDependent => Diagnostic::error(DiagnosticCode::SelfDependent, "this value depends on itself")
            .at(place, "evaluating it needs its own result")
            .maybe_help(by_value(config))
            .help(match program.language {
                Language::Repl => "`letrec ones = 1 :: ones` works because each part is made without evaluating that same part",
                Language::Dpl => "`letrec ones = Cons 1 ones` works because each part is made without evaluating that same part",
            }),
    };
    with_own_line(error, trail, item)
}

pub fn interrupted(active: &ActiveFunctions) -> Diagnostic {
    Diagnostic::error(DiagnosticCode::Interrupted, format!("interrupted{active}"))
}

fn by_value(config: EvalConfig) -> Option<&'static str> {
    let advice =
        "the strategy is the likely cause: by value an infinite list never ends, so try `:strategy need`";
    (config.strategy == Strategy::Value).then_some(advice)
}

fn by_name(config: EvalConfig) -> Option<&'static str> {
    (config.strategy == Strategy::Name)
        .then_some("by name no result is remembered; `:strategy need` may do with far less")
}
