//! Campaigns, in cases and in equations × ticks for each processor second.

use std::path::Path;
use std::process::Command;

use crate::{cell, clock, output};

/// How often the campaigns are run, in turn with those of the baseline. The round with the median ratio counts.
const ROUNDS: usize = 3;

/// A campaign's cases for each processor second, and its equations and ticks a case.
type Figures = [f64; 3];

fn campaign(sheen: &Path, flags: &str) -> Figures {
    let (scratch, mut command) = (tempfile::tempdir().unwrap(), Command::new(sheen));
    command.current_dir(scratch.path()).args(["fuzz", "--format", "json"]).args(flags.split_whitespace());
    let (report, seconds) = clock::of_children(|| output(&mut command).expect("it is clean"));
    let report: serde_json::Value = serde_json::from_str(&report).unwrap();
    let [cases, equations, ticks] = ["cases", "equations", "ticks"].map(|key| report[key].as_f64().unwrap());
    [cases / seconds, equations / cases, ticks / cases]
}

/// Thousands of equations × ticks for each processor second.
fn work(figures: Figures) -> f64 {
    figures.iter().product::<f64>() / 1000.0
}

/// Prints a row for each of these sets of flags.
pub fn compare(campaigns: &[&str]) {
    let baseline = std::env::var_os("SHEEN_BASELINE").map(|path| std::fs::canonicalize(path).expect("it is there"));
    println!(
        "| flags | cases a second | equations a case | ticks a case | their product, in thousands | the baseline's | ratio |"
    );
    println!("| --- | --: | --: | --: | --: | --: | --: |");
    for flags in campaigns {
        let round = |_| {
            let ours = campaign(Path::new(env!("CARGO_BIN_EXE_sheen")), flags);
            let theirs = baseline.as_deref().map(|it| work(campaign(it, flags)));
            (work(ours) / theirs.unwrap_or(1.0), ours, theirs)
        };
        let mut rounds = Vec::from_iter((0..ROUNDS).map(round));
        rounds.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (ratio, ours @ [speed, equations, ticks], theirs) = rounds[ROUNDS / 2];
        let (product, ratio) = (work(ours), cell(theirs.map(|_| ratio), 2));
        println!(
            "| `{flags}` | {speed:.0} | {equations:.1} | {ticks:.1} | {product:.0} | {} | {ratio} |",
            cell(theirs, 0)
        );
    }
}
