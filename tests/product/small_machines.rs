//! Under a limit on addresses, the stack and the memory limit shrink to fit.
#![cfg(target_os = "linux")]

use crate::common::{BINARY, Folder, Ran};
use std::process::Command;

const MIB: usize = 1024;

fn run_within(kibibytes: usize, flags: &str, script: &str) -> Ran {
    let folder = Folder::new().with("script", script);
    let line = format!("ulimit -v {kibibytes}; exec \"$0\" {flags} < script");
    Command::new("sh").args(["-c", &line, BINARY]).current_dir(folder.path()).output().unwrap().into()
}

#[test]
fn a_program_runs_under_a_limit_on_addresses() {
    for limit in [4096 * MIB, 1024 * MIB, 256 * MIB] {
        for flags in ["", "--max-memory 2G"] {
            assert_eq!(run_within(limit, flags, "(length (range 1 1000))").ok(), "1000\n");
        }
    }
}

#[test]
fn a_runaway_gets_our_error_on_every_engine() {
    for engine in ["fast", "stepper", "vm"] {
        let script = "(recfun f n -> 1 + (f n) end 0)\n2";
        let ran = run_within(256 * MIB, &format!("--engine {engine}"), script).fails(1, "MiB");
        assert_eq!(ran.out, "2\n");
    }
}

#[test]
fn the_limits_on_recursion_shrink_with_the_stack() {
    let nested = |depth| format!("{}1{}", "(1 * ".repeat(depth), ")".repeat(depth));
    assert_eq!(run_within(1024 * MIB, "--lang dpl", &nested(1_240)).ok(), "1\n");
    run_within(1024 * MIB, "", &nested(4_000)).fails(1, "the limit is 1,250 levels");
    let doubling: String =
        (0..20).map(|n| format!("let f{} = fun x -> f{n} (f{n} x) end\n", n + 1)).collect();
    let script = format!("let f0 = fun x -> Some x end\n{doubling}");
    run_within(1024 * MIB, "--lang dpl", &script).fails(1, "the limit is 25,000 parts");
}
