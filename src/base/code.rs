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
