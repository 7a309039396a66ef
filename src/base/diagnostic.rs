use super::{DiagnosticCode, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug)]
pub struct Label {
    pub span: Span,
    pub text: String,
}

/// An error or a warning: what happened, where, and what to do about it.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub severity: Severity,
    pub code: DiagnosticCode,
    pub title: String,
    /// The first is the place of the mistake, and the others explain it.
    pub labels: Vec<Label>,
    pub help: Vec<String>,
}

impl Diagnostic {
    pub fn error(code: DiagnosticCode, title: impl Into<String>) -> Diagnostic {
        Diagnostic {
            severity: Severity::Error,
            code,
            title: title.into(),
            labels: Vec::new(),
            help: Vec::new(),
        }
    }

    pub fn warning(code: DiagnosticCode, title: impl Into<String>) -> Diagnostic {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(code, title) }
    }

    pub fn at(mut self, span: &Span, text: impl Into<String>) -> Diagnostic {
        self.labels.push(Label { span: span.clone(), text: text.into() });
        self
    }

    pub fn help(mut self, text: impl Into<String>) -> Diagnostic {
        self.help.push(text.into());
        self
    }

    pub fn maybe_help(mut self, text: Option<impl Into<String>>) -> Diagnostic {
        self.help.extend(text.map(Into::into));
        self
    }

    /// The words and the marked text, without the lines around them, which may hold the very
    /// `// expect error` comment that is looked for.
    pub fn message(&self) -> String {
        let labels = self.labels.iter().map(|label| format!("{} {}", label.span.excerpt(), label.text));
        let lines: Vec<String> =
            [self.title.clone()].into_iter().chain(labels).chain(self.help.clone()).collect();
        lines.join("\n")
    }
}
