//! Compared cases for each processor second, through Heptagon with its known findings.

use std::path::{Path, PathBuf};

use crate::{command, output, processor_seconds};

/// How many programs the tool's own time is measured on.
const PROGRAMS: u32 = 200;

/// The folder of known findings is the first of `folders`, if it is one. It is copied, since a campaign writes to it.
pub fn through_heptagon(folders: &[PathBuf]) {
    let scratch = tempfile::tempdir().unwrap();
    let (folder, sheen) = (scratch.path(), Path::new(env!("CARGO_BIN_EXE_sheen")));
    if output(&mut command(folder, "heptc -version")).is_none() {
        return println!("skipped: there is no `heptc`");
    }
    let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus/tools/heptagon");
    let known = folders.iter().find(|it| it.is_dir()).unwrap_or(&stored);
    output(command(folder, "cp -r").arg(known).arg("known")).expect("it is copied");

    let night = r#""$0" fuzz --target heptagon --known known --time 60s --jobs 1 --seed 77 --out out"#;
    let seconds = processor_seconds(folder, &format!("{night} || true"), &[sheen]).expect("it runs");
    let report = std::fs::read_to_string(folder.join("out/report.json")).expect("there is a report");
    let report: serde_json::Value = serde_json::from_str(&report).expect("it is JSON");
    let [cases, compared] = ["cases", "compared"].map(|member| report[member].as_f64().expect("it is a count"));

    let each = |line: &str| format!("for n in $(seq {PROGRAMS}); do {line}; done");
    processor_seconds(folder, &each(r#""$0" gen --target heptagon --seed 77 --case $n > p$n.ept"#), &[sheen]);
    let own = processor_seconds(folder, &each("heptc -target c -s main -hepts p$n.ept || true"), &[sheen]);
    let own = own.expect("it runs") / f64::from(PROGRAMS);
    println!("| cases | compared | compared for each processor second | ms a case | ms of `heptc` alone |");
    println!("| --: | --: | --: | --: | --: |");
    println!("| {cases} | {compared} | {:.1} | {:.0} | {:.0} |", compared / seconds, 1e3 * seconds / cases, 1e3 * own);
}
