//! Lessons: piped, as a page, and paced by keys on a screen of 80 by 24.

use crate::common::terminal::Terminal;
use crate::common::{Folder, pipe, run};

fn built_in_lessons() -> Vec<String> {
    let listed = run(&["demo"]).ok();
    let names: Vec<String> =
        listed.lines().filter_map(|line| line.split(' ').next()).map(Into::into).collect();
    assert!(names.len() > 10, "{listed}");
    names
}

fn play(text: &str, flags: &[&str]) -> crate::common::Ran {
    Folder::new().with("talk.repl", text).run(&[&["demo", "talk.repl"], flags].concat())
}

#[track_caller]
fn assert_in_order(text: &str, parts: &[&str]) {
    let mut rest = text;
    for part in parts {
        let Some((_, after)) = rest.split_once(part) else { panic!("no {part:?} in its place in:\n{text}") };
        rest = after;
    }
}

#[test]
fn a_piped_lesson_has_its_errors_in_their_place() {
    let parts = ["> 1 / 0\n", "error", "DivisionByZero", "Yet the next call"];
    assert_in_order(&run(&["demo", "tour"]).ok(), &parts);
    assert_in_order(&pipe(&[], ":demo tour").ok(), &parts);
    // After the lesson, errors go where they always do.
    pipe(&[], ":demo tour\nnonsense").fails(1, "nonsense");
}

#[test]
fn an_error_in_a_declaration_stands_under_it_and_can_be_expected() {
    let lesson = "type t = A missing;\n// expect error: missing\n\n// Next.\n1;";
    let shown = Folder::new().with("talk.dpl", lesson).run(&["demo", "talk.dpl"]).ok();
    assert_in_order(&shown, &["> type t", "error", "Next."]);
}

#[test]
fn a_piped_lesson_keeps_whole_reasons() {
    let lesson = ":step let alongername = 1 + 1 anotherlongname = 2 in \
                  match [Width:alongername, Height:3] with [Width:w, Height:h] -> w.Depth end end";
    let shown = play(lesson, &[]).ok();
    let parts = ["bind alongername, anotherlongname\n", "match [Width:w, Height:h]\n", "uncaught exception"];
    assert_in_order(&shown, &parts);
    assert!(!shown.lines().last().unwrap().starts_with("uncaught"), "the cause is missing in:\n{shown}");
}

#[test]
fn a_piped_lesson_keeps_whole_definitions_and_their_types() {
    let sum = ["1000"; 40].join(" + ");
    let shown = play(&format!("let long = {sum}\n:env\n:lang dpl\nlet no = false"), &[]).ok();
    assert_in_order(&shown, &["> :env\n", &format!("long = {sum}\n"), "no : bool\n"]);
}

/// A view is too long for `// expect` comments, so what the narration says of one is checked here.
#[test]
fn the_views_in_the_lessons_show_what_the_narration_says() {
    let debugging = [
        "insert 1 [2] = [1]\n",
        "> :profile addup",
        "MiB\n",
        "50,000  thunks  (acc + x)",
        "addup [] (0 + 1 + 2 + 3)",
        "addup [] 6",
        "> :profile addup",
        " bytes\n",
        "thunks  (s + x)",
        "> :profile mean",
        "cells",
    ];
    assert_in_order(&run(&["demo", "debugging"]).ok(), &debugging);
    let derivations = ["if true\n", "thunk\n", "remembered\n", "⊥(0)", "fails\n", "∀'a. 'a -> 'a"];
    assert_in_order(&run(&["demo", "derivations"]).ok(), &derivations);
    let machine = ["JOFR", "RCDS 2", "idp\nY", "m=0  1 ", "(0, [X:5, Y:7])", "LDT", "FORCE"];
    assert_in_order(&run(&["demo", "virtual-machine"]).ok(), &machine);
}

/// The names of the elements of a page, which must each be closed in turn.
#[track_caller]
fn elements(page: &str) -> Vec<&str> {
    let mut open = Vec::new();
    let mut names = Vec::new();
    for tag in page.split('<').skip(1).map(|rest| rest.split_once('>').unwrap().0) {
        let name = tag.split(' ').next().unwrap();
        if let Some(closed) = name.strip_prefix('/') {
            assert_eq!(open.pop(), Some(closed));
            continue;
        }
        assert!(!tag.contains("href") && !tag.contains("src=") && !tag.contains(" on"), "{tag}");
        names.push(name);
        if !tag.ends_with('/') && !["!DOCTYPE", "meta"].contains(&name) {
            open.push(name);
        }
    }
    assert_eq!(open, [""; 0]);
    names
}

#[test]
fn every_handout_is_a_whole_page_that_needs_nothing_else() {
    for name in built_in_lessons() {
        let page = run(&["demo", &name, "--html"]).ok();
        assert!(!elements(&page).iter().any(|name| ["script", "link", "img", "iframe"].contains(name)));
        assert!(page.starts_with("<!DOCTYPE html>") && !page.contains("url(") && !page.contains('\x1b'));
    }
}

#[test]
fn a_handout_has_colours_marked_steps_drawings_and_errors() {
    let lesson = "// Rings\n\n// Use `letrec`:\n//   like   this\nletrec r = 1 :: r\nr.First\n:draw r\n\
                  :step 1 + 2 * 3\n:compare 1\n1 / 0\n// expect error: DivisionByZero";
    let parts = [
        "<title>Rings</title>",
        "<h1>Rings</h1>",
        "<p>Use <code>letrec</code>:</p>",
        "  like   this</pre>",
        "<span class=\"keyword\">letrec</span>",
        "<svg",
        "<span class=\"marked\">2 * 3</span>",
        "multiply",
        "<span class=\"heading\">strategy</span>",
        "expected error",
        "DivisionByZero",
    ];
    assert_in_order(&play(lesson, &["--html"]).ok(), &parts);
}

#[test]
fn a_users_text_stays_text_in_a_handout() {
    let text = "</title></pre><script>&lt;\x1b[31m";
    let lesson = format!(
        "// {text}\n\n// `{text}` {text}.\n//   {text}\nlet s = [A:1 + 1, B:(length \"{text}\")] // {text}\n\
         s.A\n:draw s\n:text \"{text}\"\n:step (length \"<script>\")\n:info s\n:load <script>\n\"{text}\" + 1"
    )
    .replace("\x1b[31m\"", "\"");
    let ran = play(&lesson, &["--html"]);
    assert!(!elements(&ran.out).contains(&"script") && !ran.out.contains('\x1b'));
    assert!(ran.out.contains("<title>&lt;/title&gt;&lt;/pre&gt;&lt;script&gt;&amp;lt;"), "{}", ran.out);
}

#[test]
fn a_handout_with_an_unexpected_error_is_whole_and_fails() {
    let ran = play("1 / 0\n2 + 2", &["--html"]).fails(1, "1 error that it did not expect");
    assert_in_order(&ran.out, &["<h1>talk.repl</h1>", "DivisionByZero", ">4<", "</html>"]);
    assert!(!ran.out.contains("expected error"));
    assert!(elements(&play("", &["--html"]).ok()).contains(&"h1"));
    assert_eq!(run(&["demo", "--html"]).status, Some(2));
}

/// A lesson on a screen of 80 by 24.
struct Class {
    terminal: Terminal,
    _folder: Folder,
}

const OVER: &str = "the class is over";
/// The line editor sends this when it starts to wait for a key.
const WAITS: &[u8] = b"\x1b[?2004h";

impl Class {
    fn start(folder: Folder, lesson: &str) -> Class {
        let script = format!("stty rows 24; \"$0\" demo {lesson}; printf '{OVER}'; read line");
        let mut terminal = Terminal::shell(&folder, &script);
        terminal.parser = vt100::Parser::new(24.try_into().unwrap(), 80.try_into().unwrap(), 0);
        let mut class = Class { terminal, _folder: folder };
        class.press("");
        class
    }

    fn of_text(text: &str) -> Class {
        Class::start(Folder::new().with("talk.repl", text), "talk.repl")
    }

    /// The screen when the next key is awaited.
    fn press(&mut self, key: &str) -> String {
        let from = self.terminal.raw.len();
        self.terminal.press(key);
        self.terminal.await_that(|terminal| {
            let last = terminal.lines().pop().unwrap_or_default();
            let is_help =
                ["q ends the lesson", "q out", "Enter leaves"].iter().any(|end| last.ends_with(end));
            last == OVER || is_help && terminal.raw[from..].windows(WAITS.len()).any(|bytes| bytes == WAITS)
        });
        self.terminal.screen()
    }

    /// Every screen that waited for Enter, and the last.
    fn screens(mut self) -> Vec<String> {
        let mut screens = vec![self.terminal.screen()];
        while !screens.last().unwrap().ends_with(OVER) {
            screens.push(self.press("\r"));
        }
        screens
    }
}

fn without_spaces(text: &str) -> String {
    text.split_whitespace().collect()
}

/// Checks that each line of a script, but for its expectations, could be read on some screen.
fn assert_all_was_seen(script: &str, screens: &[String]) {
    let screens: Vec<String> = screens.iter().map(|screen| without_spaces(screen)).collect();
    let mut screen = 0;
    for line in script.lines().filter(|line| !line.contains("// expect")) {
        let line = line.trim_start_matches([' ', '/']);
        // A line of narration may be broken across two pages.
        for word in line.split_whitespace() {
            let found = screens[screen..].iter().position(|screen| screen.contains(word));
            screen += found.unwrap_or_else(|| panic!("`{word}` of {line:?} was on no screen"));
        }
        let line = without_spaces(line);
        assert!(screens.iter().any(|screen| screen.contains(&line)), "{line:?} was on no screen");
    }
}

#[test]
fn no_line_of_a_built_in_lesson_scrolls_away_unread() {
    let folder = std::path::Path::new(crate::common::ROOT).join("examples");
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let screens = Class::start(Folder::new(), path.file_stem().unwrap().to_str().unwrap()).screens();
        assert_all_was_seen(&std::fs::read_to_string(&path).unwrap(), &screens);
    }
}

#[test]
fn long_narration_tall_items_and_tall_results_are_paged() {
    let numbered =
        |start: &str, end: &str| (100..160).map(|n| format!("{start}{n}{end}\n")).collect::<String>();
    let script = format!(
        "{}let r = [\n{}  Last:0]\n// Short.\nr\n{}",
        numbered("//   opening ", ""),
        numbered("  Field", ":1 + 1,"),
        numbered("//   closing ", ""),
    );
    let screens = Class::of_text(&script).screens();
    assert_all_was_seen(&script, &screens);
    for number in 100..160 {
        assert!(screens.iter().any(|screen| screen.contains(&format!("Field{number}:2"))), "{number}");
    }
}

#[test]
fn a_line_wider_than_the_screen_counts_for_all_its_rows() {
    let sum = (1000..1500).map(|n| n.to_string()).collect::<Vec<_>>().join("+");
    let screens = Class::of_text(&format!("// Read me.\n{sum}")).screens();
    assert_in_order(&screens[0], &["Read me.", "1000+", "Enter shows more"]);
}

#[test]
fn a_result_is_read_with_its_narration_before_a_tall_item_follows() {
    let mut class = Class::of_text(&format!("// First.\n6 * 7\n// Second.\n0{}", " +\n  1".repeat(18)));
    assert_in_order(&class.press("\r"), &["First.", "42", "Enter shows more"]);
    assert_in_order(&class.press("\r"), &["Second.", "> 0 +", "Enter runs it"]);
    assert_in_order(&class.press("b"), &["back", "First.", "Enter runs it"]);
}

#[test]
fn one_key_goes_back_to_the_item_before() {
    let mut class = Class::of_text("let x = 6\nx * 7\n:strategy name\nlet x = 1\nx");
    for key in ["\r", "\r", "\r", "\r", "b", "\x1b[D"] {
        class.press(key);
    }
    assert!(class.terminal.screen().contains("rePL need> :strategy name\nEnter runs it, b goes back"));
    class.press("b");
    assert_in_order(&class.press("\r"), &["back ──\nrePL need> x * 7\n42\n"]);
    assert!(class.press("q").ends_with(OVER));
}
