use std::borrow::Cow;
use std::fmt;
use unicode_width::UnicodeWidthStr;

/// What a piece of text is. Only the theme turns roles into colours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Plain,
    Keyword,
    Literal,
    String,
    Property,
    Constructor,
    Function,
    Type,
    /// Comments, remarks and what is left out.
    Faint,
    Heading,
    /// The part about to change, or the partner of a bracket.
    Marked,
    Good,
    Bad,
}

/// Text marked by role.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Text {
    pub pieces: Vec<(Role, String)>,
}

impl Text {
    pub fn new(role: Role, text: impl AsRef<str>) -> Text {
        Text::default().and(role, text)
    }

    pub fn push(&mut self, role: Role, text: impl AsRef<str>) {
        let text = text.as_ref();
        match self.pieces.last_mut() {
            _ if text.is_empty() => {}
            Some((last, piece)) if *last == role => piece.push_str(text),
            _ => self.pieces.push((role, text.to_owned())),
        }
    }

    pub fn and(mut self, role: Role, text: impl AsRef<str>) -> Text {
        self.push(role, text);
        self
    }

    pub fn append(&mut self, other: &Text) {
        for (role, piece) in &other.pieces {
            self.push(*role, piece);
        }
    }

    /// The columns that one line of text takes.
    pub fn width(&self) -> usize {
        self.pieces.iter().map(|(_, piece)| piece.width()).sum()
    }

    /// Adds spaces to one line of text until it takes `columns`.
    pub fn pad_to(&mut self, columns: usize) {
        self.push(Role::Plain, " ".repeat(columns.saturating_sub(self.width())));
    }

    pub fn lines(&self) -> Vec<Text> {
        let (mut lines, mut line) = (Vec::new(), Text::default());
        for (role, piece) in &self.pieces {
            for (index, part) in piece.split('\n').enumerate() {
                if index > 0 {
                    lines.push(std::mem::take(&mut line));
                }
                line.push(*role, part);
            }
        }
        lines.push(line);
        lines
    }
}

impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.pieces.iter().try_for_each(|(_, piece)| f.write_str(piece))
    }
}

/// Escapes the characters that a terminal would obey or reorder text by, apart from line breaks and tabs.
pub fn printable(text: &str) -> Cow<'_, str> {
    let obeyed = |c: char| {
        c.is_control() && c != '\n' && c != '\t'
            || matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
    };
    if !text.contains(obeyed) {
        return Cow::Borrowed(text);
    }
    let mut safe = String::new();
    for c in text.chars() {
        if obeyed(c) { safe.extend(c.escape_default()) } else { safe.push(c) }
    }
    Cow::Owned(safe)
}
