//! NLustre as the Lustre that it is a part of, so that a proof about Lustre can be about it.

use sheen_language::lustre::{self, Call, ExprKind, Loop};
use sheen_language::{Clock, Span, Type, Value, VarId, Vars};

use super::{Control, Equation, Expr, Function, Kernel, Operator, Program, Term};

impl Program {
    /// The same program in Lustre.
    pub fn to_lustre(&self) -> lustre::Program {
        let node = |node: &super::Node| {
            if node.is_external() {
                let (name, vars) = (node.name.clone(), node.vars.interface().iter().cloned().collect());
                return lustre::Node { name, vars, function: true, imported: true, ..lustre::Node::default() };
            }
            let body = node.equations.iter().map(|it| equation(&node.vars, it).into()).collect();
            lustre::Node { name: node.name.clone(), vars: node.vars.clone(), body, ..lustre::Node::default() }
        };
        let (dialect, numbers, nodes) =
            (self.notation.dialect, self.notation.numbers, self.nodes.iter().map(node).collect());
        lustre::Program { dialect, numbers, types: self.types.clone(), free: Vec::new(), nodes, main: self.main }
    }
}

fn at(kind: ExprKind) -> lustre::Expr {
    kind.at(Span::default())
}

fn equation(vars: &Vars, equation: &Equation) -> lustre::Equation {
    let slow =
        |value: &Value, ty: &Type, clock| lustre::Expr::slow(value.clone(), ty.clone(), vars, clock, Span::default());
    let within = Within { vars, defined: equation.defined().first().copied().unwrap_or(VarId(0)) };
    let rhs = match equation {
        Equation::Def { rhs, .. } => within.control(rhs),
        Equation::Fby { var, first, next } => {
            at(ExprKind::Fby(vec![slow(first, &vars[*var].ty, vars[*var].clock)], vec![within.simple(next)]))
        }
        Equation::Call { node, clock, args, restart, .. } => at(ExprKind::Call(Box::new(Call {
            node: *node,
            args: args.iter().map(|arg| within.simple(arg)).collect(),
            base: slow(&Value::TRUE, &Type::Bool, *clock),
            restart: restart.map(|x| at(ExprKind::Var(x))),
            activation: None,
        }))),
    };
    lustre::Equation { lhs: equation.defined().to_vec(), rhs: vec![rhs], span: Span::default() }
}

/// The equation that an expression is in.
struct Within<'a> {
    vars: &'a Vars,
    defined: VarId,
}

impl Within<'_> {
    fn control(&self, control: &Control) -> lustre::Expr {
        match control {
            Control::Merge(x, branches) => {
                at(ExprKind::Merge(*x, branches.iter().map(|it| vec![self.control(it)]).collect()))
            }
            Control::Case(tested, cases) => {
                at(ExprKind::Case(Box::new(self.simple(tested)), cases.map(|it| vec![self.control(it)])))
            }
            Control::Expr(expr) => self.simple(expr),
        }
    }

    fn simple(&self, expr: &Expr) -> lustre::Expr {
        match expr {
            Expr::Const(value, ty) => at(ExprKind::Const(value.clone(), ty.clone())),
            Expr::Var(x) => at(ExprKind::Var(*x)),
            // A definition by index is the whole right side of its equation, so its operands are sampled in its place.
            Expr::When(..)
                if let Expr::Op(Operator { function: Function::Loop(kernel), .. }, operands) = expr.unsampled() =>
            {
                let (from, to) = (expr.unsampled().clock(self.vars), expr.clock(self.vars));
                self.kernel(
                    kernel,
                    &Vec::from_iter(operands.iter().map(|it| self.simple(it).sampled(self.vars, from, to))),
                    to,
                )
            }
            Expr::When(sampled, x, tag) => at(ExprKind::When(vec![self.simple(sampled)], *x, *tag)),
            Expr::Op(operator, operands) => {
                let operands = Vec::from_iter(operands.iter().map(|it| self.simple(it)));
                match &operator.function {
                    Function::Scalar(op) => ExprKind::Op(*op, operator.ty.clone(), operands).at(operator.span),
                    Function::Select => {
                        let [condition, then, otherwise] = [0, 1, 2].map(|position| operands[position].clone());
                        lustre::Expr::if_else(condition, then, otherwise)
                    }
                    Function::Loop(kernel) => self.kernel(kernel, &operands, expr.clock(self.vars)),
                }
            }
        }
    }

    fn kernel(&self, kernel: &Kernel, operands: &[lustre::Expr], clock: Clock) -> lustre::Expr {
        let body = self.term(&kernel.body, operands, clock);
        at(ExprKind::Loop(Box::new(Loop { kind: kernel.kind, binders: kernel.binders.clone(), body })))
    }

    fn term(&self, term: &Term, operands: &[lustre::Expr], clock: Clock) -> lustre::Expr {
        let each = |terms: &[Term]| Vec::from_iter(terms.iter().map(|it| self.term(it, operands, clock)));
        let sampled = |kind: ExprKind| at(kind).sampled(self.vars, Clock::Base, clock);
        match term {
            Term::Const(value, ty) => sampled(ExprKind::Const(value.clone(), ty.clone())),
            Term::Operand(position, _) => operands[*position].clone(),
            Term::Bound(depth, ty) => sampled(ExprKind::Bound(*depth, ty.clone())),
            Term::Own(indices, _) => at(ExprKind::Own(self.defined, each(indices))),
            Term::Op(op, ty, terms) => at(ExprKind::Op(*op, ty.clone(), each(terms))),
            Term::Case(tested, cases) => at(ExprKind::Case(
                Box::new(self.term(tested, operands, clock)),
                cases.map(|arm| each(std::slice::from_ref(arm))),
            )),
            Term::Quantifier(inner) => self.kernel(inner, operands, clock),
        }
    }
}
