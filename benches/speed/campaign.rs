//! Cases a second.

use std::fs::File;
use std::path::Path;

use sheen_fuzz::{Case, Config, Setup};

use crate::{command, output, seconds};

/// Runs a campaign, prints its row, and gives its cases a second.
fn campaign(folder: &Path, label: &str, flags: &str, compiler: Option<&str>) -> f64 {
    let mut command = command(folder, &format!("sheen fuzz --format json {flags}"));
    command.env_remove("CC").envs(compiler.map(|name| ("CC", name)));
    let report: serde_json::Value = serde_json::from_str(&output(&mut command).expect("it is clean")).unwrap();
    let [cases, equations, ticks, seconds] =
        ["cases", "equations", "ticks", "seconds"].map(|key| report[key].as_f64().unwrap());
    println!("| {label} | {:.0} | {:.1} | {:.1} |", cases / seconds, equations / cases, ticks / cases);
    cases / seconds
}

fn header() {
    println!("| campaign | cases a second | equations a case | ticks a case |\n| --- | --: | --: | --: |");
}

pub fn up_to_arginit() {
    let scratch = tempfile::tempdir().unwrap();
    header();
    let flags = |jobs: usize| format!("--until arginit --cases {} --jobs {jobs}", 4800 * jobs);
    let [one, two] =
        [(1, "one core"), (2, "two cores")].map(|(jobs, label)| campaign(scratch.path(), label, &flags(jobs), None));
    println!("\nTwo cores are {:.2} times one.", two / one);
}

/// How many cases go through C one at a time.
const LONELY: u64 = 48;

pub fn through_c() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path();
    header();
    let flags = "--cases 1536 --jobs 1";
    let batched = [("in batches, by `tcc` if it is there", None), ("in batches, by `cc` alone", Some("cc"))]
        .map(|(label, compiler)| campaign(folder, label, flags, compiler));

    let harness = Setup::default().harness().unwrap();
    let check = |index| harness.check(&Case::numbered(0, index, &Config::default())).ok().map(drop);
    let alone = LONELY as f64 / seconds(1, || (0..LONELY).try_for_each(check)).unwrap();
    let by_hand = |index| {
        let program = output(&mut command(folder, &format!("sheen gen --case {index} --inputs in.csv")))?;
        std::fs::write(folder.join("p.lus"), program).ok()?;
        output(&mut command(folder, "sheen compile p.lus -o . --main"))?;
        output(&mut command(folder, "cc p.c p_main.c -o p"))?;
        output(command(folder, "./p").stdin(File::open(folder.join("in.csv")).ok()?)).map(drop)
    };
    let looped = LONELY as f64 / seconds(1, || (0..LONELY).try_for_each(by_hand)).unwrap();
    println!("| a loop of `sheen compile --main`, `cc` and a run | {looped:.1} | | |");
    println!("| the harness on one case at a time, with the driver compiled once | {alone:.1} | | |");
    for (name, base) in [("the loop", looped), ("the harness on one case at a time", alone)] {
        println!("\nBatches are {:.1} times {name}; by `cc` alone, {:.1} times.", batched[0] / base, batched[1] / base);
    }
}
