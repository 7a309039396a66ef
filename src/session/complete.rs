//! Completion: names, constructors, properties, commands and their arguments.

use super::commands::{self, Argument, COMMANDS, TOPICS};
use super::lesson;
use super::settings::Setting;
use crate::base::{Choice, Language, Name, Strategy};
use crate::core::{FIRST, SECOND};
use crate::syntax::token::{KEYWORDS, Kind, REPL_KEYWORDS, Token, Tokens, continues_word};
use crate::toplevel::Definitions;
use rustc_hash::FxHashSet;

pub enum Completion {
    /// The cursor starts a line, so a tab is indentation, typed or pasted.
    Indent,
    /// What the word from byte `start` up to the cursor could become.
    Words { start: usize, choices: Vec<String> },
    /// A path, which only the front end can complete, or else one of these names.
    Path { names: Vec<&'static str> },
}

#[derive(Default)]
pub struct Vocabulary {
    /// The names and constructors in scope.
    words: Vec<Name>,
    properties: FxHashSet<String>,
}

fn owned<'a>(words: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    words.into_iter().map(str::to_owned).collect()
}

impl Vocabulary {
    pub fn refresh(&mut self, definitions: &Definitions) {
        let scope = &definitions.scope;
        let variants =
            definitions.pending().declarations().iter().flat_map(|declaration| &declaration.variants);
        let pending = variants.map(|(word, _)| &word.name);
        self.words = scope.values.keys().chain(scope.constructors.keys()).chain(pending).cloned().collect();
    }

    pub fn note_properties(&mut self, source: &str) {
        self.properties.extend(properties_in(source));
    }

    /// `before` is the entry up to the cursor.
    pub fn complete(&self, before: &str, language: Language) -> Completion {
        let line = before.rsplit('\n').next().unwrap_or_default();
        if line.trim().is_empty() {
            return Completion::Indent;
        }
        let start = before.trim_end_matches(continues_word).len();
        let word = &before[start..];
        let lead = &line[..line.len() - word.len()];
        let command: Option<Vec<&str>> =
            lead.trim_start().strip_prefix(':').map(|rest| rest.split_whitespace().collect());
        let mut choices = match command.as_deref() {
            None => self.in_expression(before, lead, language),
            Some([]) => command_names(),
            Some([name, .., dashes])
                if "--".starts_with(dashes) && lead.ends_with('-') && has_flags(name) =>
            {
                let flags = commands::find(name).into_iter().flat_map(|command| command.flags());
                flags.map(|flag| format!("{} ", &flag[dashes.len()..])).collect()
            }
            Some([name, earlier @ ..]) => {
                match commands::find(name).map_or(Argument::Nothing, |command| command.argument) {
                    Argument::Nothing => Vec::new(),
                    Argument::Path => return Completion::Path { names: Vec::new() },
                    Argument::Lesson => return Completion::Path { names: lesson::names().collect() },
                    Argument::Expression => self.in_expression(before, lead, language),
                    Argument::Strategy => owned(Strategy::names()),
                    Argument::Language => owned(Language::names()),
                    Argument::Setting => match earlier.first() {
                        None => Setting::names().into_iter().map(|key| format!("{key} ")).collect(),
                        Some(key) => owned(Setting::parse(key).map(Setting::words).unwrap_or_default()),
                    },
                    Argument::Topic => {
                        owned(TOPICS.into_iter().chain(COMMANDS.iter().map(|command| command.name)))
                    }
                    Argument::Name => owned(self.words.iter().map(|word| &**word)),
                }
            }
        };
        choices.retain(|choice| choice.starts_with(word));
        choices.sort();
        choices.dedup();
        Completion::Words { start, choices }
    }

    /// `lead` is the line up to the word, and `entry` is all that has been typed.
    fn in_expression(&self, entry: &str, lead: &str, language: Language) -> Vec<String> {
        let typed = entry.trim_end_matches(continues_word);
        let follows = |opener: &str| lead.trim_end().ends_with(opener);
        if language == Language::Repl && ["[", ",", ".", "hasproperty"].into_iter().any(follows) {
            let known = self.properties.iter().cloned().chain(owned([FIRST, SECOND]));
            return known.chain(properties_in(typed)).collect();
        }
        let keywords = KEYWORDS
            .into_iter()
            .chain(["true", "false"])
            .chain(REPL_KEYWORDS.into_iter().filter(|_| language == Language::Repl));
        let locals = Tokens::new(typed, 0, language)
            .filter(|token| token.kind == Kind::Name && !typed[..token.start].ends_with(':'))
            .map(|token| token.text);
        owned(self.words.iter().map(|word| &**word).chain(keywords).chain(locals))
    }
}

fn has_flags(name: &str) -> bool {
    commands::find(name).is_ok_and(|command| command.flags().next().is_some())
}

fn command_names() -> Vec<String> {
    let space = |argument| if argument == Argument::Nothing { "" } else { " " };
    COMMANDS.iter().map(|command| format!("{}{}", command.name, space(command.argument))).collect()
}

/// The properties that records are made with in some source.
fn properties_in(source: &str) -> impl Iterator<Item = String> {
    let tokens = Tokens::new(source, 0, Language::Repl).without_comments();
    let is_property = |(token, next): &(Token, Token)| token.kind == Kind::Capital && next.text == ":";
    tokens.clone().zip(tokens.skip(1)).filter(is_property).map(|(token, _)| token.text.to_owned())
}
