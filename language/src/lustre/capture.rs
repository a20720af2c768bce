//! Moving expressions into a node of their own.

use rustc_hash::FxHashMap;

use super::{Expr, ExprKind, Label};
use crate::{Clock, Name, Role, Span, Type, Var, VarId, Vars};

/// What some expressions read from around them, as the first inputs of another node.
#[derive(Default)]
pub struct Captured {
    /// The inputs. Their names may repeat.
    pub inputs: Vec<Var>,
    /// The stream that each stands for.
    pub args: Vec<Expr>,
    /// The input for each stream, or for the variable of a loop at each depth.
    known: FxHashMap<Result<Label, usize>, VarId>,
}

impl Captured {
    /// Adds an input.
    pub fn push(&mut self, name: Name, ty: &Type, arg: Expr) -> VarId {
        self.inputs.push(Var { role: Role::Input, ..Var::auxiliary(name, ty, Clock::Base, arg.span) });
        self.args.push(arg);
        VarId(self.args.len() as u32 - 1)
    }

    /// Makes `expr`, which is over `vars`, read inputs instead. The variables of the innermost `depth` loops are its own.
    /// It fails at the place where it reads an array that is being defined.
    pub fn take(&mut self, vars: &Vars, expr: &mut Expr, mut depth: usize) -> Result<(), Span> {
        let span = expr.span;
        match (&expr.kind, expr.label()) {
            (ExprKind::Own(..), _) => return Err(span),
            (ExprKind::Loop(repeated), _) => depth += repeated.binders.len(),
            (ExprKind::Bound(level, ty), _) if *level >= depth => {
                let arg = ExprKind::Bound(level - depth, ty.clone()).at(span);
                let x = self.input(Err(level - depth), "i", ty, arg);
                (expr.kind, self.inputs[x.index()].role) = (ExprKind::Var(x), Role::Parameter);
            }
            (ExprKind::Any(_, ty), _) => expr.kind = ExprKind::Var(self.push("any".into(), ty, expr.clone())),
            (_, Some(label)) => {
                let var = &vars[label.var()];
                let x = self.input(Ok(label), &label.text(vars).replace(' ', "_"), &var.ty, label.read(span));
                match label {
                    Label::Last(_) => expr.kind = ExprKind::Var(x),
                    Label::Var(_) => expr.mentioned_mut().into_iter().for_each(|mentioned| *mentioned = x),
                }
                if var.role == Role::Parameter {
                    self.inputs[x.index()].role = Role::Parameter;
                }
            }
            (_, None) => {}
        }
        let mut result = Ok(());
        expr.for_each_child_mut(|child| result = result.and_then(|()| self.take(vars, child, depth)));
        result
    }

    fn input(&mut self, key: Result<Label, usize>, name: &str, ty: &Type, arg: Expr) -> VarId {
        let x = self.known.get(&key).copied().unwrap_or_else(|| self.push(name.into(), ty, arg));
        *self.known.entry(key).or_insert(x)
    }
}

impl Expr {
    /// A part of this branch of a lazy operator on `clock` that does not keep to that clock. A branch reads the variables on
    /// `clock`, and what has no state and is sampled down to it; but not an array that is being defined.
    pub fn stray(&self, vars: &Vars, clock: Clock) -> Option<&Expr> {
        fn search<'e>(expr: &'e Expr, vars: &Vars, clock: Clock, is_sampled: bool) -> Option<&'e Expr> {
            let samples = expr.samples_toward(vars, clock);
            let keeps = match expr.kind {
                _ if samples => true,
                ExprKind::Own(..) => false,
                ExprKind::When(..) | ExprKind::Merge(..) | ExprKind::Lazy(..) if is_sampled => false,
                _ if is_sampled => !expr.is_delay() && expr.as_call().is_none(),
                _ => expr.mentioned().is_none_or(|x| vars[x].clock == clock),
            };
            let mut found = (!keeps).then_some(expr);
            expr.for_each_child(|child| found = found.or_else(|| search(child, vars, clock, is_sampled || samples)));
            found
        }
        search(self, vars, clock, false)
    }

    /// Whether it is one of the `when`s that lead from the base clock to `clock`.
    pub fn samples_toward(&self, vars: &Vars, clock: Clock) -> bool {
        matches!(self.kind, ExprKind::When(_, x, tag) if vars.is_within(clock, Clock::On(x, tag)))
    }
}
