//! Stc to Obc, the paper's *s-translation* (§6.2 and §6.3).
//!
//! Needs scheduled Stc. Guarantees that no variable is written twice, and that only a variable that has a value is read
//! or asserted valid. A clock becomes nested conditionals, and `when` disappears. A variable that is passed on the
//! clock of the call is present whenever the call runs, so it gets a validity assertion.
//!
//! ```text
//! y = f_1(c when k, x when k when c); -- . on k     ⇒     if k { y := f_1.step(<c>, x); }
//! ```

use sheen_language::{Cases, Tag, VarId};
use sheen_normalize::nlustre::Control;
use sheen_normalize::{Tally, nlustre, rules};

use crate::obc::{Block, Class, Expr, Program, Stmt};
use crate::stc;
use crate::stc::{Constraint, System};

rules! {
    GUARD = "a clock becomes a conditional",
    DEEP_GUARD = "a clock becomes four conditionals or more",
    STATE_GUARD = "a conditional tests a state",
    MERGE = "`merge` becomes a conditional",
    CASE = "`if` or `case` becomes a conditional",
    STORE = "an update stores a state",
    RESET = "an instance is reset",
    VALID = "an argument is asserted valid",
    UNCERTAIN = "an argument may have no value",
}

/// More than these are one arm, or the code of an automaton would be quadratic in its states.
const MOST_EMPTY_ARMS: usize = 2;

/// Translates each system.
pub fn run(program: &stc::Program, tally: &mut Tally) -> Program {
    let classes = program.systems.iter().map(|system| class(system, tally)).collect();
    Program { notation: program.notation, types: program.types.clone(), classes, main: program.main }
}

fn class(system: &System, tally: &mut Tally) -> Class {
    let stores = system
        .states
        .iter()
        .map(|(x, initial)| Stmt::Store(*x, Expr::Const(initial.clone(), system.vars[*x].ty.clone())));
    let mut class = Class {
        name: system.name.clone(),
        vars: system.vars.clone(),
        states: system.states.iter().map(|(x, _)| *x).collect(),
        instances: system.instances.clone(),
        reset: stores.chain((0..system.instances.len()).map(Stmt::Reset)).collect(),
        step: Vec::new(),
    };
    let mut pass = Translation { system, is_state: class.state_mask(), tally };
    class.step = system.constraints.iter().map(|constraint| pass.constraint(constraint)).collect();
    class
}

struct Translation<'a> {
    system: &'a System,
    is_state: Vec<bool>,
    tally: &'a mut Tally,
}

impl Translation<'_> {
    fn constraint(&mut self, constraint: &Constraint) -> Stmt {
        let vars = &self.system.vars;
        let clock = constraint.clock(vars);
        let stmt = match constraint {
            Constraint::Def { var, rhs } => self.control(*var, rhs),
            Constraint::Next { var, rhs } => {
                self.tally.note(STORE);
                Stmt::Store(*var, self.expr(rhs))
            }
            Constraint::Reset { instance, .. } => {
                self.tally.note(RESET);
                Stmt::Reset(*instance)
            }
            Constraint::Step { outputs, instance, args, .. } => {
                let args = args.iter().map(|arg| match self.expr(arg) {
                    Expr::Var(x) if arg.clock(vars) == clock => {
                        self.tally.note(VALID);
                        Expr::Valid(x)
                    }
                    other => {
                        self.tally.add(UNCERTAIN, usize::from(matches!(other, Expr::Var(_))));
                        other
                    }
                });
                Stmt::Step { outputs: outputs.clone(), instance: *instance, args: args.collect() }
            }
        };
        self.tally.add(DEEP_GUARD, usize::from(vars.ancestry(clock).nth(3).is_some()));
        vars.ancestry(clock).fold(stmt, |stmt, (x, tag)| {
            self.tally.note(if self.is_state[x.index()] { STATE_GUARD } else { GUARD });
            Stmt::Switch(self.var(x), guard(vars[x].ty.constructors().unwrap_or(0), tag, stmt))
        })
    }

    fn control(&mut self, x: VarId, control: &Control) -> Stmt {
        match control {
            Control::Merge(tested, branches) => {
                self.tally.note(MERGE);
                Stmt::Switch(
                    self.var(*tested),
                    Cases::each(branches.iter().map(|branch| vec![self.control(x, branch)]).collect()),
                )
            }
            Control::Case(condition, cases) => {
                self.tally.note(CASE);
                Stmt::Switch(self.expr(condition), cases.map(|arm| vec![self.control(x, arm)]))
            }
            Control::Expr(expr) => Stmt::Assign(x, self.expr(expr)),
        }
    }

    fn var(&self, x: VarId) -> Expr {
        if self.is_state[x.index()] { Expr::State(x) } else { Expr::Var(x) }
    }

    fn expr(&self, expr: &nlustre::Expr) -> Expr {
        match expr {
            nlustre::Expr::Const(value, ty) => Expr::Const(value.clone(), ty.clone()),
            nlustre::Expr::Var(x) => self.var(*x),
            nlustre::Expr::When(sampled, ..) => self.expr(sampled),
            nlustre::Expr::Op(operator, operands) => {
                Expr::Op(operator.clone(), operands.iter().map(|operand| self.expr(operand)).collect())
            }
        }
    }
}

/// `stmt` for the constructor `tag`, and nothing for the others.
fn guard(constructors: usize, tag: Tag, stmt: Stmt) -> Cases<Block> {
    if constructors > MOST_EMPTY_ARMS + 1 {
        return Cases::with_default(constructors, vec![(tag, vec![stmt])], Vec::new());
    }
    let mut arms = vec![Vec::new(); constructors];
    arms[tag.index()].push(stmt);
    Cases::each(arms)
}
