//! Tab: names, constructors, properties, commands, their arguments and paths.

use crate::base::Choice;
use crate::base::{Language, Name, Strategy, printable};
use crate::core::{FIRST, SECOND};
use crate::shell::commands::settings::Setting;
use crate::shell::commands::{self, Argument, COMMANDS, help};
use crate::shell::lesson;
use crate::syntax::token::{KEYWORDS, Kind, REPL_KEYWORDS, Token, Tokens, continues_word};
use crate::toplevel::Definitions;
use rustc_hash::FxHashSet;
use rustyline::completion::{FilenameCompleter, Pair};

#[derive(Default)]
pub struct Vocabulary {
    /// The names and constructors in scope.
    words: Vec<Name>,
    properties: FxHashSet<String>,
}

impl Vocabulary {
    pub fn refresh(&mut self, world: &Definitions) {
        let pending =
            world.pending().iter().flat_map(|declaration| &declaration.variants).map(|(word, _)| &word.name);
        self.words = world
            .scope
            .values
            .keys()
            .chain(world.scope.constructors.keys())
            .chain(pending)
            .cloned()
            .collect();
    }

    pub fn note_properties(&mut self, source: &str) {
        self.properties.extend(properties_in(source));
    }

    /// Where the word before the cursor starts, and what it could become.
    pub fn complete(&self, before: &str, language: Language) -> (usize, Vec<Pair>) {
        let line = before.rsplit('\n').next().unwrap_or_default();
        if line.trim().is_empty() {
            // A tab that starts a line is indentation, typed or pasted.
            return (before.len(), vec![Pair { display: String::new(), replacement: "    ".to_owned() }]);
        }
        let start = before.trim_end_matches(continues_word).len();
        let (word, lead) = (&before[start..], &line[..line.len() - (before.len() - start)]);
        let owned = |words: &mut dyn Iterator<Item = &str>| words.map(str::to_owned).collect::<Vec<_>>();
        let mut paths = Vec::new();
        let mut choices = match lead
            .trim_start()
            .strip_prefix(':')
            .map(|rest| rest.split_whitespace().collect::<Vec<_>>())
            .as_deref()
        {
            Some([]) => COMMANDS
                .iter()
                .map(|command| {
                    format!(
                        "{}{}",
                        command.name,
                        if command.argument == Argument::Nothing { "" } else { " " }
                    )
                })
                .collect(),
            Some([name, earlier @ ..]) => {
                match (commands::find(name).map(|command| command.argument), earlier) {
                    (Ok(Argument::Strategy), _) => owned(&mut Strategy::names().into_iter()),
                    (Ok(Argument::Language), _) => owned(&mut Language::names().into_iter()),
                    (Ok(Argument::Setting), []) => {
                        Setting::names().into_iter().map(|key| format!("{key} ")).collect()
                    }
                    (Ok(Argument::Setting), [key, ..]) => {
                        owned(&mut Setting::parse(key).into_iter().flat_map(Setting::words))
                    }
                    (Ok(Argument::Topic), _) => owned(
                        &mut help::TOPICS.into_iter().chain(COMMANDS.iter().map(|command| command.name)),
                    ),
                    (Ok(Argument::Name), [dashes]) if "--".starts_with(dashes) && lead.ends_with('-') => {
                        vec![format!("{}dot ", &"--"[dashes.len()..])]
                    }
                    (Ok(Argument::Name), _) => owned(&mut self.words.iter().map(|word| &**word)),
                    (Ok(Argument::Expression), _) => self.in_expression(before, lead, language),
                    (Ok(argument @ (Argument::Path | Argument::Lesson)), _) => {
                        let (start, files) = FilenameCompleter::new()
                            .complete_path(before, before.len())
                            .unwrap_or((start, Vec::new()));
                        paths.extend(
                            files.into_iter().filter(|file| printable(&file.replacement) == file.replacement),
                        );
                        let lessons = lesson::names().filter(|name| {
                            argument == Argument::Lesson && name.starts_with(&before[start..])
                        });
                        paths.extend(lessons.map(|name| pair(name.to_owned())));
                        return (start, paths);
                    }
                    _ => Vec::new(),
                }
            }
            None => self.in_expression(before, lead, language),
        };
        choices.retain(|choice| choice.starts_with(word));
        choices.sort();
        choices.dedup();
        (start, choices.into_iter().map(pair).collect())
    }

    /// `lead` is the line up to the word, and `entry` is all that has been typed.
    fn in_expression(&self, entry: &str, lead: &str, language: Language) -> Vec<String> {
        let typed = entry.trim_end_matches(continues_word);
        let properties = self
            .properties
            .iter()
            .cloned()
            .chain([FIRST.to_owned(), SECOND.to_owned()])
            .chain(properties_in(typed));
        if ["[", ",", ".", "hasproperty"].iter().any(|opener| lead.trim_end().ends_with(opener)) {
            return properties.collect();
        }
        let keywords = KEYWORDS
            .into_iter()
            .chain(["true", "false"])
            .chain(REPL_KEYWORDS.into_iter().filter(|_| language == Language::Repl));
        let locals = Tokens::new(typed, 0, language)
            .filter(|token| token.kind == Kind::Name && !typed[..token.start].ends_with(':'))
            .map(|token| token.text);
        self.words.iter().map(|word| &**word).chain(keywords).chain(locals).map(str::to_owned).collect()
    }
}

fn pair(replacement: String) -> Pair {
    Pair { display: replacement.trim_end().to_owned(), replacement }
}

/// The properties that records are made with in some source.
fn properties_in(source: &str) -> impl Iterator<Item = String> {
    let tokens = Tokens::new(source, 0, Language::Repl).without_comments();
    let is_property = |(token, next): &(Token, Token)| token.kind == Kind::Capital && next.text == ":";
    tokens.clone().zip(tokens.skip(1)).filter(is_property).map(|(token, _)| token.text.to_owned())
}
