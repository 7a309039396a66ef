//! The values and frames of the virtual machine in words.

use crate::base::{Language, words};
use crate::view::machine::{FrameKind, MachineList, MachineValue, NamedValue, Register};
use crate::view::truncated::Truncated;
use crate::view::value::escaped;

/// The most characters of an integer or a string. A longer one loses its middle.
const LITERAL_WIDTH: usize = 60;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Notation {
    /// Indexed records and their properties are numbers alone, as in the notes.
    Numbers,
    /// They also have their names.
    Names,
}

fn listed(mut entries: Vec<String>, has_more: bool) -> String {
    if has_more {
        entries.push("...".to_owned());
    }
    entries.join(", ")
}

pub fn joined<T>(excerpt: &Truncated<T>, render: impl Fn(&T) -> String) -> String {
    listed(excerpt.entries.iter().map(render).collect(), excerpt.has_more)
}

/// Up to `limit` of the latest entries.
pub fn latest<T>(register: &Register<T>, limit: usize, render: impl Fn(&T) -> String) -> String {
    let entries: Vec<String> = register.entries.iter().take(limit).map(render).collect();
    let has_more = entries.len() < register.height;
    listed(entries, has_more)
}

fn without_middle(text: &str) -> String {
    let characters: Vec<char> = text.chars().collect();
    if characters.len() <= LITERAL_WIDTH {
        return text.to_owned();
    }
    let kept = LITERAL_WIDTH / 2 - 2;
    format!(
        "{}...{}",
        String::from_iter(&characters[..kept]),
        String::from_iter(&characters[characters.len() - kept..])
    )
}

impl Notation {
    pub fn value(self, shown: &MachineValue) -> String {
        let value = |part: &MachineValue| self.value(part);
        let field = |field: &NamedValue| format!("{}:{}", field.name, value(&field.value));
        match shown {
            MachineValue::Int(number) => without_middle(&number.to_string()),
            MachineValue::HugeInt => "<a huge integer>".to_owned(),
            MachineValue::Bool(truth) => truth.to_string(),
            MachineValue::Property(name) => name.to_string(),
            MachineValue::PropertyNumber { number, .. } if self == Notation::Numbers => number.to_string(),
            MachineValue::PropertyNumber { number, name } => format!("{number} ({name})"),
            MachineValue::Closure { body } => format!("fun@{body}"),
            MachineValue::Thunk { body: Some(body) } => format!("thunk@{body}"),
            MachineValue::Thunk { body: None } => "thunk".to_owned(),
            MachineValue::PartialApplication { function, arguments } => {
                format!("{}({})", value(function), joined(arguments, value))
            }
            MachineValue::Data { constructor, arguments } if arguments.entries.is_empty() => {
                constructor.to_string()
            }
            MachineValue::Data { constructor, arguments } => {
                format!("{constructor}({})", joined(arguments, value))
            }
            MachineValue::Record { index: Some(index), fields } if self == Notation::Numbers => {
                format!("({index}, [{}])", joined(fields, |field| value(&field.value)))
            }
            MachineValue::Record { index: Some(index), fields } => {
                format!("({index}, [{}])", joined(fields, field))
            }
            MachineValue::Record { index: None, fields } => format!("[{}]", joined(fields, field)),
            MachineValue::EmptyList => "[]".to_owned(),
            MachineValue::List(list) => self.list(list),
            MachineValue::Text(text) => format!("\"{}\"", escaped(&without_middle(text))),
            MachineValue::Elided => "...".to_owned(),
        }
    }

    fn list(self, list: &MachineList) -> String {
        let mut parts = Vec::new();
        for element in &list.elements {
            let needs_brackets = list.language == Language::Repl && matches!(element, MachineValue::List(_));
            parts.push(if needs_brackets {
                format!("({})", self.value(element))
            } else {
                self.value(element)
            });
        }
        match (list.language, &*list.end) {
            (Language::Repl, end) => format!("{} :: {}", parts.join(" :: "), self.value(end)),
            (Language::Dpl, MachineValue::EmptyList) => format!("[{}]", parts.join(", ")),
            (Language::Dpl, end) => format!("[{} | {}]", parts.join(", "), self.value(end)),
        }
    }

    pub fn binding(self, binding: &NamedValue) -> String {
        format!("{}={}", binding.name, self.value(&binding.value))
    }

    pub fn frame(self, frame: &FrameKind) -> String {
        match frame {
            FrameKind::Call { return_to } => format!("return@{return_to}"),
            FrameKind::Catch { name, handler } => {
                format!("catch {}@{handler}", words::shorten(name, LITERAL_WIDTH))
            }
            FrameKind::Force { at } => format!("force@{at}"),
            FrameKind::Print => "print".to_owned(),
            FrameKind::Apply { arguments } => {
                format!("apply({})", joined(arguments, |value| self.value(value)))
            }
            FrameKind::Compare => "compare".to_owned(),
        }
    }
}
