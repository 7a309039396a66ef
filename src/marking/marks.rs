//! The result of marking one student.

use super::suite::Suite;
use std::fmt;
use std::iter::Sum;

/// In thousandths, so that sums of halves and tenths are exact.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Points(u64);

impl Points {
    pub const ONE: Points = Points(1_000);

    /// Reads a number such as `2` or `0.5`, up to a million.
    pub fn parse(text: &str) -> Option<Points> {
        let is_decimal = text.chars().all(|c| c.is_ascii_digit() || c == '.');
        let number: f64 = text.parse().ok().filter(|number| is_decimal && *number <= 1e6)?;
        Some(Points((number * 1_000.0).round() as u64))
    }

    pub fn as_f64(self) -> f64 {
        self.0 as f64 / 1_000.0
    }
}

impl Sum for Points {
    fn sum<I: Iterator<Item = Points>>(all: I) -> Points {
        Points(all.map(|points| points.0).sum())
    }
}

impl fmt::Display for Points {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}", self.as_f64())
    }
}

/// Why a test failed.
#[derive(Clone, Debug)]
pub struct Failure {
    /// The item of the tests that went wrong.
    pub item: String,
    pub expected: Vec<String>,
    /// What was printed, or the error, or why the item could not be run.
    pub found: String,
    pub is_limit: bool,
}

#[derive(Clone, Debug, Default)]
pub struct StudentMarks {
    pub name: String,
    /// The files that were marked.
    pub files: Vec<String>,
    /// For each test of the suite, `None` if it passed.
    pub failures: Vec<Option<Failure>>,
    /// What a teacher should know, a short sentence each.
    pub notes: Vec<String>,
    /// The errors in the student's definitions and types, with their source.
    pub errors: Vec<String>,
}

impl StudentMarks {
    /// The points for each test.
    pub fn points<'a>(&'a self, suite: &'a Suite) -> impl Iterator<Item = Points> + 'a {
        let results = suite.tests.iter().zip(&self.failures);
        results.map(|(test, failure)| if failure.is_none() { test.points } else { Points::default() })
    }

    pub fn score(&self, suite: &Suite) -> Points {
        self.points(suite).sum()
    }
}
