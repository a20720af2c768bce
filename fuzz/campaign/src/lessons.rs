//! The known crashes that came up in spite of their triggers, and what the programs that showed them had in common.
//!
//! Some faults have no trigger that can be taken out of a program: those of a type, for one. A few attempts are made each
//! night. From then on, each case is generated without one of the features that the fault seems to need.

use std::sync::{PoisonError, RwLock};

use sheen_generate::{Feature, Features};

/// How many further forms of one fault are shrunk in a campaign.
const MOST: usize = 3;

/// A form takes a hundred runs of the tool to learn, and a case that crashes a few. So a crash is left alone until it has come
/// up in so many cases, and in one case in so many.
const WORTH: (u64, u64) = (3, 40);

#[derive(Default)]
pub(crate) struct Lessons(RwLock<Vec<Lesson>>);

struct Lesson {
    kind: String,
    /// How many cases have shown it in spite of its triggers, since the last that was shrunk.
    cases: u64,
    /// How many were shrunk, and the features that all those have.
    shrunk: usize,
    common: Features,
}

impl Lessons {
    fn with<T>(&self, kind: &str, work: impl FnOnce(&mut Lesson) -> T) -> T {
        let mut all = self.0.write().unwrap_or_else(PoisonError::into_inner);
        let position = all.iter().position(|it| it.kind == kind).unwrap_or_else(|| {
            all.push(Lesson { kind: kind.to_owned(), cases: 0, shrunk: 0, common: Features::ALL });
            all.len() - 1
        });
        work(&mut all[position])
    }

    /// Counts a case of this `kind`, which is number `nth` of those that the campaign has run. Says whether to shrink it.
    pub fn is_due(&self, kind: &str, nth: u64) -> bool {
        self.with(kind, |it| {
            it.cases += 1;
            it.shrunk < MOST && it.cases >= WORTH.0.max(nth / WORTH.1)
        })
    }

    /// Notes a shrunk case of this `kind`, which has `features`.
    pub fn note(&self, kind: &str, features: Features) {
        self.with(kind, |it| {
            (it.cases, it.shrunk) = (0, it.shrunk + 1);
            it.common = it.common.iter().filter(|it| features.has(*it)).collect();
        })
    }

    /// What case number `index` keeps of `features`. Each case drops another feature of a fault, so none is always lost.
    pub fn leave(&self, features: Features, index: u64) -> Features {
        let all = self.0.read().unwrap_or_else(PoisonError::into_inner);
        let needs = |it: Feature, other: Feature| Features::from_iter([it]).with_prerequisites().has(other);
        all.iter().filter(|it| it.shrunk > 1).fold(features, |left, Lesson { common, .. }| {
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
    fn a_crash_is_shrunk_only_if_it_takes_a_share_of_the_cases() {
        let lessons = super::Lessons::default();
        assert_eq!([1, 2, 3].map(|nth| lessons.is_due("common", nth)), [false, false, true]);
        assert!((1..50).all(|count| !lessons.is_due("rare", 100 * count)));
    }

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
