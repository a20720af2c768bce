//! A guess at how often each condition holds, in the manner of static branch prediction.
//!
//! An input is as often true as false, and so is an order between numbers. Two numbers are seldom equal. Operands are
//! taken to be independent. A wrong guess costs time, and nothing else.

use sheen_language::{Op, Tag, Type, Value, VarId, Vars};

use crate::nlustre::{Control, Equation, Expr, Function};

const EVEN: f32 = 0.5;

/// How often two numbers are equal.
const COINCIDENCE: f32 = 0.1;

/// A branch that goes its rarer way less often than this is predicted well enough.
const RARE: f32 = 0.2;

/// More than one branch hangs on a clock, so a wrong guess costs more there.
const RARE_FOR_A_CLOCK: f32 = 0.35;

/// How many ticks are followed, so that a delay has the odds of what it delays.
const ROUNDS: usize = 3;

/// For each variable of a node, how often it is true; or for an enumeration, how often it takes an unlikely turn.
pub(super) struct Odds<'n> {
    vars: &'n Vars,
    chances: Vec<f32>,
}

impl<'n> Odds<'n> {
    /// The odds under these equations, whose causal `order` that is.
    pub fn of(vars: &'n Vars, equations: &[Equation], order: &[usize]) -> Odds<'n> {
        let mut odds = Odds { vars, chances: vec![EVEN; vars.count()] };
        let is_enum = |x: VarId| matches!(vars[x].ty, Type::Enum(_));
        for &position in (0..ROUNDS).flat_map(|_| order) {
            match &equations[position] {
                Equation::Def { var, rhs } if is_enum(*var) => odds.chances[var.index()] = odds.turns(rhs),
                Equation::Fby { var, next, .. } if is_enum(*var) => odds.chances[var.index()] = odds.expr_turns(next),
                Equation::Def { var, rhs } => odds.chances[var.index()] = odds.control(rhs),
                Equation::Fby { var, next, .. } => odds.chances[var.index()] = odds.expr(next),
                Equation::Call { .. } => {}
            }
        }
        odds
    }

    /// Whether a branch on `condition` would often be mispredicted.
    pub fn is_erratic(&self, condition: &Expr) -> bool {
        (RARE..=1.0 - RARE).contains(&self.expr(condition))
    }

    /// Whether a branch on the clocks of `x` would often be mispredicted.
    pub fn is_erratic_clock(&self, x: VarId) -> bool {
        rarer(self.chances[x.index()]) >= RARE_FOR_A_CLOCK
    }

    /// An automaton spends its time in the state that it is slowest to leave, so that one counts.
    fn turns(&self, control: &Control) -> f32 {
        let steadiest = |arms: &[Control]| arms.iter().map(|arm| self.turns(arm)).fold(EVEN, f32::min);
        match control {
            Control::Expr(expr) => self.expr_turns(expr),
            Control::Case(c, cases) => rarer(self.expr(c)).max(steadiest(cases.arms())),
            Control::Merge(_, branches) => steadiest(branches),
        }
    }

    fn expr_turns(&self, expr: &Expr) -> f32 {
        match expr.unsampled() {
            Expr::Const(..) => 0.0,
            Expr::Op(operator, operands) if operator.function == Function::Select => {
                let [then, otherwise] = [1, 2].map(|position| self.expr_turns(&operands[position]));
                match operands[2].unsampled() {
                    // This is the form of a reset of the state, which is seldom.
                    Expr::Var(_) => otherwise,
                    _ => rarer(self.expr(&operands[0])).max(then.min(otherwise)),
                }
            }
            other => self.expr(other),
        }
    }

    fn control(&self, control: &Control) -> f32 {
        let choice = |c, then, otherwise| either(c, self.control(then), self.control(otherwise));
        match control {
            Control::Expr(expr) => self.expr(expr),
            Control::Case(c, cases) if *c.ty(self.vars) == Type::Bool => {
                choice(self.expr(c), cases.select(Tag::TRUE), cases.select(Tag::FALSE))
            }
            Control::Merge(c, branches) if self.vars[*c].ty == Type::Bool => {
                choice(self.chances[c.index()], &branches[Tag::TRUE.index()], &branches[Tag::FALSE.index()])
            }
            _ => EVEN,
        }
    }

    fn expr(&self, expr: &Expr) -> f32 {
        let (function, operands) = match expr.unsampled() {
            Expr::Const(value, _) => return f32::from(*value == Value::TRUE),
            Expr::Var(x) => return self.chances[x.index()],
            Expr::Op(operator, operands) if operator.ty == Type::Bool => (&operator.function, operands),
            _ => return EVEN,
        };
        let of = |position: usize| self.expr(&operands[position]);
        let equal = || operands[0].ty(self.vars).constructors().map_or(COINCIDENCE, |count| 1.0 / count as f32);
        match function {
            Function::Scalar(Op::Not) => 1.0 - of(0),
            Function::Scalar(Op::And) => either(of(0), of(1), 0.0),
            Function::Scalar(Op::Or) => either(of(0), 1.0, of(1)),
            Function::Scalar(Op::Implies) => either(of(0), of(1), 1.0),
            Function::Scalar(Op::Eq) => equal(),
            Function::Scalar(Op::Ne) => 1.0 - equal(),
            Function::Select => either(of(0), of(1), of(2)),
            _ => EVEN,
        }
    }
}

fn rarer(chance: f32) -> f32 {
    chance.min(1.0 - chance)
}

/// The chance of a choice, from those of its condition and of its two values.
fn either(condition: f32, then: f32, otherwise: f32) -> f32 {
    condition * then + (1.0 - condition) * otherwise
}
