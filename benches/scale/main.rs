//! Processor time and memory at a size, and at ten times that size. Linear growth makes each ratio ten at most, or little more.
//!
//! `cargo bench --bench scale`, on Linux.

#[path = "../common/clock.rs"]
mod clock;
mod rows;
#[path = "../../tests/common/shapes.rs"]
mod shapes;

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

const ROUNDS: usize = 3;

/// The clock counts hundredths of a second, so a quick command is repeated for this long.
const LEAST_SECONDS: f64 = 0.2;

/// The most megabytes that `sheen` takes on `p.lus`, of which it must give a verdict.
fn megabytes(folder: &Path, line: &str) -> f64 {
    let mut peak = 0.0;
    let mut command = Command::new(env!("CARGO_BIN_EXE_sheen"));
    command.args(line.split_whitespace()).arg("p.lus").current_dir(folder).stdout(Stdio::null()).stderr(Stdio::null());
    let mut child = command.spawn().unwrap();
    while child.try_wait().unwrap().is_none() {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let kilobytes =
            status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse().ok());
        peak = kilobytes.unwrap_or(peak);
        std::thread::sleep(Duration::from_millis(1));
    }
    assert!(matches!(child.wait().unwrap().code(), Some(0 | 1)), "sheen {line}");
    peak / 1000.0
}

/// Prints the row of `line` on a small program and a large one, each with its own further flags.
///
/// The speed of a shared machine drifts. So a round runs the small one ten times, which takes about as long as the large one
/// after it, and the round with the median ratio counts.
fn row(what: &str, line: &str, programs: [(String, &str); 2]) {
    let [small, large] = programs.map(|(program, flags)| {
        let scratch = tempfile::tempdir().unwrap();
        std::fs::write(scratch.path().join("p.lus"), program).unwrap();
        move |runs: usize| {
            let run = |_| megabytes(scratch.path(), &format!("{line} {flags}"));
            let (peak, seconds) = clock::of_children(|| (0..runs).map(run).fold(0.0, f64::max));
            [seconds / runs as f64, peak]
        }
    });
    let runs = (LEAST_SECONDS / large(1)[0].max(0.01)).ceil() as usize;
    let round = |_| {
        let (mean, large) = (small(10 * runs), large(runs));
        [large[0], large[0] / mean[0], large[1], large[1] / mean[1]]
    };
    let mut rounds = Vec::from_iter((0..ROUNDS).map(round));
    rounds.sort_by(|a, b| a[1].total_cmp(&b[1]));
    let [seconds, slower, peak, larger] = rounds[ROUNDS / 2];
    println!("| {what} | `{line}` | {seconds:.2} | {slower:.1} | {peak:.0} | {larger:.1} |");
}

fn main() {
    println!(
        "| program | command | seconds | over a tenth | MB | over a tenth |\n| --- | --- | --: | --: | --: | --: |"
    );
    for line in ["run --ticks 100", "run --ticks 100 --stage arginit"] {
        row("100000 equations in one chain", line, [10_000, 100_000].map(|size| (shapes::chain(size), "")));
    }
    for (what, shape, size) in shapes::LARGE {
        for line in ["compile -O", "diff --until arginit --ticks 10"] {
            row(&format!("{size} {what}"), line, [size / 10, size].map(|size| (shape(size), "")));
        }
    }
    for (what, shape, size, lines) in rows::ROWS {
        lines
            .iter()
            .for_each(|line| row(&format!("{size} {what}"), line, [size / 10, size].map(|size| (shape(size), ""))));
    }
    row("10000000 ticks", "run --format csv", ["--ticks 1000000", "--ticks 10000000"].map(|it| (shapes::chain(5), it)));
}
