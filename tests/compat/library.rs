//! What the examples of the `sheen` crate rely on.

use arbitrary::{Arbitrary, Unstructured};
use proptest::strategy::{Strategy, ValueTree};
use sheen::common::*;
use sheen::lustre::{ExprKind, Program, parse};
use sheen::{Case, Config, Feature, Features, Pass, Size, Stage};

#[test]
fn a_wrong_pass_is_found_blamed_and_shrunk() {
    let careless = |mut program: Program| {
        for node in &mut program.nodes {
            node.walk_mut(&mut |expr| {
                if let ExprKind::Op(op @ Op::Sub, ..) = &mut expr.kind {
                    *op = Op::Add;
                }
            });
        }
        program
    };
    let pass = Pass::new("careless", Stage::Source, careless);
    let finding = pass.fuzz(100).unwrap_err();
    let failure = &finding.failure;
    assert_eq!((failure.blamed(), failure.stage), ("careless", Stage::Source));
    assert_eq!(failure.theorem, "refines_reference");
    assert_eq!(failure.kind, "a wrong value");
    assert!(finding.case.equations() <= 2, "{finding}");
    assert_eq!(pass.check(&finding.case).unwrap_err().kind, failure.kind);
}

/// A client that makes a case of its own, or changes the program of one, has that program tested.
#[test]
fn a_case_is_its_fields() {
    let program: Program = parse("node f(x: int) returns (y: int) let y = 0 fby x; tel").unwrap();
    let int = &program[program.main].vars[VarId(0)].ty;
    let inputs: Trace = (1..4).map(|n| vec![Sample::Present(Value::nth(int, n))]).collect();
    let mut changed = Case::numbered(1, 2, &Config::default());
    (changed.program, changed.inputs) = (program.clone(), inputs.clone());
    let other = |_: Program| parse("node f(x: int) returns (y: int) let y = 0 fby 1; tel").unwrap();
    for case in [Case { program, inputs, seed: 0 }, changed] {
        assert_eq!(case.inputs_csv(), "x\n1\n2\n3\n");
        assert_eq!(Pass::new("other", Stage::Source, other).check(&case).unwrap_err().tick, Some(2));
    }
    assert!(parse("node f() returns (y: int) let y = y; tel").unwrap_err().to_string().contains("itself"));
}

#[test]
fn cases_come_from_seeds_from_bytes_and_from_proptest() {
    let mut config = Config::default();
    (config.dialect, config.size) = (Some(Dialect::V6), Some(Size::Small));
    config.features = Features::from_iter([Feature::Fby]).with_prerequisites();
    let strategy = sheen::cases(config.clone());
    let cases = [
        Case::numbered(1, 0, &config),
        Case::generate(&mut Unstructured::new(&[7; 400]), &config),
        strategy.new_tree(&mut proptest::test_runner::TestRunner::deterministic()).unwrap().current(),
    ];
    for case in cases {
        assert_eq!(case.program.dialect, Dialect::V6);
        assert_eq!(parse(&case.program.to_string()).unwrap(), case.program);
        assert!(sheen::shrink(case, |_| true).equations() <= 1);
    }
    assert!(Case::arbitrary(&mut Unstructured::new(&[])).unwrap().equations() >= 1);
}

#[test]
fn operators_compute_what_they_did() {
    let byte = Type::Int(IntType::U8);
    let apply = |op: Op, a, b| op.apply(&byte, &[Value::nth(&byte, a), Value::nth(&byte, b)], Span::default());
    assert_eq!(apply(Op::Add, 200, 100), Value::nth(&byte, 44));
    assert_eq!(apply(Op::Shl, 3, 7), Value::nth(&byte, 128));
    assert_eq!(apply(Op::Shl, 3, 8).fault().map(|fault| fault.cause), Some(Cause::Shift));
    assert_eq!(apply(Op::Div, 3, 0).fault().map(|fault| fault.cause), Some(Cause::DivisionByZero));
}
