//! Proofs that one program refines another.

use std::time::Duration;

use sheen_backend::{Code, Pipeline, Stage};
use sheen_case::{Case, sites};
use sheen_outside::{compare_programs, prove_programs, prove_stages};
use sheen_semantics::Sample;
use sheen_verify::{Prover, Refinement, Solver};

use crate::common::{Ran, Sandbox, from_corpus, has, json};

fn solver() -> Option<Solver> {
    let found = Solver::find(None).ok();
    if has("a solver", found.is_some()) { found } else { None }
}

/// `diff --prove` on two nodes with this interface and these bodies.
fn proved(dialect: &str, interface: &str, [first, second]: [&str; 2], flags: &str) -> Ran {
    let node = |body| format!("--@dialect {dialect}\nnode main{interface}; {body} tel");
    Sandbox::with(&node(first))
        .file("q.lus", node(second))
        .sheen(&format!("diff p.lus --against q.lus --prove {flags}"))
}

#[test]
fn state_that_is_renamed_merged_retimed_or_encoded_otherwise_is_proved() {
    let Some(_) = solver() else { return };
    let pairs = [
        (
            "var a, b: int; let a = x + (0 fby a); b = x + (0 fby b); y = a * b;",
            "var s: int; let s = (0 fby s) + x; y = s * s;",
            "the same terms",
        ),
        ("let y = (0 fby x) + (0 fby (0 fby x));", "let y = 0 fby (x + (0 fby x));", "proved"),
        (
            "var n: int; let n = 0 fby (if n = 1 then 0 else n + 1); y = if n = 0 then x else 0;",
            "var e: bool; let e = true fby not e; y = if e then x else 0;",
            "proved",
        ),
        (
            "var s: int; let s = x * (1 fby s) / (x * x + 1); y = s * s;",
            "var s, z: int; let z = x + 0; s = z * (1 fby s) / (z * z + 1); y = s * s;",
            "proved",
        ),
    ];
    for (first, second, how) in pairs {
        let said = proved("velus", "(x: int) returns (y: int)", [first, second], "").expect(0);
        assert!(said.contains(how), "{said}");
    }
    let power = |z| format!("var s, z: int; let z = {z}; s = z * z * (1 -> pre s) + 1; y = s * s;");
    proved("kind2", "(x: int) returns (y: int)", [&power("x"), &power("x + x - x")], "").expect(0);
}

#[test]
fn a_lock_and_a_timer_are_told_apart() {
    let Some(_) = solver() else { return };
    let lock = |last| format!("let y = (false -> pre (x = 31337)) and x = 7 * (0 -> pre x) + {last};");
    let said = proved("kind2", "(x: int) returns (y: bool)", [&lock(1), &lock(2)], "").expect(1);
    assert!(said.contains("FAILED at tick 1") && said.contains("31337"), "{said}");
    let timer = |limit| format!("var n: int; let n = if x > 0 then 0 else (0 fby n) + 1; y = n > {limit};");
    let said = proved("velus", "(x: int) returns (y: bool)", [&timer(30), &timer(31)], "").expect(1);
    assert!(said.contains("`y` of `main` is false, and should be true"), "{said}");
}

#[test]
fn what_is_undefined_may_become_anything_and_not_the_other_way() {
    let Some(_) = solver() else { return };
    let pairs = [
        ["let y = pre x;", "let y = 7 -> pre x;"],
        ["let y = 100 / x;", "let y = if x = 0 then 5 else 100 / x;"],
        ["let y = if pre x > 0 then x else x;", "let y = x;"],
        ["let y = if false and pre x > 0 then 1 else 2;", "let y = 2;"],
        ["var c: bool; let c = 9 / x > 0; y = merge c (true -> 1) (false -> 1);", "let y = 1;"],
        ["let assert x > 0; y = x;", "let y = if x < 0 then - x else x;"],
    ];
    for [loose, tight] in pairs {
        proved("v6", "(x: int) returns (y: int)", [loose, tight], "").expect(0);
        proved("v6", "(x: int) returns (y: int)", [tight, loose], "").expect(1);
    }
}

#[test]
fn the_arithmetic_is_that_of_the_dialect() {
    let Some(_) = solver() else { return };
    let bodies = ["let y = x + 1 > x;", "let y = true;"];
    proved("kind2", "(x: int) returns (y: bool)", bodies, "").expect(0);
    assert!(proved("velus", "(x: int) returns (y: bool)", bodies, "").expect(1).contains("2147483647"));
    assert!(
        proved("v6", "(x: real) returns (y: real)", ["let y = x + 0.0;", "let y = x;"], "").expect(1).contains("-0.0")
    );
}

#[test]
fn a_bounded_result_is_no_proof() {
    let Some(_) = solver() else { return };
    let far = ["var n: int; let n = 0 -> pre n + 1; y = n < 100000000;", "let y = true;"];
    let said = proved("kind2", "(x: int) returns (y: bool)", far, "--proof-time 2").expect(3);
    assert!(said.contains("UNKNOWN: no difference within the first") && !said.contains("proved"), "{said}");
    let never = ["let assert x > 0 and x < 0; y = true;", "let y = false;"];
    assert!(
        proved("kind2", "(x: int) returns (y: bool)", never, "").expect(3).contains("no run keeps the assumptions")
    );
}

#[test]
fn the_stages_are_proved_and_one_that_is_rarely_wrong_is_refuted() {
    let Some(solver) = solver() else { return };
    let said = from_corpus("velus/retrigger").sheen("diff p.lus --prove").expect(0);
    assert_eq!((said.lines().count(), said.matches("proved for all inputs").count()), (15, 15), "{said}");

    let parse = |limit| {
        sheen_frontend::parse(&format!("node f(x: int) returns (y: bool) let y = (0 fby x) = {limit}; tel")).unwrap()
    };
    let wrong = Pipeline::optimizing().until(Stage::Share).compile(&parse(123457));
    let pipeline = Pipeline::optimizing().amend(Stage::Share, move |_, _: Code| wrong.clone());
    let results = prove_stages(&parse(123456), &pipeline, &Prover::new(solver, Duration::from_secs(60))).unwrap();
    assert!(
        matches!(results[..], [.., (_, Refinement::Holds(_)), (Stage::Share, Refinement::Differs(_))]),
        "{results:?}"
    );
}

#[test]
fn a_pass_is_proved_or_refuted_on_one_program_and_in_a_campaign() {
    let Some(_) = solver() else { return };
    let program = "--@dialect velus\nnode main(x: int) returns (y: bool) let y = x * 3 + (0 fby x) * 5 = 1000001; tel";
    let sandbox = Sandbox::new().file("models/p.lus", program);
    assert!(sandbox.sheen("diff models/p.lus --pass cat --prove").expect(0).contains("proved"));
    let pass = "--pass 'sed s/1000001/1000003/'";
    let said = sandbox.shell(&format!("sheen diff models/p.lus {pass} 2>&1")).expect(0);
    assert!(said.contains("these inputs cover"), "{said}");
    sandbox.shell(&format!("sheen diff models/p.lus {pass} --prove")).expect(1);
    sandbox.sheen("diff models/p.lus --pass false --prove").expect(1);

    let report =
        json(&sandbox.shell(&format!("sheen fuzz --from models --cases 12 {pass} --prove --format json")).expect(1));
    assert!(report["proofs"][2].as_u64() > Some(0), "{report:#}");
    sandbox.sheen(&format!("replay {}", report["findings"][0]["path"].as_str().unwrap())).expect(1);
}

/// The active ticks of a case, as far as they keep what it assumes.
fn within_assumptions(case: &Case) -> sheen_trace::Trace {
    let plain = sheen_verify::with_subranges(&sheen_normalize::blocks::remove(&case.program));
    let mut run = sheen_verify::Run::new(sheen_verify::System::new(&plain).unwrap());
    let is_kept = |row: &&[Sample]| {
        run.try_inputs(row, &mut |ty| sheen_language::Value::nil(ty, Default::default()));
        run.commit();
        !run.breaks_rely()
    };
    case.inputs.rows().filter(|row| Sample::activates(row)).take_while(is_kept).map(<[_]>::to_vec).collect()
}

/// `PAIRS` asks for more of them, and prints how many were proved, unknown and told apart.
#[test]
fn no_proof_of_a_random_mutant_contradicts_a_run() {
    let Some(solver) = solver() else { return };
    let (pairs, prover) =
        (std::env::var("PAIRS").map_or(100, |it| it.parse().unwrap()), Prover::new(solver, Duration::from_millis(400)));
    let mutated = |index: u64| {
        let mut config = sheen::Config::default();
        config.size = Some(sheen::Size::Small);
        if index.is_multiple_of(2) {
            config.features = sheen_generate::Features::ALL;
        }
        let case = Case::numbered(17, index, &config);
        let all = sites(&case.program);
        let edits = Vec::from_iter(
            all.iter().flat_map(|site| sheen_mutate::edits(site).into_iter().map(move |edit| (site, edit))),
        );
        let (site, edit) = edits.get((case.seed as usize).checked_rem(edits.len())?)?;
        let mutant = Some(site.replaced(edit.expr.clone())).filter(|it| sheen_language::lustre::check(it).is_ok())?;
        Some((Case { inputs: within_assumptions(&case), ..case.clone() }, mutant))
    };
    let mut counts = [0; 3];
    for (case, mutant) in (0..).filter_map(mutated).take(pairs) {
        let refinement = prove_programs(&case.program, &mutant, "mutant", &prover).unwrap();
        let differs =
            |inputs| compare_programs(&Case { inputs, ..case.clone() }, &mutant, "mutant").unwrap().1.is_some();
        counts[refinement.status() as usize] += 1;
        match refinement {
            Refinement::Holds(_) => assert!(!differs(case.inputs.clone()), "{}\n{mutant}", case.program),
            Refinement::Differs(inputs) => assert!(differs(inputs)),
            Refinement::Unknown { searched, .. } if searched > 0 && case.inputs.ticks() >= searched => {
                assert!(!differs(case.inputs.prefix(searched)), "{}\n{mutant}", case.program)
            }
            _ => {}
        }
    }
    println!("{counts:?}");
    assert!(counts[0] > pairs / 20 && counts[2] > pairs / 20, "{counts:?}");
}
