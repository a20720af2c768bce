//! NLustre (Fig. 6 of the Vélus paper): Lustre in normal form, as a grammar of its own.
//!
//! Its expressions are those of Stc too, and its [`Operator`]s those of Obc.

mod check;
mod embed;
mod kernel;
mod lower;
mod operator;
mod print;
mod run;
mod visit;

pub use check::{Scope, check, in_equation};
pub use kernel::{Kernel, Term};
pub use lower::Lowering;
pub use operator::{Function, Operator};
pub use print::Printer;

use sheen_language::graph::Graph;
use sheen_language::lustre::{NodeId, Notation};
use sheen_language::{Cases, Clock, Name, Tag, Type, Value, VarId, Vars};

/// A program.
#[derive(Clone, Debug, PartialEq)]
pub struct Program {
    /// The dialect that types its operators and that it is printed in.
    pub notation: Notation<'static>,
    /// The declared enumerations and records, each after those that it mentions.
    pub types: Vec<Type>,
    /// The nodes, each after those that it calls.
    pub nodes: Vec<Node>,
    /// The node that runs.
    pub main: NodeId,
}

/// A node.
#[derive(Clone, Debug, PartialEq)]
pub struct Node {
    /// Its name.
    pub name: Name,
    /// Its variables.
    pub vars: Vars,
    /// Its equations, in any order.
    pub equations: Vec<Equation>,
}

/// An equation. It is on the clock of the variable that it defines, unless it is a call.
#[derive(Clone, Debug, PartialEq)]
pub enum Equation {
    /// `var = rhs`.
    Def {
        /// The variable.
        var: VarId,
        /// Its definition.
        rhs: Control,
    },
    /// `var = first fby next`.
    Fby {
        /// The variable.
        var: VarId,
        /// Its first value.
        first: Value,
        /// Its value at the next tick.
        next: Expr,
    },
    /// `outputs = (restart node every restart)(args)`.
    Call {
        /// The variables that receive the outputs.
        outputs: Vec<VarId>,
        /// The callee.
        node: NodeId,
        /// When it is active.
        clock: Clock,
        /// Its inputs.
        args: Vec<Expr>,
        /// The condition on which it starts afresh, on any clock.
        restart: Option<VarId>,
    },
}

/// A *control expression*: a tree of choices among simple ones.
#[derive(Clone, Debug, PartialEq)]
pub enum Control {
    /// `merge x`, with a branch for each constructor in order.
    Merge(VarId, Vec<Control>),
    /// `if` and `case`.
    Case(Expr, Cases<Control>),
    /// No choice.
    Expr(Expr),
}

/// A *simple expression*.
#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    /// A constant, on the base clock.
    Const(Value, Type),
    /// A variable.
    Var(VarId),
    /// `e when C(x)`.
    When(Box<Expr>, VarId, Tag),
    /// An operator. Without operands, it is on the base clock.
    Op(Operator, Vec<Expr>),
}

impl Expr {
    /// The type of its values.
    pub fn ty<'a>(&'a self, vars: &'a Vars) -> &'a Type {
        match self {
            Expr::Const(_, ty) | Expr::Op(Operator { ty, .. }, _) => ty,
            Expr::Var(x) => &vars[*x].ty,
            Expr::When(sampled, ..) => sampled.ty(vars),
        }
    }

    /// When it is present.
    pub fn clock(&self, vars: &Vars) -> Clock {
        match self {
            Expr::Const(..) => Clock::Base,
            Expr::Var(x) => vars[*x].clock,
            Expr::When(_, x, tag) => Clock::On(*x, *tag),
            Expr::Op(_, operands) => operands.last().map_or(Clock::Base, |operand| operand.clock(vars)),
        }
    }

    /// Calls `f` on each variable whose value it uses. A `when` uses none: the clock of its equation tests that.
    pub fn reads(&self, f: &mut impl FnMut(VarId)) {
        match self {
            Expr::Const(..) => {}
            Expr::Var(x) => f(*x),
            Expr::When(sampled, ..) => sampled.reads(f),
            Expr::Op(_, operands) => operands.iter().for_each(|operand| operand.reads(f)),
        }
    }
}

impl Control {
    /// Calls `f` on each variable whose value it uses.
    pub fn reads(&self, f: &mut impl FnMut(VarId)) {
        match self {
            Control::Merge(x, branches) => {
                f(*x);
                branches.iter().for_each(|branch| branch.reads(f));
            }
            Control::Case(condition, cases) => {
                condition.reads(f);
                cases.arms().iter().for_each(|arm| arm.reads(f));
            }
            Control::Expr(expr) => expr.reads(f),
        }
    }
}

impl Equation {
    /// The variables that it defines.
    pub fn defined(&self) -> &[VarId] {
        match self {
            Equation::Def { var, .. } | Equation::Fby { var, .. } => std::slice::from_ref(var),
            Equation::Call { outputs, .. } => outputs,
        }
    }
}

impl Node {
    /// Whether it stands for an external function.
    pub(crate) fn is_external(&self) -> bool {
        self.equations.iter().any(|equation| {
            matches!(equation, Equation::Def { rhs: Control::Expr(Expr::Op(operator, _)), .. }
                if operator.external().is_some_and(|function| function.signature().name == self.name))
        })
    }

    /// The positions of its equations, each after those that it needs in the same tick; `None` if it is not causal.
    pub fn causal_order(&self) -> Option<Vec<usize>> {
        self.dependencies().order()
    }

    fn dependencies(&self) -> Graph {
        let mut definition = vec![None; self.vars.count()];
        for (equation, position) in self.equations.iter().zip(0..) {
            equation.defined().iter().for_each(|x| definition[x.index()] = Some(position));
        }
        let mut edges = Vec::new();
        for (equation, position) in self.equations.iter().zip(0..) {
            let mut needs = |x: VarId| edges.extend(definition[x.index()].map(|needed| (position, needed)));
            let clock = match equation {
                Equation::Fby { var, .. } => self.vars[*var].clock,
                Equation::Def { var, rhs } => {
                    rhs.reads(&mut needs);
                    self.vars[*var].clock
                }
                Equation::Call { clock, args, restart, .. } => {
                    args.iter().for_each(|arg| arg.reads(&mut needs));
                    restart.iter().copied().for_each(&mut needs);
                    *clock
                }
            };
            clock.var().into_iter().for_each(needs);
        }
        Graph::new(self.equations.len(), &edges)
    }
}
