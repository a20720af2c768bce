//! Obc.

use sheen_backend::obc::{Block, Class, Expr, Stmt};
use sheen_language::{Op, Span, Type, Value};
use sheen_normalize::nlustre::{Function, Operator};

use super::Scope;
use super::expr::Expression;
use crate::tree::{self, ExprKind, StmtKind};
use crate::{Res, fail};

impl Expression for Expr {
    fn constant(value: Value, ty: Type) -> Self {
        Expr::Const(value, ty)
    }

    fn as_constant(&self) -> Option<&Value> {
        if let Expr::Const(value, _) = self { Some(value) } else { None }
    }

    fn operator(op: Op, ty: Type, operands: Vec<Self>, span: Span) -> Self {
        Expr::Op(Operator { function: Function::Scalar(op), ty, span }, operands)
    }

    fn other(scope: &mut Scope, expr: &tree::Expr, expected: Option<&Type>) -> Res<(Self, Type)> {
        let made = match &*expr.it {
            ExprKind::Var(name) => Expr::Var(scope.variable(name)?),
            ExprKind::Valid(name) => Expr::Valid(scope.variable(name)?),
            ExprKind::State(name) => Expr::State(scope.state(name)?),
            _ => scope.compiled(expr, expected).map(|(operator, operands)| Expr::Op(operator, operands))?,
        };
        let ty = made.ty(&scope.vars).clone();
        Ok((made, ty))
    }
}

/// The place of a statement, and those of the statements within it, in the order of a walk.
#[derive(Default)]
struct Placed(Span, Vec<Placed>);

impl Scope<'_> {
    fn block(&mut self, block: &[tree::Stmt]) -> Res<(Block, Vec<Placed>)> {
        block.iter().map(|stmt| self.statement(stmt)).collect()
    }

    fn statement(&mut self, tree::At { it, span }: &tree::Stmt) -> Res<(Stmt, Placed)> {
        let mut inner = Vec::new();
        let stmt = match it {
            StmtKind::Assign { var, value } => {
                let x = self.target(var, *span)?;
                Stmt::Assign(x, self.typed(value, &self.vars[x].ty.clone())?)
            }
            StmtKind::Store { var, value } => {
                let x = self.state(var)?;
                self.defined = Some(x);
                Stmt::Store(x, self.typed(value, &self.vars[x].ty.clone())?)
            }
            StmtKind::Switch(branches) => {
                let (test, ty) = self.expr(&branches.on, None)?;
                let cases = self.cases(branches, &ty, Some(Default::default()), |scope, _, arm| scope.block(arm))?;
                let arm = |(block, places)| {
                    inner.extend(places);
                    block
                };
                Stmt::Switch(test, cases.map_into(arm))
            }
            StmtKind::Reset { instance, clock: None } => {
                let instance = self.instance(instance)?;
                self.count(self.instances[instance].of);
                Stmt::Reset(instance)
            }
            StmtKind::Step { outputs: names, instance, args, clock: None } => {
                let instance = self.instance(instance)?;
                let callee = self.interface(self.instances[instance].of, args.len(), names.len(), *span)?;
                self.count(self.instances[instance].of);
                let mut outputs = Vec::new();
                for (name, output) in names.iter().zip(callee.outputs()) {
                    let y = self.target(name, *span)?;
                    self.expect(&self.vars[y].ty, &output.ty, name.span)?;
                    outputs.push(y);
                }
                let args = args.iter().zip(callee.inputs()).map(|(arg, input)| self.typed(arg, &input.ty));
                Stmt::Step { outputs, instance, args: args.collect::<Res<_>>()? }
            }
            _ => return self.misplaced("an equation, a block or a clock", *span),
        };
        Ok((stmt, Placed(*span, inner)))
    }

    fn reset(&mut self, stmt: &tree::Stmt) -> Res<Stmt> {
        match &stmt.it {
            StmtKind::Store { var, value } => {
                let x = self.state(var)?;
                let ty = self.vars[x].ty.clone();
                Ok(Stmt::Store(x, Expr::Const(self.value(value, &ty)?, ty)))
            }
            StmtKind::Reset { instance, clock: None } => self.instance(instance).map(Stmt::Reset),
            _ => fail(stmt.span, "`reset` only stores constants and resets instances"),
        }
    }
}

pub(super) fn class(scope: &mut Scope, node: &tree::Node) -> Res<Class> {
    let reset = node.reset.iter().flatten().map(|stmt| scope.reset(stmt)).collect::<Res<_>>()?;
    // An instance counts where it is called, and once if it never is.
    let allocated = std::mem::take(&mut scope.size);
    let (step, mut places) = scope.block(&node.body)?;
    scope.size = scope.size.max(allocated);
    places.reverse();
    while let Some(Placed(span, inner)) = places.pop() {
        scope.places.statements.push(span);
        places.extend(inner.into_iter().rev());
    }
    let states = node.states.iter().flatten().map(|state| scope.state(&state.name)).collect::<Res<_>>()?;
    let (vars, instances) = (std::mem::take(&mut scope.vars), std::mem::take(&mut scope.instances));
    Ok(Class { name: node.name.it.clone(), vars, states, instances, reset, step })
}
