//! A printed value as a stream of pieces, with the places where a renderer may break its lines.

use crate::base::{Role, Text};
use std::io;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Group {
    /// Breaks only where the next part would not fit.
    Fill,
    /// Fills too, with its later lines under its first element.
    Items,
    /// Fits on its line, or else breaks at every gap.
    Block,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Gap {
    Space,
    /// After an opening bracket. It takes no room on one line.
    Inside,
    /// Before a closing bracket. It takes no room either, and ends the indentation.
    Outside,
    /// Before a comma or a closing bracket that may be slow to come. It never breaks, and lets the text
    /// before it be shown meanwhile.
    Pause,
}

pub enum Piece<T> {
    Text(Role, T),
    Open(Group),
    Close,
    Gap(Gap),
}

impl<T> Piece<T> {
    pub fn map<'a, U>(&'a self, convert: impl FnOnce(&'a T) -> U) -> Piece<U> {
        match self {
            Piece::Text(role, text) => Piece::Text(*role, convert(text)),
            Piece::Open(group) => Piece::Open(*group),
            Piece::Close => Piece::Close,
            Piece::Gap(gap) => Piece::Gap(*gap),
        }
    }
}

/// Where the printer sends a value.
pub trait Sink {
    fn put(&mut self, piece: Piece<&str>) -> io::Result<()>;
}

/// A value on one line.
impl Sink for Text {
    fn put(&mut self, piece: Piece<&str>) -> io::Result<()> {
        match piece {
            Piece::Text(role, text) => self.push(role, text),
            Piece::Gap(Gap::Space) => self.push(Role::Plain, " "),
            _ => {}
        }
        Ok(())
    }
}

/// The pieces of a value, kept to be sent later.
#[derive(Default)]
pub struct Recording(Vec<Piece<String>>);

impl Recording {
    pub fn replay(&self, sink: &mut dyn Sink) -> io::Result<()> {
        self.0.iter().try_for_each(|piece| sink.put(piece.map(String::as_str)))
    }
}

impl Sink for Recording {
    fn put(&mut self, piece: Piece<&str>) -> io::Result<()> {
        self.0.push(piece.map(|text| text.to_string()));
        Ok(())
    }
}
