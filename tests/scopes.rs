//! What names, constants and declarations mean. Every stage shares these with the reference, so no comparison of the two
//! would see a fault here.

use crate::common::Sandbox;

/// The values of the outputs at the first tick, on which every property holds.
#[track_caller]
fn first_tick(sandbox: &Sandbox, flags: &str) -> String {
    sandbox.sheen(&format!("run p.lus --ticks 1 --format csv {flags}")).expect(0).lines().nth(1).unwrap().to_owned()
}

#[test]
fn what_breaks_a_declaration_is_refused() {
    let refusals = [
        (
            "node two(x: int) returns (a, b: int) let a = x; b = x; tel
             node f(const n: int; x: int) returns (y: int) let y = n; tel
             node m(x: int) returns (y: int) let y = f(two(x)); tel",
            "this argument changes from tick to tick",
        ),
        (
            "contract steady(const n: int) returns (y: int); let guarantee y = n; tel
             node m(x: int) returns (y: int) con import steady(x) returns (y); noc let y = x; tel",
            "this argument changes from tick to tick",
        ),
        ("node m() returns (y: int) con var y: int = 1; guarantee y > 0; noc let y = -5; tel", "`y` is declared twice"),
        (
            "const c: [subrange [0, 1] of int, bool] = '(5, true); node m() returns () let tel",
            "the constant `c` is outside its subrange",
        ),
        ("type t = struct { a: int = t {}.a }; node m() returns (y: t) let y = t {}; tel", "in terms of itself"),
        ("type t = struct { a: int = 0 -> 1 }; node m() returns (y: t) let y = t {}; tel", "must be a constant"),
        (
            "const n = 9; node m() returns (y: bool)
             let y = exists (n: subrange [0, 2] of int; i: subrange [0, n] of int) i > n + 5; tel",
            "must be known before the program runs",
        ),
        ("node m(c, d: bool; (x: int; z: int when d) when c) returns () let tel", "`z` is given two clocks"),
        (
            "--@dialect v6
             node f(c: bool; v: int when c) returns (y: int) let y = merge c (true -> v) (false -> 0); tel
             node m(x: int) returns (y: int) con var g: bool = x > 0; noc let y = f(x > 0, 1); tel",
            "it must be a variable",
        ),
    ];
    refusals.iter().for_each(|(program, why)| Sandbox::with(program).sheen("check p.lus").complains(1, why));
}

#[test]
fn a_false_property_is_not_lost() {
    let failing = "node f(x: int) returns (y: int) let y = x; check false; tel";
    let programs = [
        "node f(const n: subrange [1, 3] of int) returns (y: int^n) let y = 0^n; tel
         node m() returns (y: int^5) let y = f(5); tel",
        "node m() returns (a: int^3) let a = [2, 1, 3];
         check forall (i: int) 0 <= i and i < 3 => (forall (j: int) 0 <= j and j < i => a[j] <= a[i]); tel",
        &format!(
            "{failing} node m() returns (y: int; a: int^2) let a[0] = 1; a[1] = 2; y = a[if true then 0 else f(1)]; tel"
        ),
        "node invariant(b: bool) returns (ok: bool) let ok = not b; tel
         node m() returns () let check invariant(true); tel",
        "const most = 5; node m() returns (y: int) con guarantee y <= most; noc const most = 99; let y = 50; tel",
        "const most = 5; node m() returns (y: int | y <= most) var most: int; let most = 99; y = 50; tel",
        "contract bit() returns (y: [subrange [0, 1] of int, bool]); let guarantee true; tel
         node m() returns (y: [int, bool]) con import bit() returns (y); noc let y = '(5, true); tel",
        &format!("{failing} node m() returns (y: int; a: int^2) let a[0] = 1; a[1] = 2; y = [1, f(1)][0]; tel"),
        &format!("{failing} node m() returns (y: int; a: int^2) let a = [1, a[0]]; y = [1, f(1)][0]; tel"),
    ];
    programs.iter().for_each(|program| Sandbox::with(program).sheen("run p.lus --ticks 1").complains(1, "is false"));
}

#[test]
fn a_const_input_takes_a_constant_stream_of_a_list() {
    let program = "node f(const n: int; x: int) returns (y: int) let y = n; tel
        node m(x: int) returns (y: int) let y = f(if 1 > 0 then (3, x) else (4, 0)); tel";
    assert_eq!(first_tick(&Sandbox::with(program), ""), "3");
}

#[test]
fn a_signature_does_not_see_the_constants_of_the_body() {
    let program = "const n = 2; node m() returns (a: int^n; y: int) const n = 3; let a = [4, 5]; y = n; tel";
    assert_eq!(first_tick(&Sandbox::with(program), ""), "4,5,3");
}

#[test]
fn a_const_input_that_a_size_depends_on_has_one_value() {
    let program = "node m(const wide: bool) returns (a: int^(if wide then 2 else 1)) let a[i] = 0; tel";
    let sandbox = Sandbox::with(program).file("in.csv", "wide\ntrue\n");
    sandbox.sheen("run p.lus --input in.csv --const wide=true").expect(0);
    sandbox.sheen("run p.lus --input in.csv").complains(1, "the assumption `wide is false` is false");
}

#[test]
fn a_size_that_a_call_has_chosen_is_named() {
    let program = "node f(const n: int) returns (a: int^n) let a = 0^n; tel
        node m() returns (y: int) let y = f(2)[0] + f(7)[0]; tel";
    Sandbox::with(program).sheen("run p.lus --node f --ticks 1").complains(0, "`n` is taken as 2");
}

#[test]
fn a_condition_keeps_what_follows_it_from_a_fault() {
    let program = "node m() returns (i: int)
        con mode inside (require i < 2; require [1, 2][i] > 0;); mode any (); noc
        let i = 5; check 1 div (i - 5) = 1 provided i <> 5; tel";
    assert_eq!(first_tick(&Sandbox::with(program), ""), "5");
}

#[test]
fn a_directive_is_a_comment_of_its_own_in_any_of_the_files() {
    let half = "node half(x: int) returns (y: int) let y = x div 2; tel";
    let main = "node m() returns (y: int) let y = half(-7); tel";
    for decoy in [
        "(* --@dialect v6 *)",
        "/*\n--@dialect v6\n*/",
        "-- not --@dialect v6",
        "// --@dialect v6",
        "node k() returns () let --%PROPERTY \"--@dialect v6\" true;\ntel",
    ] {
        assert_eq!(first_tick(&Sandbox::with(&format!("{decoy}\n--@dialect kind2\n{half} {main}")), ""), "-4");
    }
    let after_a_mark = format!("{half} {}", main.replace("tel", "--%MAIN; --@dialect kind2\ntel"));
    assert_eq!(first_tick(&Sandbox::with(&after_a_mark), ""), "-4");
    let sandbox = Sandbox::with(&format!("include \"a--@dialect v6.lus\"\n{main}"))
        .file("a--@dialect v6.lus", format!("--@dialect kind2\n{half}"));
    assert_eq!(first_tick(&sandbox, ""), "-4");
    sandbox.write("p.lus", format!("--@dialect v6\n{}", sandbox.read("p.lus")));
    sandbox.sheen("run p.lus").complains(2, "two `--@dialect` comments disagree");
    assert_eq!(first_tick(&sandbox, "--dialect v6"), "-3");
}

#[test]
fn a_printed_program_reaches_what_its_variables_hide() {
    let sandbox = Sandbox::with(
        "type side = enum { Left, Right }; const first = [Left]; const k: int; const next = k + 1;
         node m() returns (s: side; y: int) var Left: side; k: int;
         let Left = Right; k = 40; s = first[0]; y = next; tel",
    );
    assert_eq!(first_tick(&sandbox, "--const k=1"), "Left,2");
    sandbox.write("p.lus", sandbox.sheen("compile p.lus --emit source").expect(0));
    assert_eq!(first_tick(&sandbox, "--const k=1"), "Left,2");
}

#[test]
fn a_dialect_that_was_guessed_is_named_where_a_property_depends_on_it() {
    let program = "node m(a, b, c: bool) returns () let assert a or b xor c; tel";
    Sandbox::with(program).sheen("check p.lus").complains(2, "bind these operators differently");
}

#[test]
fn a_printed_reachability_check_is_one_whatever_is_called_reachable() {
    let sandbox = Sandbox::with("node m(reachable: bool) returns () let check true provided reachable; tel");
    let printed = sandbox.sheen("compile p.lus --emit source").expect(0);
    sandbox.write("p.lus", &printed);
    assert_eq!(sandbox.sheen("compile p.lus --emit source").expect(0), printed);
}

#[test]
fn an_exact_real_that_does_not_fit_is_a_fault() {
    let program = "--@dialect kind2\nnode m() returns (y: uint8) let y = uint8 300.5; tel";
    Sandbox::with(program).sheen("run p.lus").complains(1, "a cast out of range");
}

#[test]
fn an_unbounded_variable_does_not_stop_a_run_at_a_clock() {
    let program = "node size(x: int) returns (y: int) var c: bool; let c = x > 0; y = merge(c; x; -x); tel
        node m() returns (y: int) let y = 1; check forall (i: int) size(i) >= 0; tel";
    assert_eq!(first_tick(&Sandbox::with(program), "--dialect kind2"), "1");
}

#[test]
fn a_nil_is_seen_to_reach_the_clock_of_a_call_without_arguments() {
    let program = "node one() returns (y: int) let y = 1; tel
        node m(c: bool) returns () var d: bool; z: int when d; let d = pre c; z = one(); tel";
    Sandbox::with(program).sheen("check p.lus").complains(0, "may be nil");
}

#[test]
fn an_array_without_an_equation_reads_back_beside_one_that_is_taken_apart() {
    let sandbox = Sandbox::with("--@dialect kind2\nnode m() returns (open, a: int^2) let a = [1, a[0]]; tel");
    sandbox.write("p.lus", sandbox.sheen("compile p.lus --emit source").expect(0));
    assert_eq!(first_tick(&sandbox, ""), "nil,nil,1,1");
}
