//! Types of expressions. Their clocks are inferred afterwards, by [`clocks`](super::clocks).

use sheen_language::lustre::{Equation, Expr, ExprKind};
use sheen_language::{Cases, Deduced, Dialect, Name, Op, Role, Span, Tag, Type, Value, VarId, counted, join};

use super::expand::Predefined;
use super::scope::Binding;
use super::{Elaborator, REPORTED, Res, Scope, deeper, fail, unknown};
use crate::Diagnostic;
use crate::modules::Sort;
use crate::syntax::ast;
use crate::syntax::ast::{Arm, ExprKind as Source, Ident, Test};

/// A list of expressions, and the type of each of their streams.
#[derive(Clone, Default)]
pub struct Typed {
    pub exprs: Vec<Expr>,
    pub types: Vec<Type>,
}

impl From<(Expr, Type)> for Typed {
    fn from((expr, ty): (Expr, Type)) -> Typed {
        Typed { exprs: vec![expr], types: vec![ty] }
    }
}

impl FromIterator<(Expr, Type)> for Typed {
    fn from_iter<I: IntoIterator<Item = (Expr, Type)>>(streams: I) -> Typed {
        let (exprs, types) = streams.into_iter().unzip();
        Typed { exprs, types }
    }
}

impl Typed {
    pub fn append(&mut self, more: Typed) {
        self.exprs.extend(more.exprs);
        self.types.extend(more.types);
    }

    /// Its one stream. It is written at `span`.
    pub fn into_single(mut self, span: Span) -> Res<(Expr, Type)> {
        match (self.exprs.len(), self.types.len()) {
            (1, 1) => Ok((self.exprs.remove(0), self.types.remove(0))),
            (_, width) => fail(
                Diagnostic::error(span, format!("expected one stream, found {width}"))
                    .help("give the streams names in an equation of their own"),
            ),
        }
    }

    /// One expression made of these, with the same streams.
    fn wrapped(self, span: Span, wrap: impl FnOnce(Vec<Expr>) -> ExprKind) -> Typed {
        Typed { exprs: vec![wrap(self.exprs).at(span)], types: self.types }
    }
}

pub(super) fn nils(types: &[Type], span: Span) -> Vec<Expr> {
    types.iter().map(|ty| Expr::nil(ty, span)).collect()
}

impl<'a> Elaborator<'a> {
    pub(super) fn list(&mut self, scope: &mut Scope<'a>, list: &[ast::Expr]) -> Res<Typed> {
        let mut all = Typed::default();
        for expr in list {
            all.append(self.expr(scope, expr)?);
        }
        Ok(all)
    }

    /// An expression that stands for any number of streams.
    pub(super) fn expr(&mut self, scope: &mut Scope<'a>, expr: &ast::Expr) -> Res<Typed> {
        let span = expr.span;
        deeper(|| match &*expr.kind {
            Source::List(list) => self.list(scope, list),
            Source::Pre(delayed) => {
                let delayed = self.delayed(scope, delayed)?;
                let first = nils(&delayed.types, span);
                Ok(delayed.wrapped(span, |then| ExprKind::Fby(first, then)))
            }
            Source::Current(held) => {
                let held = self.streams(scope, held)?;
                let first = nils(&held.types, span);
                Ok(held.wrapped(span, |held| ExprKind::Current(first, held)))
            }
            Source::Fby(a, b) => {
                let (first, then) = (self.streams(scope, a)?, self.delayed(scope, b)?);
                self.expect_types(&then.types, b.span, &first.types, a.span)?;
                Ok(first.wrapped(span, |first| ExprKind::Fby(first, then.exprs)))
            }
            Source::Arrow(a, b) => {
                let (first, then) = (self.streams(scope, a)?, self.streams(scope, b)?);
                self.expect_types(&then.types, b.span, &first.types, a.span)?;
                Ok(first.wrapped(span, |first| ExprKind::Arrow(first, then.exprs)))
            }
            Source::When(sampled, test) => {
                let (x, tag) = self.test(scope, test)?;
                Ok(self.streams(scope, sampled)?.wrapped(span, |list| ExprKind::When(list, x, tag)))
            }
            Source::Merge(var, arms) => {
                let x = self.clock_var(scope, var)?;
                if let Some((wildcard, _)) = arms.iter().find(|(label, _)| label.name == "_") {
                    return fail(
                        Diagnostic::error(wildcard.span, "each branch of a `merge` has its own clock")
                            .help("list the constructors"),
                    );
                }
                let (cases, types) = self.arms(scope, &scope.node.vars[x].ty.clone(), var.span, Some(x), arms)?;
                Ok(Typed { exprs: vec![ExprKind::Merge(x, cases.into_arms()).at(span)], types })
            }
            Source::Case(condition, arms) => {
                let (condition, ty) = self.single(scope, condition)?;
                if let (Type::Array(_), [(_, then), (_, otherwise)]) = (&ty, &arms[..]) {
                    let args =
                        [(condition.clone(), ty.clone()), self.single(scope, then)?, self.single(scope, otherwise)?];
                    let lifted =
                        self.lifted(scope, Predefined::If, &Ident::new("if", span), &args.into_iter().collect(), span);
                    return lifted
                        .unwrap_or_else(|| fail(self.mismatch(condition.span, &ty, &Type::Bool)))
                        .map(Typed::from);
                }
                let (cases, types) = self.arms(scope, &ty, condition.span, None, arms)?;
                Ok(Typed { exprs: vec![ExprKind::Case(Box::new(condition), cases).at(span)], types })
            }
            Source::Call(call) => self.call(scope, call, span),
            Source::Iterate(iterate) => self.iterator(scope, iterate, span),
            Source::Special(special, operands) => self.special(scope, *special, operands, span),
            Source::Choice { ty, function } => self.choice(scope, ty, *function, span),
            _ => self.single(scope, expr).map(Typed::from),
        })
    }

    /// An expression that stands for one stream or more.
    pub(super) fn streams(&mut self, scope: &mut Scope<'a>, expr: &ast::Expr) -> Res<Typed> {
        let typed = self.expr(scope, expr)?;
        if typed.types.is_empty() { fail(Diagnostic::error(expr.span, "this stands for no stream")) } else { Ok(typed) }
    }

    fn delayed(&mut self, scope: &mut Scope<'a>, expr: &ast::Expr) -> Res<Typed> {
        let own = scope.own.take();
        let typed = self.streams(scope, expr);
        scope.own = own;
        typed
    }

    /// An expression that stands for exactly one stream.
    pub(super) fn single(&mut self, scope: &mut Scope<'a>, expr: &ast::Expr) -> Res<(Expr, Type)> {
        let span = expr.span;
        deeper(|| match &*expr.kind {
            Source::Number(text) => self.literal(text, false, None, span),
            Source::Name(name) => self.name(scope, name),
            Source::Last(name) => scope.last(name, span),
            Source::Mode(path) => {
                let name: Name = format!("::{}", join(path.iter().map(|step| &step.name), "::")).into();
                self.name(scope, &Ident { name, span })
            }
            Source::Op(op, spelling, operands) => self.operator(scope, *op, spelling, operands, span),
            Source::Cast(operand, ty) => self.cast(scope, operand, ty, span),
            Source::Quantifier(kind, binders, body) => self.quantifier(scope, *kind, binders, body, span),
            Source::Array(_) | Source::Tuple(_) | Source::Repeat(..) | Source::Record(..) => {
                self.construction(scope, expr)
            }
            Source::Select(whole, selector) => self.selection(scope, whole, selector, span),
            Source::Update(whole, selector, new) => self.update(scope, whole, selector, new, span),
            Source::Typed(operand, ty) => {
                let ty = self.ty(scope, ty)?.ty;
                Ok((self.of_type(scope, operand, &ty)?, ty))
            }
            Source::Clocked(operand, tests) => self.clocked(scope, operand, tests),
            _ => self.expr(scope, expr)?.into_single(span),
        })
    }

    /// An expression that stands for one stream of type `expected`.
    pub(super) fn of_type(&mut self, scope: &mut Scope<'a>, expr: &ast::Expr, expected: &Type) -> Res<Expr> {
        let (expr, ty) = self.single(scope, expr)?;
        if ty == *expected { Ok(expr) } else { fail(self.mismatch(expr.span, &ty, expected)) }
    }

    /// Checks the streams at `span` against those at `because`.
    pub(super) fn expect_types(&self, found: &[Type], span: Span, expected: &[Type], because: Span) -> Res<()> {
        if found.len() != expected.len() {
            let error = Diagnostic::error(
                span,
                format!("expected {}, found {}", counted(expected.len(), "stream"), found.len()),
            );
            return fail(error.label(because, format!("this has {}", counted(expected.len(), "stream"))));
        }
        let Some(position) = found.iter().zip(expected).position(|(a, b)| a != b) else { return Ok(()) };
        let which = if found.len() == 1 { "this".to_owned() } else { format!("stream {} of this", position + 1) };
        let error = self.mismatch(span, &found[position], &expected[position]);
        fail(error.label(because, format!("{which} is `{}`", self.show(&expected[position]))))
    }

    pub(super) fn name(&mut self, scope: &mut Scope<'a>, name: &Ident) -> Res<(Expr, Type)> {
        let span = name.span;
        let constant = |value, ty: Type| Ok((ExprKind::Const(value, ty.clone()).at(span), ty));
        let used_here = |(expr, ty): (Expr, Type)| (Expr { span, ..expr }, ty);
        if let Some(depth) = scope.binders.iter().rev().position(|(bound, _)| *bound == name.name) {
            let ty = &scope.binders[scope.binders.len() - 1 - depth].1.ty;
            return Ok((ExprKind::Bound(depth, ty.clone()).at(span), ty.clone()));
        }
        match scope.names.get(&name.name).cloned() {
            Some(Binding::Var(x)) => Ok((scope.read(x, span), scope.node.vars[x].ty.clone())),
            Some(Binding::Constant(state)) => self.local_constant(scope, name, state).map(used_here),
            Some(Binding::Untyped) => Err(REPORTED),
            Some(Binding::Missing) => {
                let error = Diagnostic::error(span, format!("nothing says what `{}` is", name.name));
                fail(error.help("give the call its static arguments"))
            }
            None => match self.global(scope, Sort::Value, name).map_or((None, None, name.name.as_str()), |unique| {
                (self.global_constant(&unique), self.constructors.get(&unique.name).cloned(), name.name.as_str())
            }) {
                (Some(global), ..) => global.map(used_here),
                (_, Some((ty, tag)), _) => constant(Value::constructor(tag), ty),
                (.., "true" | "True") => constant(Value::TRUE, Type::Bool),
                (.., "false" | "False") => constant(Value::FALSE, Type::Bool),
                (.., mode) if mode.starts_with("::") => fail(unknown("mode", name, scope.names.keys())),
                _ => {
                    let known = scope.names.keys().chain(self.constants.keys()).chain(self.constructors.keys());
                    fail(unknown("variable or constant", name, self.worth_guessing(scope, known)))
                }
            },
        }
    }

    pub(super) fn clock_var(&mut self, scope: &mut Scope<'a>, name: &Ident) -> Res<VarId> {
        let (expr, _) = self.name(scope, name)?;
        let error = || Diagnostic::error(name.span, format!("`{}` is not a variable", name.name));
        expr.as_var().ok_or_else(|| error().help("a clock tests a variable: define one with this value").into())
    }

    /// The constructor `label` of the type `ty`, which the expression at `tested` has.
    pub(super) fn tag(&self, scope: &Scope, label: &Ident, ty: &Type, tested: Span) -> Res<Tag> {
        let label = &self.global(scope, Sort::Value, label).unwrap_or_else(|| label.clone());
        let named = |tag: &Tag| {
            ty.constructor(*tag) == label.name
                || (*ty == Type::Bool && label.name.eq_ignore_ascii_case(ty.constructor(*tag)))
        };
        match ty.tags().find(named) {
            Some(tag) => Ok(tag),
            None if matches!(label.name.as_str(), "true" | "false") => fail(self.mismatch(tested, ty, &Type::Bool)),
            None if ty.constructors().is_none() => {
                fail(Diagnostic::error(tested, format!("expected an enumeration, found `{}`", self.show(ty))))
            }
            None => fail(
                Diagnostic::error(label.span, format!("`{}` is no constructor of `{ty}`", label.name))
                    .help(format!("its constructors are {}", join(ty.tags().map(|tag| ty.constructor(tag)), ", "))),
            ),
        }
    }

    /// A variable for the `condition` of a `when`. As in Lustre V4, conditions that are written alike are one clock.
    fn condition(&mut self, scope: &mut Scope<'a>, condition: &ast::Expr) -> Res<VarId> {
        if !scope.binders.is_empty()
            || scope.branch_start > 0
            || self.rules.dialect.traits().deduces == Deduced::Nothing
        {
            let error = Diagnostic::error(condition.span, "expected a variable, found an expression");
            return fail(error.help("a clock tests a variable: name the condition"));
        }
        let (expr, ty) = self.single(scope, condition)?;
        if let Some(&(_, x)) = scope.conditions.iter().find(|(known, _)| *known == expr) {
            return Ok(x);
        }
        let x = self.add(scope, "condition", Role::Local, &ty, condition.span);
        scope.conditions.push((expr.clone(), x));
        scope.node.push(Equation::define(x, expr));
        Ok(x)
    }

    pub(super) fn test(&mut self, scope: &mut Scope<'a>, test: &Test) -> Res<(VarId, Tag)> {
        let x = match &test.condition {
            Some(condition) => self.condition(scope, condition)?,
            None => self.clock_var(scope, &test.var)?,
        };
        Ok((x, self.tag(scope, &test.constructor, &scope.node.vars[x].ty, test.var.span)?))
    }

    /// Branches that cover `ty`, and the types of their streams. `merged` is the variable, if they are a `merge`'s.
    fn arms(
        &mut self,
        scope: &mut Scope<'a>,
        ty: &Type,
        tested: Span,
        merged: Option<VarId>,
        arms: &[Arm],
    ) -> Res<(Cases<Vec<Expr>>, Vec<Type>)> {
        let (mut listed, mut default, mut types) = (Vec::<(Tag, _)>::new(), None, Vec::new());
        for (position, (label, branch)) in arms.iter().enumerate() {
            let tag = (label.name != "_" || position == 0).then(|| self.tag(scope, label, ty, tested)).transpose()?;
            if default.is_some() || listed.iter().any(|(earlier, _)| Some(*earlier) == tag) {
                let error = Diagnostic::error(label.span, format!("an earlier branch covers `{}`", label.name));
                return fail(error.help("remove one of the two"));
            }
            let outer = scope.branch;
            scope.branch = merged.zip(tag).or(outer);
            let typed = self.streams(scope, branch);
            scope.branch = outer;
            let typed = typed?;
            if merged.is_some() {
                self.check_branch(scope, &typed.exprs);
            }
            if position == 0 {
                types = typed.types;
            } else {
                self.expect_types(&typed.types, branch.span, &types, arms[0].1.span)?;
            }
            match tag {
                Some(tag) => listed.push((tag, typed.exprs)),
                None => default = Some(typed.exprs),
            }
        }
        let missing: Vec<Tag> = ty.tags().filter(|tag| listed.iter().all(|(covered, _)| covered != tag)).collect();
        if default.is_none() && !missing.is_empty() {
            let names = join(missing.iter().map(|&tag| format!("`{}`", ty.constructor(tag))), ", ");
            return fail(
                Diagnostic::error(tested, format!("there is no branch for {names}"))
                    .help("give each constructor a branch"),
            );
        }
        Ok((Cases::with_default(ty.tags().count(), listed, default.unwrap_or_default()), types))
    }

    fn operator(
        &mut self,
        scope: &mut Scope<'a>,
        op: Op,
        spelling: &Ident,
        operands: &[ast::Expr],
        span: Span,
    ) -> Res<(Expr, Type)> {
        let args = match (op, operands) {
            (Op::Neg, [ast::Expr { kind, .. }]) if let Source::Number(text) = &**kind => {
                return self.literal(text, true, None, span);
            }
            (Op::AtMostOne | Op::Nor, _) => self.list(scope, operands)?,
            _ => {
                let mut all = Typed::default();
                for operand in operands {
                    let (expr, ty) = if matches!(op, Op::Eq | Op::Ne) {
                        self.comparand(scope, operand)?
                    } else {
                        self.single(scope, operand)?
                    };
                    all.exprs.push(expr);
                    all.types.push(ty);
                }
                all
            }
        };
        self.applied(scope, op, spelling, args, span)
    }

    /// What `spelling`, which stands for `op`, makes of `args`.
    pub(super) fn applied(
        &mut self,
        scope: &mut Scope<'a>,
        written: Op,
        spelling: &Ident,
        args: Typed,
        span: Span,
    ) -> Res<(Expr, Type)> {
        let (dialect, types) = (self.rules.dialect, &args.types);
        let op = types.first().map_or(written, |ty| written.in_dialect(dialect, ty));
        let logical = dialect != Dialect::Velus && matches!(spelling.name.as_str(), "and" | "or" | "xor");
        let is_bars = matches!(spelling.name.as_str(), "&&" | "||") && !self.rules.lenient;
        let logical = logical || (is_bars && dialect == Dialect::Lustrec);
        let result = match op {
            _ if is_bars && dialect.traits().models && types.contains(&Type::Bool) => None,
            Op::Floor => Some(self.int()).filter(|int| op.accepts(dialect, types, int)),
            _ => op.result(dialect, types).filter(|ty| !logical || *ty == Type::Bool),
        };
        if let Some(ty) = result {
            let ty = super::types::bounded(ty, span)?;
            return Ok((Expr::apply(op, ty.clone(), args.exprs, span), ty));
        }
        if let Some(result) =
            (op != Op::Concat).then(|| self.lifted(scope, Predefined::Op(written), spelling, &args, span)).flatten()
        {
            return result;
        }
        let shown = join(types.iter().map(|ty| format!("`{}`", self.show(ty))), " and ");
        let mut error = Diagnostic::error(
            spelling.span,
            format!("`{}` does not apply to {}", spelling.name, if types.is_empty() { "nothing" } else { &shown }),
        );
        for (operand, ty) in args.exprs.iter().zip(types) {
            error = error.label(operand.span, format!("this is `{}`", self.show(ty)));
        }
        fail(match types.as_slice() {
            [a, b] if a != b && a.is_numeric() && b.is_numeric() && dialect != Dialect::Velus => error
                .help(format!("the {dialect} dialect does not mix types: convert one, as in `{}(…)`", self.show(a))),
            _ => error,
        })
    }

    /// An operand of `=` or `<>`. A list of streams is compared as a tuple.
    fn comparand(&mut self, scope: &mut Scope<'a>, operand: &ast::Expr) -> Res<(Expr, Type)> {
        let Typed { mut exprs, mut types } = self.expr(scope, operand)?;
        // All empty lists are equal.
        if types.is_empty() {
            exprs.push(Expr::boolean(true, operand.span));
            types.push(Type::Bool);
        }
        if exprs.len() == 1 && types.len() == 1 {
            return Ok((exprs.remove(0), types.remove(0)));
        }
        let ty = Type::tuple(types.into_iter().map(|ty| (ty, None)));
        Ok((Expr::apply(Op::Build, ty.clone(), exprs, operand.span), ty))
    }

    fn cast(
        &mut self,
        scope: &mut Scope<'a>,
        operand: &ast::Expr,
        ty: &ast::TypeExpr,
        span: Span,
    ) -> Res<(Expr, Type)> {
        let declared = self.ty(scope, ty)?;
        let has_range = self.membership(&declared, span).is_some();
        let to = declared.ty;
        let (expr, from) = match &*operand.kind {
            Source::Name(name) if name.name == "?" => return Ok((Expr::nil(&to, span), to)),
            Source::Number(text) => self.literal(text, false, Some(&to), operand.span)?,
            Source::Op(Op::Neg, _, negated) if let Source::Number(text) = &*negated[0].kind => {
                self.literal(text, true, Some(&to), operand.span)?
            }
            _ => self.single(scope, operand)?,
        };
        if from == to && (has_range || self.predicate(scope, ty)?.is_some()) {
            return self.ascribed(scope, expr, ty, span);
        }
        if has_range || self.predicate(scope, ty)?.is_some() {
            return fail(self.mismatch(expr.span, &from, &to));
        }
        let floors = self.rules.dialect.traits().models && from.is_real() && to.is_integer();
        let op = if floors { Op::Floor } else { Op::Cast };
        match op.accepts(self.rules.dialect, std::slice::from_ref(&from), &to) {
            true => Ok((Expr::apply(op, to.clone(), vec![expr], span), to)),
            false if from == to => Ok((expr, to)),
            false => {
                fail(Diagnostic::error(span, format!("`{}` cannot be cast to `{}`", self.show(&from), self.show(&to))))
            }
        }
    }
}
