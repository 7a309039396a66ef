//! The bytecode, and the tables that go with it.

mod instruction;
#[cfg(test)]
mod listing;
mod operands;
mod place;
pub mod routine;
#[cfg(test)]
mod verify;

pub use instruction::{Instruction, Op};
pub use operands::{Flow, Operand};
pub use place::{Callers, Place};

use super::environment::{Capture, CaptureSlot};
use super::word::Word;
use crate::base::{Name, Span};
use crate::core::{Expr, FIRST, Function, GlobalId, Kind, Level, Node, SECOND, Shape, free_locals};
use crate::runtime::Fault;
use rustc_hash::FxHashMap;
use std::cell::Cell;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Reg(pub u32);

/// How far a jump goes, in bytes from its own instruction.
#[derive(Clone, Copy, Debug, Default)]
pub struct Offset(pub i32);

impl Offset {
    pub fn between(from: usize, to: usize) -> Offset {
        Offset((to as i32 - from as i32) * size_of::<Instruction>() as i32)
    }

    pub fn from(self, index: usize) -> usize {
        index.wrapping_add_signed(self.0 as isize / size_of::<Instruction>() as isize)
    }
}

/// A run of registers in [`Bytecode::lists`].
#[derive(Clone, Copy, Debug)]
pub struct List {
    pub start: u32,
    pub len: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Static(pub u32);

impl Static {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Property(pub u32);

impl Property {
    pub const FIRST: Property = Property(0);
    pub const SECOND: Property = Property(1);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ShapeId(pub u32);

impl ShapeId {
    pub const EMPTY: ShapeId = ShapeId(0);
    pub const PAIR: ShapeId = ShapeId(1);
}

/// Numbers a function, thunk or `try` body before its code has an address.
#[derive(Clone, Copy, Debug)]
pub struct BlockId(pub u32);

/// Where an instruction comes from, and what it means when its operands are wrong.
#[derive(Clone)]
pub struct Site {
    pub place: Place,
    pub fault: Fault,
    /// It is written as a tail call, and waits only because its function was inlined.
    pub is_tail_call: bool,
}

/// A string or a big integer.
pub struct Literal {
    /// Keeps the address by which it is found from being used again.
    pub _source: Expr,
    pub slot: Static,
}

#[derive(Clone, Copy)]
pub struct Global {
    pub slot: Static,
    /// Its code, if the definition is a function.
    pub block: Option<BlockId>,
}

pub struct Block {
    /// For a function's code, the function itself.
    pub expr: Expr,
    /// Where its closure or thunk keeps the first few of its free variables.
    pub captured: Box<[(Level, CaptureSlot)]>,
    /// If its closure stands for a partial application, where that keeps the arguments so far.
    pub given: Box<[CaptureSlot]>,
    /// The block that it is written in, unless it is a definition's.
    pub outer: BlockId,
    pub entry: u32,
    /// How many registers are filled when it starts.
    pub inputs: u32,
}

impl Block {
    /// A block that has no instructions yet.
    pub fn new(expr: &Expr, outer: BlockId) -> Block {
        Block {
            expr: expr.clone(),
            captured: Box::default(),
            given: Box::default(),
            outer,
            entry: u32::MAX,
            inputs: 0,
        }
    }

    pub fn function(&self) -> &Rc<Function> {
        let Kind::Function(function) = &self.expr.kind else { unreachable!("the block is a function's") };
        function
    }

    /// In the order of their first use.
    pub fn captures(&self) -> Vec<Capture> {
        let mut captures = Vec::new();
        for local in free_locals(&self.expr, 0) {
            if let Some((_, slot)) = self.captured.iter().find(|(level, _)| *level == local.level) {
                captures.push(Capture { name: local.name.clone(), slot: *slot });
            }
        }
        captures
    }
}

#[derive(Default)]
pub struct Bytecode {
    pub instructions: Vec<Instruction>,
    pub sites: Vec<Option<Site>>,
    pub lists: Vec<Reg>,
    /// In the order of their entries.
    pub blocks: Vec<Block>,
    pub globals: FxHashMap<GlobalId, Global>,
    /// The copies of functions whose thunks no definition can come to hold.
    pub private_functions: FxHashMap<GlobalId, Global>,
    pub literals: FxHashMap<*const Node, Literal>,
    /// The most registers that any frame has.
    pub largest_frame: usize,
    /// Whether a constant may hold characters.
    pub has_characters: bool,
    properties: FxHashMap<Name, Property>,
    shapes: Vec<Rc<Shape>>,
    shape_ids: FxHashMap<Rc<Shape>, ShapeId>,
    /// Where each property is in each shape: the table p of the course notes.
    positions: FxHashMap<(ShapeId, Property), u32>,
    /// For each property, a cache of the last shape looked up in `positions`, and the answer.
    recent: Vec<Cell<(ShapeId, Option<u32>)>>,
}

impl Bytecode {
    /// Starts with the [`routine`]s, and the properties and shapes that have fixed numbers.
    pub fn new() -> Bytecode {
        let instructions = routine::instructions();
        let mut code = Bytecode {
            sites: vec![None; instructions.len()],
            instructions,
            largest_frame: routine::LARGEST_FRAME,
            ..Bytecode::default()
        };
        code.property(&FIRST.into());
        code.property(&SECOND.into());
        code.shape_id(&Rc::default());
        code.shape_id(&Shape::pair());
        code
    }

    pub fn property(&mut self, name: &Name) -> Property {
        let next = Property(self.properties.len() as u32);
        *self.properties.entry(name.clone()).or_insert_with(|| {
            self.recent.push(Cell::new((ShapeId::EMPTY, None)));
            next
        })
    }

    pub fn shape_id(&mut self, shape: &Rc<Shape>) -> ShapeId {
        let next = ShapeId(self.shapes.len() as u32);
        let id = *self.shape_ids.entry(shape.clone()).or_insert(next);
        if id == next {
            self.shapes.push(shape.clone());
            for (position, name) in shape.properties().iter().enumerate() {
                let property = self.property(name);
                self.positions.insert((id, property), position as u32);
            }
        }
        id
    }

    pub fn shape(&self, id: ShapeId) -> &Rc<Shape> {
        &self.shapes[id.0 as usize]
    }

    /// Each shape in the order of their numbers, with the property's position in it.
    #[cfg(all(feature = "native", unix, target_arch = "x86_64"))]
    pub fn positions_of(&self, property: Property) -> impl Iterator<Item = (ShapeId, Option<usize>)> {
        (0..self.shapes.len() as u32)
            .map(ShapeId)
            .map(move |shape| (shape, self.look_up(shape, property).map(|position| position as usize)))
    }

    /// Which part of `value` the property is, if `value` is a record that has it.
    #[inline(always)]
    pub fn position(&self, value: Word, property: Property) -> Option<usize> {
        let shape = value.shape()?;
        let (cached_shape, cached_position) = self.recent[property.0 as usize].get();
        let position = if cached_shape == shape { cached_position } else { self.look_up(shape, property) };
        position.map(|position| position as usize)
    }

    #[inline(never)]
    fn look_up(&self, shape: ShapeId, property: Property) -> Option<u32> {
        let position = self.positions.get(&(shape, property)).copied();
        self.recent[property.0 as usize].set((shape, position));
        position
    }

    pub fn list(&self, list: List) -> &[Reg] {
        &self.lists[list.start as usize..][..list.len as usize]
    }

    pub fn index_of(&self, instruction: &Instruction) -> usize {
        (std::ptr::from_ref(instruction).addr() - self.instructions.as_ptr().addr())
            / size_of::<Instruction>()
    }

    pub fn span(&self, index: u32) -> Option<&Span> {
        self.sites[index as usize].as_ref().map(|site| &site.place.span)
    }

    /// The places under way at an instruction, innermost first, as if nothing had been inlined.
    pub fn places(&self, index: usize, has_called: bool) -> impl Iterator<Item = Span> {
        let site = self.sites[index].iter();
        site.flat_map(move |site| site.place.spans().skip(usize::from(has_called && site.is_tail_call)))
            .cloned()
    }

    /// The block that holds an instruction.
    pub fn block_at(&self, index: u32) -> &Block {
        &self.blocks[self.blocks.partition_point(|block| block.entry <= index) - 1]
    }

    pub fn source_at(&self, entry: u32) -> Span {
        self.block_at(entry).expr.span.clone()
    }

    pub fn bytes(&self) -> usize {
        self.instructions.len() * (size_of::<Instruction>() + size_of::<Option<Site>>())
    }
}
