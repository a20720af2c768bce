//! `check` and `run` on NLustre, Stc, Obc and JSON.

use sheen_backend::{Pipeline, Stage};
use sheen_exchange::Form;
use sheen_harness::theorems::code_is_safe;

use super::compiled;
use crate::common::{Sandbox, json};

#[test]
fn each_language_runs_as_its_source_does() {
    let sandbox = compiled();
    let run = |file: &str| sandbox.sheen(&format!("run {file} --ticks 40 --seed 3 --format csv")).expect(0);
    for file in ["nlustre.nlus", "stc.stc", "schedule.stc", "obc.obc", "fuse.obc", "arginit.obc"] {
        let stage = file.split('.').next().unwrap();
        sandbox.write("tree.json", sandbox.sheen(&format!("compile p.lus --emit {stage} --exchange json")).expect(0));
        for file in [file, "tree.json"] {
            assert!(sandbox.sheen(&format!("check {file} --stage {stage}")).expect(0).contains(": ok, 3 "));
            assert_eq!(run(file), run("p.lus"), "{file}");
            assert_eq!(run(&format!("{file} --stage {stage}")), run("p.lus"), "{file}");
        }
    }
    assert_eq!(run("stc.stc --node sum"), run("p.lus --node sum"));
    assert!(run("nlustre.nlus --all").starts_with("o,slow,a,b"));
    sandbox.sheen("check fuse.obc --stage schedule").complains(2, "is Obc, and `schedule` is not a stage of that");
}

#[test]
fn a_mistake_is_shown_at_its_place() {
    let node = |body: &str| format!("node f(c: bool; x: int) returns (y: int);\nvar z: int when c;\nlet\n{body}\ntel");
    let class = |body: &str| {
        format!(
            "class f {{ state s: int; reset() {{ state(s) := 0 }}\nstep(c: bool) returns (y: int) {{\n\n{body}\n}} }}"
        )
    };
    let system =
        |body: &str| format!("system f(x: int) returns (y: int) {{\nstate s: int = 0;\ntransition {{\n{body}\n}} }}");
    let mistakes = [
        ("nlus", node("y = c or c; z = 0;"), "expected `int`, found"),
        ("nlus", node("y = xx; z = 0;"), "there is no variable `xx`"),
        ("nlus", node("y = z; z = 0;"), "on the wrong clock"),
        ("nlus", node("y = y + 1; z = 0;"), "depends on itself"),
        ("nlus", node("y = 1 + (0 fby x); z = 0;"), "NLustre cannot have `fby` here"),
        ("nlus", node("y = x fby x; z = 0;"), "expected a constant"),
        ("nlus", node("y = merge c (true -> z); z = 0;"), "no branch for `false`"),
        ("nlus", node("y = g(x); z = 0;"), "there is no node `g`"),
        ("nlus", node("y = 1; z = 0; x = 2;"), "`x` is an input"),
        ("nlus", node("y = 1; z = 0; y = 2;"), "`y` is defined 2 times"),
        ("stc", system("y = s; s = x;"), "`s` is a state, but is defined"),
        ("stc", system("y = s; next s = x; reset i;"), "there is no instance `i`"),
        ("obc", class("y := s;"), "write `state(s)`"),
        ("obc", class("y := 1 y := 2"), "expected `;`"),
        ("obc", class("switch c { | Maybe: y := 1; }"), "`Maybe` is no constructor of `bool`"),
        ("obc", class("if 1 { y := 1; }"), "expected `bool` or an enumeration"),
        ("obc", class("y := 99999999999999999999;"), "cannot read the number"),
    ];
    for (extension, text, complaint) in mistakes {
        let ran = Sandbox::new().file(&format!("m.{extension}"), text).sheen(&format!("check m.{extension}"));
        ran.complains(1, complaint);
        ran.complains(1, &format!("m.{extension}:4:"));
    }
}

#[test]
fn an_undefined_argument_is_shown_with_a_path_to_it() {
    let class = |body: &str| {
        let callee = "class id { reset() {} step(x: int) returns (y: int) { y := x; } }";
        let text = format!(
            "{callee}\nclass f {{ instance i: id; reset() {{ i.reset(); }}\nstep(a, b: bool) returns (y: int) {{ var x: int;\n{body} }} }}"
        );
        Sandbox::new().file("m.obc", text).sheen("check m.obc --stage arginit")
    };
    let ran = class("if a { x := 1; } else {\nif b { x := 2; } }\ny := i.step(x);");
    ran.complains(1, "a call receives an undefined value: `x` in `f`, where `a` is false, then `b` is false");
    ran.complains(1, "m.obc:6:");
    class("if a { y := 1; }").complains(1, "a method returns an undefined value: `y` in `f`, where `a` is false");
    // No path takes both of these, or neither.
    class("if a { x := 1; } if not a { x := 2; } y := i.step(x);").expect(0);
    class("y := 0; if a and b { x := 1; } if a and b { y := i.step(x); }").expect(0);
    class("y := 0; x := 0; if x > 0 { y := 1; } x := 1; y := i.step(x);").expect(0);
    class("var c: bool; c := a; y := 0; if c { x := 1; } c := b; if c { y := i.step(x); }")
        .complains(1, "`c` is false, then `c` is true");
}

#[test]
fn an_order_that_is_no_schedule_and_a_form_that_is_not_normal_are_refused() {
    let sandbox = compiled();
    sandbox.sheen("check stc.stc --stage schedule").complains(1, "before its definition");
    sandbox.sheen("check fuse.obc --stage arginit").complains(1, "undefined value");
    sandbox.sheen("check p.lus --stage unnest").complains(1, "p.lus:");
}

#[test]
fn a_tree_may_leave_out_what_can_be_inferred() {
    let var = |name: &str| serde_json::json!({ "var": name });
    let sampled = serde_json::json!({ "when": { "values": [var("x")], "var": "c", "is": "true" } });
    let mut tree = serde_json::json!({ "nodes": [{
        "name": "f",
        "inputs": [{ "name": "c", "type": "bool" }, { "name": "x", "type": "uint8" }],
        "outputs": [{ "name": "y", "type": "uint8", "clock": { "var": "c", "is": "true" } }],
        "locals": [{ "name": "t" }],
        "body": [
            { "equation": { "lhs": ["y"], "rhs": [{ "fby": { "first": [{ "const": { "value": 200 } }], "then": [var("t")] } }] } },
            { "equation": { "lhs": ["t"], "rhs": [sampled] } },
        ],
    }] });
    let sandbox = Sandbox::new().file("in.csv", "c,x\nfalse,1\ntrue,2\ntrue,3\n");
    for language in ["lustre", "nlustre"] {
        tree["language"] = language.into();
        sandbox.write("t.json", tree.to_string());
        assert_eq!(
            sandbox.sheen("run t.json --input in.csv --format csv").expect(0).lines().skip(2).collect::<Vec<_>>(),
            ["200", "2"]
        );
    }
    for (old, new, complaint) in [
        (r#""lhs":["y"]"#, r#""left":["y"]"#, "unknown field `left`"),
        ("200", "300", "goes from 0 to 255"),
        (r#"{"nodes""#, r#"{"version":2,"units":[],"nodes""#, "version 2 of the format"),
        (r#"{"var":"t"}"#, r#"{"var":"u"}"#, "in `f`, there is no variable `u`"),
    ] {
        sandbox.edit("t.json", "bad.json", old, new);
        sandbox.sheen("check bad.json").complains(1, complaint);
    }
    assert!(json(sheen_exchange::SCHEMA)["$defs"]["Node"]["properties"]["instances"].is_object());
}

#[test]
fn code_past_a_limit_is_refused_at_once() {
    let sum =
        format!("class f {{ reset() {{}} step(x: int) returns (y: int) {{ y := x{}; }} }}", " + x".repeat(30_000));
    let doubling = String::from_iter((1..40).map(|n| {
        let members = format!("instance a: f{0}; instance b: f{0}; reset() {{ a.reset(); b.reset(); }}", n - 1);
        format!("class f{n} {{ {members} step() {{ a.step(); b.step(); }} }}\n")
    }));
    let sandbox = Sandbox::new().file("sum.obc", sum).file("deep.json", "[".repeat(1 << 20));
    sandbox.write(
        "wide.obc",
        format!("class f0 {{ state s: int; reset() {{ state(s) := 0; }} step() {{}} }}\n{doubling}"),
    );
    sandbox.sheen("run sum.obc").complains(2, "nested more than 20000 deep");
    sandbox.sheen("check deep.json").complains(1, "nested more than 20000 deep");
    sandbox.sheen("run wide.obc").complains(2, "comes to more than 5000000 operators");
}

#[test]
fn damaged_code_is_refused_or_runs() {
    let (mut rng, mut config) = (fastrand::Rng::with_seed(9), sheen::Config::default());
    (config.size, config.features) = (Some(sheen::Size::Small), sheen::Features::ALL);
    let stages = [Stage::Source, Stage::Select, Stage::Schedule, Stage::Arginit];
    for index in 0..std::env::var("CASES").map_or(60, |it| it.parse().unwrap()) {
        let code = Pipeline::to(stages[index as usize % 4]).compile(&sheen::Case::numbered(3, index, &config).program);
        for text in [Form::Text, Form::Json].map(|form| form.write(&code)) {
            let pieces = Vec::from_iter(text.split_inclusive(|c: char| !c.is_alphanumeric() && c != '_'));
            for _ in 0..12 {
                let (mut damaged, at) = (pieces.clone(), rng.usize(..pieces.len()));
                // One that ends alike is likely to leave the syntax right.
                let mut others = (0..40).map(|_| pieces[rng.usize(..pieces.len())]);
                damaged[at] =
                    others.find(|it| *it != pieces[at] && it.chars().last() == pieces[at].chars().last()).unwrap_or("");
                let damaged = damaged.concat();
                let safe = sheen_case::panics::catch(|| code_is_safe(damaged.as_bytes()).map_err(|it| it.message));
                assert_eq!(safe.map_err(|it| it.location), Ok(Ok(())), "{damaged}");
            }
        }
    }
}
