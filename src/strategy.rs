//! Cases for proptest, which shrink as programs do rather than as bytes.

use proptest::prelude::Rng;
use proptest::strategy::{NewTree, Strategy, ValueTree};
use proptest::test_runner::TestRunner;
use sheen_case::Case;
use sheen_generate::Config;
use sheen_shrink::Shrinker;

/// A proptest `Strategy` of cases. Each that it tries while shrinking is well-typed, well-clocked and causal.
///
/// Shrinking takes a few hundred steps, so leave `max_shrink_iters` at a thousand or more.
pub fn cases(config: Config) -> impl Strategy<Value = Case> {
    Cases(config)
}

#[derive(Debug)]
struct Cases(Config);

struct Tree {
    shrinker: Shrinker,
    /// The candidate that is on trial, if one is.
    trial: Option<Case>,
}

impl Strategy for Cases {
    type Tree = Tree;
    type Value = Case;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Self> {
        Ok(Tree { shrinker: Shrinker::new(Case::numbered(runner.rng().next_u64(), 0, &self.0)), trial: None })
    }
}

impl ValueTree for Tree {
    type Value = Case;

    fn current(&self) -> Case {
        self.trial.as_ref().unwrap_or(&self.shrinker.best).clone()
    }

    /// The test failed on the current case.
    fn simplify(&mut self) -> bool {
        self.trial.take().into_iter().for_each(|failing| self.shrinker.accept(failing));
        self.trial = self.shrinker.candidate();
        self.trial.is_some()
    }

    /// It passed.
    fn complicate(&mut self) -> bool {
        self.trial = self.trial.take().and_then(|_| self.shrinker.candidate());
        self.trial.is_some()
    }
}
