//! Speculation, the second half of [selection](super::select): where all that is on the clocks of a variable is cheap, it
//! is computed at every tick of that variable. A small automaton then has no branch at all.
//!
//! A delay that leaves its clock keeps its value at the ticks that it did not have.
//!
//! ```text
//! n = (0 when c) fby (n + 1);  y = merge c n (0 when not c);
//!     ⇒     n = 0 fby select(c, n + 1, n);  y = select(c, n, 0);
//! ```

use sheen_language::{Cases, Clock, Op, Role, Span, Tag, Type, Value, VarId, Vars};

use super::odds::Odds;
use super::select::{is_quick, select};
use crate::nlustre::{Control, Equation, Expr, Function, Node, Operator};

/// How many operators and selections take as long as a mispredicted branch.
const BUDGET: usize = 40;

/// The cost of what must stay on its clock.
const PINNED: usize = BUDGET + 1;

/// For each variable that is tested, what it costs to compute all that is on its clocks.
struct Costs<'n> {
    vars: &'n Vars,
    costs: Vec<Option<usize>>,
}

impl Costs<'_> {
    fn add(&mut self, clock: Clock, cost: usize) {
        if let Clock::On(x, _) = clock {
            *self.costs[x.index()].get_or_insert(0) += cost;
        }
    }

    fn expr(&mut self, expr: &Expr, clock: Clock) {
        match expr {
            Expr::Const(..) | Expr::Var(_) => {}
            Expr::When(sampled, x, _) => {
                self.add(clock, 0);
                self.expr(sampled, self.vars[*x].clock);
            }
            Expr::Op(operator, operands) => {
                self.add(clock, if is_quick(operator, operands, self.vars) { 1 } else { PINNED });
                operands.iter().for_each(|operand| self.expr(operand, clock));
            }
        }
    }

    fn control(&mut self, control: &Control, clock: Clock, ty: &Type) {
        let choice = if ty.is_aggregate() { PINNED } else { 1 };
        match control {
            Control::Expr(expr) => self.expr(expr, clock),
            Control::Case(condition, cases) => {
                self.add(clock, choice * (cases.constructors() - 1));
                self.expr(condition, clock);
                cases.arms().iter().for_each(|arm| self.control(arm, clock, ty));
            }
            Control::Merge(x, branches) => {
                for (branch, tag) in branches.iter().zip((0..).map(Tag)) {
                    self.add(Clock::On(*x, tag), if tag.index() > 0 { choice } else { 0 });
                    self.control(branch, Clock::On(*x, tag), ty);
                }
            }
        }
    }

    fn equation(&mut self, equation: &Equation) {
        match equation {
            Equation::Def { var, rhs } => self.control(rhs, self.vars[*var].clock, &self.vars[*var].ty),
            Equation::Fby { var, next, .. } => {
                self.add(self.vars[*var].clock, 1);
                self.expr(next, self.vars[*var].clock);
            }
            Equation::Call { outputs, clock, args, restart, .. } => {
                let named = outputs.iter().chain(restart).map(|&x| self.vars[x].clock);
                let vars = self.vars;
                named.chain(args.iter().map(|arg| arg.clock(vars))).chain([*clock]).for_each(|it| self.add(it, PINNED));
                args.iter().for_each(|arg| self.expr(arg, arg.clock(vars)));
            }
        }
    }
}

/// For each variable, whether its clocks go. Those of a variable that is on one of them then go too.
fn chosen(node: &Node, odds: &Odds) -> Vec<bool> {
    let vars = &node.vars;
    let mut costs = Costs { vars, costs: vec![None; vars.count()] };
    node.equations.iter().for_each(|equation| costs.equation(equation));
    for (position, var) in vars.all().iter().enumerate() {
        // A monitor is tested wherever it is computed.
        let is_seen = position < vars.interface().len() || matches!(var.role, Role::Monitor(_));
        costs.add(var.clock, if is_seen || var.ty.is_aggregate() { PINNED } else { 0 });
    }
    let mut tested = Vec::from_iter(vars.ids().filter(|x| costs.costs[x.index()].is_some()));
    tested.sort_by_cached_key(|&x| std::cmp::Reverse(vars.ancestry(vars[x].clock).count()));
    let mut goes = vec![false; vars.count()];
    for x in tested {
        let cost = costs.costs[x.index()].unwrap_or(0);
        goes[x.index()] = cost <= BUDGET && odds.is_erratic_clock(x);
        costs.add(vars[x].clock, if goes[x.index()] { cost } else { PINNED });
    }
    goes
}

/// `then` where `tested` is `tag`, and else `otherwise`.
fn choice(vars: &Vars, tested: &Expr, tag: Tag, [then, otherwise]: [Expr; 2]) -> Expr {
    let (ty, result) = (tested.ty(vars), then.ty(vars).clone());
    match (ty, tag) {
        _ if then == otherwise => then,
        (Type::Bool, Tag::TRUE) => select(&result, [tested.clone(), then, otherwise]),
        (Type::Bool, _) => select(&result, [tested.clone(), otherwise, then]),
        _ => {
            let constructor = Expr::Const(Value::nth(ty, tag.0.into()), ty.clone()).sampled(vars, tested.clock(vars));
            let equal = Operator { function: Function::Scalar(Op::Eq), ty: Type::Bool, span: Span::default() };
            select(&result, [Expr::Op(equal, vec![tested.clone(), constructor]), then, otherwise])
        }
    }
}

/// `control`, all of which is on one clock, with selections for its choices.
fn selected(vars: &Vars, control: &Control) -> Expr {
    match control {
        Control::Expr(expr) => expr.clone(),
        Control::Case(tested, cases) => {
            let mut arms =
                (0..cases.constructors() as u32).rev().map(Tag).map(|tag| (tag, selected(vars, cases.select(tag))));
            let (_, last) = arms.next().expect("a type has a constructor");
            arms.fold(last, |rest, (tag, arm)| choice(vars, tested, tag, [arm, rest]))
        }
        Control::Merge(..) => unreachable!("the clocks within one that goes have gone"),
    }
}

/// Takes the cheap clocks out of `node`. Gives how many variables they tested.
pub(super) fn run(node: &mut Node) -> usize {
    let goes = chosen(node, &Odds::of(&node.vars, &node.equations, &node.order()));
    let count = goes.iter().filter(|&&goes| goes).count();
    if count == 0 {
        return 0;
    }
    let before = node.vars.clone();
    let gone = |x: VarId| before.ancestry(before[x].clock).take_while(|(tested, _)| goes[tested.index()]);
    for x in before.ids() {
        node.vars[x].clock = gone(x).last().map_or(before[x].clock, |(outermost, _)| before[outermost].clock);
    }
    let vars = &node.vars;
    for equation in &mut node.equations {
        equation.walk_mut(&mut |expr| match expr {
            Expr::When(sampled, x, _) if goes[x.index()] => *expr = std::mem::replace(sampled, Expr::Var(*x)),
            _ => {}
        });
        match equation {
            Equation::Def { rhs, .. } => rhs.walk_mut(&mut |control| match control {
                Control::Merge(x, branches) if goes[x.index()] => {
                    let case = Control::Case(Expr::Var(*x), Cases::each(std::mem::take(branches)));
                    *control = Control::Expr(selected(vars, &case));
                }
                _ => {}
            }),
            Equation::Fby { var, next, .. } => {
                let held = |next, (x, tag)| choice(vars, &Expr::Var(x), tag, [next, Expr::Var(*var)]);
                *next = gone(*var).fold(next.clone(), held);
            }
            Equation::Call { .. } => {}
        }
    }
    count
}
