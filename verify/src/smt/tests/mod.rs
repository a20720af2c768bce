//! Each operator means to each solver what it means to the reference, at the edges of each type.
//!
//! A solver may be right where it folds literals and wrong where it reasons, or the other way round. So an operand is
//! in turn a literal, and a variable that has its value only under an assumption, which no rewriter sees through.
//!
//! A seeded sample of the edges is tried. `SHEEN_EDGES=N` tries up to `N` for each signature, in each of those ways.

mod edges;

use std::io::Write;
use std::time::{Duration, Instant};

use fastrand::Rng;
use sheen_language::lustre::{Equation, ExprKind};
use sheen_language::{Clock, FloatType, Role, Span, Type, Value, Var, join};
use sheen_semantics::Sample;

use super::{Answer, Crew, Encoding, Halt, Session, Sexp, Solver, literal, sort};
use crate::{Run, System};
use edges::{Signature, signatures};

fn most(usually: usize) -> usize {
    std::env::var("SHEEN_EDGES").map_or(usually, |most| most.parse().expect("SHEEN_EDGES is a number"))
}

/// That of a node which applies the operator to its inputs.
fn system(Signature { op, operands, result }: &Signature) -> System {
    let mut program = sheen_frontend::parse("node f() returns () let tel").unwrap();
    let (node, span) = (&mut program.nodes[0], Span::default());
    let mut declare = |role, ty: &Type| {
        let name = format!("v{}", node.vars.count());
        node.vars.push(Var::new(name.into(), role, ty.clone(), Clock::Base))
    };
    let operands = operands.iter().map(|ty| ExprKind::Var(declare(Role::Input, ty)).at(span)).collect();
    let output = declare(Role::Output, result);
    node.push(Equation::define(output, ExprKind::Op(*op, result.clone(), operands).at(span)));
    System::new(&program).unwrap()
}

fn scalars(value: &Value) -> Vec<Value> {
    if value.parts().is_empty() { vec![value.clone()] } else { value.parts().iter().flat_map(scalars).collect() }
}

impl Signature {
    fn apply(&self, operands: &[Value]) -> Value {
        self.op.apply(&self.result, operands, Span::default())
    }

    fn describe(&self, operands: &[Value]) -> String {
        let operands = operands.iter().zip(&self.operands).map(|(value, ty)| format!("{}: {ty}", value.display(ty)));
        format!("{:?}({}): {}", self.op, join(operands, ", "), self.result)
    }
}

/// This covers the implicit conversions, so that a solver need only be asked about operands of one type.
#[test]
fn the_terms_of_an_operator_compute_it_and_leave_just_its_faults_free() {
    let rng = &mut Rng::with_seed(1);
    for signature in signatures() {
        let mut run = Run::new(system(&signature));
        for operands in signature.cases(most(100), rng) {
            let inputs: Vec<Sample> = operands.iter().cloned().map(Sample::Present).collect();
            let [zero, one] = [0, 1].map(|free| {
                run.try_inputs(&inputs, &mut |ty| Value::nth(ty, free));
                scalars(run.row().last().and_then(Sample::value).unwrap())
            });
            for ((expected, zero), one) in scalars(&signature.apply(&operands)).iter().zip(zero).zip(one) {
                let is_right = if expected.is_defined() { zero == *expected && one == zero } else { zero != one };
                assert!(is_right, "{} is {expected:?}, not {zero:?} or {one:?}", signature.describe(&operands));
            }
        }
    }
}

/// A variable of the node in a solver, and the value that the reference has for it.
type Scalar<'s> = (String, &'s Type, Value);

fn equations(scalars: &[Scalar], value: impl Fn(&Scalar) -> Value) -> String {
    format!("(and true {})", join(scalars.iter().map(|it| format!("(= {} {})", it.0, literal(&value(it), it.1))), " "))
}

/// A signature, put to a solver.
struct Trial<'s> {
    signature: &'s Signature,
    encoding: Encoding<'s>,
}

impl Trial<'_> {
    /// Those of each operand, and then of the result.
    fn scalars(&self, operands: &[Value]) -> Vec<Vec<Scalar<'_>>> {
        let (system, result) = (self.encoding.system, self.signature.apply(operands));
        let mut terms = system.named.iter();
        let scalar = |(value, &term)| (system.name(term).at(0), &system.terms[term].ty, value);
        operands
            .iter()
            .chain([&result])
            .map(|it| scalars(it).into_iter().zip(&mut terms).map(scalar).collect())
            .collect()
    }

    /// What the solver gets wrong of `cases`. If bit `n` of `literals` is set, operand `n` is a literal, so there is one
    /// case.
    fn run(&self, session: &mut Session, cases: &[Vec<Value>], literals: usize) -> Result<Vec<String>, Halt> {
        let mut text = self.encoding.preamble.clone() + &self.encoding.tick.at(0);
        let fixed = self.scalars(&cases[0]).into_iter().enumerate().filter(|(n, _)| literals >> n & 1 == 1);
        for (name, ty, value) in fixed.flat_map(|(_, scalars)| scalars) {
            let definition = format!("(define-fun {name} () {} {})", sort(ty), literal(&value, ty));
            text = text.replace(&format!("(declare-const {name} {})", sort(ty)), &definition);
        }
        session.say(format_args!("(push 1) {text}"))?;
        let mut wrong = Vec::new();
        for (number, operands) in cases.iter().enumerate() {
            let fault = self.case(session, number, operands)?;
            wrong.extend(fault.map(|it| format!("{}, literals {literals:b}: {it}", self.signature.describe(operands))));
        }
        session.say("(pop 1)").map(|()| wrong)
    }

    /// The result can be the reference's and no other, and reads back. A fault can be zero, and can be one.
    fn case(&self, session: &mut Session, number: usize, operands: &[Value]) -> Result<Option<String>, Halt> {
        let mut scalars = self.scalars(operands);
        let (defined, faults): (Vec<_>, Vec<_>) = scalars.pop().unwrap().into_iter().partition(|it| it.2.is_defined());
        let mut known = scalars.concat();
        let [given, right] = [&known, &defined].map(|scalars| equations(scalars, |it| it.2.clone()));
        known.extend(defined);
        let free =
            (0..=i64::from(!faults.is_empty())).map(|n| (equations(&faults, |it| Value::nth(it.1, n)), Answer::Sat));
        for (n, (formula, expected)) in free.chain([(format!("(not {right})"), Answer::Unsat)]).enumerate() {
            let flag = format!("case{number}_{n}");
            session.say(format_args!("(declare-const {flag} Bool) (assert (=> {flag} (and {given} {formula})))"))?;
            let answer = session.answer(&format!("(check-sat-assuming ({flag}))"))?;
            if answer != expected {
                return Ok(Some(format!("{answer:?} for {formula}")));
            }
            if answer == Answer::Sat {
                let model = session.values(known.iter().map(|it| it.0.clone()))?;
                if known.iter().zip(&model).any(|((_, ty, value), read)| read.value(ty).as_ref() != Some(value)) {
                    return Ok(Some(format!("the model is {}, for {right}", join(&model, " "))));
                }
            }
            session.say(format_args!("(assert (not {flag}))"))?;
        }
        Ok(None)
    }
}

/// What the solver gets wrong of some cases: with literals, with variables, and with some of each.
fn sample(session: &mut Session, solver: Solver, signature: &Signature, rng: &mut Rng) -> Result<Vec<String>, Halt> {
    let (system, Signature { op, operands, result }) = (system(signature), signature);
    let trial = Trial { signature, encoding: Encoding::of(&system, Some(solver), Vec::new(), &system.named) };
    let reasoned = most(match (&operands[0], result) {
        // Solvers have been wrong here.
        (Type::Rational, Type::Float(FloatType::F32)) | (Type::Float(FloatType::F32), Type::Rational) => 100,
        // These circuits take seconds each.
        (_, Type::Int(int)) if op.is_division() && int.bits() == 64 => 0,
        (_, Type::Float(FloatType::F64)) if op.is_division() => 0,
        _ => 1,
    });
    let (all, mut wrong) = ((1 << operands.len()) - 1, Vec::new());
    for case in signature.cases(most(4), rng) {
        wrong.extend(trial.run(session, &[case], all)?);
    }
    for case in signature.cases(if all > 1 { reasoned } else { 0 }, rng) {
        wrong.extend(trial.run(session, &[case], rng.usize(1..all))?);
    }
    for cases in signature.cases(reasoned, rng).chunks(20) {
        wrong.extend(trial.run(session, cases, 0)?);
    }
    Ok(wrong)
}

fn agrees_with_the_reference(solver: Solver) {
    if let Err(error) = Solver::find(Some(solver)) {
        assert!(std::env::var_os("CI").is_none(), "CI must have {solver}: {error}");
        // Not `eprintln!`, which the test runner would hide.
        let _ = writeln!(std::io::stderr(), "skipped: this test needs {solver}");
        return;
    }
    let (rng, mut wrong, mut signatures) = (&mut Rng::with_seed(2), Vec::new(), signatures());
    signatures.retain(|signature| !signature.is_mixed());
    // A solver slows down with age.
    for batch in signatures.chunks(20) {
        let crew = Crew::new(solver, Instant::now() + Duration::from_secs(3600) * most(1) as u32);
        let talked = crew.alone(|mut session| {
            batch
                .iter()
                .try_for_each(|signature| sample(&mut session, solver, signature, rng).map(|it| wrong.extend(it)))
        });
        wrong.extend(talked.err().map(|halt| format!("{halt:?}, in one of {batch:?}")));
    }
    assert!(wrong.is_empty(), "{solver}:\n{}", wrong.join("\n"));
}

#[test]
fn z3_agrees_with_the_reference() {
    agrees_with_the_reference(Solver::Z3);
}

#[test]
fn cvc5_agrees_with_the_reference() {
    agrees_with_the_reference(Solver::Cvc5);
}

#[test]
fn what_is_not_of_a_type_is_not_read_as_a_value_of_it() {
    let declared =
        "type side = enum { Left, Right }; node f(s: side; n: int; b: int8; r: real; x: float32) returns () let tel";
    let program = sheen_frontend::parse(&format!("--@dialect kind2\n{declared}")).unwrap();
    let replies = [
        ["1", "2", "(- 1)"],
        ["(- 4)", "0.5", "x"],
        ["#x80", "#x080", "1"],
        ["(/ 1 3)", "(/ 1 0)", "(root-obj x 1)"],
        ["(fp #b0 #x7f #b00000000000000000000000)", "(fp #b0 #x7f #b0)", "(fp #b0 #x0000000000000001 #b0)"],
    ];
    for (var, replies) in program.nodes[0].vars.inputs().iter().zip(replies) {
        let is_read = replies.map(|reply| Sexp::read(format!("{reply} ").bytes()).unwrap().value(&var.ty).is_some());
        assert_eq!(is_read, [true, false, false], "{replies:?}");
    }
}
