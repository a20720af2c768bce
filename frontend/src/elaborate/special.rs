//! The operators that one dialect has, in terms of those that all have.

use sheen_language::lustre::{Expr, ExprKind};
use sheen_language::{Op, Span, Type, Value};

use super::constant::is_constant;
use super::expr::Typed;
use super::{Elaborator, REPORTED, Res, Scope, fail};
use crate::Diagnostic;
use crate::syntax::ast::{self, Ident, Special, Test};

/// The greatest exponent of `**`.
const GREATEST_POWER: usize = 1024;

/// How many operators the operand of `split` may have. Each branch has a copy.
const LARGEST_SPLIT: usize = 10_000;

impl<'a> Elaborator<'a> {
    pub(super) fn special(
        &mut self,
        scope: &mut Scope<'a>,
        special: Special,
        operands: &[ast::Expr],
        span: Span,
    ) -> Res<Typed> {
        let single = match (special, operands) {
            (Special::With, [condition, then, otherwise]) => {
                let condition = self.of_type(scope, condition, &Type::Bool)?;
                let holds = self.static_value(scope, &condition)? == Value::TRUE;
                return self.expr(scope, if holds { then } else { otherwise });
            }
            (Special::Lazy, [condition, then, otherwise]) => {
                return self.lazy(scope, condition, [then, otherwise], span);
            }
            (Special::Split, [tested, stream]) => return self.split(scope, tested, stream, span),
            (Special::Power, [base, exponent]) => self.power(scope, base, exponent, span),
            (Special::Join, [high, low]) => self.join(scope, high, low, span),
            (Special::Extract, [whole, high, low]) => self.extract(scope, whole, [high, low], span),
            (Special::IndexClamped, [array, indices @ ..]) => self.guarded(scope, special, array, indices, None, span),
            (_, [array, indices @ .., value]) => self.guarded(scope, special, array, indices, Some(value), span),
            _ => Err(REPORTED),
        };
        single.map(Typed::from)
    }

    fn power(
        &mut self,
        scope: &mut Scope<'a>,
        base: &ast::Expr,
        exponent: &ast::Expr,
        span: Span,
    ) -> Res<(Expr, Type)> {
        let (base, ty) = self.single(scope, base)?;
        if !ty.is_numeric() {
            return fail(self.mismatch(base.span, &ty, &self.int()));
        }
        let Ok(count @ ..=GREATEST_POWER) = usize::try_from(self.static_integer(scope, exponent)?) else {
            return fail(Diagnostic::error(exponent.span, format!("an exponent is from 0 to {GREATEST_POWER}")));
        };
        let one = Expr::apply(Op::Cast, ty.clone(), vec![self.integer(1, span)], span);
        self.sharing(&Ident::new("power", span), (base, ty.clone()).into(), |_, base| {
            let times = |a, b| ExprKind::Op(Op::Mul, ty.clone(), vec![a, b]).at(span);
            Ok((std::iter::repeat_n(base[0].clone(), count).reduce(times).unwrap_or(one), ty.clone()))
        })
    }

    fn split(&mut self, scope: &mut Scope<'a>, tested: &ast::Expr, stream: &ast::Expr, span: Span) -> Res<Typed> {
        let x = self.clock_var(scope, tested.as_name().ok_or(REPORTED)?)?;
        let ((stream, ty), of) = (self.single(scope, stream)?, &scope.node.vars[x].ty);
        let mut size = 0;
        stream.walk(&mut |_| size += 1);
        if of.constructors().is_none() {
            return fail(Diagnostic::error(tested.span, format!("expected an enumeration, found `{}`", self.show(of))));
        }
        if size > LARGEST_SPLIT {
            return fail(Diagnostic::error(stream.span, "this is too large to be split").help("give it a name"));
        }
        // To Heptagon, `true` is the first boolean.
        let tags: Vec<_> = if *of == Type::Bool { of.tags().rev().collect() } else { of.tags().collect() };
        Ok(tags.into_iter().map(|tag| (ExprKind::When(vec![stream.clone()], x, tag).at(span), ty.clone())).collect())
    }

    /// A selection or an update of Heptagon's, which says what happens where an index is out of range.
    fn guarded(
        &mut self,
        scope: &mut Scope<'a>,
        special: Special,
        array: &ast::Expr,
        indices: &[ast::Expr],
        value: Option<&ast::Expr>,
        span: Span,
    ) -> Res<(Expr, Type)> {
        let (int, mut operands) = (self.int(), Typed::from(self.single(scope, array)?));
        // The array, a row of it, and so on down to an element.
        let mut types = operands.types.clone();
        for index in indices {
            let Some(Type::Array(row)) = types.last() else {
                return fail(Diagnostic::error(
                    index.span,
                    format!("`{}` has no such dimension", self.show(&types[0])),
                ));
            };
            types.push(row.element.clone());
            operands.append((self.of_type(scope, index, &int)?, int.clone()).into());
        }
        let element = &types[indices.len()];
        if let Some(value) = value {
            operands.append((self.of_type(scope, value, element)?, element.clone()).into());
        }
        let stem = Ident::new(if special == Special::UpdateWithin { "update" } else { "element" }, span);
        self.sharing(&stem, operands, |this, mut operands| {
            let apply = |op, ty: &Type, operands| ExprKind::Op(op, ty.clone(), operands).at(span);
            let value = value.and_then(|_| operands.pop());
            let (mut rows, mut indices, mut tests) = (vec![operands.remove(0)], Vec::new(), Vec::new());
            for (mut index, ty) in operands.into_iter().zip(&types) {
                let bounds = [(Op::Ge, 0), (Op::Le, ty.arity() as i64 - 1)].map(|(op, n)| (op, this.integer(n, span)));
                let within = bounds.clone().map(|(op, bound)| apply(op, &Type::Bool, vec![index.clone(), bound]));
                // With a default, the element that is not chosen must not be a fault either.
                if special != Special::UpdateWithin {
                    let clamps = within.iter().cloned().zip(bounds);
                    index = clamps.fold(index, |index, (within, (_, bound))| Expr::if_else(within, index, bound));
                }
                rows.push(apply(Op::Index, ty.element(1), vec![rows[indices.len()].clone(), index.clone()]));
                indices.push(index);
                tests.extend(within);
            }
            let within = tests.into_iter().reduce(|a, b| apply(Op::And, &Type::Bool, vec![a, b])).ok_or(REPORTED)?;
            let selected = rows.pop().ok_or(REPORTED)?;
            Ok(match (special, value) {
                (Special::UpdateWithin, Some(value)) => {
                    let (whole, steps) = (rows[0].clone(), rows.into_iter().zip(indices).zip(&types));
                    let new =
                        steps.rfold(value, |new, ((row, index), ty)| apply(Op::WithIndex, ty, vec![row, index, new]));
                    (Expr::if_else(within, new, whole), types[0].clone())
                }
                (_, Some(default)) => (Expr::if_else(within, selected, default), element.clone()),
                (_, None) => (selected, element.clone()),
            })
        })
    }

    /// `(e :: . on c)`.
    pub(super) fn clocked(&mut self, scope: &mut Scope<'a>, expr: &ast::Expr, tests: &[Test]) -> Res<(Expr, Type)> {
        let (expr, ty) = self.single(scope, expr)?;
        let test = tests.last().map(|test| self.test(scope, test)).transpose()?;
        let span = expr.span;
        match (expr.as_var(), test) {
            (Some(x), Some((y, tag))) => scope.claimed.push((x, sheen_language::Clock::On(y, tag), span)),
            (Some(x), None) => scope.claimed.push((x, sheen_language::Clock::Base, span)),
            _ if !is_constant(&expr, &scope.node.vars) => {
                let error = Diagnostic::error(span, "Sheen takes a clock annotation only on a variable or a constant");
                return fail(error.help("give this a name, and declare the clock of that"));
            }
            (_, Some((y, tag))) => return Ok((ExprKind::When(vec![expr], y, tag).at(span), ty)),
            (_, None) => {}
        }
        Ok((expr, ty))
    }
}
