//! The standard libraries of Heptagon and LustreC, in Lustre. A function without a body is that of `math.h`.

use sheen_language::Dialect;

/// The module that every file of Heptagon opens. Its operators are in the parser.
pub(crate) const PERVASIVES: &str = "Pervasives";

const CLAMP: &str = "function between(i, n: int) returns (y: int)
let y = if i >= n then n - 1 else if i < 0 then 0 else i; tel\n";

const FLOATS: &str = "function float(x: int) returns (y: real) let y = real(x); tel
function min_float(x, y: real) returns (z: real) let z = if x < y then x else y; tel
function max_float(x, y: real) returns (z: real) let z = if x > y then x else y; tel\n";

const CONVERSIONS: &str = "function real_to_int(x: real) returns (y: int) let y = int(x); tel
function int_to_real(x: int) returns (y: real) let y = real(x); tel\n";

const REMAINDERS: &str = "function fmod(x, y: real) returns (z: real);
function rem_int(x, y: int) returns (z: int) let z = x mod y; tel
function mod_int(x, y: int) returns (z: int)
let z = if y = 0 then x else if y < 0 and x mod y > 0 then x mod y + y else x mod y; tel
function rem_real(x, y: real) returns (z: real) let z = if x = 0.0 or y = 0.0 then 0.0 else fmod(x, y); tel
function mod_real(x, y: real) returns (z: real) var r: real;
let r = fmod(x, y); z = if y = 0.0 then x else if x = 0.0 then 0.0 else if y * r < 0.0 then r + y else r; tel\n";

/// The text of the module `name`, if the library of `dialect` has one.
pub(crate) fn text(dialect: Dialect, name: &str) -> Option<String> {
    let each = |names: &str, line: fn(&str) -> String| String::from_iter(names.split_whitespace().map(line));
    Some(match (dialect, name) {
        (Dialect::Heptagon, PERVASIVES) => CLAMP.to_owned(),
        (Dialect::Heptagon, "Mathlib" | "Math") => {
            let single = |f: &str| unary(&format!("{f}f")) + &wrapper(f, "real", &format!("{f}f(x)"));
            FLOATS.to_owned() + &each("ceil floor sin cos tan asin acos atan", single)
        }
        (Dialect::Lustrec, "math" | "lustrec_math") => {
            let names = "acos acosh asin asinh atan atanh cbrt ceil cos cosh erf exp fabs floor log log10 round sin sinh \
                sqrt tan tanh trunc";
            each(names, unary) + &each("atan2 fmod pow", |f| format!("function {f}(x, y: real) returns (z: real);\n"))
        }
        (Dialect::Lustrec, "conv") => {
            let rounding = |(f, to_int): (&str, &str)| {
                let call = format!("{f}(x)");
                unary(f) + &wrapper(&format!("_{f}"), "real", &call) + &wrapper(to_int, "int", &format!("int({call})"))
            };
            let roundings = [("floor", "_Floor"), ("ceil", "_Ceiling"), ("round", "_Round")];
            CONVERSIONS.to_owned() + &roundings.map(rounding).concat()
        }
        (Dialect::Lustrec, "simulink_math_fcn") => REMAINDERS.to_owned(),
        _ => return None,
    })
}

fn unary(name: &str) -> String {
    format!("function {name}(x: real) returns (y: real);\n")
}

fn wrapper(name: &str, result: &str, body: &str) -> String {
    format!("function {name}(x: real) returns (y: {result}) let y = {body}; tel\n")
}
