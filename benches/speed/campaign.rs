//! Cases a second.

use std::fs::File;
use std::path::Path;

use sheen_campaign::Setup;
use sheen_generate::{Config, numbered};

use crate::{command, output, seconds};

/// How often the campaigns on one core and on two are run, in turn. The best of each counts.
const ROUNDS: usize = 9;

/// A campaign's cases a second, and its equations and ticks a case.
type Figures = [f64; 3];

fn campaign(folder: &Path, flags: &str, compiler: Option<&str>) -> Figures {
    let mut command = command(folder, &format!("sheen fuzz --without blocks --format json {flags}"));
    command.env_remove("CC").envs(compiler.map(|name| ("CC", name)));
    let report: serde_json::Value = serde_json::from_str(&output(&mut command).expect("it is clean")).unwrap();
    let [cases, equations, ticks, seconds] =
        ["cases", "equations", "ticks", "seconds"].map(|key| report[key].as_f64().unwrap());
    [cases / seconds, equations / cases, ticks / cases]
}

/// Prints the row of a campaign, and gives its speed.
fn row(label: &str, [speed, equations, ticks]: Figures) -> f64 {
    println!("| {label} | {speed:.0} | {equations:.1} | {ticks:.1} |");
    speed
}

fn header() {
    println!("| campaign | cases a second | equations a case | ticks a case |\n| --- | --: | --: | --: |");
}

pub fn up_to_arginit() {
    let scratch = tempfile::tempdir().unwrap();
    header();
    let mut best = [[0.0; 3]; 2];
    for jobs in (0..ROUNDS).flat_map(|_| [1, 2]) {
        let figures = campaign(scratch.path(), &format!("--until arginit --cases {} --jobs {jobs}", 960 * jobs), None);
        if figures > best[jobs - 1] {
            best[jobs - 1] = figures;
        }
    }
    let (one, two) = (row("one core", best[0]), row("two cores", best[1]));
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
        .map(|(label, compiler)| row(label, campaign(folder, flags, compiler)));

    let harness = Setup::default().harness().unwrap();
    let check = |index| harness.check(&numbered(0, index, &Config::default())).ok().map(drop);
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
