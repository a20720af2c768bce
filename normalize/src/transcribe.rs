//! Transcription (§3 of the Vélus paper): the same equations, in the syntax of NLustre.
//!
//! Needs a normalized program with no free constant, and no imported node but external functions. The `when`s around the
//! first value of a `fby` go, and a loop becomes one operator on the variables that it reads. An external function gets a
//! body, which is one operator too.
//!
//! ```text
//! x = (0 when c) fby (x + (1 when c));     ⇒     x = 0 fby (x + (1 when c));
//! ```

use std::sync::Arc;

use sheen_language::external::External;
use sheen_language::lustre::{ExprKind, Loop};
use sheen_language::{Clock, Op, Role, Type, Var, VarId, Vars, lustre};

use crate::nlustre::{Control, Equation, Expr, Function, Kernel, Node, Operator, Program, Term};
use crate::{Tally, rules};

rules! {
    DEFINITION = "an equation of a control expression",
    DELAY = "an equation of a `fby`",
    CALL = "an equation of a call",
    RESTARTED = "an equation of a restarted call",
    KERNEL = "a loop becomes an operator",
}

/// Transcribes each node.
pub fn run(program: &lustre::Program, tally: &mut Tally) -> Program {
    let node = |node: &lustre::Node| {
        if let Some(function) = External::of(node) {
            return external(program, node, function);
        }
        let mut pass = Transcribe { program, vars: &node.vars, tally };
        let equations = node.equations().map(|equation| pass.equation(equation)).collect();
        Node { name: node.name.clone(), vars: node.vars.clone(), equations }
    };
    let nodes = program.nodes.iter().map(node).collect();
    Program { notation: program.notation(), types: program.types.clone(), nodes, main: program.main }
}

/// `y = external f(x)`, or `outputs = external f(x); y = outputs[0]; z = outputs[1]`.
fn external(program: &lustre::Program, node: &lustre::Node, function: External) -> Node {
    let (mut vars, outputs) = (node.vars.clone(), Vec::from_iter(node.vars.output_ids()));
    let define = |var, op, ty: &Type, operands| {
        let operator = Operator { function: Function::Scalar(op), ty: ty.clone(), span: node.span };
        Equation::Def { var, rhs: Control::Expr(Expr::Op(operator, operands)) }
    };
    let ty = function.result();
    let call = |var| define(var, Op::External(function), ty, node.vars.input_ids().map(Expr::Var).collect());
    let equations = match outputs[..] {
        [] => Vec::new(),
        [y] => vec![call(y)],
        _ => {
            let all = vars.push(Var::new(program.fresh(&vars).like("outputs"), Role::Local, ty.clone(), Clock::Base));
            let field = |(&y, position)| define(y, Op::Field(position), &node.vars[y].ty, vec![Expr::Var(all)]);
            std::iter::once(call(all)).chain(outputs.iter().zip(0..).map(field)).collect()
        }
    };
    Node { name: node.name.clone(), vars, equations }
}

struct Transcribe<'a> {
    program: &'a lustre::Program,
    vars: &'a Vars,
    tally: &'a mut Tally,
}

impl Transcribe<'_> {
    fn equation(&mut self, equation: &lustre::Equation) -> Equation {
        match &equation.rhs[0].kind {
            ExprKind::Call(call) => {
                self.tally.note(if call.restart.is_some() { RESTARTED } else { CALL });
                Equation::Call {
                    outputs: equation.lhs.clone(),
                    node: call.node,
                    clock: call.clock(),
                    args: call.args.iter().map(|arg| self.expr(arg)).collect(),
                    restart: call.restart.as_ref().map(|r| r.as_var().expect("a restart condition is a variable")),
                }
            }
            ExprKind::Fby(first, then) => {
                self.tally.note(DELAY);
                let first = first[0].as_slow_constant().expect("a `fby` starts from a constant").clone();
                Equation::Fby { var: equation.lhs[0], first, next: self.expr(&then[0]) }
            }
            _ => {
                self.tally.note(DEFINITION);
                Equation::Def { var: equation.lhs[0], rhs: self.control(&equation.rhs[0]) }
            }
        }
    }

    fn control(&mut self, expr: &lustre::Expr) -> Control {
        match &expr.kind {
            ExprKind::Merge(x, branches) => {
                Control::Merge(*x, branches.iter().map(|branch| self.control(&branch[0])).collect())
            }
            ExprKind::Case(condition, cases) => {
                Control::Case(self.expr(condition), cases.map(|arm| self.control(&arm[0])))
            }
            _ => Control::Expr(self.expr(expr)),
        }
    }

    fn expr(&mut self, expr: &lustre::Expr) -> Expr {
        match &expr.kind {
            ExprKind::Const(value, ty) => Expr::Const(value.clone(), ty.clone()),
            ExprKind::Var(x) => Expr::Var(*x),
            ExprKind::When(list, x, tag) => Expr::When(Box::new(self.expr(&list[0])), *x, *tag),
            ExprKind::Op(op, ty, operands) => {
                let operator = Operator { function: Function::Scalar(*op), ty: ty.clone(), span: expr.span };
                Expr::Op(operator, operands.iter().map(|operand| self.expr(operand)).collect())
            }
            ExprKind::Loop(repeated) => self.kernel(expr, repeated),
            _ => panic!("the expression is not in normal form"),
        }
    }

    fn kernel(&mut self, expr: &lustre::Expr, repeated: &Loop) -> Expr {
        self.tally.note(KERNEL);
        let stream = lustre::streams(self.program, self.vars, expr).remove(0);
        let mut read = Vec::new();
        let function = Function::Loop(Arc::new(self.closed(repeated, &mut read)));
        let sampled = |expr, from| {
            self.vars
                .path(from, stream.clock)
                .into_iter()
                .fold(expr, |expr, (x, tag)| Expr::When(Box::new(expr), x, tag))
        };
        let operands: Vec<Expr> = read.iter().map(|&x| sampled(Expr::Var(x), self.vars[x].clock)).collect();
        let applied = Expr::Op(Operator { function, ty: stream.ty.clone(), span: expr.span }, operands);
        if read.is_empty() { sampled(applied, Clock::Base) } else { applied }
    }

    /// A loop as a function of the variables that it reads, which it adds to `read`.
    fn closed(&self, repeated: &Loop, read: &mut Vec<VarId>) -> Kernel {
        Kernel { kind: repeated.kind, binders: repeated.binders.clone(), body: self.term(&repeated.body, read) }
    }

    fn term(&self, expr: &lustre::Expr, read: &mut Vec<VarId>) -> Term {
        let mut terms = |list: &[lustre::Expr]| list.iter().map(|expr| self.term(expr, read)).collect();
        match &expr.unsampled().kind {
            ExprKind::Const(value, ty) => Term::Const(value.clone(), ty.clone()),
            ExprKind::Bound(depth, ty) => Term::Bound(*depth, ty.clone()),
            ExprKind::Own(array, indices) => {
                Term::Own(terms(indices), Type::clone(self.vars[*array].ty.element(indices.len())))
            }
            ExprKind::Op(op, ty, operands) => Term::Op(*op, ty.clone(), terms(operands)),
            ExprKind::Case(condition, cases) => {
                Term::Case(Box::new(self.term(condition, read)), cases.map(|arm| self.term(&arm[0], read)))
            }
            ExprKind::Loop(inner) => Term::Quantifier(Box::new(self.closed(inner, read))),
            ExprKind::Var(x) => {
                if !read.contains(x) {
                    read.push(*x);
                }
                Term::Operand(read.iter().take_while(|known| *known != x).count(), self.vars[*x].ty.clone())
            }
            _ => panic!("the body of a loop is not combinational"),
        }
    }
}
