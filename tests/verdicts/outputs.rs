//! No command replaces a file that it did not write, or loses what it has found. Other people's text stays text.

use crate::common::{Sandbox, has};

const MODEL: &str = "--@dialect kind2\nnode f(x: int) returns (y: int) let y = x; check y <> 3; tel\n";

/// Each flag that names what is written, in a command; and the file that it writes.
const WRITERS: [(&str, &str); 17] = [
    ("test p.lus --junit it", "it"),
    ("test p.lus --summary it", "it"),
    ("test p.lus --coverage --no-solver --out d", "d/lcov.info"),
    ("test p.lus --coverage --no-solver --out d", "d/index.html"),
    ("fuzz --until init --cases 3 --junit it", "it"),
    ("fuzz --until init --cases 3 --summary it", "it"),
    ("fuzz --until init --cases 3 --out d", "d/report.json"),
    ("fuzz --until init --cases 3 --out d", "d/report.html"),
    ("report whole --junit it", "it"),
    ("report whole --summary it", "it"),
    ("report whole --out d", "d/report.html"),
    ("diff p.lus --until init --html it", "it"),
    ("gen --seed $SEED --inputs it", "it"),
    ("shrink p.lus --while 'grep -q node {}' -o it", "it"),
    ("shrink p.lus --while 'grep -q node {}' --inputs-out it", "it"),
    ("compile p.lus -o d", "d/p.h"),
    ("prove p.lus --out d; test $? = 1", "d/f.1.in.csv"),
];

fn ready() -> Sandbox {
    let sandbox = Sandbox::with(MODEL).file("p.in.csv", "x\n1\n").file("p.out.csv", "y\n1\n");
    sandbox.sheen("fuzz --until init --cases 3 --out whole").expect(0);
    sandbox
}

#[test]
fn each_flag_replaces_its_own_file_and_no_other() {
    let sandbox = ready();
    for (command, file) in WRITERS.into_iter().filter(|(command, _)| !command.starts_with("prove") || super::has_z3()) {
        for precious in [MODEL, "x\n1\n2\n"] {
            sandbox.shell("rm -rf it d");
            sandbox.write(file, precious);
            let ran = sandbox.shell(&format!("SEED=1; sheen {command}"));
            assert!(ran.status != 0 && ran.stderr.contains("is not replaced"), "{command}: {ran:?}");
            assert_eq!(sandbox.read(file), precious, "{command}");
        }
        sandbox.shell("rm -rf it d");
        (1..3).for_each(|seed| _ = sandbox.shell(&format!("SEED={seed}; sheen {command}")).expect(0));
    }
}

#[test]
fn a_file_is_no_longer_sheens_once_it_is_edited_or_has_another_use() {
    let sandbox = ready();
    sandbox
        .shell("sheen gen --inputs it.csv && echo 1 >> it.csv && sheen gen --seed 1 --inputs it.csv")
        .complains(2, "is not replaced");
    sandbox.shell("sheen test p.lus --junit a.xml && sheen test p.lus --summary a.xml").complains(2, "as a summary");
    sandbox.sheen("test p.lus --junit b --summary ./b").complains(2, "already");
    sandbox.shell("ln -s p.lus link && sheen test p.lus --junit link").complains(2, "is not replaced");
    assert_eq!(sandbox.read("p.lus"), MODEL);
}

#[test]
fn a_finding_that_cannot_be_stored_is_printed() {
    let sandbox = Sandbox::new().file("file", "");
    sandbox.shell("sheen fuzz --pass 'touch ran; cat' --cases 1 --out file/out").complains(2, "cannot create");
    assert!(!sandbox.path("ran").exists());
    let ran = sandbox.shell("sheen fuzz --pass 'rm -rf out; touch out; echo' --size small --cases 1 --out out");
    let printed = ran.expect(2);
    assert!(
        printed.contains("NOT stored") && printed.contains("node main(") && printed.contains("its inputs:"),
        "{printed}"
    );
    assert!(printed.ends_with("\n1 finding\n"), "{printed}");
}

#[test]
fn a_full_disk_leaves_no_part_of_a_copy_and_the_result_is_printed() {
    let sandbox = Sandbox::with(&format!("{MODEL}-- {}\n", "long ".repeat(1000)));
    if has("ulimit -f", sandbox.shell("ulimit -f 2").status == 0) {
        let ran = sandbox.shell("trap '' XFSZ; ulimit -f 2; sheen shrink p.lus --while 'grep -q node {}' -o p.lus");
        assert!(ran.stderr.contains("p.lus.orig"), "{ran:?}");
        assert!(ran.expect(2).contains("node main(") && !sandbox.path("p.lus.orig").exists());
        assert!(sandbox.read("p.lus").starts_with(MODEL));
    }
}

#[test]
fn a_tools_words_stay_text_in_markdown_and_xml() {
    let sandbox = Sandbox::new().file("pass.sh", "printf 'bad \\357\\277\\276 ``| <b>\\n```\\n# title\\n' >&2; exit 1");
    sandbox
        .shell("sheen fuzz --pass 'sh pass.sh' --size small --cases 1 --out out --junit r.xml --summary r.md")
        .expect(1);
    let readme = sandbox.shell("cat out/pass-*/README.md").expect(0);
    assert!(readme.contains("\n````text\n") && readme.contains("# title\n````\n"), "{readme}");
    assert!(sandbox.read("r.xml").contains("bad \\u{fffe} ``| &lt;b&gt;"));
    assert!(sandbox.read("r.md").contains("``\\| <b> ``` |"), "{}", sandbox.read("r.md"));
}

#[test]
fn a_line_break_in_a_name_stays_on_its_line_of_lcov() {
    let sandbox = Sandbox::new()
        .file("m/a\nb.lus", "--@dialect v6\nnode f(x: int) returns (y: int) let y = if x > 0 then 1 else 2; tel");
    sandbox.sheen("test m --bless --coverage --no-solver").expect(0);
    assert!(sandbox.read("sheen-coverage/lcov.info").contains("SF:m/a\\nb.lus\n"));
}

#[test]
fn a_constructor_is_never_taken_for_nil_or_for_an_absence() {
    let program = |first: &str| {
        format!("--@dialect v6\ntype t = enum {{ {first}, cons }}; node f(x: t) returns (y: t); let y = pre x; tel")
    };
    for (first, recorded) in [("nil", "y\n?\nnil\n"), ("Nil", "y\nnil\nNil\n")] {
        let sandbox = Sandbox::with(&program(first)).file("p.in.csv", format!("x\n{first}\ncons\n"));
        sandbox.sheen("test p.lus --bless --until lower").expect(0);
        assert_eq!(sandbox.read("p.out.csv"), recorded);
        sandbox.sheen("test p.lus --until lower").expect(0);
        sandbox.write("p.lus", program(first).replace("pre x", &format!("{first} fby x")));
        sandbox.sheen("test p.lus --until lower").expect(1);
    }
    Sandbox::with(&program("_")).sheen("check p.lus").complains(1, "cannot be a constructor");
}
