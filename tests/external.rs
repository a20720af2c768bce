//! External functions: those of math.h, and those of `--link`.

use crate::common::{Sandbox, has, json};

const STRICT: &str = "-std=c99 -pedantic -Wall -Wextra -Werror";

/// The functions of math.h, by the number of their inputs.
const MATH: [&str; 3] = [
    "sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh exp exp2 expm1 log log2 log10 log1p logb sqrt cbrt fabs \
     floor ceil trunc round rint nearbyint erf erfc tgamma lgamma",
    "atan2 pow hypot fmod remainder fdim fmin fmax copysign nextafter ldexp scalbn",
    "fma",
];

/// A node with an output for each function of math.h, in both widths.
fn all_of_math() -> String {
    let (mut declared, mut outputs, mut equations) = (String::new(), Vec::new(), String::new());
    for (suffix, ty) in [("", "double"), ("f", "float")] {
        for (name, count) in MATH.iter().zip(1..).flat_map(|(names, count)| names.split(' ').map(move |it| (it, count)))
        {
            let mut inputs = ["a", "b", "c"].map(|x| (ty, format!("({x} : {ty})")));
            if ["ldexp", "scalbn"].contains(&name) {
                inputs[1] = ("int", "n".to_owned());
            }
            let (types, args): (Vec<_>, Vec<_>) = inputs.into_iter().take(count).unzip();
            declared += &format!("external {name}{suffix}({}) returns {ty}\n", types.join(", "));
            outputs.push(format!("{name}{suffix}_y: {ty}"));
            equations += &format!("{name}{suffix}_y = {name}{suffix}({});\n", args.join(", "));
        }
    }
    format!("{declared}node main(a, b, c: double; n: int) returns ({})\nlet\n{equations}tel", outputs.join("; "))
}

#[test]
fn each_function_of_math_h_has_the_bits_of_the_c_library() {
    let edges = ["0.0", "-0.0", "nan", "inf", "-inf", "0.5", "-2.5", "1e-310", "1e300"];
    let mut inputs = String::from("a,b,c,n\n");
    edges.iter().for_each(|a| edges.iter().for_each(|b| inputs += &format!("{a},{b},-0.25,-3\n")));
    let rng = &mut fastrand::Rng::with_seed(1);
    for _ in 0..60 {
        let [a, b, c] = [(); 3].map(|()| (rng.f64() - 0.3) * 4f64.powi(rng.i32(0..3)));
        inputs += &format!("{a:?},{b:?},{c:?},{}\n", rng.i8(..));
    }
    let sandbox = Sandbox::with(&all_of_math()).file("in.csv", inputs);
    let ran = sandbox.sheen("run p.lus --input in.csv --format csv");
    assert_eq!(ran.stderr, "");
    let expected = ran.expect(0);
    assert!(!expected.contains("nil"));
    let line = format!("sheen compile p.lus -o . --main && cc {STRICT} p.c p_main.c -lm && ./a.out < in.csv");
    assert_eq!(sandbox.shell(&line).expect(0), expected);
}

#[test]
fn each_spelling_of_a_function_of_math_h_is_that_function() {
    let body = "node f(x: real) returns (y, z: real) let y = sqrt(x); z = cbrt(x); tel";
    for declaration in [
        "external F(real) returns real",
        "extern function F(x: real) returns (y: real);",
        "function F(x: real) returns (y: real);",
        "function imported F(x: real) returns (y: real);",
    ] {
        let program = format!("{}\n{}\n{body}", declaration.replace('F', "sqrt"), declaration.replace('F', "cbrt"));
        let sandbox = Sandbox::with(&program).file("in.csv", "x\n64.0\n");
        assert_eq!(sandbox.sheen("run p.lus --input in.csv --format csv").expect(0), "y,z\n8.0,4.0\n", "{declaration}");
    }
}

#[test]
fn what_is_not_of_math_h_stays_nil() {
    for (declaration, y, note) in [
        ("node imported sqrt(x: real) returns (y: real);", "nil\nnil", "its outputs are nil\n"),
        ("function imported sqrt(x: real) returns (y: real); con guarantee y * y = x; noc", "nil\nnil", "guarantees"),
        ("function imported sqrt(x: real) returns (y: real);", "1.5\nnil", "is computed in C's numbers"),
    ] {
        let program = format!("{declaration}\nnode f(x: real) returns (y: real) let y = sqrt(x); tel");
        let ran =
            Sandbox::with(&program).file("in.csv", "x\n2.25\n-1.0\n").sheen("run p.lus --input in.csv --format csv");
        ran.complains(0, note);
        assert_eq!(ran.stdout, format!("y\n{y}\n"));
    }
    let sandbox = Sandbox::with("external sqrt(int) returns int\nnode f(x: int) returns (y: int) let y = sqrt(x); tel");
    sandbox.sheen("run p.lus").complains(0, "its outputs are nil; `--link FILE.c` gives it code");
    sandbox.sheen("diff p.lus").complains(2, "defines `int32_t sqrt_(int32_t)`");
}

/// Constants on which glibc is not correctly rounded, as GCC is; and what a compiler would rewrite.
const FOLDED: &str =
    "external sinh(real) returns real external log10(real) returns real external pow(real, real) returns real
external cbrt(real) returns real external tanhf(float) returns float
node f(x: real) returns (a, b, c, d, e: real; g: float)
let a = sinh(0.74); b = log10(0.79); c = cbrt(27.0); d = pow(x, 2.0); e = pow(x, -1.0); g = tanhf(0.2f); tel";

#[test]
fn no_compiler_computes_a_function_in_its_own_way() {
    let sandbox = Sandbox::with(FOLDED).file("in.csv", "x\n0.1\n");
    let expected = sandbox.sheen("run p.lus --input in.csv --format csv").expect(0);
    sandbox.sheen("compile p.lus -O -o . --main").expect(0);
    for compiler in ["cc -O2", "clang -O2", "tcc"] {
        if has(compiler, sandbox.shell(&format!("{compiler} -v")).status == 0) {
            let line = format!("{compiler} -Wall -Werror -c p.c && cc p_main.c p.o -lm && ./a.out < in.csv");
            assert_eq!(sandbox.shell(&line).expect(0), expected, "{compiler}");
        }
    }
}

#[test]
fn calls_go_through_blocks_and_every_stage() {
    let program = "external exp(real) returns real external clamp(int8, float) returns uint64
        node f(c: bool; n: int8; x: real) returns (y: real; z: uint64)
        let
          automaton initially Up
            state Up do y = exp(x); z = clamp(n, (x : float)) until c then Down
            state Down do reset y = 0.0 fby exp(-y) every n > 0; z = clamp((1 : int8), 2.0f) until c continue Up
          end
        tel";
    let code = "#include <stdio.h>
        unsigned long long clamp(signed char n, float x) { puts(\"noise\"); return x > 1 ? -1 : n; }";
    let verdicts = Sandbox::with(program).file("f.c", code).sheen("diff p.lus -O --link f.c --ticks 30").expect(0);
    assert!(verdicts.contains("automata") && verdicts.lines().last().unwrap().starts_with("c "), "{verdicts}");
}

/// Each shape of prototype.
const SHAPES: &str = "type side = enum { Left, Right }; type point = struct { x: real; new: int^2; s: side };
function imported PID_gain() returns (k: real);
function imported flip(p: point; on: bool) returns (q: point);
function imported split(n: int; a: int^2) returns (half: int; odd: bool; s: side);
function imported log(n: int) returns ();
function imported spec(n: int) returns (ok: bool);
node main(n: int; c: bool) returns (q: point; half: int when c; odd: bool when c; s: side when c; v: real^2; late: point)
var p: point;
let
  p = point { x = PID_gain(); new = [n, 7]; s = Left };
  q = flip(p, c);
  half, odd, s = split(n when c, q.new when c);
  v[i] = PID_gain() * real(i);
  late = flip(pre p, c);
  () = log(n);
  check spec(n) or true;
tel";

const SHAPES_CODE: &str = "#include \"p.h\"
double PID_gain(void) { return 0.25; }
void flip(const struct point_type *p, bool on, struct point_type *q) {
    q->x = -p->x; q->new.at[0] = p->new.at[1]; q->new.at[1] = p->new.at[0];
    if (on) q->s = side__Right;
}";

const SPLIT_CODE: &str =
    "void split(int64_t n, const struct array_i64_2 *a, int64_t *half, bool *odd, enum side_type *s) {
    *half = n / 2 + a->at[0]; *odd = n & 1; *s = n < 0 ? side__Left : side__Right;
}";

fn shapes() -> Sandbox {
    Sandbox::with(SHAPES).file("f.c", SHAPES_CODE).file("g.c", SPLIT_CODE).file("p.in.csv", "n,c\n-5,true\n4,false\n")
}

#[test]
fn linked_code_runs_in_the_reference_and_in_c() {
    let (sandbox, run) = (shapes(), "run p.lus --input p.in.csv --format csv --link f.c --link g.c --link f.c");
    let exact = sandbox.sheen(run).expect(0);
    let rows = Vec::from_iter(exact.lines().skip(1));
    assert_eq!(rows[0], "-0.25,7,-5,Right,5,true,Left,0.0,0.25,nil,nil,nil,nil");
    assert_eq!(rows[1], "-0.25,7,4,Left,_,_,_,0.0,0.25,-0.25,7,-5,Left");
    let compiled = sandbox.sheen(&format!("{run} --stage c")).expect(0);
    assert_eq!(compiled.lines().last(), Some(rows[1]));
    sandbox.sheen("diff p.lus -O --link f.c --link g.c").expect(0);

    // A header that is there already does no harm, and the user's own build gives the same.
    sandbox.sheen("compile p.lus -o . --main").expect(0);
    assert_eq!(sandbox.sheen(run).expect(0), exact);
    let line = format!("cat f.c g.c > all.c && cc {STRICT} p.c p_main.c all.c && ./a.out < p.in.csv");
    assert_eq!(sandbox.shell(&line).expect(0), compiled);
    assert!(sandbox.read("p.h").contains("\ndouble PID_gain(void);\n"));
}

#[test]
fn a_suite_is_recorded_covered_and_held_to_its_linked_code() {
    let model =
        "external twice(int) returns int\nnode f(x: int) returns (y: int) let y = if twice(x) > 6 then 1 else 0; tel";
    let sandbox = Sandbox::new().file("m/a.lus", model).file("f.c", "int twice(int x) { return 2u * x; }");
    sandbox.write("m/b.lus", "external erf(real) returns real\nnode g(x: real) returns (y: real) let y = erf(x); tel");
    let report = sandbox.sheen("test m --bless --coverage --no-solver --link f.c").expect(0);
    assert!(report.contains("2 passed") && report.contains("branches") && !report.contains("a.lus:"), "{report}");
    let report = sandbox.sheen("test m").expect(1);
    assert!(report.contains("defines `int32_t twice(int32_t)`") && report.contains("1 passed, 1 failed"), "{report}");
    sandbox.write("f.c", "int twice(int x) { return 0; }");
    assert!(sandbox.sheen("test m --link f.c").expect(1).contains("1 passed, 1 failed"));
}

#[test]
fn a_file_may_replace_a_function_of_math_h() {
    let sandbox = Sandbox::with("external sin(real) returns real\nnode f() returns (y: real) let y = sin(2.0); tel");
    sandbox.write("f.c", "double sin(double x) { return x; }");
    assert_eq!(sandbox.sheen("run p.lus --ticks 1 --format csv --link f.c").expect(0), "y\n2.0\n");
    sandbox.sheen("diff p.lus --link f.c").expect(0);
}

#[test]
fn code_that_cannot_be_linked_is_an_error() {
    let sandbox = Sandbox::with("external sleep(uint) returns uint\nnode f() returns (y: uint) let y = sleep(0U); tel");
    for (code, complaint) in [
        ("double sleep(double x) { return x; }", "f.c:1:"),
        ("unsigned sleep(unsigned x) { return x }", "does not compile"),
        // The C library has one, which is not taken.
        ("unsigned slep(unsigned x) { return x; }", "defines `uint32_t sleep(uint32_t)`"),
        ("int helper(void); unsigned sleep(unsigned x) { return helper(); }", "helper"),
    ] {
        sandbox.write("f.c", code);
        sandbox.sheen("run p.lus --link f.c").complains(2, complaint);
    }
    sandbox.sheen("run p.lus --link nowhere.c").complains(2, "cannot link `nowhere.c`");
    sandbox.sheen("diff p.lus --link p.lus").complains(2, "a file of C source");
    sandbox.sheen("diff p.lus --link f.c --html f.c").complains(2, "f.c");
    sandbox.write("p.lus", "external free(int) returns int\nnode f() returns (y: int) let y = free(0); tel");
    sandbox.write("f.c", "");
    sandbox.sheen("diff p.lus --link f.c").complains(2, "the external functions cannot be built");
}

#[test]
fn a_call_that_goes_wrong_is_an_error_and_no_finding() {
    let program = "type t = enum { A, B }; extern function f(x: int) returns (y: t);
                   node main(x: int) returns (y: t) let y = f(x); tel";
    let sandbox = Sandbox::with(program).file("p.in.csv", "x\n0\n1\n0\n");
    let each = ["run p.lus --input p.in.csv", "diff p.lus --input p.in.csv", "test . --bless"];
    for (body, complaint, commands) in [
        ("if (x) abort(); return 0;", "`f(1)` does not return (signal: 6", &each[..]),
        ("if (x) exit(0); return 0;", "`f(1)` does not return (exit status: 0)", &each[..1]),
        ("return 2 * x;", "`f(1)` gives 2, which is no value of `t`", &each[2..]),
        ("static int seen; return seen |= x;", "`f(0)` gave A, and then B", &each[1..2]),
        ("while (x) {} return 0;", "`f(1)` has not returned after 3 s", &each[1..2]),
    ] {
        sandbox.write("f.c", format!("#include <stdlib.h>\nenum t_type f(int x) {{ {body} }}"));
        for command in commands {
            let ran = sandbox.shell(&format!("SHEEN_CC_TIMEOUT=3 sheen {command} --link f.c"));
            ran.complains(2, complaint);
            assert!(!ran.stdout.contains("nil") && !sandbox.path("p.out.csv").exists(), "{ran:?}");
        }
    }
}

#[test]
fn a_target_is_given_no_external_function() {
    Sandbox::with(FOLDED)
        .shell("sheen target lustrec > t.toml; sheen diff p.lus --target t.toml")
        .complains(2, "is external, and the target cannot be given its C");
}

#[test]
fn the_prover_knows_only_that_they_are_functions_and_believes_only_what_replays() {
    let program = "external sin(real) returns real external g(int) returns int
        node f(x: real; n: int) returns () let
          check g(n) = g(n + 0); check x <> x or not (sin(x) > 2.0); check not (sin(x) > 0.5 and sin(x) < 0.99); check g(n) <> 7;
          check g(n) = 7 or n <> 3;
        tel";
    let sandbox = Sandbox::with(program).file("f.c", "int g(int n) { return 7; }");
    if !has("Z3", sandbox.shell("z3 --version").status == 0) {
        return;
    }
    let verdicts = |flags: &str, status| {
        let report = json(&sandbox.sheen(&format!("prove p.lus --dialect velus --format json {flags}")).expect(status));
        let verdict = |it: &serde_json::Value| match it["doubt"].as_str() {
            Some(doubt) if doubt.contains("has no code") => "unlinked".to_owned(),
            Some(doubt) if doubt.contains("has made up") => "made-up".to_owned(),
            _ => it["status"].as_str().unwrap().to_owned(),
        };
        Vec::from_iter(report["nodes"][0]["properties"].as_array().unwrap().iter().map(verdict)).join(" ")
    };
    assert_eq!(verdicts("", 3), "valid made-up made-up unlinked unlinked");
    assert_eq!(verdicts("--link f.c", 1), "valid made-up falsified falsified made-up");

    let sandbox = shapes();
    let proofs = sandbox.sheen("diff p.lus --prove --link f.c --link g.c").expect(0);
    assert!(proofs.contains("select") && !proofs.contains("UNKNOWN"), "{proofs}");
}
