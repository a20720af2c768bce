//! NLustre, Stc and Obc.

use rustc_hash::FxHashSet;
use sheen_backend::obc::{self, Class, Stmt};
use sheen_backend::stc::{self, Constraint, Instance, System};
use sheen_language::{Name, Type, VarId};
use sheen_normalize::nlustre::{self, Control, Equation, Expr, Function, Kernel, Operator, Term};

use super::{Named, at, bound, branches, choice, constant, operator, repetition, ty};
use crate::deeper;
use crate::tree::{self, ExprKind, StmtKind};

/// The body of a kernel has its operands in their places.
fn applied(
    it: &Operator,
    first: impl FnOnce() -> Type,
    args: Vec<tree::Expr>,
    clock: Option<tree::Clock>,
) -> tree::Expr {
    let op = match &it.function {
        Function::Scalar(op) => operator(*op, &it.ty, first, args),
        Function::Select => tree::Op { ty: Some(ty(&it.ty)), ..tree::Op::new("select".into(), args) },
        Function::Loop(inner) => return kernel(inner, &args, 0),
    };
    at(ExprKind::Op(tree::Op { clock, ..op }))
}

fn kernel(Kernel { kind, binders, body }: &Kernel, operands: &[tree::Expr], outer: usize) -> tree::Expr {
    repetition(*kind, binders, outer, term(body, operands, outer + binders.len()))
}

fn term(it: &Term, operands: &[tree::Expr], levels: usize) -> tree::Expr {
    let each = |terms: &[Term]| Vec::from_iter(terms.iter().map(|it| deeper(|| term(it, operands, levels))));
    at(match it {
        Term::Const(value, ty) => return constant(value, ty),
        Term::Operand(position, _) => return operands[*position].clone(),
        Term::Quantifier(inner) => return kernel(inner, operands, levels),
        Term::Bound(depth, _) => ExprKind::Var(bound(levels - 1 - depth)),
        Term::Own(indices, _) => ExprKind::Own(each(indices)),
        Term::Op(op, ty, terms) => ExprKind::Op(operator(*op, ty, || terms[0].ty().clone(), each(terms))),
        Term::Case(on, cases) => {
            ExprKind::Case(choice(term(on, operands, levels), on.ty(), cases, |arm| each(std::slice::from_ref(arm))))
        }
    })
}

impl Named<'_> {
    fn simple(self, expr: &Expr) -> tree::Expr {
        match expr {
            Expr::Const(value, ty) => constant(value, ty),
            Expr::Var(x) => self.var(*x),
            Expr::When(sampled, x, tag) => self.when(vec![self.simple(sampled)], *x, *tag),
            Expr::Op(operator, operands) => applied(
                operator,
                || operands[0].ty(self.0).clone(),
                self.simples(operands),
                self.clock(expr.clock(self.0)),
            ),
        }
    }

    fn simples(self, list: &[Expr]) -> Vec<tree::Expr> {
        deeper(|| list.iter().map(|expr| self.simple(expr)).collect())
    }

    fn control(self, control: &Control) -> Vec<tree::Expr> {
        vec![deeper(|| match control {
            Control::Merge(x, arms) => self.merge(*x, arms.iter().map(|arm| self.control(arm))),
            Control::Case(on, cases) => {
                at(ExprKind::Case(choice(self.simple(on), on.ty(self.0), cases, |arm| self.control(arm))))
            }
            Control::Expr(expr) => self.simple(expr),
        })]
    }

    fn imperative(self, expr: &obc::Expr) -> tree::Expr {
        match expr {
            obc::Expr::Const(value, ty) => constant(value, ty),
            obc::Expr::Var(x) => self.var(*x),
            obc::Expr::Valid(x) => at(ExprKind::Valid(self.name(*x))),
            obc::Expr::State(x) => at(ExprKind::State(self.name(*x))),
            obc::Expr::Op(operator, operands) => {
                applied(operator, || operands[0].ty(self.0).clone(), self.imperatives(operands), None)
            }
        }
    }

    fn imperatives(self, list: &[obc::Expr]) -> Vec<tree::Expr> {
        deeper(|| list.iter().map(|expr| self.imperative(expr)).collect())
    }

    fn statements(self, block: &[Stmt], instances: &[Instance]) -> Vec<tree::Stmt> {
        let name = |instance: &usize| (&instances[*instance].name).into();
        let statement = |stmt: &Stmt| match stmt {
            Stmt::Assign(x, value) => StmtKind::Assign { var: self.name(*x), value: self.imperative(value) },
            Stmt::Store(x, value) => StmtKind::Store { var: self.name(*x), value: self.imperative(value) },
            Stmt::Reset(instance) => StmtKind::Reset { instance: name(instance), clock: None },
            Stmt::Step { outputs, instance, args } => StmtKind::Step {
                outputs: self.names(outputs),
                instance: name(instance),
                args: self.imperatives(args),
                clock: None,
            },
            Stmt::Switch(on, cases) => {
                let arms = cases.labelled().map(|(tag, arm)| (tag, self.statements(arm, instances)));
                StmtKind::Switch(branches(self.imperative(on), on.ty(self.0), arms))
            }
        };
        deeper(|| block.iter().map(|stmt| statement(stmt).into()).collect())
    }

    /// A system or a class. `name_of` names the others.
    fn stateful<'n>(
        self,
        name: &Name,
        (states, instances): (&[VarId], &[Instance]),
        name_of: impl Fn(usize) -> &'n Name,
        body: Vec<tree::Stmt>,
    ) -> tree::Node {
        let instance = |it: &Instance| tree::Instance { name: (&it.name).into(), of: name_of(it.of.index()).into() };
        let is_state = FxHashSet::from_iter(states);
        tree::Node {
            states: Some(self.declared(states.iter().copied())),
            instances: Some(instances.iter().map(instance).collect()),
            ..self.node(name, |x| !is_state.contains(x), body)
        }
    }
}

pub(super) fn node(program: &nlustre::Program, node: &nlustre::Node) -> tree::Node {
    let named = Named(&node.vars);
    let rhs = |equation: &Equation| match equation {
        Equation::Def { rhs, .. } => named.control(rhs),
        Equation::Fby { var, first, next } => {
            vec![at(ExprKind::Fby {
                first: vec![constant(first, &node.vars[*var].ty)],
                then: vec![named.simple(next)],
            })]
        }
        Equation::Call { node, clock, args, restart, .. } => {
            let call = tree::Call::new((&program.nodes[node.index()].name).into(), named.simples(args));
            vec![at(ExprKind::Call(tree::Call {
                restart: restart.map(|x| named.var(x)),
                clock: named.clock(*clock),
                ..call
            }))]
        }
    };
    let body =
        node.equations.iter().map(|it| StmtKind::Equation { lhs: named.names(it.defined()), rhs: rhs(it) }.into());
    named.node(&node.name, |_| true, body.collect())
}

pub(super) fn system(program: &stc::Program, system: &System) -> tree::Node {
    let (named, name) = (Named(&system.vars), |instance: &usize| (&system.instances[*instance].name).into());
    let constraint = |constraint: &Constraint| match constraint {
        Constraint::Def { var, rhs } => StmtKind::Equation { lhs: vec![named.name(*var)], rhs: named.control(rhs) },
        Constraint::Next { var, rhs } => StmtKind::Next { var: named.name(*var), value: named.simple(rhs) },
        Constraint::Reset { instance, clock } => {
            StmtKind::Reset { instance: name(instance), clock: named.clock(*clock) }
        }
        Constraint::Step { outputs, instance, clock, args } => StmtKind::Step {
            outputs: named.names(outputs),
            instance: name(instance),
            args: named.simples(args),
            clock: named.clock(*clock),
        },
    };
    let (states, body) = (
        Vec::from_iter(system.states.iter().map(|(x, _)| *x)),
        system.constraints.iter().map(|it| constraint(it).into()),
    );
    let mut node =
        named.stateful(&system.name, (&states, &system.instances), |of| &program.systems[of].name, body.collect());
    for (var, (x, first)) in node.states.iter_mut().flatten().zip(&system.states) {
        var.first = Some(constant(first, &system.vars[*x].ty));
    }
    node
}

pub(super) fn class(program: &obc::Program, class: &Class) -> tree::Node {
    let named = Named(&class.vars);
    let [reset, step] = [&class.reset, &class.step].map(|block| named.statements(block, &class.instances));
    let node = named.stateful(&class.name, (&class.states, &class.instances), |of| &program.classes[of].name, step);
    tree::Node { reset: Some(reset), ..node }
}
