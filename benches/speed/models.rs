//! The reference and the compiler, on written models.

use std::path::PathBuf;

use crate::peers::Compiler;
use crate::{cell, command, name, output, peers, seconds};

const TICKS: usize = 100_000;

/// How often each compiler is run, in turn with the others. Its best time counts.
const ROUNDS: usize = 60;

pub fn run(models: &[PathBuf]) {
    println!("| model | ticks a second |\n| --- | --: |");
    for model in models {
        let mut run = command(&std::env::temp_dir(), &format!("sheen run --ticks {TICKS} --format csv"));
        run.arg(model);
        // A model may well have a property that is false.
        let time = seconds(7, || {
            run.output().ok().filter(|ran| ran.stdout.iter().filter(|&&byte| byte == b'\n').count() > TICKS)
        });
        println!("| {} | {} |", name(model), cell(time.map(|time| TICKS as f64 / time), 0));
    }
}

pub fn compile(models: &[PathBuf]) {
    println!(
        "| model | Sheen, ms | Heptagon, ms | LustreC, ms | the faster peer over Sheen |\n| --- | --: | --: | --: | --: |"
    );
    for model in models {
        let program = peers::read(model);
        let mut times = [None::<f64>; 3];
        for (position, compiler) in (0..ROUNDS).flat_map(|_| Compiler::ALL.into_iter().enumerate()) {
            // A clean build: no compiler finds what it wrote in the round before.
            let scratch = tempfile::tempdir().unwrap();
            let Some(line) = compiler.prepare(&program, scratch.path()) else { continue };
            let time = seconds(1, || output(&mut command(scratch.path(), line))).map(|time| 1000.0 * time);
            times[position] = time.into_iter().chain(times[position]).reduce(f64::min);
        }
        let ratio = times[1..].iter().flatten().copied().reduce(f64::min).zip(times[0]).map(|(peer, ours)| peer / ours);
        println!("| {} | {} | {} |", name(model), times.map(|time| cell(time, 1)).join(" | "), cell(ratio, 1));
    }
}
