//! What a solver says, and the values in it.

use std::fmt;

use sheen_language::{BigInt, BigRational, FloatType, Type, Value, join};

/// How deeply lists may nest.
const DEEPEST: usize = 5000;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Sexp {
    Atom(String),
    List(Vec<Sexp>),
}

impl Sexp {
    /// The next one; `None` if the input ends first, or is none.
    pub fn read(input: impl Iterator<Item = u8>) -> Option<Sexp> {
        let (mut open, mut atom, mut quote): (Vec<Vec<Sexp>>, _, _) = (Vec::new(), String::new(), None);
        for c in input.map(char::from) {
            if quote.is_some() || !(c.is_whitespace() || c == '(' || c == ')') {
                quote = if quote == Some(c) { None } else { quote.or(matches!(c, '"' | '|').then_some(c)) };
                atom.push(c);
                continue;
            }
            if !atom.is_empty() {
                let done = Sexp::Atom(std::mem::take(&mut atom));
                let Some(list) = open.last_mut() else { return Some(done) };
                list.push(done);
            }
            if open.len() > DEEPEST {
                return None;
            } else if c == '(' {
                open.push(Vec::new());
            } else if c == ')' {
                let done = Sexp::List(open.pop()?);
                let Some(list) = open.last_mut() else { return Some(done) };
                list.push(done);
            }
        }
        None
    }

    pub fn items(&self) -> &[Sexp] {
        match self {
            Sexp::Atom(_) => &[],
            Sexp::List(items) => items,
        }
    }

    pub fn atom(&self) -> Option<&str> {
        match self {
            Sexp::Atom(atom) => Some(atom),
            Sexp::List(_) => None,
        }
    }

    /// The value of type `ty` that it is. An irrational number is none.
    pub fn value(&self, ty: &Type) -> Option<Value> {
        Some(match ty {
            Type::Bool => Value::from(self.atom()?.parse::<bool>().ok()?),
            _ if let Some(width) = ty.width() => {
                Value::integer(ty, &width.wrap(self.bits().filter(|it| it.1 == width.bits as usize)?.0))?
            }
            Type::Float(FloatType::F32) => Value::from(
                self.special().map_or_else(|| Some(f32::from_bits(self.fields(32)? as u32)), |x| Some(x as f32))?,
            ),
            Type::Float(FloatType::F64) => Value::from(self.special().or_else(|| self.fields(64).map(f64::from_bits))?),
            Type::Rational => self.number()?.into(),
            Type::Integer | Type::Abstract(_) => {
                self.number().filter(|number| number.denominator().is_one())?.trunc().into()
            }
            _ => Some(Value::nth(ty, self.atom()?.parse::<u32>().ok()?.into())).filter(|tag| tag.has_type(ty))?,
        })
    }

    fn number(&self) -> Option<BigRational> {
        match self.items() {
            [op, x] if op.atom()? == "-" => Some(-x.number()?),
            [op, x, y] if op.atom()? == "/" => Some(x.number()? / y.number().filter(|y| !y.is_zero())?),
            _ => {
                let (whole, decimals) = self.atom()?.split_once('.').unwrap_or((self.atom()?, ""));
                let digits: BigInt = format!("{whole}{decimals}").parse().ok()?;
                Some(BigRational::from(digits) / BigRational::from(BigInt::from(10).pow(decimals.len())))
            }
        }
    }

    /// A bit-vector, and its width.
    fn bits(&self) -> Option<(BigInt, usize)> {
        let (digits, each) = self
            .atom()?
            .strip_prefix("#b")
            .map(|digits| (digits, 1))
            .or(self.atom()?.strip_prefix("#x").map(|digits| (digits, 4)))?;
        Some((BigInt::from_str_radix(digits, 1 << each).ok()?, digits.len() * each))
    }

    /// The bits of `(fp sign exponent significand)`, if they are `width` in all.
    fn fields(&self, width: usize) -> Option<u64> {
        let (bits, found) = self.items().get(1..4)?.iter().try_fold((0u64, 0), |(high, so_far), field| {
            let (low, width) = field.bits()?;
            Some((high.checked_shl(width as u32)? | u64::try_from(low).ok()?, so_far + width))
        })?;
        (found == width).then_some(bits)
    }

    fn special(&self) -> Option<f64> {
        let named =
            [("+zero", 0.0), ("-zero", -0.0), ("+oo", f64::INFINITY), ("-oo", f64::NEG_INFINITY), ("NaN", f64::NAN)];
        let name = self.items().get(1)?.atom()?;
        named.into_iter().find(|(known, _)| *known == name).map(|(_, value)| value)
    }
}

impl fmt::Display for Sexp {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Sexp::Atom(atom) => f.write_str(atom),
            Sexp::List(items) => stacker::maybe_grow(64 << 10, 8 << 20, || write!(f, "({})", join(items, " "))),
        }
    }
}
