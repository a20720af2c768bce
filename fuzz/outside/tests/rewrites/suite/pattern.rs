//! Rules as pairs of terms in prefix notation, over single streams on one clock: `(- (+ x y) y)` to `x`.
//!
//! | word | in a pattern | in a result |
//! | --- | --- | --- |
//! | `c`, `d` | any defined constant | what it matched |
//! | another letter | any stream, the same each time | what it matched |
//! | a number | that constant, of any numeric type | that constant, of the type of `x` |
//! | an operator | it, with its operands either way round if it commutes | it, as the dialect means it |
//! | `?order`, `?equal`, `?ring`, `?field` | any operator of that class | |
//! | `?`, `?opposite` | | that operator; the comparison that is its negation on integers |
//! | `cast` | any cast | a cast to the type of the whole |
//! | `as-x`, `i8`, `f64` and the like | | a cast to the type of `x`, or to that type |
//! | `bits`, `(log2 c)` | | the width of the whole; the exponent of a power of two |

use sheen_language::lustre::{Expr, ExprKind};
use sheen_language::{Clock, FloatType, IntType, Op, Span, Type, Value};

use super::Rule;
use super::build::{Scope, applied, arrow, exprs, fby, only, op};

/// What a pattern matched.
#[derive(Clone)]
pub struct Match<'a> {
    scope: &'a Scope<'a>,
    whole: &'a Expr,
    bound: Vec<(&'a str, &'a Expr)>,
    op: Option<Op>,
}

/// A side condition.
pub type Guard = fn(&Match) -> bool;

/// Replaces `from` by `to` where `guard` holds, and the result has a type.
pub fn fold(from: &'static str, to: &'static str, guard: Guard) -> Rule {
    folds(&[(from, to)], guard)
}

/// The same, with the first pair that applies.
pub fn folds(pairs: &[(&'static str, &'static str)], guard: Guard) -> Rule {
    let words = |text: &'static str| text.split([' ', '(', ')']).filter(|word| !word.is_empty()).collect::<Vec<_>>();
    let pairs: Vec<_> = pairs.iter().map(|(from, to)| (words(from), words(to))).collect();
    exprs(move |whole, scope| {
        pairs.iter().find_map(|(from, to)| {
            let found = Match { scope, whole, bound: Vec::new(), op: None }.extend(from, vec![whole], guard)?;
            let (ty, clock) = scope.stream(whole)?;
            let (result, actual) = found.build(&mut to.iter().copied(), &ty, clock)?;
            let converts = Op::Cast.accepts(scope.program.dialect, std::slice::from_ref(&actual), &ty);
            if actual == ty { Some(result) } else { converts.then(|| op(Op::Cast, &ty, [result])) }
        })
    })
}

pub fn always(_: &Match) -> bool {
    true
}

pub fn integers(found: &Match) -> bool {
    found.ty("x").is_integer()
}

pub fn reals(found: &Match) -> bool {
    found.ty("x").is_real()
}

/// The operators that a word matches, and their number of operands. The first is the one that it builds.
fn operators(word: &str) -> Option<(&'static [Op], usize)> {
    Some(match word {
        "neg" => (&[Op::Neg], 1),
        "not" => (&[Op::Not], 1),
        "cast" => (&[Op::Cast], 1),
        "floor" => (&[Op::Floor], 1),
        "+" => (&[Op::Add], 2),
        "-" => (&[Op::Sub], 2),
        "*" => (&[Op::Mul], 2),
        "/" => (&[Op::Div, Op::DivEuclid, Op::BvDiv], 2),
        "mod" => (&[Op::Mod, Op::ModEuclid, Op::BvMod], 2),
        "and" => (&[Op::And], 2),
        "or" => (&[Op::Or], 2),
        "=>" => (&[Op::Implies], 2),
        "<<" => (&[Op::Shl, Op::BvShl], 2),
        ">>" => (&[Op::Shr, Op::BvShr], 2),
        "=" => (&[Op::Eq], 2),
        "<>" => (&[Op::Ne], 2),
        "<" => (&[Op::Lt], 2),
        "<=" => (&[Op::Le], 2),
        ">" => (&[Op::Gt], 2),
        ">=" => (&[Op::Ge], 2),
        "index" => (&[Op::Index], 2),
        "update" => (&[Op::WithIndex, Op::WithIndexWithin], 3),
        "?order" => (&[Op::Lt, Op::Le, Op::Gt, Op::Ge], 2),
        "?equal" => (&[Op::Eq, Op::Ne], 2),
        "?ring" => (&[Op::Add, Op::Sub, Op::Mul], 2),
        "?field" => (&[Op::Add, Op::Sub, Op::Mul, Op::Div], 2),
        _ => return None,
    })
}

impl<'a> Match<'a> {
    pub fn expr(&self, name: &str) -> &'a Expr {
        self.bound.iter().find(|(bound, _)| *bound == name).expect("the pattern has this letter").1
    }

    pub fn ty(&self, name: &str) -> Type {
        self.type_of(self.expr(name))
    }

    /// The type of all that was matched.
    pub fn result(&self) -> Type {
        self.type_of(self.whole)
    }

    /// The value of an integer constant.
    pub fn int(&self, name: &str) -> Option<i128> {
        i128::try_from(self.expr(name).as_slow_constant()?.to_integer()?).ok()
    }

    /// The value of a real constant.
    pub fn real(&self, name: &str) -> Option<f64> {
        self.ty(name).is_real().then(|| self.expr(name).as_slow_constant()?.to_double())?
    }

    fn type_of(&self, expr: &Expr) -> Type {
        sheen_language::lustre::streams(self.scope.program, self.scope.vars, expr).swap_remove(0).ty
    }

    /// Matches `words` with the expressions of `pending`, last first.
    fn extend(mut self, words: &[&'a str], mut pending: Vec<&'a Expr>, guard: Guard) -> Option<Self> {
        let Some((&word, words)) = words.split_first() else { return guard(&self).then_some(self) };
        let expr = pending.pop()?;
        let parts = match (word, &expr.kind) {
            ("if", ExprKind::Case(test, cases)) if cases.constructors() == 2 => {
                vec![&**test, only(&cases.arms()[1])?, only(&cases.arms()[0])?]
            }
            ("pre", ExprKind::Fby(first, then)) if only(first)?.is_nil() => vec![only(then)?],
            ("fby", ExprKind::Fby(first, then)) if !only(first)?.is_nil() => vec![only(first)?, only(then)?],
            ("->", ExprKind::Arrow(first, then)) => vec![only(first)?, only(then)?],
            ("if" | "pre" | "fby" | "->", _) => return None,
            _ if let Some((class, arity)) = operators(word) => {
                let (op, _, operands) = applied(expr).filter(|it| class.contains(&it.0) && it.2.len() == arity)?;
                self.op = if word.starts_with('?') { Some(op) } else { self.op };
                if matches!(op, Op::Add | Op::Mul | Op::And | Op::Or | Op::Eq | Op::Ne) {
                    let swapped = pending.iter().copied().chain(operands).collect();
                    pending.extend(operands.iter().rev());
                    return self.clone().extend(words, pending, guard).or_else(|| self.extend(words, swapped, guard));
                }
                operands.iter().collect()
            }
            _ => self.leaf(word, expr).then(Vec::new)?,
        };
        pending.extend(parts.into_iter().rev());
        self.extend(words, pending, guard)
    }

    fn leaf(&mut self, word: &'a str, expr: &'a Expr) -> bool {
        let constant = expr.as_slow_constant().filter(|value| value.is_defined());
        match word {
            "true" | "false" => constant == Some(&Value::from(word == "true")),
            _ if let Ok(number) = word.parse() => {
                let ExprKind::Const(value, ty) = &expr.unsampled().kind else { return false };
                ty.is_numeric() && *value == Value::nth(ty, number)
            }
            "c" | "d" if constant.is_none() => false,
            _ if let Some((_, earlier)) = self.bound.iter().find(|(name, _)| *name == word) => *earlier == expr,
            _ => {
                assert_eq!(word.len(), 1, "`{word}` is no word of a pattern");
                self.bound.push((word, expr));
                expr.width(self.scope.program) == 1
            }
        }
    }

    /// The next term of `words` with its type, if it has one. What was matched has type `whole` and is on `clock`.
    fn build(&self, words: &mut impl Iterator<Item = &'a str>, whole: &Type, clock: Clock) -> Option<(Expr, Type)> {
        let (word, dialect) = (words.next()?, self.scope.program.dialect);
        let mut next = || self.build(words, whole, clock);
        let constant = |n: i64, ty: Type| Some((self.scope.constant(Value::nth(&ty, n), &ty, clock), ty));
        let (operator, arity) = match word {
            "true" | "false" => return constant(i64::from(word == "true"), Type::Bool),
            "bits" => return constant(width(whole)?.into(), self.ty("x")),
            "log2" => {
                let power = u64::try_from(next()?.0.as_slow_constant()?.to_integer()?).ok()?;
                return constant(power.is_power_of_two().then(|| power.ilog2())?.into(), self.ty("x"));
            }
            "if" => {
                let ((test, tested), (a, ty), (b, other)) = (next()?, next()?, next()?);
                return (tested == Type::Bool && ty == other).then(|| (Expr::if_else(test, a, b), ty));
            }
            "pre" => {
                let (then, ty) = next()?;
                return Some((fby(self.scope.constant(Value::nil(&ty, Span::default()), &ty, clock), then), ty));
            }
            "fby" | "->" => {
                let ((a, ty), (b, other)) = (next()?, next()?);
                return (ty == other).then(|| (if word == "fby" { fby(a, b) } else { arrow(a, b) }, ty));
            }
            _ if let Some(to) = self.cast_by(word, whole) => {
                let (operand, from) = next()?;
                return Op::Cast.accepts(dialect, &[from], &to).then(|| (op(Op::Cast, &to, [operand]), to));
            }
            "?" => (self.op?, 2),
            "?opposite" => {
                let pairs = [(Op::Lt, Op::Ge), (Op::Ge, Op::Lt), (Op::Gt, Op::Le), (Op::Le, Op::Gt)];
                (pairs.into_iter().find(|pair| Some(pair.0) == self.op)?.1, 2)
            }
            _ if let Some((class, arity)) = operators(word) => (class[0], arity),
            _ if let Ok(number) = word.parse() => return constant(number, self.ty("x")),
            _ => return Some((self.expr(word).clone(), self.ty(word))),
        };
        let (operands, types): (Vec<_>, Vec<_>) = (0..arity).map(|_| next()).collect::<Option<_>>()?;
        let operator = operator.in_dialect(dialect, &types[0]);
        let ty = operator.result(dialect, &types)?;
        Some((op(operator, &ty, operands), ty))
    }

    fn cast_by(&self, word: &str, whole: &Type) -> Option<Type> {
        Some(match word {
            "cast" => whole.clone(),
            "as-x" => self.ty("x"),
            "i8" => Type::Int(IntType::I8),
            "i64" => Type::Int(IntType::I64),
            "f32" => Type::Float(FloatType::F32),
            "f64" => Type::Float(FloatType::F64),
            _ => return None,
        })
    }
}

/// The width of an integer type.
pub fn width(ty: &Type) -> Option<u32> {
    if let Type::Int(int) = ty { Some(int.bits()) } else { None }
}

pub fn is_unsigned(ty: &Type) -> bool {
    matches!(ty, Type::Int(int) if !int.is_signed())
}
