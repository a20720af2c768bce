//! Equations: their left sides, and that each variable has exactly one.

use sheen_language::lustre::{Binder, Equation, Expr, ExprKind, Loop, LoopKind};
use sheen_language::{Op, Role, Span, Type, Value, VarId, counted};

use super::scope::{Binding, Pieces};
use super::{Elaborator, MOST_UNROLLED, REPORTED, Res, Scope, fail};
use crate::Diagnostic;
use crate::modules::Sort;
use crate::syntax::ast;
use crate::syntax::ast::{Ident, Pattern, Selector};

impl Scope<'_> {
    /// The variable of this name, if an equation may define it.
    pub(super) fn definable(&self, name: &Ident) -> Res<VarId> {
        Ok(match self.names.get(&name.name) {
            Some(Binding::Var(x)) if !self.node.vars[*x].is_input() => *x,
            Some(Binding::Var(x)) => {
                let error =
                    Diagnostic::error(name.span, format!("`{}` is an input, so it cannot be defined", name.name));
                return fail(error.label(self.node.vars[*x].span, "declared here").help("define a new local variable"));
            }
            Some(Binding::Constant(_) | Binding::Missing) => {
                return fail(Diagnostic::error(name.span, format!("`{}` is a constant", name.name)));
            }
            Some(Binding::Untyped) => return Err(REPORTED),
            None => return fail(super::unknown("variable", name, self.names.keys())),
        })
    }
    /// The variable `x`; if it is defined piece by piece, its pieces put together.
    pub(super) fn read(&self, x: VarId, span: Span) -> Expr {
        let assembled =
            self.pieces.get(&x).and_then(|pieces| assemble(pieces, &self.node.vars[x].ty, &mut Vec::new(), span).ok());
        assembled.unwrap_or(ExprKind::Var(x).at(span))
    }
}

/// The part at `path` of a variable, from its pieces; or the path of a part that none of them covers.
fn assemble(pieces: &Pieces, ty: &Type, path: &mut Vec<usize>, span: Span) -> Result<Expr, Vec<usize>> {
    match pieces.range(path.clone()..).next() {
        Some((found, &piece)) if found == path => Ok(ExprKind::Var(piece).at(span)),
        Some((found, _)) if found.starts_with(path) => {
            let parts = ty.parts().enumerate().map(|(position, part)| {
                path.push(position);
                let part = assemble(pieces, part, path, span);
                path.pop();
                part
            });
            Ok(ExprKind::Op(Op::Build, ty.clone(), parts.collect::<Result<_, _>>()?).at(span))
        }
        _ => Err(path.clone()),
    }
}

fn defined_twice(name: &Ident, first: Span) -> Diagnostic {
    let error = Diagnostic::error(name.span, format!("`{}` is defined twice", name.name));
    error.label(first, "first defined here").help("keep one of the two definitions")
}

impl<'a> Elaborator<'a> {
    pub(super) fn body(&mut self, scope: &mut Scope<'a>, equations: &'a [ast::Equation]) {
        let declared = scope.node.vars.count();
        let mut defined: Vec<Option<Span>> = vec![None; declared];
        let sides: Vec<Option<Vec<VarId>>> = equations
            .iter()
            .map(|equation| {
                let lhs = equation.lhs.iter().map(|pattern| {
                    let x = self.target(scope, pattern, &mut defined);
                    scope.report(x)
                });
                lhs.collect::<Vec<_>>().into_iter().collect()
            })
            .collect();
        for (x, span) in scope.node.vars.ids().zip(defined) {
            let var = &scope.node.vars[x];
            let may_stay_open =
                self.rules.dialect.traits().models && var.role == Role::Output && matches!(var.ty, Type::Array(_));
            if span.is_none() && may_stay_open {
                scope.errors.push(Diagnostic::warning(
                    var.span,
                    format!("the array `{}` has no equation, so it is nil", var.name),
                ));
                scope.node.equations.push(Equation::define(x, Expr::nil(&var.ty, var.span)));
            } else if span.is_none() && !var.is_input() {
                let error = Diagnostic::error(var.span, format!("`{}` has no equation", var.name));
                scope.errors.push(error.help("define it, or remove its declaration"));
            }
            match scope.pieces.get(&x).map(|pieces| assemble(pieces, &var.ty, &mut Vec::new(), var.span)) {
                Some(Ok(whole)) => scope.node.equations.push(Equation::define(x, whole)),
                Some(Err(path)) => {
                    let step = |(text, ty): (String, &'_ Type), position| {
                        (text + &ty.selector(position), ty.part(position).cloned())
                    };
                    let (missing, _) =
                        path.into_iter().fold((var.name.to_string(), Some(var.ty.clone())), |(text, ty), position| {
                            ty.map_or((String::new(), None), |ty| step((text, &ty), position))
                        });
                    scope.errors.push(Diagnostic::error(var.span, format!("`{missing}` has no equation")));
                }
                None => {}
            }
        }
        for (equation, lhs) in equations.iter().zip(sides) {
            let rhs = match &lhs {
                Some(lhs)
                    if let [x] = lhs[..]
                        && let Some(pieces) = scope.pieces.get(&x).cloned() =>
                {
                    let unrolled = self.element_by_element(scope, equation, pieces);
                    scope.report(unrolled);
                    continue;
                }
                Some(lhs) => self.right_side(scope, equation, lhs),
                None if equation.lhs.iter().any(|pattern| !pattern.selectors.is_empty()) => continue,
                None => self.expr(scope, &equation.rhs).map(|typed| typed.exprs),
            };
            if let Some((rhs, lhs)) = scope.report(rhs).zip(lhs) {
                scope.node.equations.push(Equation { lhs, rhs, span: equation.span });
            }
        }
    }

    /// The names of the indices, if `pattern` is that of a definition by index.
    pub(super) fn indices(&self, scope: &Scope, pattern: &'a Pattern) -> Option<Vec<&'a Ident>> {
        let constant = |name: &Ident| {
            scope.names.contains_key(&name.name)
                || self.global(scope, Sort::Value, name).is_some_and(|it| self.constants.contains_key(&it.name))
        };
        let index = |selector: &'a Selector| match selector {
            Selector::Index(index) => {
                index.as_name().filter(|name| self.rules.dialect.traits().models || !constant(name))
            }
            _ => None,
        };
        pattern.selectors.iter().map(index).collect::<Option<Vec<_>>>().filter(|names| !names.is_empty())
    }

    /// The variable that receives the stream for `pattern`.
    fn target(&mut self, scope: &mut Scope<'a>, pattern: &'a Pattern, defined: &mut [Option<Span>]) -> Res<VarId> {
        let name = &pattern.var;
        let x = scope.definable(name)?;
        let whole = pattern.selectors.is_empty() || self.indices(scope, pattern).is_some();
        if let Some(first) = defined[x.index()].replace(name.span)
            && (whole || !scope.pieces.contains_key(&x))
        {
            return fail(defined_twice(name, first));
        }
        if !whole {
            return self.piece(scope, x, pattern);
        }
        let ty = scope.node.vars[x].ty.clone();
        if !pattern.selectors.is_empty()
            && self.unrolled.contains(&scope.node.span.start)
            && ty.leaves() <= MOST_UNROLLED
        {
            let mut paths = vec![Vec::new()];
            for size in (0..pattern.selectors.len()).map(|dimension| ty.element(dimension).arity()) {
                paths = paths
                    .into_iter()
                    .flat_map(|path| (0..size).map(move |position| [path.as_slice(), &[position]].concat()))
                    .collect();
            }
            for path in paths {
                let piece = scope.add(
                    self.out.program.global_names(),
                    &name.name,
                    Role::Local,
                    ty.element(path.len()).clone(),
                    name.span,
                );
                scope.pieces.entry(x).or_default().insert(path, piece);
            }
        }
        Ok(x)
    }

    /// A new variable for the part of `x` that `pattern` selects.
    fn piece(&mut self, scope: &mut Scope<'a>, x: VarId, pattern: &'a Pattern) -> Res<VarId> {
        let (name, span) = (&pattern.var, pattern.var.span);
        scope.pieces.entry(x).or_default();
        let (mut ty, mut path, mut slice) = (scope.node.vars[x].ty.clone(), Vec::new(), None);
        for selector in &pattern.selectors {
            // After a slice, positions count within the slice.
            let within: Option<Vec<usize>> = slice.take();
            let viewed = within.as_ref().map_or(ty.clone(), |slice| ty.array(slice.len()));
            let mut positions = self.positions(scope, &viewed, span, selector)?;
            ty = viewed.part(positions[0]).cloned().ok_or(REPORTED)?;
            within.iter().for_each(|slice| positions.iter_mut().for_each(|position| *position = slice[*position]));
            if matches!(selector, Selector::Slice(..)) { slice = Some(positions) } else { path.push(positions[0]) }
        }
        let add =
            |scope: &mut Scope, ty: Type| scope.add(self.out.program.global_names(), &name.name, Role::Local, ty, span);
        let place = |scope: &mut Scope, path: Vec<usize>| {
            let pieces = &scope.pieces[&x];
            let inside = (0..path.len()).find_map(|length| pieces.get(&path[..length]));
            let around = pieces.range(path.clone()..).next().filter(|(other, _)| other.starts_with(&path));
            if let Some(&other) = inside.or(around.map(|(_, piece)| piece)) {
                return fail(defined_twice(name, scope.node.vars[other].span));
            }
            let piece = add(scope, ty.clone());
            scope.pieces.entry(x).or_default().insert(path, piece);
            Ok(piece)
        };
        let Some(positions) = slice else { return place(scope, path) };
        let all = add(scope, ty.array(positions.len()));
        for (index, position) in positions.into_iter().enumerate() {
            let piece = place(scope, [path.as_slice(), &[position]].concat())?;
            let index = ExprKind::Const(Value::nth(&self.int(), index as i64), self.int()).at(span);
            let element = ExprKind::Op(Op::Index, ty.clone(), vec![ExprKind::Var(all).at(span), index]);
            scope.node.equations.push(Equation::define(piece, element.at(span)));
        }
        Ok(all)
    }

    pub(super) fn right_side(
        &mut self,
        scope: &mut Scope<'a>,
        equation: &'a ast::Equation,
        lhs: &[VarId],
    ) -> Res<Vec<Expr>> {
        if let Some(indices) = equation.lhs.iter().find_map(|pattern| self.indices(scope, pattern)) {
            let [x] = lhs else {
                return fail(Diagnostic::error(equation.span, "an array defined by index needs an equation to itself"));
            };
            let array = self.by_index(scope, *x, &indices, &equation.rhs);
            (scope.own, scope.binders) = (None, Vec::new());
            return Ok(vec![array?]);
        }
        let typed = self.expr(scope, &equation.rhs)?;
        self.expect_definition(scope, lhs, &typed.types, equation.rhs.span)?;
        Ok(typed.exprs)
    }

    /// A definition by index as an equation for each element, in which the indices are constants.
    fn element_by_element(&mut self, scope: &mut Scope<'a>, equation: &'a ast::Equation, pieces: Pieces) -> Res<()> {
        let indices = self.indices(scope, &equation.lhs[0]).ok_or(REPORTED)?;
        let hidden: Vec<_> = indices.iter().map(|index| scope.names.get(&index.name).cloned()).collect();
        let defined = pieces.into_iter().try_for_each(|(path, piece)| {
            for (index, position) in indices.iter().zip(path) {
                let constant = ExprKind::Const(Value::nth(&self.int(), position as i64), self.int()).at(index.span);
                scope.names.insert(index.name.clone(), Binding::Constant(super::Lazy::Done((constant, self.int()))));
            }
            let rhs = self.of_type(scope, &equation.rhs, &scope.node.vars[piece].ty.clone())?;
            scope.node.equations.push(Equation { span: equation.span, ..Equation::define(piece, rhs) });
            Ok(())
        });
        for (index, binding) in indices.into_iter().zip(hidden) {
            scope.names.remove(&index.name);
            scope.names.extend(binding.map(|binding| (index.name.clone(), binding)));
        }
        defined
    }

    /// Checks that the streams at `span` are of the types of `lhs`.
    pub(super) fn expect_definition(&self, scope: &Scope, lhs: &[VarId], types: &[Type], span: Span) -> Res<()> {
        if lhs.len() != types.len() {
            let message = format!(
                "this is {}, but the equation defines {}",
                counted(types.len(), "stream"),
                counted(lhs.len(), "variable")
            );
            return fail(Diagnostic::error(span, message));
        }
        match lhs.iter().map(|&x| &scope.node.vars[x]).zip(types).find(|(var, ty)| var.ty != **ty) {
            Some((var, ty)) => fail(
                self.mismatch(span, ty, &var.ty).label(var.span, format!("`{}` is `{}`", var.name, self.show(&var.ty))),
            ),
            None => Ok(()),
        }
    }

    fn by_index(&mut self, scope: &mut Scope<'a>, x: VarId, indices: &[&Ident], body: &ast::Expr) -> Res<Expr> {
        let mut ty = scope.node.vars[x].ty.clone();
        for index in indices {
            let Type::Array(array) = ty else {
                return fail(Diagnostic::error(
                    index.span,
                    format!("this indexes `{}`, which is not an array", self.show(&ty)),
                ));
            };
            scope.binders.push((index.name.clone(), Binder { ty: self.int(), domain: Some(0..array.size as i64) }));
            ty = array.element.clone();
        }
        scope.own = Some((x, indices.len()));
        let body = self.of_type(scope, body, &ty)?;
        let binders = scope.binders.iter().map(|(_, binder)| binder.clone()).collect();
        let span = body.span;
        Ok(ExprKind::Loop(Box::new(Loop { kind: LoopKind::Array, binders, body })).at(span))
    }
}
