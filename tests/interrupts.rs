//! Commands that are ended early.

use std::process::Stdio;

use crate::common::{Ran, Sandbox, from_corpus, json};

#[test]
fn ctrl_c_ends_a_campaign_with_its_report_and_its_findings() {
    let sandbox = Sandbox::new();
    let child = sandbox
        .command("fuzz --time 10m --skip arginit --until arginit --format json --out found")
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let is_finding = |entry: std::io::Result<std::fs::DirEntry>| {
        entry.unwrap().file_name().to_string_lossy().starts_with("arginit-")
    };
    while !std::fs::read_dir(sandbox.path("found")).is_ok_and(|mut entries| entries.any(is_finding)) {
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    sandbox.shell(&format!("kill -INT {}", child.id())).expect(0);
    let report = json(&Ran::from(child.wait_with_output().unwrap()).expect(1));
    assert!(report["interrupted"] == true && report == json(&sandbox.read("found/report.json")));
    sandbox.sheen(&format!("replay {}", report["findings"][0]["path"].as_str().unwrap())).expect(1);
}

#[test]
fn ctrl_c_does_not_wait_for_a_command_that_hangs_and_leaves_nothing_behind() {
    let interrupt = "--pass 'touch started; sleep 600' --timeout 600 & until [ -e started ]; do sleep 0.02; done
        kill -TERM $!; wait $!; echo status $?; ls tmp; rm started";
    let sandbox = from_corpus("velus/timer").file("tmp/.keep", "");
    let said = sandbox.shell(&format!("TMPDIR=$PWD/tmp sheen fuzz {interrupt}")).expect(0);
    assert!(said.ends_with("the campaign was interrupted\nno verdict\nstatus 2\n"), "{said}");
    sandbox.sheen("report sheen-findings").complains(2, "interrupted");
    assert_eq!(sandbox.shell(&format!("TMPDIR=$PWD/tmp sheen diff p.lus {interrupt}")).expect(0), "status 143\n");
}

/// A campaign of three cases, during the first of which `signals` are sent.
fn signalled(prefix: &str, signals: &str) -> Ran {
    Sandbox::new().shell(&format!(
        "{prefix} sheen fuzz --cases 3 --jobs 1 --pass 'touch started; until [ -e sent ]; do sleep 0.02; done; cat' &
        until [ -e started ]; do sleep 0.02; done; {signals}; sleep 0.2; touch sent; wait $!"
    ))
}

#[test]
#[cfg(target_os = "linux")]
fn nohup_keeps_a_campaign_going() {
    assert!(signalled("nohup", "kill -HUP $!").expect(0).contains("3 cases through pass"));
}

#[test]
fn two_signals_at_once_are_one_and_keep_the_report() {
    signalled("", "kill -INT $!; kill -TERM $!").complains(2, "the report is in");
}

#[test]
fn a_campaign_that_cannot_go_on_keeps_its_report() {
    let sandbox = Sandbox::new();
    sandbox.shell("sheen fuzz --jobs 1 --pass '[ -e once ] && exit 127; touch once; cat'").complains(2, "cannot run");
    let report = json(&sandbox.read("sheen-findings/report.json"));
    assert!(report["cases"] == 1 && report["interrupted"] == true, "{report:#}");
}

#[test]
#[cfg(target_os = "linux")]
fn what_sheen_started_does_not_outlive_a_kill() {
    let pass = "sleep 600 & echo $! >> pids; setsid sleep 600 & echo $! >> pids; env -i sleep 600 & echo $! $$ >> pids
        touch started; wait";
    let script = format!(
        "sheen diff p.lus --timeout 600 --pass '{pass}' & until [ -e started ]; do sleep 0.02; done; kill -9 $!
        alive() {{ ps -o stat= -o pid= -p \"$(echo $(cat pids))\" | awk '!/Z/ {{ print $2 }}'; }}
        for try in $(seq 500); do [ -z \"$(alive)\" ] && exit; sleep 0.02; done; kill $(alive); exit 1"
    );
    from_corpus("velus/timer").shell(&script).expect(0);
}
