//! A test case.

use sheen_language::blocks::Program;
use sheen_language::lustre::{MergeStyle, Style};
use sheen_language::{Dialect, Vars};
use sheen_trace::Trace;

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
    /// How many equations the program has, in all its nodes.
    pub fn equations(&self) -> usize {
        self.program.equations()
    }

    /// The variables of the main node.
    pub fn vars(&self) -> &Vars {
        &self.program.main().vars
    }

    /// The inputs as CSV.
    pub fn inputs_csv(&self) -> String {
        self.inputs.to_csv(self.vars(), self.vars().input_ids())
    }

    /// The spellings that its seed picks among those of its dialect.
    #[doc(hidden)]
    pub fn style(&self) -> Style {
        let mut rng = fastrand::Rng::with_seed(self.seed);
        let dialect = self.program.outline.dialect;
        let merges = match dialect {
            Dialect::Velus => {
                &[MergeStyle::Arrows, MergeStyle::DoubleArrows, MergeStyle::Enclosed, MergeStyle::Juxtaposed][..]
            }
            Dialect::Kind2 => &[MergeStyle::Arrows, MergeStyle::Enclosed],
            _ => &[MergeStyle::Arrows],
        };
        let velus = dialect == Dialect::Velus;
        Style {
            full_parentheses: rng.u8(..8) == 0,
            infer_sampling: rng.u8(..4) > 0,
            merge: merges[rng.usize(..merges.len())],
            whenot: velus && rng.bool(),
            when_on: dialect == Dialect::V6 && rng.u8(..6) == 0,
            full_clocks: velus && rng.u8(..3) == 0,
            other_type_names: rng.bool(),
            declarations: !velus && rng.u8(..4) == 0,
            do_blocks: rng.bool(),
        }
    }
}

/// The program and its inputs as text, which is how a failed property test should show them.
impl std::fmt::Debug for Case {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "\n{}\n-- inputs, with seed {}\n{}", self.program, self.seed, self.inputs_csv())
    }
}
