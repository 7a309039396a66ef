//! `:asm`: the code of an expression in the notes' notation, and the tables of indexed records.

use super::code::{CodeSegment, RecordIndex};
use super::instruction::{Instruction, ValueTest};
use super::link::link;
use crate::base::{Language, Name};
use crate::core::{Expr, Program};
use crate::runtime::{Abort, Context, EvalConfig};
use crate::view::listing::{Assembly, CodeAddress, Immediate, Listing, ListingLine, RecordTables};

/// The code of an expression, and of the definitions that it can reach.
pub fn listing(context: Context, expr: &Expr, config: EvalConfig) -> Result<Listing, Abort> {
    Ok(of_code(&link(context, expr, config)?, context.program))
}

pub fn of_code(code: &CodeSegment, program: &Program) -> Listing {
    let mut lines = Vec::new();
    for (address, line) in code.lines.iter().enumerate() {
        lines.push(ListingLine {
            address: CodeAddress(address),
            definition: None,
            instruction: disassemble(&line.instruction),
            is_ours: is_ours(&line.instruction, program.language),
            comment: line.comment.clone(),
        });
    }
    for (id, start) in &code.definitions {
        lines[start.0].definition = Some(program.definition(*id).name.clone());
    }
    Listing { lines, tables: record_tables(&code.tables) }
}

/// Whether the notes' machine for a language lacks an instruction.
fn is_ours(instruction: &Instruction, language: Language) -> bool {
    use Instruction::*;
    match instruction {
        Mod | Ldt | Force | Letrec(_) | Bind(_) | Is(_) => true,
        Ldcs(_) | Switch(_) | Goto(_) | EndSc(..) => language == Language::Repl,
        _ => false,
    }
}

fn record_tables(tables: &RecordIndex) -> RecordTables {
    let mut property_sets = Vec::new();
    for shape in &tables.shapes {
        property_sets.push(shape.properties().iter().map(|property| tables.idp[property]).collect());
    }
    RecordTables { properties: tables.properties.clone(), property_sets }
}

fn disassemble(instruction: &Instruction) -> Assembly {
    use Immediate::{Number, Offset};
    use Instruction::*;
    let name = |name: &Name| Immediate::Name(name.clone());
    let (mnemonic, immediates) = match instruction {
        Ldci(value, _) => ("LDCI", vec![Immediate::Int(value.clone())]),
        Ldcb(value) => ("LDCB", vec![Immediate::Bool(*value)]),
        Ld(variable, _) => ("LD", vec![name(variable)]),
        Ldf(lambda) => {
            let mnemonic = if lambda.own.is_some() { "LDRF" } else { "LDF" };
            (mnemonic, lambda.own.iter().chain(&lambda.params).map(name).collect())
        }
        Call(count) => ("CALL", vec![Number(*count)]),
        TailCall(count) => ("TAILCALL", vec![Number(*count)]),
        Rtn => ("RTN", vec![]),
        Jofr(distance) => ("JOFR", vec![Offset(*distance)]),
        Gotor(distance) => ("GOTOR", vec![Offset(*distance)]),
        Plus => ("PLUS", vec![]),
        Minus => ("MINUS", vec![]),
        Times => ("TIMES", vec![]),
        Div => ("DIV", vec![]),
        And => ("AND", vec![]),
        Or => ("OR", vec![]),
        Not => ("NOT", vec![]),
        Less => ("LESS", vec![]),
        Greater => ("GREATER", vec![]),
        Equal => ("EQUAL", vec![]),
        Done => ("DONE", vec![]),
        Ldps(property) => ("LDPS", vec![name(property)]),
        LdciProperty(number) => ("LDCI", vec![Number(*number)]),
        Rcds(count) => ("RCDS", vec![Number(*count)]),
        Rcd(count, index) => ("RCD", vec![Number(*count), Number(*index)]),
        Dot => ("DOT", vec![]),
        Hasp => ("HASP", vec![]),
        Empty => ("EMPTY", vec![]),
        Try(variable, distance) => ("TRY", vec![name(variable), Offset(*distance)]),
        EndTry => ("ENDTRY", vec![]),
        TryLabel(_, handler) => ("TRY", vec![Immediate::Address(*handler)]),
        EndTryLabel(exit) => ("ENDTRY", vec![Immediate::Address(*exit)]),
        Throw => ("THROW", vec![]),
        Ldcs(constructor) => {
            let constructor = Immediate::Constructor {
                name: constructor.name.clone(),
                tag: constructor.index + 1,
                arity: constructor.arity(),
            };
            ("LDCS", vec![constructor])
        }
        Switch(table) => ("SWITCH", vec![Number(table.names.len())]),
        Goto(target) => ("GOTO", vec![Immediate::Address(*target)]),
        EndSc(count, exit) => ("ENDSC", vec![Immediate::ScopeEnd { bindings: *count, exit: *exit }]),
        Mod => ("MOD", vec![]),
        Ldt => ("LDT", vec![]),
        Force => ("FORCE", vec![]),
        Letrec(variables) => ("LETREC", variables.iter().map(name).collect()),
        Bind(variable) => ("BIND", vec![name(variable)]),
        Is(ValueTest::Int(value)) => ("IS", vec![Immediate::Int(value.clone())]),
        Is(ValueTest::Bool(value)) => ("IS", vec![Immediate::Bool(*value)]),
        Is(ValueTest::Data(_, constructor)) => ("IS", vec![name(constructor)]),
    };
    Assembly { mnemonic, immediates }
}
