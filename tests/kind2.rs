//! Clocks and operators of the `kind2` dialect. The values are those of the interpreter of Kind 2 3.0.0.

use crate::common::{Ran, Sandbox, has};

const NODES: &str = "--@dialect kind2
    type way = enum { Up, Down, Still };
    node sum(v: int) returns (w: int); let w = v + (0 -> pre w); tel
    node id(v: int) returns (w: int); let w = v; tel
    node late(v: int) returns (w: int); let w = pre v; tel";

/// A main node in which `o` is `definition`.
fn defining(definition: &str) -> Sandbox {
    let main = format!("node main(c, d: bool; m: way; x: int) returns (o: int); let o = {definition}; tel");
    Sandbox::with(&format!("{NODES}\n{main}")).file("in.csv", "c,d,m,x\nf,t,Up,1\nt,f,Down,2\nf,f,Up,4\nt,t,Still,8\n")
}

fn check(definition: &str) -> Ran {
    defining(definition).sheen("check p.lus")
}

#[test]
fn an_activated_call_is_refused_off_the_clock_of_its_branch() {
    for definition in [
        "merge(c; (activate sum every not c)(x); 0)",
        "merge(c; 0; (activate sum every c)(x))",
        "merge(c; (activate sum every d)(x) when c; 0)",
        "merge(c; (activate sum every c and d)(x); 0)",
        "merge(c; 1 + (activate sum every d restart every c)(x); 0)",
        "merge(c; merge(d; (activate sum every c)(x); 0); 0)",
        "merge m (Up -> (activate sum every m = Down)(x)) (Down -> 0) (Still -> 0)",
    ] {
        check(definition).complains(1, "activated on another clock than that of its branch");
    }
    check("0 -> (activate sum every c)(x)").complains(1, "no value where its clock does not tick");
}

#[test]
fn nil_is_warned_of_only_where_it_can_come_out() {
    let warns = |definition: &str| {
        let ran = check(definition);
        assert_eq!(ran.status, 0, "{ran:#?}");
        ran.stderr.contains("`o` may be nil")
    };
    for definition in [
        "merge(c; (activate sum every c)(x); (activate sum every not c)(x))",
        "merge(c; 0; (activate (restart sum every d) every not c)(x) when not c)",
        "merge(c; 1 + (activate sum every c restart every d)(x); 0)",
        "merge m (Up -> (activate sum every m = Up)(x)) (Down -> (activate id every m = Down)(x)) (Still -> 0)",
        "0 -> merge(c; pre x; pre o)",
        "0 -> merge(c; id(pre x); (activate id every not c)(pre o))",
        "0 -> (restart id every c)(pre x)",
    ] {
        assert!(!warns(definition), "{definition}");
    }
    for definition in [
        "0 -> merge(c; late(x); 0)",
        "0 -> merge(c; 0 -> (activate late every c)(x); 0)",
        "0 -> merge(c; 0 -> pre (activate id every c)(x); 0)",
        "0 -> (restart late every c)(x)",
        "0 -> condact(c, id(pre x), 0)",
        "condact(c, id(x))",
    ] {
        assert!(warns(definition), "{definition}");
    }
}

#[test]
fn a_call_in_a_list_or_under_when_runs_at_every_tick() {
    let run = |definition: &str| defining(definition).sheen("run p.lus --input in.csv --format csv");
    assert_eq!(run("merge(c; sum(x); 0)").expect(0), "o\n0\n2\n0\n10\n");
    let listed = Sandbox::with(&format!(
        "{NODES} node main(c: bool; x: int) returns (o, p: int); let o, p = merge(c; (sum(x), sum(1)); (0, 0)); tel"
    ));
    let printed = listed.file("in.csv", "c,x\nf,1\nt,2\n").sheen("run p.lus --input in.csv --format csv").expect(0);
    assert_eq!(printed, "o,p\n0,0\n3,2\n");
    // Here Sheen goes by the manual, and says so.
    let sampled = run("merge(c; sum(x) when c; 0)");
    sampled.complains(0, "Kind 2 3.0 drops the `when`");
    assert_eq!(sampled.stdout, "o\n0\n3\n0\n15\n");
}

#[test]
fn shifts_and_divisions_of_machine_integers_are_defined_on_all_operands() {
    let sandbox = Sandbox::with(
        "--@dialect kind2
         node main(a, b: int8; u, n: uint8) returns (q, r, al, ar: int8; uq, um, ul, ur: uint8);
         let
           q, r, al, ar = (a div b, a mod b, a lsh n, a rsh n);
           uq, um, ul, ur = (u div n, u mod n, u lsh n, u rsh n);
           check n >= uint8(8) => ul = uint8(0) and ur = uint8(0) and ar = (if a < int8(0) then int8(-1) else int8(0));
           check b = int8(0) => r = a and q = (if a < int8(0) then int8(1) else int8(-1));
           check n = uint8(0) => uq = uint8(255) and um = u;
         tel",
    )
    .file("in.csv", "a,b,u,n\n-7,2,250,3\n-128,-1,1,8\n5,0,200,200\n-5,0,5,0\n");
    let expected = "q,r,al,ar,uq,um,ul,ur\n-3,-1,-56,-1,83,1,208,31\n-128,0,0,-1,0,1,0,0\n-1,5,0,0,1,0,0,0\n1,-5,-5,-5,255,5,5,5\n";
    for stage in ["source", "obc", "c", "c -O"] {
        assert_eq!(
            sandbox.sheen(&format!("run p.lus --input in.csv --format csv --stage {stage}")).expect(0),
            expected
        );
    }
    if has("Z3", sandbox.shell("z3 --version").status == 0) {
        sandbox.sheen("prove p.lus --solver z3").expect(0);
    }
    let like_c = Sandbox::with("--@dialect velus\nnode main() returns (y: int) let y = 1 lsl 32; tel");
    like_c.sheen("run p.lus").complains(1, "a shift out of range");
}

#[test]
fn a_minus_that_jkind_binds_otherwise_needs_a_dialect() {
    let warns = |definition: &str| {
        let program = format!("node main(x: int) returns (y: int); let y = {definition};\n--%PROPERTY y = y;\ntel");
        Sandbox::with(&program).sheen("check p.lus").stderr.contains("kind2 and jkind bind these operators")
    };
    for definition in
        ["-x div 2", "-7 / 2", "-x mod 3 * 2", "-x * 3 div 2", "12 div -2 * 3", "x mod -2 * 3", "3 * -x div 2"]
    {
        assert!(warns(definition), "{definition}");
    }
    for definition in
        ["-(x div 2)", "(-x) div 2", "-x * 2", "12 div -2", "12 div (-2 * 3)", "12 div -(2 * 3)", "int(-1.0 / 2.0)"]
    {
        assert!(!warns(definition), "{definition}");
    }
}
