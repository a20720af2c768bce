//! How soon generated cases catch each wrong rewrite.
//!
//! `cargo bench -p sheen-outside --bench rewrites -- [known | aside | fresh] [--seeds N] [--only TEXT] [--totals] [--timed]`

#[path = "../tests/rewrites/suite/mod.rs"]
#[allow(dead_code, reason = "the witnesses are for the tests")]
mod suite;

use std::process::ExitCode;
use std::time::Instant;

use rayon::prelude::*;
use suite::Rewrite;
use suite::trial::{PATIENCE, STACK, Trial, trial};

struct Options {
    set: Option<String>,
    seeds: u64,
    only: String,
    totals: bool,
    is_timed: bool,
}

fn options() -> Option<Options> {
    let mut options = Options { set: None, seeds: 3, only: String::new(), totals: false, is_timed: false };
    let mut arguments = std::env::args().skip(1).filter(|it| it != "--bench");
    while let Some(argument) = arguments.next() {
        match argument.as_str() {
            "known" | "aside" | "fresh" => options.set = Some(argument),
            "--seeds" => options.seeds = arguments.next()?.parse().ok().filter(|&seeds| seeds > 0)?,
            "--only" => options.only = arguments.next()?,
            "--totals" => options.totals = true,
            "--timed" => options.is_timed = true,
            _ => return None,
        }
    }
    Some(options)
}

/// With an even number of trials, the median is the worse of the middle two.
fn row(rewrite: &Rewrite, trials: &[Trial]) -> String {
    let mut catches: Vec<u64> = trials.iter().map(|it| it.caught.unwrap_or(u64::MAX)).collect();
    catches.sort_unstable();
    let median = match catches[catches.len() / 2] {
        u64::MAX => "missed".to_owned(),
        cases => cases.to_string(),
    };
    let cases: u64 = trials.iter().map(|it| it.caught.unwrap_or(PATIENCE)).sum();
    let share = 100.0 * trials.iter().map(|it| it.applied).sum::<u64>() as f64 / cases as f64;
    let blocks = if rewrite.needs_blocks { ", blocks" } else { "" };
    let name = rewrite.name.replace('|', "\\|");
    format!("| {}{blocks} | {name} | {} | {median} | {share:.1}% |", rewrite.dialect, rewrite.corner)
}

fn main() -> ExitCode {
    let Some(options) = options() else {
        eprintln!("usage: rewrites [known | aside | fresh] [--seeds N] [--only TEXT] [--totals] [--timed]");
        return ExitCode::FAILURE;
    };
    rayon::ThreadPoolBuilder::new().stack_size(STACK).build_global().expect("the threads start");
    if !options.totals {
        println!("| dialect | rewrite | corner | median cases to catch | cases changed |");
        println!("| --- | --- | --- | --: | --: |");
    }
    let mut totals = Vec::new();
    for (set, mut rewrites) in
        [("known", suite::known::all()), ("aside", suite::aside::all()), ("fresh", suite::fresh::all())]
    {
        if options.set.as_ref().is_some_and(|chosen| chosen != set) {
            continue;
        }
        rewrites.retain(|it| it.name.contains(&options.only));
        let start = Instant::now();
        let trials = |it| (1..=options.seeds).into_par_iter().map(|seed| trial(it, seed, options.is_timed)).collect();
        let trials: Vec<Vec<Trial>> = rewrites.par_iter().with_max_len(1).map(trials).collect();
        if !options.totals {
            rewrites.iter().zip(&trials).for_each(|(rewrite, trials)| println!("{}", row(rewrite, trials)));
        }
        let caught = trials.iter().flatten().filter(|it| it.caught.is_some()).count();
        let all = trials.iter().flatten().count();
        let seconds = start.elapsed().as_secs_f64();
        let mut times = Vec::from_iter(trials.iter().flatten().map(|it| it.time));
        times.sort_unstable();
        let median =
            times.get(all / 2).filter(|_| options.is_timed).map(|time| format!("; the median took {time:.0?}"));
        let median = median.unwrap_or_default();
        totals.push(format!(
            "{set}: {caught} of {all} trials ended in a catch within {PATIENCE} cases, in {seconds:.0} s{median}"
        ));
    }
    println!("{}{}", if options.totals { "" } else { "\n" }, totals.join("\n"));
    ExitCode::SUCCESS
}
