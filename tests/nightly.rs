//! Living with a buggy pass or compiler: known findings, triage, the limit of time, and results for CI.

use serde_json::Value;

use crate::common::{Sandbox, from_corpus, json};
use crate::targets::faulty;

/// Three bugs of a pass, as scripts of `sed`.
const ARROW: &str = "s/ fby / -> /";
const STRICT: &str = "s/ <= / < /";
const PLUS: &str = "s/ - / + /";

/// A campaign on a pass with these `bugs`.
fn campaign(sandbox: &Sandbox, bugs: &[&str], flags: &str, status: i32) -> Value {
    let plan = "--dialect velus --only fby --size small --cases 120 --format json";
    json(&sandbox.shell(&format!("sheen fuzz --pass 'sed \"{}\"' {plan} {flags}", bugs.join("; "))).expect(status))
}

fn list<'r>(report: &'r Value, member: &str) -> &'r [Value] {
    report[member].as_array().unwrap()
}

/// Whether each finding of `report` has `operator`, and there are some.
fn all_have(report: &Value, operator: &str) -> bool {
    let findings = list(report, "findings");
    !findings.is_empty() && findings.iter().all(|it| it["program"].as_str().unwrap().contains(operator))
}

#[test]
fn a_known_cause_is_counted_and_a_new_one_is_found_beside_it() {
    let sandbox = Sandbox::new();
    let first = campaign(&sandbox, &[ARROW, STRICT], "--out known", 1);
    let seen: u64 = list(&first, "findings").iter().map(|it| it["cases"].as_u64().unwrap()).sum();
    assert!(seen > 30 && list(&first, "findings").len() <= 4 && list(&first, "unexamined").is_empty(), "{first:#}");

    let second = campaign(&sandbox, &[ARROW, STRICT], "--seed 1 --known known", 0);
    assert!(list(&second, "known").iter().all(|it| it["reproduces"] == true), "{second:#}");
    let counted: u64 = list(&second, "known").iter().map(|it| it["cases"].as_u64().unwrap()).sum();
    assert!(0 < counted && counted < seen / 2, "the generator steers around them: {counted} of {seen}");

    let third = campaign(&sandbox, &[ARROW, STRICT, PLUS], "--seed 1 --known known", 1);
    assert!(all_have(&third, " - "), "{third:#}");
}

#[test]
fn a_new_cause_is_found_in_a_case_that_also_has_a_known_one() {
    let program = "--@dialect velus\nnode main(a, b: int) returns (x, y: int) let x = 0 fby a; y = 0 fby (a - b); tel";
    let sandbox = Sandbox::new().file("models/p.lus", program);
    campaign(&sandbox, &[ARROW], "--out known", 1);
    // The first case of a campaign keeps its triggers.
    let flags = "--from models --cases 1 --known known --format json";
    let report = json(&sandbox.shell(&format!("sheen fuzz --pass 'sed \"{ARROW}; {PLUS}\"' {flags}")).expect(1));
    assert!(all_have(&report, " - ") && !all_have(&report, " fby "), "{report:#}");
}

#[test]
fn a_finding_that_no_longer_reproduces_is_named_and_excuses_nothing() {
    let sandbox = Sandbox::new();
    campaign(&sandbox, &[ARROW], "--out known", 1);
    let said = sandbox.sheen("fuzz --pass cat --cases 5 --known known").expect(0);
    assert!(said.contains("no longer reproduces: known/pass-"), "{said}");
    let crashes = "sheen fuzz --pass 'awk \"/fby/ { exit 3 } 1\"' --only fby --cases 20 --known known";
    assert!(sandbox.shell(crashes).expect(1).contains("exit status: 3"));
    sandbox.sheen("fuzz --pass cat --known nowhere").complains(2, "nowhere");
}

#[test]
fn a_finding_without_its_trigger_has_one_learned_for_it() {
    let sandbox = Sandbox::new();
    campaign(&sandbox, &[ARROW], "--out known", 1);
    sandbox.shell("rm known/*/trigger.json").expect(0);
    campaign(&sandbox, &[ARROW], "--seed 2 --known known", 0);
}

#[test]
fn wrong_values_are_listed_before_what_was_seen_earlier() {
    let pass = format!("grep -q fby {{}} && exit 1; sed \"{PLUS}\" {{}}");
    let flags = "--dialect velus --only fby --size small --cases 100 --format json";
    let report = json(&Sandbox::new().shell(&format!("sheen fuzz --pass '{pass}' {flags}")).expect(1));
    let kinds = Vec::from_iter(list(&report, "findings").iter().map(|it| it["kind"].as_str().unwrap()));
    assert!(kinds[0].starts_with("a wrong ") && !kinds[kinds.len() - 1].starts_with("a wrong "), "{kinds:?}");
}

/// Were the limit of time not held, this would take the ten minutes that each run may.
#[test]
fn when_time_is_up_a_hang_is_pending_and_can_be_shrunk_later() {
    let sandbox = Sandbox::new().file("pass.sh", "grep -q fby \"$1\" && sleep 600; cat \"$1\"");
    let flags = "--only fby --size medium --time 1s --timeout 600 --format json";
    let report = json(&sandbox.shell(&format!("sheen fuzz --pass \"sh $PWD/pass.sh {{}}\" {flags}")).expect(2));
    let ([], [finding, ..]) = (list(&report, "findings"), list(&report, "pending")) else { panic!("{report:#}") };
    assert!(finding["theorem"] == "ends_in_time" && finding["unfinished"] == true, "{finding:#}");

    sandbox.write("pass.sh", "grep -q fby \"$1\" && exit 1; cat \"$1\"");
    let said = sandbox.sheen(&format!("replay --shrink {}", finding["path"].as_str().unwrap())).expect(1);
    assert!(said.contains("equations to 1, in"), "{said}");
}

/// The commands of the jobs in the guide, but for those that install and build.
fn commands_of_jobs() -> Vec<String> {
    let jobs = include_str!("../docs/nightly.md").split("```yaml").skip(1).map(|it| it.split("```").next().unwrap());
    let commands = |job: &str| {
        let is_run = |line: &&str| ["sheen fuzz", "--", "cat "].iter().any(|start| line.starts_with(start));
        let lines = job.lines().map(|line| line.trim().trim_start_matches("run: ")).filter(is_run);
        let lines =
            String::from_iter(lines.map(|line| format!("{}{line}", if line.starts_with("--") { " " } else { "\n" })));
        format!("GITHUB_RUN_ID=20412345678 CI_PIPELINE_ID=2 GITHUB_STEP_SUMMARY=step.md{lines}")
    };
    jobs.map(commands).collect()
}

#[test]
fn the_jobs_of_the_guide_fail_until_their_findings_are_known() {
    let jobs = commands_of_jobs();
    assert_eq!(jobs.len(), 2);
    for job in jobs {
        let sandbox = faulty(Sandbox::new(), "grep -q fby program.lus && echo 'no <fby> & no more' && exit 1", "");
        sandbox.shell("mv tool.toml mine.toml; mkdir known").expect(0);
        let job = job.replace("--time 1h", "--cases 10 --only fby --size small");
        let (job, summary) = job.split_once("\ncat ").unwrap_or((&job, "/dev/null"));
        sandbox.shell(job).expect(1);
        let xml = sandbox.read("sheen.xml");
        assert!(xml.contains("failures=\"1\"") && xml.contains("no &lt;fby&gt; &amp; no more"), "{xml}");

        sandbox.shell(&format!("set -e; mv found/*/ known; {job}\ncat {summary}")).expect(0);
        let xml = sandbox.read("sheen.xml");
        assert!(xml.contains("<skipped") && !xml.contains("<failure"), "{xml}");
        assert!(summary == "/dev/null" || sandbox.read("step.md").contains("no new findings"));
    }
}

#[test]
fn a_suite_has_a_test_for_each_case() {
    let sandbox = from_corpus("velus/timer");
    sandbox.shell("mkdir m; mv p.lus m/a.lus; cp m/a.lus m/b.lus; sheen test m --bless --until source").expect(0);
    sandbox.write("m/b.lus", sandbox.read("m/b.lus").replace("left - 1", "left - 2"));
    sandbox.sheen("test m --until source --junit t.xml --summary t.md").expect(1);
    let (xml, summary) = (sandbox.read("t.xml"), sandbox.read("t.md"));
    assert!(xml.contains("m/a.lus") && xml.contains("<failure") && xml.contains("m/b.lus"), "{xml}");
    assert!(summary.contains("m/b.lus") && !summary.contains("m/a.lus"), "{summary}");
}

#[test]
fn mutants_of_models_are_the_same_from_a_seed_and_shrink_as_any_case() {
    let sandbox = from_corpus("velus/timer");
    sandbox.shell("mkdir models; mv p.lus models").expect(0);
    let run = |out: &str| {
        let line =
            format!("sheen fuzz --pass 'sed \"s/ + / - /\"' --from models --cases 150 --format json --out {out}");
        let report = json(&sandbox.shell(&line).expect(1));
        assert!(all_have(&report, " + ") && report["findings"][0]["equations"] == 1, "{report:#}");
        ["equations", "ticks", "coverage"].map(|member| report[member].clone())
    };
    assert!(!sandbox.read("models/p.lus").contains(" + "));
    assert_eq!(run("one"), run("other"));
    sandbox.sheen("fuzz --from one/nowhere").complains(2, "nowhere");
}

#[test]
fn a_long_name_is_a_trigger_of_its_own() {
    let program = |tail: &str| {
        format!(
            "--@dialect velus\ntype t = A{tail} | B\nnode main(c: bool) returns (y: t) let y = if c then A{tail} else B; tel"
        )
    };
    let sandbox = Sandbox::new().file("m/p.lus", program(&"x".repeat(40)));
    let line =
        "sheen fuzz --from m --cases 3 --format json --pass 'grep -q xxxxxxxxxxxxxxxxxxxx {} && kill -SEGV $$; cat {}'";
    let report = json(&sandbox.shell(line).expect(1));
    assert_eq!(
        Vec::from_iter(list(&report, "findings").iter().map(|it| &it["trigger"])),
        ["a name of 16 letters or more"]
    );
}
