//! `prove` with a solver that dies, hangs, lies, or labours over one property.

use crate::common::{Ran, Sandbox, has_solver, json};

const TRIVIAL: &str = "node f(x: int) returns () let check x < x + 1; tel";

/// Proves `program` with a stand-in for Z3 that runs `script`, in which `$Z3` is the real one.
fn with_solver(program: &str, script: &str, flags: &str) -> (Sandbox, Ran) {
    let sandbox =
        Sandbox::with(program).file("bin/z3", format!("#!/bin/sh\n[ \"$1\" = --version ] && exit\n{script}\n"));
    let setting = "chmod +x bin/z3; export Z3=$(command -v z3); PATH=$PWD/bin:$PATH";
    let ran = sandbox.shell(&format!("{setting} sheen prove p.lus {flags}"));
    (sandbox, ran)
}

/// Z3, but for what it does on reading the number 4242.
fn allergic(reaction: &str) -> String {
    format!(
        r#"mkfifo pipe$$; exec 4>&1; "$Z3" "$@" < pipe$$ &
        while read -r line; do case $line in *' 4242'*) {reaction};; esac; printf '%s\n' "$line"; done > pipe$$"#
    )
}

/// The status of each property, in order.
fn statuses(report: &str) -> String {
    let report = json(report);
    let properties = report["nodes"].as_array().unwrap().iter().flat_map(|node| node["properties"].as_array().unwrap());
    properties.map(|property| property["status"].as_str().unwrap()).collect::<Vec<_>>().join(" ")
}

const THREE_NODES: &str = "--@dialect kind2
    node before(x: int) returns () let check x < x + 1; tel
    node fatal(x: int) returns () let check x < x + 1; check x < x + 4242; check x + 2 > x; tel
    node after(x: int) returns () let check x <> 777; tel";

#[test]
fn a_solver_that_fails_costs_only_the_verdicts_that_it_had_not_given() {
    let failures = [
        ("echo out of memory >&2; kill -KILL $$", "SIGKILL", "out of memory"),
        ("echo goodbye >&2; exit 7", "exit status: 7", "goodbye"),
        (r#"echo '(error "no such sort")' >&4"#, "no answer", "no such sort"),
        ("echo ') stray words' >&4", "no answer", "stray words"),
        ("exec yes '(' >&4", "no answer", "("),
    ];
    for (reaction, ending, words) in failures.into_iter().filter(|_| has_solver("z3")) {
        let report = with_solver(THREE_NODES, &allergic(reaction), "--format json").1.expect(1);
        assert_eq!(statuses(&report), "valid valid unknown valid falsified", "{report}");
        let nodes = &json(&report)["nodes"];
        let failure = &nodes[1]["solver_failures"][0];
        assert!(failure["ending"].as_str().unwrap().contains(ending), "{report}");
        assert!(failure["last_words"].to_string().contains(words), "{report}");
        assert_eq!(nodes[1]["properties"][1]["doubt"], "the solver failed");
        assert_eq!(nodes[0]["solver_failures"], json("[]"));
    }
}

#[test]
fn the_text_has_the_signal_and_the_last_words() {
    if has_solver("z3") {
        let script = allergic("seq 100000 >&2; kill -SEGV $$");
        let said = with_solver(THREE_NODES, &script, "--node fatal").1.expect(3);
        assert!(said.contains("`z3` failed: signal: 11") && said.contains("  | 100000\n"), "{said}");
        assert!(said.ends_with("2 valid, 0 falsified, 1 unknown\n"), "{said}");
    }
}

#[test]
fn a_solver_that_hangs_on_one_property_leaves_the_others() {
    if has_solver("z3") {
        let report = with_solver(THREE_NODES, &allergic("exec sleep 600"), "--format json --timeout 12").1.expect(1);
        assert_eq!(statuses(&report), "valid valid unknown valid falsified");
    }
}

#[test]
fn a_solver_that_never_reads_is_given_up() {
    let program = "node f(a: int^9000) returns () let check forall (i: subrange [0, 8999] of int) a[i] < a[i] + 1; tel";
    let script = "read -r line; [ \"$line\" = '(check-sat)' ] && echo sat; exec sleep 600";
    assert!(with_solver(program, script, "--timeout 2").1.expect(3).contains("the time ran out"));
}

#[test]
fn a_solver_that_is_broken_from_the_first_is_no_finding() {
    for (script, complaint) in [("echo no licence >&2; exit 1", "no licence"), ("echo usage: z3", "usage: z3")] {
        let (sandbox, ran) = with_solver(TRIVIAL, script, "");
        ran.complains(2, complaint);
        sandbox.shell("PATH=$PWD/bin:$PATH sheen fuzz --prove --cases 3 --until source").complains(2, complaint);
    }
}

#[test]
fn a_campaign_finds_a_refused_command_and_not_a_death() {
    let campaign = |reaction: &str| {
        let (sandbox, _) = with_solver(TRIVIAL, &allergic(reaction).replace("' 4242'", "BitVec"), "");
        let setting = "export Z3=$(command -v z3); PATH=$PWD/bin:$PATH";
        sandbox.shell(&format!("{setting} sheen fuzz --prove --cases 2 --size small --until source --seed 1"))
    };
    if has_solver("z3") {
        campaign("kill -KILL $$").expect(0);
        assert!(campaign(r#"echo '(error "no such sort")' >&4; kill $$"#).expect(1).contains("no such sort"));
    }
}

#[test]
fn a_hard_property_leaves_the_easy_ones_of_its_node() {
    let program = "--@dialect kind2
        node f(x, y, z, k: int) returns (n, m: int) let
          n = 0 -> pre m + 1; m = 0 -> pre n + 1;
          check n >= 0;
          check x > 0 and y > 0 and z > 0 => x * x * x + y * y * y <> z * z * z;
          check m >= 0; check n < 60 or k <> 123456; check x * x >= 0;
        tel";
    for solver in ["z3", "cvc5"].into_iter().filter(|solver| has_solver(solver)) {
        let ran = Sandbox::with(program).sheen(&format!("prove p.lus --format json --timeout 10 --solver {solver}"));
        assert_eq!(statuses(&ran.expect(1)), "valid unknown valid falsified valid", "{solver}");
    }
}

#[test]
fn conversions_between_floats_and_exact_numbers_have_their_verdicts() {
    let program = "--@dialect kind2
        node f(s: float32; r: real) returns () let
          check s = (0.25 : float32) => real(s) > 1.0; check s = (0.25 : float32) => real(s) = 0.25;
          check s = (0.75 : float32) => int(s) > 0; check r = 0.1 => (r : float32) = (0.1 : float32);
        tel";
    for solver in ["z3", "cvc5"].into_iter().filter(|solver| has_solver(solver)) {
        let ran = Sandbox::with(program).sheen(&format!("prove p.lus --format json --solver {solver}"));
        assert_eq!(statuses(&ran.expect(1)), "falsified valid falsified valid", "{solver}");
    }
}

#[test]
fn a_solver_that_hangs_is_ended_with_the_command() {
    let (sandbox, ran) = with_solver(TRIVIAL, "echo $$ >> pids; exec sleep 600", "--timeout 1");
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
    assert!(with_solver(TRIVIAL, liar, "").1.expect(3).contains("does not replay on the reference"));
}

#[test]
fn a_solver_that_proves_anything_is_caught_by_a_campaign() {
    let (sandbox, _) =
        with_solver(TRIVIAL, "while read -r line; do case $line in *check-sat*) echo unsat;; esac; done", "");
    let ran = sandbox.shell("PATH=$PWD/bin:$PATH sheen fuzz --prove --cases 3 --size small --until source");
    assert!(ran.expect(1).contains("a run falsifies a property that is called valid"));
}

#[test]
fn without_a_solver_it_says_how_to_get_one() {
    let ran: crate::common::Ran =
        Sandbox::with(TRIVIAL).command("prove p.lus").env("PATH", "").output().unwrap().into();
    ran.complains(2, "apt install z3");
}

#[test]
fn an_invariant_of_the_horn_engine_is_not_taken_on_its_word() {
    let program = "node f() returns (n: int) let n = 0 -> pre n + 1; check n < 1000000; tel";
    let script = r#"read -r first; case $first in *HORN*) ;; *) { printf '%s\n' "$first"; cat; } | "$Z3" "$@"; exit;; esac
        parameters=$(echo "$first" | sed -E 's/.*invariant .(.*). Bool.$/\1/; s/Bool/(b Bool)/; s/Int/(n Int)/')
        while read -r line; do case $line in
            *check-sat*) echo sat;; *get-model*) touch asked; echo "((define-fun invariant ($parameters) Bool true))";;
        esac; done"#;
    if has_solver("z3") {
        let (sandbox, ran) = with_solver(program, script, "--dialect kind2 --timeout 4");
        let said = ran.expect(3);
        assert!(sandbox.path("asked").exists() && !said.contains("failed"), "{said}");
    }
}
