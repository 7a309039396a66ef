use super::feedback::explanation;
use crate::base::printable;
use crate::marking::{Failure, StudentMarks, Suite, Test};
use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};
use std::io;

type Xml = Writer<Vec<u8>>;

/// A test suite for each student, and in it a test case for each test. It is the teacher's, so it hides nothing.
pub fn junit(suite: &Suite, class: &[StudentMarks]) -> io::Result<Vec<u8>> {
    let mut xml = Writer::new_with_indent(Vec::new(), b' ', 2);
    xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    xml.create_element("testsuites")
        .with_attribute(("tests", &*(suite.tests.len() * class.len()).to_string()))
        .with_attribute(("failures", &*class.iter().map(failures).sum::<usize>().to_string()))
        .write_inner_content(|xml| class.iter().try_for_each(|student| test_suite(xml, suite, student)))?;
    let mut bytes = xml.into_inner();
    bytes.push(b'\n');
    Ok(bytes)
}

fn failures(student: &StudentMarks) -> usize {
    student.failures.iter().flatten().count()
}

/// XML cannot hold control characters or these two, even escaped.
fn legal(text: &str) -> String {
    printable(text).replace(['\u{FFFE}', '\u{FFFF}'], "\u{FFFD}")
}

fn test_suite(xml: &mut Xml, suite: &Suite, student: &StudentMarks) -> io::Result<()> {
    xml.create_element("testsuite")
        .with_attribute(("name", &*legal(&student.name)))
        .with_attribute(("tests", &*suite.tests.len().to_string()))
        .with_attribute(("failures", &*failures(student).to_string()))
        .write_inner_content(|xml| {
            for (test, failure) in suite.tests.iter().zip(&student.failures) {
                test_case(xml, student, test, failure.as_ref())?;
            }
            if !student.notes.is_empty() {
                xml.create_element("system-out")
                    .write_text_content(BytesText::new(&legal(&student.notes.join("\n"))))?;
            }
            Ok(())
        })
        .map(drop)
}

fn test_case(
    xml: &mut Xml,
    student: &StudentMarks,
    test: &Test,
    failure: Option<&Failure>,
) -> io::Result<()> {
    let element = xml
        .create_element("testcase")
        .with_attribute(("classname", &*legal(&student.name)))
        .with_attribute(("name", &*legal(&test.name)));
    let Some(failure) = failure else { return element.write_empty().map(drop) };
    element
        .write_inner_content(|xml| {
            xml.create_element("failure")
                .with_attribute(("message", &*legal(failure.found.lines().next().unwrap_or_default())))
                .write_text_content(BytesText::new(&legal(&explanation(failure))))
                .map(drop)
        })
        .map(drop)
}
