//! Cases a second.

use std::fs::File;
use std::path::Path;
use std::process::Command;

use sheen_campaign::Setup;
use sheen_generate::Config;

use crate::{command, output, seconds};

/// How often the campaigns are run, in turn. The best of each counts.
const ROUNDS: usize = 4;

/// A campaign's cases a second, and its equations and ticks a case.
type Figures = [f64; 3];

fn campaign(sheen: &mut Command, flags: &str) -> Figures {
    sheen.args(["fuzz", "--format", "json"]).args(flags.split_whitespace());
    let report: serde_json::Value = serde_json::from_str(&output(sheen).expect("it is clean")).unwrap();
    let [cases, equations, ticks, seconds] =
        ["cases", "equations", "ticks", "seconds"].map(|key| report[key].as_f64().unwrap());
    [cases / seconds, equations / cases, ticks / cases]
}

/// Equations × ticks a second.
fn work(figures: Figures) -> f64 {
    figures.iter().product()
}

/// Prints the row of a campaign, and gives its speed.
fn row(label: &str, figures @ [speed, equations, ticks]: Figures) -> f64 {
    println!("| {label} | {speed:.0} | {equations:.1} | {ticks:.1} | {:.0} |", work(figures) / 1000.0);
    speed
}

fn header() {
    println!("| campaign | cases a second | equations a case | ticks a case | their product, in thousands |");
    println!("| --- | --: | --: | --: | --: |");
}

pub fn up_to_arginit() {
    let scratch = tempfile::tempdir().unwrap();
    let ours = Path::new(env!("CARGO_BIN_EXE_sheen"));
    let baseline = std::env::var_os("SHEEN_BASELINE").map(|path| std::fs::canonicalize(path).expect("it is there"));
    let mut campaigns = vec![
        ("without blocks, on two cores", ours, "--without blocks --jobs 2 --cases 1920", [0.0; 3]),
        ("with blocks, on two cores", ours, "--jobs 2 --cases 1920", [0.0; 3]),
        ("without blocks, on one core", ours, "--without blocks --jobs 1 --cases 960", [0.0; 3]),
    ];
    campaigns
        .extend(baseline.as_deref().map(|it| ("the baseline, on two cores", it, "--jobs 2 --cases 3840", [0.0; 3])));
    for _ in 0..ROUNDS {
        for (_, sheen, flags, best) in &mut campaigns {
            let figures =
                campaign(Command::new(sheen).current_dir(scratch.path()), &format!("--until arginit {flags}"));
            *best = if figures > *best { figures } else { *best };
        }
    }
    header();
    campaigns.iter().for_each(|&(label, .., best)| _ = row(label, best));
    if let [(.., plain), (.., blocks), _, (.., baseline)] = campaigns[..] {
        let [plain, blocks] = [plain, blocks].map(|figures| work(figures) / work(baseline));
        println!("\nWithout blocks, {plain:.2} times the baseline; with them, {blocks:.2} times.");
    }
}

/// How many cases go through C one at a time.
const LONELY: u64 = 48;

pub fn through_c() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path();
    header();
    let through = |compiler: Option<&str>| {
        let mut sheen = command(folder, "sheen");
        sheen.env_remove("CC").envs(compiler.map(|name| ("CC", name)));
        campaign(&mut sheen, "--without blocks --cases 768 --jobs 1")
    };
    let batched = [("in batches, by `tcc` if it is there", None), ("in batches, by `cc` alone", Some("cc"))]
        .map(|(label, compiler)| row(label, through(compiler)));

    let harness = Setup::default().harness().unwrap();
    let check = |index| harness.check(&sheen::Case::numbered(0, index, &Config::default())).ok().map(drop);
    let alone = LONELY as f64 / seconds(1, || (0..LONELY).try_for_each(check)).unwrap();
    let by_hand = |index| {
        let program = output(&mut command(folder, &format!("sheen gen --case {index} --inputs in.csv")))?;
        std::fs::write(folder.join("p.lus"), program).ok()?;
        output(&mut command(folder, "sheen compile p.lus -o . --main"))?;
        output(&mut command(folder, "cc p.c p_main.c -o p"))?;
        output(command(folder, "./p").stdin(File::open(folder.join("in.csv")).ok()?)).map(drop)
    };
    let looped = LONELY as f64 / seconds(1, || (0..LONELY).try_for_each(by_hand)).unwrap();
    println!("| a loop of `sheen compile --main`, `cc` and a run | {looped:.1} | | | |");
    println!("| the harness on one case at a time, with the driver compiled once | {alone:.1} | | | |");
    for (name, base) in [("the loop", looped), ("the harness on one case at a time", alone)] {
        println!("\nBatches are {:.1} times {name}; by `cc` alone, {:.1} times.", batched[0] / base, batched[1] / base);
    }
}
