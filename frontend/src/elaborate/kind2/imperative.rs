//! `if` blocks and frames. Both are local blocks, with variables that stand for what a part of them defines.

use std::collections::BTreeMap;

use sheen_language::blocks::{Block, Last, for_each_list};
use sheen_language::lustre::{Equation, Expr, ExprKind};
use sheen_language::{Role, Span, Type, VarId};

use crate::Diagnostic;
use crate::elaborate::{Elaborator, REPORTED, Res, Scope, fail};
use crate::syntax::ast::{self, Ident};

/// Calls `f` on each equation in `blocks` that defines a variable from before `first`, with that variable.
fn for_each_definition(blocks: &mut Vec<Block>, first: usize, mut f: impl FnMut(&mut Equation, usize)) {
    for_each_list(blocks, &mut |list| {
        for block in list {
            let Block::Equation(equation) = block else { continue };
            for position in 0..equation.lhs.len() {
                if equation.lhs[position].index() < first {
                    f(equation, position);
                }
            }
        }
    });
}

fn define(x: VarId, expr: Expr) -> Block {
    Block::Equation(Equation::define(x, expr))
}

impl<'a> Elaborator<'a> {
    /// `written`, with a new variable in place of each outer one that it defines. Gives those, by the outer ones.
    fn redirected(
        &mut self,
        scope: &mut Scope<'a>,
        written: &'a [ast::Block],
    ) -> Res<(Vec<Block>, BTreeMap<VarId, VarId>)> {
        let (first, mut own) = (scope.node.vars.count(), BTreeMap::new());
        let is_plain = |block: &&ast::Block| matches!(block, ast::Block::Equation(_) | ast::Block::If(..));
        if let Some(block) = written.iter().find(|block| !is_plain(block)) {
            return fail(Diagnostic::error(
                block.span().unwrap_or(scope.node.span),
                "only equations and `if` blocks can be here",
            ));
        }
        let (mut blocks, mut twice) = (self.blocks(scope, written), None);
        for_each_definition(&mut blocks, first, |equation, position| {
            let (x, span) = (equation.lhs[position], equation.span);
            let var = scope.node.vars[x].clone();
            let new = self.add(scope, &var.name, Role::Local, &var.ty, span);
            twice = own
                .insert(x, new)
                .map(|_| Diagnostic::error(span, format!("`{}` is defined twice", var.name)))
                .or(twice.take());
            equation.lhs[position] = new;
            let mut follow = |expr: &mut Expr| {
                if let ExprKind::Own(array, _) = &mut expr.kind {
                    *array = new;
                }
            };
            equation.rhs.iter_mut().for_each(|expr| expr.walk_mut(&mut follow));
        });
        twice.map_or(Ok((blocks, own)), fail)
    }

    /// Both branches run at every tick. A variable that one of them leaves out keeps its `last` value there.
    pub fn if_block(
        &mut self,
        scope: &mut Scope<'a>,
        condition: &ast::Expr,
        branches: [&'a [ast::Block]; 2],
    ) -> Res<Block> {
        let span = condition.span;
        let condition = self.of_type(scope, condition, &Type::Bool)?;
        let ((mut blocks, then), (more, otherwise)) =
            (self.redirected(scope, branches[0])?, self.redirected(scope, branches[1])?);
        let tested = self.add(scope, "condition", Role::Local, &Type::Bool, span);
        blocks.extend(more.into_iter().chain([define(tested, condition)]));
        for &x in then.keys().chain(otherwise.keys().filter(|x| !then.contains_key(x))) {
            let name = Ident::new(&scope.node.vars[x].name, span);
            let mut value = |branch: &BTreeMap<VarId, VarId>| match branch.get(&x) {
                Some(&own) => Ok(ExprKind::Var(own).at(span)),
                None if scope.is_damaged => Err(REPORTED),
                None => self.name(scope, &name.last(span)).map(|(last, _)| last).map_err(|_| {
                    let error =
                        Diagnostic::error(span, format!("`{}` has an equation in only one of the branches", name.name));
                    error.help("define it in both, or let it keep its value in a `frame`").into()
                }),
            };
            blocks.push(define(x, Expr::if_else(ExprKind::Var(tested).at(span), value(&then)?, value(&otherwise)?)));
        }
        Ok(Block::Local(then.into_values().chain(otherwise.into_values()).chain([tested]).collect(), blocks))
    }

    /// Each of `names` has a `last`, whose first value is in `first` or is `nil`. It is that wherever `body` leaves it out.
    pub fn frame(
        &mut self,
        scope: &mut Scope<'a>,
        names: &[Ident],
        first: &'a [ast::Block],
        body: &'a [ast::Block],
    ) -> Res<Block> {
        let framed = names.iter().map(|name| scope.definable(name)).collect::<Res<Vec<_>>>()?;
        let (mut blocks, initial) = self.redirected(scope, first)?;
        let (outer, mut defined) = (scope.node.vars.count(), Vec::<(VarId, Span)>::new());
        let mut body = self.blocks(scope, body);
        for_each_definition(&mut body, outer, |equation, position| {
            defined.push((equation.lhs[position], equation.span))
        });
        let initialized = initial.iter().map(|(x, own)| (*x, scope.node.vars[*own].span));
        if let Some((x, span)) = initialized.chain(defined.iter().copied()).find(|(x, _)| !framed.contains(x)) {
            let error = Diagnostic::error(
                span,
                format!("`{}` is not one of the variables of this frame", scope.node.vars[x].name),
            );
            return fail(error.help("list it after `frame`"));
        }
        for (name, x) in names.iter().zip(framed) {
            let last = self.last(scope, name, None)?;
            if defined.iter().all(|(other, _)| *other != x) {
                blocks.push(define(x, ExprKind::Var(last.last).at(name.span)));
            }
            let first = initial.get(&x).map_or(last.first, |&own| ExprKind::Var(own).at(name.span));
            blocks.push(Block::Last(Last { first, ..last }));
        }
        blocks.append(&mut body);
        Ok(Block::Local(initial.into_values().collect(), blocks))
    }
}
