//! The operators whose plain C has undefined behaviour, as inline functions that have none.

use sheen_language::{FloatType, IntType, Op, Type, Width, comparisons, moves};

use super::unit::{Unit, carrier, int_name, short_name};

impl Unit<'_> {
    /// The name of a helper, which is defined if it was not. `definition` gives its result type, parameters and value.
    fn helper(&mut self, name: String, definition: impl FnOnce() -> (String, String, String)) -> String {
        let name = format!("sheen_{name}");
        if !self.helpers.contains_key(&name) {
            let (result, parameters, value) = definition();
            self.helpers.insert(
                name.clone(),
                format!("\nstatic inline {result} {name}({parameters})\n{{\n    return {value};\n}}\n"),
            );
        }
        name
    }

    /// An operator on integers of type `int`. The amount of a shift is a `uint64_t`.
    #[deny(clippy::wildcard_enum_match_arm)]
    pub(super) fn integer_helper(&mut self, op: Op, int: IntType) -> String {
        let verb = format!("{op:?}").to_lowercase().replace("euclid", "_euclid");
        self.helper(format!("{verb}_{}", short_name(&Type::Int(int))), || {
            let (t, bits) = (int_name(int), int.bits());
            // Unsigned arithmetic wraps around, provided that it is no narrower than `int`.
            let u = if bits == 64 { "uint64_t" } else { "uint32_t" };
            // One test sets apart the divisors that can fault, 0 and -1.
            let divided = |usual: &str| match (int.is_signed(), op) {
                (false, _) => format!("({t})(b != 0 ? {usual} : 0)"),
                (true, Op::Mod | Op::ModEuclid) => format!("({t})(({u})b + 1u > 1u ? {usual} : 0)"),
                (true, _) => format!("({t})(({u})b + 1u > 1u ? {usual} : b == 0 || a == INT{bits}_MIN ? 0 : -a)"),
            };
            let value = match op {
                Op::Neg => format!("({t})(0u - ({u})a)"),
                Op::BitNot => format!("({t})~({u})a"),
                Op::Add => format!("({t})(({u})a + ({u})b)"),
                Op::Sub => format!("({t})(({u})a - ({u})b)"),
                Op::Mul => format!("({t})(({u})a * ({u})b)"),
                Op::And => format!("({t})(a & b)"),
                Op::Or => format!("({t})(a | b)"),
                Op::Xor => format!("({t})(a ^ b)"),
                Op::Div => divided("a / b"),
                Op::Mod => divided("a % b"),
                Op::DivEuclid => divided("(a % b >= 0 ? a / b : b > 0 ? a / b - 1 : a / b + 1)"),
                Op::ModEuclid => divided("(a % b >= 0 ? a % b : b > 0 ? a % b + b : a % b - b)"),
                Op::BvDiv if int.is_signed() => {
                    format!("({t})(b == 0 ? (a < 0 ? 1 : -1) : b == -1 ? ({t})(0u - ({u})a) : a / b)")
                }
                Op::BvDiv => format!("({t})(b != 0 ? a / b : UINT{bits}_MAX)"),
                Op::BvMod if int.is_signed() => format!("({t})(b == 0 ? a : b == -1 ? 0 : a % b)"),
                Op::BvMod => format!("({t})(b != 0 ? a % b : a)"),
                Op::BvShr if int.is_signed() => format!("({t})(b >= {bits} ? -(a < 0) : a < 0 ? ~(~a >> b) : a >> b)"),
                Op::Shl | Op::BvShl => format!("({t})(b < {bits} ? ({u})a << b : 0u)"),
                Op::Shr if int.is_signed() => format!("({t})(b >= {bits} ? 0 : a < 0 ? ~(~a >> b) : a >> b)"),
                Op::Shr | Op::BvShr => format!("({t})(b < {bits} ? a >> b : 0)"),
                Op::Not | Op::Implies | Op::AtMostOne | Op::Nor | Op::Cast | Op::Floor | comparisons!() | moves!() => {
                    panic!("{op:?} is no arithmetic")
                }
            };
            let second = if op.is_shift() { "uint64_t" } else { &t };
            let parameters =
                if matches!(op, Op::Neg | Op::BitNot) { format!("{t} a") } else { format!("{t} a, {second} b") };
            (t, parameters, value)
        })
    }

    /// The integer of an odd width that has the low bits of a `uint64_t`.
    pub(super) fn wrap_helper(&mut self, width: Width) -> String {
        let (t, mask, sign) =
            (self.ty(&Type::Bits(width)), u64::MAX >> (64 - width.bits), u64::from(width.signed) << (width.bits - 1));
        self.helper(format!("wrap_{}", short_name(&Type::Bits(width))), || {
            let value = format!("({t})(((a & UINT64_C({mask})) ^ UINT64_C({sign})) - UINT64_C({sign}))");
            (t, "uint64_t a".to_owned(), value)
        })
    }

    /// A comparison that, written out, a compiler might call always true. Booleans and enumerations are `uint32_t`s.
    pub(super) fn comparison_helper(&mut self, op: Op, symbol: &str, ty: &Type) -> String {
        let ty = if ty.constructors().is_none() { ty } else { &Type::Int(IntType::U32) };
        let t = self.ty(ty);
        let name = format!("{}_{}", format!("{op:?}").to_lowercase(), short_name(ty));
        self.helper(name, || ("bool".to_owned(), format!("{t} a, {t} b"), format!("a {symbol} b")))
    }

    /// A cast.
    pub(super) fn conversion_helper(&mut self, from: &Type, to: &Type) -> String {
        let (s, t) = (self.ty(from), self.ty(to));
        let name = format!("{}_to_{}", short_name(from), short_name(to));
        self.helper(name, || (t.clone(), format!("{s} a"), format!("({t})a")))
    }

    /// A `double` to an integer, toward zero or downward.
    pub(super) fn real_helper(&mut self, op: Op, int: IntType) -> String {
        let verb = if op == Op::Floor { "floor" } else { "truncate" };
        self.helper(format!("{verb}_{}", short_name(&Type::Int(int))), || {
            let (t, least, beyond) = (int_name(int), int.min(), int.max() + 1);
            // No `double` lies between -2^63 - 1 and -2^63.
            let above = if op == Op::Floor || (int.is_signed() && int.bits() == 64) {
                format!(">= {least}.0")
            } else {
                format!("> {}.0", least - 1)
            };
            let converted =
                if op == Op::Floor { format!("({t})(({t})a - ((double)({t})a > a))") } else { format!("({t})a") };
            (t, "double a".to_owned(), format!("a {above} && a < {beyond}.0 ? {converted} : 0"))
        })
    }

    /// A choice between two values that is made with masks, so that it stays free of branches.
    pub(super) fn select_helper(&mut self, ty: &Type) -> String {
        let ty = if let Type::Enum(_) = ty { &Type::Int(IntType::U32) } else { ty };
        let t = self.ty(ty);
        let is_wide = matches!(ty, Type::Float(FloatType::F64)) || carrier(ty).is_some_and(|int| int.bits() == 64);
        let u = if is_wide { "uint64_t" } else { "uint32_t" };
        let masked = |a: &str, b: &str| format!("{b} ^ (({a} ^ {b}) & (0u - ({u})c))");
        let value = match ty {
            Type::Bool => "(c & a) | ((c ^ 1) & b)".to_owned(),
            Type::Float(_) => {
                let union = format!("(union {{ {t} real; {u} bits; }})");
                let [a, b] = ["a", "b"].map(|x| format!("{union}{{{x}}}.bits"));
                format!("{union}{{.bits = {}}}.real", masked(&a, &b))
            }
            _ => format!("({t})({})", masked(&format!("({u})a"), &format!("({u})b"))),
        };
        self.helper(format!("select_{}", short_name(ty)), || (t.clone(), format!("bool c, {t} a, {t} b"), value))
    }

    /// An index, or zero if it is out of range.
    pub(super) fn index_helper(&mut self) -> String {
        self.helper("index".to_owned(), || {
            ("uint64_t".to_owned(), "uint64_t a, uint64_t size".to_owned(), "a < size ? a : 0".to_owned())
        })
    }

    /// The function that gives the lesser of two indices.
    pub(super) fn least_helper(&mut self) -> String {
        self.helper("least".to_owned(), || {
            ("uint64_t".to_owned(), "uint64_t a, uint64_t b".to_owned(), "a < b ? a : b".to_owned())
        })
    }
}
