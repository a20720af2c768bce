//! The ways to make a case, and which of them have paid of late.

use std::time::Duration;

use fastrand::Rng;
use strum::VariantArray;

/// What is left of the record of a tactic after each further use.
const DECAY: f64 = 0.98;

/// The most that one case counts for. A lucky one says little of the next.
const MOST_GAIN: usize = 12;

/// One case in so many takes any tactic, so that one whose time has come is noticed.
const EXPLORING: u8 = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display, strum::VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Tactic {
    /// The case that a campaign without guidance has.
    Usual,
    /// A random one that keeps the triggers of the known findings, since much lies near those.
    Unsteered,
    /// A random one of a few equations, or of many.
    Small,
    Large,
    /// A random one with the features of a case that was kept, and a few more.
    Alike,
    /// A random one with a third of the features, so that each is frequent.
    FewFeatures,
    Idioms,
    Enumerated,
    /// A case that was kept, with other expressions; with some in a control block; or with a node of another.
    Mutated,
    Enclosed,
    Crossed,
}

/// For each tactic: how much it has newly reached, and in how many seconds. Recent cases weigh more.
pub(crate) struct Tactics([(f64, f64); Tactic::VARIANTS.len()]);

impl Default for Tactics {
    fn default() -> Tactics {
        Tactics([(1.0, 0.01); Tactic::VARIANTS.len()])
    }
}

impl Tactics {
    pub fn record(&mut self, tactic: Tactic, gain: usize, time: Duration) {
        let (gains, seconds) = &mut self.0[tactic as usize];
        (*gains, *seconds) = (*gains * DECAY + gain.min(MOST_GAIN) as f64, *seconds * DECAY + time.as_secs_f64());
    }

    /// One of them, as likely as the square of its gain for each second.
    pub fn choose(&self, rng: &mut Rng) -> Tactic {
        let is_exploring = rng.u8(..EXPLORING) == 0;
        let weights = self.0.map(|(gains, seconds)| if is_exploring { 1.0 } else { ((gains + 0.1) / seconds).powi(2) });
        let mut left = rng.f64() * weights.iter().sum::<f64>();
        let is_chosen = |weight: &f64| {
            left -= weight;
            left < 0.0
        };
        Tactic::VARIANTS[weights.iter().position(is_chosen).unwrap_or(0)]
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::{Tactic, Tactics};

    #[test]
    fn the_tactic_that_pays_is_chosen_most_and_the_others_still_are() {
        let (mut tactics, mut rng, mut chosen) = (Tactics::default(), fastrand::Rng::with_seed(1), Vec::new());
        for _ in 0..1000 {
            let tactic = tactics.choose(&mut rng);
            tactics.record(tactic, usize::from(tactic == Tactic::Crossed), Duration::from_millis(20));
            chosen.push(tactic);
        }
        let count = |tactic| chosen[500..].iter().filter(|it| **it == tactic).count();
        assert!(count(Tactic::Crossed) > 350 && count(Tactic::Usual) > 0);
    }
}
