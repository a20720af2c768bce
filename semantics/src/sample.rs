//! What a stream is at one tick.

use sheen_language::{Clock, Value, Var, VarId};

/// The paper's *synchronous value*.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub enum Sample {
    /// The stream's clock does not tick.
    #[default]
    Absent,
    /// It does, and this is its value.
    Present(Value),
}

impl Sample {
    /// Whether there is a value.
    #[inline]
    pub fn is_present(&self) -> bool {
        matches!(self, Sample::Present(_))
    }

    /// The value, if there is one.
    #[inline]
    pub fn value(&self) -> Option<&Value> {
        match self {
            Sample::Absent => None,
            Sample::Present(value) => Some(value),
        }
    }

    /// *Refinement*, which holds every stage to the reference: the same presence, and the same value wherever
    /// that of `reference` is defined.
    #[inline]
    pub fn refines(&self, reference: &Sample) -> bool {
        match (self, reference) {
            (Sample::Present(ours), Sample::Present(theirs)) => ours.refines(theirs),
            _ => self.is_present() == reference.is_present(),
        }
    }

    /// Whether a main node is active on these inputs: when one is present, or if it has none.
    pub fn activates(inputs: &[Sample]) -> bool {
        inputs.is_empty() || inputs.iter().any(Sample::is_present)
    }

    /// Puts `inputs` at the start of `row`, and makes the rest absent.
    pub fn begin_tick(row: &mut [Sample], inputs: &[Sample]) {
        let (first, rest) = row.split_at_mut(inputs.len());
        first.clone_from_slice(inputs);
        rest.fill(Sample::Absent);
    }

    /// Whether `clock` ticks, given the samples of a node's variables and whether the node is active. `None` if it
    /// tests an undefined value.
    #[inline]
    pub fn ticks(clock: Clock, row: &[Sample], active: bool) -> Option<bool> {
        match clock {
            Clock::Base => Some(active),
            Clock::On(x, tag) => row[x.index()].value().map_or(Some(false), |value| Some(value.tag()? == tag)),
        }
    }
}

/// The first of `vars` whose sample in `row` is not present exactly when its declared clock ticks (Fig. 12).
pub fn misaligned(vars: &[Var], row: &[Sample], active: bool) -> Option<VarId> {
    let wrong = |(var, sample): (&Var, &Sample)| Sample::ticks(var.clock, row, active) == Some(!sample.is_present());
    vars.iter().zip(row).position(wrong).map(|x| VarId(x as u32))
}
