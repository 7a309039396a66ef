//! The steps of `:step` and `:explain` as a table. The browser breaks the lines, so nothing is left out.

use super::markup::{escape, spans};
use crate::render::text::steps::WholeStep;
use crate::view::steps::Step;

/// `None` for the states of the machine.
pub(super) fn table(page: &[(usize, Step)]) -> Option<String> {
    let mut html = "<table class=\"steps\">\n".to_owned();
    for (number, step) in page {
        html += &row(&WholeStep::of(*number, step)?);
    }
    Some(html + "</table>\n")
}

fn row(step: &WholeStep) -> String {
    let number = step.number.map(|number| number.to_string()).unwrap_or_default();
    let mut term = format!("<span class=\"term\">{}</span>", spans(&step.term));
    if !step.bindings.is_empty() {
        term += " <span class=\"where\"><span class=\"keyword\">where </span><span>";
        for binding in &step.bindings {
            term += &format!("<span class=\"term\">{}</span>", spans(binding));
        }
        term += "</span></span>";
    }
    let (open, close) = ("<div class=\"test\">".repeat(step.tests), "</div>".repeat(step.tests));
    let reason = escape(step.reason.as_deref().unwrap_or_default());
    format!(
        "<tr><td class=\"number\">{number}</td><td>{open}<div class=\"line\">{term}</div>{close}</td><td class=\"reason\">{reason}</td></tr>\n"
    )
}
