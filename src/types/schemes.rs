//! The types of the top-level definitions. Those of the prelude are inferred at their first use.

use super::Inference;
use crate::base::Language;
use crate::core::{Declared, GlobalId, Program};
use crate::runtime::{Cancellation, Context};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::rc::Rc;

#[derive(Default)]
pub struct Schemes(RefCell<FxHashMap<GlobalId, Rc<Declared>>>);

impl Schemes {
    pub fn insert(&mut self, id: GlobalId, scheme: Declared) {
        self.0.get_mut().insert(id, Rc::new(scheme));
    }

    pub fn remove(&mut self, id: GlobalId) {
        self.0.get_mut().remove(&id);
    }

    /// `None` in rePL.
    pub fn get(&self, program: &Program, id: GlobalId) -> Option<Rc<Declared>> {
        let known = self.0.borrow().get(&id).cloned();
        if known.is_some() || program.language == Language::Repl || !program.is_in_prelude(id) {
            return known;
        }
        let context = Context { program, cancellation: &Cancellation::never() };
        let expr = std::slice::from_ref(&program.definition(id).expr);
        let scheme = Rc::new(Inference::new(context, self, usize::MAX).definitions(expr).ok()?.pop()?);
        self.0.borrow_mut().insert(id, scheme.clone());
        Some(scheme)
    }
}
