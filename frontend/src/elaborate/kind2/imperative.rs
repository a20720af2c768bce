//! `if` blocks and frames. All of an `if` block runs at every tick, so it is an `if` expression for each of its variables.

use std::collections::{BTreeMap, BTreeSet};

use sheen_language::lustre::{Binder, Block, Equation, Expr, ExprKind, Last, Loop, LoopKind, walk};
use sheen_language::{Op, Role, Span, Type, Var, VarId};

use crate::Diagnostic;
use crate::elaborate::definition::defined_twice;
use crate::elaborate::{Elaborator, REPORTED, Res, Scope, fail};
use crate::syntax::ast::{self, Guards, Ident};

/// The stream that some blocks give each variable.
type Values = BTreeMap<VarId, Expr>;

/// The variables and the body of `expr`, if it is a definition by index.
fn by_index(expr: &Expr) -> Option<&Loop> {
    if let ExprKind::Loop(array) = &expr.kind { Some(&**array).filter(|it| it.kind == LoopKind::Array) } else { None }
}

impl<'a> Elaborator<'a> {
    /// What `written` gives the variables that it defines. It adds the equations that these streams need.
    fn values(&mut self, scope: &mut Scope<'a>, written: &'a [ast::Block]) -> Res<Values> {
        let (first, mut values) = (scope.node.vars.count(), Values::new());
        if let Some(block) =
            written.iter().find(|it| !matches!(it, ast::Block::Equation(_) | ast::Block::Guarded(Guards::If, ..)))
        {
            return fail(Diagnostic::error(
                block.span().unwrap_or(scope.node.span),
                "only equations and `if` blocks can be here",
            ));
        }
        let (blocks, ()) = scope.apart(|scope| {
            self.pieces(scope, written, 0);
            self.blocks(scope, written)
        });
        for block in blocks {
            let Block::Equation(mut equation) = block else { continue };
            let is_single = equation.lhs.len() == 1 && equation.rhs.len() == 1;
            for x in equation.lhs.iter_mut().filter(|x| x.index() < first) {
                let (var, outer) = (scope.node.vars[*x].clone(), *x);
                let value = equation.rhs.pop_if(|_| is_single).unwrap_or_else(|| {
                    *x = self.add(scope, &var.name, Role::Local, &var.ty, equation.span);
                    ExprKind::Var(*x).at(equation.span)
                });
                if let Some(earlier) = values.insert(outer, value) {
                    return fail(defined_twice(&var.name, earlier.span, equation.span));
                }
            }
            if !equation.rhs.is_empty() {
                scope.node.push(equation);
            }
        }
        Ok(values)
    }

    /// `expr`, which is of type `ty`, as something that may be copied. If it is a definition by index, it reads its own
    /// elements from a new variable.
    fn atom(&self, scope: &mut Scope, like: &str, mut expr: Expr, ty: &Type) -> Expr {
        if expr.is_on_base() || matches!(expr.kind, ExprKind::Var(_) | ExprKind::Last(_)) {
            return expr;
        }
        let (x, span) = (self.add(scope, like, Role::Local, ty, expr.span), expr.span);
        expr.walk_mut(&mut |part| {
            if let ExprKind::Own(array, _) = &mut part.kind {
                *array = x;
            }
        });
        scope.node.push(Equation::define(x, expr));
        ExprKind::Var(x).at(span)
    }

    /// A variable that a branch leaves out keeps its `last` value there.
    pub fn if_block(
        &mut self,
        scope: &mut Scope<'a>,
        arms: &'a [(ast::Expr, Vec<ast::Block>)],
        otherwise: &'a [ast::Block],
    ) -> Res<()> {
        let (span, mut conditions, mut branches) = (arms[0].0.span, Vec::new(), Vec::new());
        for (condition, blocks) in arms {
            conditions.push(self.of_type(scope, condition, &Type::Bool)?);
            branches.push(self.values(scope, blocks)?);
        }
        branches.push(self.values(scope, otherwise)?);
        let defined: BTreeSet<VarId> = branches.iter().flat_map(Values::keys).copied().collect();
        if defined.len() != 1 || branches.iter().flat_map(Values::values).any(|value| by_index(value).is_some()) {
            conditions =
                conditions.into_iter().map(|condition| self.atom(scope, "condition", condition, &Type::Bool)).collect();
        }
        for x in defined {
            let name = Ident::new(&scope.node.vars[x].name, span);
            let values = branches.iter_mut().map(|values| match values.remove(&x) {
                Some(value) => Ok(value),
                None if scope.is_damaged => Err(REPORTED),
                None => scope.last(&name, span).map(|(last, _)| last).map_err(|_| {
                    let error =
                        Diagnostic::error(span, format!("`{}` has an equation in only one of the branches", name.name));
                    error.help("define it in both, or let it keep its value in a `frame`").into()
                }),
            });
            let values = values.collect::<Res<_>>()?;
            let chosen = self.chosen(scope, x, &conditions, values, span)?;
            scope.node.push(Equation::define(x, chosen));
        }
        Ok(())
    }

    /// The first of the `values` of `x` whose condition holds, or else the last. If some are by index, so is this.
    fn chosen(&self, scope: &mut Scope, x: VarId, conditions: &[Expr], mut values: Vec<Expr>, span: Span) -> Res<Expr> {
        let reads_itself = |array: &Loop| array.body.any(&|part| matches!(part.kind, ExprKind::Own(..)));
        let binders: Option<Vec<Binder>> =
            values.iter().filter_map(by_index).max_by_key(|it| reads_itself(it)).map(|it| it.binders.clone());
        if let Some(binders) = &binders {
            let (name, ty) = (scope.node.vars[x].name.clone(), scope.node.vars[x].ty.clone());
            let element = |value: Expr| match by_index(&value) {
                Some(array) if array.binders == *binders => Ok(array.body.clone()),
                Some(array) if reads_itself(array) => {
                    let error =
                        Diagnostic::error(value.span, format!("another branch defines `{name}` by other indices"));
                    fail(error.help("where an array reads itself, give it as many indices in each branch"))
                }
                _ => Ok((1..=binders.len()).fold(self.atom(scope, &name, value, &ty), |row, count| {
                    let index = ExprKind::Bound(binders.len() - count, self.int()).at(span);
                    ExprKind::Op(Op::Index, ty.element(count).clone(), vec![row, index]).at(span)
                })),
            };
            values = values.into_iter().map(element).collect::<Res<_>>()?;
        }
        let last = values.pop().ok_or(REPORTED)?;
        let body = conditions
            .iter()
            .zip(values)
            .rfold(last, |later, (condition, value)| Expr::if_else(condition.clone(), value, later));
        Ok(match binders {
            Some(binders) => ExprKind::Loop(Box::new(Loop { kind: LoopKind::Array, binders, body })).at(span),
            None => body,
        })
    }

    /// Each of `names` has a `last`, whose first value is in `first` or is `nil`. It is that wherever `body` leaves it out.
    /// The `last` of any other variable is its `pre`.
    pub fn frame(
        &mut self,
        scope: &mut Scope<'a>,
        (names, lasts): (&[Ident], &[Ident]),
        first: &'a [ast::Block],
        body: &'a [ast::Block],
    ) -> Res<()> {
        let framed = names.iter().map(|name| scope.definable(name)).collect::<Res<Vec<_>>>()?;
        for x in BTreeSet::from_iter(
            lasts.iter().filter_map(|name| scope.definable(name).ok()).filter(|x| !framed.contains(x)),
        ) {
            let Var { name, ty, span, .. } = scope.node.vars[x].clone();
            let before = self.add(scope, &name, Role::Local, &ty, span);
            let delayed = ExprKind::Fby(vec![Expr::nil(&ty, span)], vec![ExprKind::Var(x).at(span)]);
            scope.node.push(Equation::define(before, delayed.at(span)));
            scope.previous.insert(x, before);
        }
        let (outer, mut initial) = (scope.node.vars.count(), self.values(scope, first)?);
        let (body, ()) = scope.apart(|scope| self.blocks(scope, body));
        scope.previous.clear();
        let equations = walk(&body).filter_map(Block::as_equation);
        let defined: BTreeMap<VarId, Span> = equations.flat_map(|it| it.lhs.iter().map(|&x| (x, it.span))).collect();
        let is_foreign = |x: &VarId| x.index() < outer && !framed.contains(x) && !scope.unowned.contains(x);
        let initialized = initial.iter().map(|(x, first)| (x, &first.span));
        if let Some((&x, &span)) = initialized.chain(&defined).find(|(x, _)| is_foreign(x)) {
            let error = Diagnostic::error(
                span,
                format!("`{}` is not one of the variables of this frame", scope.node.vars[x].name),
            );
            return fail(error.help("list it after `frame`"));
        }
        for (name, x) in names.iter().zip(framed) {
            let (last, ty) = (self.last(scope, name, None)?, scope.node.vars[x].ty.clone());
            let first = match initial.remove(&x) {
                Some(array) if by_index(&array).is_some() => self.atom(scope, &name.name, array, &ty),
                first => first.unwrap_or(last.first),
            };
            if !defined.contains_key(&x) && !scope.pieces.contains_key(&x) {
                scope.node.push(Equation::define(x, ExprKind::Last(x).at(name.span)));
            }
            scope.framed.insert(x);
            scope.node.push(Block::Last(Last { first, ..last }));
        }
        scope.node.body.extend(body);
        Ok(())
    }
}
