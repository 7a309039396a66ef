//! `:derive` and `:desugar` at their limits, and the LaTeX that `:derive` writes.

use crate::common::Folder;
use crate::common::terminal::Terminal;

const FIB: &str = "letrec fib = fun n -> if n < 2 then n else (fib n - 1) + (fib n - 2) end end";

fn shown(flags: &[&str], script: &str) -> String {
    let args = [flags, &["main.repl"]].concat();
    let ran = Folder::new().with("main.repl", script).run(&args);
    assert!(ran.status.is_some(), "{script}");
    ran.out + &ran.err
}

#[test]
fn an_endless_derivation_is_short_and_says_so() {
    for strategy in ["value", "name", "need"] {
        for program in [
            "(recfun spin n -> (spin n) end 0)",
            "(recfun down n -> 1 + (down n + 1) end 0)",
            "(recfun again n -> try (again n) catch e with 0 end end 0)",
            "(length allints)",
            "(fib 100)",
        ] {
            let shown =
                shown(&["--max-memory", "64M"], &format!("{FIB}\n:strategy {strategy}\n:derive {program}"));
            assert!(shown.contains("↣ ?") && shown.contains("endless or too large"), "{shown}");
            assert!(shown.lines().count() < 40, "{shown}");
        }
    }
}

#[test]
fn the_deepest_derivation_fits_the_native_stack() {
    let pattern = format!("{}0{}", "[A:".repeat(200), "]".repeat(200));
    let record = format!("{}(f n){}", "[A:".repeat(200), "]".repeat(200));
    for body in [
        "(f n)".to_owned(),
        "[A:(f n)] = [A:1]".to_owned(),
        format!("match {record} with {pattern} -> 0 end"),
    ] {
        let shown = shown(&["--max-memory", "8G"], &format!(":derive (recfun f n -> {body} end 0)"));
        assert!(shown.contains("endless or too large"), "{shown}");
    }
}

#[test]
fn cycles_are_compared_and_shown_within_bounds() {
    let script = "letrec ones = 1 :: ones\n:set sugar on\n:derive ones.Second\n:derive ones = ones";
    let shown = shown(&["--max-memory", "32M"], script);
    assert!(shown.contains("1 :: 1 :: 1") && shown.contains("endless or too large"), "{shown}");
}

#[test]
fn a_timeout_leaves_the_derivation_so_far() {
    let shown = shown(&["--timeout", "0.05", "--max-memory", "8G"], &format!("{FIB}\n:derive (fib 100)"));
    assert!(shown.contains("∅ ⊩ (fib 100) ↣ ?") && shown.contains("timeout"), "{shown}");
}

#[test]
#[cfg_attr(windows, ignore = "needs a Unix terminal")]
fn control_c_stops_a_derivation() {
    let folder = Folder::new();
    let mut terminal = Terminal::open(&folder, &["--max-memory", "16G"]);
    let row = terminal.row();
    terminal.press(&format!(":derive {FIB} in (fib 100) end\r"));
    std::thread::sleep(std::time::Duration::from_millis(300));
    terminal.press("\x03");
    terminal.await_prompt(row + 1);
    let screen = terminal.lines().join("\n");
    assert!(screen.contains("interrupted") && !screen.contains('⊩'), "{screen}");
}

#[test]
fn a_folded_part_is_opened_by_its_number() {
    let whole = shown(&[], &format!("{FIB}\n:derive (fib 6)"));
    let (line, marker) =
        whole.lines().zip(whole.lines().skip(1)).find(|(_, next)| next.contains("more: `")).unwrap();
    let flag = marker.split('`').nth(1).unwrap();
    let part = shown(&[], &format!("{FIB}\n:derive {flag} (fib 6)"));
    let claim = |line: &str| line.split_once('⊩').unwrap().1.split("  ").next().unwrap().to_owned();
    assert_eq!(claim(part.lines().next().unwrap()), claim(line));
}

#[test]
fn what_is_too_large_to_desugar_is_refused() {
    let (long_string, long_sum) =
        (format!("\"{}\"", "a".repeat(100_000)), format!("1{}", " + 1".repeat(100_000)));
    for program in [long_string, long_sum] {
        assert!(shown(&[], &format!(":desugar {program}")).contains("too large to desugar"));
        assert!(shown(&[], &format!(":derive {program}")).len() < 10_000);
    }
}

#[test]
fn latex_has_no_command_or_character_of_the_users() {
    let tex =
        shown(&[], r#":derive --tex let größe_λ = "\\end{document} $&#^%~ 数" in \ (größe_λ = []) end"#);
    assert!(tex.is_ascii());
    assert_eq!(tex.matches("\\end{document}").count(), 1);
    assert_eq!(tex.matches('{').count(), tex.matches('}').count());
    let body = tex.split_once("\\begin{document}").unwrap().1;
    assert!(!body.contains(['%', '&', '#', '^', '~']), "{body}");
}
