//! The name of a file is data in every command, and no command loses a file.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use crate::common::{Ran, Sandbox, from_corpus, json};

const PROGRAM: &str = "-- mine\nnode f(x: int) returns (y, z: int) let y = x + 4242; z = x * x; tel\n";

/// If a shell reads any of these as text, it makes the file `ran`, or it fails.
const AWKWARD: [&[u8]; 3] = [b"-a b;touch ran;.lus", b"$(touch ran)`touch ran`'\"\\\n{}*.lus", b"\xff \xfe.lus"];

#[track_caller]
fn assert_shrunk(ran: Ran, command: &str) {
    assert!(ran.status == 0 && ran.stdout.contains("4242") && !ran.stdout.contains('*'), "{command}: {ran:#?}");
}

#[test]
fn a_name_is_data_wherever_the_braces_stand() {
    let commands = [
        "grep -q 4242 {}",
        "grep -q 4242 '{}' && test -s \"{inputs}\"",
        "cp \"{}\" '{}.bak' && grep -q 4242 \"{}.bak\"",
        "echo \"it's {}\" && grep -q 4242 {}",
        "test -n \"$(grep 4242 \"{}\")\"",
        "test -n \"`grep 4242 {}`\"",
        "sh -c 'grep -q 4242 {} && test -s {inputs}'",
        "env -i /bin/sh -ec \"grep -q 4242 {}\"",
        "sh -c \"sh -c 'grep -q 4242 \\\"{}\\\"'\"",
        "sh -c 'grep -q 4242 \"$1\"' sh {}",
        "sh -c 'awk \"BEGIN{ }1\" \"$1\"' sh {} | grep -q 4242",
        "sh -c 'find /dev/null -exec test -c \\{\\} \\; -print' | grep -q null && grep -q 4242",
        "eval grep -q 4242 {}",
        "echo {} | xargs grep -q 4242",
        "has() { grep -q $1 {}; }; has 4242",
        "awk 'BEGIN { while ((getline line < \"{}\") > 0) print line }' | grep -q 4242",
        "awk '{ } /4242/ {print}' {} | grep -q . # it's awk's",
        "inputs=4242; grep -q ${inputs} {}",
    ];
    for name in AWKWARD.map(OsStr::from_bytes) {
        let sandbox = Sandbox::new();
        let temporary = sandbox.path("tmp").join(name);
        std::fs::create_dir_all(&temporary).unwrap();
        std::fs::write(sandbox.path("").join(name), PROGRAM).unwrap();
        for command in commands {
            let mut sheen = sandbox.command("shrink --ticks 1 --while");
            assert_shrunk(
                sheen.args([command, "--"]).arg(name).env("TMPDIR", &temporary).output().unwrap().into(),
                command,
            );
        }
        let mut sheen = sandbox.command("diff --pass");
        Ran::from(sheen.args(["sh -c \"cat {}\"", "--"]).arg(name).env("TMPDIR", &temporary).output().unwrap())
            .expect(0);
        assert!(!sandbox.path("ran").exists());
    }
}

#[test]
fn a_candidate_has_the_plain_name_of_the_original() {
    for (name, plain) in [("a b.lus", "a_b.lus"), ("sheen-inputs.csv", "sheen-inputs.csv")] {
        let command = format!("grep -H 4242 {{}} | grep -q '/{plain}:'");
        let sandbox = Sandbox::new().file(name, PROGRAM);
        assert_shrunk(sandbox.command("shrink --while").args([&command, name]).output().unwrap().into(), &command);
    }
}

#[test]
fn a_path_to_the_original_stands_for_the_candidate_or_is_refused() {
    let sandbox = Sandbox::new().file("in/a b.lus", PROGRAM);
    sandbox.shell("ln -s 'in/a b.lus' link").expect(0);
    let shrink = |command: &str| -> Ran {
        let mut sheen = sandbox.command("shrink --while");
        sheen.args([command, "in/a b.lus"]).env("HOME", sandbox.path("")).output().unwrap().into()
    };
    let absolute = format!("grep -q 4242 '{}'", sandbox.path("in/a b.lus").display());
    let literal = [
        "grep -q 4242 \"in/a b.lus\"",
        "grep -q 4242 <./in/../link",
        "dd if='in/a b.lus' | grep -q 4242",
        "sh -c 'grep -q 4242 \"in/a b.lus\"'",
        &absolute,
    ];
    literal.into_iter().for_each(|command| assert_shrunk(shrink(command), command));
    let computed = [
        "grep -q 4242 <./in/../in/a\\ b.lus",
        "grep -q 4242 \"$PWD\"/in/'a b'.lus",
        "grep -q 4242 {} && grep -q 4242 \"$(pwd)/in/a b.lus\"",
        "cd in && grep -q 4242 'a b.lus'",
    ];
    for command in computed {
        shrink(command).complains(2, "write {} for the candidate");
    }
    shrink("grep -q 4242 ~/link").complains(2, "even on an empty file");
    assert_eq!(sandbox.read("in/a b.lus"), PROGRAM);
}

#[test]
fn a_command_that_does_not_read_the_candidate_shrinks_nothing() {
    let sandbox = Sandbox::with(PROGRAM).file("check.sh", "grep -q 4242 p.lus");
    let ran = sandbox.shell("sheen shrink p.lus --while 'sh check.sh' -o p.lus --inputs-out in.csv");
    ran.complains(2, "even on an empty file");
    assert_eq!((sandbox.shell("ls").expect(0), sandbox.read("p.lus")), ("check.sh\np.lus\n".into(), PROGRAM.into()));
}

#[test]
fn what_is_shrunk_in_place_is_kept() {
    let inputs = "x\n1\n77\n3\n";
    let sandbox = Sandbox::with(PROGRAM).file("p.lus.orig", "older").file("in.csv", inputs);
    let line = "chmod 600 p.lus; sheen shrink p.lus --input in.csv -o ./p.lus --inputs-out in.csv \
                --while 'grep -q 4242 p.lus && grep -q 77 in.csv'";
    sandbox.shell(line).complains(0, "/p.lus.orig.2`");
    let kept = ["p.lus.orig", "p.lus.orig.2", "in.csv.orig"].map(|name| sandbox.read(name));
    assert_eq!(kept, ["older", PROGRAM, inputs]);
    assert!(sandbox.read("p.lus").contains("4242") && sandbox.read("in.csv").contains("77"));
    assert!(sandbox.shell("ls -l p.lus").expect(0).starts_with("-rw-------"));
    sandbox.shell("cp p.lus.orig.2 q.lus; sheen shrink - -o q.lus --while 'grep -q 4242' < q.lus").expect(0);
    assert_eq!(sandbox.read("q.lus.orig"), PROGRAM);
}

#[test]
fn ctrl_c_and_errors_lose_neither_the_original_nor_the_result() {
    let sandbox = Sandbox::with(PROGRAM);
    let interrupted =
        "sheen shrink p.lus -o p.lus --while 'grep -q 4242 {} && { grep -qF \"*\" {} || kill -INT $PPID; }'";
    sandbox.shell(interrupted).expect(0);
    assert!(sandbox.read("p.lus").contains("4242") && sandbox.read("p.lus.orig") == PROGRAM);
    sandbox.shell("sheen shrink p.lus.orig --while 'touch ran' -o p.lus/out").complains(2, "cannot create");
    assert!(!sandbox.path("ran").exists());
    let ran = sandbox.shell("mkdir d; sheen shrink p.lus.orig --while 'rm -rf d; touch d; grep -q 4242' -o d/out");
    assert!(ran.expect(2).contains("4242"));
}

#[test]
fn the_dialect_is_stated_by_a_directive_and_by_nothing_that_looks_like_one() {
    let quoted = "(* not --@dialect v6 *)";
    let sandbox = Sandbox::with(&format!("{quoted}\n{PROGRAM}"));
    sandbox.shell("sheen shrink p.lus --while 'grep -q 4242 {} && ! grep -q @ {}'").expect(0);
    sandbox.write("p.lus", format!("-- @dialect v6\n{PROGRAM}"));
    sandbox.shell("sheen shrink p.lus --while 'grep -q @dialect {}'").expect(0);
    sandbox.write("p.lus", "--@dialect kind2\nnode f(x: int) returns (y: int) let y = x div 2; tel");
    sandbox.shell(&format!("sheen diff p.lus --pass 'grep -v @; echo \"{quoted}\"'")).expect(0);
}

#[test]
fn a_report_replaces_only_a_report() {
    let campaign = "fuzz --cases 1 --until source --out";
    for name in ["report.json", "report.html"] {
        let sandbox = Sandbox::new().file(&format!("mine/{name}"), "{\"version\": 1}");
        sandbox.sheen(&format!("{campaign} mine")).complains(2, "was not written by Sheen");
        (0..2).for_each(|_| drop(sandbox.sheen(&format!("{campaign} theirs")).expect(0)));
        sandbox.sheen("report theirs --out mine").complains(2, "was not written by Sheen");
        assert_eq!(sandbox.shell("cat mine/*").expect(0), "{\"version\": 1}");
    }
}

#[test]
fn a_folder_for_findings_may_have_any_name() {
    let sandbox = Sandbox::new();
    let mut sheen = sandbox.command("fuzz --cases 1 --pass false --format json --out");
    let report = json(&Ran::from(sheen.arg(OsStr::from_bytes(AWKWARD[2])).output().unwrap()).expect(1));
    assert_eq!(report["cases"], 1);
    sandbox.shell("sheen report *.lus --out merged; sheen replay merged/pass-*").expect(1);
}

#[test]
fn links_and_redirections_are_written_through() {
    let sandbox = from_corpus("velus/timer").file("log", "earlier\n");
    sandbox.shell("ln -s later.csv link; sheen gen --inputs link && test -L link && test -s later.csv").expect(0);
    sandbox.shell("sheen gen --inputs /dev/stdout >> log").expect(0);
    assert!(sandbox.read("log").starts_with("earlier\n"));
    let inputs = sandbox.read("in.csv");
    let blessed = sandbox.shell("mv in.csv p.in.csv; ln -s p.in.csv p.out.csv; sheen test p.lus --bless").expect(1);
    assert!(blessed.contains("holds the inputs too") && sandbox.read("p.in.csv") == inputs, "{blessed}");
}

#[test]
fn the_folder_of_a_target_is_data_in_a_script_and_in_the_commands_of_a_finding() {
    let scripts =
        ["sh {here}/run.sh", "sh \"{here}/run.sh\"", "sh '{here}'/run.sh", "sh -c \"echo \\`sh {here}/run.sh\\`\""];
    for (name, script) in AWKWARD.into_iter().flat_map(|name| scripts.map(|script| (name, script))) {
        let target = format!(
            "version = 1\nname = 'mine'\ntakes = []\narithmetic.dialect = 'velus'\ncommands.run = ['sh', '-c', {script:?}]\n\
             inputs.format = 'words'\noutputs.format = 'words'\nmost-ticks = 1"
        );
        let sandbox = Sandbox::new()
            .file("d/t.toml", target)
            .file("d/run.sh", "case $(cat stdin.txt) in 1?2) echo 2 3;; *) echo seen;; esac");
        let folder = sandbox.path("").join(OsStr::from_bytes(name));
        std::fs::rename(sandbox.path("d"), &folder).unwrap();
        let mut sheen = sandbox.command("fuzz --target t.toml --cases 1 --size small --out ../found");
        Ran::from(sheen.current_dir(&folder).output().unwrap()).expect(1);
        let readme = sandbox.shell("cat found/mine-*/README.md").expect(0);
        let commands =
            readme.split("in the folder `tool`:\n\n```text\n").nth(1).unwrap().split("\n```\n").next().unwrap();
        assert_eq!(sandbox.shell(&format!("cd found/mine-*/tool\n{commands}")).expect(0), "seen\n", "{commands}");
        assert_eq!(sandbox.shell("find . -name ran").expect(0), "");
    }
}
