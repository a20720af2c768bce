//! Properties and contracts: monitored by `run` and in C, and proved by `prove`.

mod common;

use std::collections::BTreeMap;

use common::{Sandbox, corpus, from_corpus, has};

fn has_z3() -> bool {
    has("Z3", std::process::Command::new("z3").arg("--version").output().is_ok())
}

/// The status of each property, in order.
fn statuses(program: &str, flags: &str, exit: i32) -> String {
    let report = Sandbox::with(program).sheen(&format!("prove p.lus --format json {flags}")).expect(exit);
    let report: serde_json::Value = serde_json::from_str(&report).unwrap();
    let properties = report["nodes"].as_array().unwrap().iter().flat_map(|node| node["properties"].as_array().unwrap());
    properties.map(|property| property["status"].as_str().unwrap()).collect::<Vec<_>>().join(" ")
}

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
fn a_proof_is_about_the_division_that_is_compiled() {
    let program =
        |division| format!("node f(i: int) returns (q: int) let q = i {division} 100; check i < 0 => q < 0; tel");
    let sandbox = Sandbox::with(&program("div")).file("in.csv", "i\n-1\n-100\n-9223372036854775808\n");
    sandbox.sheen("compile p.lus --dialect kind2 -o out --main --checks").expect(0);
    assert_eq!(sandbox.shell("cc out/*.c -o p && ./p < in.csv").expect(0), "q\n-1\n-1\n-92233720368547759\n");
    if has_z3() {
        assert_eq!(statuses(&program("div"), "--dialect kind2", 0), "valid");
        assert_eq!(statuses(&program("/"), "--dialect v6", 1), "falsified");
    }
}

#[test]
fn instances_on_exclusive_clocks_are_each_falsified() {
    let program = "node never(x: int) returns (y: int) let y = x; check false; tel
                   node main(c: bool; x: int) returns (y: int) let y = merge(c; never(x when c); never(x when not c)); tel";
    if has_z3() {
        assert_eq!(statuses(program, "", 1), "falsified falsified");
    }
}

#[test]
fn a_saved_counterexample_fails_the_run() {
    if has_z3() {
        let sandbox = Sandbox::with(
            "node f(up: bool) returns (n: int) let n = (0 -> pre n) + (if up then 1 else 0); check n < 3; check n >= 0; tel",
        );
        insta::assert_snapshot!(sandbox.sheen("prove p.lus --out found").expect(1));
        sandbox.sheen("run p.lus --input found/f.1.in.csv").complains(1, "at tick 2, the property `n < 3` is false");
    }
}

#[test]
fn each_undefined_value_is_any_value_and_a_function_is_a_function() {
    let program = "function imported g(x: int) returns (y: int); const K: subrange [1, 2] of int;
                   node f(x: int) returns () let
                     check pre x = pre x; check x div 0 = 0; check true -> pre x = pre x;
                     check g(x) = g(x + 0); check g(x) = g(x + 1); check K = 1; check K > 0 and (true -> K = pre K);
                     check reachable x > 5; check reachable x <> x;
                   tel";
    if has_z3() {
        assert_eq!(
            statuses(program, "", 1),
            "falsified falsified valid valid falsified falsified valid valid falsified"
        );
    }
}

#[test]
fn a_modular_proof_says_what_it_rests_on_and_looks_inside_a_weak_contract() {
    let program = |claim| {
        format!(
            "node twice(x: int) returns (y: int) (*@contract assume x >= 0; guarantee y >= x; *) let y = 2 * x; tel
             node main(x: subrange [1, 9] of int) returns (y: int) let y = twice(x); check {claim}; tel"
        )
    };
    if has_z3() {
        let said = |claim, exit| Sandbox::with(&program(claim)).sheen("prove p.lus --modular").expect(exit);
        assert!(said("y > 0", 0).contains("resting on the proved contracts of `twice`"));
        assert!(said("y <= 18", 0).contains("resting on the proved properties of `twice`"));
        assert!(said("twice(x - 2) >= 0", 1).contains("falsified  p.lus:1:56: assumption `x >= 0`"));
    }
}

#[test]
fn a_weak_contract_does_not_falsify_a_property_that_the_reference_has_undefined() {
    let program = "node imported sensor() returns (y: int);
        node cap(x: int) returns (y: int) (*@contract guarantee y <= x; *) let y = if x > 9 then 9 else x; tel
        node main() returns (y: int) let y = cap(sensor()); check y <= 9; check y <= 8; tel";
    if has_z3() {
        assert_eq!(statuses(program, "--modular", 1), "valid valid falsified");
    }
}

#[test]
fn contradictory_assumptions_are_reported() {
    let said = |assertion: &str, exit| {
        Sandbox::with(&format!("node f(x: int) returns () let assert {assertion}; check x = 1; tel"))
            .sheen("prove p.lus")
            .expect(exit)
    };
    if has_z3() {
        assert!(said("x > x", 3).contains("no run keeps them at tick 0"));
        assert!(said("x = 1 and (true -> x > pre x)", 0).contains("no run keeps them at tick 1"));
    }
}

/// A stand-in for Z3 that runs `script`.
fn with_solver(script: &str, flags: &str) -> (Sandbox, common::Ran) {
    let sandbox = Sandbox::with("node f(x: int) returns () let check x < x + 1; tel")
        .file("bin/z3", format!("#!/bin/sh\n[ \"$1\" = --version ] && exit\n{script}\n"));
    let ran = sandbox.shell(&format!("chmod +x bin/z3; PATH=$PWD/bin:$PATH sheen prove p.lus {flags}"));
    (sandbox, ran)
}

#[test]
fn a_solver_that_hangs_is_ended_with_the_command() {
    let (sandbox, ran) = with_solver("echo $$ >> pids; exec sleep 600", "--timeout 1");
    assert!(ran.expect(3).contains("the time ran out"));
    assert_eq!(
        sandbox
            .shell("test -s pids && for pid in $(cat pids); do kill -0 $pid && echo alive; done; test -s pids")
            .expect(0),
        ""
    );
}

#[test]
fn a_counterexample_that_does_not_replay_is_no_failure() {
    let liar = r#"while read -r line; do case $line in
        *check-sat*) echo sat;;
        *get-value*) echo "$line" | sed -E 's/^.get-value (.*).$/\1/; s/([xs][0-9_]+)/(\1 0)/g; s/(t[0-9_]+)/(\1 false)/g';;
    esac; done"#;
    assert!(with_solver(liar, "").1.expect(3).contains("does not replay on the reference"));
}

#[test]
fn a_solver_that_proves_anything_is_caught_by_a_campaign() {
    let (sandbox, _) = with_solver("while read -r line; do case $line in *check-sat*) echo unsat;; esac; done", "");
    let ran = sandbox.shell("PATH=$PWD/bin:$PATH sheen fuzz --prove --cases 3 --size small --until source");
    assert!(ran.expect(1).contains("a run falsifies a property that is called valid"));
}

#[test]
fn without_a_solver_it_says_how_to_get_one() {
    let ran: common::Ran = Sandbox::with(CONTRACT).command("prove p.lus").env("PATH", "").output().unwrap().into();
    ran.complains(2, "apt install z3");
}

#[test]
fn the_emitted_system_is_smt_lib() {
    if has_z3() {
        let ask = "sheen compile p.lus --emit smt; echo '(assert (and init rely (not guarantee))) (check-sat)'";
        assert_eq!(Sandbox::with(CONTRACT).shell(&format!("({ask}) | z3 -in")).expect(0), "sat\n");
    }
}

#[test]
fn delays_of_one_stream_share_a_state_and_not_a_nil() {
    let node = |claims: &str| {
        format!("--@dialect kind2\nnode f(x: int) returns () var a, b: int; let a = pre x; b = pre x; {claims} tel")
    };
    let system =
        Sandbox::with(&node("check true -> a + b = 2 * (7 fby x);")).sheen("compile p.lus --emit smt").expect(0);
    let declared =
        |prefix: &str| system.lines().filter(|line| line.starts_with(&format!("(declare-const {prefix}"))).count();
    // The first tick and the past of `x`; and `x`.
    assert_eq!((declared("s"), declared("x")), (2, 1), "{system}");
    if has_z3() {
        let claims = "check true -> a = b; check a = b; check true -> pre a = pre b; check (a -> 0) = 0;";
        assert_eq!(statuses(&node(claims), "", 1), "valid falsified falsified falsified");
    }
}

#[test]
fn the_trigger_fetch_is_never_late_unless_the_schedule_is_crowded() {
    if has_z3() {
        let fetch = std::fs::read_to_string(corpus().join("ttcan/fetch.lus")).unwrap();
        let sandbox = from_corpus("ttcan/driver").file("fetch.lus", &fetch);
        assert!(sandbox.sheen("prove p.lus --timeout 300").expect(0).ends_with("8 valid, 0 falsified, 0 unknown\n"));
        sandbox.sheen("prove fetch.lus --const n=6 --timeout 300").expect(0);
        // The third trigger now shares the time mark and some cycles of the second.
        sandbox.write(
            "p.lus",
            sandbox.read("p.lus").replace("mark = 3; offset = uint8 0;", "mark = 3; offset = uint8 1;"),
        );
        assert!(sandbox.sheen("prove p.lus --timeout 300").expect(1).contains("7 valid, 1 falsified"));
        sandbox.write("fetch.lus", fetch.replace("i < j and meet", "false and meet"));
        let said = sandbox.sheen("prove p.lus --timeout 300").expect(1);
        assert!(said.lines().any(|line| line.starts_with("falsified") && line.ends_with("is late`")), "{said}");
    }
}

#[test]
fn the_prover_agrees_with_the_reference_on_random_programs() {
    if has_z3() {
        let said = Sandbox::new().sheen("fuzz --prove --cases 48 --size small --until source --seed 1").expect(0);
        assert!(!said.contains("properties: 0 valid") && !said.contains(" 0 falsified"), "{said}");
    }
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
fn cvc5_gives_the_same_verdicts() {
    let program = "node f(up: bool; x: int8; r: real) returns (n: int) let n = (0 -> pre n) + (if up then 1 else 0);
        check n < 3; check n >= 0; check x + int8 1 > x; check r * 2.0 <> 1.0; tel";
    if has("cvc5", std::process::Command::new("cvc5").arg("--version").output().is_ok()) {
        assert_eq!(statuses(program, "--solver cvc5", 1), "falsified valid falsified falsified");
    }
}
