//! Sets the shots of `:step` and `:trace` in columns.

use super::layout::wrap;
use super::machine::MachineColumns;
use super::theme::Theme;
use crate::base::{Role, Text};
use crate::view::steps::Step;

const REASON_WIDTH: usize = 18;
/// In a window narrower than this, the parts of a shot go under each other.
pub(super) const NARROW: usize = 48;

pub struct StepColumns {
    digits: usize,
    /// The term's and the reason's.
    widths: [usize; 2],
    /// The columns that there are. `None` keeps each step on one line.
    room: Option<usize>,
    /// Without colour, a mark is drawn with carets on the next line.
    carets: bool,
    machine: MachineColumns,
}

fn one_line(term: &Text, bindings: &[Text]) -> Text {
    let mut line = term.clone();
    for (index, binding) in bindings.iter().enumerate() {
        line.push(Role::Keyword, if index == 0 { "   where " } else { "   " });
        line.append(binding);
    }
    line
}

/// Wraps text after `lead`, with its further lines indented a little more.
pub(super) fn hanging(lead: Text, text: &Text, width: usize) -> Vec<Text> {
    let (indent, fits) = (lead.width(), lead.width() + text.width() <= width);
    let lines = wrap(text, if fits { usize::MAX } else { width.saturating_sub(indent + 2).max(4) });
    let led = |(index, text): (usize, &Text)| {
        let mut line = if index == 0 { lead.clone() } else { Text::new(Role::Plain, " ".repeat(indent + 2)) };
        line.append(text);
        line
    };
    lines.iter().enumerate().map(led).collect()
}

/// Puts each binding on a line of its own: the first beside the term, if all fit there.
fn stacked(term: &Text, bindings: &[Text], width: usize) -> Vec<Text> {
    let beside = term.clone().and(Role::Keyword, "   where ");
    let (mut lines, mut lead) = match bindings.iter().map(Text::width).max() {
        Some(widest) if beside.width() + widest <= width => (Vec::new(), beside),
        _ => (
            wrap(term, width),
            Text::new(Role::Keyword, if width < NARROW / 2 { "where " } else { "  where " }),
        ),
    };
    for binding in bindings {
        let blank = Text::new(Role::Plain, " ".repeat(lead.width()));
        lines.extend(hanging(std::mem::replace(&mut lead, blank), binding, width));
    }
    lines
}

fn carets_under(line: &Text) -> Option<Text> {
    let under = |(role, piece): &(Role, String)| {
        if *role == Role::Marked { "^" } else { " " }.repeat(Text::new(*role, piece).width())
    };
    let carets: String = line.pieces.iter().map(under).collect();
    carets.contains('^').then(|| Text::new(Role::Plain, carets.trim_end()))
}

impl StepColumns {
    /// Columns that suit some shots, on a screen of the given width.
    pub fn fit<'a>(
        shots: impl Iterator<Item = &'a Step>,
        last_step: usize,
        screen: Option<usize>,
        theme: Theme,
    ) -> StepColumns {
        let digits = last_step.to_string().len();
        let room = screen.map(|screen| screen - 1);
        let mut widths = [0; 2];
        let mut states = Vec::new();
        for shot in shots {
            match shot {
                Step::Term { term, bindings, reason } => {
                    let widest =
                        bindings.iter().max_by_key(|binding| binding.width()).filter(|_| room.is_some());
                    widths[0] =
                        widths[0].max(one_line(term, widest.map_or(bindings, std::slice::from_ref)).width());
                    widths[1] = widths[1].max(reason.as_ref().map_or(0, String::len)).min(REASON_WIDTH);
                }
                Step::Machine(state) => states.push(state),
            }
        }
        if let Some(room @ ..NARROW) = room {
            widths = [room.saturating_sub(digits + 2), 0];
        } else {
            widths[1] = widths[1].max(REASON_WIDTH / 2);
            widths[0] =
                widths[0].max(8).min(room.map_or(100, |room| room.saturating_sub(digits + 5 + widths[1])));
        }
        let machine = MachineColumns::fit(&states, room);
        StepColumns { digits, widths, room, carets: room.is_some() && theme == Theme::Plain, machine }
    }

    fn narrow(&self) -> Option<usize> {
        self.room.filter(|room| *room < NARROW)
    }

    pub fn lines(&self, step: usize, shot: &Step) -> Vec<Text> {
        match shot {
            Step::Term { term, bindings, reason } => self.term(step, term, bindings, reason.as_deref()),
            Step::Machine(state) => self.machine.lines(step, state),
        }
    }

    fn term(&self, step: usize, term: &Text, bindings: &[Text], reason: Option<&str>) -> Vec<Text> {
        let mut body = if self.room.is_some() {
            stacked(term, bindings, self.widths[0])
        } else {
            vec![one_line(term, bindings)]
        };
        let mut reasons: Vec<Text> = reason.iter().map(|reason| Text::new(Role::Faint, reason)).collect();
        if self.narrow().is_some() {
            body.splice(0..0, reasons.drain(..).flat_map(|reason| wrap(&reason, self.widths[0])));
        } else if self.room.is_some() {
            reasons = reasons.iter().flat_map(|reason| wrap(reason, self.widths[1])).collect();
        }
        let mut lines = Vec::new();
        for index in 0..body.len().max(reasons.len()) {
            let number = if index == 0 && step > 0 { step.to_string() } else { String::new() };
            let mut line = Text::new(Role::Faint, format!("{number:>width$}", width = self.digits))
                .and(Role::Plain, "  ");
            body.get(index).into_iter().for_each(|text| line.append(text));
            if let Some(reason) = reasons.get(index) {
                line.pad_to((self.digits + 2 + self.widths[0]).max(line.width()) + 3);
                line.append(reason);
            }
            let carets = carets_under(&line).filter(|_| self.carets);
            lines.extend([line].into_iter().chain(carets));
        }
        lines
    }
}
