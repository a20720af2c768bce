//! What real projects write, and the text that each tool is given, as Sheen reads it.

use sheen::common::Dialect;
use sheen::{Config, Features};
use sheen_frontend::{Options, load};
use sheen_outside::Target;
use sheen_trace::History;

use crate::common::{Sandbox, kind2};

fn rows(sandbox: &Sandbox, file: &str, inputs: &str) -> String {
    sandbox.write("in.csv", inputs.replace(' ', "\n"));
    let run = sandbox.sheen(&format!("run {file} --input in.csv --format csv")).expect(0);
    run.lines().skip(1).collect::<Vec<_>>().join(" ")
}

/// With synonyms, that text has only the parentheses that the tool's precedences need.
#[test]
fn the_text_for_a_tool_means_the_same_in_its_dialect() {
    let mut config = Config::default();
    config.features = Features::ALL;
    for (name, dialect) in [("heptagon", Dialect::Heptagon), ("lustrec", Dialect::Lustrec)] {
        let (target, mut parentheses) = (Target::open(name).unwrap(), [0, 0]);
        for (index, has_synonyms) in (0..100).flat_map(|index| [(index, false), (index, true)]) {
            let case = target.case(2, index, &config).unwrap();
            let text = target.spelled(&case.program, if has_synonyms { "synonyms" } else { "usual" }).unwrap();
            let options = Options { dialect: Some(dialect), ..Options::default() };
            let read =
                load("p".as_ref(), text.as_bytes(), &options).unwrap_or_else(|it| panic!("{it}\n{text}")).program;
            let [expected, actual] = [&case.program, &read].map(|it| History::record(it, &case.inputs).trace);
            for y in case.vars().output_ids() {
                assert!(actual.stream(y).zip(expected.stream(y)).all(|(a, b)| a.refines(b)), "{y:?} of\n{text}");
            }
            parentheses[usize::from(has_synonyms)] += text.matches('(').count();
        }
        assert!(parentheses[1] * 10 < parentheses[0] * 9, "{name}: {parentheses:?}");
    }
}

#[test]
fn heptagon_has_strings_wide_literals_and_interfaces_that_repeat_a_name() {
    let sandbox = Sandbox::new()
        .file("io.epi", "external unsafe fun say(string; ...) returns ()\nfun pair(n: int; n: int) returns ()")
        .file(
            "M.Ept",
            r#"unsafe node m(x: int) returns (a, b: int; c: bool) let
                 () = Io.say("x is %d (*", x, 1.0); (* '"' "*)" *)
                 a = (x &&& 0xF0000000) >>> 28; b = 0xFFFFFFFF; c = x < 0x80000000 tel"#,
        );
    assert_eq!(rows(&sandbox, "M.Ept", "x -1 5"), "15,-1,true 0,-1,true");
}

#[cfg(unix)]
#[test]
fn a_file_of_heptagon_is_shrunk_in_its_own_syntax() {
    let text = "node m(x: float) returns (y, z: float) let y = x +. 1.0; z = 0.0 fby (y *. y) tel";
    let sandbox = Sandbox::new().file("m.ept", text);
    sandbox.shell("sheen shrink m.ept --while 'sheen check {} && grep -q \"\\*\\.\" {}' -o small.ept").expect(0);
    sandbox.sheen("check small.ept").expect(0);
    assert!(!sandbox.read("small.ept").contains("fby"));
}

#[test]
fn lustrec_has_fbyn_nested_comments_and_contracts_of_their_own() {
    let sandbox = Sandbox::with(
        "(*@ contract small(x: int) returns (y: int); let guarantee y < 9; tel *)
         node m(x: int) returns (y: int); (*@contract import small(x) returns (y); *)
         let y = fbyn(x, 3, 7); (* a (* b *) y = 0; *) tel",
    );
    assert_eq!(rows(&sandbox, "p.lus", "x 1 2 3 4 5"), "7 7 7 1 2");
    sandbox.write("in.csv", "x\n9\n0\n0\n0\n");
    sandbox.sheen("run p.lus --input in.csv").complains(1, "y < 9");
}

#[test]
fn kind2_binds_casts_and_joins_as_its_grammar_does() {
    let node = |ty: &str, rhs: &str| kind2(&format!("node m(x: int; b: uint8) returns (y: {ty}); let y = {rhs}; tel"));
    assert_eq!(rows(&node("uint8", "uint8 x div 4"), "p.lus", "x,b 1000,0"), "250");
    assert_eq!(rows(&node("uint16", "b ++ b && (uint8 1)"), "p.lus", "x,b 0,3"), "769");
    assert_eq!(rows(&node("uint8", "uint8 x + b"), "p.lus", "x,b 1,2"), "3");
}

#[test]
fn in_a_frame_the_last_of_another_variable_is_its_pre() {
    let sandbox = kind2(
        "node m(i: int) returns (a, b: int); let frame (a) a = 5; let a = i; tel frame (b) let b = last a; tel tel",
    );
    assert_eq!(rows(&sandbox, "p.lus", "i 1 2"), "1,nil 2,1");
}

#[test]
fn a_contract_sees_no_name_of_the_body() {
    for local in ["var k: int; let k = 1;", "const k = 1; let"] {
        let sandbox = kind2(&format!("node m() returns (y: int); con guarantee y = k; noc {local} y = k; tel"));
        sandbox.sheen("check p.lus").complains(1, "no variable or constant `k`");
    }
}

#[test]
fn the_fields_of_a_record_give_its_type_arguments() {
    let sandbox = kind2(
        "type two<A, B> = struct { a: A^2; b: B };
         node m(x: int) returns (y: two<int, bool>); let y = two { b = x > 0; a = [x, 1] }; tel",
    );
    assert_eq!(rows(&sandbox, "p.lus", "x 4"), "4,1,true");
}

#[test]
fn an_output_without_an_equation_is_any_value_where_there_are_properties() {
    let model = |check: &str| kind2(&format!("node m(x: int) returns (y, z: int); let z = x; {check} tel"));
    model("").sheen("check p.lus").complains(1, "`y` has no equation");
    model("check z = x;").sheen("check p.lus").complains(0, "any value");
    model("check z = x;").sheen("compile p.lus").complains(2, "`y` of `m` has no equation");
}

#[test]
fn conditions_that_are_written_alike_are_one_clock() {
    let node = |other: &str| {
        Sandbox::with(&format!(
            "node m(x: int) returns (y: int); let y = current ((x when (x > 0)) + (x when ({other}))); tel"
        ))
    };
    assert_eq!(rows(&node("x > 0"), "p.lus", "x 1 -1 2"), "2 2 4");
    node("x > 1").sheen("check p.lus").complains(1, "clock");
}

#[test]
fn the_stages_before_c_need_no_code_for_an_imported_node() {
    let sandbox = kind2(
        "node imported probe(c: bool) returns (v: int when c);
         node m(c: bool) returns (y: int); let y = merge(c; probe(c); 0); tel",
    );
    assert!(
        sandbox
            .sheen("diff p.lus --until arginit")
            .expect(0)
            .contains("random outputs in place of those of the imported `probe`")
    );
    sandbox.sheen("diff p.lus").complains(2, "is imported");
}

#[test]
fn an_array_that_is_taken_apart_changes_nothing_beside_it() {
    let node = |dialect: &str, equation: &str| {
        let header = "node m(k: int) returns (a: int^3); var t: int^2;";
        Sandbox::with(&format!("--@dialect {dialect}\n{header} let t = [1, t[0]]; {equation}; tel"))
    };
    node("v6", "a = t[7]^3").sheen("check p.lus").complains(1, "has nothing at 7");
    assert_eq!(
        rows(&node("kind2", "a[i] = if i > 0 then a[i - 1] + t[1] else if false then a[0] else k"), "p.lus", "k 4"),
        "4,5,6"
    );
}

#[test]
fn a_local_without_a_type_may_be_a_last() {
    let sandbox = Sandbox::with(
        "--@dialect lustrec\nnode m() returns (y: int); var t; let last y = 3; t = last y; y = t + 1; tel",
    );
    assert_eq!(sandbox.sheen("run p.lus --ticks 2 --format csv").expect(0), "y\n4\n5\n");
}

#[test]
fn what_is_not_read_is_named_at_the_users_line() {
    kind2("node id<<T>>(a: T) returns (b: T); let b = a; tel")
        .sheen("check p.lus")
        .complains(1, "older versions of Kind 2");
    let automaton = "node m() returns (y: int); let automaton a initial state A: let y = 0; tel returns ..; tel";
    kind2(automaton).sheen("check p.lus").complains(1, "automata of Kind 2's first versions");
    let generic = "node g<<n: int>>(c: bool; x: int^n) returns (y: int^n)\nlet y = x @ (x when c) tel";
    let said = Sandbox::new().file("g.ept", generic).sheen("check g.ept").stderr;
    assert!(said.starts_with("error") && said.contains("g.ept:2") && !said.contains("Pervasives"), "{said}");
}

#[test]
fn in_jkind_the_pre_of_a_record_is_not_that_of_its_one_field() {
    let program = "--@dialect jkind\ntype box = struct { v: int };
        node m(x: int) returns (y: int); let y = pre x + (pre box { v = x }).v; tel";
    Sandbox::with(program).sheen("compile p.lus --emit smt").expect(0);
}
