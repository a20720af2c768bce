//! What came of checking a case.

use std::fmt;

use sheen_backend::{Stage, obc};
use sheen_language::counted;
use sheen_semantics::Stuck;
use sheen_trace::Trace;

use crate::{Coverage, Failure};

/// What came of checking a case.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// The stages at which every theorem held.
    pub passed: Vec<Stage>,
    /// The first that did not. After a skipped pass, the C that was built without it may add one of its own.
    pub failures: Vec<Failure>,
    /// The inputs that show the failure, if those of the case do not.
    pub inputs: Option<Trace>,
    /// How many ticks were compared: fewer than the inputs have, if an undefined value reached a clock.
    pub ticks: usize,
    /// How it did.
    pub stuck: Option<Stuck>,
    /// How many samples of the outputs were undefined, in whole or in part. A stage may give any value for those.
    pub undefined: usize,
    /// The scalars of the outputs that were present, and never had a value.
    pub undefined_outputs: Vec<String>,
    /// Whether the main node never ran, or its outputs were wholly undefined wherever they were present.
    pub is_vacuous: bool,
    /// What argument initialization cost, if it was reached.
    pub writes: Option<Writes>,
    /// Whether an outside pass has changed the program.
    pub is_changed: bool,
    /// Where, if the case is one of a campaign.
    pub places: Vec<sheen_shapes::Place>,
    /// The code that an outside pass or tool has made, if the harness is [recording](crate::Harness::recording).
    pub made: Option<String>,
    /// What the prover said of each property, if it was asked.
    pub proofs: Vec<sheen_verify::Status>,
    /// What the case exercised.
    pub coverage: Coverage,
}

impl Report {
    /// Whether a value of what is under test was held to the reference.
    pub fn has_compared(&self) -> bool {
        !self.is_vacuous && self.failures.iter().all(|failure| failure.difference.is_some())
    }
}

/// The cost of argument initialization.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Writes {
    /// The assignments that the pass added.
    pub added: u64,
    /// Those that initializing every local variable and output would add.
    pub naive: u64,
    /// Those that the algorithm of the paper adds, if the pass is another.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub paper: Option<u64>,
}

impl Writes {
    /// The cost of the pass that has made `after` of `before`.
    pub fn of(before: &obc::Program, after: &obc::Program) -> Writes {
        let added = after.assignments().saturating_sub(before.assignments()) as u64;
        Writes { added, naive: before.variables() as u64, paper: None }
    }
}

impl std::ops::AddAssign for Writes {
    fn add_assign(&mut self, other: Writes) {
        let paper = self.paper.into_iter().chain(other.paper).reduce(|a, b| a + b);
        *self = Writes { added: self.added + other.added, naive: self.naive + other.naive, paper };
    }
}

impl fmt::Display for Writes {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let paper = self.paper.map(|paper| format!("{paper} by the paper's algorithm and ")).unwrap_or_default();
        write!(f, "{} added, against {paper}{} to initialize every local", counted(self.added, "write"), self.naive)
    }
}
