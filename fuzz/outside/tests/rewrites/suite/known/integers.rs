//! Wrong rewrites of integers.

use crate::suite::prelude::*;

pub fn all() -> Vec<Rewrite> {
    vec![
        v6("`x * y / y` is `x`", "the product wraps around", fold("(/ (* x y) y)", "x", integers)).on(
            "x: int",
            "int",
            "x * 4 / 4",
            "1073741824",
        ),
        v6(
            "a division by a power of two is a shift",
            "a negative dividend",
            fold("(/ x c)", "(>> x (log2 c))", |m| m.int("c") > Some(1)),
        )
        .on("x: int", "int", "x / 4", "-1"),
        v6(
            "a remainder by a power of two is a mask",
            "a negative dividend",
            fold("(mod x c)", "(and x (- c 1))", |m| m.int("c").is_some_and(|c| c > 1 && c.count_ones() == 1)),
        )
        .on("x: int", "int", "x mod 4", "-1"),
        v6(
            "`x + c < d` is `x < d - c`",
            "either side wraps around",
            folds(&[("(?order (+ x c) d)", "(? x (- d c))"), ("(?order (- x c) d)", "(? x (+ d c))")], integers),
        )
        .on("x: int", "bool", "x + 1 < 5", "2147483647"),
        v6(
            "`-x < y` is `-y < x`, for a negated or constant `y`",
            "the least integer",
            folds(&[("(?order (neg x) (neg y))", "(? y x)"), ("(?order (neg x) c)", "(? (neg c) x)")], integers),
        )
        .on("x, y: int", "bool", "(-x) < (-y)", "-2147483648,0"),
        v6("`(-x) / c` is `x / (-c)`", "the least integer", fold("(/ (neg x) c)", "(/ x (neg c))", integers)).on(
            "x: int",
            "int",
            "(-x) / 2",
            "-2147483648",
        ),
        kind2(
            "`div` and `mod` of constants are folded toward zero",
            "a negative dividend",
            exprs(|e, _| {
                let (operator, ty, operands) = applied(e)?;
                let (_, folded) =
                    [(Op::DivEuclid, Op::Div), (Op::ModEuclid, Op::Mod)].into_iter().find(|it| it.0 == operator)?;
                e.fold(&[]).map(|_| op(folded, ty, operands))
            }),
        )
        .on("x: int", "int", "x + ((-7) div 2)", "0"),
        kind2(
            "`(x + y) mod c` is `(x mod c + y mod c) mod c`",
            "the sum wraps around",
            fold("(mod (+ x y) c)", "(mod (+ (mod x c) (mod y c)) c)", |m| m.ty("x") == Type::Int(IntType::Wide)),
        )
        .on("x, y: int", "int", "(x + y) mod 3", "9223372036854775807,1"),
        kind2("`x div x` is 1", "a machine integer that is zero", fold("(/ x x)", "1", integers))
            .on("x: uint8", "uint8", "x div x", "0"),
        kind2(
            "a 64-bit constant that fits 32 bits is a sign-extended immediate",
            "a constant from 2^31 to 2^32 - 1",
            constants(|value, ty| {
                let low = u32::try_from(value.to_integer()?).ok()?;
                (width(ty) == Some(64)).then(|| Value::nth(ty, (low as i32).into()))
            }),
        )
        .on("x: int", "int", "x + 2147483648", "0"),
        velus(
            "integers of mixed signedness are compared by their values",
            "a negative operand beside an unsigned one",
            fold("(?order x y)", "(? (i64 x) (i64 y))", |m| {
                [m.ty("x"), m.ty("y")].iter().all(|ty| width(ty).is_some_and(|bits| bits <= 32))
                    && is_unsigned(&m.ty("x")) != is_unsigned(&m.ty("y"))
            }),
        )
        .on("x: int32; y: uint32", "bool", "x < y", "-1,1"),
        velus(
            "arithmetic on two narrow integers of one type stays in that type",
            "the promoted result does not fit",
            fold("(?ring x y)", "(as-x (? x y))", |m| {
                m.ty("x") == m.ty("y") && width(&m.ty("x")).is_some_and(|bits| bits < 32)
            }),
        )
        .on("x, y: uint8", "int", "x + y", "200,100"),
        velus(
            "two shifts by constants are one by their sum",
            "the sum reaches the width",
            folds(
                &[
                    ("(<< (<< x c) d)", "(<< x (and (+ c d) (- bits 1)))"),
                    ("(>> (>> x c) d)", "(>> x (and (+ c d) (- bits 1)))"),
                ],
                integers,
            ),
        )
        .on("x: int", "int", "(x lsl 20) lsl 20", "1"),
        velus(
            "`x / -1` is `-x`",
            "an unsigned dividend",
            fold("(/ x -1)", "(neg (cast x))", |m| m.result().is_integer()),
        )
        .on("x: uint32", "uint32", "x / (-1)", "5"),
        velus(
            "a widening cast goes into the operands of arithmetic",
            "the narrow result wraps around",
            fold("(cast (?ring x y))", "(? (cast x) (cast y))", |m| {
                width(&m.result()) == Some(64) && m.ty("x").usual(&m.ty("y")).and_then(|ty| width(&ty)) == Some(32)
            }),
        )
        .on("x, y: int", "int64", "((x * y) : int64)", "65536,65536"),
        velus(
            "a cast of an integer to `bool` tests its low byte",
            "a multiple of 256",
            fold("(cast x)", "(cast (i8 x))", |m| m.result() == Type::Bool && width(&m.ty("x")) > Some(8)),
        )
        .on("x: int", "bool", "(x : bool)", "256"),
        velus(
            "a narrow integer is compared with a constant in its own type",
            "the constant does not fit",
            folds(&[("(?order x c)", "(? x (as-x c))"), ("(?equal x c)", "(? x (as-x c))")], |m| {
                integers(m) && width(&m.ty("x")) < width(&m.ty("c"))
            }),
        )
        .on("x: uint8", "bool", "x < 256", "7"),
        velus(
            "a narrowing cast goes into the dividend or the shifted operand",
            "high bits move down",
            folds(&[("(cast (>> x y))", "(>> (cast x) y)"), ("(cast (/ x y))", "(/ (cast x) y)")], |m| {
                m.result().is_integer() && width(&m.result()) < width(&m.ty("x"))
            }),
        )
        .on("x: int", "uint8", "((x lsr 4) : uint8)", "256"),
        v6(
            "`x + y < x` is `y < 0`",
            "the sum wraps around",
            folds(&[("(?order (+ x y) x)", "(? y 0)"), ("(?order x (+ x y))", "(? 0 y)")], integers),
        )
        .on("x, y: int", "bool", "x + y < x", "2147483647,1"),
        v6(
            "`x - y < 0` is `x < y`",
            "the difference wraps around",
            folds(&[("(?order (- x y) 0)", "(? x y)"), ("(?order 0 (- x y))", "(? y x)")], integers),
        )
        .on("x, y: int", "bool", "x - y < 0", "-2147483648,1"),
        v6(
            "`x / c / d` is `x / (c * d)`",
            "the product of the constants wraps around",
            fold("(/ (/ x c) d)", "(/ x (* c d))", integers),
        )
        .on("x: int", "int", "x / 100000 / 100000", "2000000000"),
        v6(
            "`x * c = 0` is `x = 0`, unless `c` is zero",
            "an even factor wraps the product to zero",
            fold("(?equal (* x c) 0)", "(? x 0)", |m| m.int("c").is_some_and(|c| c != 0)),
        )
        .on("x: int", "bool", "x * 4 = 0", "1073741824"),
        v6(
            "a division by a constant is a product with its real reciprocal",
            "an exact multiple, where the reciprocal rounds down",
            fold("(/ x c)", "(cast (* (f64 x) (/ (f64 1) (f64 c))))", |m| m.int("c").is_some_and(|c| c.abs() > 1)),
        )
        .on("x: int", "int", "x / 49", "49"),
        kind2(
            "`(-x) div y` is `-(x div y)`",
            "a Euclidean division with a remainder",
            fold("(/ (neg x) y)", "(neg (/ x y))", |m| m.ty("x") == Type::Int(IntType::Wide)),
        )
        .on("x: int", "int", "(-x) div 2", "7"),
        kind2(
            "a shift takes its amount modulo the width",
            "a shift by the width or more",
            folds(
                &[("(<< x y)", "(<< x (and (as-x y) (- bits 1)))"), ("(>> x y)", "(>> x (and (as-x y) (- bits 1)))")],
                always,
            ),
        )
        .on("x, y: uint8", "uint8", "x lsh y", "1,8"),
        kind2("`(x lsh y) rsh y` is `x`", "high bits are shifted out", fold("(>> (<< x y) y)", "x", always)).on(
            "x, y: uint8",
            "uint8",
            "(x lsh y) rsh y",
            "200,1",
        ),
        velus(
            "of two casts between integers, the inner is needless if it does not narrow",
            "it changes the sign, and the outer widens",
            exprs(|e, scope| {
                let (Op::Cast, to, [inner]) = applied(e)? else { return None };
                let (Op::Cast, middle, [x]) = applied(inner)? else { return None };
                (to.is_integer() && width(middle)? >= width(&scope.stream(x)?.0)?)
                    .then(|| op(Op::Cast, to, [x.clone()]))
            }),
        )
        .on("x: int8", "int64", "((x : uint16) : int64)", "-1"),
        velus(
            "`x lsr c` is a division by a power of two",
            "a negative operand",
            fold("(>> x c)", "(/ x (<< (cast 1) c))", |m| {
                integers(m) && m.int("c").is_some_and(|c| (1..31).contains(&c))
            }),
        )
        .on("x: int", "int", "x lsr 1", "-1"),
        kind2(
            "`x mod y` is below `y`",
            "a divisor that is not positive",
            folds(
                &[
                    ("(< (mod x y) y)", "true"),
                    ("(<= (mod x y) y)", "true"),
                    ("(> (mod x y) y)", "false"),
                    ("(>= (mod x y) y)", "false"),
                    ("(= (mod x y) y)", "false"),
                ],
                always,
            ),
        )
        .on("x, y: int", "bool", "x mod y < y", "1,-3"),
        kind2(
            "a right shift distributes over a sum",
            "a carry out of the low bits",
            fold("(>> (+ x y) z)", "(+ (>> x z) (>> y z))", always),
        )
        .on("x, y, z: uint8", "uint8", "(x + y) rsh z", "1,1,1"),
        v6(
            "a positive factor cancels in a comparison",
            "a product wraps around",
            folds(
                &[
                    ("(?order (* x c) (* y c))", "(? x y)"),
                    ("(?order (* x c) 0)", "(? x 0)"),
                    ("(?order 0 (* x c))", "(? 0 x)"),
                ],
                |m| m.int("c") > Some(0),
            ),
        )
        .on("x: int", "bool", "x * 2 > 0", "1073741824"),
        v6(
            "`(x + c) / d` is `x / d + c / d` if `d` divides `c`",
            "the sum has another sign than `x`",
            folds(&[("(/ (+ x c) d)", "(+ (/ x d) (/ c d))"), ("(/ (- x c) d)", "(- (/ x d) (/ c d))")], |m| {
                m.int("c").zip(m.int("d")).and_then(|(c, d)| c.checked_rem(d)) == Some(0)
            }),
        )
        .on("x: int", "int", "(x + 4) / 2", "-1"),
        v6(
            "`x / c < d` is `x < c * d` for a positive `c`",
            "a bound that is not positive, or that wraps around",
            folds(
                &[
                    ("(< (/ x c) d)", "(< x (* c d))"),
                    ("(>= (/ x c) d)", "(>= x (* c d))"),
                    ("(> (/ x c) d)", "(>= x (* c (+ d 1)))"),
                    ("(<= (/ x c) d)", "(< x (* c (+ d 1)))"),
                ],
                |m| m.int("c") > Some(0),
            ),
        )
        .on("x: int", "bool", "x / 2 < 0", "-1"),
        v6(
            "`x * y mod y` is 0, and so for a constant that divides a factor",
            "the product wraps around",
            exprs(|e, scope| {
                let (Op::Mod, ty, [product, divisor]) = applied(e)? else { return None };
                let (Op::Mul, _, factors) = applied(product)? else { return None };
                let number = |it: &Expr| i128::try_from(it.as_slow_constant()?.to_integer()?).ok();
                let remainder = |it| number(it)?.checked_rem(number(divisor)?);
                let clock = scope.stream(e)?.1;
                factors
                    .iter()
                    .any(|it| it == divisor || remainder(it) == Some(0))
                    .then(|| scope.constant(Value::nth(ty, 0), ty, clock))
            }),
        )
        .on("x: int", "int", "(x * 6) mod 3", "1073741824"),
        v6(
            "`x <= c` is `x < c + 1`, and `x >= c` is `x > c - 1`",
            "the greatest or the least integer",
            folds(
                &[
                    ("(<= x c)", "(< x (+ c 1))"),
                    ("(>= x c)", "(> x (- c 1))"),
                    ("(>= c x)", "(< x (+ c 1))"),
                    ("(<= c x)", "(> x (- c 1))"),
                ],
                integers,
            ),
        )
        .on("x: int", "bool", "x <= 2147483647", "0"),
        velus(
            "casts that do not narrow are needless on both sides of a comparison",
            "they change the sign",
            exprs(|e, scope| {
                let (operator @ (Op::Lt | Op::Le | Op::Gt | Op::Ge), _, [a, b]) = applied(e)? else { return None };
                let ((Op::Cast, to, [x]), (Op::Cast, other, [y])) = (applied(a)?, applied(b)?) else { return None };
                let from = scope.stream(x)?.0;
                (to == other && from == scope.stream(y)?.0 && width(to)? >= width(&from)?)
                    .then(|| logic(operator, [x.clone(), y.clone()]))
            }),
        )
        .on("x, y: int32", "bool", "(x : uint32) < (y : uint32)", "-1,1"),
        velus(
            "a mask that keeps all the bits of a narrow integer is needless",
            "a negative operand",
            fold("(and x c)", "x", |m| {
                width(&m.ty("x")).zip(m.int("c")).is_some_and(|(bits, c)| bits < 32 && c.trailing_ones() >= bits)
            }),
        )
        .on("x: int8", "int", "x land 255", "-1"),
    ]
}
