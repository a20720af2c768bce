//! Kind 2's refined, polymorphic, abstract and sized types, its choices, and its lazy operators.

use super::{outputs, refused};
use crate::common::{Sandbox, has, json};

/// The verdict on each property of `program`, in order; `None` without Z3.
fn verdicts(program: &str) -> Option<String> {
    let sandbox = Sandbox::with(program);
    has("Z3", sandbox.shell("z3 --version").status == 0).then(|| {
        let report = json(&sandbox.sheen("prove p.lus --format json").stdout);
        let properties = report["nodes"].as_array().unwrap().iter().flat_map(|it| it["properties"].as_array().unwrap());
        Vec::from_iter(properties.map(|it| it["status"].as_str().unwrap())).join(" ")
    })
}

#[track_caller]
fn proves(program: &str, expected: &str) {
    verdicts(program).into_iter().for_each(|found| assert_eq!(found, expected, "{program}"));
}

#[test]
fn a_refinement_is_assumed_of_an_input_and_owed_by_an_output() {
    let types = "type Even = subtype { n: int | n mod 2 = 0 }; type Row<T> = struct { cells: T^2; spare: [bool, T] };";
    let node = |body: &str| format!("{types} node f(r: Row<Even>) returns (y: Even); let y = {body}; tel");
    proves(&node("r.cells[1] + r.spare[1]"), "valid");
    proves(&node("r.cells[0] + 1"), "falsified");
    let call = |arg: &str| {
        format!("{types} node g(x: Even) returns (); let tel node f(n: int) returns (); let () = g({arg}); tel")
    };
    proves(&call("2 * n"), "valid");
    proves(&call("n"), "falsified");
    proves(&format!("{types} node f(n: int) returns (y: int); let y = (n : Even); tel"), "falsified");
    proves(
        &format!("{types} const K: Even; node f() returns (); let check K <> 1; check K <> 2; tel"),
        "valid falsified",
    );
    proves(&format!("{types} node f() returns (); let check forall (i: Even; j: int) i <> 2 * j + 1; tel"), "valid");
    refused("p.lus", &[(&format!("{types} const K: Even = 3; node f() returns (); let tel"), "outside its type")]);
}

#[test]
fn any_is_a_hidden_input_and_choose_is_a_function() {
    let program = "node above(x: int) returns (y: int); let y = any { v: int | v > x }; tel
        node f(c: bool; x: int) returns (a, b: int; row: int^2);
        let a = above(x); b = when c then above(a) else 0; row[i] = i + any@<int>; tel";
    let inputs = "c,x,any,any_1,any_2[0],any_2[1] true,1,2,3,10,20 false,1,5,0,0,0";
    assert_eq!(outputs(&[("p.lus", program)], inputs), "2,3,10,21 5,0,0,1");
    let twice = |word: &str| {
        format!(
            "node f(x: int) returns (y: int); let y = {word} {{ v: int | v > x }};
             check y > x; check true -> (x = pre x => y = pre y); tel"
        )
    };
    proves(&twice("any"), "valid falsified");
    proves(&twice("choose"), "valid valid");
}

#[test]
fn a_lazy_operand_owes_its_assumptions_only_where_it_runs() {
    let program = |implies: &str| {
        format!(
            "function root(x: int) returns (y: int); con assume x >= 0; noc let y = x; tel
             node f(x: int) returns (ok: bool); let ok = x >= 0 {implies} root(x) = x; tel"
        )
    };
    proves(&program("==>"), "valid");
    proves(&program("=>"), "falsified");
}

#[test]
fn a_polymorphic_node_is_one_node_for_each_type() {
    let program = "type Pair<A; B> = struct { a: A; b: B };
        node late<T>(x: T) returns (y: T); let y = x -> pre x; tel
        node second<A; B>(p: Pair<A; B>) returns (y: B); let y = late(p.b); tel
        node f(n: int; c: bool) returns (m: int; d: bool);
        let m = late@<int>(n); d = second(Pair@<int; bool> { a = n; b = c }); tel";
    assert_eq!(outputs(&[("p.lus", program)], "n,c 1,true 2,false 3,false"), "1,true 1,true 2,false");
    proves("node f<T>(x, y: T) returns (); let check x = x; check x = y; tel", "valid falsified");
    refused(
        "p.lus",
        &[
            ("node f<T>(x: T) returns (y: T); let y = x + x; tel", "`+` does not apply to `T` and `T`"),
            ("type T; node f(x: T) returns (y: int); let y = x.id; tel", "expected a record, found `T`"),
            ("type T<A> = T<A>^2; node f(x: T<int>) returns (); let tel", "defined in terms of itself"),
        ],
    );
}

/// With operands that are multiples of 32, the top three bits of a byte compute as three bits do.
#[test]
fn an_odd_width_computes_as_the_top_of_a_byte_does() {
    for (sign, byte, low) in [("s", "int8", -4), ("u", "uint8", 0)] {
        let (small, large) = (|x: &str| format!("({sign}int@<3> {x})"), |x: &str| format!("({byte} (32 * {x}))"));
        let ([a, b], [x, y]) = (["a", "b"].map(small), ["a", "b"].map(large));
        let mut pairs: Vec<String> =
            ["+", "-", "&&", "||", "mod"].map(|op| format!("32 * int({a} {op} {b}) = int({x} {op} {y})")).into();
        pairs.extend([
            format!("32 * int({a} * {b}) = int({x} * ({byte} b))"),
            format!("{a} div {b} = {}", small(&format!("(int({x} div {y}))"))),
            format!("32 * int(-{a}) = int(-{x}) and 32 * int(!{a}) = int(!{x}) - 31 and ({a} < {b}) = ({x} < {y})"),
            format!("32 * int({a} lsh (uint@<3> b)) = int({x} lsh (uint8 (b mod 8)))"),
            format!("int({a} rsh (uint@<3> b)) = int(({byte} a) rsh (uint8 (b mod 8)))"),
        ]);
        let program =
            format!("node f(a, b: int) returns (ok: bool^{}); let ok = [{}]; tel", pairs.len(), pairs.join(", "));
        let inputs = String::from_iter((0..64).map(|n| format!(" {},{}", low + n / 8, low + n % 8)));
        let trace = outputs(&[("p.lus", &program)], &format!("a,b{inputs}"));
        assert_eq!(trace.matches("true").count(), 64 * pairs.len(), "{trace}");
    }
    let program = "node f(x: uint8) returns (y: uint8; n: int); let y = x[2:0] ++ x[7:3]; n = int x[4:1]; tel";
    assert_eq!(outputs(&[("p.lus", program)], "x 29"), "163,14");
}

#[test]
fn a_branch_of_an_if_block_defines_all_unless_a_frame_does() {
    let program = |body: &str| format!("node f(c: bool) returns (x, y: int); let {body} tel");
    let nested = program("if c then x, y = (1, 2); elsif true -> pre c then x = 3; y = x; else y = x - 1; x = 6; fi");
    assert_eq!(outputs(&[("p.lus", &nested)], "c true false false"), "1,2 3,3 6,5");
    refused(
        "p.lus",
        &[
            (&program("y = 0; if c then x = 1; fi"), "`x` has an equation in only one of the branches"),
            (&program("y = 0; if c then x = 1; x = 2; else x = 3; fi"), "`x` is defined twice"),
            (&program("frame (x) let x = 1; y = 2; tel"), "`y` is not one of the variables of this frame"),
        ],
    );
}
