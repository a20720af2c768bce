//! `--resident`.

use crate::common::{Sandbox, json};

/// The report on a resident pass that does `deed` before it answers, and how often it was started.
fn campaign(deed: &str, status: i32) -> (Sandbox, serde_json::Value, usize) {
    let pass = format!(
        "echo >>starts; count=0; while read -r line; do count=$((count + 1)); {deed}; printf '%s\\n' \"$line\"; done"
    );
    let sandbox = Sandbox::new().file("pass.sh", pass);
    let flags = "--resident --dialect velus --only fby --size small --cases 30 --jobs 1 --timeout 1 --format json";
    let report = json(&sandbox.shell(&format!("sheen fuzz --pass '. ./pass.sh' {flags}")).expect(status));
    let starts = sandbox.read("starts").lines().count();
    (sandbox, report, starts)
}

#[test]
fn one_process_answers_every_case() {
    let (_, report, starts) = campaign(":", 0);
    assert_eq!((starts, report["compared"].as_u64(), report["changed"].as_u64()), (1, Some(30), Some(0)));
}

#[test]
fn what_is_no_answer_is_a_finding_that_one_request_shows() {
    let deeds = [
        ("kill -9 $$", "never_crashes"),
        ("exit 0", "is_well_formed"),
        ("echo debug", "is_well_formed"),
        (r#"echo '{"error": "no delays"}'; continue"#, "takes_valid_programs"),
    ];
    for (deed, theorem) in deeds {
        let (sandbox, report, _) = campaign(&format!("case $line in *fby*) {deed};; esac"), 1);
        let [finding] = &report["findings"].as_array().unwrap()[..] else { panic!("{report:#}") };
        assert!(finding["theorem"] == theorem && finding["equations"] == 1 && report["cases"] == 30, "{finding:#}");
        let folder = finding["path"].as_str().unwrap();
        assert!(json(&sandbox.read(&format!("{folder}/request.json")))["program"].as_str().unwrap().contains("fby"));
        sandbox.sheen(&format!("replay {folder}")).expect(1);
    }
}

#[test]
fn a_hang_and_a_failure_that_needs_earlier_requests_are_findings() {
    for (deed, theorem) in [("sleep 60", "ends_in_time"), ("kill -9 $$", "never_crashes")] {
        let (_, report, starts) = campaign(&format!("[ $count = 20 ] && {deed}"), 1);
        let finding = &report["findings"][0];
        assert!(
            finding["theorem"] == theorem && finding["kind"].as_str().unwrap().starts_with("only after other requests"),
            "{finding:#}"
        );
        assert!(starts > 1 && report["cases"] == 30);
    }
    Sandbox::new().sheen("fuzz --pass ./missing --resident").complains(2, "cannot run `./missing`");
}
