//! The comments that make a test script a marking scheme: `// requires:` and `// test:`.

use super::marks::Points;
use super::suite::Visibility;
use crate::base::{Diagnostic, DiagnosticCode, Language, Span, words};
use crate::syntax::token::{Kind, Tokens};
use crate::syntax::{Expectation, normalised};

pub(super) enum Directive {
    Requires(Vec<String>),
    Test { name: String, points: Points, visibility: Visibility },
    Expect,
}

const KEYWORDS: [&str; 3] = ["requires", "test", "expect"];
const TEST_FORM: &str = "write `// test: NAME (2 points)` or `// test: NAME (2 points, hidden)`";

pub(super) fn slip(title: impl Into<String>, place: &Span) -> Diagnostic {
    Diagnostic::error(DiagnosticCode::Usage, title).at(place, "")
}

/// `None` for a comment that is prose.
pub(super) fn read(comment: &Span, language: Language) -> Result<Option<Directive>, Diagnostic> {
    if Expectation::read(comment.text()).is_some() {
        return Ok(Some(Directive::Expect));
    }
    let Some(text) = comment.text().strip_prefix("//").map(str::trim) else { return Ok(None) };
    match text.split_once(':').map(|(keyword, rest)| (keyword.trim_end(), rest.trim())) {
        Some(("requires", names)) => required_names(names, comment, language).map(Some),
        Some(("test", rest)) => test(rest, comment).map(Some),
        _ => match misspelt_keyword(text) {
            Some(keyword) => Err(slip(format!("this looks like `// {keyword}:`, but is not"), comment)
                .help("mend it, or reword it if it is only a comment")),
            None => Ok(None),
        },
    }
}

/// A near miss would silently change the marks. Prose such as `// tests for part one` is left alone.
fn misspelt_keyword(text: &str) -> Option<&'static str> {
    let (first, rest) = text.split_at(text.find(|c: char| !c.is_alphabetic()).unwrap_or(text.len()));
    let keyword = words::nearest(first, KEYWORDS)?;
    let rest = rest.trim_start();
    let is_directive = match keyword {
        "test" => rest.contains('(') && rest.ends_with(')') && rest.contains("point"),
        "expect" => {
            rest.starts_with(':')
                || rest.starts_with("error")
                || rest.starts_with(|c: char| !c.is_alphabetic())
        }
        _ => rest.starts_with(':'),
    };
    is_directive.then_some(keyword)
}

fn required_names(names: &str, comment: &Span, language: Language) -> Result<Directive, Diagnostic> {
    let mut required = Vec::new();
    for token in Tokens::new(names, 0, language).without_comments().filter(|token| token.text != ",") {
        if !matches!(token.kind, Kind::Name | Kind::Capital) || token.text == "_" {
            return Err(slip(format!("`{}` is not a name that a student can define", token.text), comment));
        }
        required.push(normalised(token.text).to_string());
    }
    if required.is_empty() {
        return Err(slip("`// requires:` names nothing", comment));
    }
    Ok(Directive::Requires(required))
}

fn test(text: &str, comment: &Span) -> Result<Directive, Diagnostic> {
    let mut points = Points::ONE;
    let mut visibility = Visibility::Visible;
    let mut name = text;
    // Brackets that say nothing of points or hiding belong to the name, as in `(double 2)`.
    if let Some((before, options)) = text.rsplit_once('(').filter(|(_, options)| mentions_option(options)) {
        name = before.trim_end();
        let options = options
            .strip_suffix(')')
            .ok_or_else(|| slip("the brackets must end the line", comment).help(TEST_FORM))?;
        for option in options.split(',').map(str::trim) {
            let number = option.strip_suffix("points").or(option.strip_suffix("point"));
            match number.and_then(|number| Points::parse(number.trim_end())) {
                Some(given) => points = given,
                None if option == "hidden" => visibility = Visibility::Hidden,
                None => {
                    return Err(
                        slip(format!("`{option}` is neither points nor `hidden`"), comment).help(TEST_FORM)
                    );
                }
            }
        }
    }
    if name.is_empty() {
        return Err(slip("this test has no name", comment).help(TEST_FORM));
    }
    Ok(Directive::Test { name: name.to_owned(), points, visibility })
}

fn mentions_option(options: &str) -> bool {
    let mut all = options.split(|c: char| !c.is_alphabetic());
    options.trim_start().starts_with(|c: char| c.is_ascii_digit())
        || all.any(|word| words::nearest(word, ["point", "points", "hidden"]).is_some())
}
