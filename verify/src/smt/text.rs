//! Types, values and operators in SMT-LIB. Machine integers are bit-vectors, and floats are IEEE's, rounded to nearest.

use sheen_language::{BigInt, Op, Type, Value, View};

use super::conversion::format;

pub(crate) fn sort(ty: &Type) -> String {
    match ty {
        Type::Bool => "Bool".to_owned(),
        Type::Int(int) => format!("(_ BitVec {})", int.bits()),
        Type::Float(float) => format!("(_ FloatingPoint {})", format(*float)),
        Type::Rational => "Real".to_owned(),
        _ => "Int".to_owned(),
    }
}

/// A scalar that is defined.
pub(crate) fn literal(value: &Value) -> String {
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
        View::Int(int, bits) => format!("(_ bv{} {})", bits as u64 & (u64::MAX >> (64 - int.bits())), int.bits()),
        View::F32(x) => fields(format!("{:032b}", x.to_bits()), 8),
        View::F64(x) => fields(format!("{:064b}", x.to_bits()), 11),
        View::Rational(x) if x.denominator().is_one() => signed(x.numerator(), ".0"),
        View::Rational(x) => format!("(/ {} {}.0)", signed(x.numerator(), ".0"), x.denominator()),
        _ => signed(&value.to_integer().expect("a constant is a scalar, and is defined"), ""),
    }
}

/// `op`, which is no conversion, on operands of type `from`.
pub(crate) fn application(op: Op, from: &Type, operands: &str) -> String {
    let signed = matches!(from, Type::Int(int) if int.is_signed());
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
        _ => panic!("{op:?} is not in a system"),
    };
    let function = match from {
        Type::Int(_) => vector,
        Type::Float(_) => float,
        _ => plain,
    };
    format!("({function} {operands})")
}
