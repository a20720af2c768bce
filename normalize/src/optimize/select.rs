//! Selection: a choice between cheap values computes both, and so needs no branch that a processor could mispredict.
//!
//! That is safe since no operator has an effect, and since both values are on the clock of the choice. A test that
//! nearly always goes one way, such as that of an initialization flag, stays a branch. So does a choice between floats, which costs
//! more without a branch than a predicted branch does. Last, the clocks on which all is
//! cheap are taken out.
//!
//! ```text
//! y = if a > b then a else b;  z = c and d;     ⇒     y = select(a > b, a, b);  z = select(c, d, false);
//! ```

use sheen_language::{Op, Span, Tag, Type, Value, Vars};

use super::odds::Odds;
use crate::nlustre::{Control, Equation, Expr, Function, Operator, Program};
use crate::{Tally, rules};

rules! {
    CONDITIONAL = "a conditional becomes a selection",
    MERGE = "`merge` becomes a selection",
    LOGIC = "`and` or `or` becomes a selection",
    SPECULATED = "all that is on the clocks of a variable leaves them",
    PREDICTABLE = "a conditional stays, for its branch is predictable",
    COSTLY = "a conditional stays, for a branch is costly",
}

/// How many operators a value of a choice may compute for nothing. Inputs often stay the same for many ticks, and a branch is then
/// free, so these are few.
const VALUE_BUDGET: usize = 1;

/// The same for the second operand of `and` or `or`.
const LOGIC_BUDGET: usize = 4;

/// The most equations of a node whose choices become selections. In a larger one, they make long chains that must wait for one another.
const SMALL_NODE: usize = 100;

/// Makes the selections of each node.
pub fn run(program: &Program, tally: &mut Tally) -> Program {
    program.map_nodes(|_, node| {
        let odds = Odds::of(&node.vars, &node.equations, &node.order());
        let mut pass = Selection { vars: &node.vars, odds, is_small: node.equations.len() <= SMALL_NODE, tally };
        for equation in &mut node.equations {
            equation.walk_mut(&mut |expr| pass.logic(expr));
            if let Equation::Def { var, rhs } = equation {
                rhs.walk_mut(&mut |control| pass.control(control, &node.vars[*var].ty));
            }
        }
        tally.add(SPECULATED, super::speculate::run(node));
    })
}

/// Whether an operator takes a cycle or a few.
pub(super) fn is_quick(operator: &Operator, operands: &[Expr], vars: &Vars) -> bool {
    !operator.ty.is_aggregate()
        && match operator.function {
            Function::Scalar(Op::Eq | Op::Ne) => !operands[0].ty(vars).is_aggregate(),
            Function::Scalar(Op::External(_)) | Function::Loop(_) => false,
            Function::Scalar(op) => !op.is_division(),
            Function::Select => true,
        }
}

/// Whether `expr` takes no more operators than are `left`, and none that is slow.
fn is_cheap(expr: &Expr, vars: &Vars, left: &mut usize) -> bool {
    match expr.unsampled() {
        Expr::Op(operator, operands) => {
            let fits = left.checked_sub(1).map(|rest| *left = rest).is_some();
            is_quick(operator, operands, vars) && fits && operands.iter().all(|operand| is_cheap(operand, vars, left))
        }
        _ => true,
    }
}

/// A branch of `merge x` on the clock of `x`, if all that it reads is there.
fn hoisted(expr: &Expr) -> Option<Expr> {
    match expr {
        Expr::When(sampled, ..) => Some(Expr::clone(sampled)),
        Expr::Op(operator, operands) => {
            Some(Expr::Op(operator.clone(), operands.iter().map(hoisted).collect::<Option<_>>()?))
        }
        Expr::Const(..) | Expr::Var(_) => None,
    }
}

pub(super) fn select(ty: &Type, operands: [Expr; 3]) -> Expr {
    Expr::Op(Operator { function: Function::Select, ty: ty.clone(), span: Span::default() }, operands.into())
}

struct Selection<'a> {
    vars: &'a Vars,
    odds: Odds<'a>,
    is_small: bool,
    tally: &'a mut Tally,
}

impl Selection<'_> {
    fn logic(&mut self, expr: &mut Expr) {
        if let Expr::Op(Operator { function, ty: Type::Bool, .. }, operands) = expr
            && let Function::Scalar(op @ (Op::And | Op::Or)) = function
            && self.odds.is_erratic(&operands[0])
            && is_cheap(&operands[1], self.vars, &mut { LOGIC_BUDGET })
            && let (Some(b), Some(a)) = (operands.pop(), operands.pop())
        {
            self.tally.note(LOGIC);
            let decided = Expr::Const(Value::from(*op == Op::Or), Type::Bool).sampled(self.vars, b.clock(self.vars));
            *expr = select(&Type::Bool, if *op == Op::Or { [a, decided, b] } else { [a, b, decided] });
        }
    }

    fn control(&mut self, control: &mut Control, ty: &Type) {
        let cheap = |branch: &Control| match branch {
            Control::Expr(expr)
                if !(ty.is_aggregate() || ty.is_real())
                    && self.is_small
                    && is_cheap(expr, self.vars, &mut { VALUE_BUDGET }) =>
            {
                Some(expr.clone())
            }
            _ => None,
        };
        let (rule, condition, values) = match &*control {
            Control::Case(condition, cases) if *condition.ty(self.vars) == Type::Bool => {
                (CONDITIONAL, condition, cheap(cases.select(Tag::TRUE)).zip(cheap(cases.select(Tag::FALSE))))
            }
            Control::Merge(x, branches) if self.vars[*x].ty == Type::Bool => {
                let value = |tag: Tag| hoisted(&cheap(&branches[tag.index()])?);
                (MERGE, &Expr::Var(*x), value(Tag::TRUE).zip(value(Tag::FALSE)))
            }
            _ => return,
        };
        if !self.odds.is_erratic(condition) {
            return self.tally.note(PREDICTABLE);
        }
        let Some((then, otherwise)) = values else { return self.tally.note(COSTLY) };
        self.tally.note(rule);
        *control = Control::Expr(select(ty, [condition.clone(), then, otherwise]));
    }
}
