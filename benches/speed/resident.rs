//! Cases for each processor second, through a pass in Python that changes every program.

use std::path::Path;

use crate::{command, output, processor_seconds};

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
        let script = format!(r#""$0" fuzz --jobs 1 --cases {CASES} --pass "exec $1 pass.py {flags}" {flags}"#);
        let seconds = processor_seconds(folder, &script, &[sheen, Path::new(&python)]).expect("it is clean");
        println!("| {label} | {:.0} |", CASES as f64 / seconds);
    }
}
