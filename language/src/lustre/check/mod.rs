//! Well-formedness of elaborated programs: scopes, types, clocks (§6.1 of the Vélus paper), definitions and causality.
//!
//! Nothing is inferred here, so this also checks the elaborator, and any pass that produces Lustre.

mod block;
mod expr;

use std::fmt;

use rustc_hash::FxHashSet;

use super::{Expr, NodeId, Program, cycles};
use crate::graph::Graph;
use crate::{Clock, Name, Role, Tag, Type, VarId, Vars};
use expr::Checker;

/// Why a program, in any language of the pipeline, is not well-formed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IllFormed {
    /// The node at fault.
    pub node: Name,
    /// The rule that it breaks.
    pub reason: String,
}

impl fmt::Display for IllFormed {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "in `{}`, {}", self.node, self.reason)
    }
}

impl std::error::Error for IllFormed {}

/// The paper's annotation of a stream.
#[derive(Clone, Debug, PartialEq)]
pub struct Stream {
    /// The type of its values.
    pub ty: Type,
    /// When it is present.
    pub clock: Clock,
    /// The variable that it is. An output of a nested call is an *anonymous* one, beyond the node's own.
    pub name: Option<VarId>,
}

/// The outcome of a check, with the rule that is broken if one is.
pub type Checked<T = ()> = Result<T, &'static str>;

/// Checks one rule.
pub fn require(holds: bool, otherwise: &'static str) -> Checked {
    if holds { Ok(()) } else { Err(otherwise) }
}

/// Checks that a program is well-scoped, well-typed, well-clocked and causal.
pub fn check(program: &Program) -> Result<(), IllFormed> {
    let at = |id: NodeId, reason| IllFormed { node: program[id].name.clone(), reason };
    program.node_ids().try_for_each(|id| block::check_node(program, id).map_err(|reason| at(id, reason)))?;
    cycles(program).first().map_or(Ok(()), |cycle| Err(at(cycle.node, cycle.summary(&program[cycle.node].vars))))
}

/// The streams of a well-formed expression over `vars`.
pub fn streams(program: &Program, vars: &Vars, expr: &Expr) -> Vec<Stream> {
    let mut checker = Checker::new(program, vars, NodeId(program.nodes.len() as u32));
    // It may be part of the body of any loop.
    checker.bound = usize::MAX / 2;
    checker.expr(expr, &[]).unwrap_or_else(|reason| panic!("ill-formed expression: {reason}"));
    checker.stack
}

/// The paper's `instck`: a clock of a callee's interface, as the caller sees it.
pub fn instantiate(clock: Clock, base: Clock, name: impl Fn(VarId) -> Option<VarId>) -> Option<Clock> {
    match clock {
        Clock::Base => Some(base),
        Clock::On(x, tag) => name(x).map(|x| Clock::On(x, tag)),
    }
}

impl Vars {
    /// The paper's `wc_env`: names are unique, and each clock tests a variable that the caller can see.
    pub fn check(&self) -> Result<(), String> {
        let mut names = FxHashSet::with_capacity_and_hasher(self.count(), Default::default());
        match self.all().iter().find(|var| !names.insert(&var.name)) {
            Some(var) => Err(format!("`{}` is declared twice", var.name)),
            None => self.check_clocks(),
        }
    }

    /// The same but for the names, which may repeat where there are blocks.
    pub fn check_clocks(&self) -> Result<(), String> {
        let rank = |role| match role {
            Role::Input | Role::Parameter | Role::Choice => 0,
            Role::Output => 1,
            Role::Local | Role::Monitor(_) | Role::Ghost => 2,
        };
        let mut edges = Vec::new();
        for (x, var) in self.iter() {
            let visible = |(y, tag): (VarId, Tag)| {
                self.get(y).is_some_and(|test| rank(test.role) <= rank(var.role) && test.ty.tags().any(|t| t == tag))
            };
            if let Clock::On(y, tag) = var.clock {
                if !visible((y, tag)) {
                    return Err(format!("the clock of `{}` is not well-formed", var.name));
                }
                edges.push((x.0, y.0));
            }
        }
        require(self.all().is_sorted_by_key(|var| rank(var.role)), "the variables are out of order")?;
        let backward = edges.iter().all(|(x, y)| y < x);
        Ok(require(
            backward || Graph::new(self.count(), &edges).cyclic_components().is_empty(),
            "a clock depends on itself",
        )?)
    }

    /// Checks that `defined` lists each variable that `needs` an equation once, and no other.
    pub fn check_defined(
        &self,
        defined: impl Iterator<Item = VarId>,
        needs: impl Fn(Role) -> bool,
    ) -> Result<(), String> {
        let mut counts = vec![0; self.count()];
        for x in defined {
            *counts.get_mut(x.index()).ok_or("an undeclared variable is defined")? += 1;
        }
        match self.iter().find(|(x, var)| counts[x.index()] != usize::from(!var.is_input() && needs(var.role))) {
            Some((x, var)) => Err(format!("`{}` is defined {}", var.name, crate::counted(counts[x.index()], "time"))),
            None => Ok(()),
        }
    }
}
