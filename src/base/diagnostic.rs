use super::{DiagnosticCode, Fix, Span};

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
    /// The best first.
    pub fixes: Vec<Fix>,
}

impl Diagnostic {
    pub fn error(code: DiagnosticCode, title: impl Into<String>) -> Diagnostic {
        Diagnostic {
            severity: Severity::Error,
            code,
            title: title.into(),
            labels: Vec::new(),
            help: Vec::new(),
            fixes: Vec::new(),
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

    /// The words, the marked text and the fixed lines. It leaves out the lines around a mark, which may
    /// hold the very `// expect error` comment that is looked for.
    pub fn message(&self) -> String {
        let mut lines = vec![self.title.clone()];
        lines.extend(self.labels.iter().map(|label| format!("{} {}", label.span.excerpt(), label.text)));
        lines.extend(self.help.iter().cloned());
        for fix in &self.fixes {
            lines.push(fix.title.clone());
            lines
                .extend(fix.changed_lines().iter().map(|line| format!("`{}`", line.text.to_string().trim())));
        }
        lines.join("\n")
    }
}
