//! Findings, reports, targets, proofs, traces and regression cases open whole, and mean the same.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::common::{has, json};
use crate::released;

/// Checks that `now` has all that `then` had, but for the members `varying`, which need only be there.
#[track_caller]
pub fn keeps(then: &Value, now: &Value, varying: &[&str], path: &str) {
    match (then, now) {
        (Value::Object(then), Value::Object(now)) => {
            for (name, member) in then {
                let kept = now.get(name).unwrap_or_else(|| panic!("{path}.{name} is gone"));
                if !varying.contains(&name.as_str()) {
                    keeps(member, kept, varying, &format!("{path}.{name}"));
                }
            }
        }
        (Value::Array(then), Value::Array(now)) if then.len() == now.len() => {
            then.iter().zip(now).for_each(|(then, now)| keeps(then, now, varying, &format!("{path}[]")));
        }
        _ => assert_eq!(then, now, "{path}"),
    }
}

/// The same members, with values of the same sorts. The keys of `counts` and `shares` are data.
#[track_caller]
fn keeps_shape(then: &Value, now: &Value, path: &str) {
    assert_eq!(std::mem::discriminant(then), std::mem::discriminant(now), "{path}: {then} is now {now}");
    match (then, now) {
        _ if path.ends_with(".counts") || path.ends_with(".shares") || path.ends_with(".tick") => {}
        (Value::Object(then), now) => {
            then.iter().for_each(|(name, it)| keeps_shape(it, &now[name], &format!("{path}.{name}")))
        }
        (Value::Array(then), Value::Array(now)) => {
            then.first().zip(now.first()).into_iter().for_each(|(then, now)| keeps_shape(then, now, path));
        }
        _ => {}
    }
}

#[test]
fn a_finding_of_a_stage_of_a_pass_and_of_a_target_fails_as_it_did() {
    let sandbox = released();
    for name in ["stage", "pass", "target"] {
        let manifest = json(&sandbox.read(&format!("findings/{name}/finding.json")));
        let [stage, message, theorem] = ["stage", "message", "theorem"].map(|it| manifest[it].as_str().unwrap());
        let ran = sandbox.sheen(&format!("replay findings/{name}"));
        assert!(!ran.stderr.contains("another way"), "{ran:#?}");
        let tick = manifest["tick"].as_u64().map(|tick| format!(", tick {tick}")).unwrap_or_default();
        let line = format!("stage {stage}{tick}: {} [{theorem}]", message.lines().next().unwrap());
        let printed = ran.expect(1);
        assert!(printed.contains(&line), "{line}\n{printed}");
    }
}

#[test]
fn findings_are_regression_cases() {
    let sandbox = released();
    let own = sandbox.sheen("test findings shards").expect(2);
    assert!(own.ends_with("5 passed, 0 failed, 2 untried\n"), "{own}");
    let outside = sandbox.sheen("test findings --outside").expect(1);
    assert!(outside.ends_with("1 passed, 2 failed\n"), "{outside}");
}

#[test]
fn shards_merge_into_the_same_report() {
    let sandbox = released();
    let then = json(&sandbox.read("merged.json"));
    keeps(&then, &json(&sandbox.sheen("report shards --format json").expect(1)), &[], "");
    sandbox.sheen("report shards --out whole").expect(1);
    keeps(&then, &json(&sandbox.read("whole/report.json")), &["path"], "");
    assert!(sandbox.read("whole/report.html").contains("a call receives an undefined value"));
    sandbox.sheen("report shards/report-1-of-2.json").complains(2, "2/2");
}

#[test]
fn new_reports_and_findings_have_the_released_members() {
    let sandbox = released();
    let flags = "--skip arginit --until arginit --size small --cases 120 --seed 5 --shard 1/2 --out now --format json";
    let printed = json(&sandbox.sheen(&format!("fuzz {flags}")).expect(1));
    assert_eq!(printed, json(&sandbox.read("now/report-1-of-2.json")));
    keeps_shape(&json(&sandbox.read("shards/report-1-of-2.json")), &printed, "");
    let folder = printed["findings"][0]["path"].as_str().unwrap();
    let manifest = json(&sandbox.read(&format!("{folder}/finding.json")));
    keeps_shape(&json(&sandbox.read("findings/stage/finding.json")), &manifest, "");
    for file in std::fs::read_dir(sandbox.path("findings/stage")).unwrap() {
        assert!(sandbox.path(folder).join(file.as_ref().unwrap().file_name()).is_file(), "{file:?}");
    }
}

#[test]
fn target_files_open_and_drive_their_tools() {
    let sandbox = released();
    for name in ["heptagon", "kind2", "lustrec", "velus", "sheen", "careless"] {
        let program = sandbox.sheen(&format!("gen --target targets/{name}.toml --seed 1")).expect(0);
        assert!(program.contains("node main("), "{program}");
    }
    sandbox.write("less.lus", "--@dialect velus\nnode less(a, b: int) returns (y: int) let y = a - b; tel");
    sandbox.sheen("diff less.lus --target targets/sheen.toml").expect(0);
    sandbox.sheen("diff less.lus --target targets/careless.toml").expect(1);
}

#[test]
fn the_provers_json_says_the_same() {
    let sandbox = released();
    if has("Z3", sandbox.shell("z3 --version").status == 0) {
        let now = json(&sandbox.shell("cd proofs && sheen prove tank.lus --format json --out now").expect(1));
        keeps(&json(&sandbox.read("proofs/tank.json")), &now, &["seconds", "engine", "depth"], "");
        assert_eq!(sandbox.read("proofs/now/tank.1.in.csv"), sandbox.read("proofs/tank.1.in.csv"));
    }
    sandbox.sheen("run proofs/tank.lus --input proofs/tank.1.in.csv").complains(1, "stays low");
}

#[test]
fn traces_in_each_format_give_the_same_run() {
    let sandbox = released();
    let inputs =
        [("mixer", ["in.csv", "out.rif"]), ("gauge", ["in.csv", "out.rif"]), ("generated", ["in.json", "in.rif"])];
    for (name, traces) in inputs {
        for trace in traces {
            let ran = sandbox.sheen(&format!("run traces/{name}.lus --input traces/{name}.{trace} --format csv"));
            assert_eq!(ran.expect(0), sandbox.read(&format!("traces/{name}.out.csv")), "{name}.{trace}");
        }
    }
}

/// The outputs of a stored trace are the inputs of a node that copies them.
#[test]
fn outputs_in_json_read_back() {
    let sandbox = released();
    sandbox.write(
        "copy.lus",
        "--@dialect kind2
        type gear = enum { Low, High, Idle };
        type point = struct { x: int; y: real };
        node copy(held: real; scaled: int; next: gear; moved: point) returns (a: real; b: int; c: gear; d: point);
        let a, b, c, d = (held, scaled, next, moved); tel",
    );
    let copied =
        |format| sandbox.sheen(&format!("run copy.lus --input traces/mixer.out.{format} --format csv")).expect(0);
    assert_eq!(copied("json"), copied("csv"));
    assert!(copied("json").ends_with("\n-0.125,100,Low,0,3/7\n"));
}

/// For each signal of a dump, its changes, each with its time.
fn changes(dump: &str) -> BTreeMap<&str, Vec<(&str, &str)>> {
    let (header, body) = dump.split_once("$enddefinitions $end\n").unwrap();
    let declarations =
        header.lines().filter(|line| line.starts_with("$var")).map(|line| Vec::from_iter(line.split(' ')));
    let names: BTreeMap<&str, &str> = declarations.map(|words| (words[3], words[4])).collect();
    let (mut time, mut all) = ("", BTreeMap::<_, Vec<_>>::new());
    for line in body.lines() {
        match line.split_once(' ').unwrap_or(line.split_at(1)) {
            ("#", now) => time = now,
            (value, code) => all.entry(names[code]).or_default().push((time, value)),
        }
    }
    all
}

/// JSON with one spelling for the reals between -1 and 0. Kind 2 misreads `"-0.5"`, so they now have an exponent.
fn signed(text: &str) -> String {
    let respelled = |part: &str| part.parse::<f64>().ok().filter(|x| -1.0 < *x && *x < 0.0).map(|x| x.to_string());
    text.split('"').map(|part| respelled(part).unwrap_or(part.to_owned())).collect::<Vec<_>>().join("\"")
}

#[test]
fn json_and_waveforms_are_written_as_they_were() {
    let sandbox = released();
    for name in ["mixer", "gauge"] {
        let then = |format| sandbox.read(&format!("traces/{name}.out.{format}"));
        let now = |format| {
            sandbox.sheen(&format!("run traces/{name}.lus --input traces/{name}.in.csv --format {format}")).expect(0)
        };
        assert_eq!(json(&signed(&now("json"))), json(&signed(&then("json"))));
        assert_eq!(changes(&now("vcd")), changes(&then("vcd")));
    }
}

#[test]
fn blessed_cases_pass_and_need_no_new_blessing() {
    let printed = released().sheen("test cases --bless").expect(0);
    assert!(!printed.contains("blessed") && printed.ends_with("14 passed, 0 failed\n"), "{printed}");
}
