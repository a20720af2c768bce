//! A test case: made, and shrunk.

use std::fmt;

use arbitrary::{Arbitrary, Unstructured};
use sheen_generate::Config;
use sheen_language::Vars;
use sheen_trace::Trace;

use super::program::Program;

/// A program, and inputs for its main node.
#[derive(Clone, PartialEq)]
pub struct Case {
    /// The program.
    pub program: Program,
    /// The inputs, aligned with their clocks.
    pub inputs: Trace,
    /// Decides the spelling of the program, and whatever a theorem draws at random.
    pub seed: u64,
}

impl Case {
    pub(crate) fn of(case: sheen_case::Case) -> Case {
        Case { program: Program::without_blocks(&case.program), inputs: case.inputs, seed: case.seed }
    }

    pub(crate) fn into_inner(self) -> sheen_case::Case {
        sheen_case::Case { program: self.program.into_tree().into(), inputs: self.inputs, seed: self.seed }
    }

    /// The case that the bytes of `source` describe. Any bytes will do; none give the smallest case.
    pub fn generate(source: &mut Unstructured, config: &Config) -> Case {
        Case::of(sheen_generate::generate(source, config))
    }

    /// Case number `index` of the campaign with this `seed`.
    pub fn numbered(seed: u64, index: u64, config: &Config) -> Case {
        Case::of(sheen_generate::numbered(seed, index, config))
    }

    /// How many equations the program has, in all its nodes.
    pub fn equations(&self) -> usize {
        self.program.nodes.iter().map(|node| node.equations.len()).sum()
    }

    /// The variables of the main node.
    pub fn vars(&self) -> &Vars {
        &self.program[self.program.main].vars
    }

    /// The inputs as CSV.
    pub fn inputs_csv(&self) -> String {
        self.inputs.to_csv(self.vars(), self.vars().input_ids())
    }
}

/// The smallest case that can be reached from `case` while `is_interesting` holds. It should hold of `case`.
pub fn shrink(case: Case, mut is_interesting: impl FnMut(&Case) -> bool) -> Case {
    Case::of(sheen_shrink::shrink(case.into_inner(), |candidate| is_interesting(&Case::of(candidate.clone()))))
}

impl<'a> Arbitrary<'a> for Case {
    fn arbitrary(source: &mut Unstructured<'a>) -> arbitrary::Result<Case> {
        Ok(Case::generate(source, &Config::default()))
    }
}

/// The program and its inputs as text, which is how a failed property test should show them.
impl fmt::Debug for Case {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.clone().into_inner().fmt(f)
    }
}
