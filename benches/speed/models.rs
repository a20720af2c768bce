//! The reference and the compiler, on written models.

use std::path::PathBuf;

use crate::peers::{self, Compiler};
use crate::{cell, command, name, output, seconds};

const TICKS: usize = 100_000;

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
        let times = Compiler::ALL.map(|compiler| {
            let scratch = tempfile::tempdir().unwrap();
            let line = compiler.prepare(&program, scratch.path())?;
            seconds(21, || output(&mut command(scratch.path(), line))).map(|time| 1000.0 * time)
        });
        let ratio = times[1..].iter().flatten().copied().reduce(f64::min).zip(times[0]).map(|(peer, ours)| peer / ours);
        println!("| {} | {} | {} |", name(model), times.map(|time| cell(time, 1)).join(" | "), cell(ratio, 1));
    }
}
