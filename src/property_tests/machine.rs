//! `:trace` and `:asm` tell of the same code, and of the same result as any other run.

use super::generate::Generator;
use super::{EVALUATORS, LANGUAGES, STRATEGIES, options, rounds, run, session};
use crate::runtime::GcMode;

/// The address and the instruction that a line of a listing or a trace starts with.
fn addressed_instruction(line: &str) -> Option<(usize, &str)> {
    let (address, rest) = line.trim_start().split_once("  ")?;
    Some((address.parse().ok()?, rest.trim_start().split("  ").next()?))
}

#[test]
fn every_instruction_of_a_trace_is_at_its_address_in_the_listing() {
    for (language, strategy) in
        LANGUAGES.into_iter().flat_map(|language| STRATEGIES.map(|each| (language, each)))
    {
        let mut session = session(&options(language, strategy, EVALUATORS[1], GcMode::Normal));
        let (mut in_definitions, mut finished) = (0, 0);
        rounds(60, |rng| {
            let (depth, mut generator) = (rng.usize(2..5), Generator::new(rng, language));
            let (definitions, program) = (generator.definitions(2, 2), generator.program(depth));
            if !run(&mut session, &definitions).1.is_empty() {
                return;
            }
            let listing = run(&mut session, &format!(":asm {program}")).0;
            let code: Vec<_> = listing.lines().filter_map(addressed_instruction).collect();
            let own_length = listing.lines().take_while(|line| !line.is_empty()).count();
            let trace = run(&mut session, &format!(":trace {program}")).0;
            for (address, instruction) in trace.lines().filter_map(addressed_instruction) {
                assert_eq!(
                    code.get(address),
                    Some(&(address, instruction)),
                    "by {strategy}:\n{definitions}{program}"
                );
                in_definitions += usize::from(address >= own_length);
            }
            let (value, errors) = run(&mut session, &program);
            if errors.is_empty() && !trace.contains("stopped after") {
                assert_eq!(
                    trace.lines().last(),
                    value.lines().last(),
                    "by {strategy}:\n{definitions}{program}"
                );
                finished += 1;
            }
        });
        assert!(
            in_definitions > 0 && finished > 10,
            "{in_definitions} in definitions, and {finished} finished"
        );
    }
}
