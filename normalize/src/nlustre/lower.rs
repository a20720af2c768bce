//! Expressions and equations of NLustre and of Stc, in flat code.

use sheen_flat::{Builder, Slot};
use sheen_language::{Clock, Name, Tag, VarId, Vars};

use super::{Control, Expr};

/// The trap for reading a variable off its clock, or before it is defined.
const UNREADABLE: &str = "a variable is read where it has no value";

/// Lowers the expressions of one node or system.
///
/// Unlike the reference, it goes by clock annotations: an expression is evaluated only where its clock ticks.
pub struct Lowering<'p> {
    vars: &'p Vars,
    /// The slot that each variable is read from.
    pub places: Vec<Slot>,
}

impl<'p> Lowering<'p> {
    /// It reads each variable from its own slot. With it comes an empty routine.
    pub fn new(name: &'p Name, vars: &'p Vars) -> (Self, Builder<'p>) {
        (Lowering { vars, places: vars.ids().map(Slot::from).collect() }, Builder::new(name, vars, UNREADABLE))
    }

    /// The tests that lead from `ancestor` down to `clock`, outermost first.
    fn tests(&self, ancestor: Clock, clock: Clock) -> impl Iterator<Item = (Slot, Tag)> {
        let path = if clock == ancestor { Vec::new() } else { self.vars.path(ancestor, clock) };
        path.into_iter().map(|(x, tag)| (self.places[x.index()], tag))
    }

    /// Begins a statement that runs where `clock` ticks.
    pub fn on(&self, code: &mut Builder<'p>, clock: Clock) {
        code.under(self.tests(Clock::Base, clock));
    }

    /// A slot with the value of `expr`, whose clock ticks.
    fn operand(&self, code: &mut Builder<'p>, expr: &'p Expr) -> Slot {
        match expr {
            Expr::Const(value, _) => code.constant(value.clone()),
            Expr::Var(x) => self.places[x.index()],
            Expr::When(sampled, ..) => self.operand(code, sampled),
            Expr::Op(..) => {
                let to = code.temporary();
                self.value(code, to, expr);
                to
            }
        }
    }

    /// `to = expr`, whose clock ticks.
    pub fn value(&self, code: &mut Builder<'p>, to: Slot, expr: &'p Expr) {
        match expr {
            Expr::When(sampled, ..) => self.value(code, to, sampled),
            Expr::Op(operator, operands) => operator.lower(code, to, operands, |code, it| self.operand(code, it)),
            Expr::Const(..) | Expr::Var(_) => {
                let from = self.operand(code, expr);
                code.copy(to, from);
            }
        }
    }

    /// `to = control`, whose clock ticks.
    pub fn control(&self, code: &mut Builder<'p>, to: Slot, control: &'p Control) {
        match control {
            Control::Merge(x, branches) => {
                code.merge(self.places[x.index()], branches, |code, it| self.control(code, to, it))
            }
            Control::Case(condition, cases) => {
                let on = self.operand(code, condition);
                code.case(to, on, cases, |code, arm| self.control(code, to, arm));
            }
            Control::Expr(expr) => self.value(code, to, expr),
        }
    }

    /// `outputs = instance(args)`, where `clock` ticks. An argument on a slower clock may be absent.
    pub fn step(&self, code: &mut Builder<'p>, outputs: &[VarId], instance: usize, clock: Clock, args: &'p [Expr]) {
        let argument = |arg: &'p Expr| {
            let to = code.temporary();
            if arg.clock(self.vars) != clock {
                code.clear(to);
            }
            code.guarded(self.tests(clock, arg.clock(self.vars)), |code| self.value(code, to, arg));
            to
        };
        let args = args.iter().map(argument).collect();
        code.step(instance, args, outputs.iter().map(|&x| x.into()).collect());
    }
}
