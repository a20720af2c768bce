//! Measures the harness: bugs of the kinds that real compilers have had are planted one at a time, and each must be
//! found, blamed on its stage, and shrunk.
//!
//! `SEEDS=9 cargo test --release --workspace --test harness planted -- --nocapture` prints the table in the manual.

mod blocks;
mod dataflow;
mod defaults;
mod expand;
mod figure;
mod imperative;
mod optimize;

use std::sync::Arc;
use std::time::Instant;

use rayon::prelude::*;
use sheen_backend::c::{Build, Toolchain};
use sheen_backend::{Code, Pipeline, Stage};
use sheen_case::Case;
use sheen_generate::{Config, Features};
use sheen_harness::{Finding, Harness};

/// How many cases a bug may take to show.
const PATIENCE: u64 = 4000;

/// A pass with a bug: it is given the code before Sheen's pass and after it.
type Faulty = Arc<dyn Fn(&Code, Code) -> Code + Send + Sync>;

struct Bug {
    stage: Stage,
    what: &'static str,
    pass: Faulty,
}

/// A bug that changes the result of a pass in place.
macro_rules! bug {
    ($stage:ident, $what:literal, |$before:pat_param = $from:ident, $after:ident = $to:ident| $body:expr) => {
        $crate::planted::Bug {
            stage: sheen_backend::Stage::$stage,
            what: $what,
            pass: std::sync::Arc::new(move |before, mut after| {
                if let (sheen_backend::Code::$from($before), sheen_backend::Code::$to($after)) = (before, &mut after) {
                    $body;
                }
                after
            }),
        }
    };
}
pub(crate) use bug;

/// How many cases and milliseconds it took, and the equations, the states and the ticks of the shrunk case.
type Trial = [usize; 5];

fn trial(bug: &Bug, seed: u64) -> Result<Trial, String> {
    let pass = Arc::clone(&bug.pass);
    let pipeline = if bug.stage.is_optimization() { Pipeline::optimizing() } else { Pipeline::standard() };
    let pipeline = pipeline.amend(bug.stage, move |before, after| pass(before, after));
    let (harness, batch) = match bug.stage {
        Stage::C => (
            Harness::new(pipeline)
                .with_toolchain(Arc::new(toolchain(Build::Tiny).or_else(|_| toolchain(Build::Plain)).unwrap())),
            20,
        ),
        _ => (Harness::new(pipeline.until(Stage::Arginit)), 1),
    };
    let (harness, start, mut config) = (harness.exploring(), Instant::now(), Config::default());
    config.features = Features::ALL;
    let found = (0..PATIENCE).step_by(batch).find_map(|first| {
        let cases: Vec<Case> = (first..).take(batch).map(|index| Case::numbered(seed, index, &config)).collect();
        let reports = harness.check_all(&cases).unwrap();
        (first..)
            .zip(cases)
            .zip(reports)
            .find_map(|((index, case), mut report)| Some((index, case, report.failures.pop()?)))
    });
    let (index, case, failure) = found.ok_or(format!("{}, with seed {seed}: not found", bug.what))?;
    let milliseconds = start.elapsed().as_millis() as usize;
    let Finding { case, failure, .. } = harness.shrink(case, failure, || false);
    if failure.stage != bug.stage || case.equations() > 6 || case.program.states() > 3 {
        return Err(format!("{}, with seed {seed}: {}{case:?}", bug.what, failure.summary()));
    }
    Ok([index as usize + 1, milliseconds, case.equations(), case.program.states(), case.inputs.ticks()])
}

fn median(mut numbers: Vec<usize>) -> usize {
    numbers.sort_unstable();
    numbers[numbers.len() / 2]
}

#[test]
fn every_planted_bug_is_found_blamed_and_shrunk() {
    let seeds: u64 = std::env::var("SEEDS").map_or(1, |seeds| seeds.parse().unwrap());
    let mut bugs: Vec<Bug> =
        [expand::bugs(), blocks::bugs(), dataflow::bugs(), imperative::bugs(), defaults::bugs(), optimize::bugs()]
            .into_iter()
            .flatten()
            .collect();
    bugs.retain(|bug| std::env::var("BUG").map_or(true, |part| bug.what.contains(&part)));
    bugs.sort_by_key(|bug| bug.stage);
    let pool = rayon::ThreadPoolBuilder::new().stack_size(32 << 20).build().unwrap();
    let trials: Vec<Result<Vec<Trial>, String>> = pool.install(|| {
        bugs.par_iter().with_max_len(1).map(|bug| (1..=seeds).map(|seed| trial(bug, seed)).collect()).collect()
    });
    println!(
        "| stage | planted bug | cases, median | cases, most | equations, most | states, most | ticks, most |\n| --- | --- | --: | --: | --: | --: | --: |"
    );
    let mut medians = Vec::new();
    for (bug, trials) in bugs.iter().zip(&trials) {
        let Ok(trials) = trials else { continue };
        let [cases, equations, states, ticks] =
            [0, 2, 3, 4].map(|column| trials.iter().map(|trial| trial[column]).max().unwrap());
        medians.push(median(trials.iter().map(|trial| trial[0]).collect()));
        println!(
            "| {} | {} | {} | {cases} | {equations} | {states} | {ticks} |",
            bug.stage,
            bug.what,
            medians[medians.len() - 1]
        );
    }
    println!("{} bugs, and a median of {} cases", bugs.len(), median(medians.clone()));
    let times: Vec<usize> = trials.iter().flatten().flatten().map(|trial| trial[1]).collect();
    println!("without shrinking, all take {} ms, and the median {} ms", times.iter().sum::<usize>(), median(times));
    let missed: Vec<String> = trials.into_iter().filter_map(Result::err).collect();
    assert!(missed.is_empty(), "{}", missed.join("\n"));
    assert!(median(medians) <= 100);
}

fn toolchain(build: Build) -> Result<Toolchain, sheen_backend::c::ToolError> {
    Toolchain::new(build, std::time::Duration::from_secs(300))
}
