//! Generated cases against one rewrite, until one shows a wrong value.

use std::sync::Arc;

use sheen_backend::{Code, Pipeline, Stage};
use sheen_case::Case;
use sheen_generate::{Config, Features};
use sheen_harness::Harness;
use sheen_language::Numbers;
use sheen_outside::Function;

use super::Rewrite;

/// How many cases a rewrite should be caught within.
pub const PATIENCE: u64 = 2_000;

/// The bytes of stack that a thread needs to hunt.
pub const STACK: usize = 32 << 20;

/// How a hunt ended.
pub struct Hunt {
    /// The cases up to the catch, that one included.
    pub caught: Option<u64>,
    /// The cases that the rewrite changed.
    pub applied: u64,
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

/// Whether the pass of `harness` gives a wrong value on `case`.
pub fn catches(harness: &Harness, case: &Case) -> bool {
    let report = harness.check(case).expect("no tool is run");
    report.failures.iter().any(|failure| failure.outsider.is_some() && failure.theorem == "refines_reference")
}

/// Tries the first `patience` cases of `seed`.
pub fn hunt(rewrite: &Rewrite, seed: u64, patience: u64) -> Hunt {
    let mut config = Config::default();
    (config.dialect, config.numbers) = (Some(rewrite.dialect), Numbers::Machine);
    if rewrite.needs_blocks {
        config.features = Features::ALL;
    }
    let (harness, mut applied) = (harness(rewrite), 0);
    let caught = (0..patience).find(|&index| {
        let case = Case::numbered(seed, index, &config);
        let changes = rewrite.apply(&case.program).is_some();
        applied += u64::from(changes);
        changes && catches(&harness, &case)
    });
    Hunt { caught: caught.map(|index| index + 1), applied }
}
