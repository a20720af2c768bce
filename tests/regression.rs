//! `sheen test` passes no case that it has not held to its recorded trace.

use crate::common::Sandbox;

const PROGRAM: &str = "node main(x: int) returns (y, z: int) let y = x + 1; z = x; tel";

/// A folder with two cases of one program, which pass.
fn blessed() -> Sandbox {
    let sandbox = Sandbox::with(PROGRAM).file("p.in.csv", "x\n1\n").file("p.big.in.csv", "x\n99\n");
    assert!(sandbox.sheen("test . --until source --bless").expect(0).ends_with("2 passed, 0 failed\n"));
    sandbox
}

#[test]
fn a_case_that_is_broken_does_not_pass_in_silence() {
    let breakages = [
        ("rm p.big.in.csv", "there is no `./p.big.in.csv`"),
        ("rm p.in.csv", "there is no `./p.in.csv`"),
        (
            "echo 'node main(x: int) returns (y: int) let y = x + 1; tel' > p.lus",
            "a column `z`, which is no output now",
        ),
        ("echo oops > q.lus; cp p.lus q.v2.lus; cp p.in.csv q.v2.in.csv; cp p.out.csv q.v2.out.csv", "FAILED  ./q.lus"),
        ("mkdir .shared; echo oops > .shared/q.lus; ln -s .shared link; ln -s . loop", "FAILED  ./link/q.lus"),
    ];
    for (breakage, complaint) in breakages {
        let said = blessed().shell(&format!("{breakage}; sheen test . --until source")).expect(1);
        assert!(said.contains(complaint), "{breakage}\n{said}");
    }
}

#[test]
fn a_case_without_a_tick_cannot_be_run_and_hides_no_other() {
    for (inputs, complaint) in [("x", "has no ticks"), ("x,1,Z,3", "cannot read `Z`")] {
        let said = blessed().shell(&format!("echo {inputs} > p.in.csv; sheen test . --until source --bless")).expect(2);
        assert!(said.contains(complaint) && said.ends_with("1 passed, 1 failed\n"), "{said}");
    }
}

#[test]
fn a_case_can_be_named_by_its_inputs() {
    assert_eq!(
        blessed().sheen("test p.big.in.csv --until source").expect(0),
        "ok      ./p.big.in.csv\n1 passed, 0 failed\n"
    );
}

#[test]
fn blessing_loses_no_trace() {
    let sandbox = blessed();
    sandbox.shell("echo y,z > kept.txt; ln -sf kept.txt p.out.csv; sheen test . --until source --bless").expect(0);
    assert_eq!(sandbox.read("kept.txt"), "y,z\n2,1\n");
    sandbox.write("p.in.json", "[{\"x\": 5}]");
    sandbox.sheen("test . --until source --bless").complains(2, "would share an expected trace");
}

#[test]
fn a_property_that_is_not_checked_gets_a_warning() {
    let sandbox = Sandbox::with("node main() returns () var s: int; let s = pre s; check s > 3; tel");
    sandbox.sheen("test . --until source --bless").complains(0, "depends on nil, so it is not checked");
}

#[test]
fn a_constant_is_for_the_programs_that_have_it() {
    let node = |y| format!("node main(x: int) returns (y: int) let y = {y}; tel");
    let sandbox = Sandbox::new().file("m/a.lus", node("x")).file("m/b.lus", format!("const N: int; {}", node("N")));
    sandbox.sheen("test m --until source --const N=3 --bless").expect(0);
    sandbox.sheen("test m --until source --const N=4").expect(1);
    sandbox.sheen("test m --until source --const N=3 --const M=3").complains(2, "`M` is given a value, but no program");
    sandbox.sheen("test m/a.lus --until source --const N=3").complains(2, "`N` is given a value, but no program");
}
