//! The known crashes that came up in spite of their triggers, and what the programs that showed them had in common.
//!
//! Some faults have no trigger that can be taken out of a program: those of a type, for one. A few attempts are made each
//! night. From then on, each case is generated without one of the features that the fault seems to need.

use std::sync::{PoisonError, RwLock};

use sheen_generate::{Feature, Features};

/// How many further forms of one fault are shrunk in a campaign.
const MOST: usize = 3;

/// For each kind of failure: how many of its cases were shrunk, and the features that all those have.
#[derive(Default)]
pub(crate) struct Lessons(RwLock<Vec<(String, usize, Features)>>);

impl Lessons {
    /// Notes a shrunk case of this `kind`, which has `features`.
    pub fn note(&self, kind: &str, features: Features) {
        let mut all = self.0.write().unwrap_or_else(PoisonError::into_inner);
        match all.iter_mut().find(|(other, ..)| other == kind) {
            Some((_, count, common)) => {
                (*count, *common) = (*count + 1, common.iter().filter(|it| features.has(*it)).collect())
            }
            None => all.push((kind.to_owned(), 1, features)),
        }
    }

    /// Whether no more of this `kind` are to be shrunk.
    pub fn is_spent(&self, kind: &str) -> bool {
        let all = self.0.read().unwrap_or_else(PoisonError::into_inner);
        all.iter().any(|(other, count, _)| other == kind && *count >= MOST)
    }

    /// What case number `index` keeps of `features`. The features of a fault take turns to go, so none is always lost.
    pub fn leave(&self, features: Features, index: u64) -> Features {
        let all = self.0.read().unwrap_or_else(PoisonError::into_inner);
        let needs = |it: Feature, other: Feature| Features::from_iter([it]).with_prerequisites().has(other);
        all.iter().filter(|(_, count, _)| *count > 1).fold(features, |left, (.., common)| {
            // To lose one that another needs would lose both.
            let tips =
                Vec::from_iter(common.iter().filter(|&it| common.iter().all(|other| other == it || !needs(other, it))));
            match tips.len() > 1 && tips.iter().all(|it| left.has(*it)) {
                true => left.iter().filter(|&it| !needs(it, tips[index as usize % tips.len()])).collect(),
                false => left,
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use sheen_generate::Feature::{Arrays, Calls, Enums, Fby, Slices};
    use sheen_generate::Features;

    #[test]
    fn the_features_that_a_fault_always_has_take_turns_to_go() {
        let (lessons, all) = (super::Lessons::default(), Features::from_iter([Arrays, Slices, Enums, Fby, Calls]));
        lessons.note("a type", Features::from_iter([Arrays, Enums, Fby]));
        (0..2).for_each(|_| lessons.note("a call", Features::from_iter([Calls])));
        assert_eq!(lessons.leave(all, 0), all);
        lessons.note("a type", Features::from_iter([Arrays, Enums]));
        assert_eq!(
            [0, 1].map(|index| lessons.leave(all, index)),
            [all.without(&[Enums]), all.without(&[Arrays, Slices])]
        );
    }
}
