use crate::base::printable;
use crate::marking::{StudentMarks, Suite};
use std::io;

/// Without it, Excel reads UTF-8 as the local code page.
const BYTE_ORDER_MARK: &str = "\u{FEFF}";

pub fn csv(suite: &Suite, class: &[StudentMarks]) -> io::Result<Vec<u8>> {
    let mut writer = csv::WriterBuilder::new()
        .terminator(csv::Terminator::CRLF)
        .quote_style(csv::QuoteStyle::NonNumeric)
        .from_writer(BYTE_ORDER_MARK.as_bytes().to_vec());
    let tests = suite.tests.iter().map(|test| &*test.name);
    let heading: Vec<String> =
        ["student", "score", "max"].into_iter().chain(tests).chain(["notes"]).map(text_cell).collect();
    writer.write_record(heading)?;
    for student in class {
        let mut row =
            vec![text_cell(&student.name), student.score(suite).to_string(), suite.max().to_string()];
        row.extend(student.points(suite).map(|points| points.to_string()));
        row.push(text_cell(&student.notes.join("; ")));
        writer.write_record(row)?;
    }
    writer.into_inner().map_err(|error| error.into_error())
}

/// Text on one line, which no spreadsheet takes for a formula.
fn text_cell(text: &str) -> String {
    let text = printable(text).replace('\n', "\\n").replace('\t', "\\t");
    let starts_formula = text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    if starts_formula { format!("'{text}") } else { text }
}
