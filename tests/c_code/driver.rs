//! The driver of `--main` against `sheen run --format csv`.

use fastrand::Rng;

use super::{STRICT, installed};
use crate::common::Sandbox;

const COPY: &str = "--@dialect velus
type level = Low | High | HIGH;
node main(a: real; b: float32; c: int64; d: uint64; e: int8; f: bool; g: level)
returns (s: real; t: float32; u: int64; v: uint64; w: int8; x: bool; y: level)
let s = a; t = b; u = c; v = d; w = e; x = f; y = g; tel";

/// A row that is right.
const PLAIN: [&str; 7] = ["0.0", "0.0", "0", "0", "0", "true", "Low"];

fn built(program: &str, cc: &str) -> Sandbox {
    let sandbox = Sandbox::with(program);
    sandbox.shell(&format!("sheen compile p.lus -o . --main && {cc} p.c p_main.c -o p")).expect(0);
    sandbox
}

/// Checks that both give the same for `trace`, and returns whether they read it.
#[track_caller]
fn agree(sandbox: &Sandbox, trace: &str) -> bool {
    sandbox.write("in.csv", trace);
    let (run, driver) =
        (sandbox.sheen("run p.lus --input in.csv --format csv --numbers machine"), sandbox.shell("./p < in.csv"));
    let start: String = trace.chars().take(200).collect();
    assert_eq!(driver.status, run.status, "{start}\n{}{}", driver.stderr, run.stderr);
    if run.status == 0 {
        for (ours, (theirs, row)) in driver.stdout.lines().zip(run.stdout.lines().zip(trace.lines())) {
            assert_eq!(ours, theirs, "{row}");
        }
        assert_eq!(driver.stdout, run.stdout);
    }
    run.status == 0
}

fn digits(random: &mut Rng, most: usize) -> String {
    let first = random.u8(1..10).to_string();
    first + &(0..random.usize(..most)).map(|_| random.digit(10)).collect::<String>()
}

#[test]
fn floats_are_read_and_written_as_by_run() {
    let (mut random, mut rows) = (Rng::with_seed(17), Vec::new());
    let mut add = |a: String, b: String| rows.push(format!("{a},{b},{}\n", PLAIN[2..].join(",")));
    // Each power of two and its neighbours, since the gap below it is the smaller one.
    for (field, step) in (0..2047u64).flat_map(|field| [0, 1, 2].map(|step| (field, step))) {
        let a = f64::from_bits(((field << 52) + step).saturating_sub(1));
        let b = f32::from_bits((((field % 255) << 23) + step).saturating_sub(1) as u32);
        add(format!("{a:e}"), format!("{b:e}"));
    }
    for power in -330..309 {
        add(format!("1e{power}"), format!("1e{}", power % 39));
    }
    for _ in 0..3000 {
        add(format!("{:?}", f64::from_bits(random.u64(..))), format!("{:?}", f32::from_bits(random.u32(..))));
        // Few bits make short decimals, and so ties between two last digits.
        let few = f64::from(random.u32(..1 << 24)) * 2f64.powi(random.i32(-40..40));
        add(format!("{few:e}"), format!("{few:e}"));
        let mut decimal = |most, least_power, most_power| {
            format!("{}e{}", digits(&mut random, most), random.i32(least_power..most_power))
        };
        add(decimal(30, -360, 270), decimal(12, -60, 25));
        add(decimal(20, -300, 0) + "/-" + &decimal(20, -200, 40), decimal(9, -40, 0) + "/" + &decimal(9, -20, 9));
        // Halfway between two floats, and a hair to each side.
        let mut halfway = |bits: u32| {
            let (odd, below) = (1 << bits | u128::from(random.u64(..1 << bits)) | 1, u128::from(random.u64(1..)));
            format!("{}/{below}", odd * below + random.u128(..3) - 1)
        };
        add(halfway(53), halfway(24));
    }
    let trace = format!("a,b,c,d,e,f,g\n{}", rows.concat());
    for cc in installed(&["gcc", "clang", "tcc"]) {
        let flags = if cc == "tcc" { "-Wall -Werror".to_owned() } else { format!("{STRICT} -O1") };
        assert!(agree(&built(COPY, &format!("{cc} {flags}")), &trace));
    }
}

#[test]
fn a_cell_is_read_or_refused_as_by_run() {
    let numbers = "0 -0 +0 -0.0 -0/1 0/-1 +5 007 3.0 3.5 1.000 1.0000 1e3 1E+2 10e-1 1e-1 6/3 7/2 -6/-3 1/0 0/0 1/ /2 1/2/3 \
        1. .5 -.5 . - +-1 -+1 1e 1e+ e1 1.2.3 1e1.5 0x10 0x1p3 1_0 1f 1.5f 1d3 inf -inf +INF Infinity infinit nan -NaN nan(1) \
        inf/1 1/inf nil true \u{2212}2 1e\u{2212}1 '4' \"4\" \"\"4\"\" 4\" 9007199254740993/3 -1e-400 -1e-400/1 1e400/1e399 1e400 \
        0e99999999999 1e-99999999999 1e99999999999 1e316669/1e316669 1e316670/1e316670 5e-324 2.4703282292062327e-324 2.4703282292062328e-324 \
        1.7976931348623158e308 1.7976931348623159e308 3.4028235e38 3.4028236e38 1.00000005960464477539062500001 \
        127 128 -128 -129 9223372036854775807 9223372036854775808 -9223372036854775808 -9223372036854775809 \
        18446744073709551615 18446744073709551616 1.8446744073709551615e19 1.5/3 3/1.5";
    let numbers: Vec<&str> = numbers.split_whitespace().chain(["1 / 2", "1 2", "- 1", " 1 ", "1\0"]).collect();
    let words =
        ["tRuE", "FALSE", "T", "f", "TT", "fF", "1", "0", "2", "01", "yes", "tru", "low", "High", "HIGH", "high"];
    let (sandbox, mut read) = (built(COPY, "cc"), [0; 2]);
    for column in 0..PLAIN.len() {
        for cell in if column < 5 { &numbers[..] } else { &words } {
            let mut row = PLAIN;
            row[column] = cell;
            read[usize::from(agree(&sandbox, &format!("a,b,c,d,e,f,g\n{}\n{}\n", PLAIN.join(","), row.join(","))))] +=
                1;
        }
    }
    assert!(read.iter().all(|&count| count > 100), "{read:?}");
    let fractions = sandbox.shell("printf 'a,b,c,d,e,f,g\\n0.1/0.3,-1.0/2.0,6.0/-2.0,0,0,t,Low\\n' | ./p");
    assert_eq!(fractions.expect(0), "s,t,u,v,w,x,y\n0.3333333333333333,-0.5,-3,0,0,true,Low\n");
}

#[test]
fn a_line_is_read_or_refused_as_by_run() {
    let sandbox = built("--@dialect kind2\nnode main(const k: real; x: int) returns (y: int) let y = x; tel", "cc");
    for (trace, is_read) in [
        ("note,k,x\na,1,1\n# b,1,2\n-- c,1,3\n\"\"\nd,1.0,4,\n", true),
        ("note,k,x\na,nan,1\nb,-nan,2\n", true),
        ("note,k,x\na,1,1\n#b,1,2\n", false),
        ("k,x\n1,1\n2,2\n", false),
        ("k,x,\n1,1,5\n", false),
    ] {
        assert_eq!(agree(&sandbox, trace), is_read, "{trace}");
    }
    sandbox.shell("echo k,x | ./p").complains(2, "has no ticks");
    sandbox.shell("printf 'k,x,note\\n1,1,\"a\\n1,2,b\"\\n' | ./p").complains(2, "line 2: a quoted cell has");
}
