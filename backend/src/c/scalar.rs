//! Operators on scalars as C expressions. Every conversion is written out, so none is left to C's own rules.

use sheen_language::{FloatType, IntType, Op, Type, Value, View, join};

use super::fragment::{DEEPEST, Form, Fragment};
use super::function::Function;
use super::unit::carrier;
use super::{CONVERSION, DIVISION, FLOAT_CAST, SHIFT, WRAPPING};

fn comparison_symbol(op: Op) -> &'static str {
    match op {
        Op::Eq => "==",
        Op::Ne => "!=",
        Op::Lt => "<",
        Op::Le => "<=",
        Op::Gt => ">",
        Op::Ge => ">=",
        _ => panic!("{op:?} is no comparison"),
    }
}

fn carried(ty: &Type) -> Type {
    carrier(ty).map_or_else(|| ty.clone(), Type::Int)
}

impl Function<'_, '_> {
    pub fn constant(&mut self, value: &Value, ty: &Type) -> Fragment {
        if ty.is_aggregate() {
            return Fragment::opaque(self.aggregate_constant(value, ty), 0);
        }
        let at_edge = match (value.view(), ty) {
            (View::Int(int, bits), _) => [int.min(), int.max()].contains(&int.number(bits)),
            (View::Undefined(_), _) | (_, Type::Bits(_) | Type::Abstract(_)) => true,
            _ => false,
        };
        let form = match at_edge {
            _ if ty.is_real() => Form::Rounded,
            true => Form::Tight,
            false => Form::Opaque,
        };
        Fragment { text: self.unit.scalar(value, ty), form, depth: 0 }
    }

    /// `op` on operands of these types.
    pub fn apply(&mut self, op: Op, ty: &Type, operands: Vec<Fragment>, types: &[Type]) -> Fragment {
        let code = if ty.is_aggregate() || types.iter().any(Type::is_aggregate) {
            self.aggregate(op, ty, &operands, types)
        } else {
            self.unit.has_floats |= ty.is_real() || types.iter().any(Type::is_real);
            // To hide a float takes parentheses too.
            let depth = 1 + usize::from(ty.is_real()) + operands.iter().map(Fragment::depth).max().unwrap_or(0);
            let convert =
                |(position, operand)| self.convert(operand, &types[position], &op.converts_to(position, types, ty));
            let converted: Vec<Fragment> = operands.into_iter().enumerate().map(convert).collect();
            Fragment { depth, ..self.scalar(op, ty, converted, &op.converts_to(0, types, ty)) }
        };
        self.shallow(code, ty)
    }

    /// The second operand or the third, as the first says.
    pub fn select(&mut self, ty: &Type, operands: &[Fragment]) -> Fragment {
        let depth = 1 + operands.iter().map(Fragment::depth).max().unwrap_or(0);
        let Fragment { text, .. } = Self::call(self.unit.select_helper(ty), operands);
        let text = if let Type::Enum(_) = ty { format!("({}){text}", self.unit.ty(ty)) } else { text };
        self.shallow(Fragment { text, form: Form::Tight, depth }, ty)
    }

    /// `code`, or a variable for it if it nests too deeply.
    fn shallow(&mut self, code: Fragment, ty: &Type) -> Fragment {
        if code.depth < DEEPEST {
            return code;
        }
        let variable = self.temporary(ty);
        self.line(format_args!("{variable} = {};", code.text));
        Fragment::opaque(variable, 0)
    }

    fn call(helper: String, operands: &[Fragment]) -> Fragment {
        Fragment::opaque(format!("{helper}({})", join(operands.iter().map(|operand| &operand.text), ", ")), 0)
    }

    /// A float that has been rounded to `ty`, whatever the compiler would like to do with it next.
    fn rounded(&mut self, code: Fragment, ty: &Type) -> Fragment {
        match code.form {
            Form::Rounded => code,
            _ => Fragment { text: self.hidden(&code, ty), form: Form::Rounded, depth: 0 },
        }
    }

    fn convert(&mut self, operand: Fragment, from: &Type, to: &Type) -> Fragment {
        match (from, to) {
            _ if from == to => operand,
            (_, Type::Bool) => {
                let zero = self.constant(&Value::default_of(from), from);
                self.compare(Op::Ne, from, operand, zero)
            }
            (_, Type::Bits(_)) => {
                let whole = self.convert(operand, from, &carried(to));
                self.wrapped(whole, to)
            }
            (Type::Bits(_), _) => self.convert(operand, &carried(from), to),
            (Type::Float(_), Type::Int(int)) => self.round(Op::Cast, *int, operand),
            // GCC 12 folds `0.0 - (double)n` to `-(double)n`, which is -0.0 for 0, unless the cast is out of its sight.
            (Type::Bool | Type::Int(_), Type::Float(_)) => {
                self.unit.tally.note(CONVERSION);
                Self::call(self.unit.conversion_helper(from, to), &[operand])
            }
            // Where GCC 12 vectorizes, it drops a conversion to `float` that is followed by one back.
            (Type::Float(FloatType::F64), Type::Float(FloatType::F32)) => {
                self.unit.tally.note(CONVERSION);
                self.rounded(Fragment::opaque(format!("(float){}", operand.enclosed()), 0), to)
            }
            // tcc 0.9.27 keeps the sign when it makes this conversion in one step.
            (Type::Int(IntType::I8), Type::Int(IntType::U16)) => {
                let promoted = self.convert(operand, from, &from.promoted());
                self.convert(promoted, &from.promoted(), to)
            }
            _ => {
                self.unit.tally.note(CONVERSION);
                Fragment { text: format!("({}){}", self.unit.ty(to), operand.enclosed()), form: Form::Tight, ..operand }
            }
        }
    }

    /// `code`, which is of the [`carrier`] of `ty`, brought into `ty`.
    fn wrapped(&mut self, code: Fragment, ty: &Type) -> Fragment {
        let Type::Bits(width) = ty else { return code };
        Self::call(self.unit.wrap_helper(*width), &[Fragment::opaque(format!("(uint64_t){}", code.enclosed()), 0)])
    }

    fn round(&mut self, op: Op, int: IntType, operand: Fragment) -> Fragment {
        self.unit.tally.note(FLOAT_CAST);
        Self::call(self.unit.real_helper(op, int), &[operand])
    }

    pub fn compare(&mut self, op: Op, ty: &Type, a: Fragment, b: Fragment) -> Fragment {
        let symbol = comparison_symbol(op);
        self.unit.has_floats |= ty.is_real();
        if a.text != b.text && (ty.is_real() || *ty == Type::Bool || (a.form, b.form) == (Form::Opaque, Form::Opaque)) {
            return Fragment {
                text: format!("{} {symbol} {}", a.enclosed(), b.enclosed()),
                form: Form::Loose,
                depth: 0,
            };
        }
        Self::call(self.unit.comparison_helper(op, symbol, ty), &[a, b])
    }

    /// `op` on operands that are converted already, the first of them to `operand_type`.
    fn scalar(&mut self, op: Op, ty: &Type, mut operands: Vec<Fragment>, operand_type: &Type) -> Fragment {
        let loose = |text| Fragment { text, form: Form::Loose, depth: 0 };
        let infix = |symbol: &str| loose(join(operands.iter().map(Fragment::enclosed), symbol));
        match (op, ty) {
            (Op::Cast, _) => self.convert(operands.remove(0), operand_type, ty),
            (_, Type::Bits(_)) => {
                let whole = self.scalar(op, &carried(ty), operands, operand_type);
                self.wrapped(whole, ty)
            }
            (Op::Floor, Type::Int(int)) => self.round(op, *int, operands.remove(0)),
            (Op::Not, _) => loose(format!("!{}", operands[0].enclosed())),
            (Op::And, Type::Bool) => infix(" && "),
            (Op::Or, Type::Bool) => infix(" || "),
            (Op::Implies, _) => loose(format!("!{} || {}", operands[0].enclosed(), operands[1].enclosed())),
            (Op::Nor, _) => loose(format!("!({})", infix(" || ").text)),
            (Op::AtMostOne, _) => loose(format!(
                "{} <= 1",
                Self::call(self.unit.integer_helper(Op::Add, IntType::I32), &[loose("0".to_owned()), infix(" + ")])
                    .text
            )),
            (_, Type::Bool) => self.compare(
                if op == Op::Xor { Op::Ne } else { op },
                operand_type,
                operands.remove(0),
                operands.remove(0),
            ),
            (_, Type::Int(int)) => {
                let is_shift = op.is_shift();
                self.unit.tally.note(if is_shift {
                    SHIFT
                } else if op.is_division() {
                    DIVISION
                } else {
                    WRAPPING
                });
                if is_shift {
                    operands[1] = loose(format!("(uint64_t){}", operands[1].enclosed()));
                }
                Self::call(self.unit.integer_helper(op, *int), &operands)
            }
            (Op::Neg, _) => loose(format!("-{}", operands[0].enclosed())),
            (Op::Add | Op::Sub, Type::Float(_)) => {
                let terms: Vec<String> = operands.into_iter().map(|term| self.rounded(term, ty).text).collect();
                loose(terms.join(if op == Op::Add { " + " } else { " - " }))
            }
            (Op::Mul, Type::Float(_)) => self.rounded(infix(" * "), ty),
            (Op::Div, Type::Float(_)) => self.rounded(infix(" / "), ty),
            _ => panic!("C has no {op:?} on {ty}"),
        }
    }
}
