//! Other people's passes: in Rust, as commands, and as two programs side by side. And `sheen shrink`.

use proptest::test_runner::{Config as Runner, RngSeed, TestError, TestRunner};
use sheen::common::Value;
use sheen::{Pass, Stage, lustre, nlustre, obc, stc};

use crate::common::{Sandbox, from_corpus, json};

#[track_caller]
fn assert_caught(pass: &Pass, theorem: &str) {
    let finding = pass.fuzz(300).unwrap_err();
    assert_eq!((finding.failure.blamed(), finding.failure.theorem.into()), ("mine", theorem), "{finding}");
    assert!(finding.case.equations() <= 3, "{finding}");
}

fn zero_first_values(mut program: nlustre::Program) -> nlustre::Program {
    for node in &mut program.nodes {
        for equation in &mut node.equations {
            if let nlustre::Equation::Fby { var, first, .. } = equation {
                *first = Value::default_of(&node.vars[*var].ty);
            }
        }
    }
    program
}

#[test]
fn a_pass_that_changes_nothing_is_right_in_every_language() {
    Pass::new("mine", Stage::Source, |program: lustre::Program| program).fuzz(40).unwrap();
    Pass::new("mine", Stage::Prune, |program: nlustre::Program| program).fuzz(40).unwrap();
    Pass::new("mine", Stage::Schedule, |program: stc::Program| program).fuzz(40).unwrap();
    Pass::new("mine", Stage::Arginit, |program: obc::Program| program).fuzz(40).unwrap();
}

#[test]
fn each_way_for_a_pass_to_go_wrong_is_blamed_on_it() {
    assert_caught(&Pass::new("mine", Stage::Nlustre, zero_first_values), "refines_reference");
    assert_caught(&Pass::new("mine", Stage::Obc, |_: obc::Program| panic!("not yet")), "never_panics");
    let undefining = |mut program: lustre::Program| {
        program.nodes.iter_mut().for_each(|node| node.body.clear());
        program
    };
    assert_caught(&Pass::new("mine", Stage::Lower, undefining), "is_well_formed");
    let first_as_main = |program: stc::Program| stc::Program { main: lustre::NodeId(99), ..program };
    assert_caught(&Pass::new("mine", Stage::Stc, first_as_main), "keeps_the_interface");
    let twice = |program: obc::Program| program.map_steps(|class| [class.step.clone(), class.step.clone()].concat());
    assert_caught(&Pass::new("mine", Stage::Fuse, twice), "no_double_writes");
}

#[test]
#[should_panic(expected = "is the code of `obc` to `arginit`, not of `init`")]
fn a_pass_for_another_language_is_refused() {
    Pass::new("mine", Stage::Init, |program: obc::Program| program);
}

#[test]
fn proptest_shrinks_a_case_as_a_program() {
    let pass = Pass::new("mine", Stage::Nlustre, zero_first_values);
    let mut runner =
        TestRunner::new(Runner { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Runner::default() });
    let result = runner.run(&sheen::cases(Default::default()), |case| Ok(pass.check(&case)?));
    let Err(TestError::Fail(_, case)) = result else { panic!("{result:?}") };
    assert!(case.equations() <= 2 && case.inputs.ticks() == 1 && pass.check(&case).is_err(), "{case:?}");
}

/// The findings of a short campaign against the command `pass`, as their theorems and kinds.
fn faults(sandbox: &Sandbox, pass: &str, flags: &str) -> Vec<String> {
    let mut command = sandbox.command(&format!("fuzz --size small --format json --out found {flags}"));
    let ran = crate::common::Ran::from(command.args(["--pass", pass]).output().unwrap());
    let findings = json(&ran.stdout)["findings"].as_array().unwrap().clone();
    assert_eq!(ran.status, i32::from(!findings.is_empty()), "{ran:#?}");
    findings.iter().map(|it| format!("{}: {}", it["theorem"].as_str().unwrap(), it["kind"].as_str().unwrap())).collect()
}

#[test]
fn a_command_that_keeps_the_meaning_passes() {
    let unnest = format!("{} compile {{}} --emit unnest", env!("CARGO_BIN_EXE_sheen"));
    for pass in ["cat", "grep -v @dialect {}", &unnest] {
        assert_eq!(faults(&Sandbox::new(), pass, "--cases 40"), [""; 0], "{pass}");
    }
}

#[test]
fn a_command_that_changes_the_meaning_is_found_shrunk_and_replayed() {
    let sandbox = Sandbox::new();
    let found = faults(&sandbox, "sed 's/ + / - /'", "--cases 30 --only fby --dialect velus");
    assert!(!found.is_empty() && found.iter().all(|it| it == "refines_reference: a wrong value"), "{found:?}");
    let finding = &json(&sandbox.read("found/report.json"))["findings"][0];
    let folder = finding["path"].as_str().unwrap();
    assert_eq!((&finding["stage"], &finding["equations"]), (&"pass".into(), &1.into()));
    assert!(sandbox.read(&format!("{folder}/after.txt")).contains(" - "));
    assert!(sandbox.sheen(&format!("replay {folder}")).expect(1).contains("pass      FAILED at tick"));
}

#[test]
fn the_other_faults_of_a_command_are_told_apart() {
    let expected = [
        ("echo no such thing >&2; exit 1", "takes_valid_programs: a valid program is refused: no such thing"),
        ("kill -SEGV $$", "never_crashes: a crash of the tool: signal:"),
        ("true", "is_well_formed: it prints nothing"),
        ("echo tel", "is_well_formed: its output is no valid program"),
        ("echo 'node main() returns () let tel'", "keeps_the_interface"),
    ];
    for (pass, fault) in expected {
        let found = faults(&Sandbox::new(), pass, "--cases 2");
        assert!(found.len() == 1 && found[0].starts_with(fault), "{found:?}");
    }
    Sandbox::new().sheen("fuzz --pass no-such-pass").complains(2, "cannot run `no-such-pass`");
}

#[test]
fn a_pass_may_not_reorder_the_interface() {
    let sandbox = Sandbox::with("node f(a, b: int) returns (y: int) let y = a - b; tel");
    let said = sandbox.shell("sheen diff p.lus --pass 'sed \"s/a: int; b: int/b: int; a: int/\"'").expect(1);
    assert!(said.contains("its variables are in another order"), "{said}");
}

#[test]
fn the_finding_of_a_command_is_a_regression_case_for_it() {
    let sandbox = Sandbox::new().file("pass.sh", "sed 's/fby/->/'");
    sandbox.shell("sheen fuzz --pass 'sh pass.sh' --dialect velus --only fby --cases 3 --out found").expect(1);
    assert!(sandbox.sheen("test found").expect(2).contains("0 passed, 0 failed, "));
    sandbox.sheen("test found --outside").expect(1);
    sandbox.write("pass.sh", "exit 1");
    sandbox
        .shell("for finding in found/pass-*; do sheen replay $finding; done")
        .complains(1, "it fails in another way");
    sandbox.write("pass.sh", "cat");
    assert!(sandbox.sheen("test found --outside").expect(0).ends_with(" passed, 0 failed\n"));
}

#[test]
fn no_output_replaces_what_is_read() {
    let sandbox = from_corpus("velus/timer");
    let original = sandbox.read("p.lus");
    for line in ["diff p.lus --html ./p.lus", "shrink p.lus --while true --inputs-out p.lus"] {
        sandbox.sheen(line).complains(2, "p.lus` was not written by Sheen");
    }
    sandbox.write("top.lus", "include \"p.lus\"");
    sandbox.write("t.toml", include_str!("../examples/sheen.toml"));
    for line in [
        "diff top.lus --html p.lus",
        "shrink top.lus --while true -o p.lus",
        "diff p.lus --target t.toml --html t.toml",
        "gen --target t.toml --inputs t.toml",
    ] {
        sandbox.sheen(line).complains(2, "so it is not replaced");
    }
    sandbox.sheen("shrink p.lus --while true -o x --inputs-out ./x").complains(2, "so it is not replaced");
    assert_eq!(sandbox.read("p.lus"), original);
}

#[test]
fn the_node_that_is_marked_is_the_one_that_is_compared() {
    let f = "node f(x: int) returns (y: int) let y = x + 1; tel\n";
    let caller = |mark| format!("{f}node g(x: int) returns (y: int) let y = f(x) + 5; {mark}\ntel");
    let sandbox = Sandbox::with(f).file("marked.lus", caller("--%MAIN;")).file("plain.lus", caller(""));
    sandbox.sheen("diff p.lus --against marked.lus").expect(1);
    sandbox.shell("sheen diff p.lus --pass 'cat marked.lus'").expect(1);
    sandbox.sheen("diff p.lus --against marked.lus --node f").expect(0);
    sandbox.sheen("diff marked.lus --pass cat --node f").expect(0);
    sandbox.sheen("diff p.lus --against plain.lus").complains(0, "the node that is compared is `f`");
}

#[test]
fn to_compare_nothing_is_no_success() {
    let node = |y| format!("node f(x: int) returns (y: int) let y = {y}; tel");
    let sandbox = Sandbox::with(&node("x / (x - x)")).file("q.lus", node("77"));
    sandbox.sheen("diff p.lus --against q.lus").complains(2, "`y` never has a value");
    sandbox.sheen("diff p.lus --pass cat").complains(2, "`y` never has a value");
    sandbox.write("idle.csv", "x\n_\n");
    sandbox.sheen("diff q.lus --against p.lus --input idle.csv").complains(2, "compared");
    sandbox.sheen("fuzz --cases 0").expect(2);
    sandbox.sheen("fuzz --time 0").expect(2);
    sandbox.sheen("fuzz --skip arginit --until arginit --cases 20 --out found").expect(1);
    let cut = "cd found/arginit-*; head -1 inputs.csv > cut; mv cut inputs.csv; sheen replay .";
    sandbox.shell(cut).complains(2, "it has no ticks");
}

#[test]
fn a_feature_that_is_asked_for_is_generated_or_refused() {
    let report = json(&Sandbox::new().sheen("fuzz --only restart --until source --cases 50 --format json").expect(0));
    assert!(report["coverage"]["counts"]["constructs"]["restart"].as_u64() > Some(0), "{report:#}");
    let refusals = [
        ("--only restart --without calls", "`--without` bars `calls`"),
        ("--only current --dialect velus", "velus does not have it"),
        ("--only records --target lustrec", "`lustrec` does not take it"),
    ];
    refusals.iter().for_each(|(flags, why)| Sandbox::new().sheen(&format!("gen {flags}")).complains(2, why));
}

#[test]
fn two_programs_are_compared_by_their_interface() {
    let node = |interface: &str, body: &str| format!("node main{interface} let {body} tel");
    let sandbox = Sandbox::with(&node("(a, b: int) returns (y: int)", "y = 0 fby (a - b);"))
        .file("same.lus", node("(b, a: int) returns (y: int)", "y = 0 -> pre a - pre b;"))
        .file("renamed.lus", node("(p, q: int) returns (r: int)", "r = 0 fby (p - q);"))
        .file("other.lus", node("(a, b: int) returns (y: int)", "y = 0 fby (b - a);"))
        .file("nil.lus", node("(a, b: int) returns (y: int)", "y = pre (a - b);"))
        .file("unlike.lus", node("(a: int; b: bool) returns (y: int)", "y = a;"))
        .file("in.csv", "a,b\n1,1\n5,2\n0,0\n");
    sandbox.sheen("diff p.lus --against same.lus").expect(0);
    sandbox.sheen("diff p.lus --against renamed.lus").expect(0);
    insta::assert_snapshot!(sandbox.sheen("diff p.lus --against other.lus --input in.csv").expect(1));
    assert!(sandbox.sheen("diff p.lus --against nil.lus").expect(1).contains("is nil, and should be 0"));
    sandbox
        .sheen("diff p.lus --against unlike.lus")
        .complains(2, "`b` is of type `bool`, and should be of type `int32`");
}

#[test]
fn shrinking_offers_only_valid_programs_and_leaves_the_file_alone() {
    let sandbox = from_corpus("velus/retrigger");
    let original = sandbox.read("p.lus");
    for names_it in ["{}", "p.lus", "\\$1", "-"] {
        let line = format!(
            "sheen shrink p.lus --while \"cat {names_it} > c.lus; test -s c.lus || exit 1; sheen check c.lus || touch invalid; grep -q merge c.lus\""
        );
        let shrunk = sandbox.shell(&line).expect(0);
        assert!(shrunk.contains("merge") && shrunk.matches(" = ").count() == 1, "{shrunk}");
    }
    assert!(!sandbox.path("invalid").exists() && sandbox.read("p.lus") == original);
    sandbox.sheen("shrink p.lus --while false").complains(2, "does not succeed on `p.lus` itself");
    sandbox.sheen("shrink p.lus --while true").complains(2, "even on an empty file");
    let commented = Sandbox::with("-- mark\nnode f() returns () let tel");
    commented.shell("sheen shrink p.lus --while 'grep -q mark'").complains(2, "not once Sheen has printed it");
}

#[test]
fn shrinking_reaches_the_inputs_and_a_node_that_nothing_calls() {
    let sandbox = from_corpus("velus/slow_argument");
    let fails = "'sheen diff {} --input {inputs} --skip arginit --until arginit | grep -q FAILED.at'";
    sandbox
        .shell(&format!("sheen shrink p.lus --input in.csv --while {fails} -o small.lus --inputs-out small.csv"))
        .expect(0);
    assert_eq!(sandbox.read("small.csv").lines().count(), 2);
    sandbox.sheen("diff small.lus --input small.csv --skip arginit --until arginit").expect(1);

    let node = |name: &str, op: &str| format!("node {name}(x: int) returns (y: int) let y = x {op} x; tel\n");
    let sandbox = Sandbox::with(&[node("a", "+"), node("b", "*"), node("c", "+")].concat());
    let shrunk = sandbox.shell("sheen shrink p.lus --while 'grep -qF \"*\"'").expect(0);
    assert!(shrunk.matches("node").count() == 1 && shrunk.contains('*'), "{shrunk}");
}

#[test]
fn a_shrunk_program_keeps_its_dialect_and_outlasts_a_command_that_breaks() {
    let sandbox = Sandbox::with("node f(x: int) returns (y, z: int) let y = x div 2; z = x; check y = z; tel");
    sandbox.shell("sheen shrink p.lus --while 'grep -q div {} || exit 127' -o small.lus").expect(0);
    assert!(sandbox.read("small.lus").starts_with("--@dialect kind2\n"));
    sandbox.shell("sheen shrink p.lus --while 'grep -q div {} && ! grep -q @ {}'").complains(0, "`--dialect kind2`");
    sandbox.sheen("shrink p.lus --while true -o .").complains(2, "is a directory");
}
