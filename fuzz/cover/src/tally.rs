//! How many targets of each kind are met, in words.

use std::collections::BTreeMap;
use std::fmt;

use sheen_language::join;
use sheen_language::lustre::Program;
use sheen_trace::Trace;

use crate::{Extent, Kind, Model};

/// The most operators, and the most operators times ticks, that are measured in passing.
const GLANCE: (u64, u64) = (20_000, 50_000_000);

/// For each kind of target, how many are met and how many there are.
#[derive(Clone, Debug, Default)]
pub struct Tally(pub BTreeMap<Kind, [usize; 2]>);

impl Kind {
    /// What several of it are called.
    pub fn plural(self) -> &'static str {
        ["branches", "clocks", "restarts", "states", "transitions", "boundaries", "conditions", "nodes", "edits"]
            [self as usize]
    }
}

impl FromIterator<(Kind, bool)> for Tally {
    fn from_iter<I: IntoIterator<Item = (Kind, bool)>>(targets: I) -> Tally {
        let mut tally = Tally::default();
        for (kind, is_met) in targets {
            let [met, all] = tally.0.entry(kind).or_default();
            (*met, *all) = (*met + usize::from(is_met), *all + 1);
        }
        tally
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let counts = self.0.iter().map(|(kind, [met, all])| format!("{} {met}/{all}", kind.plural()));
        if self.0.is_empty() { f.write_str("all: it makes no choice") } else { f.write_str(&join(counts, ", ")) }
    }
}

/// What `inputs` cover of the structure of `program`, unless that would take long to tell.
pub fn at_a_glance(program: &Program, inputs: &Trace) -> Option<Tally> {
    let is_small = |program: &Program| {
        let operators = program.operators()[program.main.index()];
        operators <= GLANCE.0 && operators.saturating_mul(inputs.ticks() as u64) <= GLANCE.1
    };
    // Nested blocks come to far more than they look.
    (is_small(program) && is_small(&sheen_normalize::blocks::remove(program))).then_some(())?;
    let model = Model::new(program, Extent::Structure).ok()?;
    Some(model.targets.iter().map(|target| target.kind).zip(model.covered(std::slice::from_ref(inputs))).collect())
}
