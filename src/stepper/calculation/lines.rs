//! Writes the lines of a calculation, numbers them, and leaves out those that `--only` does not name.

use super::{Calculation, OpenCall};
use crate::base::Name;
use crate::core::Program;
use crate::runtime::{Context, Id};
use crate::stepper::display::{Folding, LineNames, NamedTerm, Readback, TopLevel};
use crate::stepper::reduction::Watched;
use crate::stepper::state::{Control, Frame, Redex};
use crate::view::calculation::{Line, Position, Reason};
use std::collections::VecDeque;
use std::ops::RangeInclusive;
use std::rc::Rc;

/// How many calls in a row `--only` may leave out, so that an endless program ends.
const MAX_SKIPPED: usize = 1_000_000;

pub struct Lines<'a> {
    top_level: TopLevel<'a>,
    pub only: Option<&'a [Name]>,
    names: LineNames,
    /// The line that is shown, and then those that are written already.
    queue: VecDeque<Rc<Line>>,
    /// How many lines have left the queue.
    passed: usize,
    /// The first line of a test, which its next line may join.
    test: Option<Line>,
    /// The numbered lines so far, with those that were left out.
    count: usize,
    /// The calls that were left out since the last line.
    skipped: usize,
    /// The reductions that the lines so far stand for.
    reductions: usize,
    /// The text of the last line's term.
    last_term: String,
    /// How many tests the last line was in.
    last_depth: usize,
    lacks_result: bool,
}

/// The part of the term that a line has changed.
#[derive(Clone, Copy)]
pub struct Change {
    /// The height of the stack below it.
    pub height: usize,
    /// The frames from here up are left out.
    pub top: usize,
}

/// How much of the state a term shows.
struct Extent {
    /// The height of the stack below it.
    base: usize,
    /// The value whose parts are being evaluated for printing.
    root: Option<Id>,
    /// How many of the open calls are folded.
    open_calls: usize,
    change: Option<Change>,
}

impl<'a> Lines<'a> {
    pub fn new(program: &Program, watched: Watched<'a>, only: Option<&'a [Name]>) -> Lines<'a> {
        Lines {
            top_level: TopLevel::new(program, watched),
            only,
            names: LineNames::default(),
            queue: VecDeque::new(),
            passed: 0,
            test: None,
            count: 0,
            skipped: 0,
            reductions: 0,
            last_term: String::new(),
            last_depth: 0,
            lacks_result: false,
        }
    }

    pub fn current(&self) -> &Rc<Line> {
        &self.queue[0]
    }

    /// Moves to the next line, if it is written.
    pub fn advance(&mut self, has_ended: bool) -> bool {
        if has_ended {
            self.release_test();
        }
        let has_next = self.queue.len() > 1;
        if has_next {
            self.queue.pop_front();
            self.passed += 1;
        }
        has_next
    }

    /// The index of the next line, and of the one after it if the next is the start of a test.
    pub fn next_steps(&self) -> RangeInclusive<usize> {
        let next = self.passed + self.queue.len();
        next..=next + usize::from(self.test.is_some())
    }

    /// Whether `--only` has left out the line that shows the result.
    pub fn lacks_result(&self) -> bool {
        self.lacks_result
    }

    fn release_test(&mut self) {
        self.queue.extend(self.test.take().map(Rc::new));
    }

    /// Adds a line. If it is all that a test's call takes, the two are joined.
    fn push(&mut self, mut line: Line) {
        let only_defines_functions = |line: &Line| line.bindings.iter().all(|binding| binding.is_function);
        if let Some(mut test) = self
            .test
            .take_if(|test| line.ends_test && test.position == line.position && only_defines_functions(test))
        {
            test.bindings.retain(|earlier| {
                line.bindings
                    .iter()
                    .all(|later| later.is_repeated || later.binding.name != earlier.binding.name)
            });
            line.bindings.retain(|later| {
                test.bindings.iter().all(|earlier| earlier.binding.name != later.binding.name)
            });
            line.bindings.splice(..0, test.bindings);
            line.call = Some(test.term);
            line.reductions.start = test.reductions.start;
        }
        self.release_test();
        self.queue.push_back(Rc::new(line));
    }
}

impl Calculation<'_> {
    pub(super) fn write_start(&mut self, context: Context) {
        let line = self.read_line(context, Position::Start, None, None);
        self.lines.push(line);
    }

    /// The first line of the call that a test is about to make.
    pub(super) fn write_test(&mut self, context: Context) {
        let Control::Redex(Redex::Operation(operation)) = &self.control else { return };
        let callee = self.stepper.callable(operation.operands[0]);
        if callee.is_some_and(|callee| self.keeps(callee.closure)) {
            let position = self.position();
            let line = self.read_line(context, position, None, None);
            self.lines.release_test();
            self.lines.test = Some(line);
        }
    }

    /// The line of a call that has chosen its result. `reason` takes the place of the function's name.
    pub(super) fn write_call(
        &mut self,
        context: Context,
        call: &OpenCall,
        reason: Option<Reason>,
        change: Change,
    ) {
        let closure = Id::of(&call.closure);
        if self.keeps(closure) {
            let Lines { names, top_level, .. } = &mut self.lines;
            let name = names.function_name(&mut self.stepper, top_level, closure);
            self.write_kept(context, reason.unwrap_or(Reason::Call(name)), change);
        } else if self.lines.skipped + 1 < MAX_SKIPPED {
            self.lines.skipped += 1;
            self.skip_line();
        } else {
            self.write_kept(context, Reason::TooManySkipped(MAX_SKIPPED), change);
            self.has_ended = true;
        }
    }

    /// A line that belongs to no call.
    pub(super) fn write(&mut self, context: Context, reason: Reason, change: Change) {
        if self.lines.only.is_some() { self.skip_line() } else { self.write_kept(context, reason, change) }
    }

    /// The last line of the term that is being worked, unless the line before shows as much.
    pub(super) fn write_value(&mut self, context: Context) {
        if self.lines.only.is_some() {
            let is_shown = self.lines.reductions == self.reductions;
            self.lines.lacks_result = self.tests.is_empty() && !is_shown;
        } else if let Some(reason) = self.silent.clone() {
            let follows_a_test = self.lines.last_depth != self.tests.len();
            let before = std::mem::take(&mut self.lines.last_term);
            let position = self.position();
            let line = self.read_line(context, position, Some(reason), None);
            if follows_a_test || self.lines.last_term != before {
                self.lines.push(line);
            }
        }
    }

    fn keeps(&self, closure: Id) -> bool {
        self.lines
            .only
            .is_none_or(|only| self.stepper.function_names(closure).any(|name| only.contains(name)))
    }

    fn skip_line(&mut self) {
        self.position();
        self.silent = None;
    }

    fn write_kept(&mut self, context: Context, reason: Reason, change: Change) {
        let position = self.position();
        let line = self.read_line(context, position, Some(reason), Some(change));
        self.lines.push(line);
    }

    /// The position of a new line, which is counted if it has a number.
    fn position(&mut self) -> Position {
        if !self.tests.is_empty() {
            return Position::InTest { depth: self.tests.len() };
        }
        self.lines.count += 1;
        Position::Numbered(self.lines.count)
    }

    fn read_line(
        &mut self,
        context: Context,
        position: Position,
        reason: Option<Reason>,
        change: Option<Change>,
    ) -> Line {
        let root = self.printing.root().filter(|_| self.tests.is_empty()).map(Id::of);
        let extent = Extent { base: self.base(), root, open_calls: self.calls.len(), change };
        let NamedTerm { term, bindings, given, is_value } = self.read(context, extent, position);
        let reductions = self.lines.reductions..self.reductions;
        self.lines.reductions = self.reductions;
        self.lines.last_term = term.to_string();
        self.lines.last_depth = self.tests.len();
        self.lines.skipped = 0;
        self.silent = None;
        let ends_test = !self.tests.is_empty() && self.has_value();
        Line { position, reason, ends_test, call: None, term, bindings, given, is_value, reductions }
    }

    /// Whether the term that is being worked has its value, with only thunks left to update.
    fn has_value(&self) -> bool {
        let passes_value_on =
            |frame: &Frame| matches!(frame, Frame::Update(_) | Frame::Force(_) | Frame::ByName(_));
        matches!(self.control, Control::Return(_))
            && self.stepper.stack[self.base()..].iter().rev().all(passes_value_on)
    }

    /// The term above a height of the stack, with nothing folded.
    pub(super) fn read_above(&mut self, context: Context, height: usize) -> NamedTerm {
        let open_calls = self.calls.partition_point(|call| call.height < height);
        let extent = Extent { base: height, root: None, open_calls, change: None };
        self.read(context, extent, Position::InTest { depth: self.tests.len() + 1 })
    }

    fn read(&mut self, context: Context, extent: Extent, position: Position) -> NamedTerm {
        let Extent { base, root, open_calls, change } = extent;
        let stack = std::mem::take(&mut self.stepper.stack);
        let Lines { names, top_level, .. } = &mut self.lines;
        let mut functions = std::mem::take(&mut names.functions);
        let frames = &stack[..change.map_or(stack.len(), |change| change.top)];
        let folding =
            Folding::new(&self.control, frames, &self.calls[..open_calls], &mut functions, position)
                .marking(change.map(|change| change.height));
        let mut readback = Readback::new(&mut self.stepper, context.program, top_level).folded(folding);
        let fragment = readback.folded_state(base, root);
        let named = names.name_shared(&mut readback, &fragment, position);
        names.functions = functions;
        self.stepper.stack = stack;
        named
    }
}
