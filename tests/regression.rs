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
            "a column `z`, which is no longer an output",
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
        "ok      p.big.in.csv\n1 passed, 0 failed\n"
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

const VAULT: &str = "--@dialect kind2
node vault(key: int; turn: bool) returns (open, alarm: bool); var ready: bool; idle: int;
let assert key >= 0;
    ready = false -> pre (turn and key = 8128);
    open = ready and turn and key = 3 * pre key + 2;
    idle = if turn then 0 else (0 -> pre idle) + 1;
    alarm = if idle < 0 then true else idle > 150;
tel";

#[test]
fn blessed_inputs_open_a_lock_and_run_a_timer_out_without_a_solver_and_are_always_the_same() {
    let blessed = || {
        let sandbox = Sandbox::new().file("m/vault.lus", VAULT);
        sandbox
            .sheen("test m --bless --no-solver --until source")
            .complains(0, "missed: m/vault.lus:7:16: `idle < 0`: it is `true`");
        sandbox
    };
    let sandbox = blessed();
    assert_eq!(sandbox.shell("tail m/*.csv").expect(0), blessed().shell("tail m/*.csv").expect(0));
    assert_eq!(sandbox.shell("cat m/*.in.csv | grep -c -e -").stdout, "0\n", "the assertion is kept");
    for (right, wrong) in [("8128", "8129"), ("+ 2", "+ 3"), ("> 150", ">= 150"), ("> 150", "> 151")] {
        sandbox.write("m/vault.lus", VAULT.replace(right, wrong));
        sandbox.sheen("test m --until source").expect(1);
    }
}

#[test]
fn coverage_is_a_summary_lcov_and_a_page_and_an_extension_leaves_the_inputs_on_file() {
    let inputs = "key,turn\n1,true\n2,true\n";
    let sandbox = Sandbox::new().file("m/vault.lus", VAULT).file("m/vault.in.csv", inputs);
    let said = sandbox.sheen("test m --bless --coverage --no-solver --until source").expect(0);
    assert!(said.contains("1 passed") && said.contains("covered: branches 2/4, boundaries 1/2"), "{said}");
    let lcov = sandbox.read("sheen-coverage/lcov.info");
    assert!(lcov.starts_with("TN:\nSF:m/vault.lus\nBRDA:4,0,0,") && lcov.ends_with("end_of_record\n"), "{lcov}");
    assert!(sandbox.read("sheen-coverage/index.html").contains("missed: `idle &gt; 150`: its operands are equal"));

    let said = sandbox.sheen("test m --bless --extend --coverage --no-solver --until source").expect(0);
    assert!(said.contains("blessed m/vault.2.in.csv") && said.contains("branches 3/4, boundaries 2/2"), "{said}");
    assert_eq!(sandbox.read("m/vault.in.csv"), inputs);
    sandbox.sheen("test m --bless --extend --no-solver --until source").complains(0, "adds no case");
    sandbox.write("sheen-coverage/index.html", "mine");
    sandbox.sheen("test m --coverage --no-solver --until source").complains(2, "index.html");
}

#[test]
fn edits_that_no_case_notices_are_listed_and_then_set_apart_or_given_a_case() {
    let sandbox = Sandbox::new().file("m/vault.lus", VAULT).file("m/vault.in.csv", "key,turn\n1,true\n2,false\n");
    let said = sandbox.sheen("test m --bless --mutate --no-solver --until source").expect(0);
    assert!(said.contains("unnoticed: m/vault.lus:4:42: `8128`: `8129` for `8128`"), "{said}");
    if crate::common::has("a solver", sheen_verify::Solver::find(None).is_ok()) {
        let said = sandbox.sheen("test m --mutate --extend --coverage --until source").expect(0);
        assert!(!said.contains("8128") && said.contains("proved to change nothing"), "{said}");
    }
    sandbox.write("m/vault.lus", VAULT.replace("idle > 150", "idle < 150"));
    sandbox.sheen("test m --mutate --extend --until source").complains(1, "no edit is tried while a case fails");
}

#[test]
fn a_solver_finds_what_random_inputs_do_not_and_shows_what_none_can() {
    if !crate::common::has("a solver", sheen_verify::Solver::find(None).is_ok()) {
        return;
    }
    let program = "--@dialect kind2\nnode f(a, b, c: int) returns (y: int)
        let y = if 7 * a + 11 * b = 123457 + 13 * c and 5 * a = 3 * b + 17 * c + 99991 and 2 * c = 9 * (0 -> pre c) + 4000 then 1
                else if a > 3 and a < 2 then 2 else 3; tel";
    let sandbox = Sandbox::new().file("m/f.lus", program);
    let said = sandbox.sheen("test m --bless --coverage --until source").expect(0);
    assert!(
        said.contains("branches 3/3") && said.contains("unreachable: m/f.lus:4:25: `a > 3 and a < 2`: it is `true`"),
        "{said}"
    );
}

#[test]
fn a_node_that_is_not_the_main_one_gets_further_cases_of_its_own() {
    let program = format!("{VAULT}\nnode main(x: int) returns (y: int) let y = x; tel");
    let sandbox = Sandbox::new().file("m/p.lus", program).file("m/p.vault.in.csv", "key,turn\n1,true\n");
    let said = sandbox.sheen("test m --bless --extend --no-solver --until source").expect(0);
    assert!(said.contains("blessed m/p.vault+1.in.csv"), "{said}");
    assert!(sandbox.sheen("test m --until source").expect(0).contains("ok      m/p.vault+1.in.csv"));
}
