//! Constants and operators, which the expressions of every language have.

use std::borrow::Cow;

use sheen_language::lustre::{Binder, LoopKind};
use sheen_language::{Op, Span, Type, Value, join, limits};

use super::Scope;
use super::types::{array, bounded};
use crate::tree::{self, ExprKind};
use crate::{Res, deeper, fail};

/// An expression of some language.
pub(super) trait Expression: Sized {
    fn constant(value: Value, ty: Type) -> Self;

    fn as_constant(&self) -> Option<&Value>;

    fn operator(op: Op, ty: Type, operands: Vec<Self>, span: Span) -> Self;

    /// `expr` with its type, where it is neither a constant nor one of Lustre's operators.
    fn other(scope: &mut Scope, expr: &tree::Expr, expected: Option<&Type>) -> Res<(Self, Type)>;

    /// A list, and the types of its streams, which may be the `expected` ones. In Lustre, an expression may have several.
    fn list(scope: &mut Scope, list: &[tree::Expr], expected: &[Type]) -> Res<(Vec<Self>, Vec<Type>)> {
        list.iter().enumerate().map(|(position, expr)| scope.expr(expr, expected.get(position))).collect()
    }
}

/// An expression that is computed as it is read.
struct Constant(Value);

impl Expression for Constant {
    fn constant(value: Value, _: Type) -> Self {
        Constant(value)
    }

    fn as_constant(&self) -> Option<&Value> {
        Some(&self.0)
    }

    fn operator(op: Op, ty: Type, operands: Vec<Self>, span: Span) -> Self {
        Constant(op.apply(&ty, &Vec::from_iter(operands.into_iter().map(|it| it.0)), span))
    }

    fn other(scope: &mut Scope, expr: &tree::Expr, expected: Option<&Type>) -> Res<(Self, Type)> {
        match &*expr.it {
            ExprKind::When { values, .. } => scope.expr(single(values, expr.span)?, expected),
            ExprKind::Var(name) => {
                scope.variable(name).and_then(|_| fail(expr.span, "expected a constant, found a variable"))
            }
            _ => fail(expr.span, "expected a constant"),
        }
    }
}

/// The one expression of a list that is written at `span`.
pub(super) fn single(list: &[tree::Expr], span: Span) -> Res<&tree::Expr> {
    if let [single] = list { Ok(single) } else { fail(span, format!("expected one expression, found {}", list.len())) }
}

/// What `expr` is, for a message.
pub(super) fn describe(expr: &tree::Expr) -> &'static str {
    match &*expr.it {
        ExprKind::Const { .. } | ExprKind::Default(_) | ExprKind::Literal(..) => "a constant",
        ExprKind::Var(_) => "a variable",
        ExprKind::Valid(_) => "a validity assertion",
        ExprKind::State(_) => "`state(…)`",
        ExprKind::Last(_) => "`last`",
        ExprKind::Any(_) => "`any`",
        ExprKind::Op(_) => "this operator",
        ExprKind::When { .. } => "`when`",
        ExprKind::Merge(_) => "`merge`",
        ExprKind::Case(_) | ExprKind::Lazy(_) => "a conditional",
        ExprKind::Fby { .. } => "`fby`",
        ExprKind::Arrow { .. } => "`->`",
        ExprKind::Pre(_) => "`pre`",
        ExprKind::Current(_) => "`current`",
        ExprKind::Call(_) => "a call",
        ExprKind::Loop(_) => "a loop",
        ExprKind::Own(_) => "an earlier element",
    }
}

/// Whether `expr` is a constant whose type its context decides.
fn is_untyped(expr: &tree::Expr) -> bool {
    match &*expr.it {
        ExprKind::When { values, .. } => values.first().is_some_and(is_untyped),
        other => matches!(other, ExprKind::Const { ty: None, .. }),
    }
}

impl Scope<'_> {
    /// `expr` and its type. A constant that can be of the `expected` type is.
    pub fn expr<E: Expression>(&mut self, expr: &tree::Expr, expected: Option<&Type>) -> Res<(E, Type)> {
        let (types, span) = (&self.globals.types, expr.span);
        self.size += 1;
        let (value, ty) = match &*expr.it {
            ExprKind::Const { value, ty } => {
                let stated = ty.as_ref().map(|ty| types.ty(ty, span)).transpose()?.or(expected.cloned());
                let ty = stated.map_or_else(|| types.of_value(value, span), Ok)?;
                (types.value(value, &ty, span)?, ty)
            }
            ExprKind::Default(ty) => types.ty(ty, span).map(|ty| (Value::default_of(&ty), ty))?,
            ExprKind::Literal(text, negated) => self.literal(text, *negated, expected, span)?,
            ExprKind::Var(name)
                if !self.variables.contains_key(&name.it)
                    && let Some(constant) = types.constructor(&name.it, expected) =>
            {
                constant
            }
            ExprKind::Op(op) if !matches!(op.name.it.as_str(), "select" | "external") => {
                return deeper(|| self.operator(op, expected, span));
            }
            _ => return deeper(|| E::other(self, expr, expected)),
        };
        Ok((E::constant(value, ty.clone()), ty))
    }

    /// Vélus prints a constant of a narrow type as it does one of `int`.
    fn literal(&self, text: &str, negated: bool, expected: Option<&Type>, span: Span) -> Res<(Value, Type)> {
        let (expr, ty) = sheen_frontend::literal(self.globals.types.notation, text, negated, expected, span)?;
        let value = expr.fold(&[]).unwrap_or_else(|| Value::nil(&ty, span));
        let narrow =
            expected.and_then(|expected| Some((Value::integer(expected, &value.to_integer()?)?, expected.clone())));
        Ok(narrow.unwrap_or((value, ty)))
    }

    /// `expr`, which must be of type `ty`.
    pub fn typed<E: Expression>(&mut self, expr: &tree::Expr, ty: &Type) -> Res<E> {
        let (made, found) = self.expr(expr, Some(ty))?;
        self.expect(&found, ty, expr.span).map(|()| made)
    }

    pub fn expect(&self, found: &Type, expected: &Type, span: Span) -> Res<()> {
        let show = |ty| self.globals.types.show(ty);
        if found == expected {
            Ok(())
        } else {
            fail(span, format!("expected `{}`, found `{}`", show(expected), show(found)))
        }
    }

    /// The value of a constant expression of type `ty`.
    pub fn value(&mut self, expr: &tree::Expr, ty: &Type) -> Res<Value> {
        self.typed(expr, ty).map(|Constant(value)| value)
    }

    fn operator<E: Expression>(&mut self, op: &tree::Op, expected: Option<&Type>, span: Span) -> Res<(E, Type)> {
        let stated = op.ty.as_ref().map(|ty| self.globals.types.ty(ty, span)).transpose()?;
        let (operator, ty, (operands, types)) = match (op.name.it.as_str(), &stated) {
            ("record", Some(ty @ Type::Abstract(_))) => {
                let int = self.globals.types.notation.dialect.int(self.globals.types.notation.numbers);
                let id = self.value(single(&op.args, span)?, &int)?.to_integer().map(Value::from);
                return Ok((E::constant(id.unwrap_or_else(|| Value::nil(ty, span)), ty.clone()), ty.clone()));
            }
            ("array" | "tuple" | "record" | "repeat", _) => {
                self.aggregate::<E>(op, stated.as_ref().or(expected), span)?
            }
            ("field" | "withfield" | "index" | "withindex" | "slice", _) => self.selection(op, span)?,
            _ => self.scalar(op, stated.as_ref(), span)?,
        };
        let dialect = self.globals.types.notation.dialect;
        let operator = types.first().map_or(operator, |first| operator.in_dialect(dialect, first));
        let ty = ty.or_else(|| operator.result(dialect, &types)).filter(|ty| operator.accepts(dialect, &types, ty));
        let Some(ty) = ty else {
            let shown = join(types.iter().map(|ty| format!("`{}`", self.globals.types.show(ty))), " and ");
            let shown = if types.is_empty() { "nothing" } else { &shown };
            return fail(op.name.span, format!("the operator `{}` does not apply to {shown}", op.name.it));
        };
        let ty = bounded(ty, span)?;
        stated.map_or(Ok(()), |stated| self.expect(&ty, &stated, span))?;
        let constants = operands.iter().map(|it| it.as_constant().cloned()).collect::<Option<Vec<_>>>();
        let folded =
            constants.filter(|_| operator.writes_a_constant()).map(|values| operator.apply(&ty, &values, span));
        Ok(match folded.filter(|value| value.fault().is_none()) {
            Some(value) => (E::constant(value, ty.clone()), ty),
            None => (E::operator(operator, ty.clone(), operands, span), ty),
        })
    }

    fn scalar<E: Expression>(&mut self, op: &tree::Op, stated: Option<&Type>, span: Span) -> Res<Applied<E>> {
        let Some(operator) = Op::named(&op.name.it) else {
            return fail(span, format!("there is no operator `{}`", op.name.it));
        };
        let notation = self.globals.types.notation;
        match (operator, &op.args[..]) {
            (Op::Cast | Op::Floor, [operand]) => {
                let int = (operator == Op::Floor).then(|| notation.dialect.int(notation.numbers));
                let Some(to) = stated.cloned().or(int) else { return fail(span, "a cast needs its `type`") };
                let operand: (E, Type) =
                    self.expr(operand, Some(&to).filter(|_| matches!(*operand.it, ExprKind::Literal(..))))?;
                let floors = notation.dialect.traits().models && operand.1.is_real() && to.is_integer();
                Ok((if floors { Op::Floor } else { operator }, Some(to), [operand].into_iter().collect()))
            }
            // A constant takes the type of the other operand.
            (_, [a, b]) if is_untyped(a) && !is_untyped(b) && !operator.is_shift() => {
                let b = self.expr(b, None)?;
                Ok((operator, None, [self.expr(a, Some(&b.1))?, b].into_iter().collect()))
            }
            (_, [a, b]) if !matches!(operator, Op::AtMostOne | Op::Nor) => {
                let a = self.expr(a, None)?;
                let b = self.expr(b, Some(&a.1).filter(|_| is_untyped(b) || matches!(*b.it, ExprKind::Var(_))))?;
                Ok((operator, None, [a, b].into_iter().collect()))
            }
            _ => Ok((operator, None, E::list(self, &op.args, &[])?)),
        }
    }

    fn aggregate<E: Expression>(&mut self, op: &tree::Op, expected: Option<&Type>, span: Span) -> Res<Applied<E>> {
        let mut args = Cow::Borrowed(&op.args[..]);
        let record = expected.filter(|_| op.name.it == "record");
        if let Some(ty) = record.filter(|ty| {
            !op.names.is_empty() && !op.names.iter().map(|it| &it.it).eq(ty.fields().iter().map(|it| &it.name))
        }) {
            let given = |field: &sheen_language::Field| {
                op.args.get(op.names.iter().position(|it| it.it == field.name)?).cloned()
            };
            let all =
                ty.fields().iter().map(given).collect::<Option<Vec<_>>>().filter(|all| all.len() == op.args.len());
            let names = || join(ty.fields().iter().map(|field| &field.name), ", ");
            args = all.map_or_else(|| fail(span, format!("`{ty}` has the fields {}", names())), Ok)?.into();
        }
        let parts = E::list(
            self,
            &args,
            &Vec::from_iter(expected.into_iter().flat_map(Type::parts).take(args.len()).cloned()),
        )?;
        let Some(first) = parts.1.first() else { return Ok((Op::Build, None, parts)) };
        let (operator, ty) = match (op.name.it.as_str(), &op.numbers[..]) {
            ("array", _) => (Op::Build, array(first, parts.1.len(), span)?),
            ("tuple", _) => (Op::Build, Type::tuple(parts.1.iter().map(|ty| (ty.clone(), None)))),
            ("repeat", &[size]) => (Op::Repeat, array(first, size.try_into().unwrap_or(0), span)?),
            ("repeat", _) => return fail(span, "`repeat` needs its size in `numbers`"),
            _ => (Op::Build, record.cloned().map_or_else(|| fail(span, "a record needs its `type`"), Ok)?),
        };
        Ok((operator, Some(ty), parts))
    }

    /// In a text, a field is also selected as an element is: by its position in a tuple, and by its name in an update.
    fn selection<E: Expression>(&mut self, op: &tree::Op, span: Span) -> Res<Applied<E>> {
        let Some((whole, mut rest)) = op.args.split_first() else { return Ok((Op::Index, None, Default::default())) };
        let mut typed: Vec<(E, Type)> = vec![self.expr(whole, None)?];
        let (ty, is_update) = (typed[0].1.clone(), op.name.it.starts_with("with"));
        let mut field = op.names.first().map(|name| name.it.clone());
        if let (Type::Record(_), None, Some((index, new))) = (&ty, &field, rest.split_first())
            && let ExprKind::Literal(name, false) | ExprKind::Var(tree::Name { it: name, .. }) = &*index.it
        {
            (field, rest) = (Some(name.clone()), new);
        }
        let (operator, part) = match (field, &op.numbers[..]) {
            (Some(name), _) => {
                let missing = || fail(span, format!("`{}` has no field `{name}`", self.globals.types.show(&ty)));
                let position = ty.fields().iter().position(|field| field.name == name).map_or_else(missing, Ok)?;
                (if is_update { Op::WithField } else { Op::Field }(position as u32), position)
            }
            (None, &[first, last, step]) if op.name.it == "slice" => {
                let size = last
                    .checked_sub(first)
                    .and_then(|length| length.checked_div(step))
                    .filter(|it| (0..limits::LEAVES as i64).contains(it));
                let (Some(size), Ok(first), Ok(step)) = (size, first.try_into(), step.try_into()) else {
                    return fail(span, "this slice is empty, or out of range");
                };
                return Ok((
                    Op::Slice { first, step },
                    Some(ty.element(1).array(size as usize + 1)),
                    typed.into_iter().collect(),
                ));
            }
            _ => (if is_update { Op::WithIndex } else { Op::Index }, 0),
        };
        for (position, operand) in rest.iter().enumerate() {
            typed.push(self.expr(operand, ty.part(part).filter(|_| is_update && position + 1 == rest.len()))?);
        }
        Ok((operator, None, typed.into_iter().collect()))
    }

    /// The variable of an enclosing loop that has this name, counted from the innermost.
    pub fn bound(&self, name: &tree::Name) -> Option<(usize, Type)> {
        self.binders
            .iter()
            .rev()
            .enumerate()
            .find(|(_, (own, _))| *own == name.it)
            .map(|(depth, (_, ty))| (depth, ty.clone()))
    }

    /// The kind of a loop, its variables, its body and its type.
    pub fn repetition<E: Expression>(
        &mut self,
        tree::Loop { kind, binders, body }: &tree::Loop,
        expected: Option<&Type>,
    ) -> Res<(LoopKind, Vec<Binder>, E, Type)> {
        let (span, outer) = (kind.span, self.binders.len());
        let kind = match kind.it.as_str() {
            "for" => LoopKind::Array,
            "forall" => LoopKind::Forall,
            "exists" => LoopKind::Exists,
            other => return fail(span, format!("expected `for`, `forall` or `exists`, found `{other}`")),
        };
        let made = binders.iter().map(|binder| self.binder(binder, kind)).collect::<Res<Vec<_>>>()?;
        if made.is_empty() || Binder::combinations(&made) > limits::LEAVES {
            return fail(span, format!("a loop has one variable at least, and {} copies at most", limits::LEAVES));
        }
        self.binders.extend(binders.iter().zip(&made).map(|(binder, made)| (binder.name.it.clone(), made.ty.clone())));
        let before = self.size;
        let typed =
            self.expr(body, if kind == LoopKind::Array { expected.map(|ty| ty.element(made.len())) } else { None });
        self.binders.truncate(outer);
        self.size = before.saturating_add((self.size - before).saturating_mul(Binder::combinations(&made) as u64));
        let (expr, ty) = typed?;
        let ty = match kind {
            LoopKind::Array => bounded(Binder::array_of(&made, &ty), span)?,
            _ => self.expect(&ty, &Type::Bool, body.span).map(|()| ty)?,
        };
        Ok((kind, made, expr, ty))
    }

    fn binder(&mut self, tree::Binder { name, range, ty }: &tree::Binder, kind: LoopKind) -> Res<Binder> {
        let ty = ty.as_ref().map(|ty| self.globals.types.ty(ty, name.span)).transpose()?;
        let binder = match (range, ty) {
            (Some([first, last]), ty) => {
                let (Constant(first), ty) = self.expr(first, ty.as_ref())?;
                let number =
                    |it: Value| it.tag().map(|tag| i64::from(tag.0)).or_else(|| it.to_integer()?.try_into().ok());
                let ends = number(first).zip(number(self.value(last, &ty)?).and_then(|last| last.checked_add(1)));
                ends.filter(|(start, end)| start < end).map(|(start, end)| Binder { ty, domain: Some(start..end) })
            }
            (None, ty) => ty.map(|ty| Binder { ty, domain: None }),
        };
        let indexes = |it: &Binder| it.ty.is_integer() && it.domain.as_ref().is_some_and(|domain| domain.start == 0);
        let binder = binder.filter(|it| kind != LoopKind::Array || indexes(it));
        binder.map_or_else(
            || fail(name.span, format!("`{}` needs a range that is not empty; in an array, from 0", name.it)),
            Ok,
        )
    }

    /// The indices of an earlier element of the array that is being defined, and its type.
    pub fn own<E: Expression>(&mut self, indices: &[tree::Expr], span: Span) -> Res<(Vec<E>, Type)> {
        let array = self.defined.filter(|_| (1..=self.binders.len()).contains(&indices.len()));
        let Some(array) = array else { return self.misplaced("an earlier element", span) };
        let index = |index| self.expr(index, None).map(|(index, _)| index);
        Ok((indices.iter().map(index).collect::<Res<_>>()?, self.vars[array].ty.element(indices.len()).clone()))
    }
}

/// An operator, the type of its result unless its operands tell that, and those with their types.
type Applied<E> = (Op, Option<Type>, (Vec<E>, Vec<Type>));
