//! Building and reading records, symbolic (rePL 10.8.1, 10.8.2) and indexed (rePL 10.8.4).

use super::Machine;
use super::execute::Executed;
use super::state::Object;
use crate::core::Shape;
use crate::runtime::Id;
use std::rc::Rc;

impl Machine {
    pub(super) fn symbolic_record(&mut self, count: usize) -> Executed {
        let pairs = self.pop_many(2 * count);
        let properties = pairs.chunks(2).map(|pair| match &self.heap[pair[0]] {
            Object::Property(name) => name.clone(),
            _ => unreachable!("LDPS pushed the property"),
        });
        self.push_record(Shape::new(properties), None, &pairs)
    }

    pub(super) fn indexed_record(&mut self, count: usize, index: usize) -> Executed {
        let pairs = self.pop_many(2 * count);
        self.push_record(self.code.tables.shapes[index].clone(), Some(index), &pairs)
    }

    /// `pairs` has each property followed by its value, in the order written.
    fn push_record(&mut self, shape: Rc<Shape>, index: Option<usize>, pairs: &[Id]) -> Executed {
        // Only the length matters: the loop overwrites every element.
        let mut values = pairs[..shape.properties().len()].to_vec();
        for pair in pairs.chunks(2) {
            let position = self.position(&shape, index, pair[0]).expect("the shape has its properties");
            values[position] = pair[1];
        }
        self.push(Object::Record { shape, index, values: values.into() })
    }

    /// The value of a property, if `record` is a record that has it.
    pub(super) fn field(&self, record: Id, property: Id) -> Option<Id> {
        let Object::Record { shape, index, values } = &self.heap[record] else { return None };
        Some(values[self.position(shape, *index, property)?])
    }

    /// Where a record of `shape` keeps the property that `LDPS` or `LDCI` pushed.
    fn position(&self, shape: &Shape, index: Option<usize>, property: Id) -> Option<usize> {
        match &self.heap[property] {
            Object::Property(name) => shape.position(name),
            Object::PropertyNumber(number) => self.code.tables.p.get(&(index?, *number)).copied(),
            _ => None,
        }
    }
}
