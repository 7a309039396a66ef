//! What each path through a fragment knows, and what is left of that where paths join.

use super::super::bytecode::Reg;
use super::builder::Builder;
use cranelift_codegen::cursor::Cursor;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use rustc_hash::FxHashMap;

/// What a word is known, or needed, to be. No class includes a thunk.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Class {
    Any,
    Small,
    Boolean,
    Pair,
    Object,
}

/// Keeps what another path knows too, as the class that covers both.
fn keep_common<Key>(classes: &mut FxHashMap<Key, Class>, other: impl Fn(&Key) -> Option<Class>) {
    classes.retain(|key, class| {
        let other = other(key);
        if other != Some(*class) {
            *class = Class::Any;
        }
        other.is_some()
    });
}

/// One way of getting to a point in the fragment.
#[derive(Clone)]
pub struct Path {
    /// The next free word of the nursery.
    pub next: Value,
    /// How many words from there are known to be free.
    pub room: usize,
    pub fuel: Value,
    /// The estimated share of the fragment's runs that come this way.
    pub likelihood: f32,
    /// The registers that need not be loaded.
    registers: FxHashMap<Reg, Value>,
    /// What is known of those that must be.
    stored: FxHashMap<Reg, Class>,
    classes: FxHashMap<Value, Class>,
}

/// A block that has not been ended, and the path that leads through it.
pub type OpenPath = (Block, Path);

impl Path {
    pub fn new(next: Value, fuel: Value) -> Path {
        let (registers, stored, classes) = Default::default();
        Path { next, room: 0, fuel, likelihood: 1.0, registers, stored, classes }
    }

    fn class_of(&self, reg: Reg) -> Option<Class> {
        self.registers.get(&reg).map_or(self.stored.get(&reg), |value| self.classes.get(value)).copied()
    }

    /// What is known of the frame, with no value held in a machine register.
    pub fn frame_classes(&self) -> FxHashMap<Reg, Class> {
        let regs = self.registers.keys().chain(self.stored.keys());
        regs.filter_map(|reg| Some((*reg, self.class_of(*reg)?))).collect()
    }

    /// A copy that holds the evaluated `value` as register 0.
    pub fn returning(&self, value: Value) -> Path {
        let mut path = self.clone();
        path.registers.insert(Reg(0), value);
        path.classes.entry(value).or_insert(Class::Any);
        path
    }

    /// Goes on in another frame, of which only `classes` are known.
    pub fn change_frame(&mut self, classes: FxHashMap<Reg, Class>) {
        self.registers.clear();
        self.stored = classes;
    }
}

impl Builder<'_> {
    pub fn get(&mut self, reg: Reg) -> Value {
        if let Some(value) = self.path.registers.get(&reg) {
            return *value;
        }
        let class = self.path.class_of(reg);
        let value = self.reload(reg);
        self.path.classes.extend(class.map(|class| (value, class)));
        value
    }

    /// What the frame holds, whatever the path knew of it.
    pub fn reload(&mut self, reg: Reg) -> Value {
        let value = self.load(self.frame, 8 * reg.0 as i32);
        self.note(reg, value);
        value
    }

    pub fn set(&mut self, reg: Reg, value: Value) {
        if self.path.registers.get(&reg) != Some(&value) {
            self.store(self.frame, 8 * reg.0 as i32, value);
            self.note(reg, value);
        }
    }

    /// Notes what the frame already holds.
    pub fn note(&mut self, reg: Reg, value: Value) {
        self.path.stored.remove(&reg);
        self.path.registers.insert(reg, value);
    }

    pub fn learn(&mut self, value: Value, class: Class) {
        self.path.classes.insert(value, class);
    }

    pub fn learn_evaluated(&mut self, value: Value) {
        self.path.classes.entry(value).or_insert(Class::Any);
    }

    pub fn is_known(&self, value: Value, class: Class) -> bool {
        self.path.classes.get(&value).is_some_and(|known| *known == class || class == Class::Any)
    }

    pub fn open_path(&self) -> OpenPath {
        (self.current_block(), self.path.clone())
    }

    pub fn resume(&mut self, (block, path): OpenPath) {
        self.cursor.goto_bottom(block);
        self.path = path;
    }

    /// Goes on from all the paths, knowing what they all know. The registers that are `needed` at once are
    /// passed on even if the paths hold different values in them.
    pub fn join(&mut self, mut paths: Vec<OpenPath>, needed: &[Reg]) {
        if paths.len() == 1 {
            return self.resume(paths.remove(0));
        }
        let mut common = paths[0].1.clone();
        common.stored = common.frame_classes();
        for (_, path) in &paths[1..] {
            common.registers.retain(|reg, value| path.registers.get(reg) == Some(value));
            keep_common(&mut common.stored, |reg| path.class_of(*reg));
            keep_common(&mut common.classes, |value| path.classes.get(value).copied());
            common.room = common.room.min(path.room);
            common.likelihood = (common.likelihood + path.likelihood).min(1.0);
        }
        let is_passed = |reg: &Reg| {
            !common.registers.contains_key(reg)
                && paths.iter().all(|(_, path)| path.registers.contains_key(reg))
        };
        let mut passed: Vec<Reg> = needed.iter().copied().filter(is_passed).collect();
        passed.dedup();

        let joined = self.block(2 + passed.len());
        for (block, path) in paths {
            self.cursor.goto_bottom(block);
            let counters = [path.next, path.fuel].map(|counter| self.offset(counter, 0));
            let arguments: Vec<Value> =
                counters.into_iter().chain(passed.iter().map(|reg| path.registers[reg])).collect();
            self.cursor.ins().jump(joined, &arguments);
        }
        [common.next, common.fuel] = self.switch_to(joined);
        self.path = common;
        for (index, reg) in passed.into_iter().enumerate() {
            let value = self.cursor.func.dfg.block_params(joined)[2 + index];
            self.path.classes.extend(self.path.class_of(reg).map(|class| (value, class)));
            self.note(reg, value);
        }
    }
}
