//! One tree: what holds of a construct holds of it within a block, and each construct is itself until a pass lowers it.

use sheen::common::{IntType, Op, Span, Value, Width};
use sheen::lustre::{ExprKind, Program};
use sheen::{Config, Feature, Features, Pass, Stage};

use crate::common::{Sandbox, has_solver, kind2};

/// The rows of a run on `inputs`, once every stage has agreed on them.
fn rows(sandbox: &Sandbox, inputs: &str) -> String {
    sandbox.write("in.csv", inputs.replace(' ', "\n"));
    sandbox.sheen("diff p.lus -O --input in.csv").expect(0);
    sandbox.sheen("run p.lus --input in.csv --format csv").expect(0).lines().collect::<Vec<_>>().join(" ")
}

/// Blocks that change nothing about the equations `{}` in them.
const BLOCKS: [&str; 4] =
    ["{}", "reset {} every false;", "if true then {} else {} fi", "when true then {} else {} end"];

#[test]
fn a_block_that_changes_nothing_changes_no_stream() {
    let counter = "node up(by: int) returns (n: int); let n = by + (0 -> pre n); tel";
    for (equation, expected) in [
        ("y = merge(c; up(2); -1);", "y 2 -1 4"),
        ("y = when c then up(x) else 0;", "y 1 0 4"),
        ("y = condact(c, up(x), 9);", "y 1 1 4"),
    ] {
        for block in BLOCKS {
            let body = block.replace("{}", equation);
            let sandbox = kind2(&format!("{counter} node top(c: bool; x: int) returns (y: int); let {body} tel"));
            assert_eq!(rows(&sandbox, "c,x true,1 false,2 true,3"), expected, "{body}");
        }
    }
}

#[test]
fn a_block_hides_no_mistake() {
    for (header, equation, complaint) in [
        ("function f(x: int) returns (y: int);", "y = 0 -> pre x;", "has state"),
        ("node f(x: int) returns (y: int);", "y = x + y;", "depends on itself"),
        ("node f(x: int) returns (y: int^3);", "y[i] = y[2] + x;", "not defined yet"),
    ] {
        for block in &BLOCKS[..3] {
            let sandbox = kind2(&format!("{header} let {} tel", block.replace("{}", equation)));
            sandbox.sheen("check p.lus").complains(1, complaint);
        }
    }
    let held = "function id(x: int) returns (y: int); let y = x; tel
                function f(c: bool) returns (y: int); let y = condact(c, id(1), 0); tel";
    kind2(held).sheen("check p.lus").complains(1, "has state");
}

#[test]
fn a_choice_of_many_arms_is_flat() {
    let arms = String::from_iter((1..600).map(|n| format!("elsif x = {n} then y = {};\n", 2 * n)));
    let sandbox =
        kind2(&format!("node f(x: int) returns (y: int); let if x = 0 then y = 7; {arms} else y = 0; fi tel"));
    assert_eq!(rows(&sandbox, "x 0 599 600"), "y 7 1198 0");
}

#[test]
fn each_construct_is_printed_as_it_was_written_until_it_is_expanded() {
    let sandbox = kind2(
        "type speed = int; const TOP: speed = 90;
         node f(c: bool; x: speed) returns (y: speed); let y = when c then 0 -> pre x else TOP + any@<int>; tel",
    );
    let [source, expanded] =
        ["source", "expand"].map(|it| sandbox.sheen(&format!("compile p.lus --emit {it}")).expect(0));
    for construct in ["x: speed", "TOP +", "when c then", "any@"] {
        assert!(source.contains(construct) && !expanded.contains(construct), "{construct}\n{source}\n{expanded}");
    }
    sandbox.write("again.lus", &source);
    assert_eq!(sandbox.sheen("compile again.lus --emit source").expect(0), source);
    sandbox.shell("sheen diff p.lus --pass 'tee given.lus'").expect(0);
    assert!(!sandbox.read("given.lus").contains("when c then"));
}

/// With operands at the top of a byte, Rust's own arithmetic says what each odd width should give.
#[test]
fn odd_widths_wrap_as_the_top_of_a_byte_does() {
    for (bits, byte) in (1..8).flat_map(|bits| [(bits, IntType::I8), (bits, IntType::U8)]) {
        let (ty, scale) = (Width { signed: byte.is_signed(), bits }.ty(), 1 << (8 - bits));
        let top =
            |n: i64| if byte.is_signed() { i64::from((n * scale) as i8) } else { i64::from((n * scale) as u8) } / scale;
        for (a, b) in (0..1 << bits).flat_map(|a| (0..1 << bits).map(move |b| (top(a), top(b)))) {
            let quotient = a.checked_div(b).unwrap_or(if a < 0 { 1 } else { -1 });
            let all = [
                (Op::Add, a + b),
                (Op::Mul, a * b),
                (Op::Or, a | b),
                (Op::BvDiv, quotient),
                (Op::BvMod, a.checked_rem(b).unwrap_or(a)),
            ];
            for (op, exact) in all {
                let result = op.apply_binary(&ty, &Value::nth(&ty, a), &Value::nth(&ty, b), Span::default());
                assert_eq!(result.to_integer(), Some(top(exact).into()), "{a} {op:?} {b} in {ty}");
            }
        }
    }
}

#[test]
fn an_odd_width_is_a_scalar_in_traces_in_c_and_to_the_solver() {
    let sandbox = kind2(
        "node f(a: uint<5>; b: uint<63>) returns (w: uint<10>; n: uint<63>; s: sint<5>);
         let w = a ++ !a; n = b + b; s = sint@<5> a; check w[9:5] = a; check \"sign\" s >= sint@<5> 0; tel",
    );
    let inputs = "a,b 1,9223372036854775807";
    assert_eq!(rows(&sandbox, inputs), "w,n,s 62,9223372036854775806,1");
    sandbox.write("in.csv", "a,b\n32,0\n");
    sandbox.sheen("run p.lus --input in.csv").complains(2, "`uint<5>` goes from 0 to 31");
    let driver = sandbox.shell("sheen compile p.lus --main -o c && cc c/*.c -o f && ./f <in.csv");
    assert!(driver.status == 2 && driver.stderr.contains("no value of its type"), "{driver:?}");
    if has_solver("z3") {
        let said = sandbox.sheen("prove p.lus").expect(1);
        assert_eq!((said.matches("\nfalsified").count(), said.contains("valid")), (1, true), "{said}");
    }
    let wide = kind2("node f(a: uint<100>) returns (y: uint<100>); let y = -a; tel").file("in.csv", "a\n1\n");
    assert!(wide.sheen("run p.lus --input in.csv").expect(0).contains(&((1u128 << 100) - 1).to_string()));
    wide.sheen("compile p.lus").complains(2, "`uint<100>` is too wide for C");
}

#[test]
fn an_abstract_value_can_only_be_compared() {
    let node = |rhs: &str| kind2(&format!("type key; node f(a, b: key) returns (y: bool); let y = {rhs}; tel"));
    assert_eq!(rows(&node("false -> pre a = b"), "a,b 4,5 5,4 4,4"), "y false true false");
    assert_eq!(rows(&node("a <> b"), "a.id,b.id 4,5 5,5"), "y true false");
    for (rhs, complaint) in
        [("a < b", "does not apply"), ("a.id = 0", "expected a record"), ("a = (0 : key)", "cannot be cast")]
    {
        node(rhs).sheen("check p.lus").complains(1, complaint);
    }
}

#[test]
fn choices_are_known_by_their_order_in_a_stored_trace() {
    let sandbox = kind2("node f() returns (y: int); let y = 10 * any@<int> + any@<int>; tel");
    assert_eq!(rows(&sandbox, "any_7,any_3 1,2"), "y 21");
}

#[test]
fn a_pass_in_rust_is_given_automata_if_it_asks() {
    let careless = |mut program: Program| {
        program.walk_mut(&mut |expr| {
            if let ExprKind::Last(x) = expr.kind {
                expr.kind = ExprKind::Fby(vec![expr.clone()], vec![ExprKind::Last(x).at(expr.span)]);
            }
        });
        program
    };
    let (pass, mut config) = (Pass::new("careless", Stage::Source, careless), Config::default());
    pass.fuzz_with(&config, 50).unwrap();
    config.features = Features::from_iter([Feature::Automata, Feature::Last]).with_prerequisites();
    assert!(pass.fuzz_with(&config, 300).unwrap_err().case.program.has_blocks());
}

/// Stored triggers have these.
#[test]
fn operators_keep_their_names() {
    use Op::*;
    let all = [
        Neg,
        Not,
        BitNot,
        Cast,
        Floor,
        Add,
        Sub,
        Mul,
        Div,
        Mod,
        DivEuclid,
        ModEuclid,
        And,
        Or,
        Xor,
        Implies,
        Shl,
        Shr,
        Eq,
        Ne,
        Lt,
        Le,
        Gt,
        Ge,
        AtMostOne,
        Nor,
        Build,
        Repeat,
        Field(0),
        WithField(0),
        Index,
        WithIndex,
        Slice { first: 0, step: 1 },
        Concat,
        BvShl,
        BvShr,
        BvDiv,
        BvMod,
    ];
    let stored = "neg not bitnot cast floor add sub mul div mod diveuclid modeuclid and or xor implies shl shr eq ne lt le gt ge \
                  atmostone nor build repeat field withfield index withindex slice concat bvshl bvshr bvdiv bvmod";
    assert_eq!(all.map(|op| op.row().name).join(" "), stored);
}

#[test]
fn a_finding_of_format_1_gives_its_target_the_iterator_that_it_did() {
    let finding = crate::common::corpus().join("tools/heptagon/unrolled-instances");
    let sandbox = Sandbox::new().file("heptc", "#!/bin/sh\ntest $1 = -where && exec pwd\nfor last; do :; done; cat \"$last\" >>\"$(dirname \"$0\")/given\"; exit 1\n");
    let ran = sandbox.shell(&format!("chmod +x heptc; PATH=$PWD:$PATH sheen replay '{}'", finding.display()));
    assert!(sandbox.read("given").contains("map<<3>>"), "{ran:?}");
}
