//! Traces whose numbers are aimed at the corners of a program.

use fastrand::Rng;
use sheen_language::lustre::Program;
use sheen_language::{Range, Role, Type, Value, VarId, Vars};
use sheen_semantics::Sample;
use sheen_trace::{RandomInputs, Temper, Trace};

use crate::hints::Hints;
use crate::numbers::{corner, is_tame, neighbour, noise, related};

/// Where a number comes from.
#[derive(Clone, Copy)]
enum Source {
    Small,
    Hint,
    Corner,
    Noise,
    /// Another number of the same tick, or else of the one before.
    Relative,
}

/// The numbers of one tick come from the sources of one mood, so that two corners meet more often than by chance.
const MOODS: &[&[Source]] = {
    use Source::*;
    &[
        &[Small],
        &[Small, Small, Hint, Relative],
        &[Hint, Hint, Relative],
        &[Corner],
        &[Corner, Corner, Small, Relative],
        &[Noise],
        &[Noise, Noise, Relative],
        &[Small, Hint, Corner, Noise, Relative],
    ]
};

/// A source of traces for one program. Their presence, booleans and constructors are those of [`RandomInputs`].
#[derive(Clone, Debug)]
pub struct Aimed {
    vars: Vars,
    hints: Hints,
    temper: Temper,
}

/// The numbers of the tick before and of this one so far.
type Recent = [Vec<(Type, Value)>; 2];

impl Aimed {
    /// For the main node of `program`. If the `temper` is mild, every number [is tame](is_tame).
    pub fn new(program: &Program, temper: Temper) -> Aimed {
        Aimed { vars: program.main().vars.inputs().iter().cloned().collect(), hints: Hints::of(program), temper }
    }

    /// The trace of this seed. Half of the traces begin with small numbers, since a NaN may stay in a state for good.
    pub fn trace(&self, seed: u64, ticks: usize) -> Trace {
        let (mut rng, mut recent, mut trace) = (Rng::with_seed(!seed), Recent::default(), Trace::default());
        let calm = if rng.bool() { rng.usize(..=ticks * 2 / 3) } else { 0 };
        for (tick, mut row) in RandomInputs::new(&self.vars, seed, Temper::Mild).take(ticks).enumerate() {
            let mood = MOODS[rng.usize(..if tick < calm { 2 } else { MOODS.len() })];
            for (x, var) in self.vars.iter() {
                if var.role == Role::Parameter && tick > 0 {
                    row[x.index()] = trace.row(0)[x.index()].clone();
                } else if let Sample::Present(value) = &mut row[x.index()] {
                    let mut draw =
                        Draw { aimed: self, x, mood, is_calm: tick < calm, recent: &mut recent, rng: &mut rng };
                    *value = draw.value(&var.ty, var.range.as_deref(), value);
                }
            }
            recent = [std::mem::take(&mut recent[1]), Vec::new()];
            trace.push(row);
        }
        trace
    }
}

/// The drawing of one input at one tick.
struct Draw<'a> {
    aimed: &'a Aimed,
    x: VarId,
    mood: &'a [Source],
    is_calm: bool,
    recent: &'a mut Recent,
    rng: &'a mut Rng,
}

impl Draw<'_> {
    /// `small`, with other numbers in it.
    fn value(&mut self, ty: &Type, range: Option<&Range>, small: &Value) -> Value {
        match ty {
            Type::Array(array) => small.parts().iter().map(|part| self.value(&array.element, range, part)).collect(),
            Type::Record(record) => {
                let fields = record.fields.iter().zip(small.parts());
                fields.map(|(field, part)| self.value(&field.ty, field.range.as_deref(), part)).collect()
            }
            _ if !ty.is_numeric() => small.clone(),
            _ => {
                let is_wild = self.aimed.temper == Temper::Wild && !self.is_calm;
                let is_within = |it: &Value| range.zip(it.to_integer()).is_none_or(|(range, it)| range.contains(&it));
                let number = self.number(ty).filter(|it| (is_wild || is_tame(it)) && is_within(it));
                let number = number.unwrap_or_else(|| small.clone());
                self.recent[1].push((ty.clone(), number.clone()));
                number
            }
        }
    }

    fn number(&mut self, ty: &Type) -> Option<Value> {
        let (rng, hints) = (&mut *self.rng, &self.aimed.hints);
        match self.mood[rng.usize(..self.mood.len())] {
            Source::Small => None,
            Source::Corner => Some(corner(ty, rng)),
            Source::Noise => Some(noise(ty, rng)),
            Source::Hint => {
                let own = hints.of_input.get(&self.x).filter(|it| !it.is_empty() && rng.u8(..4) > 0);
                let hint = rng.choice(own.or(hints.of_type.get(ty))?).filter(|hint| hint.has_type(ty))?;
                Some(match rng.u8(..6) {
                    0..=2 => hint.clone(),
                    3 | 4 => neighbour(ty, hint, rng.bool()),
                    _ => related(ty, hint, rng),
                })
            }
            Source::Relative => {
                let alike =
                    |tick: usize| Vec::from_iter(self.recent[tick].iter().rev().filter(|it| it.0 == *ty).take(4));
                let (_, other) = rng.choice(alike(1)).filter(|_| rng.u8(..5) > 0).or_else(|| rng.choice(alike(0)))?;
                Some(related(ty, other, rng))
            }
        }
    }
}
