//! Propagation of copies and constants, with folding.
//!
//! The equations that it leaves without a use are for [`prune`](super::prune) to remove.
//!
//! ```text
//! k = 2;  b = a;  y = if k > 1 then b * (k + 1) else 0;     ⇒     k = 2;  b = a;  y = a * 3;
//! ```

use sheen_language::{Op, Role, Tag, Type, Value, VarId, Vars};

use crate::nlustre::{Control, Equation, Expr, Function, Node, Program};
use crate::{Tally, rules};

rules! {
    COPY = "a copy is bypassed",
    CONSTANT = "a constant or a sampled variable is propagated",
    FOLDED = "an operator on constants is folded",
    NEUTRAL = "a constant decides `and` or `or`, or drops out",
    DECIDED = "a conditional has one outcome",
    STEADY = "a delay that never changes becomes a constant",
    INITIALIZED = "`constant -> pre e` becomes `constant fby e`",
}

/// How often a node is gone through at most. What is learnt of a delay helps in the next round.
const ROUNDS: usize = 4;

/// Propagates within each node.
pub fn run(program: &Program, tally: &mut Tally) -> Program {
    program.map_nodes(|earlier, node| {
        // One without inputs would look like an operator on constants.
        if node.is_external() {
            return;
        }
        tally.add(INITIALIZED, initialize_delays(node));
        for _ in 0..ROUNDS {
            tally.add(COPY, node.bypass_copies());
            if !round(earlier, node, tally) {
                break;
            }
        }
        tally.add(COPY, node.bypass_copies());
    })
}

/// Makes `x = if first then k else before` a delay, where `first = true fby false` and `before` is a delay. Gives how many.
fn initialize_delays(node: &mut Node) -> usize {
    let mut delays = vec![None; node.vars.count()];
    for equation in &node.equations {
        if let Equation::Fby { var, first, next } = equation {
            delays[var.index()] = Some((first, next));
        }
    }
    let delay = |expr: &Expr| if let Expr::Var(x) = expr { delays[x.index()] } else { None };
    let initialized = |(position, equation): (usize, &Equation)| {
        let Equation::Def { var, rhs: Control::Case(flag, cases) } = equation else { return None };
        delay(flag).filter(|(first, next)| **first == Value::TRUE && constant(next) == Some(&Value::FALSE))?;
        let (Control::Expr(first), Control::Expr(before)) = (cases.select(Tag::TRUE), cases.select(Tag::FALSE)) else {
            return None;
        };
        let is_local = node.vars[*var].role == Role::Local;
        let (first, next) = (constant(first).filter(|_| is_local)?.clone(), delay(before)?.1.clone());
        Some((position, Equation::Fby { var: *var, first, next }))
    };
    let found = Vec::from_iter(node.equations.iter().enumerate().filter_map(initialized));
    found.into_iter().map(|(position, equation)| node.equations[position] = equation).count()
}

/// Simplifies each equation once, and says whether a delay became a constant.
fn round(earlier: &[Node], node: &mut Node, tally: &mut Tally) -> bool {
    let mut order = node.order();
    // A delay may read what any other equation defines.
    order.sort_by_key(|&position| matches!(node.equations[position], Equation::Fby { .. }));
    let mut pass = Propagation { vars: &node.vars, known: vec![None; node.vars.count()], tally };
    let mut is_steadier = false;
    for position in order {
        let equation = &mut node.equations[position];
        match equation {
            Equation::Def { var, rhs } => pass.definition(*var, rhs),
            Equation::Call { node: callee, args, .. } => {
                let interface = earlier[callee.index()].vars.interface();
                // An argument that a clock tests must stay a variable.
                let tested: Vec<VarId> = interface.iter().filter_map(|var| var.clock.var()).collect();
                let free = args.iter_mut().zip(0..).filter(|(_, input)| !tested.contains(&VarId(*input)));
                free.for_each(|(arg, _)| pass.expr(arg));
            }
            Equation::Fby { var, first, next } => {
                pass.expr(next);
                if *next == Expr::Var(*var) || constant(next) == Some(first) {
                    let declared = &node.vars[*var];
                    let steady = Expr::Const(first.clone(), declared.ty.clone()).sampled(&node.vars, declared.clock);
                    *equation = Equation::Def { var: *var, rhs: Control::Expr(steady) };
                    pass.tally.note(STEADY);
                    is_steadier = true;
                }
            }
        }
    }
    is_steadier
}

fn constant(expr: &Expr) -> Option<&Value> {
    if let Expr::Const(value, _) = expr.unsampled() { Some(value) } else { None }
}

struct Propagation<'a> {
    vars: &'a Vars,
    /// For each variable, an expression that costs nothing and may stand for it.
    known: Vec<Option<Expr>>,
    tally: &'a mut Tally,
}

impl Propagation<'_> {
    fn definition(&mut self, x: VarId, rhs: &mut Control) {
        rhs.walk_mut(&mut |control| match control {
            Control::Expr(expr) => self.expr(expr),
            Control::Merge(..) => {}
            Control::Case(condition, cases) => {
                self.expr(condition);
                let is_uniform =
                    cases.arms().iter().all(|arm| matches!(arm, Control::Expr(_)) && *arm == cases.arms()[0]);
                let chosen = constant(condition).and_then(Value::tag).map(|tag| cases.route(tag));
                if let Some(arm) = chosen.or(is_uniform.then_some(0)) {
                    self.tally.note(DECIDED);
                    *control = std::mem::replace(&mut cases.arms_mut()[arm], Control::Merge(x, Vec::new()));
                }
            }
        });
        if let Control::Expr(expr) = rhs {
            // A constant array would be built again at each use.
            let is_free = match expr.unsampled() {
                Expr::Const(_, ty) => !ty.is_aggregate(),
                other => matches!(other, Expr::Var(_)),
            };
            self.known[x.index()] = is_free.then(|| expr.clone());
        }
    }

    fn expr(&mut self, expr: &mut Expr) {
        expr.walk_mut(&mut |part| {
            if let Some((rule, simpler)) = self.simpler(part) {
                self.tally.note(rule);
                *part = simpler;
            }
        });
    }

    fn simpler(&self, expr: &mut Expr) -> Option<(&'static str, Expr)> {
        let (operator, operands) = match expr {
            Expr::Var(x) => return Some((CONSTANT, self.known[x.index()].clone()?)),
            Expr::Op(operator, operands) if !operator.ty.is_aggregate() => (operator, operands),
            _ => return None,
        };
        if let Some(values) = operands.iter().map(|operand| constant(operand).cloned()).collect::<Option<Vec<_>>>() {
            // A fault stays where it is, so that the C gives what it gives without `-O`.
            let folded = Expr::Const(Some(operator.apply(&values)).filter(Value::is_defined)?, operator.ty.clone());
            return Some((FOLDED, folded.sampled(self.vars, expr.clock(self.vars))));
        }
        let (Function::Scalar(op @ (Op::And | Op::Or)), Type::Bool) = (&operator.function, &operator.ty) else {
            return None;
        };
        let (position, bit) = operands
            .iter()
            .enumerate()
            .find_map(|(position, operand)| Some((position, constant(operand)?.as_bool()?)))?;
        Some((NEUTRAL, operands.swap_remove(if bit == (*op == Op::Or) { position } else { 1 - position })))
    }
}
