//! Cases for each processor second, through a pass in Python that changes every program.

use std::path::Path;
use std::process::Command;

use crate::{command, output};

/// It puts a double negation around each `true` and `false` in an equation, and adds a node.
const PASS: &str = r#"
import json, re, sys
def change(text):
    text = re.sub(r"(?<=[=(] )(true|false)(?= *[;)])", r"(not (not \1))", text)
    return text.replace("node main", "node spare(a: bool) returns (b: bool) let b = a; tel\nnode main", 1)
if sys.argv[1:]:
    for line in sys.stdin:
        print(json.dumps({"program": change(json.loads(line)["program"])}), flush=True)
else:
    print(change(sys.stdin.read()))
"#;

const CASES: u64 = 600;

/// The processor seconds of a campaign, with those of its pass.
fn processor_seconds(sheen: &Path, folder: &Path, pass: &str, flags: &str) -> Option<f64> {
    let script = format!(r#""$0" fuzz --jobs 1 --cases {CASES} --pass "$1" {flags} >/dev/null && times"#);
    let times = output(Command::new("sh").arg("-c").arg(script).arg(sheen).arg(pass).current_dir(folder))?;
    let seconds = |time: &str| {
        let (minutes, seconds) = time.strip_suffix('s')?.split_once('m')?;
        Some(60.0 * minutes.parse::<f64>().ok()? + seconds.parse::<f64>().ok()?)
    };
    times.split_whitespace().map(seconds).sum()
}

pub fn compare() {
    let scratch = tempfile::tempdir().unwrap();
    let (folder, ours) = (scratch.path(), Path::new(env!("CARGO_BIN_EXE_sheen")));
    std::fs::write(folder.join("pass.py"), PASS).unwrap();
    // A wrapper that finds the interpreter would be timed too.
    let python = output(command(folder, "python3 -c").arg("import sys; print(sys.executable, end='')"))
        .expect("there is Python");
    let baseline = std::env::var_os("SHEEN_BASELINE").map(|path| std::fs::canonicalize(path).expect("it is there"));
    let ways = [("resident", ours, "--resident"), ("started for each case", ours, "")];
    println!("| pass | cases for each processor second |\n| --- | --: |");
    for (label, sheen, flags) in ways.into_iter().chain(baseline.as_deref().map(|it| ("the baseline", it, ""))) {
        let seconds =
            processor_seconds(sheen, folder, &format!("exec {python} pass.py {flags}"), flags).expect("it is clean");
        println!("| {label} | {:.0} |", CASES as f64 / seconds);
    }
}
