//! Generated cases against one rewrite, until one shows a wrong value.

use std::sync::Arc;
use std::time::{Duration, Instant};

use sheen_backend::{Code, Pipeline, Stage};
use sheen_case::Case;
use sheen_generate::{Config, Features};
use sheen_harness::{Harness, Report};
use sheen_language::Numbers;
use sheen_outside::Function;

use super::Rewrite;

/// How many cases a rewrite should be caught within.
pub const PATIENCE: u64 = 2_000;

/// The bytes of stack that a thread needs for a trial.
pub const STACK: usize = 32 << 20;

/// How a trial ended.
pub struct Trial {
    /// The cases up to the catch, that one included.
    pub caught: Option<u64>,
    /// The cases that the rewrite changed.
    pub applied: u64,
    pub time: Duration,
}

/// A harness that has `rewrite` as a pass on the source.
pub fn harness(rewrite: &Rewrite) -> Harness {
    let (name, rewrite) = (rewrite.name.to_owned(), rewrite.clone());
    let pass = move |code: Code| {
        let Code::Lustre(program) = &code else { unreachable!("the source is Lustre") };
        rewrite.apply(program).map_or(code, Code::Lustre)
    };
    Harness::new(Pipeline::to(Stage::Source))
        .with_outsider(Arc::new(Function { name, duty: sheen_outside::Duty::Keep(Stage::Source), pass }))
        .exploring()
}

/// Whether the pass has given a wrong value.
pub fn is_wrong(report: &Report) -> bool {
    report.failures.iter().any(|failure| failure.outsider.is_some() && failure.theorem == "refines_reference")
}

/// Checks the programs that a campaign with this `seed` would, variations included, until [`PATIENCE`] runs out. Unless it
/// `is_timed`, those that the rewrite leaves as they are go unchecked.
pub fn trial(rewrite: &Rewrite, seed: u64, is_timed: bool) -> Trial {
    let mut config = Config::default();
    (config.dialect, config.numbers) = (Some(rewrite.dialect), Numbers::Machine);
    if rewrite.needs_blocks {
        config.features = Features::ALL;
    }
    let (harness, start, mut applied) = (harness(rewrite), Instant::now(), 0);
    let (mut cases, mut varied) = ((0..).map(|index| Case::of_campaign(seed, index, &config)), None);
    let caught = (1..=PATIENCE).find(|_| {
        let (is_variation, case) =
            (varied.is_some(), varied.take().or_else(|| cases.next()).expect("there is no last case"));
        let changes = rewrite.apply(&case.program).is_some();
        applied += u64::from(changes);
        let report =
            if changes || is_timed { harness.check(&case).expect("no tool is run") } else { Report::default() };
        varied = (!is_variation).then(|| harness.variations(&case, &report, &config)).flatten();
        is_wrong(&report)
    });
    Trial { caught, applied, time: start.elapsed() }
}
