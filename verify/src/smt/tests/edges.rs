//! Every way to apply an operator, and the values at which it is likeliest to go wrong.

use fastrand::Rng;
use sheen_language::lustre::Program;
use sheen_language::{BigInt, BigRational, Dialect, FloatType, IntType, Op, Type, Value};

/// A new operator needs only its name here: its signatures are whatever it [accepts](Op::accepts).
const OPERATORS: &[Op] = &[
    Op::Neg,
    Op::Not,
    Op::BitNot,
    Op::Cast,
    Op::Floor,
    Op::Add,
    Op::Sub,
    Op::Mul,
    Op::Div,
    Op::Mod,
    Op::DivEuclid,
    Op::ModEuclid,
    Op::And,
    Op::Or,
    Op::Xor,
    Op::Implies,
    Op::Shl,
    Op::Shr,
    Op::BvShl,
    Op::BvShr,
    Op::BvDiv,
    Op::BvMod,
    Op::Eq,
    Op::Ne,
    Op::Lt,
    Op::Le,
    Op::Gt,
    Op::Ge,
    Op::AtMostOne,
    Op::Nor,
    Op::Build,
    Op::Repeat,
    Op::Field(1),
    Op::WithField(0),
    Op::Index,
    Op::WithIndex,
    Op::IndexOrLast,
    Op::WithIndexWithin,
    Op::Slice { first: 2, step: -2 },
    Op::Concat,
];

#[derive(Debug)]
pub struct Signature {
    pub op: Op,
    pub operands: Vec<Type>,
    pub result: Type,
}

/// Those of any dialect, over the scalar types and a few others.
pub fn signatures() -> Vec<Signature> {
    let declared: Program =
        sheen_frontend::parse("type side = enum { Left, Middle, Right }; node f(s: side) returns () let tel").unwrap();
    let (side, single) = (declared.nodes[0].vars.inputs()[0].ty.clone(), Type::Float(FloatType::F32));
    let record = Type::tuple([(side.clone(), None), (single.clone(), None)]);
    let mut types = vec![Type::Bool, Type::Integer, Type::Rational, Type::Float(FloatType::F64), record];
    types.extend([1, 2, 3].map(|size| side.array(size)).into_iter().chain([single.array(2), side, single]));
    types.extend(IntType::SIZED.into_iter().chain([IntType::Wide]).map(Type::Int));
    let (mut lists, mut found) = (vec![Vec::new()], Vec::new());
    for _ in 0..3 {
        lists = lists
            .iter()
            .flat_map(|list| types.iter().map(move |ty| [&list[..], std::slice::from_ref(ty)].concat()))
            .collect();
        for (&op, operands) in OPERATORS.iter().flat_map(|op| lists.iter().map(move |operands| (op, operands))) {
            let is_accepted =
                |result: &&Type| [Dialect::Velus, Dialect::Kind2].iter().any(|&it| op.accepts(it, operands, result));
            let results = types.iter().filter(is_accepted).cloned();
            found.extend(results.map(|result| Signature { op, operands: operands.clone(), result }));
        }
    }
    assert!(OPERATORS.iter().all(|op| found.iter().any(|it| it.op == *op)), "an operator accepts none of the types");
    found
}

impl Signature {
    /// Whether an operand is first converted, as by a cast.
    pub fn is_mixed(&self) -> bool {
        (0..self.operands.len()).any(|n| self.op.converts_to(n, &self.operands, &self.result) != self.operands[n])
    }

    /// Each combination of edges, or `most` of them.
    pub fn cases(&self, most: usize, rng: &mut Rng) -> Vec<Vec<Value>> {
        let edges: Vec<Vec<Value>> = self.operands.iter().map(|ty| edges(ty, &self.result)).collect();
        let case = |mut number: usize| {
            let pick = |edges: &Vec<Value>| {
                let picked = edges[number % edges.len()].clone();
                number /= edges.len();
                picked
            };
            edges.iter().map(pick).collect()
        };
        rng.choose_multiple(0..edges.iter().map(Vec::len).product(), most.min(1 << 16)).into_iter().map(case).collect()
    }
}

/// Of `ty` itself, and where a value of it stops fitting `result`.
fn edges(ty: &Type, result: &Type) -> Vec<Value> {
    let two = |n: i32| {
        let magnitude = BigRational::from(BigInt::ONE << n.unsigned_abs() as usize);
        if n < 0 { BigRational::ONE / magnitude } else { magnitude }
    };
    let mut numbers: Vec<BigRational> = [0, 1, 2, 3, 7].map(BigRational::from).into();
    numbers.extend([two(-1), two(0) + two(-1), two(1) + two(-1), BigRational::ONE / BigRational::from(10)]);
    for ty in [ty, result] {
        match ty {
            Type::Int(int) => {
                let bounds = [int.min(), int.max(), int.bits().into()].map(BigRational::from);
                numbers.extend(bounds.iter().flat_map(|bound| [bound - two(0), bound + two(-1), bound + two(0)]));
                numbers.extend(bounds);
            }
            Type::Float(float) => {
                let (digits, top) = if *float == FloatType::F32 { (24, 128) } else { (53, 1024) };
                let (normal, least) = (two(2 - top), two(3 - top - digits));
                // Ties that go down and up, and one that is none only to whoever does not round twice.
                numbers.extend([
                    two(digits) + two(0),
                    two(digits) + two(0) + two(1),
                    two(62) + two(62 - digits) + two(0),
                ]);
                numbers.extend([two(0) - two(-digits), two(0) + two(1 - digits)]);
                numbers.extend([two(top) - two(top - digits), two(top) - two(top - digits - 1)]);
                numbers.extend([&least * two(-1), &least * (two(-1) + two(-40)), &least * (two(0) + two(-1))]);
                numbers.extend([
                    &least * BigRational::from(3),
                    &normal - &least,
                    &normal - &least * two(-1),
                    normal,
                    least,
                ]);
            }
            Type::Integer | Type::Rational => numbers.extend([two(63), two(64) + two(0)]),
            _ => {}
        }
    }
    let numbers = numbers.into_iter().flat_map(|number| [-&number, number]);
    let convert = |value: Value| Op::Cast.apply(ty, &[value], Default::default());
    let all: Vec<Value> = match ty {
        Type::Bool | Type::Enum(_) => ty.tags().map(|tag| Value::nth(ty, tag.0.into())).collect(),
        Type::Array(_) | Type::Record(_) => {
            let parts: Vec<Vec<Value>> = ty.parts().map(|part| edges(part, part)).collect();
            let whole = |n: usize| (0..).zip(&parts).map(|(at, edges)| edges[(n + at) % edges.len()].clone()).collect();
            (0..5).map(whole).collect()
        }
        Type::Float(_) => {
            let special = [f64::NAN, 0.0, -0.0, f64::INFINITY, f64::NEG_INFINITY].map(Value::from);
            special.into_iter().chain(numbers.map(Value::from)).map(convert).collect()
        }
        _ => numbers.map(Value::from).map(convert).filter(Value::is_defined).collect(),
    };
    all.iter().enumerate().filter(|(n, value)| !all[..*n].contains(value)).map(|(_, value)| value.clone()).collect()
}
