//! What is proved, monitored or given to a tool is the program as written.

use super::{has_z3, values};
use crate::common::{Sandbox, has};

#[test]
fn a_pre_is_nil_again_after_a_reset() {
    let reset = "--@dialect velus
        node f(r: bool) returns (y: int) var p: int;
        let reset p = pre 5; every r; y = 0 -> p; check if true fby false then true else p = 5; tel";
    let sandbox = Sandbox::new().file("r.lus", reset).file("in.csv", "r\nf\nf\nt\n");
    sandbox.sheen("run r.lus --input in.csv").complains(0, "the nil comes from here");
    if has_z3() {
        sandbox.sheen("prove r.lus").expect(1);
    }
    // Compiled code need not reset it.
    assert!(!sandbox.sheen("compile r.lus --emit lower").expect(0).contains("if signal"));
}

#[test]
fn a_monitor_stays_on_its_clock_under_optimization() {
    let program = "--@dialect velus
        node f(k: int) returns (y: int) var odd: bool;
        let odd = k mod 2 <> 0; y = merge odd (true -> 1) (false -> 0); check (k when odd) <> 4; tel";
    let sandbox = Sandbox::with(program).file("in.csv", "k\n3\n4\n5\n");
    sandbox.shell("sheen compile p.lus --checks -O --main -o c && cc c/*.c -o m && ./m < in.csv").expect(0);
}

/// A tool that keeps the file that it is given.
const KEEPER: &str = r#"version = 1
name = "keeper"
reads = "velus"
takes = ["fby"]
[arithmetic]
dialect = "velus"
[commands]
compile = ["cp", "{file}", "{here}/given.lus"]
run = ["{sheen}", "run", "{file}", "--dialect", "velus", "--node", "{node}", "--input", "-"]
[inputs]
format = "csv"
[outputs]
format = "csv"
"#;

#[test]
fn a_file_in_the_tools_dialect_goes_to_it_as_it_is() {
    let text = "(* mine *)\nnode Top(r: bool) returns (N: int)\nlet reset N = 0 fby (N + 1) every r tel\n";
    let sandbox = Sandbox::with(text).file("keeper.toml", KEEPER);
    assert!(!sandbox.sheen("diff p.lus --target keeper.toml").expect(0).contains("resting on"));
    assert_eq!(sandbox.read("given.lus"), text);

    sandbox.write("v6.lus", "--@dialect v6\nnode f(x: int) returns (y: int) let y = 0 fby x; tel");
    let printed = sandbox.sheen("diff v6.lus --target keeper.toml").expect(0);
    assert!(printed.contains("respelled for `keeper`") && printed.contains("the file is in v6"), "{printed}");
    sandbox.write(
        "keeper.toml",
        KEEPER.replace("reads = \"velus\"\n", "").replace("[\"fby\"]", "[\"fby\", \"calls\", \"restart\"]"),
    );
    let printed = sandbox.sheen("diff p.lus --target keeper.toml").expect(0);
    assert!(printed.contains("compiled away what `keeper` does not take: blocks"), "{printed}");
}

#[test]
fn what_is_linked_is_what_runs() {
    let program = "--@dialect v6\nextern function fast__cos(x: real) returns (y: real);\nnode f(x: real) returns (y: real) let y = fast__cos(x); tel";
    let sandbox = Sandbox::with(program).file("in.csv", "x\n0\n").file("none.c", "int unrelated;");
    sandbox.write("mine.c", "double fast__cos(double x) { return x + 7; }");
    assert_eq!(values(&sandbox, "p.lus --input in.csv --link mine.c"), "y 7.0");
    assert_eq!(values(&sandbox, "p.lus --input in.csv --link mine.c --stage c"), "y 7.0");
    assert_eq!(values(&sandbox, "p.lus --input in.csv --link none.c"), "y 1.0");
    sandbox.shell("sheen compile p.lus --main -o c && cc c/*.c mine.c -o m && ./m < in.csv | grep -x 7.0").expect(0);
    sandbox.write(".sheen.toml", "link = ['mine.c']");
    assert_eq!(values(&sandbox, "p.lus --input in.csv"), "y 7.0");
}

#[test]
fn an_index_out_of_range_means_what_it_does_to_the_tool() {
    let program = "node f(i: int) returns (b: int[2]) let b = [4, 5][i := 9]; tel";
    let sandbox = Sandbox::with(program).file("q.lus", "node f(i: int) returns (y: int) let y = [4, 5, 6][i]; tel");
    sandbox.write("in.csv", "i\n-1\n1\n7\n");
    for stage in ["source", "c"] {
        assert_eq!(
            values(&sandbox, &format!("p.lus --dialect kind2 --input in.csv --stage {stage}")),
            "b[0],b[1] 4,5 4,9 4,5"
        );
        assert_eq!(values(&sandbox, &format!("q.lus --dialect jkind --input in.csv --stage {stage}")), "y 6 5 6");
    }
    sandbox.sheen("run q.lus --dialect kind2 --input in.csv").complains(1, "out of range");
}

#[test]
fn a_function_owes_its_guarantee_wherever_its_assumption_holds() {
    let program = "function half(x: int) returns (y: int) con assume x >= 0; guarantee y > 1; noc let y = x div 2; tel
        node f(x: int) returns (y: int) let y = half(x); tel";
    let sandbox = Sandbox::with(program).file("in.csv", "x\n-1\n2\n");
    sandbox.sheen("run p.lus --input in.csv").complains(1, "at tick 1, the guarantee");
    sandbox
        .shell("sheen compile p.lus --dialect kind2 --checks --main -o c && cc c/*.c -o m && ./m < in.csv")
        .complains(1, "guarantee");
}

#[test]
fn a_delay_in_a_later_guard_ticks_at_every_tick() {
    let program = "--@dialect kind2
        node count() returns (n: int) let n = 1 -> pre n + 1; tel
        node f(a: bool; x: int) returns (y, z: int)
        let
          cond | a: y = 0; | (0 -> pre x) = 2: y = 1; otherwise: y = 2; end
          when a then z = 0; else when count() = 2 then z = 1; else z = 2; end end
        tel";
    let sandbox = Sandbox::with(program).file("in.csv", "a,x\nf,1\nt,2\nf,3\n");
    assert_eq!(values(&sandbox, "p.lus --input in.csv"), "y,z 2,2 0,0 1,1");
    sandbox.sheen("diff p.lus --until arginit").expect(0);
}

#[test]
fn a_restart_of_lustrec_counts_on_the_clock_of_its_call() {
    let program = "node sum(x: int) returns (s: int); let s = x -> pre s + x; tel
        node f(go: bool clock; r: bool) returns (y: int); let y = merge go (true -> sum(2 when go) every r) (false -> 0); tel";
    let sandbox = Sandbox::with(program).file("in.csv", "go,r\nt,f\nf,t\nt,f\nt,t\n");
    assert_eq!(values(&sandbox, "p.lus --input in.csv"), "y 2 0 4 2");
}

#[test]
fn a_proof_runs_in_little_address_space() {
    if has_z3() && has("ulimit -v", Sandbox::new().shell("ulimit -v 3000000").status == 0) {
        let hard = "node f(a, b: int) returns () let check a > 0 and b > 0 => a * a <> 3 * b * b; check a > 1 => a * a * a <> 5 * b * b * b; tel";
        let ran = Sandbox::with(hard).shell("ulimit -v 3000000; sheen prove p.lus --dialect kind2 --timeout 3");
        assert!(matches!(ran.status, 0 | 3) && !ran.stderr.contains("panicked"), "{ran:?}");
    }
}
