//! One case, and whether it still holds.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use sheen_backend::Stage;
use sheen_campaign::{Setup, StoredFinding};
use sheen_case::Case;
use sheen_files::{Error as Unusable, store};
use sheen_frontend::{Diagnostic, Options, Sources, load};
use sheen_harness::{Error, Harness};
use sheen_language::Numbers;
use sheen_language::lustre::Program;
use sheen_verdict::Premise;

use crate::model::Model;

/// A regression case in a folder.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Test {
    /// A program, its inputs and its expected outputs.
    Model {
        /// The program.
        program: PathBuf,
        /// What comes between the name of the program and `.in.csv`, if anything does.
        label: Option<String>,
        /// The inputs, which may not exist yet.
        inputs: PathBuf,
    },
    /// The folder of a finding, whose fault should be gone.
    Finding(PathBuf),
}

/// What came of a [`Test`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// The reference gives the expected trace, and every stage agrees with it.
    Passed,
    /// The same, once the expected trace was recorded.
    Blessed,
    /// Sheen's own stages are right on a finding, but the pass or the tool that it blames was not run.
    Untried,
    /// Something changed, as this text shows.
    Failed(String),
    /// It compares nothing, or it cannot be recorded, as this text says.
    Unable(String),
}

/// How a [`Test`] is run.
#[derive(Clone, Copy, Debug)]
pub struct Manner {
    /// Whether an expected trace that is missing or differs is recorded, and random inputs too if there are none.
    pub bless: bool,
    /// Whether a finding is also given to the outside pass or tool that it blames.
    pub outside: bool,
}

impl Test {
    /// The file or the folder that names it.
    pub fn path(&self) -> &Path {
        match self {
            Test::Model { program, label: None, .. } => program,
            Test::Model { inputs, .. } => inputs,
            Test::Finding(folder) => folder,
        }
    }

    /// Runs it. `warn` is told of each property that could not be checked, and `premises` get what a pass rests on.
    pub fn run(
        &self,
        harness: &Harness,
        options: &Options,
        Manner { bless, outside }: Manner,
        warn: &mut dyn FnMut(&Diagnostic, &Sources),
        premises: &mut Vec<Premise>,
    ) -> Result<Outcome, Error> {
        let attempt = match self {
            Test::Model { program, label, inputs } => {
                Model { path: program, label: label.as_deref(), inputs, options }.run(harness, bless, warn, premises)
            }
            Test::Finding(folder) => StoredFinding::open(folder).and_then(|it| finding(harness, &it, outside)),
        };
        // One broken case should not hide the others.
        attempt.or_else(|error| match error {
            Error::File(Unusable::Malformed { .. } | Unusable::File { verb: "read", .. }) => {
                Ok(Outcome::Failed(format!("{error}\n")))
            }
            _ => Err(error),
        })
    }
}

/// The first constant that `options` give a value, and that no program of `tests` has a use for.
pub fn unused_constant<'o>(tests: &[Test], options: &'o Options) -> Option<&'o str> {
    let may_use = |test: &Test, constant: &(String, String)| {
        let Test::Model { program, .. } = test else { return false };
        let (Ok(text), Ok(options)) = (store::read(program), options.for_file(program)) else { return true };
        let is_read = |shared_constants| {
            load(program, &text, &Options { constants: vec![constant.clone()], shared_constants, ..options.clone() })
                .is_ok()
        };
        // Of a program that is refused anyway, there is no telling.
        is_read(false) || !is_read(true)
    };
    let unused = options.constants.iter().find(|constant| !tests.iter().any(|test| may_use(test, constant)));
    unused.map(|(name, _)| name.as_str())
}

/// The models of `tests` that have a node without a body, each with its file. One that cannot be read is left to its case.
pub fn importers<'t>(tests: &'t [Test], options: &Options) -> Vec<(&'t Path, Program)> {
    let options = &Options { lenient: true, ..options.clone() };
    let paths =
        tests.iter().filter_map(|test| if let Test::Model { program, .. } = test { Some(&**program) } else { None });
    let read = |path: &'t Path| {
        Some((path, load(path, &store::read(path).ok()?, &options.for_file(path).ok()?).ok()?.program))
    };
    let models = BTreeSet::from_iter(paths).into_iter().filter_map(read);
    models.filter(|(_, program)| program.nodes.iter().any(|node| node.imported)).collect()
}

/// A finding passes the usual stages, and then whatever more it took to find it. No pass is skipped.
fn finding(harness: &Harness, stored: &StoredFinding, outside: bool) -> Result<Outcome, Error> {
    let (case, setup) = (stored.case()?, stored.setup());
    let is_outside = setup.pass.is_some() || setup.target.is_some();
    // C has no exact numbers.
    let last = if case.program.numbers == Numbers::Exact { Stage::Arginit } else { Stage::C };
    let harness = harness.clone().ended_at(last);
    match stages(&harness, &case)? {
        Outcome::Passed if is_outside && !outside => Ok(Outcome::Untried),
        Outcome::Passed if is_outside || stored.needs_more() => {
            let until = setup.until.min(harness.pipeline.end());
            stages(&stored.harness_for(&Setup { skip: Vec::new(), until, ..setup })?, &case)
        }
        verdict => Ok(verdict),
    }
}

pub(crate) fn stages(harness: &Harness, case: &Case) -> Result<Outcome, Error> {
    Ok(harness.check(case)?.failures.first().map_or(Outcome::Passed, |failure| Outcome::Failed(failure.to_string())))
}
