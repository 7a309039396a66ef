//! `:calls` shows the calls that `:compare` counts, and evaluates nothing more.

use super::generate::Generator;
use super::{EVALUATORS, LANGUAGES, STRATEGIES, options, rounds, run, session};
use crate::base::{Choice, Origin, Source};
use crate::render::text::capture::Capture;
use crate::runtime::GcMode;
use crate::session::{Event, EventSink, Frontend, OnError, Script, View};
use crate::syntax::{Layout, token::Tokens};

struct CallCounter {
    total: usize,
    rows: usize,
    capture: Capture,
}

impl EventSink for CallCounter {
    fn emit(&mut self, event: Event) -> std::io::Result<()> {
        if let Event::View(View::Calls(tree)) = &event {
            self.total = tree.total;
            self.rows = tree.rows.len();
        }
        self.capture.emit(event)
    }
}

impl Frontend for CallCounter {}

#[test]
fn the_tree_has_a_row_for_each_call_that_compare_counts() {
    for (language, strategy) in
        LANGUAGES.into_iter().flat_map(|language| STRATEGIES.map(|strategy| (language, strategy)))
    {
        let mut session = session(&options(language, strategy, EVALUATORS[1], GcMode::Normal));
        run(&mut session, ":set steps all");
        let mut rows_seen = 0;
        rounds(40, |rng| {
            let depth = rng.usize(2..5);
            let mut generator = Generator::new(rng, language);
            let definitions = generator.definitions(1, 2);
            if !run(&mut session, &definitions).1.is_empty() {
                return;
            }
            let program = generator.program(depth);
            let comparison = run(&mut session, &format!(":compare {program}")).0;
            let row = comparison.lines().find(|line| line.starts_with(strategy.name())).unwrap();
            if row.contains("does not finish") {
                return;
            }
            let mut counter = CallCounter { total: 0, rows: 0, capture: Capture::new(usize::MAX) };
            let source = Source::new(Origin::Argument, &format!(":calls {program}"));
            let mut script = Script::new(session.reader(source, Layout::Lines));
            crate::session::run(&mut session, &mut script, OnError::Stop, &mut counter).unwrap();
            let CallCounter { total, rows, mut capture } = counter;
            let shown = capture.take_text();
            let context = format!("by {strategy}: {definitions}{program}\n{shown}{row}");

            assert_eq!(row.split_whitespace().nth(1), Some(&*total.to_string()), "{context}");
            let prelude = &session.top.definitions().prelude.values;
            let source = format!("{definitions}{program}");
            let calls_prelude =
                Tokens::new(&source, 0, language).any(|token| prelude.contains_key(token.text));
            assert!(rows == total || calls_prelude && rows < total, "{context}");
            let result = shown.lines().last().unwrap().replace("uncaught exception", "throws");
            assert!(row.ends_with(&result), "{context}");
            rows_seen += rows;
        });
        assert!(rows_seen > 20, "{rows_seen}");
    }
}
