//! Sets the steps of `:step`, `:explain` and `:trace` in columns.

mod calculation;
mod elision;
mod whole;

pub use whole::WholeStep;

use super::layout::wrap;
use super::machine::MachineColumns;
use super::reduction::{binding_text, rule_words, term_text};
use super::theme::Theme;
use crate::base::{Role, Text, words};
use crate::view::calculation::{Line, Reductions};
use crate::view::steps::{ReductionStep, Step};
use calculation::{LineText, line_text, reason_words, reduction_texts};

const MAX_RULE_WIDTH: usize = 18;
const MIN_RULE_WIDTH: usize = 9;
const MIN_REASON_WIDTH: usize = 6;
const MIN_TERM_WIDTH: usize = 8;
/// With no screen to fit, a longer term pushes its rule to the right.
const PIPED_TERM_WIDTH: usize = 100;
/// The spaces after a step's number, and before its rule.
const NUMBER_GAP: usize = 2;
const RULE_GAP: usize = 3;
/// In a window narrower than this, the parts of a step go under each other.
pub(super) const NARROW: usize = 48;

pub struct StepColumns {
    number_width: usize,
    term_width: usize,
    rule_width: usize,
    /// The columns that there are. `None` keeps each step on one line.
    room: Option<usize>,
    /// Without colour, the redex is marked with carets on the next line.
    carets: bool,
    machine: MachineColumns,
}

#[derive(Clone, Copy)]
enum TermLayout {
    Flush,
    /// Further rows are indented, since not every line has a number to show where it starts.
    Hanging {
        tests: usize,
    },
}

impl TermLayout {
    /// What goes before each row: on a screen, a bar for each test that the line is in.
    fn margin(self, on_screen: bool) -> Text {
        let TermLayout::Hanging { tests } = self else { return Text::default() };
        Text::new(Role::Faint, if on_screen { "│ " } else { "  " }.repeat(tests))
    }
}

fn one_line(term: &Text, bindings: &[Text]) -> Text {
    let mut line = term.clone();
    for (index, binding) in bindings.iter().enumerate() {
        line.push(Role::Keyword, if index == 0 { "   where " } else { "   " });
        line.append(binding);
    }
    line
}

/// The width that a step would like. On a screen its bindings go under each other, so only the widest counts.
fn natural_width(LineText { term, mut bindings }: LineText, on_screen: bool) -> usize {
    if on_screen && let Some(widest) = bindings.iter().max_by_key(|binding| binding.width()) {
        bindings = vec![widest.clone()];
    }
    one_line(&term, &bindings).width()
}

fn step_text(step: &ReductionStep) -> LineText {
    LineText { term: term_text(&step.term), bindings: step.bindings.iter().map(binding_text).collect() }
}

/// Wraps text after `lead`, with its further lines indented a little more.
pub(super) fn hanging(lead: Text, text: &Text, width: usize) -> Vec<Text> {
    let indent = lead.width() + 2;
    let fits = lead.width() + text.width() <= width;
    let text_width = if fits { usize::MAX } else { width.saturating_sub(indent).max(4) };
    let mut lines = Vec::new();
    for wrapped in wrap(text, text_width) {
        let mut line =
            if lines.is_empty() { lead.clone() } else { Text::new(Role::Plain, " ".repeat(indent)) };
        line.append(&wrapped);
        lines.push(line);
    }
    lines
}

/// Puts each binding on a line of its own: the first beside the term, if all fit there.
fn stacked(term: &Text, bindings: &[Text], width: usize, layout: TermLayout) -> Vec<Text> {
    let mut lines = Vec::new();
    let mut lead = term.clone().and(Role::Keyword, "   where ");
    let widest = bindings.iter().map(Text::width).max();
    let fits_beside = widest.is_some_and(|widest| lead.width() + widest <= width);
    if !fits_beside {
        lines = match layout {
            TermLayout::Flush => wrap(term, width),
            TermLayout::Hanging { .. } => hanging(Text::default(), term, width),
        };
        lead = Text::new(Role::Keyword, if width < NARROW / 2 { "where " } else { "  where " });
    }
    let blank = Text::new(Role::Plain, " ".repeat(lead.width()));
    for binding in bindings {
        lines.extend(hanging(lead, binding, width));
        lead = blank.clone();
    }
    lines
}

fn carets_under(line: &Text) -> Option<Text> {
    let mut carets = String::new();
    for (role, piece) in &line.pieces {
        let under = if *role == Role::Marked { "^" } else { " " };
        carets.push_str(&under.repeat(Text::new(*role, piece).width()));
    }
    carets.contains('^').then(|| Text::new(Role::Plain, carets.trim_end()))
}

impl StepColumns {
    /// Columns that suit some steps, on a screen of the given width.
    pub fn fit<'a>(
        steps: impl Iterator<Item = &'a Step>,
        last_step: usize,
        screen: Option<usize>,
        theme: Theme,
    ) -> StepColumns {
        let mut last_number = None;
        let mut count = 0;
        let room = screen.map(|screen| screen - 1);
        let mut term_width = MIN_TERM_WIDTH;
        let mut rule_width = 0;
        let mut states = Vec::new();
        for step in steps {
            count += 1;
            match step {
                Step::Reduction(step) => {
                    term_width = term_width.max(natural_width(step_text(step), room.is_some()));
                    let words = step.rule.as_ref().map(|rule| rule_words(rule, room)).unwrap_or_default();
                    rule_width = rule_width.max(words.len()).clamp(MIN_RULE_WIDTH, MAX_RULE_WIDTH);
                }
                Step::Calculation(line) => {
                    let width = natural_width(line_text(line, room), room.is_some());
                    term_width = term_width.max(2 * calculation::tests(line) + width);
                    let words =
                        line.reason.as_ref().map(|reason| reason_words(reason, room)).unwrap_or_default();
                    rule_width = rule_width.max(words.len()).clamp(MIN_REASON_WIDTH, MAX_RULE_WIDTH);
                    last_number = calculation::number(line).max(last_number);
                }
                Step::Machine(state) => states.push(state),
            }
        }
        // Not every line of `:explain` has a number, which matters if these are all the lines.
        let number_width = last_number.filter(|_| count > last_step).unwrap_or(last_step).to_string().len();
        let margin = number_width + NUMBER_GAP;
        let term_width = match room {
            Some(room @ ..NARROW) => room.saturating_sub(margin),
            Some(room) => term_width.min(room.saturating_sub(margin + RULE_GAP + rule_width)),
            None => term_width.min(PIPED_TERM_WIDTH),
        };
        let carets = room.is_some() && theme == Theme::Plain;
        let machine = MachineColumns::fit(&states, room);
        StepColumns { number_width, term_width, rule_width, room, carets, machine }
    }

    pub fn lines(&self, number: usize, step: &Step) -> Vec<Text> {
        match step {
            Step::Reduction(step) => self.reduction(number, step),
            Step::Calculation(line) => self.calculation(line),
            Step::Machine(state) => self.machine.lines(number, state),
        }
    }

    fn reduction(&self, number: usize, step: &ReductionStep) -> Vec<Text> {
        let label = if number > 0 { number.to_string() } else { String::new() };
        let rows = self.rows(
            &label,
            TermLayout::Flush,
            &step_text(step),
            step.rule.as_ref().map(|rule| rule_words(rule, self.room)),
        );
        self.with_carets(rows)
    }

    fn calculation(&self, line: &Line) -> Vec<Text> {
        let label = calculation::number(line).map(|number| number.to_string()).unwrap_or_default();
        let tests = calculation::tests(line).min(self.room.map_or(usize::MAX, |_| self.term_width / 8));
        let text = line_text(line, self.room.map(|_| self.term_width - 2 * tests));
        self.rows(
            &label,
            TermLayout::Hanging { tests },
            &text,
            line.reason.as_ref().map(|reason| reason_words(reason, self.room)),
        )
    }

    /// The reductions that lead to a line of `:explain`. Their rules need a wider column than its reason.
    pub fn reductions(&self, reductions: &Reductions) -> Vec<Text> {
        let term_width = match self.room {
            Some(room @ NARROW..) => {
                room.saturating_sub(self.number_width + NUMBER_GAP + RULE_GAP + MAX_RULE_WIDTH)
            }
            _ => self.term_width,
        };
        let machine = MachineColumns::fit(&[], self.room);
        let columns = StepColumns { term_width, rule_width: MAX_RULE_WIDTH, machine, ..*self };
        let layout = TermLayout::Hanging { tests: 0 };
        let mut rows = Vec::new();
        for reduction in &reductions.shown {
            let mut rule = Some(rule_words(&reduction.rule, self.room));
            for text in reduction_texts(reduction, term_width) {
                rows.extend(columns.rows(if rule.is_some() { "·" } else { "" }, layout, &text, rule.take()));
            }
        }
        if reductions.omitted > 0 {
            let term = Text::new(Role::Faint, words::count(reductions.omitted, "more reduction"));
            rows.extend(columns.rows("·", layout, &LineText { term, bindings: Vec::new() }, None));
        }
        rows
    }

    fn with_carets(&self, rows: Vec<Text>) -> Vec<Text> {
        let mut lines = Vec::new();
        for row in rows {
            let carets = if self.carets { carets_under(&row) } else { None };
            lines.push(row);
            lines.extend(carets);
        }
        lines
    }

    /// Breaks a step into the rows that there is room for.
    fn rows(&self, label: &str, layout: TermLayout, text: &LineText, rule: Option<String>) -> Vec<Text> {
        let LineText { term, bindings } = text;
        let rule = rule.map(|words| Text::new(Role::Faint, words));
        let wrapped_rule = |width| rule.as_ref().map_or(Vec::new(), |rule| wrap(rule, width));
        let margin = &layout.margin(self.room.is_some());
        let width = self.term_width.saturating_sub(margin.width());
        match self.room {
            None => self.side_by_side(label, margin, &[one_line(term, bindings)], rule.as_slice()),
            Some(..NARROW) => {
                let mut body = wrapped_rule(width);
                body.extend(stacked(term, bindings, width, layout));
                self.side_by_side(label, margin, &body, &[])
            }
            Some(_) => self.side_by_side(
                label,
                margin,
                &stacked(term, bindings, width, layout),
                &wrapped_rule(self.rule_width),
            ),
        }
    }

    /// Sets a step's number, the lines of its term and the lines of its rule side by side.
    fn side_by_side(&self, label: &str, margin: &Text, body: &[Text], rule: &[Text]) -> Vec<Text> {
        let mut lines = Vec::new();
        for index in 0..body.len().max(rule.len()) {
            let label = if index == 0 { label } else { "" };
            let mut line = Text::new(Role::Faint, format!("{label:>width$}", width = self.number_width));
            line.push(Role::Plain, " ".repeat(NUMBER_GAP));
            line.append(margin);
            if let Some(text) = body.get(index) {
                line.append(text);
            }
            if let Some(words) = rule.get(index) {
                let term_end = self.number_width + NUMBER_GAP + self.term_width;
                line.pad_to(term_end.max(line.width()) + RULE_GAP);
                line.append(words);
            }
            lines.push(line);
        }
        lines
    }
}
