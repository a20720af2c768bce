//! What the reference and the interpreter of every stage have in common.

use std::fmt;

use sheen_language::{Span, Undefined, Vars};

use crate::Sample;

/// A running program.
pub trait Machine {
    /// The variables of its main node.
    fn vars(&self) -> &Vars;

    /// Takes one tick, and appends to `row` the samples of the main node's first variables: the inputs and the
    /// outputs at least. `inputs` must be aligned with their clocks; when all are absent, nothing happens.
    fn step(&mut self, inputs: &[Sample], row: &mut Vec<Sample>) -> Result<(), Stuck>;

    /// Lets it end its rows after so many variables, which are at least the inputs and the outputs.
    fn narrow(&mut self, _width: usize) {}

    /// A row for each of `inputs`, computed when it is asked for. It ends after an error.
    fn run(
        mut self,
        inputs: impl IntoIterator<Item: AsRef<[Sample]>>,
    ) -> impl Iterator<Item = Result<Vec<Sample>, Stuck>>
    where
        Self: Sized,
    {
        inputs.into_iter().scan(true, move |alive, inputs| {
            let mut row = Vec::new();
            let result = alive.then(|| self.step(inputs.as_ref(), &mut row))?;
            *alive = result.is_ok();
            Some(result.map(|()| row))
        })
    }
}

/// Why a run cannot go on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stuck {
    /// An undefined value reached the clock or the restart condition at this place.
    UndefinedClock(Span, Undefined),
    /// A fault occurred in a strict run.
    Fault(Undefined),
    /// The operands at this place disagree on presence. No accepted program does that.
    Unsynchronized(Span),
    /// A stream needs its own value. No accepted program does that either.
    Cycle,
    /// Compiled code did what its language forbids.
    Trap {
        /// What, in words that name no variable.
        kind: &'static str,
        /// Where.
        detail: String,
    },
}

impl Stuck {
    /// Whether the program is to blame, rather than the checker that accepted it or a pass that compiled it.
    pub fn is_programs_fault(&self) -> bool {
        matches!(self, Stuck::UndefinedClock(..) | Stuck::Fault(_))
    }
}

impl fmt::Display for Stuck {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Stuck::UndefinedClock(_, why) => write!(f, "{} reaches a clock or a restart condition", why.cause),
            Stuck::Fault(fault) => write!(f, "{}", fault.cause),
            Stuck::Unsynchronized(_) => f.write_str("operands disagree on presence"),
            Stuck::Cycle => f.write_str("a stream needs its own value"),
            Stuck::Trap { kind, detail } => write!(f, "{kind}: {detail}"),
        }
    }
}

impl std::error::Error for Stuck {}

/// Interpreters box the reason, so that a value and its error fit two registers.
impl From<Box<Stuck>> for Stuck {
    fn from(stuck: Box<Stuck>) -> Stuck {
        *stuck
    }
}
