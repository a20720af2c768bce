//! What programs mean, against values that were worked out without Sheen: the tables of the papers, and arithmetic.

use crate::common::{Sandbox, from_corpus};

/// Each column of a CSV trace as `name: cell cell …`, with `T` and `F` for booleans.
fn streams(csv: &str) -> Vec<String> {
    let rows: Vec<Vec<&str>> = csv.lines().map(|line| line.split(',').collect()).collect();
    let stream = |column: usize| {
        let cells: Vec<&str> = rows[1..].iter().map(|row| row[column]).collect();
        format!("{}: {}", rows[0][column], cells.join(" ")).replace("true", "T").replace("false", "F")
    };
    (0..rows[0].len()).map(stream).collect()
}

#[track_caller]
fn assert_streams(sandbox: &Sandbox, flags: &str, expected: &[&str]) {
    assert_eq!(streams(&sandbox.sheen(&format!("run p.lus --format csv {flags}")).expect(0)), expected, "{flags}");
}

/// The reference and the C both give these streams for a corpus program.
#[track_caller]
fn assert_everywhere(name: &str, expected: &[&str]) {
    for stage in ["source", "c"] {
        assert_streams(&from_corpus(name), &format!("--input in.csv --stage {stage}"), expected);
    }
}

#[test]
fn figure_4_of_the_velus_paper() {
    let table = [
        "pressed: F T F F F F F T F T F F F F",
        "running: F T T T T F F T T T T T T F",
        "reload: _ T F F F _ _ T F T F F F _",
        "ticking: _ 3 2 1 0 _ _ 3 2 3 2 1 0 _",
        "left: 0 3 2 1 0 0 0 3 2 3 2 1 0 0",
        "pulse: F T T T F F F T T T T T F F",
    ];
    assert_everywhere("velus/retrigger", &table);
}

#[test]
fn figure_14_of_the_velus_paper() {
    assert_everywhere("velus/timer", &["older: 3 2 2 1 0 -1 -2 2", "left: 3 3 2 1 0 -1 3 2"]);
}

#[test]
fn the_tables_of_the_kind2_primer() {
    let tables = [
        "before: nil 10 20 30",
        "after: nil 11 21 31",
        "guarded: 1 11 21 31",
        "one_two: 1 2 2 2",
        "two_three: 2 3 3 3",
        "shifted: nil 2 3 3",
        "right: 1 3 3 3",
        "left: 1 3 3 3",
        "three_values: 1 2 3 3",
    ];
    assert_streams(&from_corpus("kind2/pre_and_arrow"), "--input in.csv", &tables);
    assert_everywhere("kind2/linear", &["sum: 9 12 15"]);
    assert_everywhere("kind2/past_time", &["always: T T F F", "once: T T T T", "at_first: T T T T"]);
}

#[test]
fn unbounded_numbers_are_exact() {
    let last = |flags: &str| {
        from_corpus("kind2/factorial")
            .sheen(&format!("run p.lus --ticks 31 --format csv {flags}"))
            .expect(0)
            .lines()
            .last()
            .unwrap()
            .to_owned()
    };
    assert_eq!(last(""), "265252859812191058636308480000000,1346269");
    assert_eq!(last("--numbers machine"), "-8764578968847253504,1346269");
    assert_streams(&from_corpus("kind2/rationals"), "--input in.csv", &["mean: 1.0 0.5 1/3 0.275 43/150"]);
}

#[test]
fn division_has_one_value_in_each_dialect() {
    assert_everywhere(
        "kind2/division",
        &["folded: -4 -4 -4 -4", "quotient: -4 -3 4 3", "remainder: 1 1 1 1", "rounded: -4 3 -4 3"],
    );
    assert_everywhere(
        "v6/division",
        &["folded: -3 -3 -3 -3", "quotient: -3 -3 3 3", "remainder: -1 1 -1 1", "none: T T T T"],
    );
    let sandbox =
        Sandbox::with("const K = (-7) div 2; node main(a: int) returns (k, y: int) let k = K; y = a div 2; tel")
            .file("in.csv", "a\n-7\n");
    for stage in ["source", "c"] {
        assert_streams(&sandbox, &format!("--dialect velus --input in.csv --stage {stage}"), &["k: -3", "y: -3"]);
    }
}

#[test]
fn clocks_are_deduced() {
    assert_streams(&from_corpus("v6/deduced_clock"), "--input in.csv --all", &["y: 0 1 0 1 1", "s: _ 1 _ 1 1"]);
    let undecided = from_corpus("v6/undecided_clock");
    assert_streams(&undecided, "--input in.csv --all", &["y: nil nil nil", "seen: F T F", "s: nil nil nil"]);
    undecided.sheen("check p.lus").complains(0, "may be nil");
}

#[test]
fn restarts_and_activations() {
    assert_everywhere("velus/restart", &["sum: 1 3 6 1 3 1 1 5"]);
    assert_everywhere("velus/restart_while_inactive", &["sum: 1 3 _ _ 16 48"]);
    assert_everywhere(
        "kind2/condact",
        &["held: -1 2 2 10 26 26", "restarted: 0 2 2 10 16 16", "merged: 0 2 0 10 26 0"],
    );
    assert_streams(&from_corpus("v6/current"), "--input in.csv", &["held: nil 2 2 2 5", "safe: 0 2 2 2 5"]);
}

#[test]
fn machine_arithmetic_is_that_of_c() {
    let conversions =
        ["sum: 255 127 1", "below: F T F", "mixed: 2 4294967168 128", "long: 3 12884901885 0", "narrow: -100 -100 0"];
    assert_everywhere("velus/conversions", &conversions);
    let wrapping = [
        "next: -2147483648 -2147483647 65537",
        "negated: -2147483647 -2147483648 -65536",
        "square: 1 0 0",
        "wide: 9223372036854775807 -1 9223372036854775806",
    ];
    assert_everywhere("velus/wrapping", &wrapping);
}

#[test]
fn each_dialect_binds_operators_by_its_own_table() {
    let of = |expr: &str, dialect: &str| {
        let sandbox = Sandbox::with(&format!("node main() returns (y: int) let y = {expr}; tel"));
        streams(&sandbox.sheen(&format!("run p.lus --ticks 2 --format csv --dialect {dialect}")).expect(0)).remove(0)
    };
    assert_eq!(["velus", "v6", "kind2"].map(|dialect| of("-7 div 2", dialect)), ["y: -3 -3"; 3]);
    assert_eq!(["velus", "v6"].map(|dialect| of("-1 fby 2", dialect)), ["y: -1 2", "y: -1 -2"]);
    assert_eq!(
        ["velus", "v6", "kind2"].map(|dialect| of("if true xor true or true then 1 else 0", dialect)),
        ["y: 1 1"; 3]
    );
    assert_eq!(
        ["velus", "v6", "kind2"].map(|dialect| of("if true or true xor true then 1 else 0", dialect)),
        ["y: 1 1", "y: 0 0", "y: 0 0"]
    );
    assert_eq!(["velus", "kind2"].map(|dialect| of("010", dialect)), ["y: 8 8", "y: 10 10"]);
}

#[test]
fn the_dialect_is_the_first_whose_tool_has_every_construct() {
    let dialect = |top: &str, body: &str| {
        let program = format!(
            "{top}\nnode lag(x: int) returns (y: int) let y = 0 -> x; tel\nnode main(c: bool; x: int) returns (y: int) var s: int; let {body} tel"
        );
        let said = Sandbox::with(&program).sheen("check p.lus").expect(0);
        said.split_whitespace().rev().nth(1).unwrap().to_owned()
    };
    assert_eq!(dialect("", "s = x; y = 0 fby s;"), "velus");
    assert_eq!(dialect("", "s = x; y = 0 -> pre s;"), "v6");
    assert_eq!(dialect("", "s = x when c; y = merge c (true -> s) (false -> 0);"), "v6");
    assert_eq!(dialect("", "s = x; y = condact(c, lag(s), 0);"), "kind2");
    assert_eq!(dialect("", "s = x; y = s; --%PROPERTY y = x;\n"), "kind2");
    let array = |equations| format!("const k = 0; node f(x: int) returns (a: int^2) let {equations} tel");
    assert_eq!(dialect(&array("a[k] = x; a[1] = x;"), "s = x; y = s;"), "v6");
    assert_eq!(dialect(&array("a[k] = x;"), "s = x; y = s;"), "kind2");
    assert_eq!(dialect("--@dialect kind2", "s = x; y = s;"), "kind2");
}

#[test]
fn keywords_of_other_dialects_are_names() {
    let sandbox = Sandbox::with(
        "node current(state, reset: int) returns (mode: int) let mode = state + reset; tel
         node main() returns (check, last: int) var in, pre: int; let in = 1; pre = 2; check = current(in, pre); last = pre * check; tel",
    );
    assert_streams(&sandbox, "--ticks 1", &["check: 3", "last: 6"]);
}

#[test]
fn arrays_may_depend_on_one_another_element_by_element() {
    let sandbox = Sandbox::with(
        "node main() returns (a, b: int^3) let a[i] = if i = 2 then 1 else b[i + 1]; b[i] = 2 * a[i]; tel",
    );
    assert_streams(&sandbox, "--ticks 1", &["a[0]: 4", "a[1]: 2", "a[2]: 1", "b[0]: 8", "b[1]: 4", "b[2]: 2"]);
}

#[test]
fn v6_may_skip_a_sampling_and_pass_a_clock_by_its_definition() {
    let sandbox = Sandbox::with(
        "node inner(p: bool; q: bool when p; x: int when q) returns (y: int) let y = merge p (true -> merge q (true -> x) (false -> 1)) (false -> 0); tel
         node main(a, b: bool; x: int) returns (y: int) var both: bool when a; let both = b when a; y = inner(a, b when a, x when both); tel",
    );
    assert_streams(
        &sandbox.file("in.csv", "a,b,x\n0,1,7\n1,0,8\n1,1,9\n"),
        "--dialect v6 --input in.csv",
        &["y: 0 1 9"],
    );
}

#[test]
fn jkind_names_may_have_dots_and_indices() {
    let sandbox = Sandbox::with(
        "node main(in.cell[0]: int; gain!: int) returns (y: int) let y = in.cell[0] * gain!; --%PROPERTY y <> 1;\ntel",
    );
    assert_streams(&sandbox.file("in.csv", "in.cell[0],gain!\n3,4\n"), "--input in.csv", &["y: 12"]);
}

#[test]
fn constants_without_a_value_take_one_from_the_command_line() {
    let sandbox = Sandbox::with("const N: int; const K: int; node main() returns (y: int^N) let y[i] = K * i; tel");
    assert_streams(&sandbox, "--ticks 1 --const N=2 --const K=5", &["y[0]: 0", "y[1]: 5"]);
    sandbox.sheen("run p.lus --ticks 1").complains(0, "`N` is taken as 3");
    sandbox.sheen("compile p.lus --const N=2").complains(2, "the constant `K` has no value");
    sandbox.sheen("run p.lus --const M=2").complains(2, "`M` is given a value");
}

#[test]
fn includes_are_read_once_and_never_in_a_cycle() {
    let sandbox = Sandbox::with(
        "include \"lib/a.lus\"\ninclude \"lib/b.lus\"\nnode main() returns (y: int) let y = twice(K); tel",
    )
    .file("lib/a.lus", "include \"b.lus\"\nfunction twice(x: int) returns (y: int) let y = 2 * x; tel")
    .file("lib/b.lus", "const K = 21;");
    assert_streams(&sandbox, "--ticks 1", &["y: 42"]);
    sandbox.write("lib/b.lus", "include \"../p.lus\"\nconst K = 21;");
    sandbox.sheen("check p.lus").complains(1, "it includes itself");
}

#[test]
fn arrays_may_ripple_through_slices() {
    for equations in
        ["a[0] = x; a[1..2] = a[0..1];", "a = [x] | a[0..1];", "a = if x > 0 then [x, a[0], a[1]] else x^3;"]
    {
        let sandbox = Sandbox::with(&format!(
            "node main() returns (a: int^3) var x: int; let x = 1 -> pre x + 1; {equations} tel"
        ));
        assert_streams(&sandbox, "--ticks 2", &["a[0]: 1 2", "a[1]: 1 2", "a[2]: 1 2"]);
    }
    Sandbox::with("node main() returns (a: int^2) let a = [a[1], a[0]]; tel")
        .sheen("check p.lus")
        .complains(1, "depends on itself");
}

#[test]
fn kind2_may_discard_outputs_and_number_the_parts_of_a_tuple() {
    let sandbox = Sandbox::with(
        "node two() returns (a, b: int) let a = 1; b = 2; tel
         node main() returns (y, z: int) var t: [int, int]; let y, _ = two(); _, z = (0, t.%1); t = '(3, 4); tel",
    );
    assert_streams(&sandbox, "--ticks 1", &["y: 1", "z: 4"]);
}

#[test]
fn a_call_that_is_a_branch_of_a_kind2_merge_runs_only_where_it_is_chosen() {
    let sandbox = Sandbox::with(
        "--@dialect kind2
         node sum(x: int) returns (y: int) let y = x + (0 -> pre y); tel
         node main() returns (bare, nested: int) var c: bool;
         let c = false -> not pre c; bare = merge(c; sum(1); 0); nested = merge(c; sum(1) + 0; 0); tel",
    );
    assert_streams(&sandbox, "--ticks 4", &["bare: 0 1 0 2", "nested: 0 2 0 4"]);
}

#[test]
fn a_branch_of_a_kind2_merge_is_sampled_whole_or_not_at_all() {
    let program = "--@dialect kind2
        node main(c: bool; x: int) returns (y, z: int) let y, z = merge(c; pre (x when c, x); (x, x)); tel";
    Sandbox::with(program).sheen("check p.lus").complains(1, "some of these streams are sampled");
}

#[test]
fn a_hexadecimal_real_that_is_too_large_is_refused() {
    Sandbox::with("node f() returns (y: real) let y = 0x1p2000; tel").sheen("check p.lus").complains(1, "too large");
}

#[test]
fn optimization_keeps_what_the_c_makes_of_a_fault_and_hides_no_constructor() {
    let program = "--@dialect v6
        type t = enum { x_1, B }; node f(x: int) returns (y: int) let y = x * x; tel
        node main(a: int) returns (y: int; e: t) var z: int; let z = 0; y = 1 / z + f(a + 1); e = x_1; tel";
    let sandbox = Sandbox::with(program).file("in.csv", "a\n1\n");
    for flags in ["", "-O"] {
        let line = format!("sheen compile p.lus -o . --main {flags} && cc *.c -o p && ./p < in.csv");
        assert_eq!(sandbox.shell(&line).expect(0), "y,e\n4,x_1\n");
    }
    assert!(!sandbox.sheen("compile p.lus --emit inline").expect(0).contains("x_1 ="));
}

#[test]
fn the_copy_of_a_state_hides_no_constructor() {
    let program = "type t = enum { y_state, B }; node main(a: t) returns (y: t) let y = y_state fby a; tel";
    let stc = Sandbox::with(program).sheen("compile p.lus --emit stc").expect(0);
    assert!(stc.contains("y = y_state_1"), "{stc}");
}

#[test]
fn a_guarded_read_along_a_dimension_of_one_element_is_accepted() {
    let node =
        |size| format!("node f(x: int) returns (a: int^{size}^2) let a[i][j] = if j = 0 then x else a[i][0]; tel");
    for size in [1, 2] {
        Sandbox::with(&node(size)).sheen("diff p.lus --until arginit").expect(0);
    }
}

#[test]
fn zero_less_a_converted_zero_is_positive_in_c() {
    let program = "node f(c: bool; n: int) returns (y: float32; z: real) let y = 0.0f - c; z = -(n : real) + 0.0; tel";
    Sandbox::with(program).file("in.csv", "c,n\nfalse,0\n").sheen("diff p.lus --input in.csv").expect(0);
}

#[test]
fn an_external_declaration_is_a_function_without_a_body_and_never_the_main_node() {
    let program = "external mix(int8, double) returns float
        node f(a: int8; b: real) returns (y: float) let y = mix(a, b); tel
        external late(uint) returns int;";
    let printed = Sandbox::with(program).sheen("compile p.lus --emit source").expect(0);
    assert!(printed.starts_with("--@dialect velus\n"), "{printed}");
    assert!(printed.contains("function imported mix(x1: int8; x2: real) returns (y: float32);"), "{printed}");
    assert!(printed.ends_with("  y = mix(a, b);\ntel\n"), "{printed}");
    Sandbox::with(&program.replace("mix(a, b)", "mix(b, a)")).sheen("check p.lus").complains(1, "int8");
}
