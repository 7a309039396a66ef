//! `repl mark`: marks a folder of submissions, and writes the results.

mod parallel;
mod students;

use super::status::Status;
use crate::base::{Diagnostic, DiagnosticCode, printable};
use crate::marking::{self, MarkingError, StudentMarks, Suite};
use crate::render::marks;
use crate::render::text::output::Output;
use crate::session::Options;
use crate::syntax::decode;
use crate::terminal::{Console, Terminal};
use crate::toplevel::ItemError;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use students::Student;

/// For each test, unless `--max-memory` is given.
pub const MEMORY_LIMIT: usize = 256 << 20;

#[derive(clap::Args)]
pub struct MarkArguments {
    /// A test script with a `// requires:` comment
    tests: PathBuf,

    /// A folder with a file or a folder for each student
    submissions: PathBuf,

    /// How to print the marks
    #[arg(long, default_value = "table")]
    format: Format,

    /// Write each student a page that says what failed and why
    #[arg(long, value_name = "DIR")]
    feedback: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// To be read
    Table,
    /// For a spreadsheet
    Csv,
    /// JUnit XML, with a test case for each student and test
    Junit,
    /// Gradescope's results.json; SUBMISSIONS is then one student's folder
    Gradescope,
}

pub fn run(arguments: &MarkArguments, options: &Options, terminal: &Terminal) -> Result<Status, ItemError> {
    let console = &*terminal.console;
    let (suite, students) = match prepare(arguments, options, terminal) {
        Ok(Ok(prepared)) => prepared,
        Ok(Err(slips)) => {
            slips.iter().for_each(|slip| console.report(slip));
            return Ok(stop_for_slip(console));
        }
        Err(ItemError::Error(error)) => {
            console.report(&error);
            return Ok(Status::Unusable);
        }
        Err(error) => return Err(error),
    };
    let class = match parallel::mark_all(&students, &suite, options, &terminal.interrupt) {
        Ok(class) => class,
        Err(MarkingError::Interrupted) => return Err(ItemError::interrupted()),
        Err(MarkingError::Slip(slip)) => {
            writeln!(io::stderr(), "{}", printable(&slip)).ok();
            return Ok(stop_for_slip(console));
        }
    };
    // The marks are printed even if a page cannot be written, and the other way round.
    let pages = arguments.feedback.as_ref().map_or(Ok(()), |folder| write_feedback(folder, &suite, &class));
    let printed = print(arguments.format, &suite, &class, console);
    pages?;
    printed?;
    Ok(Status::Success)
}

type Prepared = Result<(Suite, Vec<Student>), Vec<Diagnostic>>;

/// All that can be refused is refused here, before the long work.
fn prepare(arguments: &MarkArguments, options: &Options, terminal: &Terminal) -> Result<Prepared, ItemError> {
    let suite = match marking::read_suite(&arguments.tests, options, terminal.quiet_host())? {
        Ok(suite) => suite,
        Err(slips) => return Ok(Err(slips)),
    };
    let MarkArguments { tests, submissions, format, feedback } = arguments;
    let students = match format {
        Format::Gradescope => Student::named(submissions).map(|student| vec![student]),
        _ if submissions.is_file() => Student::named(submissions).map(|student| vec![student]),
        _ => students::find(
            submissions,
            &[Some(&**tests), feedback.as_deref()].into_iter().flatten().collect::<Vec<_>>(),
        ),
    };
    let students = students.map_err(|error| {
        decode::unreadable(&submissions.display().to_string(), &decode::reason(&error))
            .help("SUBMISSIONS is a folder with a file or a folder for each student")
    })?;
    if let Some(folder) = feedback {
        fs::create_dir_all(folder).map_err(|error| unwritable(folder, &error))?;
        if folder.canonicalize().ok() == submissions.canonicalize().ok() {
            let error =
                Diagnostic::error(DiagnosticCode::Usage, "the feedback could replace the submissions");
            return Err(error.help("give `--feedback` a folder of its own").into());
        }
    }
    Ok(Ok((suite, students)))
}

fn stop_for_slip(console: &Console) -> Status {
    console.report_line("nobody was marked: mend the tests first");
    Status::Failed
}

fn unwritable(path: &Path, error: &io::Error) -> Diagnostic {
    Diagnostic::error(
        DiagnosticCode::Io,
        format!("cannot write {}: {}", path.display(), decode::reason(error)),
    )
}

/// Writes every page that it can, and gives the first error.
fn write_feedback(folder: &Path, suite: &Suite, class: &[StudentMarks]) -> Result<(), Diagnostic> {
    let mut result = Ok(());
    for student in class {
        let path = folder.join(format!("{}.txt", student.name));
        result = result.and(
            fs::write(&path, marks::feedback(suite, student)).map_err(|error| unwritable(&path, &error)),
        );
    }
    result
}

fn print(format: Format, suite: &Suite, class: &[StudentMarks], console: &Console) -> io::Result<()> {
    let bytes = match format {
        Format::Table => return console.lines(&marks::table(suite, class, console.width())),
        Format::Csv => marks::csv(suite, class)?,
        Format::Junit => marks::junit(suite, class)?,
        Format::Gradescope => class.iter().flat_map(|student| marks::gradescope(suite, student)).collect(),
    };
    io::stdout().write_all(&bytes)
}
