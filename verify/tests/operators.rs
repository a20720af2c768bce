//! Each operator means to the solver what it means to the reference, at the edges of each type.
//!
//! A program assumes that its inputs are some pair, and claims the result that the reference computes. Where that is a
//! fault, the claim that it is zero must not be provable.

mod common;

use sheen_language::lustre::{Expr, ExprKind, Property, PropertyKind};
use sheen_language::{Op, Span, Type, Value, VarId};
use sheen_semantics::{Machine, Reference, Sample};
use sheen_trace::{RandomInputs, Temper};
use sheen_verify::{Prover, Status};

const SAMPLES: usize = 12;

/// Whether `x` is `value`. A NaN is the one thing that differs from itself.
fn is(x: u32, value: &Value, ty: &Type) -> Expr {
    let (var, span) = (ExprKind::Var(VarId(x)).at(Span::default()), Span::default());
    let (op, other) = match Op::Eq.apply_binary(&Type::Bool, value, value, span).as_bool() {
        Some(true) => (Op::Eq, ExprKind::Const(value.clone(), ty.clone()).at(span)),
        _ => (Op::Ne, var.clone()),
    };
    ExprKind::Op(op, Type::Bool, vec![var, other]).at(span)
}

fn check(prover: &Prover, header: &str, [a, b]: [&str; 2], results: &[(&str, &str)]) {
    let outputs: Vec<String> = results.iter().enumerate().map(|(n, (ty, _))| format!("y{n}: {ty}")).collect();
    let equations: String = results.iter().enumerate().map(|(n, (_, expr))| format!("y{n} = {expr}; ")).collect();
    let text = format!("{header}\nnode f(a: {a}; b: {b}) returns ({}) let {equations} tel", outputs.join("; "));
    let source = sheen_frontend::parse(&text).unwrap();
    let vars = &source.nodes[0].vars;
    // `=` does not tell the two zeros apart, so it cannot pin an input to one.
    let is_zero_float = |sample: &Sample| sample.value().and_then(Value::to_double) == Some(0.0);
    for inputs in RandomInputs::new(vars, 5, Temper::Wild).filter(|row| !row.iter().any(is_zero_float)).take(SAMPLES) {
        let (mut program, mut row, mut expected) = (source.clone(), Vec::new(), Vec::new());
        Reference::new(&source, source.main).step(&inputs, &mut row).unwrap();
        for ((x, var), sample) in vars.iter().zip(&row) {
            let value = Some(sample.value().unwrap().clone()).filter(Value::is_defined);
            expected.extend((!var.is_input()).then_some(if value.is_some() {
                Status::Valid
            } else {
                Status::Falsified
            }));
            let kind = if var.is_input() { PropertyKind::Assume } else { PropertyKind::Check };
            let expr = is(x.0, &value.unwrap_or(Value::default_of(&var.ty)), &var.ty);
            program.nodes[0].push(Property { kind, name: None, expr });
        }
        let report = prover.prove(&program, &[program.main]).unwrap();
        assert_eq!(report.outcomes().map(|outcome| outcome.status()).collect::<Vec<_>>(), expected, "{program}");
    }
}

#[test]
fn machine_integers() {
    let Some(prover) = common::prover() else { return };
    for (a, b, ty) in
        [("int8", "uint16", "int"), ("int", "int", "int"), ("uint", "int", "uint"), ("int64", "uint64", "uint64")]
    {
        let arithmetic =
            ["a + b", "a - b", "a * b", "a / b", "a mod b", "a land b", "a lor b", "a lxor b"].map(|expr| (ty, expr));
        let others = [
            ("bool", "a < b"),
            ("bool", "a >= b"),
            ("int8", "(b : int8)"),
            ("uint64", "(a : uint64)"),
            ("bool", "not a"),
        ];
        let shifts = [("int64", "(a lsl b : int64)"), ("int64", "(a lsr b : int64)"), ("int64", "(lnot (-a) : int64)")];
        check(&prover, "--@dialect velus", [a, b], &[&arithmetic[..], &others, &shifts].concat());
    }
}

#[test]
fn booleans_as_numbers() {
    let Some(prover) = common::prover() else { return };
    let results = [("bool", "a < b"), ("bool", "a >= b"), ("int", "a - b"), ("int", "a / b"), ("int", "a lsl b")];
    check(&prover, "--@dialect velus", ["bool", "bool"], &results);
}

#[test]
fn floats() {
    let Some(prover) = common::prover() else { return };
    let casts = [("int8", "(a : int8)"), ("uint", "(a : uint)"), ("int64", "(a : int64)"), ("double", "(a : double)")];
    let arithmetic = [("float", "a + b"), ("float", "-a - b"), ("bool", "a <= b"), ("bool", "(a : bool)")];
    check(&prover, "--@dialect velus", ["float", "uint16"], &[casts, arithmetic].concat());
}

#[test]
fn kind2_numbers() {
    let Some(prover) = common::prover() else { return };
    let integers = [("int", "a div b"), ("int", "a mod b"), ("int", "-a * b"), ("bool", "a > b")];
    check(&prover, "--@dialect kind2", ["int", "int"], &integers);
    check(&prover, "--@dialect kind2\n--@numbers machine", ["int", "int"], &integers);
    check(
        &prover,
        "--@dialect kind2",
        ["real", "int8"],
        &[("int", "floor(a)"), ("real", "a / real(int(b))"), ("int", "int(b)")],
    );
}
