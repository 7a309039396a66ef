//! A class's marks as a table, CSV or JUnit XML, and one student's as Gradescope's JSON or a page of feedback.

mod csv;
mod feedback;
mod gradescope;
mod junit;
mod table;

pub use csv::csv;
pub use feedback::feedback;
pub use gradescope::gradescope;
pub use junit::junit;
pub use table::table;
