//! Where code comes from, when it may have been inlined.

use crate::base::Span;
use std::rc::Rc;

/// The places that would be waiting on the stack if nothing had been inlined, innermost first.
pub type Callers = Option<Rc<Place>>;

#[derive(Clone)]
pub struct Place {
    pub span: Span,
    pub callers: Callers,
}

impl Place {
    pub fn new(span: &Span) -> Place {
        Place { span: span.clone(), callers: None }
    }

    /// This place, in code that has been inlined below `outer`.
    pub fn within(&self, outer: &Callers) -> Place {
        let callers = match (&self.callers, outer) {
            (None, _) => outer.clone(),
            (_, None) => self.callers.clone(),
            (Some(caller), _) => Some(Rc::new(caller.within(outer))),
        };
        Place { span: self.span.clone(), callers }
    }

    /// Its own span, and then those of its callers.
    pub fn spans(&self) -> impl Iterator<Item = &Span> {
        std::iter::successors(Some(self), |place| place.callers.as_deref()).map(|place| &place.span)
    }
}

impl PartialEq for Place {
    fn eq(&self, other: &Place) -> bool {
        self.span.contains(&other.span) && other.span.contains(&self.span) && self.callers == other.callers
    }
}
