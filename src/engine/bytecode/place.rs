//! Where code comes from, when it may have been inlined.

use crate::base::Span;
use std::rc::Rc;

/// Inlining keeps this many of the innermost callers, so that it takes constant time for a step.
const MOST_COPIED: usize = 16;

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
        self.rebased(outer, MOST_COPIED)
    }

    fn rebased(&self, outer: &Callers, room: usize) -> Place {
        let callers = match (&self.callers, outer) {
            (_, None) => self.callers.clone(),
            (Some(caller), _) if room > 0 => Some(Rc::new(caller.rebased(outer, room - 1))),
            _ => outer.clone(),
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
