//! `sint<N>` and `uint<N>`. Unless C has that width, one is a record whose only field is an `int` in its range, and its
//! operators are arithmetic modulo 2^N.

use std::sync::Arc;

use sheen_language::lustre::{Expr, ExprKind};
use sheen_language::{BigInt, Field, IntType, Op, Range, RecordType, Span, Type, Value};

use crate::Diagnostic;
use crate::elaborate::expr::Typed;
use crate::elaborate::{Elaborator, Res, Scope, fail};
use crate::syntax::ast::{self, Ident};

/// The greatest width.
const WIDEST: usize = 512;

#[derive(Clone, Copy, PartialEq)]
pub struct Width {
    signed: bool,
    bits: usize,
}

/// Builds expressions on `int`s.
struct Integers {
    int: Type,
    span: Span,
}

impl Integers {
    fn number(&self, number: BigInt) -> Res<Expr> {
        let refusal =
            || Diagnostic::error(self.span, "this width needs exact numbers: with machine ones, 62 is the most");
        Ok(ExprKind::Const(Value::integer(&self.int, &number).ok_or_else(refusal)?, self.int.clone()).at(self.span))
    }

    fn power(&self, exponent: usize) -> Res<Expr> {
        self.number(BigInt::ONE << exponent)
    }

    fn small(&self, number: i64) -> Expr {
        ExprKind::Const(Value::nth(&self.int, number), self.int.clone()).at(self.span)
    }

    fn apply(&self, op: Op, a: &Expr, b: &Expr) -> Expr {
        let ty = if op.is_comparison() { Type::Bool } else { self.int.clone() };
        ExprKind::Op(op, ty, vec![a.clone(), b.clone()]).at(self.span)
    }

    /// Bits `low` and up of `a`, `count` of them, as a number that is not negative.
    fn bits(&self, a: &Expr, low: usize, count: usize) -> Res<Expr> {
        let above = if low == 0 { a.clone() } else { self.apply(Op::DivEuclid, a, &self.power(low)?) };
        Ok(self.apply(Op::ModEuclid, &above, &self.power(count)?))
    }

    fn wrapped(&self, a: &Expr, Width { signed, bits }: Width) -> Res<Expr> {
        let half = self.power(bits - 1)?;
        match signed {
            true => Ok(self.apply(Op::Sub, &self.bits(&self.apply(Op::Add, a, &half), 0, bits)?, &half)),
            false => self.bits(a, 0, bits),
        }
    }

    /// `a op b` as in SMT-LIB, before it is wrapped; `None` if there is no such operator.
    fn operation(&self, op: Op, operands: &[Expr], bits: usize) -> Res<Option<Expr>> {
        let (zero, one, all) = (&self.small(0), &self.small(1), &self.small(-1));
        let is = |op, a: &Expr, b: &Expr| self.apply(op, a, b);
        let negative = |a: &Expr| is(Op::Lt, a, zero);
        Ok(Some(match (op, operands) {
            (Op::Neg, [a]) => is(Op::Sub, zero, a),
            (Op::BitNot, [a]) => is(Op::Sub, all, a),
            (Op::Add | Op::Sub | Op::Mul, [a, b]) => is(op, a, b),
            (Op::Div | Op::Mod, [a, b]) => {
                let exact = if op == Op::Div { Op::DivEuclid } else { Op::ModEuclid };
                let truncated = Expr::if_else(
                    negative(a),
                    is(Op::Sub, zero, &is(exact, &is(Op::Sub, zero, a), b)),
                    is(exact, a, b),
                );
                let by_zero =
                    if op == Op::Div { Expr::if_else(negative(a), one.clone(), all.clone()) } else { a.clone() };
                Expr::if_else(is(Op::Eq, b, zero), by_zero, truncated)
            }
            (Op::And | Op::Or, [a, b]) => (0..bits).try_fold(zero.clone(), |sum, bit| {
                let ones = is(Op::Add, &self.bits(a, bit, 1)?, &self.bits(b, bit, 1)?);
                let is_set = is(Op::Gt, &ones, if op == Op::And { one } else { zero });
                let term = Expr::if_else(is_set, self.power(bit)?, zero.clone());
                Res::Ok(ExprKind::Op(Op::Add, self.int.clone(), vec![sum, term]).at(self.span))
            })?,
            (Op::Shl | Op::Shr, [a, b]) => {
                let beyond =
                    if op == Op::Shl { zero.clone() } else { Expr::if_else(negative(a), all.clone(), zero.clone()) };
                (0..bits).try_rfold(beyond, |otherwise, by| {
                    let shifted = is(if op == Op::Shl { Op::Mul } else { Op::DivEuclid }, a, &self.power(by)?);
                    Res::Ok(Expr::if_else(is(Op::Eq, b, &self.small(by as i64)), shifted, otherwise))
                })?
            }
            _ => return Ok(None),
        }))
    }
}

impl<'a> Elaborator<'a> {
    pub fn bits_type(&mut self, scope: &mut Scope<'a>, signed: bool, width: &ast::Expr) -> Res<Type> {
        let bits = usize::try_from(self.static_integer(scope, width)?).unwrap_or(0);
        self.of_width(Width { signed, bits }, width.span)
    }

    fn of_width(&mut self, width: Width, span: Span) -> Res<Type> {
        let Width { signed, bits } = width;
        if let Some(int) =
            IntType::SIZED.into_iter().find(|int| (int.is_signed(), int.bits() as usize) == (signed, bits))
        {
            return Ok(Type::Int(int));
        }
        if !(1..=WIDEST).contains(&bits) {
            return fail(Diagnostic::error(span, format!("a machine integer has from 1 to {WIDEST} bits")));
        }
        if let Some((_, ty)) = self.widths.iter().find(|(known, _)| *known == width) {
            return Ok(ty.clone());
        }
        self.integers(span).power(bits)?;
        let low = if signed { -(BigInt::ONE << (bits - 1)) } else { BigInt::ZERO };
        let range = Range { high: Some(&low + (BigInt::ONE << bits) - 1), low: Some(low) };
        let fields = vec![Field { name: "value".into(), ty: self.int(), range: Some(Arc::new(range)) }];
        let name = Some(self.type_names.like(&format!("{}int_{bits}", if signed { 's' } else { 'u' })));
        let ty = Type::Record(Arc::new(RecordType { name, fields }));
        self.out.program.types.push(ty.clone());
        self.widths.push((width, ty.clone()));
        Ok(ty)
    }

    fn integers(&self, span: Span) -> Integers {
        Integers { int: self.int(), span }
    }

    /// The width of `ty`, if it is one that C does not have.
    pub fn odd_width(&self, ty: &Type) -> Option<Width> {
        self.widths.iter().find(|(_, known)| known == ty).map(|(width, _)| *width)
    }

    /// An unsigned machine integer as an `int`, with its width.
    fn machine_integer(&mut self, scope: &mut Scope<'a>, expr: &ast::Expr) -> Res<(Expr, Width)> {
        let (expr, ty) = self.single(scope, expr)?;
        let width = match ty {
            Type::Int(int) if int != IntType::Wide => {
                Some(Width { signed: int.is_signed(), bits: int.bits() as usize })
            }
            _ => self.odd_width(&ty),
        };
        let error = || {
            Diagnostic::error(expr.span, format!("expected an unsigned machine integer, found `{}`", self.show(&ty)))
        };
        let width = width.filter(|it| !it.signed).ok_or_else(error)?;
        Ok((self.to_int(expr, &ty), width))
    }

    /// An integer of any type as an `int`.
    pub fn to_int(&self, expr: Expr, ty: &Type) -> Expr {
        let (span, op) = (expr.span, if ty.is_aggregate() { Op::Field(0) } else { Op::Cast });
        if *ty == self.int() { expr } else { Expr::apply(op, self.int(), vec![expr], span) }
    }

    /// An `int`, wrapped into the machine integer `ty`.
    pub fn to_bits(&self, expr: Expr, ty: Type, span: Span) -> Res<(Expr, Type)> {
        let Some(width) = self.odd_width(&ty) else {
            return Ok((Expr::apply(Op::Cast, ty.clone(), vec![expr], span), ty));
        };
        let wrapped = self.integers(span).wrapped(&expr, width)?;
        let known = wrapped.fold(&[]).filter(|_| matches!(expr.kind, ExprKind::Const(..)));
        let value = known.map_or(wrapped, |value| ExprKind::Const(value, self.int()).at(span));
        Ok((Expr::apply(Op::Build, ty.clone(), vec![value], span), ty))
    }

    /// An operator on integers of a width that C does not have; `None` if it does not apply.
    pub fn on_bits(&mut self, op: Op, args: &Typed, span: Span) -> Option<Res<(Expr, Type)>> {
        let (ty, integers) = (args.types.first()?.clone(), self.integers(span));
        let width = self.odd_width(&ty)?;
        let second = Some(Width { signed: width.signed && !op.is_shift(), ..width });
        let zeros = vec![integers.small(0); args.types.len()];
        let applies = op.is_comparison() || matches!(integers.operation(op, &zeros, 1), Ok(Some(_)));
        if !applies || args.types[1..].iter().any(|other| self.odd_width(other) != second) {
            return None;
        }
        Some(self.sharing(&Ident::new("bits", span), args.clone(), |this, operands| {
            let operands: Vec<Expr> = operands.into_iter().map(|it| this.to_int(it, &ty)).collect();
            match integers.operation(op, &operands, width.bits)? {
                Some(result) => this.to_bits(result, ty, span),
                None => Ok((ExprKind::Op(op, Type::Bool, operands).at(span), Type::Bool)),
            }
        }))
    }

    /// `high ++ low`.
    pub fn join(&mut self, scope: &mut Scope<'a>, high: &ast::Expr, low: &ast::Expr, span: Span) -> Res<(Expr, Type)> {
        let ((high, first), (low, second)) = (self.machine_integer(scope, high)?, self.machine_integer(scope, low)?);
        let (ty, integers) =
            (self.of_width(Width { bits: first.bits + second.bits, ..first }, span)?, self.integers(span));
        let above = integers.apply(Op::Mul, &high, &integers.power(second.bits)?);
        self.to_bits(integers.apply(Op::Add, &above, &low), ty, span)
    }

    /// `whole[high:low]`.
    pub fn extract(
        &mut self,
        scope: &mut Scope<'a>,
        whole: &ast::Expr,
        [high, low]: [&ast::Expr; 2],
        span: Span,
    ) -> Res<(Expr, Type)> {
        let (whole, width) = self.machine_integer(scope, whole)?;
        let bounds =
            (usize::try_from(self.static_integer(scope, high)?), usize::try_from(self.static_integer(scope, low)?));
        let (bits, low) = match bounds {
            (Ok(high), Ok(low)) if low <= high && high < width.bits => (high - low + 1, low),
            _ => {
                let message = format!("the bits go from {} down to 0", width.bits - 1);
                return fail(Diagnostic::error(high.span.to(low.span), message));
            }
        };
        let (ty, integers) = (self.of_width(Width { bits, ..width }, span)?, self.integers(span));
        self.to_bits(integers.apply(Op::DivEuclid, &whole, &integers.power(low)?), ty, span)
    }
}
