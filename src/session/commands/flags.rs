//! The flags that come before a command's argument, such as `--dot` or `--only f,g`.

use crate::base::Span;

/// A flag as a usage declares it: `[--dot]`, `[--dot|--svg]`, or with a value `[--only f,g]`.
pub struct Declared {
    pub name: &'static str,
    takes_value: bool,
}

/// A flag as it was written.
pub struct Flag {
    pub name: &'static str,
    /// Empty if it takes none, or was given none.
    pub value: String,
}

pub fn declared(usage: &'static str) -> impl Iterator<Item = Declared> {
    usage.split(['[', ']', '|']).filter(|part| part.starts_with("--")).map(|part| {
        match part.split_once(' ') {
            Some((name, _)) => Declared { name, takes_value: true },
            None => Declared { name: part, takes_value: false },
        }
    })
}

/// Takes the declared flags off the front of `argument`. Any other `--` is left, since it may negate twice.
pub fn split(usage: &'static str, argument: &Span) -> (Vec<Flag>, Span) {
    let mut flags = Vec::new();
    let mut rest = argument.text();
    loop {
        let (word, after) = first_word(rest);
        let (name, joined_value) =
            word.split_once('=').map_or((word, None), |(name, value)| (name, Some(value)));
        let Some(flag) = declared(usage).find(|flag| flag.name == name) else { break };
        let (value, after) = match joined_value {
            Some(value) if flag.takes_value => (value, after),
            Some(_) => break,
            None if flag.takes_value => first_word(after),
            None => ("", after),
        };
        flags.push(Flag { name: flag.name, value: value.to_owned() });
        rest = after;
    }
    (flags, argument.source.span(argument.end() - rest.len()..argument.end()))
}

fn first_word(text: &str) -> (&str, &str) {
    let (word, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    (word, rest.trim_start())
}
