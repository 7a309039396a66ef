//! Any heap can be drawn: whole, within the width, and the same from the evaluators that make every thunk.

use super::{EVALUATORS, options, rounds, run, session};
use crate::base::{Language, Origin, Source, Strategy};
use crate::render::{svg, text};
use crate::runtime::GcMode;
use crate::session::{Event, EventSink, Frontend, Script, View, run_next};
use crate::syntax::Layout;
use fastrand::Rng;
use std::io;

/// Checks the drawings of each graph that it is sent.
#[derive(Default)]
struct Checker {
    graphs: usize,
}

impl Frontend for Checker {}

impl EventSink for Checker {
    fn emit(&mut self, event: Event) -> io::Result<()> {
        let Event::View(View::Heap(graph, _)) = event else { return Ok(()) };
        self.graphs += 1;
        for width in [24, 50, 80] {
            let lines = text::heap::draw(graph, width);
            let drawn = lines.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n");
            assert!(lines.iter().all(|line| line.width() < width), "wider than {width}:\n{drawn}");
            assert!(drawn.matches(['┌', '╭']).count() >= graph.nodes().count(), "a box is missing:\n{drawn}");
        }
        let arrows: usize = graph.nodes().map(|(id, _)| graph.in_degree(id)).sum();
        assert_eq!(svg::heap(graph).matches("heap-arrow").count(), arrows);
        Ok(())
    }
}

/// Values that refer to each other through lists, records, thunks and closures, and are partly evaluated.
fn tangle(rng: &mut Rng) -> String {
    let count = rng.usize(1..9);
    let mut bindings = String::new();
    let mut forced = String::new();
    for index in 0..count {
        let mut part = || match rng.u8(..5) {
            0 => rng.u32(..100_000).to_string(),
            _ => format!("v{}", rng.usize(..count)),
        };
        let [a, b, c] = [part(), part(), part()];
        let value = match rng.u8(..6) {
            0 | 1 => format!("{a} :: {b}"),
            2 => format!("{a} :: {b} :: (empty {c}) :: {c}"),
            3 => format!("[Left:{a}, Right:{b}, Value:{c}]"),
            4 => format!("[AVeryLongPropertyName:{a}, AnotherLongProperty:{b}, Z:\"some text\"]"),
            _ => format!("fun x -> x :: {a} :: {b} :: {c} end"),
        };
        bindings.push_str(&format!(" v{index} = {value}"));
        if rng.u8(..5) > 0 {
            forced.push_str(&format!("empty v{index} | "));
        }
    }
    let last = count - 1;
    format!(
        ":reset\nlet r = letrec{bindings} in if {forced}true then [A:v0, B:v{last}] else [] end end\nempty r\n:draw r.A r.B"
    )
}

#[test]
fn tangled_heaps_are_drawn_whole_and_within_the_width() {
    let open = |evaluator| session(&options(Language::Repl, Strategy::Need, evaluator, GcMode::Normal));
    let (mut stepper, mut vm) = (open(EVALUATORS[0]), open(EVALUATORS[2]));
    let mut checker = Checker::default();
    rounds(40, |rng| {
        let text = tangle(rng);
        let (drawn, errors) = run(&mut stepper, &text);
        assert!(errors.is_empty(), "{text}");
        assert_eq!(drawn, run(&mut vm, &text).0, "{text}");
        let mut script = Script::new(vm.reader(Source::new(Origin::Argument, &text), Layout::Lines));
        while run_next(&mut vm, &mut script, &mut checker).is_some() {}
    });
    assert!(checker.graphs >= 40);
}
