//! Static parameters and iterators. The corpus has a program with each iterator of V6 and of Heptagon.

use super::{outputs, refused};
use crate::common::Sandbox;

#[test]
fn an_iterated_node_has_a_state_for_each_index() {
    let program = "node sum(x: int) returns (s, before: int); let before = 0 fby s; s = before + x; tel
        node main(c: bool; a: int^2) returns (s, b: int^2; held, old: int);
        let s, b = map<<sum, 2>>(a); held, old = condact<<sum, (-1, -2)>>(c, a[0]); tel";
    let trace = outputs(&[("p.lus", program)], "c,a[0],a[1] false,1,10 true,2,20 false,3,30");
    assert_eq!(trace, "1,10,0,0,-1,-2 3,30,1,10,2,0 6,60,3,30,2,0");
}

#[test]
fn iterators_nest_and_an_alias_can_be_run() {
    let program = "node total = red<<red<<+, 2>>, 2>>;";
    assert_eq!(outputs(&[("p.lus", program)], "x,x_1[0][0],x_1[0][1],x_1[1][0],x_1[1][1] 1,2,3,4,5"), "15");
}

#[test]
fn a_lifted_operator_is_causal_element_by_element() {
    let program = "--@dialect v6
        node f(a: bool^3) returns (all: bool^3); let all[0] = a[0]; all[1..2] = all[0..1] and a[1..2]; tel";
    assert_eq!(outputs(&[("p.lus", program)], "a[0],a[1],a[2] true,true,false"), "true,true,false");
}

#[test]
fn a_node_may_recur_on_a_const_input() {
    let program = "node sum(const n: int; a: int^n) returns (s: int); let s = with n = 1 then a[0] else a[0] + sum(n - 1, a[1..n-1]); tel
        node main(x: int) returns (s: int); let s = sum(4, x^4); tel";
    assert_eq!(outputs(&[("p.lus", program)], "x 3"), "12");
}

#[test]
fn expansion_has_limits_and_its_errors_name_the_call() {
    let with =
        |generic: &str, call: &str| format!("{generic}\nnode main(x: int) returns (y: int); let y = {call}; tel");
    let endless = "node f<<const n: int>>(x: int) returns (y: int); let y = if n = 0 then x else f<<n - 1>>(x); tel";
    let typed = "node f<<type t>>(x: int) returns (y: int); var v: t; let v = x; y = x; tel";
    let pair = "function f(a, b: int) returns (c: bool); let c = a = b; tel";
    refused(
        "p.lus",
        &[
            (&with(endless, "f<<3>>(x)"), "`f` calls itself more than 1000 deep"),
            (&with(typed, "f<<bool>>(x)"), "it has its static arguments from here"),
            (&with(typed, "f<<int, 2>>(x)"), "`f` takes 1 static argument, but is given 2"),
            (&with(typed, "f(x)"), "nothing says what `t` is"),
            (&with(pair, "red<<f, 2>>(x, x^2)"), "a value of the type that it is first given"),
            (&with("", "red<<+, 3>>(x, x^2)"), "expected `int^3`, found `int^2`"),
            (&with("", "red<<+, 200000>>(x, x^200000)"), "more than 100000 instances"),
            (&with("node f = g; node g = f;", "f(x)"), "calls itself"),
        ],
    );
    let bounded =
        "node f<<n : int | n > 2>>() returns (y : int) let y = n tel node g() returns (y : int) let y = f<<2>>() tel";
    refused("p.ept", &[(bounded, "static arguments of which this is false")]);
}

#[test]
fn a_generic_node_that_nothing_calls_is_checked_or_said_not_to_be() {
    let check = |body: &str| {
        let generic = format!("node f<<const n: int>>(a: int^n) returns (y: int); let y = {body}; tel");
        Sandbox::with(&format!("{generic} node main() returns (y: int); let y = 0; tel")).sheen("check p.lus")
    };
    assert!(!check("a[n - 1]").stderr.contains("not checked"));
    check("a[7..7][0]").complains(0, "nothing gives `f` its static arguments, so it is not checked");
}
