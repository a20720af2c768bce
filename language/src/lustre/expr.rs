//! Expressions.

use std::sync::Arc;

use super::{Iterate, Loop, NodeId};
use crate::{Cases, Name, Op, Span, Tag, Type, TypeAlias, Value, VarId, Vars};

/// An expression, with its place in the source.
#[derive(Clone, Debug, PartialEq)]
pub struct Expr {
    /// What it is.
    pub kind: ExprKind,
    /// Where it is written.
    pub span: Span,
}

/// The forms of expressions.
#[derive(Clone, Debug, PartialEq)]
pub enum ExprKind {
    /// A constant, on the base clock.
    Const(Value, Type),
    /// A declared constant, on the base clock.
    Named(Arc<Constant>),
    /// The free constant at this position, on the base clock.
    Free(usize),
    /// A variable.
    Var(VarId),
    /// `last x`, for a variable that has a [first value](super::Last).
    Last(VarId),
    /// `any`: the value of this [choice](crate::Role::Choice), which is of this type. Within loops, the choice is an array
    /// with an element for each copy. A call passes one for each choice of its node, after the other arguments.
    Any(VarId, Type),
    /// An operator applied tick by tick, with the type of its result.
    Op(Op, Type, Vec<Expr>),
    /// `a fby b`. `pre b` is the case where `a` is `nil`.
    Fby(Vec<Expr>, Vec<Expr>),
    /// `a -> b`.
    Arrow(Vec<Expr>, Vec<Expr>),
    /// `e when C(x)`.
    When(Vec<Expr>, VarId, Tag),
    /// `merge x`, with a branch for each constructor in order.
    Merge(VarId, Vec<Vec<Expr>>),
    /// `if` and `case`.
    Case(Box<Expr>, Cases<Vec<Expr>>),
    /// `when c then a else b`: an `if` of which only the chosen branch runs. It [keeps to the clock](Expr::stray) of `c`.
    Lazy(Box<Expr>, Cases<Vec<Expr>>),
    /// `current e`: a `nil` for each stream, on the faster clock, and then the streams to hold.
    Current(Vec<Expr>, Vec<Expr>),
    /// An instance of a node.
    Call(Box<Call>),
    /// `map`, `fold` and their like: an instance of a node for each index of some arrays.
    Iterate(Box<Iterate>),
    /// A definition by index, or a quantifier.
    Loop(Box<Loop>),
    /// A variable of an enclosing [`Loop`], counted from the innermost. Like a constant, it is on the base clock.
    Bound(usize, Type),
    /// Within a definition by index, an element of the array being defined. Unless it comes before the current
    /// one, it is out of range.
    Own(VarId, Vec<Expr>),
}

/// An instance of a node.
#[derive(Clone, Debug, PartialEq)]
pub struct Call {
    /// The node.
    pub node: NodeId,
    /// Its inputs.
    pub args: Vec<Expr>,
    /// `true`, sampled to be present when the inputs are. An instance learns its pace from this, since it may
    /// have no input, or may not look at one before an output needs it.
    pub base: Expr,
    /// The condition on which a fresh instance takes over. It may be on any clock.
    pub restart: Option<Expr>,
    /// For `condact` and `activate`.
    pub activation: Option<Activation>,
}

/// Runs an instance only at some ticks, and holds its outputs at the others.
#[derive(Clone, Debug, PartialEq)]
pub struct Activation {
    /// When the instance runs. It samples the arguments and the restart condition, which are on its clock.
    pub condition: Expr,
    /// The outputs at the first tick, if the instance does not run then.
    pub defaults: Vec<Expr>,
}

/// A constant that is declared with a value.
#[derive(Debug, PartialEq)]
pub struct Constant {
    /// Its name.
    pub name: Name,
    /// Its value.
    pub value: Value,
    /// Its type.
    pub ty: Type,
    /// The name that its declaration gives that type, or the elements of it.
    pub alias: Option<Arc<TypeAlias>>,
}

/// A stream that a node has a name for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Label {
    /// `x`.
    Var(VarId),
    /// `last x`.
    Last(VarId),
}

impl Label {
    /// `x`, of either.
    pub fn var(self) -> VarId {
        let (Label::Var(x) | Label::Last(x)) = self;
        x
    }

    /// The variable, unless this is its `last`.
    pub fn as_var(self) -> Option<VarId> {
        (self == Label::Var(self.var())).then_some(self.var())
    }

    /// The expression that reads it.
    pub fn read(self, span: Span) -> Expr {
        self.as_var().map_or(ExprKind::Last(self.var()), ExprKind::Var).at(span)
    }

    /// As it is written.
    pub fn text(self, vars: &Vars) -> String {
        format!("{}{}", if self.as_var().is_some() { "" } else { "last " }, vars[self.var()].name)
    }
}
