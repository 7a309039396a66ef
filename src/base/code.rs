/// The kind of a diagnostic, for programs and tests that must not depend on its words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DiagnosticCode {
    Syntax,
    UnknownName,
    UnknownConstructor,
    UnknownType,
    UnboundTypeVariable,
    TypeArity,
    ConstructorArity,
    DuplicateName,
    NotAFunction,
    WrongLanguage,
    TypeMismatch,
    InfiniteType,

    MissingArm,
    UnreachableArm,
    LooseApplication,
    /// A loaded file uses a name that it would not have if it were run alone.
    OutsideName,
    FunctionAsOperand,
    NotRecursive,
    SplitBinding,
    Assignment,
    CodeInComment,
    HiddenConstructor,
    /// A rePL list ends in an element, and not in `[]`.
    ImproperList,
    MissingArgument,
    ValueAsCondition,
    TooManyWarnings,

    /// The program's own `throw`.
    Thrown,
    DivisionByZero,
    MissingProperty,
    NoMatch,
    ComparedFunction,
    /// An operand, condition or callee of the wrong kind, which a well-typed program never meets.
    WrongKind,
    SelfDependent,

    Interrupted,
    Timeout,
    TooDeep,
    OutOfMemory,
    /// Any other fixed limit, such as that on nesting or on the size of an integer.
    Limit,

    /// A `:command` or the command line, used wrongly.
    Usage,
    /// A file or stream that cannot be read or written.
    Io,
}

impl DiagnosticCode {
    /// The name that editors and scripts see, which never changes. `docs/errors.md` lists them.
    pub fn name(self) -> &'static str {
        match self {
            DiagnosticCode::Syntax => "syntax",
            DiagnosticCode::UnknownName => "unknown-name",
            DiagnosticCode::UnknownConstructor => "unknown-constructor",
            DiagnosticCode::UnknownType => "unknown-type",
            DiagnosticCode::UnboundTypeVariable => "unbound-type-variable",
            DiagnosticCode::TypeArity => "type-arity",
            DiagnosticCode::ConstructorArity => "constructor-arity",
            DiagnosticCode::DuplicateName => "duplicate-name",
            DiagnosticCode::NotAFunction => "not-a-function",
            DiagnosticCode::WrongLanguage => "wrong-language",
            DiagnosticCode::TypeMismatch => "type-mismatch",
            DiagnosticCode::InfiniteType => "infinite-type",
            DiagnosticCode::MissingArm => "missing-arm",
            DiagnosticCode::UnreachableArm => "unreachable-arm",
            DiagnosticCode::LooseApplication => "loose-application",
            DiagnosticCode::OutsideName => "outside-name",
            DiagnosticCode::FunctionAsOperand => "function-as-operand",
            DiagnosticCode::NotRecursive => "not-recursive",
            DiagnosticCode::SplitBinding => "split-binding",
            DiagnosticCode::Assignment => "assignment",
            DiagnosticCode::CodeInComment => "code-in-comment",
            DiagnosticCode::HiddenConstructor => "hidden-constructor",
            DiagnosticCode::ImproperList => "improper-list",
            DiagnosticCode::MissingArgument => "missing-argument",
            DiagnosticCode::ValueAsCondition => "value-as-condition",
            DiagnosticCode::TooManyWarnings => "too-many-warnings",
            DiagnosticCode::Thrown => "thrown",
            DiagnosticCode::DivisionByZero => "division-by-zero",
            DiagnosticCode::MissingProperty => "missing-property",
            DiagnosticCode::NoMatch => "no-match",
            DiagnosticCode::ComparedFunction => "compared-function",
            DiagnosticCode::WrongKind => "wrong-kind",
            DiagnosticCode::SelfDependent => "self-dependent",
            DiagnosticCode::Interrupted => "interrupted",
            DiagnosticCode::Timeout => "timeout",
            DiagnosticCode::TooDeep => "too-deep",
            DiagnosticCode::OutOfMemory => "out-of-memory",
            DiagnosticCode::Limit => "limit",
            DiagnosticCode::Usage => "usage",
            DiagnosticCode::Io => "io",
        }
    }
}
