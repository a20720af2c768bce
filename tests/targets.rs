//! Outside compilers. Sheen's own executable stands in for one, as it is and with faults.

use crate::common::{Sandbox, corpus, from_corpus, json};

pub const TARGET: &str = include_str!("../examples/sheen.toml");

/// Tests build many small programs, which `tcc` does far more quickly.
fn quick(target: &str) -> String {
    let has_tcc = std::process::Command::new("tcc").arg("-v").output().is_ok();
    if has_tcc { target.replace("[\"cc\"", "[\"tcc\"") } else { target.to_owned() }
}

/// A compiler that runs `before`, then Sheen, and then `after`. It is in `tool.toml`.
pub fn faulty(sandbox: Sandbox, before: &str, after: &str) -> Sandbox {
    let target = quick(TARGET).replace("[\"{sheen}\"", "[\"sh\", \"{here}/tool.sh\", \"{sheen}\"");
    sandbox.file("tool.toml", target).file("tool.sh", format!("{before}\n\"$@\" || exit\n{after}\n"))
}

/// The findings of a short campaign.
pub fn findings(sandbox: &Sandbox, flags: &str) -> Vec<serde_json::Value> {
    let report =
        sandbox.sheen(&format!("fuzz --target tool.toml --size small --format json --out found {flags}")).expect(1);
    json(&report)["findings"].as_array().unwrap().clone()
}

#[test]
fn a_right_compiler_has_no_findings() {
    let sandbox = Sandbox::new().file("tool.toml", quick(TARGET));
    assert!(sandbox.sheen("fuzz --target tool.toml --cases 100").expect(0).contains("100 cases through sheen-c"));
}

#[test]
fn two_causes_of_wrong_values_are_two_findings_in_the_syntax_of_the_tool() {
    let edits = "sed -i.old 's/(uint32_t)a - (uint32_t)b/(uint32_t)a + (uint32_t)b/; s/ && / || /' program.c";
    let sandbox = faulty(Sandbox::new(), "", edits);
    let found = findings(&sandbox, "--cases 100 --only fby");
    let causes: Vec<String> = found.iter().map(|finding| finding["constructs"].to_string()).collect();
    assert!(
        ["[\"+ - *\"]", "[\"not and or xor\"]"].iter().all(|it| causes.iter().any(|cause| cause == it)),
        "{causes:?}"
    );
    let folder = found[0]["path"].as_str().unwrap();
    assert_eq!(sandbox.read(&format!("{folder}/tool/program.lus")), found[0]["program"].as_str().unwrap());
    assert!(sandbox.read(&format!("{folder}/after.txt")).contains("main_step"));

    // The commands in its README show the fault without the harness.
    let readme = sandbox.read(&format!("{folder}/README.md"));
    let commands = readme.split("in the folder `tool`:\n\n```text\n").nth(1).unwrap().split("\n```\n").next().unwrap();
    let printed = sandbox.shell(&format!("cd {folder}/tool\n{commands}")).expect(0);
    assert_eq!(printed, sandbox.read(&format!("{folder}/actual.csv")));
    assert_ne!(printed, sandbox.read(&format!("{folder}/expected.csv")));

    sandbox.sheen(&format!("replay {folder}")).expect(1);
    sandbox.write("tool.sh", "exec \"$@\"");
    sandbox.sheen(&format!("replay {folder}")).expect(0);
}

#[test]
fn each_kind_of_fault_is_told_apart_and_grouped_by_its_cause() {
    let expected = [
        (
            "echo \"error: line $$: $(grep -o -m1 ' [cv][0-9][0-9]*' program.lus | head -1) is odd\" >&2; exit 1",
            "",
            "a valid program is refused",
        ),
        ("echo 'Fatal error: exception Not_found' >&2; exit 2", "", "a crash of the tool"),
        ("", "echo oops >> program.c", "the generated code does not build"),
        ("", "echo 'int main(void) { return 3; }' > program_main.c", "a crash of the generated code"),
        ("", "echo 'int main(void) { return 0; }' > program_main.c", "its output is not the trace"),
    ];
    for (before, after, kind) in expected {
        let sandbox = faulty(
            Sandbox::new(),
            &format!("if grep -q fby program.lus; then :; {before}\nfi"),
            &format!("if grep -q fby program.lus; then :; {after}\nfi"),
        );
        let found = findings(&sandbox, "--cases 12 --only fby");
        let [finding] = found.as_slice() else { panic!("{found:#?}") };
        assert!(
            finding["kind"].as_str().unwrap().starts_with(kind) && finding["cases"].as_u64() > Some(1),
            "{finding:#}"
        );
        assert!(finding["equations"] == 1 && finding["program"].as_str().unwrap().contains("fby"), "{finding:#}");
    }
}

#[test]
fn a_tool_that_hangs_is_a_finding_and_leaves_nothing_behind() {
    let sandbox = faulty(
        from_corpus("velus/timer").file("tmp/.keep", ""),
        "if grep -q timer program.lus; then sleep 600 & echo $! > \"$(dirname \"$0\")/pid\"; wait; fi",
        "",
    );
    let said = sandbox.shell("TMPDIR=$PWD/tmp sheen diff p.lus --target tool.toml --timeout 1").expect(1);
    assert!(said.contains("a time-out of the tool"), "{said}");
    // Whoever adopts it may not have reaped it yet.
    assert_eq!(sandbox.shell("ps -o stat= -p $(cat pid) | grep -v Z; ls tmp").expect(0), "");
}

#[test]
#[cfg(target_os = "linux")]
fn what_leaves_the_process_group_of_a_tool_is_ended_too() {
    let stray = "pid=$(dirname \"$0\")/pid; setsid sh -c 'echo $$ > \"$0\"; exec sleep 600' \"$pid\" &
        until [ -s \"$pid\" ]; do sleep 0.02; done";
    let sandbox = faulty(from_corpus("velus/timer"), stray, "");
    sandbox.sheen("diff p.lus --target tool.toml").expect(0);
    assert_eq!(sandbox.shell("ps -o stat= -p $(cat pid) | grep -v Z; kill $(cat pid); true").expect(0), "");
}

#[test]
fn signals_and_codes_of_errors_tell_causes_apart() {
    let kinds = |one: &str, other: &str| {
        let fault =
            format!("if grep -q fby program.lus; then {one}; elif grep -q '[a-z][0-9]:' program.lus; then {other}; fi");
        let sandbox = faulty(Sandbox::new(), &fault, "");
        sandbox.write("tool.toml", sandbox.read("tool.toml") + "[messages]\ncause = 'error: (E[0-9]+)'\n");
        let found = findings(&sandbox, "--cases 20 --only fby");
        let mut kinds: Vec<String> = found.iter().map(|it| it["kind"].as_str().unwrap().to_owned()).collect();
        kinds.sort();
        kinds.dedup();
        kinds
    };
    assert_eq!(
        kinds("echo error: E101; exit 255", "echo error: E202; exit 1"),
        ["a valid program is refused: E101", "a valid program is refused: E202"]
    );
    assert_eq!(kinds("kill -USR1 $$", "kill -USR2 $$").len(), 2);
    assert_eq!(kinds("echo hello; kill -USR1 $$", "echo hello; kill -USR2 $$").len(), 2);
}

#[test]
fn a_script_whose_compiler_is_missing_has_found_nothing() {
    let sandbox = faulty(from_corpus("velus/timer"), "no-such-compiler || exit", "");
    sandbox.sheen("diff p.lus --target tool.toml").complains(2, "no-such-compiler");
}

#[test]
fn targets_of_one_file_name_are_not_taken_for_each_other() {
    let sandbox = faulty(Sandbox::new(), "grep -q int program.lus && exit 1", "");
    let first = findings(&sandbox, "--cases 2 --shard 1/2");
    sandbox.shell("mkdir v2; cp tool.* v2; echo 'exec \"$@\"' > tool.sh; echo '# edited' >> v2/tool.toml").expect(0);
    let again =
        |shard| format!("fuzz --target v2/tool.toml --size small --format json --out found --cases 2 --shard {shard}");
    sandbox.sheen(&again("2/2")).expect(1);
    sandbox.sheen("report found").complains(2, "the files of their targets differ");
    let second = json(&sandbox.sheen(&again("1/2")).expect(1));
    sandbox.sheen(&format!("replay {}", first[0]["path"].as_str().unwrap())).expect(0);
    sandbox.sheen(&format!("replay {}", second["findings"][0]["path"].as_str().unwrap())).expect(1);
}

#[test]
fn a_name_that_is_taken_and_a_key_that_has_no_use_are_refused() {
    let target = |from, to| Sandbox::new().file("t.toml", TARGET.replace(from, to)).sheen("target t.toml");
    target("name = \"sheen-c\"", "name = \"source\"").complains(2, "the name of a stage");
    target("[inputs]", "[inputs]\nbooleans = ['0', '1']").complains(2, "for the format `words`");
    target("[inputs]", "[inputs]\nfractions = true").complains(2, "for exact numbers");
    target("[files]", "[files]\nprogram = \"stdin.csv\"").complains(2, "the name of the file of inputs");
}

#[test]
fn the_time_that_sheen_is_suspended_is_not_held_against_a_tool() {
    let wait = "cd \"$(dirname \"$0\")\"; touch started; until [ -e resumed ]; do sleep 0.02; done; cd \"$OLDPWD\"";
    let script = "sheen diff p.lus --target tool.toml --timeout 3 & until [ -e started ]; do sleep 0.02; done
        kill -STOP $!; sleep 3.5; kill -CONT $!; sleep 0.1; touch resumed; wait $!";
    faulty(from_corpus("velus/timer"), wait, "").shell(script).expect(0);
}

#[test]
fn a_program_that_never_stops_is_read_as_far_as_it_is_needed() {
    let (head, _) = TARGET.split_once("[files]").unwrap();
    let target = |step: &str| {
        let script = format!(
            "n=0; while :; do read c x; n=$((n + x + {step})); echo \"--reaction\"; echo \"c? x? y=$n\"; echo z=1.000000e+00; done"
        );
        let rest = "[commands]\nrun = ['sh', '{here}/tool.sh']\nendless = true\n[inputs]\nformat = 'words'\nbooleans = ['0', '1']\n\
                    [outputs]\nformat = 'words'\npattern = '=(\\S+)'\ntolerance = { relative = 1e-6 }";
        Sandbox::with(
            "node main(c: bool; x: int) returns (y: int; z: real when c) let y = x + (0 fby y); z = 1.0000001; tel",
        )
        .file("tool.toml", format!("{head}{rest}"))
        .file("tool.sh", script)
    };
    target("0").sheen("diff p.lus --target tool.toml --ticks 20").expect(0);
    assert!(target("1").sheen("diff p.lus --target tool.toml --ticks 20").expect(1).contains("FAILED at tick 0"));
    let exact = target("0");
    exact.write("tool.toml", exact.read("tool.toml").replace("1e-6", "1e-9"));
    assert!(
        exact
            .sheen("diff p.lus --target tool.toml")
            .expect(1)
            .contains("`z` of `main` is 1.0, and should be 1.0000001")
    );
}

#[test]
fn a_tick_too_many_is_no_trace() {
    let run = r#"run = ["sh", "-c", "./program; echo 1,2"]"#;
    let sandbox = from_corpus("velus/timer").file("tool.toml", quick(TARGET).replace(r#"run = ["./program"]"#, run));
    assert!(sandbox.sheen("diff p.lus --target tool.toml").expect(1).contains("it goes on after the last tick"));
}

#[test]
fn a_place_that_names_a_program_may_have_arguments() {
    let target = TARGET.replace("[\"cc\"", "[\"{cc}\"") + "[places]\ncc = { variable = 'MINE' }";
    let sandbox = from_corpus("velus/timer").file("tool.toml", target);
    sandbox.shell("export MINE='cc -w'; sheen target tool.toml && sheen diff p.lus --target tool.toml").expect(0);
}

#[test]
fn the_answer_of_kind2_is_read() {
    let answer = |second: &str| {
        let stream =
            |name: &str, values: &str| format!(r#"{{"name": "{name}", "class": "output", "instantValues": {values}}}"#);
        let streams = [
            stream("y", &format!(r#"[[0, {{"num": -1, "den": 3}}], [1, {second}]]"#)),
            stream("c", "[[0, true], [1, false]]"),
        ];
        format!(
            r#"[{{"objectType": "log"}}, {{"objectType": "execution", "trace": [{{"streams": [{}]}}]}}]"#,
            streams.join(",")
        )
    };
    let trivial = r#"grep -q int program.lus && exec echo '[{"objectType": "execution", "trace": [{"streams": [
        {"name": "y", "class": "output", "instantValues": [[0, 2], [1, 3]]}]}]}]'"#;
    for (second, status) in
        [(r#"{"num": 1, "den": 6}"#, 0), (r#"{"num": 1, "den": 7}"#, 1), (r#"{"num": 1, "den": 6}], [2, 0"#, 1)]
    {
        let sandbox = Sandbox::with("node main(x: real) returns (c: bool; y: real) let y = x / 3.0; c = x < 0.0; tel")
            .file("in.csv", "x\n-1\n0.5\n")
            .file(
                "bin/kind2",
                format!("#!/bin/sh\n{trivial}\ngrep -q '\"5/10\"' stdin.json && echo '{}'", answer(second)),
            );
        sandbox.shell("chmod +x bin/kind2; PATH=$PWD/bin:$PATH sheen diff p.lus --input in.csv --dialect kind2 --target kind2").expect(status);
    }
}

#[test]
fn a_tool_owes_nothing_after_an_overflow_that_it_leaves_undefined() {
    let sandbox = Sandbox::with("node main(x: int) returns (y: int) let y = x + x; tel")
        .file("in.csv", "x\n1\n2000000000\n1\n")
        .file("tool.toml", quick(TARGET).replace("[files]", "overflow = 'undefined'\n[files]"));
    let ran = sandbox.sheen("diff p.lus --input in.csv --target tool.toml");
    ran.complains(2, "only 1 of the 3 ticks of the inputs were compared");
    assert!(!ran.stdout.contains("FAILED"), "{ran:?}");
}

#[test]
fn each_built_in_target_has_its_spelling() {
    let program = "type t = enum { A, B };
        node count(step: int) returns (n: int) let n = step + (0 fby n); tel
        node main(c, r: bool; x: real) returns (y: real) var m: t; n: int;
        let m = if r then A else B; n = (restart count every r)(if m = A then 1 else -7 mod 2);
            y = merge c (true -> (x -> pre x) when c) (false -> (if n > 3 then -x else 0.5) when not c); tel";
    let program = sheen_frontend::parse(program).unwrap();
    let spelled = |name: &str| {
        let target = sheen_outside::Target::open(name).unwrap();
        let text = target.adopt(&program).and_then(|program| target.spell(&program));
        format!("==== {name}\n{}\n", text.unwrap_or_else(|error| error.to_string()))
    };
    insta::assert_snapshot!(sheen_outside::Target::built_in().map(spelled).collect::<String>());
}

const SYNONYMS: &str = r#"
[synonyms]
alias = "type {name} = {type};"
constant = "const {name}: {type} = {a};"
reversed-record = "{type} { {fields} }"
argument-list = "({args})"
"#;

#[test]
fn synonyms_mean_the_same_and_reach_a_fault_that_only_they_show() {
    let right = Sandbox::new().file("tool.toml", quick(TARGET) + SYNONYMS);
    right.sheen("fuzz --target tool.toml --cases 96 --size small").expect(0);
    for (sign, features) in [
        ("^type alias", "arrays"),
        ("^const k.* = [2-9]", "fby"),
        ("m1 = .*; m0 = ", "records"),
        ("f[0-9_]*(([a-z0-9_]*, ", "calls"),
    ] {
        let sandbox = faulty(Sandbox::new(), &format!("if grep -q '{sign}' program.lus; then exit 1; fi"), "");
        sandbox.write("tool.toml", sandbox.read("tool.toml") + SYNONYMS);
        let found = findings(&sandbox, &format!("--cases 192 --only {features}"));
        assert_eq!(found[0]["blame"][0], "variants that fail: synonyms; that pass: usual, optimized", "{sign}");
    }
}

#[test]
fn a_variant_may_have_spellings_of_its_own() {
    let variant = "\n[variants.marked.syntax]\npreamble = \"-- marked\\n\"\n";
    let sandbox =
        faulty(Sandbox::new(), "if grep -q '^-- marked' program.lus && grep -q fby program.lus; then exit 1; fi", "");
    sandbox.write("tool.toml", sandbox.read("tool.toml") + variant);
    let found = findings(&sandbox, "--cases 48 --only fby");
    assert_eq!(found[0]["blame"][0], "variants that fail: marked; that pass: usual, optimized");
    // Where even a trivial program fails with them, a refusal is a mistake in the file, and a crash is a bug of the tool.
    for (failure, status) in [("exit 1", 2), ("kill -SEGV $$", 1)] {
        sandbox.write("tool.sh", format!("grep -q '^-- marked' program.lus && {failure}\n\"$@\""));
        sandbox.sheen("fuzz --target tool.toml --size small --cases 24 --only fby").expect(status);
    }
    sandbox.write("tool.toml", sandbox.read("tool.toml") + "preambel = \"\"\n");
    sandbox.sheen("target tool.toml").complains(2, "preambel");
}

#[test]
fn options_after_a_built_in_name_reach_the_tool() {
    let heptc = "#!/bin/sh\ncase $1 in -where) echo .;; *) echo \"$@\" > \"$SEEN\"; exit 2;; esac";
    let sandbox = from_corpus("velus/timer").file("bin/heptc", heptc);
    let line =
        "chmod +x bin/heptc; SEEN=$PWD/seen PATH=$PWD/bin:$PATH sheen diff p.lus --target 'heptagon -flatten -O'";
    sandbox.shell(line).complains(2, "even on a trivial program");
    assert!(sandbox.read("seen").starts_with("-flatten -O -target c"), "{}", sandbox.read("seen"));
}

#[test]
fn a_program_for_velus_reads_back_and_is_never_undefined() {
    for case in 0..25 {
        let sandbox = Sandbox::new();
        let text = sandbox.sheen(&format!("gen --target velus --without blocks --case {case}")).expect(0);
        let program = sheen_frontend::parse(&format!("--@dialect velus\n{text}")).unwrap();
        let case = sheen_outside::Target::open("velus").unwrap().case(0, case, &Default::default()).unwrap();
        let (report, _) = sheen_outside::compare_programs(&case, &program, "printed").unwrap();
        assert_eq!((report.failures, report.undefined, report.ticks), (vec![], 0, case.inputs.ticks()), "{text}");
    }
}

#[test]
fn a_mistake_in_a_target_is_located() {
    let mistakes = [
        ("\"fby\"", "\"fbi\"", "line 6: no feature `fbi`"),
        ("\"fby\"", "\"undefined\"", "line 6: no target is given programs with `undefined`"),
        ("generated =", "generate =", "line 14: unknown field `generate`"),
        ("{node}", "{nod}", "line 17: `{nod}` stands for nothing here"),
        (
            "[files]",
            "[syntax]\nfby = '{a} fby {x}'\n[files]",
            "line 14: `{x}` stands for nothing here; there is `{a}`, `{b}`",
        ),
        ("[files]", "[syntax]\nplus = ''\n[files]", "line 14: nothing is called `plus`"),
        ("[files]", "[synonyms]\nmacro = ''\n[files]", "line 14: nothing is called `macro`"),
        ("generated =", "program = '../p.lus'\ngenerated =", "line 14: a name has only letters"),
        ("version = 1", "version = 2", "upgrade Sheen"),
        ("[\"cc\"", "[\"no-such-cc\"", "cannot run `no-such-cc`"),
    ];
    for (right, wrong, complaint) in mistakes {
        Sandbox::new()
            .file("t.toml", TARGET.replace(right, wrong))
            .sheen("fuzz --target t.toml --cases 1")
            .complains(2, complaint);
    }
    Sandbox::new().sheen("gen --target scade").complains(2, "there are heptagon, jkind, kind2, lustrec, velus, zelus");
    from_corpus("kind2/records").sheen("diff p.lus --target velus").complains(2, "the target `velus`");
}

/// Sheen itself is right on each of them: `sheen test corpus` sees to that.
#[test]
fn each_stored_fault_of_a_tool_is_in_the_manual() {
    let manual = include_str!("../docs/tool-bugs.md");
    let folders =
        |path| std::fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_dir());
    let stored: Vec<_> = folders(corpus().join("tools")).flat_map(folders).collect();
    assert_eq!(stored.len(), manual.matches("](../corpus/tools/").count());
    for folder in stored {
        assert!(manual.contains(&format!("/{})", folder.file_name().unwrap().display())), "{}", folder.display());
    }
}
