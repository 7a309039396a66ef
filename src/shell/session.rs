//! Runs one item, and prints its value.

use super::commands;
use super::console::Console;
use super::lesson::Lesson;
use super::prompt::Terminal;
use crate::base::Colouring;
use crate::base::{
    Diagnostic, DiagnosticCode, Engine, Language, Records, Role, Source, Span, Strategy, limits, words,
};
use crate::core::{GlobalId, Infix, Kind};
use crate::render::text::layout::LineBreaker;
use crate::runtime::{Bounds, Cancellation, Context, EvalConfig, Evaluator, GcMode, Handle, Peek, Whnf};
use crate::syntax::ast::{Bindings, Expr, Item};
use crate::syntax::{Entry, Layout, Reader, hints};
use crate::toplevel::{ItemError, Prelude, Task, Toplevel};
use crate::view::value::{Printed, Printer, Unfinished, escaped};
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use unicode_width::UnicodeWidthStr;

/// The most warnings that are shown for one item.
const WARNINGS: usize = 20;

/// What the command line chose. It wins over `.replrc`.
#[derive(Clone)]
pub struct Options {
    pub language: Option<Language>,
    pub strategy: Option<Strategy>,
    pub engine: Option<Engine>,
    pub bounds: Option<Bounds>,
    pub timeout: Option<Duration>,
    pub colouring: Option<Colouring>,
    pub memory: usize,
    pub prelude: Prelude,
    pub gc_mode: GcMode,
    pub records: Records,
    /// Set by Ctrl-C.
    pub interrupt: Arc<AtomicBool>,
}

impl Default for Options {
    fn default() -> Options {
        let (language, strategy, engine, bounds, timeout, colouring, records, interrupt) = Default::default();
        let (memory, prelude, gc_mode) = (limits::DEFAULT_MEMORY, Prelude::Included, GcMode::Normal);
        Options {
            language,
            strategy,
            engine,
            bounds,
            timeout,
            colouring,
            memory,
            prelude,
            gc_mode,
            records,
            interrupt,
        }
    }
}

pub fn parse_seconds(text: &str) -> Result<Duration, String> {
    let seconds =
        text.strip_suffix('s').unwrap_or(text).trim().parse::<f64>().ok().filter(|seconds| *seconds > 0.0);
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("give a number of seconds above 0, such as 5 or 0.5".to_owned())
}

/// On whose behalf an item runs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum InputSource {
    /// It was typed at the terminal.
    Prompt,
    /// It is part of a lesson that someone is stepping through.
    Lesson,
    Script,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Run,
    /// Finds errors, and evaluates nothing.
    Check,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    Continue,
    Quit,
}

pub struct Session {
    pub top: Toplevel,
    pub console: Rc<Console>,
    pub mode: Mode,
    pub(super) options: Options,
    pub(super) bounds: Bounds,
    pub(super) steps: usize,
    pub(super) timeout: Option<Duration>,
    /// The files being run, outermost first.
    pub(super) loading: Vec<PathBuf>,
    pub(super) last_loaded: Option<PathBuf>,
    /// The cancellation of the command that runs a file, whose time counts for all the items in it.
    pub(super) enclosing: Option<Cancellation>,
    /// The parts that were cut short, the next for `:more` last, and the generation of their evaluator.
    pub(super) more: (Vec<Handle>, usize),
    /// The part of an entry that was run before, and whose warnings and types are not shown again.
    pub(super) repeated: Option<Span>,
    pub(super) terminal: Option<Terminal>,
    pub(super) paused: Option<Lesson>,
}

impl Session {
    pub fn new(options: &Options, console: Rc<Console>) -> Session {
        let config = EvalConfig {
            strategy: Strategy::Need,
            records: options.records,
            memory: options.memory,
            gc_mode: options.gc_mode,
        };
        let mut session = Session {
            top: Toplevel::new(options.language.unwrap_or_default(), options.prelude, config, Engine::Fast),
            console,
            mode: Mode::Run,
            options: options.clone(),
            bounds: Bounds::USUAL,
            steps: 200,
            timeout: None,
            loading: Vec::new(),
            last_loaded: None,
            enclosing: None,
            more: Default::default(),
            repeated: None,
            terminal: None,
            paused: None,
        };
        session.apply_options();
        session
    }

    pub(super) fn apply_options(&mut self) {
        let options = &self.options;
        self.top.set_language(options.language.unwrap_or(self.top.language()));
        self.top.set_strategy(options.strategy.unwrap_or(self.top.config().strategy));
        self.top.set_engine(options.engine.unwrap_or(self.top.engine()));
        self.bounds = options.bounds.unwrap_or(self.bounds);
        self.timeout = options.timeout.or(self.timeout);
        options.colouring.into_iter().for_each(|colouring| self.console.set_colouring(colouring));
    }

    /// Sets a time limit that no script can lift.
    pub fn limit_time(&mut self, timeout: Option<Duration>) {
        (self.options.timeout, self.timeout) = (timeout, timeout);
    }

    pub fn reader(&self, source: Rc<Source>, layout: Layout) -> Reader {
        Reader::new(source, layout).within(self.options.memory)
    }

    /// Starts the clock for one item.
    pub(super) fn cancellation(&self) -> Cancellation {
        let console = self.console.clone();
        let cancellation = Cancellation::new(
            self.options.interrupt.clone(),
            self.timeout,
            Rc::new(move |elapsed| console.tick(elapsed)),
        );
        self.enclosing.iter().fold(cancellation, Cancellation::within)
    }

    pub(super) fn check_interrupt(&self) -> Result<(), ItemError> {
        if self.options.interrupt.load(Ordering::Relaxed) { Err(ItemError::Interrupted) } else { Ok(()) }
    }

    /// Makes the pending declarations, unless `next` is one more of them. Gives their errors.
    pub fn settle_before(&mut self, next: Option<&Entry>) -> Vec<Diagnostic> {
        let world = self.top.definitions_mut();
        match next.map(|entry| &entry.item) {
            Some(Ok(Item::Declaration(declaration))) if !world.is_pending(&declaration.name.name) => {
                Vec::new()
            }
            _ => world.commit_types(),
        }
    }

    /// [`Session::settle_before`] must have been asked first.
    pub fn run_entry(&mut self, entry: Entry, speaker: InputSource) -> Result<Flow, ItemError> {
        self.terminal.iter_mut().for_each(|terminal| terminal.note_properties(&entry.span));
        let cancellation = self.cancellation();
        let task = Task { item: &entry.span, cancellation: &cancellation };
        self.top.poll(task)?;
        self.top.sweep();
        let result = match entry.item.map_err(|error| *error.diagnostic)? {
            Item::Command { name, argument } => commands::run(self, task, &name, &argument, speaker),
            Item::Declaration(declaration) => self
                .top
                .definitions_mut()
                .declare(declaration)
                .map(|()| Flow::Continue)
                .map_err(ItemError::from),
            Item::Definition(bindings) => {
                self.define(task, bindings, &entry.lead, speaker).map(|()| Flow::Continue)
            }
            Item::Expression(expr) => self.evaluate(task, expr, speaker).map(|()| Flow::Continue),
        };
        let finished = self.console.finish();
        let flow = result?;
        Ok(finished.map(|()| flow)?)
    }

    fn warner(&self) -> impl FnMut(Diagnostic) + use<> {
        let (console, repeated) = (self.console.clone(), self.repeated.clone());
        let mut count = 0;
        move |warning| {
            if !repeated.as_ref().is_some_and(|repeated| repeated.contains(&warning.labels[0].span)) {
                count += 1;
                let enough = || {
                    Diagnostic::warning(
                        DiagnosticCode::TooManyWarnings,
                        "this item has more warnings than are shown",
                    )
                };
                if count <= WARNINGS + 1 {
                    console.report(&if count <= WARNINGS { warning } else { enough() });
                }
            }
        }
    }

    fn define(
        &mut self,
        task: Task,
        bindings: Bindings,
        lead: &Span,
        speaker: InputSource,
    ) -> Result<(), ItemError> {
        let (config, warn) = (self.top.config(), &mut self.warner());
        let ids = match self.top.definitions_mut().add_definitions(task, &bindings, lead, config, warn) {
            Err(failure) if self.mode == Mode::Check => {
                self.top.definitions_mut().assume(&bindings, task.item);
                return Err(failure);
            }
            ids => ids?,
        };
        drop(bindings);
        if config.strategy == Strategy::Value && self.mode == Mode::Run {
            self.top.evaluate_definitions(task, &ids)?;
        }
        self.top.definitions_mut().bind(&ids);
        for id in ids.into_iter().filter(|_| speaker != InputSource::Script && self.console.is_terminal()) {
            let definition = self.top.definitions().program.definition(id);
            let is_new =
                !self.repeated.as_ref().is_some_and(|repeated| repeated.contains(&definition.expr.span));
            if let Some(own_type) = self.top.definitions().type_of(id).filter(|_| is_new) {
                self.console.write(Role::Plain, &definition.name)?;
                self.write_type(&own_type)?;
                self.console.finish()?;
            }
        }
        Ok(())
    }

    pub(super) fn prepare(&mut self, task: Task, expr: Expr) -> Result<GlobalId, ItemError> {
        let (config, warn) = (self.top.config(), &mut self.warner());
        self.top.definitions_mut().add_expression(task, &expr, config, warn)
    }

    /// Prints the value of an expression, and makes it `it`.
    pub(super) fn evaluate(&mut self, task: Task, expr: Expr, speaker: InputSource) -> Result<(), ItemError> {
        let id = self.prepare(task, expr)?;
        match (self.mode, self.top.definitions().type_of(id)) {
            (Mode::Check, own_type) => {
                own_type.map_or(Ok(()), |text| Ok(self.console.write(Role::Type, &text)?))
            }
            (Mode::Run, own_type) => self.print_definition(task, id, own_type),
        }?;
        // In a script, a definition named `it` is as good as any other.
        if speaker == InputSource::Prompt {
            self.note_comparison(task, id)?;
            self.top.definitions_mut().scope.values.remove("it");
        }
        self.top.definitions_mut().scope.last = Some(id);
        Ok(())
    }

    /// `x = 5` that gives `false` may have been meant to change `x`.
    fn note_comparison(&mut self, task: Task, id: GlobalId) -> Result<(), ItemError> {
        let Kind::Chain(name, links) = &self.top.definitions().program.definition(id).expr.kind else {
            return Ok(());
        };
        if !matches!((&name.kind, &links[..]), (Kind::Global(_), [(Infix::Equal, value)]) if value.is_literal())
        {
            return Ok(());
        }
        let hint = hints::definition(name.span.text(), &[]);
        let is_false = self.top.evaluate(task, |evaluator, context| {
            let value = evaluator.global(context, id)?;
            Ok(matches!(evaluator.peek(context.program, &value).1, Peek::Value(Whnf::Bool(false))))
        })?;
        self.console.finish()?;
        if is_false { Ok(self.console.remark(&hint)?) } else { Ok(()) }
    }

    fn print_definition(
        &mut self,
        task: Task,
        id: GlobalId,
        own_type: Option<String>,
    ) -> Result<(), ItemError> {
        self.more.0.clear();
        let unbounded = self.bounds.parts == usize::MAX;
        let text = self.print(task, |evaluator, context| {
            let value = evaluator.global(context, id)?;
            // Nothing may hold the start of a list that is printed without end.
            if unbounded {
                evaluator.forget(id);
            }
            Ok(value)
        })?;
        if self.console.is_terminal() {
            own_type.map_or(Ok(()), |text| self.write_type(&text))?;
            text.map_or(Ok(()), |text| {
                self.write_beside(Role::Faint, &format!("  // \"{}\"", escaped(&text)))
            })?;
        }
        Ok(())
    }

    /// Prints a value and notes its cuts for `:more`. Gives its text, if it is a list of characters.
    pub(super) fn print(
        &mut self,
        task: Task,
        value: impl FnOnce(&mut dyn Evaluator, Context) -> Result<Handle, Unfinished>,
    ) -> Result<Option<String>, ItemError> {
        let (console, bounds, memory) = (&self.console, self.bounds, self.options.memory);
        let mut printed = self.top.evaluate(task, |evaluator, context| {
            let value = value(evaluator, context)?;
            print_to(console, evaluator, context, value, bounds, memory)
        })?;
        printed.cuts.reverse();
        printed.cuts.sort_by_key(|(depth, _)| std::cmp::Reverse(*depth));
        self.more.0.extend(printed.cuts.into_iter().map(|(_, part)| part));
        self.more.1 = self.top.generation();
        Ok(printed.text)
    }

    fn write_type(&self, own_type: &str) -> std::io::Result<()> {
        self.write_beside(Role::Type, &format!(" : {}", words::shorten(own_type, 2_000)))
    }

    /// Adds to the line if it fits there, and else starts another.
    fn write_beside(&self, role: Role, text: &str) -> std::io::Result<()> {
        if self.console.width().is_some_and(|width| self.console.column() + text.width() >= width) {
            self.console.finish()?;
            return self.console.say(role, text);
        }
        self.console.write(role, text)
    }
}

pub fn print_to(
    console: &Console,
    evaluator: &mut dyn Evaluator,
    context: Context,
    value: Handle,
    bounds: Bounds,
    memory: usize,
) -> Result<Printed, Unfinished> {
    let mut lines = LineBreaker::new(|role, piece: &str| console.write(role, piece), console.width());
    let printed = Printer::new(&mut lines, bounds).force(evaluator, context, value, memory);
    lines.finish()?;
    printed
}
