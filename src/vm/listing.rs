//! `:asm`: the code of an expression in the notes' notation, and the tables of indexed records.

use super::code::{CodeSegment, RecordIndex};
use super::instruction::{Instruction, ValueTest};
use super::translate;
use crate::base::Name;
use crate::core::{Expr, Program};
use crate::runtime::{Abort, EvalConfig};
use crate::view::listing::{Assembly, CodeAddress, Immediate, Listing, ListingLine, RecordTables};

pub fn listing(program: &Program, expr: &Expr, config: EvalConfig) -> Result<Listing, Abort> {
    let mut code = CodeSegment::default();
    translate::program(&mut code, program, expr, config)?;
    let lines = code.lines.into_iter().enumerate().map(|(address, line)| ListingLine {
        address: CodeAddress(address),
        instruction: disassemble(&line.instruction),
        comment: line.comment,
    });
    Ok(Listing { lines: lines.collect(), tables: record_tables(&code.tables) })
}

fn record_tables(tables: &RecordIndex) -> RecordTables {
    let mut property_sets = Vec::new();
    for shape in &tables.shapes {
        property_sets.push(shape.properties().iter().map(|property| tables.idp[property]).collect());
    }
    RecordTables { properties: tables.properties.clone(), property_sets }
}

pub fn disassemble(instruction: &Instruction) -> Assembly {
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
