//! Rewrites printed values without their sugar, so that two spellings of one value can be compared.

use crate::base::Language;
use crate::view::value::{CUT, GLIMPSE};

/// Lists that nest deeper are left as they are, since each level copies those inside it.
const MOST_NESTED: usize = 100;

/// Whether two lines show the same value.
pub fn are_same(expected: &str, printed: &str, language: Language) -> bool {
    let plain = |line| Rewriter { language, characters: usize::MAX }.rewrite(without_codes(line));
    expected == printed || plain(expected) == plain(printed)
}

/// Whether a message holds `part`, however each spells its values.
pub fn contains(message: &str, part: &str, language: Language) -> bool {
    // Without sugar, a message quotes only the first few characters of a string.
    let holds_values = [usize::MAX, GLIMPSE.elements].into_iter().any(|characters| {
        let rewriter = Rewriter { language, characters };
        rewriter.rewrite(message).contains(&rewriter.rewrite(part))
    });
    message.contains(part) || holds_values || holds_codes(message, part, language)
}

/// Whether `words` are a part of some text that the message shows as codes.
fn holds_codes(message: &str, words: &str, language: Language) -> bool {
    let codes: Vec<String> = codes(words).collect();
    let cells = match language {
        Language::Repl => format!("{} ::", codes.join(" :: ")),
        Language::Dpl => format!("Cons {} ", codes.join(" (Cons ")),
    };
    message
        .match_indices(&cells)
        .any(|(at, _)| !message[..at].ends_with(|c: char| c.is_ascii_digit() || c == '-'))
}

fn codes(text: &str) -> impl Iterator<Item = String> {
    text.chars().map(|character| u32::from(character).to_string())
}

/// A line without the comment in which a short string shows its codes.
fn without_codes(line: &str) -> &str {
    match string(line) {
        Some((_, rest)) if rest.trim_start().starts_with("//") => &line[..line.len() - rest.len()],
        _ => line,
    }
}

/// The characters of the string that `text` starts with, and what follows it.
fn string(text: &str) -> Option<(String, &str)> {
    let mut rest = text.strip_prefix('"')?.chars();
    let mut characters = String::new();
    loop {
        characters.push(match rest.next()? {
            '"' => return Some((characters, rest.as_str())),
            '\\' => match rest.next()? {
                'n' => '\n',
                't' => '\t',
                'r' => '\r',
                other => other,
            },
            other => other,
        });
    }
}

/// The rewritten text of the whole line, or of what is inside one dPL list.
#[derive(Default)]
struct Level {
    /// For a dPL list, its elements before the current one.
    elements: Option<Vec<String>>,
    text: String,
    /// Whether a constructor has begun, so that what comes next is its argument.
    takes_arguments: bool,
    /// `takes_arguments` outside each round bracket or record that is open.
    suspended: Vec<bool>,
}

struct Rewriter {
    language: Language,
    /// How many characters of each string are kept.
    characters: usize,
}

impl Rewriter {
    fn rewrite(&self, line: &str) -> String {
        let mut outer: Vec<Level> = Vec::new();
        let mut level = Level::default();
        let mut rest = line;
        while let Some(next) = rest.chars().next() {
            if let Some((characters, after)) = string(rest) {
                let is_cut = after.starts_with(CUT) || characters.chars().count() > self.characters;
                rest = after.strip_prefix(CUT).unwrap_or(after);
                let elements: Vec<String> = codes(&characters).take(self.characters).collect();
                self.add_list(&mut level, &elements, is_cut, rest);
                continue;
            }
            let word =
                rest.find(|c: char| !c.is_alphanumeric() && c != '_' && c != '\'').unwrap_or(rest.len());
            let token;
            (token, rest) = rest.split_at(word.max(next.len_utf8()));
            match (next, &mut level.elements) {
                ('[', _) if outer.len() == MOST_NESTED => return line.to_owned(),
                ('[', _) if self.language == Language::Dpl => {
                    let list = Level { elements: Some(Vec::new()), ..Level::default() };
                    outer.push(std::mem::replace(&mut level, list));
                }
                (',', Some(elements)) => {
                    elements.push(as_argument(&std::mem::take(&mut level.text)));
                    level.takes_arguments = false;
                }
                (']', Some(elements)) => {
                    let mut elements = std::mem::take(elements);
                    let last = as_argument(&level.text);
                    let is_cut = last == CUT && !elements.is_empty();
                    if !is_cut && !last.is_empty() {
                        elements.push(last);
                    }
                    level = outer.pop().unwrap_or_default();
                    self.add_list(&mut level, &elements, is_cut, rest);
                }
                _ => {
                    level.text.push_str(token);
                    level.takes_arguments = match next {
                        '(' | '[' => {
                            level.suspended.push(level.takes_arguments);
                            false
                        }
                        ')' | ']' => level.suspended.pop().unwrap_or_default(),
                        ',' | ':' | '`' | '\n' => false,
                        _ => level.takes_arguments || next.is_uppercase(),
                    };
                }
            }
        }
        if outer.is_empty() { level.text } else { line.to_owned() }
    }

    /// Adds a list as it is printed without sugar. `rest` is the text after it.
    fn add_list(&self, level: &mut Level, elements: &[String], is_cut: bool, rest: &str) {
        let end = match self.language {
            _ if is_cut => CUT,
            Language::Repl => "[]",
            Language::Dpl => "Nil",
        };
        let list = match self.language {
            _ if elements.is_empty() => return level.text.push_str(end),
            Language::Repl => format!("{} :: {end}", elements.join(" :: ")),
            Language::Dpl => {
                format!("Cons {} {end}{}", elements.join(" (Cons "), ")".repeat(elements.len() - 1))
            }
        };
        if level.takes_arguments || rest.trim_start().starts_with("::") {
            level.text.push_str(&format!("({list})"));
        } else {
            level.text.push_str(&list);
        }
    }
}

/// An element of a list, in the brackets that it needs after `Cons`.
fn as_argument(element: &str) -> String {
    let element = element.trim();
    let is_compound = element.contains(' ') && !element.starts_with(['(', '<']);
    if is_compound || element.starts_with('-') { format!("({element})") } else { element.to_owned() }
}
