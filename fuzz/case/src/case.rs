//! A test case.

use arbitrary::{Arbitrary, Unstructured};
use sheen_generate::{Config, Generated};
use sheen_language::lustre::{MergeStyle, Program, Style};
use sheen_language::{Dialect, Vars};
use sheen_shapes::Taken;
use sheen_trace::Trace;

/// How many cases are made in search of one that a tool takes.
const MOST_ATTEMPTS: u64 = 500;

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

impl From<Generated> for Case {
    fn from(Generated { program, inputs, seed }: Generated) -> Case {
        Case { program, inputs, seed }
    }
}

impl<'a> Arbitrary<'a> for Case {
    fn arbitrary(source: &mut Unstructured<'a>) -> arbitrary::Result<Case> {
        Ok(Case::generate(source, &Config::default()))
    }
}

impl Case {
    /// The case that the bytes of `source` describe. Any bytes will do; none give the smallest case.
    pub fn generate(source: &mut Unstructured, config: &Config) -> Case {
        sheen_generate::generate(source, config).into()
    }

    /// Random case number `index` of those that this `seed` decides.
    pub fn numbered(seed: u64, index: u64, config: &Config) -> Case {
        sheen_generate::numbered(seed, index, config).into()
    }

    /// Case number `index` of the campaign with this `seed`: the [random one](Case::numbered), or a program that packs many
    /// small ones or many idioms.
    pub fn of_campaign(seed: u64, index: u64, config: &Config) -> Case {
        Case::fitting(seed, index, config, Some).expect("any case fits").0
    }

    /// What `fit` makes of that; or else, of the first random case that it takes. With it comes what it has of the small programs.
    #[doc(hidden)]
    pub fn fitting(
        seed: u64,
        index: u64,
        config: &Config,
        fit: impl Fn(Case) -> Option<Case>,
    ) -> Option<(Case, Vec<Taken>)> {
        let pack =
            sheen_shapes::numbered(seed, index, config, None).and_then(|it| Some((fit(it.case.into())?, it.taken)));
        pack.or_else(|| Some((first_fit(seed, |seed| fit(Case::numbered(seed, index, config)))?, Vec::new())))
    }

    /// The same inputs and seed, with another program.
    pub fn with_program(&self, program: Program) -> Case {
        Case { program, inputs: self.inputs.clone(), seed: self.seed }
    }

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
    pub fn style(&self) -> Style {
        let mut rng = fastrand::Rng::with_seed(self.seed);
        let dialect = self.program.dialect;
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

/// The first case that `attempt` makes: from `seed`, and then from others that follow from it.
pub fn first_fit(seed: u64, attempt: impl FnMut(u64) -> Option<Case>) -> Option<Case> {
    (0..MOST_ATTEMPTS).map(|count| seed ^ count.rotate_right(16)).find_map(attempt)
}

/// The program and its inputs as text, which is how a failed property test should show them.
impl std::fmt::Debug for Case {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "\n{}\n-- inputs, with seed {}\n{}", self.program, self.seed, self.inputs_csv())
    }
}
