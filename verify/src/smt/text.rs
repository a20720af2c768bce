//! Types, values and operators in SMT-LIB. Machine integers are bit-vectors, and floats are IEEE's, rounded to nearest.

use sheen_language::{BigInt, Op, Type, Value, View, Width, moves};

use super::conversion::format;

#[deny(clippy::wildcard_enum_match_arm)]
pub(crate) fn sort(ty: &Type) -> String {
    match ty {
        Type::Bool => "Bool".to_owned(),
        Type::Int(int) => format!("(_ BitVec {})", int.bits()),
        Type::Bits(width) => format!("(_ BitVec {})", width.bits),
        Type::Float(float) => format!("(_ FloatingPoint {})", format(*float)),
        Type::Rational => "Real".to_owned(),
        Type::Integer | Type::Enum(_) | Type::Abstract(_) => "Int".to_owned(),
        Type::Record(_) | Type::Array(_) => panic!("a system has only scalars"),
    }
}

/// A scalar that is defined.
pub(crate) fn literal(value: &Value, ty: &Type) -> String {
    let signed = |number: &BigInt, suffix: &str| match *number < BigInt::ZERO {
        true => format!("(- {}{suffix})", -number),
        false => format!("{number}{suffix}"),
    };
    let fields = |bits: String, exponent: usize| {
        format!("(fp #b{} #b{} #b{})", &bits[..1], &bits[1..=exponent], &bits[exponent + 1..])
    };
    match value.view() {
        View::Bool(bit) => bit.to_string(),
        View::Enum(tag) => tag.0.to_string(),
        _ if let Some((number, Width { bits, .. })) = value.to_integer().zip(ty.width()) => {
            format!("(_ bv{} {bits})", Width { signed: false, bits }.wrap(number))
        }
        View::F32(x) => fields(format!("{:032b}", x.to_bits()), 8),
        View::F64(x) => fields(format!("{:064b}", x.to_bits()), 11),
        View::Rational(x) if x.denominator().is_one() => signed(x.numerator(), ".0"),
        View::Rational(x) => format!("(/ {} {}.0)", signed(x.numerator(), ".0"), x.denominator()),
        _ => signed(&value.to_integer().expect("a constant is a scalar, and is defined"), ""),
    }
}

/// `op`, which is no conversion, on operands of type `from`.
#[deny(clippy::wildcard_enum_match_arm)]
pub(crate) fn application(op: Op, from: &Type, operands: &str) -> String {
    let signed = from.width().is_some_and(|it| it.signed);
    let bits = |if_signed, otherwise| if signed { if_signed } else { otherwise };
    let [plain, vector, float] = match op {
        Op::Not | Op::BitNot => ["not", "bvnot", ""],
        Op::Neg => ["-", "bvneg", "fp.neg"],
        Op::Add => ["+", "bvadd", "fp.add RNE"],
        Op::Sub => ["-", "bvsub", "fp.sub RNE"],
        Op::Mul => ["*", "bvmul", "fp.mul RNE"],
        Op::Div | Op::BvDiv => ["/", bits("bvsdiv", "bvudiv"), "fp.div RNE"],
        Op::Mod | Op::BvMod => ["", bits("bvsrem", "bvurem"), ""],
        Op::DivEuclid => ["div", "", ""],
        Op::ModEuclid => ["mod", "", ""],
        Op::And => ["and", "bvand", ""],
        Op::Or => ["or", "bvor", ""],
        Op::Xor => ["xor", "bvxor", ""],
        Op::Shl | Op::BvShl => ["", "bvshl", ""],
        Op::Shr | Op::BvShr => ["", bits("bvashr", "bvlshr"), ""],
        Op::Eq => ["=", "=", "fp.eq"],
        Op::Lt => ["<", bits("bvslt", "bvult"), "fp.lt"],
        Op::Le => ["<=", bits("bvsle", "bvule"), "fp.leq"],
        Op::Gt => [">", bits("bvsgt", "bvugt"), "fp.gt"],
        Op::Ge => [">=", bits("bvsge", "bvuge"), "fp.geq"],
        Op::Ne | Op::Implies | Op::AtMostOne | Op::Nor | Op::Cast | Op::Floor | moves!() => {
            panic!("{op:?} is not in a system")
        }
    };
    let function = if let Type::Float(_) = from { float } else { from.width().map_or(plain, |_| vector) };
    format!("({function} {operands})")
}
