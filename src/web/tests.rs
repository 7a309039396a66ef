//! The front end without a browser. `web/tests` has the tests with one.

use super::{Browser, Page};
use crate::base::limits::with_deep_stack;
use crate::runtime::Clock;
use serde_json::{Value, json};
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::time::Duration;

#[derive(Default)]
struct Recorder {
    messages: RefCell<Vec<Value>>,
    /// How many more polls pass before Stop is pressed.
    polls_left: Cell<Option<usize>>,
}

impl Clock for Recorder {
    fn now(&self) -> Duration {
        Duration::ZERO
    }

    fn is_interrupted(&self, _: Duration) -> bool {
        self.polls_left.set(self.polls_left.get().map(|polls| polls.saturating_sub(1)));
        self.polls_left.get() == Some(0)
    }
}

impl Browser for Recorder {
    fn send(&self, message: &str) {
        self.messages.borrow_mut().push(serde_json::from_str(message).unwrap());
    }
}

struct Tab {
    recorder: Rc<Recorder>,
    page: Page,
}

struct Reply {
    messages: Vec<Value>,
    result: Value,
}

fn plain(text: &Value) -> String {
    text.as_array().unwrap().iter().map(|piece| piece[1].as_str().unwrap()).collect()
}

impl Reply {
    fn printed(&self) -> String {
        let mut printed = String::new();
        for message in &self.messages {
            match message["kind"].as_str().unwrap() {
                "text" => printed += &plain(&message["text"]),
                "diagnostic" => printed += message["problem"]["message"].as_str().unwrap(),
                _ => {}
            }
        }
        printed.trim_end().to_owned()
    }
}

impl Tab {
    fn new() -> Tab {
        let recorder = Rc::new(Recorder::default());
        Tab { page: with_deep_stack(|| Page::new(recorder.clone())), recorder }
    }

    fn ask(&mut self, request: Value) -> Reply {
        with_deep_stack(|| self.page.handle(request.to_string().as_bytes()));
        let mut messages = self.recorder.messages.take();
        let last = messages.pop().unwrap();
        assert_eq!(last["kind"], "done", "{last}");
        Reply { messages, result: last["result"].clone() }
    }

    fn enter(&mut self, text: &str) -> Reply {
        self.ask(json!({ "kind": "enter", "text": text }))
    }

    fn view(&mut self, command: &str, strategy: &str, position: usize) -> Reply {
        self.ask(json!({
            "kind": "view", "command": command, "strategy": strategy,
            "position": position, "countTo": 100, "withHeap": true,
        }))
    }

    fn heap(&mut self, command: &str, strategy: &str, position: usize) -> String {
        let reply = self.view(command, strategy, position);
        reply.result["heap"].as_array().unwrap().iter().map(|part| part.as_str().unwrap()).collect()
    }
}

#[test]
fn the_stored_script_makes_the_session_again() {
    let mut first = Tab::new();
    first.enter("let a = 3\n:lang dpl\n:set depth 7\nlet ones = repeat 1\n:strategy value");
    let state = first.enter("type shape = Dot | Box size").result;

    let mut second = Tab::new();
    let restored = second.ask(json!({ "kind": "restore", "script": state["script"] }));
    assert_eq!(restored.result["script"], state["script"]);
    assert_eq!(restored.result["prompt"], "dPL value> ");
    second.enter("type size = Big");
    assert_eq!(second.enter("Box Big").printed(), "Box Big : shape");
    assert_eq!(second.enter(":set depth\n:lang repl\na").printed(), "7\n3");
}

#[test]
fn stop_keeps_the_earlier_items_of_the_entry() {
    let mut tab = Tab::new();
    tab.recorder.polls_left.set(Some(200));
    let stopped = tab.enter("let kept = 1\nletrec spin = fun n -> (spin n) end\n(spin 0)\nlet late = 2");
    assert_eq!(stopped.printed(), "stopped in spin");
    let script = stopped.result["script"].as_str().unwrap();
    assert!(script.contains("let kept") && !script.contains("let late"));
}

#[test]
fn an_entry_can_be_repeated_up_to_an_item() {
    let reply = Tab::new().ask(json!({ "kind": "enter", "text": "1\n1 / 0\n3", "items": 2 }));
    assert_eq!(reply.printed(), "1");
}

#[test]
fn a_view_changes_nothing_in_the_session() {
    let mut tab = Tab::new();
    let state = tab.enter("let xs = (map allints fun x -> x * x end)\n(nth xs 2)").result;
    let peeked = tab.enter(":peek xs").printed();
    tab.view(":explain (nth xs 4); :reset", "name", 3);
    let after = tab.enter(":peek xs");
    assert_eq!(after.printed(), peeked);
    assert_eq!(after.result["script"], state["script"]);
}

#[test]
fn a_position_past_the_end_gives_the_last_steps_and_the_exception() {
    let reply = Tab::new().view(":step 1 + 2 + 3 / 0", "value", 500);
    assert_eq!(reply.result["total"], json!({ "steps": reply.result["position"], "isExact": true }));
    assert_eq!(plain(&reply.result["shown"]["lines"][0]["term"]), "1 + 2 + 3 / 0");
    assert!(reply.printed().contains("DivisionByZero"));
}

#[test]
fn the_heap_shows_a_thunk_delayed_then_running_then_updated() {
    let mut tab = Tab::new();
    let command = ":step let x = 1 + 2 + 3 in 4 * 5 + x + x end";
    assert_eq!(tab.heap(command, "need", 0), "");
    assert!(tab.heap(command, "need", 1).contains(">1 + 2 + 3<"));
    assert!(tab.heap(command, "need", 2).contains("evaluating"));
    assert!(tab.heap(command, "need", 4).contains(">6<"));
}

#[test]
fn the_parts_of_a_heap_share_nothing() {
    let command = ":step letrec a = 1 + 1 b = 2 + 2 c = a + 3 in 4 * 5 + a + b + c end";
    let reply = Tab::new().view(command, "need", 1);
    let titles =
        reply.result["heap"].as_array().unwrap().iter().map(|svg| svg.as_str().unwrap().lines().nth(1));
    assert_eq!(
        titles.flatten().collect::<Vec<_>>(),
        ["<title>The heap of a, c</title>", "<title>The heap of b</title>"]
    );
}

#[test]
fn the_heap_of_a_calculation_is_that_of_its_line() {
    let mut tab = Tab::new();
    tab.enter("letrec from = fun n -> n :: (from n + 11) end");
    let command = ":explain (take (from 11) 3)";
    let last = tab.view(command, "need", 100).result["position"].as_u64().unwrap() as usize;
    assert!(!tab.heap(command, "need", 2).contains(">33<"));
    assert!(tab.heap(command, "need", last).contains(">33<"));
}

#[test]
fn every_step_of_every_strategy_has_a_heap_with_no_false_exception() {
    let mut tab = Tab::new();
    tab.enter(":lang dpl");
    let command = ":step match [1 + 1, 2 + 2] with Cons 2 (Cons y _) -> y; _ -> 0 end";
    for strategy in ["value", "name", "need"] {
        for position in 0..8 {
            assert!(!tab.heap(command, strategy, position).contains("throws"), "{strategy} {position}");
        }
    }
}

#[test]
fn a_list_that_selects_from_itself_has_short_lines_by_name() {
    let mut tab = Tab::new();
    tab.enter("letrec fibs = 0 :: 1 :: (zipwith fibs fibs.Second fun a b -> a + b end)");
    let reply = tab.view(":explain (take fibs 3)", "name", 2);
    let line = plain(&reply.result["shown"]["lines"][2]["term"]);
    assert!(line.starts_with("0 :: 1 :: ") && line.len() < 200, "{line}");
}

#[test]
fn checking_runs_nothing_and_teaches_completion() {
    let mut tab = Tab::new();
    let files = json!([{ "name": "a.repl", "text": "let total = 1 / 0\ntotal\ntotl" }]);
    tab.ask(json!({ "kind": "files", "files": files }));
    let problems = tab.ask(json!({ "kind": "check", "file": "./a.repl" })).result;
    assert_eq!(problems.as_array().unwrap().len(), 1);
    assert_eq!(problems[0]["fixes"][0]["edits"][0]["start"]["line"], 3);
    let completed = tab.ask(json!({ "kind": "complete", "before": "1 + tot", "language": "repl" })).result;
    assert_eq!(completed, json!({ "length": 3, "choices": ["total"] }));
}

#[test]
fn colours_count_as_javascript_does() {
    let request = json!({ "kind": "colour", "text": "\"𝒳\" (1)", "language": "repl", "cursor": 5 });
    let runs = json!([["string", 4], ["", 1], ["marked", 1], ["literal", 1], ["marked", 1]]);
    assert_eq!(Tab::new().ask(request).result, runs);
}

#[test]
fn endless_output_is_cut_off() {
    let mut tab = Tab::new();
    tab.enter("letrec spin = fun n -> (spin n) end\n:set steps all");
    assert!(
        tab.enter(":step (spin 1234567890123456789012345678901234567890)")
            .printed()
            .contains("too much output")
    );
    assert_eq!(tab.enter("1 + 1").printed(), "2");
}

#[test]
fn a_malformed_request_is_refused() {
    let mut tab = Tab::new();
    for request in ["", "[]", r#"{"kind":"enter"}"#, r#"{"kind":"dance"}"#] {
        tab.page.handle(request.as_bytes());
        assert_eq!(tab.recorder.messages.take()[0]["kind"], "refused");
    }
}
