//! A caller of generated C.

use crate::released;

#[test]
fn a_caller_of_the_released_header_builds_and_prints_the_same() {
    let sandbox = released();
    for (flags, define, expected) in [("", "", "plain"), ("-O", "", "plain"), ("--checks", "-DCHECKS", "checks")] {
        let printed = sandbox.shell(&format!(
            "cd c && sheen compile pump.lus {flags} -o out && \
             cc -std=c99 -pedantic -Wall -Wextra -Werror {define} -Iout caller.c out/pump.c -o caller && ./caller"
        ));
        assert_eq!(printed.expect(0), sandbox.read(&format!("c/{expected}.txt")), "{flags}");
    }
}

#[test]
fn the_driver_reads_and_writes_the_released_traces() {
    let sandbox = released();
    let printed = sandbox.shell(
        "cd traces && sheen compile gauge.lus -o out --main && cc out/gauge.c out/gauge_main.c -o gauge && \
         ./gauge < gauge.in.csv",
    );
    assert_eq!(printed.expect(0), sandbox.read("traces/gauge.out.csv"));
}
