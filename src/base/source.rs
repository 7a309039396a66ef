use std::cell::OnceCell;
use std::fmt;
use std::ops::Range;
use std::path::PathBuf;
use std::rc::Rc;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Origin {
    File(PathBuf),
    Lesson(&'static str),
    Prelude,
    Prompt,
    Stdin,
    Argument,
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Origin::File(path) => write!(f, "{}", path.display()),
            Origin::Lesson(file) => f.write_str(file),
            Origin::Prelude => f.write_str("<prelude>"),
            Origin::Prompt => f.write_str("<prompt>"),
            Origin::Stdin => f.write_str("<stdin>"),
            Origin::Argument => f.write_str("<text>"),
        }
    }
}

/// Program text whose lines end in `\n`.
pub struct Source {
    pub origin: Origin,
    pub text: String,
    /// Above 1 for the later pieces of a stream.
    first_line: usize,
    line_starts: OnceCell<Vec<usize>>,
}

impl Source {
    pub fn new(origin: Origin, text: &str) -> Rc<Source> {
        Source::from_line(origin, text, 1)
    }

    pub fn from_line(origin: Origin, text: &str, first_line: usize) -> Rc<Source> {
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        Rc::new(Source { origin, text, first_line, line_starts: OnceCell::new() })
    }

    pub fn span(self: &Rc<Self>, range: Range<usize>) -> Span {
        Span { source: self.clone(), start: range.start as u32, end: range.end as u32 }
    }

    /// The number and the bytes of the line that holds `offset`, without its line break.
    pub fn line_at(&self, offset: usize) -> (usize, Range<usize>) {
        let starts = self.line_starts.get_or_init(|| {
            std::iter::once(0).chain(self.text.match_indices('\n').map(|(at, _)| at + 1)).collect()
        });
        let index = starts.partition_point(|&start| start <= offset) - 1;
        let end = starts.get(index + 1).map_or(self.text.len(), |next| next - 1);
        (self.first_line + index, starts[index]..end)
    }
}

/// A stretch of a source, which it keeps alive.
#[derive(Clone)]
pub struct Span {
    pub source: Rc<Source>,
    start: u32,
    end: u32,
}

impl Span {
    pub fn start(&self) -> usize {
        self.start as usize
    }

    pub fn end(&self) -> usize {
        self.end as usize
    }

    pub fn range(&self) -> Range<usize> {
        self.start()..self.end()
    }

    pub fn text(&self) -> &str {
        &self.source.text[self.range()]
    }

    /// The text on one line and of a length to quote in a message.
    pub fn excerpt(&self) -> String {
        super::words::shorten(self.text(), 60)
    }

    pub fn line(&self) -> usize {
        self.source.line_at(self.start()).0
    }

    /// From the start of this span to the end of a later one.
    pub fn to(&self, last: &Span) -> Span {
        self.source.span(self.start()..last.end())
    }

    pub fn contains(&self, inner: &Span) -> bool {
        Rc::ptr_eq(&self.source, &inner.source) && self.start <= inner.start && inner.end <= self.end
    }

    pub fn in_prelude(&self) -> bool {
        self.source.origin == Origin::Prelude
    }
}

impl fmt::Debug for Span {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}:{}", self.source.origin, self.line())
    }
}
