//! Control blocks, with values that are worked out without Sheen, and what is refused of them.

use crate::common::{Sandbox, from_corpus, has};

const INPUTS: &str = "c,r\ntrue,false\nfalse,false\nfalse,true\ntrue,false\ntrue,false\nfalse,false\n";

/// A node with the inputs above, in which `n()` counts from zero.
fn node(body: &str) -> Sandbox {
    let counter = "node n() returns (k: int) let k = 0 fby (k + 1); tel";
    Sandbox::with(&format!("{counter}\nnode main(c, r: bool) returns (y: int) let {body} tel")).file("in.csv", INPUTS)
}

#[test]
fn each_block_means_what_it_should_at_the_source_and_in_c() {
    let two = |kind: &str, how: &str| {
        format!(
            "automaton initially A state A do y = n() {kind} c {how} B state B do y = 10 + n() {kind} c {how} A end"
        )
    };
    for (body, expected) in [
        ("switch c | true do y = n() | false do y = 10 + n() end", "0 10 11 1 2 12"),
        ("reset y = n() every r", "0 1 0 1 2 3"),
        ("(* y = 0 (* once *); *) y = 1 /* a /* b */ c */", "1 1 1 1 1 1"),
        ("reset switch c | true do y = n() | false do y = 9 end every r", "0 9 9 0 1 9"),
        ("switch c | true do reset y = n() every r | false do y = 9 end", "0 9 9 1 2 9"),
        ("last y = 5; switch c | true do y = last y + 1 | false do end", "6 6 6 7 8 8"),
        ("reset last y = 5; y = last y + 1 every r", "6 7 6 7 8 9"),
        ("last y = 5; reset y = last y + 1 every r", "6 7 8 9 10 11"),
        ("do var t: int; in t = n(); y = t done; var t: bool; let t = c tel", "0 1 2 3 4 5"),
        (&two("until", "then"), "0 10 11 12 0 10"),
        (&two("until", "continue"), "0 10 11 12 1 13"),
        (&two("unless", "then"), "10 11 12 0 10 11"),
        (&two("unless", "continue"), "10 11 12 0 13 14"),
        ("automaton initially A state A do y = n() until r then A | true continue A end", "0 1 2 0 1 2"),
        (
            "automaton initially if r then A; if c then B; otherwise A state A do y = 1 state B do y = 2 end",
            "2 2 2 2 2 2",
        ),
    ] {
        for stage in ["source", "c"] {
            let said = node(body).sheen(&format!("run p.lus --input in.csv --format csv --stage {stage}")).expect(0);
            assert_eq!(said.lines().skip(1).collect::<Vec<_>>().join(" "), expected, "{body}, at {stage}");
        }
    }
}

#[test]
fn causality_is_judged_branch_by_branch() {
    let crossed = "var z: int; let switch c | true do y = z; z = 1 | false do z = y; y = 2 end tel";
    node(crossed).sheen("diff p.lus --input in.csv").expect(0);
    node("automaton initially A state A do y = n() until y > 1 then A end").sheen("check p.lus").expect(0);
}

#[test]
fn errors_speak_of_what_was_written() {
    for (body, complaint) in [
        ("switch c | true do y = 1 | false do end", "`y` has no equation here"),
        ("switch c | true do y = 1 end", "there is no branch for `false`"),
        ("switch c | true do y = 1 | true do y = 2 end", "an earlier branch covers `true`"),
        ("switch y > 0 | true do y = 1 | false do y = 2 end", "`y` depends on itself"),
        ("reset y = n() every y > 2", "`y` depends on itself"),
        ("switch y > 0 | true do y = 1 | false do y = 2 end", "this condition needs `y`"),
        ("var s: int when c; let y = 1; switch true | true do s = 1 | false do s = 2 end tel", "on the base clock"),
        ("y = 1; reset y = 2 every r", "`y` is defined twice"),
        ("y = last y", "`y` has no `last`"),
        ("last c = true; y = 1", "`c` is an input"),
        ("last y = y; y = last y", "depends on itself"),
        ("switch c | true do last y = 0; y = 1 | false do y = 2 end", "cannot be defined in a branch"),
        ("var y: int; let y = 1 tel", "`y` is declared twice"),
        ("var t: int; let t = 1 tel; y = t", "there is no variable or constant `t`"),
        ("automaton initially A state A do y = 1 until c then Z end", "there is no state `Z`"),
        ("automaton initially A state A do y = 1 state A do y = 2 end", "`A` is declared twice"),
        ("automaton initially A state A do y = n() unless y > 1 then A end", "`y` depends on itself"),
        (
            "automaton initially A state A do y = 1 until c then A unless r then A end",
            "both strong transitions and weak",
        ),
        (
            "var s: int when c; let s = 1; switch r | true do y = s | false do y = 0 end tel",
            "`s` is on `. on c`, and this switch is on the base clock",
        ),
        (&format!("{}y = 1{}", "reset ".repeat(251), " every r".repeat(251)), "nested more than 250 deep"),
    ] {
        node(body).sheen("check p.lus").complains(1, complaint);
    }
    node("reset y = 1 every r").sheen("check p.lus --dialect v6").complains(1, "in the v6 dialect");
}

#[test]
fn a_run_shows_each_state_by_name() {
    let watch = from_corpus("velus/stopwatch");
    let rows = watch.sheen("run p.lus --input in.csv --all --format csv --ticks 2").expect(0);
    assert_eq!(rows, "shown,time,running,state,state_1\n0,0,false,Stopped,Live\n1,1,true,Running,Live\n");
    assert!(watch.sheen("run p.lus --input in.csv --all --format vcd").expect(0).contains("Frozen"));
}

#[test]
fn a_property_in_a_state_is_of_the_ticks_of_that_state() {
    let bounded = |most: u8| {
        node(&format!(
            "automaton initially A state A do y = n(); check y <= {most} until y = 2 then B state B do y = 9 end"
        ))
    };
    bounded(2).sheen("run p.lus --input in.csv").expect(0);
    bounded(1).sheen("run p.lus --input in.csv").complains(1, "tick 2");
    if has("Z3", bounded(2).shell("z3 --version").status == 0) {
        assert_eq!([2, 1].map(|most| bounded(most).sheen("prove p.lus").status), [0, 1]);
    }
}

#[test]
fn a_nil_is_followed_through_blocks() {
    let warned = |body| node(body).sheen("check p.lus").stderr.contains("may be nil");
    assert!(warned("var t: int; let y = 0 -> t; switch c | true do t = pre n() | false do t = 0 end tel"));
    assert!(!warned("switch c | true do y = 0 -> pre y | false do y = 0 end"));
}

#[cfg(unix)]
#[test]
fn a_pass_is_handed_blocks_only_if_it_asks() {
    let refuses = "fuzz --cases 12 --dialect velus --size small --pass 'sed /^.*initially/d'";
    Sandbox::new().shell(&format!("sheen {refuses}")).expect(0);
    assert!(Sandbox::new().shell(&format!("sheen {refuses} --with blocks")).expect(1).contains("automaton"));
    let program = sheen::lustre::parse(&node("reset y = n() every r").read("p.lus")).unwrap();
    assert!(program.has_blocks(), "{program}");
}

#[cfg(unix)]
#[test]
fn a_written_program_is_shrunk_to_the_states_that_matter() {
    let small = from_corpus("velus/washer").shell("sheen shrink p.lus --while 'grep -q unless {}'").expect(0);
    assert_eq!((small.matches("automaton").count(), small.matches("state ").count()), (1, 1), "{small}");
}
