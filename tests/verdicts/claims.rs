//! A claim is checked as it is written, or refused. It is never taken for a comment, or for another claim.

use super::{has_z3, proved};
use crate::common::Sandbox;

fn with(signature: &str, body: &str) -> Sandbox {
    Sandbox::with(&format!("node f(x: int) returns (y: int);\n{signature}\nlet\n  y = x;\n  {body}\ntel\n"))
        .file("in.csv", "x\n1\n")
}

#[test]
fn the_contracts_of_lustrec_are_checked() {
    for contract in [
        "--@ assume x > 0;\n--@ guarantee y > 1;",
        "(*@ (* why *) guarantee y > 0; *)\n(*@guarantee y > 1;*)",
        "--@contract guarantee y > 1;",
    ] {
        with(contract, "").sheen("run p.lus --input in.csv").complains(1, "the guarantee `y > 1` is false");
        with(contract, "")
            .sheen("check p.lus --dialect kind2")
            .complains(1, "a contract in lustrec, and a comment in kind2");
    }
    let leading =
        Sandbox::with("--@ requires x > 0;\n--@ ensures y > 1;\nnode f(x: int) returns (y: int); let y = x; tel")
            .file("in.csv", "x\n1\n");
    leading.sheen("run p.lus --input in.csv").complains(1, "the guarantee `y > 1` is false");
    with("--@ guarantee y >\n--@ 1;", "").sheen("check p.lus").expect(1);
}

#[test]
fn what_only_looks_like_a_claim_is_an_error() {
    for comment in [
        "--%PROPERTIES y > 1;",
        "--%Property y > 1;",
        "--% PROPERTY y > 1;",
        "//%PROPERTY y > 1;",
        "(*@ guarante y > 1; *)",
        "--%PROPRETY y > 1;",
    ] {
        with("", comment).sheen("check p.lus").complains(1, "this looks like a claim");
    }
    for comment in [
        "-- %PROPERTY y > 1;",
        "--%%%%%%",
        "--! check this later",
        "--@author nobody",
        "(*@param x the input *)",
        "--% of the total",
    ] {
        with("", comment).sheen("check p.lus").expect(0);
    }
    let heptagon = Sandbox::new().file("m.ept", "node f(x: int) returns (y: int) let y = x;\n--%PROPERTY y > 1;\ntel");
    heptagon.sheen("check m.ept").complains(1, "this looks like a claim");
}

#[test]
fn a_list_of_names_ends_at_its_semicolon() {
    with("", "--%REALIZABLE x; --%IVC\n y; --%PROPERTY y > 1;")
        .sheen("run p.lus --input in.csv")
        .complains(1, "`y > 1` is false");
}

#[test]
fn a_subrange_is_owed_wherever_it_is_stated() {
    if !has_z3() {
        return;
    }
    let cast = |value| {
        format!(
            "type R = struct {{ d: subrange [0, 9] of int }}; node f(x: int) returns (y: int) let y = (R {{ d = {value} }} : R).d; check true; tel"
        )
    };
    proved(&cast("x"), "", 1);
    proved(&cast("x mod 10"), "", 0);
    let local = |value| {
        format!("node f(const n: int) returns (y: int) const m: subrange [0, *] of int = {value}; let y = m; tel")
    };
    proved(&local("n - 1"), "", 1);
    proved(&local("n * n"), "", 0);
}

#[test]
fn a_binder_sees_those_before_it_alone() {
    if !has_z3() {
        return;
    }
    let claim = |claim| format!("const k: int = 5; node f() returns () let check {claim}; tel");
    proved(&claim("forall (i: subtype { v: int | v < k }; k: int) i < k"), "", 1);
    proved(&claim("forall (i: subtype { v: int | v < k }; k: int) i < 5"), "", 0);
    proved(&claim("forall (k: int; i: subrange [0, k] of int) i <= k"), "", 0);
}

#[test]
fn a_constant_or_a_constructor_has_no_equation() {
    let program = "type t = enum { On, Off };\nnode f(x: t) returns (y: bool); let On = x; y = x = On; tel";
    Sandbox::with(program).sheen("check p.lus").complains(1, "`On` is a constant, so it cannot be defined");
}
