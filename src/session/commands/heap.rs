//! `:peek` and `:draw`, which look at values and evaluate nothing.

use super::command::Call;
use crate::base::{Diagnostic, Strategy, words};
use crate::core::GlobalId;
use crate::runtime::Handle;
use crate::session::event::{HeapFormat, View, emit_value};
use crate::session::frontend::Frontend;
use crate::session::state::Session;
use crate::syntax::normalised;
use crate::toplevel::ItemError;
use crate::view::heap::{HeapGraph, MAX_NODES};
use crate::view::path::{self, DeadEnd, DeadEndReason};
use crate::view::value::{Printer, peeked};

const FORMATS: [(&str, HeapFormat); 2] = [("--dot", HeapFormat::Dot), ("--svg", HeapFormat::Svg)];

/// The most parts that an error offers in place of a missing one.
const MAX_CHOICES: usize = 8;

/// A definition, and the selectors that lead to a part of its value.
struct Path {
    name: String,
    id: GlobalId,
    selectors: Vec<String>,
}

impl Path {
    /// As it is written, up to a selector.
    fn text(&self, selectors: usize) -> String {
        let mut text = self.name.clone();
        for selector in &self.selectors[..selectors] {
            text.push('.');
            text.push_str(selector);
        }
        text
    }
}

pub fn peek(session: &mut Session, call: Call, frontend: &mut dyn Frontend) -> Result<(), ItemError> {
    let paths = read_paths(session, call, call.words())?;
    if paths.len() > 1 {
        return Err(call
            .error("`:peek` shows one value")
            .help("`:draw` shows several, with what they share")
            .into());
    }
    let value = find(session, call, &paths[0])?;
    let sugar = session.top.sugar();
    let bounds = session.settings.bounds.finite();
    session.top.evaluate(call.task, |evaluator, context| {
        emit_value(frontend, |sink| {
            Printer::new(sink, bounds).with_sugar(sugar, context.program).print(value, &mut |part, _| {
                context.cancellation.poll()?;
                Ok(peeked(evaluator, context.program, part))
            })
        })?;
        Ok(())
    })
}

pub fn draw(session: &mut Session, call: Call, frontend: &mut dyn Frontend) -> Result<(), ItemError> {
    // A flag may also follow the names.
    let mut names: Vec<&str> = call.words().split_whitespace().collect();
    let formats: Vec<HeapFormat> = FORMATS
        .into_iter()
        .filter(|(flag, _)| call.flag(flag).is_some() || names.contains(flag))
        .map(|(_, format)| format)
        .collect();
    if formats.len() > 1 {
        return Err(call.error("`:draw` takes `--dot` or `--svg`, and not both").into());
    }
    names.retain(|name| FORMATS.iter().all(|(flag, _)| flag != name));
    let paths = read_paths(session, call, &names.join(" "))?;
    if paths.len() > MAX_NODES {
        return Err(call.error(format!("`:draw` draws at most {MAX_NODES} values")).into());
    }
    let mut roots = Vec::new();
    for path in &paths {
        roots.push((path.text(path.selectors.len()), find(session, call, path)?));
    }
    let sugar = session.top.sugar();
    let graph = session.top.evaluate(call.task, |evaluator, context| {
        Ok(HeapGraph::new(evaluator, context.program, roots, sugar))
    })?;
    Ok(frontend.show(View::Heap(&graph, formats.first().copied().unwrap_or(HeapFormat::Boxes)))?)
}

/// Reads one or more paths, or one that is written with calls, as in `head (tail xs)`.
fn read_paths(session: &Session, call: Call, text: &str) -> Result<Vec<Path>, Diagnostic> {
    let (inner, calls) = without_selector_calls(session, text);
    let words: Vec<&str> = inner.split([' ', '\t', ',']).filter(|word| !word.is_empty()).collect();
    let is_path = |word: &&str| {
        word.starts_with(|c: char| c == '_' || c.is_alphabetic())
            && word.split('.').all(|part| !part.is_empty())
            && !word.contains(|c: char| c.is_ascii_punctuation() && !matches!(c, '.' | '_' | '\''))
    };
    if words.is_empty() {
        return Err(call.missing("the name of a definition"));
    }
    if !words.iter().all(is_path) || words.len() > 1 && !calls.is_empty() {
        let title = format!("`:{}` needs the name of a definition, or a path into one", call.command.name);
        return Err(call
            .error(title)
            .help("it evaluates nothing, so give an expression a name with `let` first"));
    }
    let mut paths = Vec::new();
    for word in words {
        let mut parts = word.split('.').map(|part| normalised(part).to_string());
        let name = parts.next().unwrap_or_default();
        let selectors = parts.chain(calls.iter().rev().map(|call| call.to_string())).collect();
        paths.push(Path { id: call.definition(session, &name)?, name, selectors });
    }
    Ok(paths)
}

/// Takes brackets and calls of the prelude's `head` and `tail` off an expression, outermost first.
fn without_selector_calls<'a>(session: &Session, mut text: &'a str) -> (&'a str, Vec<&'a str>) {
    let definitions = session.top.definitions();
    let is_selector = |word: &str| {
        let id = definitions.scope.value(word).filter(|_| matches!(word, "head" | "tail"));
        id.is_some_and(|id| definitions.program.definition(id).item.in_prelude())
    };
    let mut calls = Vec::new();
    loop {
        let argument =
            text.find([' ', '(']).map(|end| text.split_at(end)).filter(|(word, _)| is_selector(word));
        if let Some((word, rest)) = argument {
            calls.push(word);
            text = rest.trim();
        } else if let Some(inner) = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'))
            && (!calls.is_empty() || inner.trim_start().split([' ', '(']).next().is_some_and(is_selector))
        {
            text = inner.trim();
        } else {
            return (text, calls);
        }
    }
}

fn find(session: &mut Session, call: Call, path: &Path) -> Result<Handle, ItemError> {
    let sugar = session.top.sugar();
    let found = session.top.evaluate(call.task, |evaluator, context| {
        let value = evaluator.global(context, path.id)?;
        Ok(path::follow(evaluator, context.program, value, &path.selectors, sugar))
    })?;
    Ok(found.map_err(|dead_end| explain(dead_end, path, call, session.top.config().strategy))?)
}

fn explain(dead_end: DeadEnd, path: &Path, call: Call, strategy: Strategy) -> Diagnostic {
    let reached = words::shorten(&path.text(dead_end.selector), 60);
    let selector = words::shorten(&path.selectors[dead_end.selector], 30);
    match dead_end.reason {
        DeadEndReason::Unevaluated => {
            let help = match strategy {
                Strategy::Name => "by name a thunk never keeps its value; `:strategy need` does".to_owned(),
                _ => format!(
                    "`:{0}` evaluates nothing; use the value first, or try `:{0} {reached}`",
                    call.command.name
                ),
            };
            call.error(format!("`{reached}` is still a thunk, so it has no `.{selector}` yet")).help(help)
        }
        DeadEndReason::NoSuchPart { value, choices } => {
            let mut offered: Vec<String> =
                choices.iter().take(MAX_CHOICES).map(|choice| format!("`.{choice}`")).collect();
            offered.extend((choices.len() > MAX_CHOICES).then(|| "...".to_owned()));
            call.error(format!("`{reached}` is `{value}`, which has no `.{selector}`"))
                .maybe_help((!offered.is_empty()).then(|| format!("its parts are {}", offered.join(", "))))
        }
    }
}
