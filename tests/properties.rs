//! Properties and contracts: monitored by `run` and in C.

use std::collections::BTreeMap;

use crate::common::Sandbox;

const CONTRACT: &str = "\
node total(x: int) returns (sum: int)
(*@contract
  assume x > 0;
  guarantee sum > 0;
  guarantee \"small\" sum < 9;
*)
let
  sum = x + (0 -> pre sum);
tel

node main(on, again: bool; x: int) returns (y: int)
let
  y = (activate total every on initial default 0 restart every again)(x);
tel
";

/// The assumption is false where the instance is inactive, and then where it is active. After the restart, it owes
/// again.
const INPUTS: &str = "on,again,x\nfalse,false,-1\ntrue,false,-2\ntrue,false,20\ntrue,true,30\ntrue,false,1\n";

#[test]
fn a_run_reports_who_is_to_blame_and_goes_on() {
    let ran = Sandbox::with(CONTRACT).file("in.csv", INPUTS).sheen("run p.lus --input in.csv --format csv");
    insta::assert_snapshot!(ran.stderr);
    assert_eq!(ran.expect(1), "y\n0\n-2\n18\n30\n31\n");
}

#[test]
fn the_monitors_in_c_see_the_same() {
    let sandbox = Sandbox::with(CONTRACT).file("in.csv", INPUTS);
    sandbox.sheen("compile p.lus -o out --main --checks").expect(0);
    let ran = sandbox.shell("cc -std=c99 -pedantic -Wall -Wextra -Werror out/*.c -o p && ./p < in.csv");
    assert_eq!(
        ran.stderr,
        "error: at tick 1, p.lus:3:10: the assumption `x > 0` of `total` is false\n\
         error: at tick 3, p.lus:5:21: the guarantee `small` of `total` is false\n"
    );
    assert_eq!(ran.expect(1), "y\n0\n-2\n18\n30\n31\n");
}

/// Each place at which `said` has a property fail, with the first tick at which it does.
fn first_failures(said: &str) -> BTreeMap<&str, u64> {
    let mut failures = BTreeMap::new();
    for error in said.split("error: at tick ").skip(1) {
        let tick: u64 = error.split(',').next().unwrap().parse().unwrap();
        let place = error.split("p.lus:").nth(1).unwrap().split([' ', '\n']).next().unwrap().trim_end_matches(':');
        failures.entry(place).and_modify(|first: &mut u64| *first = tick.min(*first)).or_insert(tick);
    }
    failures
}

/// Checks that the C of `p.lus` fails the properties that the reference does on `in.csv`, and gives their number.
fn monitors_agree(sandbox: &Sandbox) -> usize {
    let expected = sandbox.sheen("run p.lus --input in.csv").stderr;
    for flags in ["", "-O"] {
        let build =
            format!("sheen compile p.lus -o . --main --checks {flags} && $(command -v tcc || echo cc) *.c -o p");
        sandbox.shell(&build).expect(0);
        let said = sandbox.shell("./p < in.csv").stderr;
        assert_eq!(first_failures(&said), first_failures(&expected), "{flags}\n{}", sandbox.read("p.lus"));
    }
    first_failures(&expected).len()
}

#[test]
fn the_monitors_in_c_see_the_same_on_random_programs() {
    let failures = |case| {
        let sandbox = Sandbox::new();
        sandbox
            .shell(&format!("sheen gen --dialect kind2 --without undefined --case {case} --inputs in.csv > p.lus"))
            .expect(0);
        monitors_agree(&sandbox)
    };
    assert!((0..100).map(failures).sum::<usize>() >= 20, "too few properties fail for this to tell anything");
}

#[test]
fn a_monitor_is_neither_a_state_nor_an_argument() {
    let delayed = "node d(x: bool) returns (y: bool) let y = true fby x; tel
        node main(x: bool) returns (y: bool) let y = x; check true fby x; check d(x); tel";
    assert_eq!(monitors_agree(&Sandbox::with(delayed).file("in.csv", "x\ntrue\nfalse\ntrue\n")), 2);
    let shared = "node g(x: int) returns (y: int) let y = x; assert x > 0; tel
        node h(c: bool; t: bool when c) returns (y: bool) let y = false fby merge(c; t; false); tel
        node main(c, r: bool; x: int when c) returns (z: int when c; y: bool) var t: bool when c;
        let z = g(x); t = x > 0; y = (restart h every r)(c, t); tel";
    assert_eq!(monitors_agree(&Sandbox::with(shared).file("in.csv", "c,r,x\ntrue,false,1\nfalse,false,_\n")), 0);
}

#[test]
fn a_regression_case_fails_with_its_properties() {
    let sandbox = Sandbox::with("node f(x: int) returns (y: subrange [0, 3] of int) let y = x; tel")
        .file("p.in.csv", "x\n3\n4\n");
    assert!(
        sandbox
            .sheen("test p.lus --bless")
            .expect(1)
            .contains("at tick 1, the guarantee `y is in its subrange` is false")
    );
}

#[test]
fn a_fault_in_a_property_stops_the_run_and_a_nil_does_not() {
    let run = |property: &str| {
        Sandbox::with(&format!("node f() returns (n: int) let n = 1 -> pre n - 1; check {property}; tel"))
            .sheen("run p.lus")
    };
    run("6 div n > 0").complains(1, "at tick 1, a division by zero reaches the property");
    run("n < pre n").complains(0, "at tick 0, the property `n < pre n` depends on nil");
}

#[test]
fn random_inputs_keep_the_assumptions_or_say_that_they_cannot() {
    let run = |assertion: &str| {
        Sandbox::with(&format!("node f(x: int) returns () let assert {assertion}; tel")).sheen("run p.lus --ticks 50")
    };
    assert_eq!(run("x = (0 -> pre x + 1)").stderr, "");
    run("x = 123456").complains(1, "at tick 0, no random inputs were found");
}

#[test]
fn monitors_outlast_inlining_loops_and_optimization() {
    let program = "node lag(x: int) returns (y: int) let y = 0 -> pre x; check y < 3; tel
        node main(x: int) returns (y: int) var a: int^3; unused: int;
        let y = lag(y + 1); a[i] = lag(x + i); unused = a[0]; tel";
    let sandbox = Sandbox::with(program).file("in.csv", "x\n0\n0\n0\n0\n").file("early.csv", "x\n1\n0\n");
    for flags in ["", "-O"] {
        sandbox.shell(&format!("sheen compile p.lus -o out --main --checks {flags} && cc out/*.c -o p")).expect(0);
        for (inputs, tick) in [("in.csv", 3), ("early.csv", 1)] {
            let complaint = format!("error: at tick {tick}, ");
            sandbox.shell(&format!("./p < {inputs}")).complains(1, &complaint);
            sandbox.sheen(&format!("run p.lus --input {inputs}")).complains(1, &complaint);
        }
    }
}

#[test]
fn what_is_owed_under_an_undefined_assumption_is_not_blamed() {
    let program = |contract: &str| {
        format!("node f(x: int) returns (y: int) (*@contract {contract} guarantee y >= 0; *) let y = x; tel")
    };
    let sandbox = Sandbox::new().file("in.csv", "x\n1\n-5\n");
    for contract in [
        "assume forall (i: int) i > x => i > 0;",
        "var near: bool = forall (i: int) i > x => i > 0; var far: bool = true -> pre near; assume near and far;",
    ] {
        sandbox.write("p.lus", program(contract));
        sandbox
            .sheen("run p.lus --input in.csv")
            .complains(0, "`y >= 0` is false, but an assumption is nil, so it may not have to hold");
        sandbox.sheen("compile p.lus -o . --main --checks").complains(0, "unbounded");
        sandbox.shell("cc *.c -o p && ./p < in.csv").expect(0);
    }
}

#[test]
fn a_guard_takes_no_variable_out_of_its_subrange() {
    let program = "const n = 1; type pair = struct { a: int; b: bool };
        node f(a: int^n) returns (some, all, sorted: bool) let
          some = exists (i: subrange [0, 3] of int) i > 7 and i <> a[0];
          all = forall (i: subrange [0, 3] of int) i > 3 => false;
          sorted = forall (i: subrange [0, n - 1] of int) i > 0 => a[i - 1] <= a[i];
          check forall (p: pair) p.a <> 5;
        tel";
    let ran = Sandbox::with(program).sheen("run p.lus --ticks 1 --format csv");
    ran.complains(0, "is not checked");
    assert_eq!(ran.stdout, "some,all,sorted\nfalse,true,true\n");
}
