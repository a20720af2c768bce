//! The subcommands, end to end.

use std::os::unix::fs::PermissionsExt;

use crate::common::{Ran, Sandbox, from_corpus, has, json};

impl Sandbox {
    /// Runs with `CC` set to a shell script.
    fn with_compiler(&self, script: &str, line: &str) -> Ran {
        self.write("compiler", format!("#!/bin/sh\n{script}\n"));
        std::fs::set_permissions(self.path("compiler"), std::fs::Permissions::from_mode(0o755)).unwrap();
        self.command(line).env("CC", "./compiler").env("SHEEN_CC_TIMEOUT", "5").output().unwrap().into()
    }
}

#[test]
fn the_generated_files_build_strictly_and_the_driver_speaks_csv() {
    for name in [
        "velus/retrigger",
        "velus/floats",
        "velus/awkward_names",
        "velus/traffic_light",
        "velus/swap",
        "kind2/records",
        "kind2/large_array",
    ] {
        let sandbox = from_corpus(name);
        let build =
            "sheen compile p.lus -o out --main && cc -std=c99 -pedantic -Wall -Wextra -Werror -O2 out/*.c -o model";
        let outputs = sandbox.shell(&format!("{build} && ./model < in.csv")).expect(0);
        let expected = sandbox.sheen("run p.lus --input in.csv --format csv --numbers machine").expect(0);
        assert_eq!(outputs, expected, "{name}");
        assert!(sandbox.read("out/p.c").len() < 5000, "{name}");
    }
}

#[test]
fn the_driver_refuses_inputs_that_contradict_their_clocks() {
    let sandbox = from_corpus("velus/slow_expression").file("bad.csv", "fast,c,slow\r\n1,true,2\r\n1,false,2\r\n");
    let ran = sandbox.shell("sheen compile p.lus -o out --main && cc out/*.c -o model && ./model < bad.csv");
    ran.complains(2, "line 3, column `slow`: it has a value, but its clock does not tick");
    assert_eq!(ran.stdout, "y\n4\n");
}

#[test]
fn diff_prints_a_line_for_each_stage() {
    let sandbox = from_corpus("velus/slow_argument");
    insta::assert_snapshot!(sandbox.sheen("diff p.lus --input in.csv").expect(0));
    assert!(sandbox.sheen("diff p.lus --skip fuse").expect(0).contains("fuse      ok  100 ticks; the pass is skipped"));
    sandbox.sheen("diff p.lus --skip schedule").complains(2, "only `fuse` and `arginit` can be skipped");
}

#[test]
fn diff_shows_the_stage_the_tick_the_variable_and_both_chronograms() {
    let wrong = r#"sed -i.old 's/(uint32_t)a - (uint32_t)b/(uint32_t)a - (uint32_t)b + (a == 1)/' batch.c 2>/dev/null; exec cc "$@""#;
    insta::assert_snapshot!(from_corpus("velus/timer").with_compiler(wrong, "diff p.lus --input in.csv").expect(1));
}

#[test]
fn a_campaign_does_not_depend_on_its_threads() {
    let report = |jobs: usize| {
        let mut report = json(
            &Sandbox::new()
                .sheen(&format!("fuzz --seed 9 --cases 150 --skip arginit --until arginit --format json --jobs {jobs}"))
                .expect(1),
        );
        report["seconds"].take();
        report
    };
    assert_eq!(report(1), report(3));
}

#[test]
fn the_papers_bug_is_found_shrunk_stored_and_replayed() {
    for seed in 0..5 {
        let sandbox = Sandbox::new();
        let until = if seed == 0 { "c" } else { "arginit" };
        let report = json(
            &sandbox
                .sheen(&format!(
                    "fuzz --skip arginit --until {until} --seed {seed} --cases 120 --source random --format json --out found"
                ))
                .expect(1),
        );
        assert_eq!(report, json(&sandbox.read("found/report.json")));
        let findings = report["findings"].as_array().unwrap();
        assert!(
            findings.iter().any(|finding| finding["kind"] == "a call receives an undefined value")
                && findings.len() <= 2,
            "{findings:#?}"
        );
        for finding in findings {
            let small = finding["equations"].as_u64().unwrap() <= 4 && finding["ticks"].as_u64().unwrap() <= 2;
            assert!(small && finding["stage"] == "arginit" && finding["tick"].is_u64(), "{finding:#}");
            let folder = finding["path"].as_str().unwrap();
            assert!(sandbox.read(&format!("{folder}/before.txt")).contains("class main"));
            assert!(sandbox.sheen(&format!("replay {folder}")).expect(1).contains("arginit   FAILED at tick"));
        }
        // With the pass, they are regression cases that pass.
        assert!(sandbox.sheen("test found").expect(0).ends_with(&format!("{} passed, 0 failed\n", findings.len())));
    }
}

#[test]
fn stored_findings_and_reports_still_open() {
    let stored = crate::common::corpus().join("findings");
    for folder in std::fs::read_dir(&stored).unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_dir()) {
        let replayed = Ran::from(Sandbox::new().command("replay").arg(folder).output().unwrap()).expect(1);
        assert!(replayed.contains("undefined value"), "{replayed}");
    }
    let report = sheen_campaign::CampaignReport::open(&stored.join("report.json")).unwrap();
    let mut written = json(&report.to_json());
    assert_eq!(written.as_object_mut().unwrap().remove("verdict").unwrap()["status"], "finding");
    assert_eq!(written, json(&std::fs::read_to_string(stored.join("report.json")).unwrap()));
    Sandbox::new().file("f/finding.json", "{\"version\": 99}").sheen("replay f").complains(2, "format version 99");
}

#[test]
fn findings_that_were_fixed_stay_so() {
    for folder in std::fs::read_dir(crate::common::corpus().join("fixed")).unwrap() {
        let replayed = Sandbox::new().command("replay").arg(folder.unwrap().path()).output().unwrap();
        assert!(Ran::from(replayed).expect(0).contains("arginit   ok"));
    }
}

#[test]
fn memory_sanitizer_flags_the_code_that_lacks_the_pass() {
    let sandbox = from_corpus("velus/slow_argument");
    let with = sandbox.sheen("diff p.lus --input in.csv --sanitize");
    assert_eq!(with.status, 0, "{with:#?}");
    if has("clang with MemorySanitizer", !with.stderr.contains("MemorySanitizer is skipped")) {
        let without = sandbox.sheen("diff p.lus --input in.csv --sanitize --skip arginit").expect(1);
        assert!(
            without.contains("stage c: the C crashes") && without.contains("use-of-uninitialized-value"),
            "{without}"
        );
    }
}

#[test]
fn undefined_behaviour_sanitizer_flags_plain_signed_arithmetic() {
    let plain = r#"sed -i.old 's/(int32_t)((uint32_t)a + (uint32_t)b)/a + b/' batch.c 2>/dev/null; exec cc "$@""#;
    let said = from_corpus("velus/wrapping").with_compiler(plain, "diff p.lus --input in.csv --sanitize").expect(1);
    assert!(said.contains("signed integer overflow"), "{said}");
}

#[test]
fn a_generated_program_passes_diff_on_its_own_inputs() {
    let sandbox = Sandbox::new();
    let said = sandbox
        .shell("sheen gen --seed 4 --case 2 --inputs in.csv > p.lus && sheen diff p.lus --input in.csv")
        .expect(0);
    assert_eq!(said.lines().filter(|line| line.contains(" ok ")).count(), 11);
    assert_eq!(sandbox.sheen("gen --seed 4 --case 2").expect(0), sandbox.read("p.lus"));
}

#[test]
fn regression_cases_are_blessed_and_show_what_changed() {
    let counter = |step: u8| {
        format!(
            "node up(c: bool) returns (n: int) let n = 0 fby (if c then n + {step} else n); tel\nnode main(c: bool) returns (n: int) let n = up(not c); tel"
        )
    };
    let sandbox = Sandbox::new().file("models/counter.lus", counter(1)).file("models/deep/other.lus", counter(1));
    sandbox.write("models/counter.up.in.csv", "c\n1\n0\n1\n1\n");
    assert!(sandbox.sheen("test models").expect(1).ends_with("0 passed, 2 failed\n"));
    let said = sandbox.sheen("test models --bless").expect(0);
    assert!(
        ["counter.lus (node main)", "counter.up.in.csv", "deep/other.lus"]
            .iter()
            .all(|it| said.contains(&format!("blessed models/{it}\n"))),
        "{said}"
    );
    assert_eq!(sandbox.read("models/counter.up.out.csv"), "n\n0\n1\n1\n2\n");
    assert!(sandbox.sheen("test models").expect(0).ends_with("3 passed, 0 failed\n"));
    sandbox.write("models/counter.lus", counter(2));
    insta::assert_snapshot!(sandbox.sheen("test models --node up").expect(1));
    sandbox.sheen("test nowhere").complains(2, "cannot read `nowhere`");
}

#[test]
fn what_keeps_a_command_from_its_job_gets_one_line() {
    let sandbox = from_corpus("velus/timer");
    let one_line = |ran: Ran, complaint: &str| {
        ran.complains(2, complaint);
        assert_eq!(ran.stderr.lines().count(), 1, "{}", ran.stderr);
    };
    one_line(sandbox.sheen("run absent.lus"), "cannot read `absent.lus`");
    one_line(sandbox.sheen("run p.lus --node other"), "there is no node `other` in `p.lus`; it has timer");
    one_line(
        sandbox.command("diff p.lus").env("CC", "no-such-compiler").output().unwrap().into(),
        "cannot run the C compiler `no-such-compiler`",
    );
    one_line(
        sandbox.with_compiler("echo no licence >&2; exit 1", "diff p.lus"),
        "does not work: exit status: 1: no licence",
    );
    one_line(sandbox.with_compiler("sleep 600", "diff p.lus"), "it ran out of time");
    if cfg!(target_os = "linux") {
        one_line(sandbox.shell("sheen --help > /dev/full"), "No space left on device");
        one_line(sandbox.shell("sheen run p.lus > /dev/full"), "No space left on device");
    }
}

#[test]
fn a_closed_pipe_is_quiet_and_hides_no_finding() {
    let sandbox = from_corpus("velus/timer");
    let statuses = [
        ("--help", 0),
        ("gen", 0),
        ("check p.lus", 0),
        ("diff p.lus --pass false", 1),
        ("test p.lus --until source", 1),
        ("run p.lus --ticks 1000000000000 --format csv", 141),
    ];
    for (line, status) in statuses {
        let (_, closed) = std::io::pipe().unwrap();
        let ran = Ran::from(sandbox.command(line).stdout(closed).output().unwrap());
        assert_eq!((ran.status, ran.stderr.as_str()), (status, ""), "{line}");
    }
}

#[test]
fn a_failed_compilation_leaves_the_files_as_they_were() {
    let good = format!("{}good", sheen_backend::c::BANNER);
    let sandbox = from_corpus("velus/timer").file("out/p.h", &good).file("out/p.c/in the way", "");
    sandbox.sheen("compile p.lus -o out").complains(2, "cannot write `out/p.c`");
    assert_eq!(sandbox.read("out/p.h"), good);
    assert_eq!(std::fs::read_dir(sandbox.path("out")).unwrap().count(), 2);
}

#[test]
fn files_that_people_wrote_are_not_replaced() {
    let sandbox = from_corpus("velus/timer").file("out/p_main.c", "mine").file("p.out.csv", "mine");
    sandbox.sheen("compile p.lus -o out --main").complains(2, "was not written by Sheen");
    assert!(sandbox.sheen("test p.lus --bless").expect(1).contains("restore it"));
    assert_eq!([sandbox.read("out/p_main.c"), sandbox.read("p.out.csv")], ["mine", "mine"]);
}

#[test]
fn what_was_not_compared_does_not_pass_in_silence() {
    let sandbox = Sandbox::with("node main(x: int) returns (y: int) let y = 6 / x; tel").file("p.in.csv", "x\n2\n0\n");
    assert!(sandbox.sheen("diff p.lus --input p.in.csv").expect(0).contains("not compared: 1 undefined output"));
    assert!(sandbox.sheen("test p.lus --bless").expect(1).contains("at tick 1, a division by zero"));
    sandbox.sheen("diff p.lus --ticks 0").complains(2, "nothing to compare");
}

#[test]
fn constants_that_no_literal_spells_go_through_c() {
    let program = "const NONE = 0.0 / 0.0; LOW = -1.0 / 0.0; node main(c: bool) returns (y: real) let y = if c then NONE else LOW; tel";
    assert!(!Sandbox::with(program).sheen("diff p.lus").expect(0).contains("not compared"));
}

#[test]
fn the_files_of_programs_with_like_names_go_together() {
    let sandbox = Sandbox::new()
        .file("both.c", "#include \"a-b.h\"\n#include \"a_b.h\"\nstruct f0_state s0; struct f1_state s1;");
    for (n, name) in ["a-b", "a_b", "é", "è"].iter().enumerate() {
        sandbox.write(&format!("{name}.lus"), format!("node f{n}() returns (y: int) let y = 1 fby y; tel"));
        sandbox.sheen(&format!("compile {name}.lus -o .")).expect(0);
    }
    sandbox.shell("cc -c both.c é.c è.c").expect(0);
}
