//! Lends the top level's checks to the search for fixes, and carries on after an item that failed.

use super::check::{Checked, Checker};
use super::definitions::Definitions;
use super::item::{ItemError, Task};
use super::{Mode, Toplevel};
use crate::base::{Diagnostic, DiagnosticCode, Fix, Language, Name, Origin, Span};
use crate::lint;
use crate::repair::{self, Findings, Repairer};
use crate::runtime::EvalConfig;
use crate::syntax::ast::{Declaration, Item};
use crate::syntax::token::{Kind, Tokens};
use crate::syntax::{Layout, Reader};
use std::rc::Rc;

/// The most warnings of one item that get fixes. No more than that are shown.
const FIXED_WARNINGS: usize = 20;

/// The most definitions that are searched for the cause of a type error, or of an exception in the prelude.
const SUSPECTED_DEFINITIONS: usize = 4;

impl Definitions {
    /// Runs `check`, and gives each of its warnings its fixes.
    pub(super) fn check_and_warn(
        &self,
        task: Task,
        config: EvalConfig,
        warn: &mut dyn FnMut(Diagnostic),
        check: impl FnOnce(Checker) -> Result<Vec<Checked>, ItemError>,
    ) -> Result<Vec<Checked>, ItemError> {
        let mut warnings = Vec::new();
        // A slip that causes an error gets the error's message alone.
        let checked = check(self.checker(task, config, &mut |warning| warnings.push(warning)))?;
        if self.is_explained(task.item) {
            return Ok(checked);
        }
        for (index, mut warning) in warnings.into_iter().enumerate() {
            if index < FIXED_WARNINGS && repair::points_to_a_slip(&warning) {
                self.suggest(&mut warning, task, config);
            }
            // A comment that would not check as code is only a comment.
            if warning.code != DiagnosticCode::CodeInComment || !warning.fixes.is_empty() {
                warn(warning);
            }
        }
        Ok(checked)
    }

    fn suggest(&self, diagnostic: &mut Diagnostic, task: Task, config: EvalConfig) -> Option<Item> {
        self.with_repairer(task, config, |repairer, context| repairer.suggest(diagnostic, task.item, context))
    }

    /// Looks for the cause of a type error in the user's definitions that the item names, until one has a share.
    fn trace(&self, error: &mut Diagnostic, task: Task, config: EvalConfig) {
        let marks = error.labels.len();
        // A fix in another file could not be told from one in this file.
        let is_in_reach = |definition: &Span| {
            Rc::ptr_eq(&definition.source, &task.item.source)
                || !matches!(task.item.source.origin, Origin::File(_))
        };
        for definition in self.named_in(task.item).into_iter().filter(is_in_reach) {
            if error.labels.len() == marks {
                self.with_repairer(task, config, |repairer, context| {
                    repairer.trace(error, task.item, &definition, context)
                });
            }
        }
    }

    /// The items of the first few of the user's definitions that `item` names.
    fn named_in(&self, item: &Span) -> Vec<Span> {
        let named = Tokens::new(item.text(), 0, self.program.language)
            .take(200)
            .filter_map(|token| self.scope.value(token.text));
        let own = named.map(|id| &self.program.definition(id).item).filter(|item| !item.in_prelude());
        own.take(SUSPECTED_DEFINITIONS).cloned().collect()
    }

    fn with_repairer<T>(
        &self,
        task: Task,
        config: EvalConfig,
        act: impl FnOnce(&mut Repairer, &repair::Context) -> T,
    ) -> T {
        let context = repair::Context {
            program: &self.program,
            scope: &self.scope,
            origin: &task.item.source.origin,
            cancellation: task.cancellation,
            check: &|span, item| {
                self.findings(Task { item: span, ..task }, item, &task.item.source.text, config)
            },
        };
        act(&mut self.repairer.borrow_mut(), &context)
    }

    /// What the checks say of a draft of an item of `script`.
    fn findings(&self, task: Task, item: &Item, script: &str, config: EvalConfig) -> Findings {
        let mut warnings = Vec::new();
        let warn = &mut |warning| warnings.push(warning);
        let checked = match item {
            Item::Definition(bindings) => {
                self.checker(task, config, warn).definitions(bindings, String::new())
            }
            Item::Expression(expr) => self.checker(task, config, warn).expression(expr),
            Item::Declaration(declaration) => {
                let error = self.program.check_alone(declaration, &self.scope).err();
                // A type that the script declares elsewhere may be of the same group.
                let is_declared = |error: &Diagnostic| {
                    error.code == DiagnosticCode::UnknownType
                        && script.len() < 1 << 16
                        && script.contains(&format!("type {} ", error.labels[0].span.text()))
                };
                return Findings { error: error.filter(|error| !is_declared(error)), ..Findings::default() };
            }
            Item::Command { .. } => Ok(Vec::new()),
        };
        match checked {
            Ok(checked) => {
                let values = checked.into_iter().map(|each| each.definition.expr).collect();
                Findings { error: None, warnings, values }
            }
            Err(error) => Findings { error: Some(error.into_diagnostic()), ..Findings::default() },
        }
    }

    /// The warnings for a declaration that is about to be made.
    pub fn declaration_warnings(&self, declaration: &Declaration) -> Vec<Diagnostic> {
        lint::hidden_constructors(declaration, self.pending().declarations(), &self.program, &self.scope)
    }

    /// Whether `item` is only a piece of an earlier item, whose error has been reported with its fix.
    pub fn is_explained(&self, item: &Span) -> bool {
        self.repairer.borrow().has_explained(item)
    }

    /// The items in which a fix for `error` may lie, the likeliest first.
    fn suspects(&self, error: &Diagnostic, item: &Span) -> Vec<Span> {
        let mut suspects: Vec<Span> = Vec::new();
        let marks = if repair::is_wrong_value(error) { error.labels.len() } else { 1 };
        for place in
            error.labels.iter().take(marks).map(|label| &label.span).filter(|place| !place.in_prelude())
        {
            let is_command = item.text().starts_with(':');
            let suspect =
                if !is_command && Rc::ptr_eq(&item.source, &place.source) && item.start() <= place.start() {
                    Some(item.clone())
                } else if is_command && place.source.text.trim() == item.text() {
                    command_expression(place)
                } else if repair::is_wrong_value(error) {
                    self.program.definition_around(place).map(|definition| definition.item.clone())
                } else {
                    None
                };
            suspects
                .extend(suspect.filter(|suspect| !suspects.iter().any(|earlier| earlier.contains(suspect))));
        }
        if repair::is_wrong_value(error) && error.labels[0].span.in_prelude() {
            suspects.extend(self.named_in(item));
        }
        suspects
    }
}

/// What follows the command's name in the line that holds `place`, unless it has flags.
fn command_expression(place: &Span) -> Option<Span> {
    let line = place.source.text.trim_end();
    let (_, argument) = line.trim_start().split_once(' ')?;
    let argument = argument.trim_start();
    (!argument.starts_with("--")).then(|| place.source.span(line.len() - argument.len()..line.len()))
}

impl Toplevel {
    /// The best fix of the first error since the last call.
    pub fn take_first_fix(&mut self) -> Option<Fix> {
        self.definitions.repairer.get_mut().first_fix.take()
    }

    /// Adds fixes to the error that ended the task's item. In a check, what the item was meant to define is
    /// then taken as defined, so that the items after it are not blamed.
    pub fn explain(&mut self, task: Task, error: &mut Diagnostic, mode: Mode) {
        if error.labels.is_empty() || !repair::may_have_fix(error) {
            return;
        }
        let definitions = &mut self.definitions;
        let mut mended = None;
        for suspect in definitions.suspects(error, task.item) {
            if error.fixes.is_empty() {
                mended = definitions.suggest(error, Task { item: &suspect, ..task }, self.config);
            }
        }
        // Between two types of one name, the message has marked their declarations and said what to do.
        if error.code == DiagnosticCode::TypeMismatch && error.fixes.is_empty() && !error.title.contains('@')
        {
            definitions.trace(error, task, self.config);
        }
        let first_fix = &mut definitions.repairer.get_mut().first_fix;
        *first_fix = first_fix.take().or(error.fixes.first().cloned());
        if repair::is_wrong_value(error) || task.item.text().starts_with(':') {
            return;
        }
        let constructors = declared_constructors(task.item, definitions.program.language);
        definitions.repairer.get_mut().note_failed_definitions(constructors);
        let mut names = defined_names(task.item, definitions.program.language);
        match mended {
            Some(Item::Declaration(declaration)) if mode == Mode::Check => {
                if definitions.pending().can_take(&declaration) && definitions.declare(declaration).is_ok() {
                    definitions.commit_types();
                }
                return;
            }
            Some(Item::Definition(bindings)) => {
                names.extend(bindings.each.into_iter().map(|(word, _)| word.name))
            }
            _ => {}
        }
        match mode {
            Mode::Check => definitions.bind_placeholders(&names, task.item),
            Mode::Run => definitions.repairer.get_mut().note_failed_definitions(names),
        }
    }
}

/// The constructors that `item` declares, or would if it parsed.
fn declared_constructors(item: &Span, language: Language) -> Vec<Name> {
    let mut tokens = Tokens::new(item.text(), 0, language);
    if tokens.next().is_none_or(|first| !matches!(first.text, "type" | "data")) {
        return Vec::new();
    }
    tokens.filter(|token| token.kind == Kind::Capital).map(|token| token.text.into()).collect()
}

/// The values that `item` defines, or would if it parsed.
fn defined_names(item: &Span, language: Language) -> Vec<Name> {
    if !item.text().starts_with("let") {
        return Vec::new();
    }
    let mut reader =
        Reader::new(item.source.clone(), Layout::of(&item.source.origin)).starting_at(item.start());
    reader.next(language).map_or(Vec::new(), |entry| entry.defined_names(language))
}
