//! Generated C under other compilers and flags than the harness's, its driver, and its names.

mod builds;
mod driver;
mod embedding;
mod names;
mod setup;

use crate::common::{Sandbox, has};

const STRICT: &str = "-std=c99 -pedantic -Wall -Wextra -Werror";

/// Each output is one that a compiler may get wrong, if it is left to itself.
const SCALARS: &str = "--@dialect velus
node product(a, b: real) returns (p: real) let p = a * b; tel
node main(a, b, c: real; x, y, z: float32)
returns (fused, apart, called, twice, halved, late, u, v, sum, zero, third: real; single: float32; same: bool)
var p: real;
let
  fused = a * b + c;
  p = b * c;
  apart = a - p;
  called = product(a, c) + b;
  twice = (a + a) + c;
  halved = a / 0.5 + c;
  late = 0.0 fby (late * 0.1 + b);
  u = ((a : float32) : real);
  v = ((b : float32) : real);
  sum = (a + 1e16) - 1e16;
  zero = c + 0.0;
  third = b / 3.0;
  single = x * y + z;
  same = a = a;
tel";

const SCALAR_INPUTS: &str = "a,b,c,x,y,z
0.1,10.0,-1.0,0.1,10.0,-1.0
1.0,0.1,10.0,0.3,0.7,-0.21
0.1,-1.0,10.0,1e30,1e9,-3e38
1e308,5.0,-1e308,1.0,1.0,1.0
nan,1e-310,-0.0,inf,0.0,1.0
";

/// Loops to vectorize, and a product of complex numbers, which GCC 12 fuses even with `-ffp-contract=off`.
const ARRAYS: &str = "--@dialect kind2
node main(a, b: real^16; k: real) returns (y, s: real^16; z: real^4)
let
  y[i] = a[i] * b[i] + k;
  s[i] = a[i] * k + (if i = 0 then 0.0 else s[i - 1]);
  z = [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0], a[2] * b[2] - a[3] * b[3], a[2] * b[3] + a[3] * b[2]];
tel";

/// Two conversions side by side, which GCC 12 vectorizes and then drops.
const NARROWED: &str = "--@dialect velus
node main(a, b: real) returns (y, z: real)
let y = 0.0 fby ((a : float32) : real); z = 0.0 fby ((b : float32) : real); tel";

/// The options that change arithmetic, for both compilers.
const LAX: [&str; 7] = [
    "-ffast-math",
    "-Ofast",
    "-ffinite-math-only",
    "-funsafe-math-optimizations",
    "-fassociative-math -fno-signed-zeros -fno-trapping-math",
    "-fno-signed-zeros",
    "-freciprocal-math",
];

/// Whether this compiler, with these flags, builds a program.
fn builds(cc: &str) -> bool {
    Sandbox::new().file("t.c", "int main(void) { return 0; }\n").shell(&format!("{cc} t.c")).status == 0
}

/// Those of these compilers that are installed.
fn installed<'a>(compilers: &[&'a str]) -> Vec<&'a str> {
    compilers.iter().copied().filter(|cc| has(cc, builds(cc))).collect()
}

/// A program in C with its driver as `main.o`, and what the reference gives on `in.csv`.
fn compiled(program: &str, inputs: &str, flags: &str) -> (Sandbox, String) {
    let sandbox = Sandbox::with(program).file("in.csv", inputs);
    sandbox.shell(&format!("sheen compile p.lus -o . --main {flags} && cc -c p_main.c -o main.o")).expect(0);
    let expected = sandbox.sheen("run p.lus --input in.csv --format csv --numbers machine").expect(0);
    (sandbox, expected)
}

fn array_inputs() -> String {
    let mut random = fastrand::Rng::with_seed(1);
    let names = ["a", "b"].into_iter().flat_map(|name| (0..16).map(move |n| format!("{name}[{n}],")));
    let row = |_| (0..33).map(|_| (random.f64() - 0.5).to_string()).collect::<Vec<_>>().join(",") + "\n";
    names.collect::<String>() + "k\n" + &(0..8).map(row).collect::<String>()
}

#[test]
fn floats_have_the_bits_of_the_reference_under_ordinary_flags() {
    let programs = [
        compiled(SCALARS, SCALAR_INPUTS, ""),
        compiled(ARRAYS, &array_inputs(), "-O"),
        compiled(NARROWED, SCALAR_INPUTS, ""),
    ];
    for cc in installed(&["gcc", "clang", "tcc"]) {
        let native = if builds(&format!("{cc} -march=native")) { "-march=native" } else { "" };
        let all = [
            format!("-O2 {native}"),
            format!("-O3 {native} -ffp-contract=fast {STRICT}"),
            format!("-Os {native} -std=gnu11 -funsigned-char"),
            format!("-O0 {native} -std=c2x"),
        ];
        for flags in if cc == "tcc" { vec!["-Wall -Werror".to_owned()] } else { all.to_vec() } {
            for (sandbox, expected) in &programs {
                let ran = sandbox.shell(&format!("{cc} {flags} -c p.c && cc p.o main.o -o p && ./p < in.csv"));
                assert_eq!(&ran.expect(0), expected, "{cc} {flags}");
            }
        }
    }
}

#[test]
fn a_step_that_is_inlined_is_not_fused_with_its_caller() {
    let caller = "int main(void)
{
    volatile double tenth = 0.1, ten = 10.0;
    struct f_state state;
    double sum, product;
    f_reset(&state);
    f_step(&state, tenth * ten, tenth, ten, &sum, &product);
    return sum != 0 || product - 1.0 != 0;
}
";
    let sandbox = Sandbox::with("node f(p, a, b: real) returns (s, q: real) let s = p - 1.0; q = a * b; tel")
        .file("whole.c", format!("#include \"p.c\"\n{caller}"))
        .file("apart.c", format!("#include \"p.h\"\n{caller}"));
    sandbox.sheen("compile p.lus -o .").expect(0);
    for cc in installed(&["gcc -march=native", "clang -march=native"]) {
        sandbox.shell(&format!("{cc} -O2 -ffp-contract=fast whole.c && ./a.out")).expect(0);
    }
    for cc in installed(&["gcc -flto -march=native"]) {
        sandbox.shell(&format!("gcc -flto -O2 -c p.c && {cc} -O2 apart.c p.o && ./a.out")).expect(0);
    }
}

#[test]
fn nothing_is_fused_for_other_machines() {
    let (sandbox, _) = compiled(SCALARS, SCALAR_INPUTS, "");
    for (target, product, fused) in [
        ("aarch64-linux-gnu", "fmul", "fn?m(add|sub)|fml[as]"),
        ("armv7a-linux-gnueabihf -mfpu=vfpv4", "vmul", "vfn?m[as]"),
        ("thumbv7em-none-eabihf -mcpu=cortex-m4", "vmul", "vfn?m[as]"),
        ("riscv64-linux-gnu", "fmul", "fn?m(add|sub)"),
        ("powerpc64le-linux-gnu", "mul", "fn?m(add|sub)|xsn?m(add|sub)"),
    ] {
        let cc = format!("clang --target={target} -S -ffreestanding");
        if has(&cc, builds(&cc)) {
            for flags in ["-O0", "-O2 -ffp-contract=fast"] {
                assert!(
                    sandbox.shell(&format!("{cc} {flags} {STRICT} p.c -o - | tee p.s")).expect(0).contains(product)
                );
                assert_eq!(sandbox.shell(&format!("grep -E '{fused}' p.s")).stdout, "", "{target} {flags}");
            }
        }
    }
}

#[test]
fn options_that_change_arithmetic_are_refused_with_a_reason() {
    let (sandbox, expected) = compiled(SCALARS, SCALAR_INPUTS, "");
    let refuses = |cc: &str, advice: &str| {
        let ran = sandbox.shell(&format!("{cc} -ffreestanding -c p.c"));
        ran.complains(1, "Sheen's floats need");
        ran.complains(1, advice);
    };
    for cc in installed(&["gcc", "clang"]) {
        for flags in LAX {
            refuses(&format!("{cc} {flags}"), flags.split(' ').next().unwrap());
        }
        if cfg!(target_arch = "x86_64") {
            refuses(&format!("{cc} -m32 -march=pentium3"), "-msse2 -mfpmath=sse");
            sandbox.shell(&format!("{cc} -m32 -msse2 -mfpmath=sse -ffreestanding -c p.c")).expect(0);
        }
        if cc == "clang" {
            let ran = sandbox.shell("clang -O2 -fno-honor-nans -c p.c && cc p.o main.o -o p && ./p < in.csv");
            assert_eq!(ran.expect(0), expected);
            continue;
        }
        refuses("gcc -fsingle-precision-constant", "-fsingle-precision-constant");
        refuses("gcc -fsingle-precision-constant -std=c99", "-fsingle-precision-constant");
        if cfg!(target_arch = "x86_64") {
            refuses("gcc -mfpmath=387", "-mfpmath=sse");
            if builds("gcc -c -mavx512fp16") {
                sandbox.shell("gcc -mavx512fp16 -c p.c").expect(0);
            }
            let flushed = sandbox.shell("gcc -c p.c && gcc -ffast-math p.o main.o -o p && ./p < in.csv");
            flushed.complains(2, "link without -ffast-math");
        }
    }
}

#[test]
fn a_program_that_computes_with_no_float_builds_under_any_of_them() {
    let program = "--@dialect v6
type level = enum {Low, High};
node main(n: int; l: level; r: real) returns (m: int; k: level; s: real)
let m = n * n + 1; k = Low fby l; s = r; tel";
    let (sandbox, expected) = compiled(program, "n,l,r\n3,High,nan\n-4,Low,-0.0\n5,High,5e-324\n6,High,1/3\n", "");
    for cc in installed(&["gcc", "clang"]) {
        for flags in LAX {
            sandbox.shell(&format!("{cc} {flags} -c p.c")).expect(0);
        }
        let line = format!("{cc} {STRICT} -Ofast -fshort-enums -funsigned-char p.c p_main.c -o p && ./p < in.csv");
        assert_eq!(sandbox.shell(&line).expect(0), expected);
        sandbox.shell(&format!("{cc} -std=c89 -c p.c")).complains(1, "build with -std=c99");
    }
}

#[test]
fn a_file_that_includes_sources_keeps_its_own_warnings() {
    let sandbox = Sandbox::with("node f(a: real) returns (y: real) let y = a * a; tel")
        .file("q.lus", "node g(a: real) returns (y: real) let y = a + a; tel")
        .file("both.c", "#include \"p.c\"\n#include \"q.c\"\n")
        .file("careless.c", "#include \"both.c\"\nint careless(void) { int unset; return unset; }\n");
    sandbox.shell("sheen compile p.lus -o . && sheen compile q.lus -o .").expect(0);
    for cc in installed(&["gcc", "clang"]) {
        sandbox.shell(&format!("{cc} {STRICT} -c both.c")).expect(0);
        sandbox.shell(&format!("{cc} {STRICT} -c careless.c")).complains(1, "uninitialized");
    }
}
