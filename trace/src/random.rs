//! Random inputs that respect their clocks.

use fastrand::Rng;
use sheen_language::{BigInt, BigRational, Clock, FloatType, Range, Role, Tag, Type, Value, VarId, Vars};
use sheen_semantics::Sample;

/// How far random numbers stray.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Temper {
    /// Small numbers, for a trace that people will read.
    Mild,
    /// Mostly those, but also the edges of each type and arbitrary bits, infinities and NaNs among them.
    Wild,
}

/// An endless sequence of rows of inputs for a node, determined by a seed.
///
/// A boolean or an enumeration goes through spells in which it favours one constructor, so that the clocks that test
/// it have bursts of ticks and long silences.
#[derive(Clone, Debug)]
pub struct RandomInputs {
    vars: Vars,
    /// The inputs, each after the one that its clock tests.
    order: Vec<VarId>,
    /// For each input, the constructor that it favours and how strongly, out of 16.
    spells: Vec<(Tag, u8)>,
    /// The value of each `const` input, once it has one.
    parameters: Vec<Option<Value>>,
    temper: Temper,
    rng: Rng,
}

impl RandomInputs {
    /// Inputs for a node with these variables.
    pub fn new(vars: &Vars, seed: u64, temper: Temper) -> Self {
        let vars: Vars = vars.inputs().iter().cloned().collect();
        let mut order: Vec<VarId> = vars.ids().collect();
        order.sort_by_cached_key(|&x| vars.ancestry(vars[x].clock).count());
        let (spells, parameters) = (vec![(Tag(0), 0); order.len()], vec![None; order.len()]);
        let mut inputs = RandomInputs { vars, order, spells, parameters, temper, rng: Rng::with_seed(seed) };
        inputs.vars.ids().for_each(|x| inputs.new_spell(x));
        inputs
    }

    fn new_spell(&mut self, x: VarId) {
        let favourite = Tag(self.rng.u32(..self.vars[x].ty.constructors().unwrap_or(1) as u32));
        self.spells[x.index()] = (favourite, [0, 0, 0, 10, 13, 16][self.rng.usize(..6)]);
    }

    fn value(&mut self, x: VarId) -> Value {
        if self.rng.u8(..10) == 0 {
            self.new_spell(x);
        }
        let var = &self.vars[x];
        let (favourite, strength) = self.spells[x.index()];
        let value = match var.ty.constructors() {
            Some(_) if self.rng.u8(..16) < strength => Value::nth(&var.ty, favourite.0.into()),
            _ => random_value(&var.ty, var.range.as_deref(), self.temper, &mut self.rng),
        };
        if var.role == Role::Parameter { self.parameters[x.index()].get_or_insert(value).clone() } else { value }
    }
}

impl Iterator for RandomInputs {
    type Item = Vec<Sample>;

    fn next(&mut self) -> Option<Vec<Sample>> {
        let mut row = vec![Sample::Absent; self.order.len()];
        for position in 0..self.order.len() {
            let x = self.order[position];
            let clock: Clock = self.vars[x].clock;
            if Sample::ticks(clock, &row, true) == Some(true) {
                row[x.index()] = Sample::Present(self.value(x));
            }
        }
        Some(row)
    }
}

/// A random value of type `ty`, within `range`.
pub fn random_value(ty: &Type, range: Option<&Range>, temper: Temper, rng: &mut Rng) -> Value {
    // 0: an edge; 1: arbitrary bits; more: small.
    let kind = if temper == Temper::Wild { rng.u8(..12) } else { u8::MAX };
    let small = if rng.bool() { rng.i64(0..=4) } else { rng.i64(-9..=20) };
    match (ty, range) {
        (Type::Array(_), _) => ty.parts().map(|element| random_value(element, range, temper, rng)).collect(),
        (Type::Record(record), _) => {
            record.fields.iter().map(|f| random_value(&f.ty, f.range.as_deref(), temper, rng)).collect()
        }
        (Type::Bool | Type::Enum(_), _) => Value::nth(ty, rng.i64(0..ty.tags().count() as i64)),
        (_, Some(range)) => {
            let number = match (&range.low, &range.high) {
                (Some(low), Some(high)) => low + BigInt::from(rng.u128(..)) % (high - low + 1),
                (Some(low), None) => low + small.abs(),
                (None, Some(high)) => high - small.abs(),
                (None, None) => small.into(),
            };
            Value::integer(ty, &number).unwrap_or_else(|| Value::default_of(ty))
        }
        (Type::Int(int), _) => int.wrap(match kind {
            0 => [int.min(), int.min() + 1, int.max(), int.max() - 1, -1, 1 << rng.u32(..int.bits())][rng.usize(..6)]
                as i64,
            1 => rng.i64(..) >> rng.u32(..64),
            _ if int.is_signed() => small,
            _ => small.abs(),
        }),
        (Type::Float(FloatType::F32), _) if kind == 0 => Value::from(
            [-0.0, 0.1, 1e-45, f32::MAX, f32::MIN, 16_777_216.0, 2_147_483_648.0, f32::INFINITY, f32::NAN]
                [rng.usize(..9)],
        ),
        (Type::Float(FloatType::F64), _) if kind == 0 => Value::from(
            [-0.0, 0.1, 5e-324, f64::MAX, -2_147_483_648.5, 4_294_967_295.5, 9.3e18, f64::NEG_INFINITY, f64::NAN]
                [rng.usize(..9)],
        ),
        (Type::Float(FloatType::F32), _) if kind == 1 => Value::from(f32::from_bits(rng.u32(..))),
        (Type::Float(FloatType::F64), _) if kind == 1 => Value::from(f64::from_bits(rng.u64(..))),
        (Type::Float(FloatType::F32), _) => Value::from(small as f32 / f32::from(1u8 << rng.u8(..3))),
        (Type::Float(FloatType::F64), _) => Value::from(small as f64 / f64::from(1u8 << rng.u8(..3))),
        (Type::Rational, _) => (BigRational::from(small) / BigRational::from(1 << rng.u8(..3))).into(),
        (Type::Bits(width), _) => Value::from(match kind {
            0 => width.wrap([width.min(), width.max(), BigInt::NEG_ONE][rng.usize(..3)].clone()),
            1 => width.wrap((0..width.bits).step_by(64).fold(BigInt::ZERO, |high, _| (high << 64) + rng.u64(..))),
            _ => width.wrap(if width.signed { small } else { small.abs() }.into()),
        }),
        (Type::Integer | Type::Abstract(_), _) => {
            Value::unbounded(if kind <= 1 { rng.i64(..) >> rng.u32(..64) } else { small })
        }
    }
}
