//! Other people's passes and compilers, held to the reference as Sheen's own stages are.

use sheen_backend::{Code, Stage};
use sheen_case::Case;
use sheen_generate::{Config, Features};

use crate::theorems::Holds;
use crate::{Error, Failure, Oracle};

/// What takes the code of the last stage of a harness.
pub trait Outsider: Send + Sync {
    /// What its findings are blamed on.
    fn name(&self) -> &str;

    /// Gives it `code`, which is that of `stage`, and holds what comes of that to the oracle.
    fn check(&self, stage: Stage, code: &Code, oracle: &mut Oracle) -> Result<Holds, Error>;

    /// What it makes of a case, whose code at the last stage is `code`. A pass may panic, so `evidence` grows in place.
    fn show(&self, case: &Case, failure: &Failure, code: Code, evidence: &mut Evidence);

    /// The code that it makes of the program of `case`, unless it fails.
    fn generated(&self, _: &Case) -> Result<Option<String>, Error> {
        Ok(None)
    }

    /// The extension of the files that it reads, if it has a syntax of its own.
    fn extension(&self) -> Option<&str> {
        None
    }

    /// The program of `case` in that syntax.
    fn spelled(&self, _: &Case) -> Option<String> {
        None
    }

    /// How many cases it would [clear](Outsider::clear) at a time.
    fn batch_size(&self) -> usize {
        1
    }

    /// Takes several cases at once, if that is quicker. Says which it got right; the others are to be checked alone.
    fn clear(&self, cases: &[&Case]) -> Result<Vec<bool>, Error> {
        Ok(vec![false; cases.len()])
    }

    /// What of `config` may be generated for it.
    fn config(&self, config: &Config) -> Config {
        config.clone()
    }

    /// A case that was made for that, for as many ticks as it is defined; if it takes the program.
    fn fitted(&self, case: Case) -> Option<Case> {
        Some(case)
    }

    /// A case that it did not generate, as it may be given that; if it may.
    fn adopt(&self, case: Case) -> Option<Case> {
        Some(case)
    }

    /// An edited case, cut to the ticks at which its outputs are specified; if it may be expected to get that right.
    fn trimmed(&self, case: Case) -> Option<Case> {
        Some(case)
    }

    /// Whether it may be expected to get a case right.
    fn admits(&self, _: &Case) -> bool {
        true
    }

    /// The variant of its commands that a campaign runs `case` with, if it has such.
    fn variant(&self, _: &Case) -> Option<&str> {
        None
    }

    /// The features that a case has, if it can tell.
    fn features(&self, _: &Case) -> Features {
        Features::from_iter([])
    }

    /// A digest of the file that describes it, if one does.
    fn digest(&self) -> Option<String> {
        None
    }
}

/// What a finding shows of an outsider.
#[derive(Default)]
pub struct Evidence {
    /// What it was given, and what it made of that.
    pub code: [String; 2],
    /// Further files, by name.
    pub files: Vec<(String, String)>,
    /// How to see the fault without Sheen, in a folder with those files.
    pub commands: Vec<String>,
    /// What points to a place within the tool: the variants that fail, and the first dump that is wrong.
    pub blame: Vec<String>,
    /// Whether what it was given is not the case, but has an error that was planted in that.
    pub is_planted: bool,
}
