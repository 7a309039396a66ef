//! What a test script asks of a student, and what each test is worth.

use super::directive::{self, Directive, slip};
use super::marks::Points;
use crate::base::{Diagnostic, DiagnosticCode, Language, Source, Span};
use crate::syntax::Expectation;
use crate::syntax::token::{Kind, Tokens};
use std::path::PathBuf;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Visibility {
    Visible,
    /// Its text and values are kept from the student.
    Hidden,
}

pub struct Test {
    pub name: String,
    pub points: Points,
    pub visibility: Visibility,
    /// Where its last `// expect` comment starts. The items up to there belong to it, back to the test before.
    pub(super) last_expectation: usize,
}

/// It holds plain text and no trees, so that threads can share it.
pub struct Suite {
    pub path: PathBuf,
    pub(super) text: String,
    /// The language that students answer in.
    pub language: Language,
    pub required: Vec<String>,
    pub tests: Vec<Test>,
}

/// A `// test:` comment, and whether an expectation has followed it.
struct Group {
    comment: Span,
    is_empty: bool,
}

impl Suite {
    pub fn max(&self) -> Points {
        self.tests.iter().map(|test| test.points).sum()
    }

    /// The index of the test that an item belongs to, unless it comes after the last.
    pub(super) fn test_of(&self, item: &Span) -> Option<usize> {
        let index = self.tests.partition_point(|test| test.last_expectation < item.start());
        (index < self.tests.len()).then_some(index)
    }

    /// Reads the comments of a script whose items are `items`, and adds what is wrong with them to `slips`.
    pub(super) fn read(
        path: PathBuf,
        source: &Rc<Source>,
        items: &[Span],
        language: Language,
        slips: &mut Vec<Diagnostic>,
    ) -> Suite {
        let mut suite =
            Suite { path, text: source.text.clone(), language, required: Vec::new(), tests: Vec::new() };
        let mut groups: Vec<Group> = Vec::new();
        for token in Tokens::new(&source.text, 0, language).filter(|token| token.kind == Kind::Comment) {
            let comment = source.span(token.range());
            let added = match directive::read(&comment, language) {
                Ok(Some(directive)) => suite.add(directive, comment, items, &mut groups),
                other => other.map(drop),
            };
            slips.extend(added.err());
        }
        for group in groups.iter().filter(|group| group.is_empty) {
            slips.push(slip("this test has no `// expect` comment", &group.comment));
        }
        let error =
            |title: &str| Diagnostic::error(DiagnosticCode::Usage, format!("{} {title}", source.origin));
        if suite.required.is_empty() {
            slips.push(
                error("requires nothing of a student")
                    .help("name what they must define, as in `// requires: double evens`"),
            );
        }
        if suite.tests.is_empty() {
            slips.push(
                error("has no test")
                    .help("after an item, write `// expect: TEXT` or `// expect error: TEXT`"),
            );
        }
        suite
    }

    fn add(
        &mut self,
        directive: Directive,
        comment: Span,
        items: &[Span],
        groups: &mut Vec<Group>,
    ) -> Result<(), Diagnostic> {
        match directive {
            Directive::Requires(names) => {
                for name in names {
                    if !self.required.contains(&name) {
                        self.required.push(name);
                    }
                }
            }
            Directive::Test { name, points, visibility } => {
                let is_repeated = self.has_test(&name);
                self.tests.push(Test { name, points, visibility, last_expectation: comment.start() });
                groups.push(Group { comment: comment.clone(), is_empty: true });
                if is_repeated {
                    return Err(slip("an earlier test has this name too", &comment));
                }
            }
            Directive::Expect => {
                let item = items[..items.partition_point(|item| item.start() < comment.start())].last();
                let item = item
                    .filter(|item| groups.last().is_none_or(|group| group.comment.start() < item.start()));
                let item = item
                    .filter(|item| Expectation::after(item).iter().any(|own| own.start() == comment.start()));
                let Some(item) = item else {
                    return Err(slip("this expectation follows no item that is run", &comment));
                };
                match groups.last_mut() {
                    Some(group) => group.is_empty = false,
                    None => self.add_ungrouped(item),
                }
                if let Some(test) = self.tests.last_mut() {
                    test.last_expectation = comment.start();
                }
            }
        }
        Ok(())
    }

    fn has_test(&self, name: &str) -> bool {
        self.tests.iter().any(|test| test.name == name)
    }

    /// An item outside any group is one test, however many lines are expected of it.
    fn add_ungrouped(&mut self, item: &Span) {
        if self.test_of(item).is_some() {
            return;
        }
        let mut name = item.excerpt();
        while self.has_test(&name) {
            name += &format!(" (line {})", item.line());
        }
        self.tests.push(Test {
            name,
            points: Points::ONE,
            visibility: Visibility::Visible,
            last_expectation: item.start(),
        });
    }
}
