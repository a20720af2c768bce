//! Arrays, tuples and constants: what is known of them before a run, and what taking them apart must keep.

use crate::common::{Sandbox, has};

fn main_node(dialect: &str, rest: &str) -> Sandbox {
    let delay = "node delay(v: int) returns (w: int); let w = 0 -> pre v; tel";
    Sandbox::with(&format!("--@dialect {dialect}\n{delay}\n{rest}")).file("in.csv", "x\n1\n2\n3\n")
}

fn run(sandbox: &Sandbox) -> String {
    sandbox.sheen("diff p.lus --until arginit").expect(0);
    sandbox.sheen("run p.lus --input in.csv --format csv").expect(0).lines().skip(1).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_definition_by_index_that_reads_a_later_element_is_refused() {
    let check = |ty: &str, equation: &str| {
        main_node("kind2", &format!("node main(x: int) returns (a: {ty}); let {equation}; tel")).sheen("check p.lus")
    };
    check("int^4", "a[i] = if i < 2 then a[3 - i] else x").complains(1, "`a[0]` reads `a[3]`");
    check("int^4", "a[i] = if i = 0 then x else a[2]").complains(1, "`a[1]` reads `a[2]`");
    check("int^500", "a[i] = if i = 0 then x else if i = 250 and x > 0 then a[i] else a[i - 1]")
        .complains(1, "`a[250]` reads");
    check("int^2^2", "a[i][j] = if i = j then x else a[j][i]").complains(1, "`a[0][1]` reads `a[1][0]`");
    check("int^4", "a[i] = if 0 <= x and x < i then a[x] else 0").complains(0, "may not be defined yet");
    assert_eq!(check("int^4", "a[i] = if i < 2 then x else a[3 - i]").stderr, "");
}

#[test]
fn an_index_that_is_known_to_be_out_of_range_is_told_before_any_run() {
    let check = |dialect: &str, definition: &str| {
        let node = format!("const N = 3; node main(a: int^N; c: bool) returns (y: int); let y = {definition}; tel");
        main_node(dialect, &node).sheen("check p.lus")
    };
    for definition in ["a[3]", "if c then a[N] else 0", "(0^N -> pre a)[1 - 2]"] {
        check("v6", definition).complains(1, "error: `int^3` has nothing at");
        // Kind 2 takes it.
        check("kind2", definition).complains(0, "warning: `int^3` has nothing at");
    }
    assert_eq!(check("v6", "if N > 3 then a[3] else a[N - 1]").stderr, "");
    let shifted = main_node("kind2", "node main(a: int^3) returns (b: int^3); let b[i] = a[i + 1]; tel");
    shifted.sheen("check p.lus").complains(0, "`int^3` has nothing at 3");
    let open = main_node("v6", "const n: int; node main(a: int^n) returns (y: int); let y = a[7]; tel");
    open.sheen("check p.lus").expect(0);
    open.sheen("check p.lus --const n=7").expect(1);
}

#[test]
fn feedback_passes_through_a_call_in_the_equation_of_an_array() {
    let defined =
        |equation: &str| main_node("kind2", &format!("node main(x: int) returns (a: int^2); let {equation}; tel"));
    assert_eq!(run(&defined("a[i] = delay(a[i]) + x + i")), "1,2 3,5 6,9");
    assert_eq!(run(&defined("a[i] = if i = 0 then x + delay(a[1]) else a[i - 1] * 2")), "1,2 4,8 11,22");
    assert_eq!(run(&defined("a = [x + delay(a[1]), a[0] * 2]")), "1,2 4,8 11,22");
    let direct = "node id(v: int) returns (w: int); let w = v; tel node main(x: int) returns (a: int^2); let";
    assert_eq!(run(&main_node("kind2", &format!("{direct} a = [x, id(a[0])]; tel"))), "1,1 2,2 3,3");
    main_node("kind2", &format!("{direct} a[i] = id(a[i]); tel")).sheen("check p.lus").complains(1, "not defined yet");
}

#[test]
fn the_copies_of_one_undefined_value_are_equal() {
    // `b` is causal only part by part, so the arrays of its node are taken apart.
    for equations in [
        "a = (pre x)^2; b = [x, b[0]]",
        "a = (7 div x)^2; b = [x, b[0]]",
        "a = if pre (x > 0) then [1, 1] else [2, 2]; b = [x, b[0]]",
        "a[i] = pre x; b = a",
    ] {
        let sandbox = main_node(
            "kind2",
            &format!("node main(x: int) returns (a, b: int^2); let {equations}; check a[0] = a[1]; tel"),
        );
        if has("Z3", sandbox.shell("z3 --version").status == 0) {
            assert_eq!(sandbox.sheen("prove p.lus --node main").status, 0, "{equations}");
        }
    }
}

#[test]
fn selectors_chain_and_constants_may_quantify() {
    let nested =
        "node main(x: int) returns (y: int); var t: [[bool, int], int]; let t = '('(true, x), 0); y = t.%0.%1; tel";
    assert_eq!(run(&main_node("kind2", nested)), "1 2 3");
    let quantified = "const A = [1, 5, 9];
        const RISES = forall (i: int) 0 <= i and i < 2 => A[i] < A[i + 1];
        const N = if exists (i: subrange [0, 2] of int) A[i] = 4 then 1 else 2;
        node main(x: int) returns (y: bool; z: int^N); let y = RISES; z = x^N; tel";
    assert_eq!(run(&main_node("kind2", quantified)), "true,1,1 true,2,2 true,3,3");
    let large = "node main(x: int) returns (y, z: real); let y = real 3000000000; z = real(-3000000000); tel";
    assert!(run(&main_node("v6", large)).starts_with("3000000000.0,-3000000000.0 "));
}
