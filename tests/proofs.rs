//! Properties and contracts, proved by `prove`.

use crate::common::{Sandbox, corpus, from_corpus, has};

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

const COUNTER: &str = "node f(x: int) returns (n: int) let assert x > 0; n = x + (0 -> pre n); check n < 9; tel";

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
        assert!(said("x = 1 and (true -> x > pre x)", 3).contains("no run keeps them at tick 1"));
    }
}

#[test]
fn the_emitted_system_is_smt_lib() {
    if has_z3() {
        let ask = "sheen compile p.lus --emit smt; echo '(assert (and init rely (not guarantee))) (check-sat)'";
        assert_eq!(Sandbox::with(COUNTER).shell(&format!("({ask}) | z3 -in")).expect(0), "sat\n");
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
        assert!(sandbox.sheen("prove p.lus --timeout 300").expect(0).ends_with("7 valid, 0 falsified, 0 unknown\n"));
        sandbox.sheen("prove fetch.lus --const n=6 --timeout 300").expect(0);
        // The third trigger now shares the time mark and some cycles of the second.
        sandbox.write(
            "p.lus",
            sandbox.read("p.lus").replace("mark = 3; offset = uint8 0;", "mark = 3; offset = uint8 1;"),
        );
        assert!(sandbox.sheen("prove p.lus --timeout 300").expect(1).contains("6 valid, 1 falsified"));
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
fn cvc5_gives_the_same_verdicts() {
    let program = "node f(up: bool; x: int8; r: real) returns (n: int) let n = (0 -> pre n) + (if up then 1 else 0);
        check n < 3; check n >= 0; check x + int8 1 > x; check r * 2.0 <> 1.0; tel";
    if has("cvc5", std::process::Command::new("cvc5").arg("--version").output().is_ok()) {
        assert_eq!(statuses(program, "--solver cvc5", 1), "falsified valid falsified falsified");
    }
}

#[test]
fn a_quantifier_ranges_over_just_the_values_that_it_declares() {
    let program = "type side = enum { Left, Right }; type pair = struct { a: int; b: side };
        const top = 9223372036854775807;
        function imported turn(i: int) returns (s: side);
        function twice(i: int) returns (o: int) let o = 2 * i; tel
        node f() returns () let
          check exists (i: subrange [0, 3] of int) i > 7 and i < 100;
          check forall (i: int) i >= top - 1 and i <= top => i < top;
          check exists (i: subrange [top - 1, top] of int) i = top;
          check forall (i: int) turn(i) = Left or turn(i) = Right;
          check forall (p: pair) p.b = Left or p.b = Right;
          check forall (p: pair) p.a <> 5;
          check forall (i: int) twice(i) <> 1;
          check forall (i: int) twice(i) <> 6;
        tel";
    let unsigned = "node f() returns () let check forall (i: int) i >= -3 and i <= -1 and i > 5u => false; tel";
    if has_z3() {
        assert_eq!(statuses(program, "", 1), "falsified falsified valid valid valid falsified valid falsified");
        assert_eq!(statuses(unsigned, "--dialect velus", 1), "falsified");
    }
}

#[test]
fn a_contradiction_is_reported_from_under_a_contract_and_beside_what_is_never_reached() {
    let replaced = "node g(x: int) returns (y: int) (*@contract guarantee y > 0; *) let y = x; assert x > 0; tel
        node f() returns (y: int) let y = g(-1); check y > 0; tel";
    let unreached = "node f(x: int) returns () let assert x > x; check reachable x > 0; tel";
    if has_z3() {
        assert!(Sandbox::with(replaced).sheen("prove p.lus --modular").expect(3).contains("contradictory"));
        assert!(Sandbox::with(unreached).sheen("prove p.lus").expect(3).contains("contradictory"));
    }
}

#[test]
fn a_fault_in_a_function_is_its_own_under_a_contract_too() {
    let program = "function g(x: int) returns (y: int) (*@contract guarantee true; *) let y = 1 div x; tel
        node f(x: int) returns () let check g(x) = g(x); check x = 0 or g(x) = g(x); tel";
    if has_z3() {
        assert_eq!(statuses(program, "--modular", 1), "valid falsified valid");
    }
}

#[test]
fn a_system_that_is_not_made_in_time_is_not_called_valid() {
    let program = "node g(a: int^500000; i: int) returns () let check a[i] > 0; tel
        node f(a: int^500000; i: int) returns () let () = g(a, i); tel";
    if has_z3() {
        assert!(Sandbox::with(program).sheen("prove p.lus --timeout 0.01").expect(3).contains("the time ran out"));
    }
}

#[test]
fn a_call_under_a_quantifier_has_an_instance_for_each_value_within_its_bounds() {
    let asserting = "function g(x, a: int) returns (y: bool) let assert x >= 0 or a > 0; y = true; tel
        node f(a: int) returns () let check forall (i: subrange [0, *] of int) g(i, a); check a > 0; tel";
    let assuming = |claim| {
        format!(
            "function g(x: subrange [1, *] of int) returns (y: int) let y = x; tel node f() returns () let check {claim}; tel"
        )
    };
    let remembering = "node imported g(x: int) returns (y: int); con assume x > 0; guarantee true -> pre x > 0; noc
        node f(x: int) returns () let check true -> x > 0 => pre x > 0; check forall (i: int) i > g(x) or true; tel";
    let delayed = "node f(x: int) returns () let check true -> pre (true -> false) or forall (i: int) i > pre pre x => i >= pre pre x; tel";
    for claim in ["forall (i: subrange [1, *] of int) g(i) > 0", "forall (i: int) 1 <= i and i < 1 => g(i) > 0"] {
        Sandbox::with(&assuming(claim)).sheen("run p.lus").expect(0);
        assert!(!has_z3() || statuses(&assuming(claim), "", 0).starts_with("valid"));
    }
    if has_z3() {
        assert_eq!(statuses(asserting, "", 1), "valid falsified");
        assert_eq!(statuses(&assuming("forall (i: int) i >= 0 => g(i) >= 0"), "", 1), "falsified valid");
        assert_eq!(statuses(remembering, "", 1), "falsified falsified valid");
        assert_eq!(statuses(delayed, "", 0), "valid");
    }
}

#[test]
fn a_modular_proof_keeps_what_a_body_trusts_and_time_for_that_body() {
    let trusting = "node imported same(x: int) returns (y: subrange [0, *] of int); con guarantee y = x; noc
        node g(x: int) returns (y: int) con guarantee y >= x; noc var z: int; let z = same(x); y = x; tel
        node f(x: int) returns (y: int) let y = g(x); check x >= 0; tel";
    let hard = "node g(x: int) returns (y: int) con guarantee y >= x; noc let y = x; tel
        node f(x: int) returns (n: int) let n = 0 -> pre n + 1; check g(x) = x; check x <> 5; check n < 1000000; tel";
    if has_z3() {
        assert_eq!(statuses(trusting, "--modular", 0), "valid valid");
        assert_eq!(statuses(hard, "--modular --timeout 8", 1), "valid valid falsified unknown");
    }
}

#[test]
fn a_guard_and_a_ghost_subrange_are_held_to() {
    let unreachable = "node f(x: int) returns () let check reachable x < 0 provided x > 0; tel";
    let ghost = "node imported g(x: int) returns (); con var bit: subrange [0, 1] of int = x; noc
        node f(x: int) returns () let () = g(x); tel";
    let template = "node g(const n: int) returns (a: int^n) let a = 0^n; check n < 5; --%MAIN;
        tel node f() returns (y: int) let y = g(2)[0] + g(7)[0]; tel";
    if has_z3() {
        assert_eq!(statuses(unreachable, "", 1), "falsified valid");
        assert_eq!(statuses(ghost, "", 1), "falsified");
        assert_eq!(statuses(template, "", 1), "unknown falsified");
    }
}

#[test]
fn a_report_names_a_guessed_dialect_and_the_constants_of_a_counterexample() {
    if has_z3() {
        let program = "const k: int; node f() returns (y: int) let y = 0 fby k; --%PROPERTY k <> 7;\ntel";
        let ran = Sandbox::with(program).sheen("prove p.lus --out found");
        assert!(ran.stdout.contains("resting on the v6 dialect"), "{ran:?}");
        ran.complains(1, "run it with --const 'k=7'");
    }
}

#[test]
fn an_array_size_is_no_property() {
    let calling = |node: &str, size| {
        format!(
            "--@dialect kind2\n{node} let y = a[0]; tel node f(x: int) returns (y: int) let y = g({size}, x^3); tel"
        )
    };
    let sized = |inputs| format!("node g({inputs}) returns (y: int)");
    if has_z3() {
        for (inputs, size) in [("const n: int; a: int^n", "3"), ("const b: bool; a: int^(if b then 3 else 4)", "true")]
        {
            let sandbox = Sandbox::with(&calling(&sized(inputs), size));
            assert!(sandbox.sheen("prove p.lus").expect(3).contains("nothing to prove"));
            assert!(sandbox.sheen("prove p.lus --modular").expect(3).contains("nothing to prove"));
        }
        // What is written stays.
        assert_eq!(statuses(&calling(&sized("const n: subrange [1, 2] of int; a: int^n"), "3"), "", 1), "falsified");
        assert_eq!(statuses(&calling(&sized("const n: subrange [2, 2] of int; a: int^3"), "3"), "", 1), "falsified");
        assert_eq!(statuses(&calling(&sized("const n: int | n > 0; a: int^n"), "3"), "", 0), "valid");
    }
}

#[test]
fn an_assumption_on_an_output_is_not_trusted_without_a_word() {
    let warnings = |contract: &str, body: &str| {
        let program = format!(
            "node same(x: int) returns (y: int) let y = x; tel node last(x: int) returns (y: int) let y = 0 -> pre x; tel
             node f(x: int) returns (y: int) con {contract} guarantee y >= y; noc var z: int; let y = x; z = y; {body} tel"
        );
        let ran = Sandbox::with(&program).sheen("prove p.lus --dialect kind2 --node f");
        (ran.status, ran.stdout.matches("in which the output `y` breaks it").count())
    };
    if has_z3() {
        assert_eq!(
            warnings("assume y > 0; var g: int = y; assume g > 0; assume same(y) > 0;", "assert z > 0;"),
            (3, 4)
        );
        assert_eq!(warnings("assume x > 0; assume true -> x > pre y; assume x > last(y);", "check z = y;"), (0, 0));
    }
}

#[test]
fn a_counterexample_does_not_replace_the_inputs_of_a_regression_case() {
    let sandbox = Sandbox::with("node f(x: int) returns () let check x < 5; tel").file("f.1.in.csv", "x\n1\n");
    if has_z3() {
        let recorded = sandbox.file("f.1.out.csv", "");
        recorded.sheen("prove p.lus --out .").complains(2, "part of a regression case");
        assert_eq!(recorded.read("f.1.in.csv"), "x\n1\n");
    }
}
