//! NLustre and Stc.

use sheen_backend::stc::{Constraint, System};
use sheen_language::lustre::{NodeId, instantiate};
use sheen_language::{Clock, Op, Span, Type, Value, VarId, Vars};
use sheen_normalize::nlustre::{Control, Equation, Expr, Function, Node, Operator};

use super::Scope;
use super::expr::{Expression, single};
use crate::tree::{self, ExprKind, StmtKind};
use crate::{Res, deeper, fail};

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
            ExprKind::When { values, var, is } => {
                let ((sampled, ty), (x, tag)) =
                    (scope.expr(single(values, expr.span)?, expected)?, scope.test(var, is)?);
                return Ok((Expr::When(Box::new(sampled), x, tag), ty));
            }
            _ => scope.compiled(expr, expected).map(|(operator, operands)| Expr::Op(operator, operands))?,
        };
        let ty = made.ty(&scope.vars).clone();
        Ok((made, ty))
    }
}

/// `expr`, with the `when`s that its constants need for it to be on `clock`.
fn on_clock(expr: Expr, vars: &Vars, clock: Clock) -> Expr {
    deeper(|| match expr {
        Expr::Var(_) => expr,
        Expr::When(sampled, x, tag) => Expr::When(Box::new(on_clock(*sampled, vars, vars[x].clock)), x, tag),
        Expr::Op(operator, operands) if !operands.is_empty() => {
            Expr::Op(operator, operands.into_iter().map(|operand| on_clock(operand, vars, clock)).collect())
        }
        Expr::Const(..) | Expr::Op(..) => expr.sampled(vars, clock),
    })
}

/// The outputs, the clock and the arguments of a call.
type Call = (Vec<VarId>, Clock, Vec<Expr>);

impl Scope<'_> {
    /// A simple expression that can be the value of `x`, where that is on `clock`.
    fn simple(&mut self, expr: &tree::Expr, x: VarId, clock: Clock) -> Res<Expr> {
        self.typed(expr, &self.vars[x].ty.clone()).map(|expr| on_clock(expr, &self.vars, clock))
    }

    fn control(&mut self, expr: &tree::Expr, x: VarId, clock: Clock) -> Res<Control> {
        match &*expr.it {
            ExprKind::Merge(branches) => {
                let tested = self.as_variable(&branches.on)?;
                let cases = self.cases(branches, &self.vars[tested].ty.clone(), None, |scope, tag, arm| match tag {
                    Some(tag) => scope.control(single(arm, expr.span)?, x, Clock::On(tested, tag)),
                    None => fail(expr.span, "each branch of a `merge` has its own clock, so it names its constructor"),
                })?;
                Ok(Control::Merge(tested, cases.into_arms()))
            }
            ExprKind::Case(branches) => {
                let (condition, ty) = self.expr(&branches.on, None)?;
                let cases =
                    self.cases(branches, &ty, None, |scope, _, arm| scope.control(single(arm, expr.span)?, x, clock))?;
                Ok(Control::Case(on_clock(condition, &self.vars, clock), cases))
            }
            _ => self.simple(expr, x, clock).map(Control::Expr),
        }
    }

    /// The one variable that an equation defines.
    fn one(&mut self, lhs: &[tree::Name], span: Span) -> Res<VarId> {
        if let [name] = lhs {
            self.target(name, span)
        } else {
            fail(span, "only a call defines several variables, or none")
        }
    }

    /// A call of `callee`. Its clock is the `stated` one, or that which its outputs or else its arguments tell.
    fn call(
        &mut self,
        callee: NodeId,
        lhs: &[tree::Name],
        args: &[tree::Expr],
        stated: Option<&tree::Clock>,
        span: Span,
    ) -> Res<Call> {
        let interface = self.interface(callee, args.len(), lhs.len(), span)?;
        let outputs = lhs.iter().map(|name| self.target(name, span)).collect::<Res<Vec<_>>>()?;
        for ((&y, name), output) in outputs.iter().zip(lhs).zip(interface.outputs()) {
            self.expect(&self.vars[y].ty, &output.ty, name.span)?;
        }
        let mut told = Vec::from_iter(outputs.iter().map(|&y| self.vars[y].clock).zip(interface.outputs()));
        for (arg, input) in args.iter().zip(interface.inputs()) {
            told.extend(self.clock_of(arg)?.map(|clock| (clock, input)));
        }
        let faster = |clock: Clock, _| clock.var().map_or(clock, |x| self.vars[x].clock);
        let told = told.first().map_or(Clock::Base, |&(clock, var)| interface.ancestry(var.clock).fold(clock, faster));
        let base = stated.map_or(Ok(told), |clock| self.clock(clock))?;
        let made = args
            .iter()
            .zip(interface.inputs())
            .map(|(arg, input)| self.typed(arg, &input.ty))
            .collect::<Res<Vec<Expr>>>()?;
        let name = |x: VarId| if let Some(Expr::Var(arg)) = made.get(x.index()) { Some(*arg) } else { None };
        let clocks =
            Vec::from_iter(interface.inputs().iter().map(|input| instantiate(input.clock, base, name).unwrap_or(base)));
        Ok((outputs, base, made.into_iter().zip(clocks).map(|(arg, clock)| on_clock(arg, &self.vars, clock)).collect()))
    }

    fn equation(&mut self, stmt: &tree::Stmt) -> Res<Equation> {
        let StmtKind::Equation { lhs, rhs } = &stmt.it else {
            return self.misplaced("anything but equations", stmt.span);
        };
        let rhs = single(rhs, stmt.span)?;
        if let ExprKind::Call(call @ tree::Call { activate: None, iterate: None, .. }) = &*rhs.it {
            let (node, restart) =
                (self.callee(&call.node)?, call.restart.as_ref().map(|it| self.as_variable(it)).transpose()?);
            let (outputs, clock, args) = self.call(node, lhs, &call.args, call.clock.as_ref(), stmt.span)?;
            return Ok(Equation::Call { outputs, node, clock, args, restart });
        }
        let var = self.one(lhs, stmt.span)?;
        let (ty, clock) = (self.vars[var].ty.clone(), self.vars[var].clock);
        let ExprKind::Fby { first, then } = &*rhs.it else {
            return Ok(Equation::Def { var, rhs: self.control(rhs, var, clock)? });
        };
        let first = self.value(single(first, rhs.span)?, &ty)?;
        Ok(Equation::Fby { var, first, next: self.simple(single(then, rhs.span)?, var, clock)? })
    }

    fn constraint(&mut self, tree::At { it, span }: &tree::Stmt) -> Res<Constraint> {
        match it {
            StmtKind::Equation { lhs, rhs } => {
                let var = self.one(lhs, *span)?;
                Ok(Constraint::Def { var, rhs: self.control(single(rhs, *span)?, var, self.vars[var].clock)? })
            }
            StmtKind::Next { var, value } => {
                let var = self.target(var, *span)?;
                Ok(Constraint::Next { var, rhs: self.simple(value, var, self.vars[var].clock)? })
            }
            StmtKind::Reset { instance, clock } => {
                let clock = clock.as_ref().map_or(Ok(Clock::Base), |clock| self.clock(clock))?;
                let instance = self.instance(instance)?;
                self.places.names.insert(self.instances[instance].name.clone(), *span);
                Ok(Constraint::Reset { instance, clock })
            }
            StmtKind::Step { outputs, instance, args, clock } => {
                let instance = self.instance(instance)?;
                let (outputs, clock, args) =
                    self.call(self.instances[instance].of, outputs, args, clock.as_ref(), *span)?;
                Ok(Constraint::Step { outputs, instance, clock, args })
            }
            _ => self.misplaced("anything but equations, `next`, steps and resets", *span),
        }
    }
}

pub(super) fn node(scope: &mut Scope, node: &tree::Node) -> Res<Node> {
    let equations = node.body.iter().map(|stmt| scope.equation(stmt)).collect::<Res<_>>()?;
    Ok(Node { name: node.name.it.clone(), vars: std::mem::take(&mut scope.vars), equations })
}

pub(super) fn system(scope: &mut Scope, node: &tree::Node) -> Res<System> {
    let state = |tree::Var { name, first, .. }: &tree::Var| {
        let Some(first) = first else { return fail(name.span, format!("the state `{}` has no first value", name.it)) };
        let x = scope.variable(name)?;
        Ok((x, scope.value(first, &scope.vars[x].ty.clone())?))
    };
    let states = node.states.iter().flatten().map(state).collect::<Res<_>>()?;
    let constraints = node.body.iter().map(|stmt| scope.constraint(stmt)).collect::<Res<_>>()?;
    let (vars, instances) = (std::mem::take(&mut scope.vars), std::mem::take(&mut scope.instances));
    Ok(System { name: node.name.it.clone(), vars, states, instances, constraints })
}
