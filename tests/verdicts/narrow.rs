//! Verdicts that would be narrower than they sound.

use super::{has_z3, proved};
use crate::common::{Sandbox, json};

fn pair(first: &str, second: &str) -> Sandbox {
    Sandbox::new()
        .file("a.lus", format!("--@dialect kind2\n{first}"))
        .file("b.lus", format!("--@dialect kind2\n{second}"))
}

#[test]
fn a_size_that_stands_in_proves_nothing() {
    if !has_z3() {
        return;
    }
    let sized = |range: &str, claim: &str| {
        format!("const w: {range}; node f(v: int^w) returns (k: int) let k = 2 * w; check {claim}; tel")
    };
    assert!(proved(&sized("int", "k <> 16"), "", 1).contains("with w = 8"));
    let unknown = proved(&sized("int", "k > 0"), "", 3);
    assert!(
        unknown.contains("only 1, 2, 3, 4, 5, 8, 13 stood in")
            && unknown.ends_with("0 valid, 0 falsified, 1 unknown\n")
    );
    let report = json(&proved(&sized("int", "k > 0"), "--format json", 3));
    assert_eq!((&report["status"], &report["verdict"]["gaps"][0]["kind"]), (&"unknown".into(), &"stand_in".into()));
    assert!(proved(&sized("subrange [2, 6] of int", "k < 13"), "", 0).contains("each value of `w`, from 2 to 6"));
    proved(&sized("subrange [2, 7] of int", "k < 13"), "", 1);
    proved(&sized("int", "k > 0"), "--const w=9", 0);
}

#[test]
fn a_size_that_is_an_input_or_comes_from_a_caller_stands_in_too() {
    if !has_z3() {
        return;
    }
    let template = "node f(const n: int; v: int^n) returns (k: int) let k = n; check k < 5; tel\n";
    proved(template, "", 1);
    let called = format!("{template}node g(v: int^2) returns (k: int) let k = f(2, v); tel");
    proved(&called, "", 0);
    proved(&called, "--node f", 1);
    proved(&called, "--node f --const n=4", 0);
    proved(&called.replace("k < 5", "k > 0"), "--node f", 3);
}

#[test]
fn a_bound_without_a_value_stays_symbolic() {
    if !has_z3() {
        return;
    }
    let bounded = |claim| {
        format!(
            "const hi: int; type Level = subrange [1, hi] of int; node f(a: Level^2) returns () let check {claim}; tel"
        )
    };
    assert!(proved(&bounded("a[1] < 50"), "", 1).contains("with hi = "));
    proved(&bounded("a[0] <= hi and a[1] > 0"), "", 0);
    proved("node f(const hi: int; x: subrange [0, hi] of int) returns () let check x < 9; tel", "", 1);
}

#[test]
fn other_commands_ask_for_a_size() {
    let sandbox = pair(
        "const n: int; node f(v: int^n) returns (k: int) let k = n; tel",
        "const n: int; node f(v: int^n) returns (k: int) let k = if n < 5 then n else 0; tel",
    );
    assert!(sandbox.sheen("diff a.lus --against b.lus").expect(1).contains("resting on n = 5"));
    let printed = sandbox.sheen("diff a.lus --until init").expect(2);
    assert!(printed.contains("INCOMPLETE: `n` has no value") && !printed.contains(" ok "), "{printed}");
    sandbox.sheen("diff a.lus --until init --const n=2").expect(0);
    sandbox.sheen("compile a.lus").complains(2, "--const n=");
    assert!(sandbox.sheen("test a.lus --bless").expect(2).contains("--const n="));
    assert!(!sandbox.path("a.in.csv").exists());
    sandbox.write("in.csv", "v[0],v[1],v[2],v[3]\n1,2,3,4\n");
    sandbox.sheen("run a.lus --input in.csv").complains(2, "a column `v[3]`");
}

#[test]
fn an_output_that_never_has_a_value_is_not_compared() {
    let sandbox = pair(
        "node f(x: int) returns (fine: int; p: int^2) var u: int; let u = pre u; fine = x; p = [x, u]; tel",
        "node f(x: int) returns (fine: int; p: int^2) let fine = x; p = [x, 1]; tel",
    );
    assert!(sandbox.sheen("diff a.lus --against b.lus").expect(2).contains("`p[1]` never has a value"));
    sandbox.sheen("diff a.lus --pass cat").expect(2);
    assert!(sandbox.sheen("test a.lus --bless").expect(2).contains("`p[1]` never has a value"));
    assert!(!sandbox.path("a.in.csv").exists() && !sandbox.path("a.out.csv").exists());
    if has_z3() {
        assert!(!sandbox.sheen("diff a.lus --against b.lus --prove").expect(3).contains("proved"));
        // Only a solver finds the input that gives this one a value.
        let rare = "node f(x: int) returns (y: int) let y = if x = 48271 then 1 else pre y; tel";
        pair(rare, rare).sheen("diff a.lus --against b.lus --prove").expect(0);
    }
}

#[test]
fn what_the_second_program_assumes_is_owed() {
    let plain = "node f(x: int) returns (y: int) let y = x; tel";
    let asserting = |condition: &str| plain.replace("tel", &format!("assert {condition}; tel"));
    let choosing = |bound: i32| plain.replace("y = x", &format!("y = any {{ v: int | v >= {bound} }}"));
    for flags in ["", "--prove"].into_iter().filter(|flags| flags.is_empty() || has_z3()) {
        let status = |first: &str, second: &str| {
            pair(first, second).sheen(&format!("diff a.lus --against b.lus {flags}")).status
        };
        assert_eq!(status(plain, &asserting("x > 0")), 1);
        assert_eq!(status(plain, &plain.replace("x: int", "x: subrange [0, 1] of int")), 1);
        assert_eq!(status(&asserting("x > 1"), &asserting("x > 0")), 0);
        assert_eq!(status(&choosing(0), &choosing(0)), 0);
        assert_eq!(status(&choosing(0), &choosing(3)), 1);
        assert_eq!(status(&choosing(3), &choosing(0)), if flags.is_empty() { 2 } else { 3 });
    }
}

#[test]
fn a_proof_that_shows_nothing_is_unknown() {
    if !has_z3() {
        return;
    }
    assert!(proved("node f(x: int) returns (y: int) let y = x; tel", "", 3).contains("nothing to prove"));
    let short = "node f() returns (n: int) let n = 0 -> pre n + 1; assert true -> pre n < 2; check n < 7; tel";
    assert!(proved(short, "", 3).ends_with("no run keeps them at tick 3\n0 valid, 0 falsified, 1 unknown\n"));
    let circular = "node f(x: int) returns (y: int) con assume y > 4; guarantee y > 0; noc let y = x; tel";
    assert!(proved(circular, "", 3).contains("UNKNOWN: the assumption at p.lus:1:44"));
    let asserted = "node f(x: int) returns (y: int) let y = x; assert y > 4; check y > 0; tel";
    assert!(proved(asserted, "", 0).contains("resting on the assertion at p.lus:1:51"));
}

#[test]
fn cases_that_were_not_run_have_not_passed() {
    let sandbox = Sandbox::new().file("suite/m.lus", "--@dialect v6\nnode f(x: int) returns (y: int) let y = x; tel");
    sandbox.sheen("test suite --bless").expect(0);
    sandbox.shell("sheen fuzz --pass 'echo' --size small --cases 1 --out suite/found").expect(1);
    assert!(sandbox.sheen("test suite --junit r.xml").expect(2).contains("INCOMPLETE"));
    assert!(sandbox.read("r.xml").contains("errors=\"1\""));
    sandbox.write("suite/.sheen.toml", "ignore = ['found']");
    sandbox.sheen("test suite").expect(0);

    // Every case dies of the known fault, and a shard may have no case at all.
    let printed =
        sandbox.shell("sheen fuzz --pass 'echo' --size small --cases 5 --known suite/found --out night").expect(2);
    assert!(printed.ends_with("INCOMPLETE: no value was compared\nno verdict\n"), "{printed}");
    assert_eq!(json(&sandbox.read("night/report.json"))["compared"], 0);
    sandbox.sheen("fuzz --until init --cases 1 --shard 2/2 --out shards").expect(2);
}

#[test]
fn inputs_that_were_not_all_compared_say_so() {
    let stuck = "--@dialect v6\nnode f(x: int) returns (y: int) var c: bool; let c = 6 div x > 1; y = merge c (true -> 1) (false -> 2); tel";
    let sandbox = Sandbox::with(stuck).file("in.csv", "x\n1\n0\n2\n3\n");
    assert!(sandbox.sheen("diff p.lus --input in.csv --until init").expect(2).contains("only 1 of the 4 ticks"));
    sandbox.sheen("diff p.lus --sanitize --until obc").complains(2, "`--sanitize` is for the C");
}
