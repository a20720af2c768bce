//! Control blocks.
//!
//! A [`Branch`] is active only at some ticks, which are its base clock. It mentions no variable from outside itself, but an
//! [`Alias`] of the same name: the outer stream as the branch sees it. So an expression is typed and clocked in a branch just
//! as it is in a node, and causality is judged branch by branch.

use super::{Equation, Expr, Property};
use crate::{Span, Tag, VarId};

/// A part of the body of a node.
#[derive(Clone, Debug, PartialEq)]
pub enum Block {
    /// An equation.
    Equation(Equation),
    /// An assertion or a claim, of the ticks where it is active.
    Property(Property),
    /// `last x = e`.
    Last(Last),
    /// `var … let … tel`.
    Local(Vec<VarId>, Vec<Block>),
    /// `reset … every e`. The condition may be on any clock.
    Reset(Vec<Block>, Expr),
    /// `switch e | C do … end`.
    Switch(Switch),
    /// `automaton … end`.
    Automaton(Box<Automaton>),
}

/// `last x = first`. No branch stands between it and the declaration of `x`.
#[derive(Clone, Debug, PartialEq)]
pub struct Last {
    /// `x`.
    pub var: VarId,
    /// The first value of `last x`, which the values of `x` follow.
    pub first: Expr,
}

/// One branch is active at each tick of `tested`.
#[derive(Clone, Debug, PartialEq)]
pub struct Switch {
    /// A boolean or an enumeration.
    pub tested: Expr,
    /// A branch for each constructor, in order. They have neither locals nor transitions.
    pub branches: Vec<Branch>,
    /// The variables that it defines.
    pub defines: Vec<Defined>,
}

/// One state is active at each tick of `pace`. Its transitions are all weak or all strong, unless its dialect has
/// [two phases](crate::Traits::two_phases).
#[derive(Clone, Debug, PartialEq)]
pub struct Automaton {
    /// The variable that has the active state. Its type is an enumeration of the states, which the program does not declare.
    pub state: VarId,
    /// `true`, sampled to the clock of the variables that it defines.
    pub pace: Expr,
    /// The conditions of `initially if …`, as transitions. A strong automaton has none.
    pub entry: Branch,
    /// The first state, unless one of those conditions holds.
    pub initial: Tag,
    /// The states.
    pub states: Vec<State>,
    /// The variables that it defines, but for `state`.
    pub defines: Vec<Defined>,
}

/// A state of an [`Automaton`].
#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    /// Its strong transitions, and nothing else. They are tried in a tick that begins in this state, and choose the state
    /// of that tick.
    pub unless: Branch,
    /// What it does, and its weak transitions, which choose the state of the next tick.
    pub body: Branch,
}

/// What is active at only some ticks.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Branch {
    /// The variables from outside that it reads or defines.
    pub aliases: Vec<Alias>,
    /// Its own.
    pub locals: Vec<VarId>,
    /// What it does.
    pub blocks: Vec<Block>,
    /// Of those whose conditions hold, the first is taken.
    pub transitions: Vec<Transition>,
    /// Where its constructor or its state is named.
    pub span: Span,
}

/// A variable from outside a [`Branch`], which must be on the clock of the switch or of the automaton.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Alias {
    /// The variable.
    pub outer: VarId,
    /// What stands for it in the branch, on the base clock.
    pub inner: VarId,
}

/// A variable that a switch or an automaton defines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Defined {
    /// The variable.
    pub var: VarId,
    /// Whether some branches have no equation for it. It is `last var` in those.
    pub is_partial: bool,
}

/// `condition then target`, or `condition continue target`.
#[derive(Clone, Debug, PartialEq)]
pub struct Transition {
    /// When it is taken.
    pub condition: Expr,
    /// The state that it enters.
    pub target: Tag,
    /// Whether that state starts afresh (`then`), or goes on from where it was left (`continue`).
    pub resets: bool,
}

impl From<Equation> for Block {
    fn from(equation: Equation) -> Block {
        Block::Equation(equation)
    }
}

impl From<Property> for Block {
    fn from(property: Property) -> Block {
        Block::Property(property)
    }
}

impl Block {
    /// The equation, if it is one.
    pub fn as_equation(&self) -> Option<&Equation> {
        if let Block::Equation(equation) = self { Some(equation) } else { None }
    }

    /// The property, if it is one.
    pub fn as_property(&self) -> Option<&Property> {
        if let Block::Property(property) = self { Some(property) } else { None }
    }

    /// The automaton, if it is one.
    pub fn as_automaton(&self) -> Option<&Automaton> {
        if let Block::Automaton(automaton) = self { Some(automaton) } else { None }
    }

    /// Whether it is a control block: neither an equation nor a property.
    pub fn is_control(&self) -> bool {
        !matches!(self, Block::Equation(_) | Block::Property(_))
    }
}

impl Automaton {
    /// Whether it has a strong transition.
    pub fn is_strong(&self) -> bool {
        self.states.iter().any(|state| !state.unless.transitions.is_empty())
    }

    /// The transitions of its states, in order.
    pub fn transitions(&self) -> impl Iterator<Item = &Transition> {
        self.states.iter().flat_map(|state| state.unless.transitions.iter().chain(&state.body.transitions))
    }
}

impl Branch {
    /// What stands for `outer` in it, if it mentions that.
    pub fn inner(&self, outer: VarId) -> Option<VarId> {
        self.aliases.iter().find(|alias| alias.outer == outer).map(|alias| alias.inner)
    }
}
