//! Conversions between numbers. Those that a solver cannot be trusted with are spelled out, bit by bit, in linear
//! arithmetic.
//!
//! Z3 4.8.12 gets `fp.to_real` wrong below 1, and has no theory of `to_fp` on a real that is not a literal. To cvc5 1.0.3,
//! no float is the rounding of a variable that is minus half of the least subnormal.

use sheen_language::{BigInt, FloatType, Op, Type, Width, join};

use super::Solver;

/// `op`, a cast or a floor, on the term `x`. Without a `solver`, it is what the standard calls it.
pub(crate) fn conversion(op: Op, from: &Type, to: &Type, x: &str, solver: Option<Solver>) -> String {
    match (from, to) {
        _ if let Some((from, to)) = from.width().zip(to.width()) => match to.bits.checked_sub(from.bits) {
            Some(more) => format!("((_ {}_extend {more}) {x})", if from.signed { "sign" } else { "zero" }),
            None => format!("((_ extract {} 0) {x})", to.bits - 1),
        },
        (_, Type::Integer) if let Some(Width { signed, bits }) = from.width() => match signed {
            true => format!("(ite (bvslt {x} (_ bv0 {bits})) (- (bv2nat (bvneg {x}))) (bv2nat {x}))"),
            false => format!("(bv2nat {x})"),
        },
        (_, Type::Float(float)) if from.width().is_some_and(|it| !it.signed) => {
            format!("((_ to_fp_unsigned {}) RNE {x})", format(*float))
        }
        (Type::Rational, Type::Float(float)) if solver.is_some() => float_of_real(*float, x),
        (_, Type::Float(float)) => format!("((_ to_fp {}) RNE {x})", format(*float)),
        (Type::Float(_), Type::Int(int)) => {
            let (sign, rounding) =
                (if int.is_signed() { 's' } else { 'u' }, if op == Op::Floor { "RTN" } else { "RTZ" });
            format!("((_ fp.to_{sign}bv {}) {rounding} {x})", int.bits())
        }
        (Type::Float(float), _) if solver == Some(Solver::Z3) => real_of_float(*float, x),
        (Type::Float(_), _) => format!("(fp.to_real {x})"),
        _ if let Some(Width { bits, .. }) = to.width() => match solver {
            Some(_) if bits > 1 => bits_of_integer(bits, x),
            _ => format!("((_ int2bv {bits}) {x})"),
        },
        (_, Type::Rational) => format!("(to_real {x})"),
        _ if op == Op::Floor => format!("(to_int {x})"),
        _ => format!("(ite (< {x} 0.0) (- (to_int (- {x}))) (to_int {x}))"),
    }
}

/// The indices of its sort.
pub(super) fn format(float: FloatType) -> String {
    let (exponent, fraction) = fields(float);
    format!("{exponent} {}", fraction + 1)
}

/// The widths of the exponent and of the fraction.
fn fields(float: FloatType) -> (i32, i32) {
    if float == FloatType::F32 { (8, 23) } else { (11, 52) }
}

/// The real 2 to the `n`.
fn power(n: i32) -> String {
    let magnitude = BigInt::ONE << n.unsigned_abs() as usize;
    if n < 0 { format!("(/ 1.0 {magnitude}.0)") } else { format!("{magnitude}.0") }
}

/// `body` under `bindings`, each of which sees those before it.
fn under(bindings: &[String], body: &str) -> String {
    let lets = bindings.iter().map(|binding| format!("(let (({binding})) "));
    format!("{}{body}{}", join(lets, ""), ")".repeat(bindings.len()))
}

/// The vector of the booleans `b0`, `b1`, …, of which `b0` is the lowest.
fn vector(width: i32) -> String {
    format!("(concat {})", join((0..width).rev().map(|n| format!("(ite b{n} #b1 #b0)")), " "))
}

/// Takes the `count` lowest bits out of the real `r`, which has no higher ones.
fn peel(count: i32) -> impl Iterator<Item = String> {
    let step = |n| [format!("b{n} (>= r {})", power(n)), format!("r (- r (ite b{n} {} 0.0))", power(n))];
    (0..count).rev().flat_map(step)
}

/// The significand, scaled by each bit of the exponent in turn.
fn real_of_float(float: FloatType, x: &str) -> String {
    let (exponent, fraction) = fields(float);
    let bit = |n: i32| format!("(= ((_ extract {n} {n}) bits) #b1)");
    let mut steps = vec![
        format!("bits (fp.to_ieee_bv {x})"),
        format!("r (+ {})", join((0..fraction).map(|n| format!("(ite {} {} 0.0)", bit(n), power(n))), " ")),
        format!("r (ite (fp.isNormal {x}) (+ r {}) (* 2.0 r))", power(fraction)),
    ];
    steps.extend((0..exponent).map(|n| format!("r (ite {} (* {} r) r)", bit(fraction + n), power(1 << n))));
    steps.push(format!("r (* {} r)", power(1 - (1 << (exponent - 1)) - fraction)));
    under(&steps, &format!("(ite {} (- r) r)", bit(exponent + fraction)))
}

/// The bits of the exponent and of the fraction, from the highest down, and then one more unit if what is left rounds
/// up. A carry into the exponent is just what the format asks for.
fn float_of_real(float: FloatType, x: &str) -> String {
    let ((exponent, fraction), format) = (fields(float), format(float));
    let (bias, width) = ((1 << (exponent - 1)) - 1, 1 + exponent + fraction);
    let sign = format!("b{}", width - 1);
    let mut steps = vec![
        format!("{sign} (< {x} 0.0)"),
        format!("r (* {} (ite {sign} (- {x}) {x}))", power(bias)),
        "subnormal (< r 2.0)".to_owned(),
        format!("huge (>= r {})", power(2 * bias + 1)),
    ];
    for n in (0..exponent).rev() {
        let bit = format!("b{}", fraction + n);
        steps.push(format!("{bit} (>= r {})", power(1 << n)));
        steps.push(format!("r (ite {bit} (* {} r) r)", power(-(1 << n))));
    }
    steps.push(format!("r (* {} (ite subnormal (* 0.5 r) (- r 1.0)))", power(fraction)));
    steps.extend(peel(fraction));
    let up = format!("(ite (or (> r 0.5) (and (= r 0.5) b0)) (_ bv1 {width}) (_ bv0 {width}))");
    let finite = format!("((_ to_fp {format}) (bvadd {} {up}))", vector(width));
    under(&steps, &format!("(ite huge (ite {sign} (_ -oo {format}) (_ +oo {format})) {finite})"))
}

/// The solvers' own `int2bv` is right, but slow beyond 8 bits. So is this, unless the bits are taken out of a real.
fn bits_of_integer(width: u32, x: &str) -> String {
    let low = format!("r (to_real (mod {x} {}))", BigInt::ONE << width as usize);
    under(&std::iter::once(low).chain(peel(width as i32)).collect::<Vec<_>>(), &vector(width as i32))
}
