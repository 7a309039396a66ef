//! The prelude as a whole. `tests/language/prelude` has the results of its functions.

use crate::common::{pipe, run};

/// A definition is only checked at its first use, so this uses each.
#[test]
fn every_definition_is_well_formed_and_described() {
    for (language, source) in [
        ("repl", include_str!("../../src/prelude/prelude.repl")),
        ("dpl", include_str!("../../src/prelude/prelude.dpl")),
    ] {
        let names = source.lines().filter_map(|line| line.strip_prefix("let ")?.split(' ').next());
        for name in names {
            let info = pipe(&["--lang", language], format!("let own = {name}\n:info {name}")).ok();
            assert!(info.contains("// ") && info.contains(&format!("let {name} =")), "{info}");
        }
    }
}

#[test]
fn searching_joining_and_a_loop_through_seq_take_constant_space() {
    let total = "recfun go n sum -> if n = 0 then sum else (seq sum (go (n - 1) (sum + 1))) end end";
    let looped = format!("({total} 500000 0)");
    let cases = [
        ("repl", "(last (range 1 500000))"),
        ("repl", "if (member (makeints 0) 500000) then 500000 else 0 end"),
        ("repl", "if (all (range 1 500000) fun n -> n > 0 end) then 500000 else 0 end"),
        ("repl", "(dropwhile (makeints 0) fun n -> n < 500000 end).First"),
        ("repl", "(sum (concatmap (range 1 500000) fun n -> if n < 500000 then [] else n :: [] end end))"),
        ("repl", "(length (concat (take (repeat 1 :: 2 :: []) 250000)))"),
        ("repl", "(length (concatmap 500000 :: [] (range 1)))"),
        ("repl", "(length (zip (repeat 0) (range 1 500000)))"),
        ("repl", &looped),
        ("dpl", "last (range 1 500000)"),
        ("dpl", "if member 500000 (makeints 0) then 500000 else 0 end"),
        ("dpl", "if all (fun n -> n > 0 end) (range 1 500000) then 500000 else 0 end"),
        ("dpl", "head (dropwhile (fun n -> n < 500000 end) (makeints 0))"),
        ("dpl", "sum (concatmap (fun n -> if n < 500000 then [] else [n] end end) (range 1 500000))"),
        ("dpl", "length (concat (take 250000 (repeat [1, 2])))"),
        ("dpl", "length (concatmap (range 1) [500000])"),
        ("dpl", "length (zip (repeat 0) (range 1 500000))"),
        ("dpl", &looped),
    ];
    for (language, program) in cases {
        let ran = run(&["--lang", language, "--max-memory", "8M", "-e", program]);
        assert_eq!(ran.out, "500000\n", "{program}: {}", ran.err);
    }
}
