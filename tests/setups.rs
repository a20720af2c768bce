//! What a tool needs before it can be blamed: a set-up that works, and names that it takes.

use sheen_outside::Target;

use crate::common::{Sandbox, from_corpus, json};

const TARGET: &str = include_str!("../examples/sheen.toml");

/// A compiler that runs `before`, then Sheen, and then `after`. It is in `tool.toml`.
fn tool(before: &str, after: &str) -> Sandbox {
    let target = TARGET.replace("[\"{sheen}\"", "[\"sh\", \"{here}/tool.sh\", \"{sheen}\"");
    from_corpus("velus/timer").file("tool.toml", target).file("tool.sh", format!("{before}\n\"$@\" || exit\n{after}\n"))
}

#[test]
fn a_tool_that_takes_no_trivial_program_has_no_findings() {
    let broken = [
        ("echo no licence >&2; exit 1", "", "no licence"),
        ("kill -SEGV $$", "", "a crash of the tool"),
        ("exit 0", "", "does not build"),
        ("", "echo '#include <absent.h>' >> program.c", "absent.h"),
        ("", "echo 'int main(void) { return 3; }' > program_main.c", "a crash of the generated code"),
        ("", "echo 'int main(void) { return 0; }' > program_main.c", "its output is not the trace"),
    ];
    for (before, after, why) in broken {
        let sandbox = tool(before, after);
        for line in ["fuzz --target tool.toml --cases 2 --size small", "diff p.lus --target tool.toml"] {
            let ran = sandbox.sheen(line);
            ["even on a trivial program", why].iter().for_each(|said| ran.complains(2, said));
        }
        assert!(!sandbox.path("sheen-findings").exists());
    }
    tool("sleep 600", "").sheen("diff p.lus --target tool.toml --timeout 1").complains(2, "a time-out");
}

#[test]
fn a_built_in_target_without_its_library_has_no_findings() {
    let velus = "#!/bin/sh\n: > program.s; echo 'int main(void) { return 0; }' > program.sync.c";
    let line = "chmod +x bin/*; PATH=$PWD/bin:$PATH COMPCERT_LIB=$PWD sheen fuzz --target velus --cases 1";
    Sandbox::new().file("bin/velus", velus).shell(line).complains(2, "-lcompcert");
}

#[test]
fn a_tool_that_is_wrong_on_a_trivial_program_is_to_blame() {
    let wrong = tool("sed -i.old 's/ + / - /; s/then false/then true/; s/ - 1/ - 2/' program.lus", "");
    assert!(wrong.sheen("diff p.lus --target tool.toml").expect(1).contains("should be"));
    let refusing = tool("grep -q int program.lus && exit 1", "");
    assert!(refusing.sheen("diff p.lus --target tool.toml").expect(1).contains("is refused"));
}

#[test]
fn a_set_up_that_breaks_later_is_no_finding_either() {
    let sandbox = tool("grep -q fby program.lus && exit 1", "");
    sandbox.sheen("fuzz --target tool.toml --cases 4 --size small --only fby --out found").expect(1);
    sandbox.write("tool.sh", "exit 1");
    sandbox.shell("sheen replay found/sheen-c-*").complains(2, "even on a trivial program");
    sandbox.sheen("test found --outside").complains(2, "even on a trivial program");

    let sandbox = tool("[ -e \"$0.used\" ] && exit 1; touch \"$0.used\"", "");
    sandbox.write("tool.toml", sandbox.read("tool.toml").replace("batch = 24", ""));
    sandbox.sheen("fuzz --target tool.toml --cases 4 --size small --jobs 1").complains(2, "even on a trivial program");
    let report = json(&sandbox.read("sheen-findings/report.json"));
    assert!(report["cases"] == 1 && report["findings"] == json("[]"), "{report:#}");
}

#[test]
fn a_pass_that_cannot_start_has_no_findings() {
    let sandbox = from_corpus("velus/timer");
    for pass in ["awk -f absent.awk", "no-such-pass | cat", "cat > absent/copy", "cat (", "sh absent.sh"] {
        sandbox.shell(&format!("sheen diff p.lus --pass '{pass}'")).complains(2, "cannot run");
    }
    sandbox.shell("sheen diff p.lus --pass 'grep timer && echo node not found >&2; exit 1'").expect(1);
}

#[test]
fn a_solver_that_answers_nothing_has_no_findings() {
    let sandbox = Sandbox::new().file("bin/z3", "#!/bin/sh\n[ \"$1\" = --version ]");
    let line = "chmod +x bin/z3; PATH=$PWD/bin:$PATH sheen fuzz --prove --cases 3 --size small --until source";
    sandbox.shell(line).complains(2, "`z3` fails");
}

/// The words of `program` as `target` spells it.
fn words(target: &str, program: &str) -> Vec<String> {
    let (target, program) = (Target::open(target).unwrap(), sheen_frontend::parse(program).unwrap());
    let text = target.spell(&target.adopt(&program).unwrap()).unwrap();
    text.split(|c: char| !(c.is_alphanumeric() || c == '_')).map(str::to_owned).collect()
}

#[test]
fn a_keyword_of_a_tool_is_no_name() {
    let keywords = [
        ("heptagon", "asr lsl land quo state"),
        ("kind2", "history param frame opaque lsh any map"),
        ("lustrec", "clock whenot lib"),
        ("velus", "lnot uint initially otherwise"),
    ];
    for (target, keyword) in keywords.iter().flat_map(|(target, all)| all.split(' ').map(move |it| (target, it))) {
        let program = format!("--@dialect v6\nnode main({keyword}: int) returns (y: int) let y = {keyword}; tel");
        let words = words(target, &program);
        assert!(!words.contains(&keyword.to_owned()) && words.contains(&format!("v_{keyword}")), "{target}: {words:?}");
    }
}

#[test]
fn a_new_name_is_one_that_nothing_has() {
    let program = "--@dialect v6
        type t = enum { red, Red, _x }; type a = struct { b_c: int }; type a_b = struct { c: int; state: bool };
        node state(x: int) returns (y: int) let y = x; tel
        node x(i: int) returns (y: int) let y = i; tel
        node x_1(i: int) returns (y: int) let y = i; tel
        node main(state, v_state, X, v_X, u__v, u_v, w_, w', a_b_c: int; e: t; p: a; q: a_b) returns (y: int)
        let y = x_1(x(state(state))); tel";
    let words = words("heptagon", program);
    let count = |name: &str| words.iter().filter(|word| *word == name).count();
    let once = ["Red", "v_state", "v_X", "u_v", "a_b_c", "w"].map(count);
    assert_eq!((once, count("x_1"), count("state"), count("red")), ([1; 6], 2, 0, 0), "{words:?}");
    assert!(!words.iter().any(|word| word.contains("__") || word.starts_with('_') || word.ends_with('_')), "{words:?}");
    let mut made_up: Vec<_> =
        words.iter().filter(|word| word.starts_with("v_state_") || word.starts_with("a_b_c_")).collect();
    made_up.sort();
    made_up.dedup();
    assert_eq!(made_up.len(), 3, "a variable and two fields: {made_up:?}");
}

#[test]
fn the_traces_of_a_tool_have_the_names_that_it_knows() {
    let program = "--@dialect v6
        type t = enum { red, Red, Blue }; type r = struct { state: int; v_state: t };
        node check(state, v_state, x', x_: int; p: r) returns (Y: r; v_Y: t)
        let Y = r { state = state - v_state - p.state + x' - x_; v_state = p.v_state }; v_Y = if state > 0 then red else Blue; tel";
    let names = "[names]\nlower-case = true\nreserved = ['state', 'check', 'Blue']\n[files]";
    Sandbox::with(program)
        .file("t.toml", TARGET.replace("[files]", names))
        .sheen("diff p.lus --target t.toml")
        .expect(0);
}
