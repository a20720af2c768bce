//! The figures of `docs/performance.md`. Each ratio is between things that are measured in the same run.
//!
//! ```sh
//! cargo bench --bench speed -- campaign            # or `c`, `resident`, or `target [KNOWN]`
//! cargo bench --bench speed -- run MODEL.lus…      # or `compile`, or `step`
//! ```
//!
//! Without models it takes some of the corpus, and without a name it measures everything. Heptagon and LustreC are the
//! peers when `heptc` and `lustrec` are in `PATH`. `SHEEN_BASELINE` may name another build, whose campaign is measured too.

mod campaign;
#[path = "../common/clock.rs"]
mod clock;
mod models;
mod peers;
mod resident;
mod step;
mod target;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

type Benchmark = fn(&[PathBuf]);

const BENCHMARKS: [(&str, Benchmark); 7] = [
    ("campaign", |_| {
        campaign::compare(&["--until arginit --cases 1920", "--until arginit --cases 1920 --without blocks"])
    }),
    ("c", |_| campaign::compare(&["--cases 1000"])),
    ("resident", |_| resident::compare()),
    ("target", target::through_heptagon),
    ("run", models::run),
    ("compile", models::compile),
    ("step", step::compare),
];

fn main() {
    let args: Vec<String> = std::env::args().skip(1).filter(|arg| !arg.starts_with('-')).collect();
    let mut models: Vec<PathBuf> = args.iter().skip(1).map(|path| std::fs::canonicalize(path).expect(path)).collect();
    if models.is_empty() {
        let corpus = Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus/velus");
        models = ["retrigger", "timer", "restart", "stopwatch", "washer"]
            .map(|name| corpus.join(name).with_extension("lus"))
            .into();
    }
    let chosen: Vec<_> =
        BENCHMARKS.iter().filter(|(name, _)| args.first().is_none_or(|wanted| wanted == name)).collect();
    assert!(!chosen.is_empty(), "the benchmarks are {:?}", BENCHMARKS.map(|(name, _)| name));
    for (name, benchmark) in chosen {
        println!("\n## {name}\n");
        benchmark(&models);
    }
}

/// A command in `folder`, whose words are separated by spaces. `sheen` is the one that was just built.
fn command(folder: &Path, line: &str) -> Command {
    let mut words =
        line.split_whitespace().map(|word| if word == "sheen" { env!("CARGO_BIN_EXE_sheen") } else { word });
    let mut command = Command::new(words.next().expect("there is a word"));
    command.args(words).current_dir(folder).stdin(Stdio::null()).stderr(Stdio::null());
    command
}

/// What a command prints, if it is there and succeeds.
fn output(command: &mut Command) -> Option<String> {
    let output = command.output().ok().filter(|output| output.status.success())?;
    Some(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// The seconds that `work` takes at best, unless it fails. On a shared machine, what is above that is other people's.
fn seconds<T>(runs: usize, mut work: impl FnMut() -> Option<T>) -> Option<f64> {
    let timed = |_| {
        let start = Instant::now();
        work().map(|_| start.elapsed().as_secs_f64())
    };
    (0..runs).map(timed).try_fold(f64::MAX, |best, time| Some(best.min(time?)))
}

/// The processor seconds of a script of the shell, with those of all that it starts, if it succeeds.
fn processor_seconds(folder: &Path, script: &str, args: &[&Path]) -> Option<f64> {
    let (printed, seconds) = clock::of_children(|| output(command(folder, "sh -c").arg(script).args(args)));
    printed.map(|_| seconds)
}

/// A figure for a table; a dash if there is none.
fn cell(figure: Option<f64>, decimals: usize) -> String {
    figure.map_or("-".to_owned(), |figure| format!("{figure:.decimals$}"))
}

fn name(model: &Path) -> String {
    model.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}
