//! What each tool's own programs have: modules, static parameters, iterators, and Kind 2's types and blocks.

mod generic;
mod kind2;
mod modules;

use crate::common::Sandbox;

/// The outputs of the first of `files` on `inputs`, a row for each tick. It must also print as a program that has them.
#[track_caller]
fn outputs(files: &[(&str, &str)], inputs: &str) -> String {
    let sandbox = files.iter().fold(Sandbox::new(), |sandbox, (name, text)| sandbox.file(name, text));
    let (sandbox, main) = (sandbox.file("in.csv", inputs.replace(' ', "\n") + "\n"), files[0].0);
    let run = |file: &str| sandbox.sheen(&format!("run {file} --input in.csv --format csv")).expect(0);
    let trace = run(main);
    sandbox.write("printed.lus", sandbox.sheen(&format!("compile {main} --emit source")).expect(0));
    assert_eq!(run("printed.lus"), trace);
    sandbox.sheen(&format!("diff {main} --input in.csv -O")).expect(0);
    Vec::from_iter(trace.lines().skip(1)).join(" ")
}

/// Checks that each program, in a file of this name, is refused with its complaint.
#[track_caller]
fn refused(name: &str, programs: &[(&str, &str)]) {
    for (program, complaint) in programs {
        Sandbox::new().file(name, program).sheen(&format!("check {name}")).complains(1, complaint);
    }
}

#[test]
fn each_dialect_binds_and_computes_as_its_tool_does() {
    let minus = |dialect| format!("--@dialect {dialect}\nnode f(a: int) returns (y: int); let y = -a div 2; tel");
    assert_eq!(outputs(&[("p.lus", &minus("kind2"))], "a 7"), "-3");
    assert_eq!(outputs(&[("p.lus", &minus("jkind"))], "a 7"), "-4");
    let heptagon = "node f(a : int) returns (y : int; z : float) let y = -1 fby a; z = 16777216.0 +. 1.0 tel";
    assert_eq!(outputs(&[("p.ept", heptagon)], "a 5 6"), "-1,16777216.0 -5,16777216.0");
}

#[test]
fn a_file_of_heptagon_is_in_that_dialect_even_if_it_is_plain_lustre() {
    let dialect = |body: &str| {
        let program = format!("node f(a : int) returns (y : int) let y = {body}; tel");
        Sandbox::new().file("p.ept", program).sheen("check p.ept").expect(0)
    };
    assert!(dialect("0 fby a").contains("heptagon"));
    assert!(dialect("-1 fby a").contains("heptagon"));
}

#[test]
fn heptagon_and_lustrec_deduce_the_clocks_of_an_interface() {
    let program = "node hold(c : bool; x : int) returns (y : int) let y = merge c x ((0 fby y) whenot c) tel";
    assert_eq!(outputs(&[("p.ept", program)], "c,x true,4 false,_ true,6"), "4 4 6");
    let hidden = "node f(x : int) returns (y : int) var c : bool; let c = x > 0; y = (x % 2) when c tel";
    refused("p.ept", &[(hidden, "the clock of `y` tests `c`, which a caller does not have")]);
}

#[test]
fn to_jkind_a_subrange_is_a_type() {
    let program = |body: &str| {
        format!(
            "--@dialect jkind\nnode f(a: subrange [0, 2] of int) returns (y: subrange [-2, 3] of int); let y = {body}; tel"
        )
    };
    assert_eq!(outputs(&[("p.lus", &program("3 -> if a = 0 then pre y else -a"))], "a 1 0 2"), "3 3 -2");
    refused("p.lus", &[(&program("a + 1"), "found `int`"), (&program("4 -> a"), "found the subrange [0, 4]")]);
}

#[test]
fn what_is_left_out_is_refused_by_name() {
    let contract = "node f(a : bool) returns (y : bool) contract let tel assume true enforce y let y = a tel";
    refused("p.ept", &[(contract, "contracts for controller synthesis"), ("open Iostream", "side effects")]);
    let program = |ty: &str| format!("node f(x: {ty}) returns (); let tel");
    refused("p.lus", &[("datatype T = A | B;", "datatypes"), (&program("set<int>"), "maps and sets")]);
}

#[test]
fn each_dialect_has_campaigns() {
    for dialect in ["heptagon", "lustrec", "jkind"] {
        Sandbox::new()
            .sheen(&format!("fuzz --dialect {dialect} --cases 60 --seed 1 --size small --until arginit"))
            .expect(0);
    }
}
