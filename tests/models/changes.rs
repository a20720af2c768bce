//! A model that changes: its values, and its interface.

use super::{QUICK, blessed, model, says};

const PAIR: &str = "node main(x: int) returns (early, late: int); var n: int;
let n = 0 fby n + 1; early = x + 1; late = if n < 50 then 0 else 5; tel";

fn changed_twice() -> crate::common::Sandbox {
    let inputs = String::from_iter((0..80).map(|n| format!("{n}\n")));
    let sandbox = model(&PAIR.replace("0 fby n + 1", "0 fby (n + 1)")).file("s/m.in.csv", format!("x\n{inputs}"));
    sandbox.test("--bless").expect(0);
    sandbox.change("x + 1", "3 * x + 2");
    sandbox.change("n < 50", "n < 53");
    sandbox
}

const BOTH: [&str; 2] = [
    "tick 0: `early` of `main` is 2, and should be 1; it differs at 80 of 80 ticks",
    "tick 50: `late` of `main` is 0, and should be 5; it differs at 3 of 80 ticks",
];

#[test]
fn every_changed_output_is_listed_before_and_as_it_is_accepted() {
    let sandbox = changed_twice();
    says(&sandbox.test("--html page.html").expect(1), &[BOTH[0], BOTH[1], "more lines"]);
    assert_eq!(sandbox.read("page.html").matches("<svg").count(), 2);
    says(&sandbox.test("--bless").expect(0), &BOTH);
    sandbox.test("").expect(0);
}

#[test]
fn one_output_or_one_case_can_be_accepted() {
    let by_answers = format!("printf 'what\\no\\nn\\ny\\n' | sheen test s {QUICK} --review");
    for line in [format!("sheen test s {QUICK} --bless --output late"), by_answers] {
        let sandbox = changed_twice();
        sandbox.shell(&line).expect(1);
        let said = sandbox.test("").expect(1);
        assert!(said.contains(BOTH[0]) && !said.contains("`late`"), "{said}");
    }
    let sandbox = changed_twice().file("s/m.b.in.csv", "x\n1\n").file("s/m.b.out.csv", "early,late\n2,0\n");
    let before = sandbox.traces();
    sandbox.shell(&format!("sheen test s {QUICK} --review </dev/null")).expect(1);
    assert_eq!(sandbox.traces(), before);
    sandbox.sheen(&format!("test s/m.b.out.csv {QUICK} --bless")).expect(0);
    says(&sandbox.test("").expect(1), &["ok      s/m.b.in.csv", "FAILED  s/m.lus"]);
}

#[test]
fn the_outputs_that_remain_are_compared() {
    let sandbox = blessed("node main(x: int) returns (a, b, c: int); let a = x; b = -x; c = 7; tel");
    sandbox.change(
        "(a, b, c: int); let a = x; b = -x; c = 7;",
        "(a, minus: int; c: bool); let a = x + 1; minus = -x; c = true;",
    );
    let lines = ["`a` of `main`", "`c` of `main` is true, and should be 7", "`minus` is a new output", "a column `b`"];
    let said = sandbox.test("").expect(1);
    says(&said, &lines);
    says(&said, &["it has the same values: `--bless --rename b=minus`"]);
    assert!(!sandbox.test("--bless --rename b=minus").expect(0).contains("new output"));
}

#[test]
fn the_inputs_follow_each_change_of_the_interface() {
    let text = "type mode = enum { Off, Low }; type pt = struct { u: int };
        node main(m: mode; p: pt; c: bool) returns (y: int); let y = if m = Low and c then p.u else 0; tel";
    type Edits<'a> = &'a [(&'a str, &'a str)];
    let changes: [(Edits<'_>, &str, &str); 5] = [
        (&[("Low", "Slow")], "--default m=Off", "--rename Low=Slow"),
        (
            &[("u: int", "v: int; w: real"), ("p.u", "p.v")],
            "--rename p.u=p.v --default p.w=0.0",
            "--rename u=v --default p.w=1.5",
        ),
        (&[("c: bool", "c: int"), ("and c", "and c > 0")], "--default c=0", "--rename true=1 --rename false=0"),
        (&[("c: bool", "c: bool; slow: int when c")], "--default slow=0", "--default slow=4"),
        (
            &[("m: ", "k: "), ("m =", "k ="), ("p: ", "q: "), ("p.u", "q.u"), ("c: ", "d: "), ("and c", "and d")],
            "--rename m=k",
            "--rename m=k --rename p=q --rename c=d",
        ),
    ];
    for (edits, advice, flags) in changes {
        let sandbox = blessed(text);
        let outputs = sandbox.shell("cat s/*.out.csv").expect(0);
        edits.iter().for_each(|(old, new)| sandbox.change(old, new));
        let before = sandbox.traces();
        says(&sandbox.test("--bless").expect(1), &[advice]);
        assert_eq!(sandbox.traces(), before);
        sandbox.test(&format!("--bless {flags}")).expect(0);
        sandbox.test("").expect(0);
        assert_eq!(sandbox.shell("cat s/*.out.csv").expect(0), outputs, "{flags}");
    }
}

#[test]
fn a_missing_input_does_not_hide_a_change() {
    let sandbox = blessed("node main(x: int) returns (y, z: int); let y = x; z = x; tel");
    sandbox.change(
        "x: int) returns (y, z: int); let y = x; z = x;",
        "x, k: int) returns (y, z: int); let y = x + k; z = x + 1;",
    );
    let said = sandbox.test("").expect(1);
    assert!(said.contains("`z` of `main`") && !said.contains("`y` of"), "{said}");
}

#[test]
fn cases_are_rewritten_all_or_none_and_nothing_is_lost() {
    let own = "# the night of the storm\nx;note\n1;calm\n2;gust\n";
    let sandbox = model("node main(x: int) returns (y: int); let y = x; tel")
        .file("s/m.in.csv", own)
        .file("s/m.b.in.json", r#"[{"x": 5}]"#);
    sandbox.test("--bless").expect(0);
    sandbox.change("x", "wind");
    let before = sandbox.traces();
    sandbox.test("--bless --rename xx=wind --default wind=0").complains(2, "no case needs `--rename xx=wind`");
    sandbox.test("--bless --default wind=fast").expect(2);
    sandbox.write("s/m.c.in.csv", "x\nmany\n");
    sandbox.test("--bless --rename x=wind").complains(1, "no case is rewritten");
    sandbox.shell("rm s/m.c.in.csv").expect(0);
    assert_eq!(sandbox.traces(), before);
    sandbox.test("--bless --rename x=wind").expect(0);
    assert_eq!(sandbox.read("s/m.in.csv"), "wind,note\n1,calm\n2,gust\n# node: main\n");
    assert_eq!(
        (sandbox.read("s/m.in.csv.orig").as_str(), sandbox.read("s/m.b.in.json").contains("\"wind\": 5")),
        (own, true)
    );
}

#[test]
fn what_the_interface_has_gained_is_tried_once() {
    let sandbox = blessed("type mode = enum { A, B }; node main(m: mode) returns (y: bool); let y = m = A; tel");
    sandbox.change("B }; node main(m: mode", "B, C }; node main(m: mode; unused: int");
    sandbox.test("--bless --default unused=77").expect(0);
    sandbox.test("--bless --extend").expect(0);
    let traces = sandbox.traces();
    assert!(traces.lines().any(|row| row.starts_with("C,") && row != "C,77"), "{traces}");
    sandbox.test("--bless --extend").expect(0);
    assert_eq!(sandbox.traces(), traces);
}

#[test]
fn a_failure_names_where_the_change_begins() {
    let sandbox = blessed(
        "node filter(x: int) returns (y: int); var gain, unrelated: int;
         let unrelated = 1;
         gain = 3;
         y = gain * x; tel
         node main(x: int) returns (y: int); var v: int; let v = filter(x); y = 0 fby v + 1; tel",
    );
    sandbox.shell("cp -r s old").expect(0);
    let has_git =
        sandbox.shell("git init -q && git add s && git -c user.name=a -c user.email=a@example.org commit -qm m").status
            == 0;
    sandbox.change("gain = 3", "gain = 4");
    sandbox.change("unrelated = 1", "unrelated = 2");
    let lines = ["the change begins at filter.gain@", " = 4, and was 3\n", "s/m.lus:4: gain = 4"];
    says(&sandbox.test("--against old").expect(1), &lines);
    says(&sandbox.test("--against old/m.lus").expect(1), &lines);
    says(&sandbox.test("--against s").expect(1), &["has no model that gives the recorded value"]);
    if crate::common::has("git", has_git) {
        says(&sandbox.test("").expect(1), &lines);
    }
}
