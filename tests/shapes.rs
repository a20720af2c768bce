//! Every small program, the idioms of models, and variations on what a pass has rewritten.

use sheen::common::{Dialect, Op, Value};
use sheen::lustre::{ExprKind, Program};
use sheen::{Case, Config, Pass, Source, Stage};

use crate::common::{Sandbox, json};

#[test]
fn the_report_says_how_much_of_each_size_was_covered_and_shards_add_up() {
    let (sandbox, plan) = (Sandbox::new(), "fuzz --source small --only fby --dialect velus --until source --cases 200");
    let whole = json(&sandbox.sheen(&format!("{plan} --format json")).expect(0));
    let share = |set: &str| ["part", "whole"].map(|it| whole["small"][set][it].as_u64().unwrap());
    let (one, three) = (share("expressions of 1 operator"), share("expressions of 3 operators"));
    assert!(one[0] == one[1] && (20_000..three[1]).contains(&three[0]), "{whole:#}");

    (1..=2).for_each(|n| _ = sandbox.sheen(&format!("{plan} --shard {n}/2 --out shards")).expect(0));
    assert_eq!(json(&sandbox.sheen("report shards --format json").expect(0))["small"], whole["small"]);
}

#[test]
fn the_seed_shuffles_the_order() {
    let pack = |seed: u8| Sandbox::new().sheen(&format!("gen --source small --dialect velus --seed {seed}")).expect(0);
    assert!(pack(1) == pack(1) && pack(1) != pack(2));
}

/// The pass puts a constant factor first, and is right for those of the enumerated programs alone: -1, 0, 1 and 2.
#[test]
fn variations_try_a_rewrite_with_constants_that_no_case_had() {
    let pass = Pass::new("commute", Stage::Source, |mut program: Program| {
        program.walk_mut(&mut |expr| {
            if let ExprKind::Op(Op::Mul, ty, operands) = &mut expr.kind
                && let (Some(_), ExprKind::Const(factor, _)) = (operands[0].as_var(), &mut operands[1].kind)
            {
                let number = i64::try_from(factor.to_integer().unwrap()).unwrap();
                *factor = Value::nth(ty, number.clamp(-1, 2));
                operands.reverse();
            }
        });
        program
    });
    let mut config = Config::default();
    (config.dialect, config.source, config.features) =
        (Some(Dialect::V6), Some(Source::Small), [].into_iter().collect());
    config.size = Some(sheen::Size::Small);
    (0..7).try_for_each(|index| pass.check(&Case::of_campaign(0, index, &config))).unwrap();
    assert_eq!(pass.fuzz_with(&config, 7).unwrap_err().case.equations(), 1);
}

#[test]
fn variations_do_not_depend_on_the_jobs() {
    let line =
        r"sheen fuzz --pass 'sed -E s/\\+\ 0\;/\;/' --dialect velus --size small --seed 2 --cases 150 --format json";
    let run = |jobs: u8| {
        let report = json(&Sandbox::new().shell(&format!("{line} --jobs {jobs}")).stdout);
        ["variations", "changed", "equations", "findings"].map(|it| report[it].clone())
    };
    let one = run(1);
    assert!(one[0].as_u64() > Some(0), "{one:#?}");
    assert_eq!(one, run(3));
}

#[test]
fn the_idioms_of_your_models_are_listed_and_are_given_to_the_pass() {
    let model = "node f(a, b: int) returns (y: bool) let y = (a - b) * (a - b) < a; tel";
    let sandbox = Sandbox::new().file("models/f.lus", model).file("pass", "tee -a given");
    assert!(sandbox.sheen("idioms models").expect(0).contains("1\t(lt (mul (sub x y) (sub x y)) x)\n"));

    sandbox.shell("sheen fuzz --pass 'sh pass' --from models --source idioms --cases 1").expect(0);
    assert!(sandbox.read("given").matches(") * (").count() > 20, "{}", sandbox.read("given"));
    sandbox.sheen("fuzz --from models --source small").complains(2, "--source");
    sandbox.sheen("idioms missing").complains(2, "missing");
}
