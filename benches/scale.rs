//! Time and memory at a size, and at ten times that size. Linear growth makes each ratio ten at most, or little more.
//!
//! `cargo bench --bench scale`, on Linux.

#[path = "../tests/common/shapes.rs"]
mod shapes;

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

/// How often each command is run. The quickest run counts.
const ROUNDS: usize = 3;

/// The seconds and the most megabytes that `sheen` takes on `p.lus`.
fn measure(folder: &Path, line: &str) -> [f64; 2] {
    let (start, mut peak) = (Instant::now(), 0.0);
    let mut command = Command::new(env!("CARGO_BIN_EXE_sheen"));
    command.args(line.split_whitespace()).arg("p.lus").current_dir(folder).stdout(Stdio::null());
    let mut child = command.spawn().unwrap();
    while child.try_wait().unwrap().is_none() {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let kilobytes =
            status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse().ok());
        peak = kilobytes.unwrap_or(peak);
        std::thread::sleep(Duration::from_millis(1));
    }
    assert!(child.wait().unwrap().success(), "sheen {line}");
    [start.elapsed().as_secs_f64(), peak / 1000.0]
}

fn row(what: &str, line: &str, [small, large]: [[f64; 2]; 2]) {
    let figures = |n: usize, decimals: usize| format!("{:.decimals$} | {:.1}", large[n], large[n] / small[n]);
    println!("| {what} | `{line}` | {} | {} |", figures(0, 2), figures(1, 0));
}

fn main() {
    let scratch = tempfile::tempdir().unwrap();
    let at = |program: String, line: &str| {
        std::fs::write(scratch.path().join("p.lus"), program).unwrap();
        let runs = std::iter::repeat_with(|| measure(scratch.path(), line)).take(ROUNDS);
        runs.min_by(|a, b| a[0].total_cmp(&b[0])).expect("there is a round")
    };
    println!(
        "| program | command | seconds | over a tenth | MB | over a tenth |\n| --- | --- | --: | --: | --: | --: |"
    );
    for (what, shape, size) in shapes::LARGE {
        for line in ["compile -O", "diff --until arginit --ticks 10"] {
            row(&format!("{size} {what}"), line, [size / 10, size].map(|size| at(shape(size), line)));
        }
    }
    for line in ["run --ticks 100", "run --ticks 100 --stage arginit"] {
        row("100000 equations in one chain", line, [10_000, 100_000].map(|size| at(shapes::chain(size), line)));
    }
    let ticks = [1_000_000, 10_000_000].map(|ticks| at(shapes::chain(5), &format!("run --format csv --ticks {ticks}")));
    row("10000000 ticks", "run", ticks);
}
