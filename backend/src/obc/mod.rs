//! Obc (§6.3 of the Vélus paper): classes with a `reset` and a `step` method.
//!
//! A variable has no value until it is written. Reading it then is an error, except to pass it to a method or to return
//! it, which [argument initialization](crate::arginit) rules out too.

mod assigned;
mod check;
mod embed;
mod path;
mod print;
mod run;

pub use assigned::{Turn, Unassigned, check_assigned};
pub use check::{check, check_single_writes};
pub use run::{Interpreter, UNDEFINED_ARGUMENT, UNDEFINED_READ, UNDEFINED_RESULT};

use sheen_language::lustre::{NodeId, Notation, instantiate};
use sheen_language::{Cases, Clock, Name, Tag, Type, Value, VarId, Vars};
use sheen_normalize::nlustre::Operator;

pub use crate::stc::Instance;

/// A program.
#[derive(Clone, Debug, PartialEq)]
pub struct Program {
    /// The dialect that types its operators and that it is printed in.
    pub notation: Notation<'static>,
    /// The declared enumerations and records, each after those that it mentions.
    pub types: Vec<Type>,
    /// A class for each node, after those that it has instances of.
    pub classes: Vec<Class>,
    /// The class that runs.
    pub main: NodeId,
}

/// A class.
#[derive(Clone, Debug, PartialEq)]
pub struct Class {
    /// Its name.
    pub name: Name,
    /// The variables of `step`, and its state. Their clocks only tell a caller which inputs and outputs matter.
    pub vars: Vars,
    /// Those of the variables that are its state.
    pub states: Vec<VarId>,
    /// Its instances of other classes.
    pub instances: Vec<Instance>,
    /// The body of `reset`.
    pub reset: Block,
    /// The body of `step`.
    pub step: Block,
}

/// Statements in sequence. The empty block is the paper's `skip`.
pub type Block = Vec<Stmt>;

/// A statement.
#[derive(Clone, Debug, PartialEq)]
pub enum Stmt {
    /// `x := e`.
    Assign(VarId, Expr),
    /// `state(x) := e`.
    Store(VarId, Expr),
    /// `if` and `switch`.
    Switch(Expr, Cases<Block>),
    /// `outputs := instance.step(args)`.
    Step {
        /// The variables that receive the results.
        outputs: Vec<VarId>,
        /// The position of the instance.
        instance: usize,
        /// The arguments.
        args: Vec<Expr>,
    },
    /// `instance.reset()`, by position.
    Reset(usize),
}

/// An expression.
#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    /// A constant.
    Const(Value, Type),
    /// A variable.
    Var(VarId),
    /// `<x>`, a *validity assertion*: a variable that is known to have a value.
    Valid(VarId),
    /// `state(x)`.
    State(VarId),
    /// An operator.
    Op(Operator, Vec<Expr>),
}

impl Expr {
    /// The type of its value.
    pub fn ty<'a>(&'a self, vars: &'a Vars) -> &'a Type {
        match self {
            Expr::Const(_, ty) | Expr::Op(Operator { ty, .. }, _) => ty,
            Expr::Var(x) | Expr::Valid(x) | Expr::State(x) => &vars[*x].ty,
        }
    }

    /// The variable or the state that it is, if it is one.
    pub fn place(&self) -> Option<VarId> {
        match self {
            Expr::Var(x) | Expr::Valid(x) | Expr::State(x) => Some(*x),
            _ => None,
        }
    }

    /// Calls `f` on each variable and each state in it.
    pub fn reads(&self, f: &mut impl FnMut(VarId)) {
        match self {
            Expr::Op(_, operands) => operands.iter().for_each(|operand| operand.reads(f)),
            _ => self.place().into_iter().for_each(f),
        }
    }
}

impl Stmt {
    /// The variables or the state that it writes itself, rather than in a branch.
    pub fn written(&self) -> &[VarId] {
        match self {
            Stmt::Assign(x, _) | Stmt::Store(x, _) => std::slice::from_ref(x),
            Stmt::Step { outputs, .. } => outputs,
            Stmt::Switch(..) | Stmt::Reset(_) => &[],
        }
    }

    /// The expressions that it evaluates itself, rather than in a branch.
    pub fn exprs(&self) -> &[Expr] {
        match self {
            Stmt::Assign(_, expr) | Stmt::Store(_, expr) | Stmt::Switch(expr, _) => std::slice::from_ref(expr),
            Stmt::Step { args, .. } => args,
            Stmt::Reset(_) => &[],
        }
    }

    /// The arms of a conditional that have to be written, where a missing arm does nothing.
    pub fn needed_arms(cases: &Cases<Block>) -> impl Iterator<Item = (Option<Tag>, &Block)> {
        let has_default = cases.labelled().any(|(tag, arm)| tag.is_none() && !arm.is_empty());
        cases.labelled().filter(move |(_, arm)| has_default || !arm.is_empty())
    }

    /// Calls `f` on this statement, and then on all those within it.
    pub fn walk<'a>(&'a self, f: &mut impl FnMut(&'a Stmt)) {
        f(self);
        if let Stmt::Switch(_, cases) = self {
            cases.arms().iter().flatten().for_each(|stmt| stmt.walk(f));
        }
    }
}

impl Class {
    /// For each variable, whether it is a state.
    pub(crate) fn state_mask(&self) -> Vec<bool> {
        let mut mask = vec![false; self.vars.count()];
        self.states.iter().for_each(|x| mask[x.index()] = true);
        mask
    }

    /// Whether a variable of it is on a slower clock. What Vélus prints has no clocks.
    pub fn has_clocks(&self) -> bool {
        self.vars.all().iter().any(|var| var.clock != Clock::Base)
    }

    /// Gives each variable that `vars` has too the clock that it has there. Inputs and outputs go by position, and the others
    /// by name.
    pub fn take_clocks_of(&mut self, vars: &Vars) {
        let (mut ours, interface) = (vec![None; vars.count()], vars.interface().len().max(self.vars.interface().len()));
        let alike = vars.ids().take(interface).filter(|&x| self.vars.get(x).is_some_and(|var| var.ty == vars[x].ty));
        let locals = vars.namesakes(&self.vars).into_iter().filter(|(x, y)| x.min(y).index() >= interface);
        alike.map(|x| (x, x)).chain(locals).for_each(|(x, y)| ours[x.index()] = Some(y));
        for (x, var) in vars.iter() {
            let clock = instantiate(var.clock, Clock::Base, |tested| ours[tested.index()]);
            ours[x.index()].zip(clock).into_iter().for_each(|(y, clock)| self.vars[y].clock = clock);
        }
    }
}

impl Program {
    /// The same program with `f` of each class as the body of its `step`.
    pub fn map_steps(&self, mut f: impl FnMut(&Class) -> Block) -> Program {
        let class = |class: &Class| {
            let Class { name, vars, states, instances, reset, .. } = class;
            let (name, vars, states, instances, reset) =
                (name.clone(), vars.clone(), states.clone(), instances.clone(), reset.clone());
            Class { name, vars, states, instances, reset, step: f(class) }
        };
        Program { classes: self.classes.iter().map(class).collect(), types: self.types.clone(), ..*self }
    }

    /// How many assignments to variables there are in its `step` methods.
    pub fn assignments(&self) -> usize {
        let mut count = 0;
        for stmt in self.classes.iter().flat_map(|class| &class.step) {
            stmt.walk(&mut |stmt| count += usize::from(matches!(stmt, Stmt::Assign(..))));
        }
        count
    }

    /// How many variables its `step` methods have besides their inputs: the writes that initializing them all takes.
    pub fn variables(&self) -> usize {
        self.classes.iter().map(|class| class.vars.count() - class.vars.inputs().len() - class.states.len()).sum()
    }
}
