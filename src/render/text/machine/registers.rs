//! The registers of one state, an entry to a line, with what changed marked.
//!
//! When they do not fit, what stayed the same gives way first: it is cut to a line, and then left out.

use super::notation::{Notation, joined};
use crate::base::{Name, Role, Text, words};
use crate::render::text::steps::hanging;
use crate::view::listing::Listing;
use crate::view::machine::{MachineState, MachineValue, NamedValue, Register, StackFrame};

const NOTATION: Notation = Notation::Names;
/// The columns of a register's name, and of the mark after it.
const NAME_WIDTH: usize = 3;
const MARK_WIDTH: usize = 2;
/// A note is left out if it would have fewer columns.
const MIN_NOTE_WIDTH: usize = 10;

pub struct Entry {
    pub text: String,
    /// What follows it faintly, as far as there is room.
    pub note: String,
    /// The first character that differs from the earlier state's, if any does.
    pub changed_at: Option<usize>,
    /// The most lines that it may take.
    lines: usize,
}

pub struct Section {
    pub name: &'static str,
    pub entries: Vec<Entry>,
    /// How many entries are left out.
    pub hidden: usize,
}

/// An entry's text and its note.
type Words = (String, String);

fn first_difference(now: &str, before: Option<&str>) -> Option<usize> {
    match before {
        Some(before) if before == now => None,
        Some(before) => Some(now.chars().zip(before.chars()).take_while(|(a, b)| a == b).count()),
        None => Some(0),
    }
}

impl Entry {
    fn new((text, note): Words, changed_at: Option<usize>) -> Entry {
        Entry { text, note, changed_at, lines: usize::MAX }
    }

    fn rows(&self, width: usize) -> Vec<Text> {
        let role = if self.changed_at.is_some() { Role::Marked } else { Role::Plain };
        let mut rows = hanging(Text::default(), &Text::new(role, &self.text), width);
        if rows.len() > self.lines {
            // Starts a little before the change, if that would not be reached.
            let skipped = self.changed_at.filter(|at| *at > width / 2).map_or(0, |at| at - width / 4);
            let name = self.text.split_once(" = ").map_or(String::new(), |(name, _)| format!("{name} = "));
            let rest: String = self.text.chars().skip(skipped).collect();
            let text = if skipped > name.len() { format!("{name}...{rest}") } else { self.text.clone() };
            let columns = if self.lines == 1 { width } else { self.lines * width * 3 / 4 };
            rows = hanging(Text::default(), &Text::new(role, words::shorten(&text, columns)), width);
            rows.truncate(self.lines);
        }
        if let Some(last) = rows.last_mut().filter(|_| !self.note.is_empty()) {
            let room = width.saturating_sub(last.width() + 2);
            if room >= MIN_NOTE_WIDTH.min(self.note.len()) {
                last.push(Role::Faint, format!("  {}", words::shorten(&self.note, room)));
            }
        }
        rows
    }
}

impl Section {
    fn new<T>(
        name: &'static str,
        now: &Register<T>,
        earlier: &Register<T>,
        words: impl Fn(&T) -> Words,
    ) -> Section {
        let mut entries = Vec::new();
        for (index, entry) in now.entries.iter().enumerate() {
            let shown = words(entry);
            let before = now.counterpart(index, earlier).map(|before| words(before).0);
            let changed_at = first_difference(&shown.0, before.as_deref());
            entries.push(Entry::new(shown, changed_at));
        }
        Section { name, hidden: now.height - entries.len(), entries }
    }

    fn rows(&self, width: usize) -> Vec<Text> {
        let mut rows = Vec::new();
        let mut add = |mark: &str, text: &Text| {
            let mut row = Text::new(Role::Heading, if rows.is_empty() { self.name } else { "" });
            row.pad_to(NAME_WIDTH);
            row.push(Role::Bad, mark);
            row.pad_to(NAME_WIDTH + MARK_WIDTH);
            row.append(text);
            rows.push(row);
        };
        for entry in &self.entries {
            for (index, row) in entry.rows(width).iter().enumerate() {
                add(if index == 0 && entry.changed_at.is_some() { "*" } else { "" }, row);
            }
        }
        if self.hidden > 0 {
            add("", &Text::new(Role::Faint, format!("and {} more", words::thousands(self.hidden))));
        } else if self.entries.is_empty() {
            add("", &Text::new(Role::Faint, "empty"));
        }
        rows
    }

    /// The oldest entry that `may_go` accepts, apart from the latest of all.
    fn oldest(&self, may_go: impl Fn(&Entry) -> bool) -> Option<usize> {
        self.entries.iter().rposition(may_go).filter(|index| *index > 0)
    }
}

/// The source of a thunk, or the name of a function.
fn origin(value: &MachineValue, code: &Listing) -> Option<Name> {
    match value {
        MachineValue::Thunk { body: Some(body) } => {
            let start = &code.lines[body.0];
            start.definition.clone().or_else(|| code.lines[body.0.checked_sub(2)?].comment.clone())
        }
        MachineValue::Closure { body } => code.lines[body.0 - 2].definition.clone(),
        _ => None,
    }
}

pub fn sections(state: &MachineState, earlier: &MachineState) -> Vec<Section> {
    let value = |value: &MachineValue| {
        (
            NOTATION.value(value),
            origin(value, &state.code).map_or(String::new(), |origin| format!("// {origin}")),
        )
    };
    let binding = |binding: &NamedValue| {
        let (text, note) = value(&binding.value);
        let is_own_name = note.strip_prefix("// ") == Some(&binding.name);
        (format!("{} = {text}", binding.name), if is_own_name { String::new() } else { note })
    };
    let frame = |frame: &StackFrame| {
        let operands = joined(&frame.operands, |value| NOTATION.value(value));
        let bindings = joined(&frame.environment, |binding| NOTATION.binding(binding));
        let is_bare = operands.is_empty() && bindings.is_empty();
        (
            NOTATION.frame(&frame.kind),
            if is_bare { String::new() } else { format!("<{operands}> {{{bindings}}}") },
        )
    };
    let mut sections = vec![
        Section::new("os", &state.operands, &earlier.operands, value),
        Section::new("e", &state.environment, &earlier.environment, binding),
        Section::new("rs", &state.frames, &earlier.frames, frame),
    ];
    if let Some(result) = &state.printing {
        let text = |result: &MachineValue| format!("result = {}", NOTATION.value(result));
        let changed_at = first_difference(&text(result), earlier.printing.as_deref().map(text).as_deref());
        sections.push(Section {
            name: "",
            entries: vec![Entry::new((text(result), String::new()), changed_at)],
            hidden: 0,
        });
    }
    sections
}

/// At most `height` lines of `width` columns, with an empty one between two registers.
pub fn lines(state: &MachineState, earlier: &MachineState, width: usize, height: usize) -> Vec<Text> {
    let width = width.saturating_sub(NAME_WIDTH + MARK_WIDTH).max(8);
    let mut sections = sections(state, earlier);
    loop {
        let mut lines =
            sections.iter().map(|section| section.rows(width)).collect::<Vec<_>>().join(&Text::default());
        if lines.len() <= height || !make_room(&mut sections, width) {
            lines.truncate(height);
            return lines;
        }
    }
}

/// Shows a little less, and says whether it could.
fn make_room(sections: &mut [Section], width: usize) -> bool {
    let is_unchanged = |entry: &Entry| entry.changed_at.is_none();
    shorten_longest(sections, width, is_unchanged)
        || hide_oldest(sections, is_unchanged)
        || shorten_longest(sections, width, |_| true)
        || hide_oldest(sections, |_| true)
}

fn shorten_longest(sections: &mut [Section], width: usize, may_shrink: impl Fn(&Entry) -> bool) -> bool {
    let entries =
        sections.iter_mut().flat_map(|section| &mut section.entries).filter(|entry| may_shrink(entry));
    match entries.map(|entry| (entry.rows(width).len(), entry)).max_by_key(|(lines, _)| *lines) {
        Some((lines @ 2.., entry)) => {
            entry.lines = if entry.changed_at.is_some() { lines - 1 } else { 1 };
            true
        }
        _ => false,
    }
}

/// Takes from the register that shows most.
fn hide_oldest(sections: &mut [Section], may_go: impl Fn(&Entry) -> bool) -> bool {
    let candidates = sections.iter_mut().filter_map(|section| Some((section.oldest(&may_go)?, section)));
    let Some((index, section)) = candidates.max_by_key(|(_, section)| section.entries.len()) else {
        return false;
    };
    section.entries.remove(index);
    section.hidden += 1;
    true
}
