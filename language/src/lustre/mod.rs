//! Lustre once elaborated: the language of the reference semantics and of the first passes.
//!
//! It is Fig. 5 of the Vélus paper, with names resolved and every constant explicitly sampled. An expression
//! stands for a list of streams, and a list of expressions for their concatenation. Expressions carry no clock
//! annotations: [`streams`] computes them, and [`check`] says whether a program is well-formed.

mod build;
pub(crate) mod causality;
pub(crate) mod check;
mod loops;
mod notation;
pub(crate) mod print;
mod program;
mod subrange;
mod visit;

use std::sync::Arc;

pub use causality::{Cycle, feedback};
pub use check::{Checked, IllFormed, Stream, check, instantiate, require, streams};
pub use loops::{Binder, Loop, LoopKind};
pub use notation::{MergeStyle, Notation, Piece, Style};
pub use program::{Declarations, Declares};

use crate::{Cases, Dialect, Name, Numbers, Op, Range, Role, Span, Tag, Type, Value, VarId, Vars};

/// A program.
#[derive(Clone, Debug, PartialEq)]
pub struct Program {
    /// The rules that it was read by.
    pub dialect: Dialect,
    /// What `int` and `real` are.
    pub numbers: Numbers,
    /// The declared enumerations and records, each after those that it mentions.
    pub types: Vec<Type>,
    /// The constants that are declared without a value.
    pub free: Vec<FreeConstant>,
    /// The nodes, each after those that it calls.
    pub nodes: Vec<Node>,
    /// The node that runs unless another is named.
    pub main: NodeId,
}

/// A constant that is declared without a value.
#[derive(Clone, Debug, PartialEq)]
pub struct FreeConstant {
    /// Its name.
    pub name: Name,
    /// Its type.
    pub ty: Type,
    /// The subrange that it is declared in.
    pub range: Option<Arc<Range>>,
}

/// A node of a program, by position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(pub u32);

impl NodeId {
    /// The position, for indexing.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A function on streams.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Node {
    /// Its name, unique in the program.
    pub name: Name,
    /// Its variables.
    pub vars: Vars,
    /// Its equations, in any order: one for each variable that is no input.
    pub equations: Vec<Equation>,
    /// What it assumes and claims.
    pub properties: Vec<Property>,
    /// Whether it is declared a `function`, and so has no state.
    pub function: bool,
    /// Whether it has no body: no equation then defines its outputs.
    pub imported: bool,
    /// Whether it is marked `--%MAIN`.
    pub marked_main: bool,
    /// Where its name is declared.
    pub span: Span,
}

/// `x, y = e1, e2`.
#[derive(Clone, Debug, PartialEq)]
pub struct Equation {
    /// The variables that it defines.
    pub lhs: Vec<VarId>,
    /// Their streams.
    pub rhs: Vec<Expr>,
    /// Where it is written.
    pub span: Span,
}

/// A boolean stream that should be true.
#[derive(Clone, Debug, PartialEq)]
pub struct Property {
    /// Who answers for it.
    pub kind: PropertyKind,
    /// The name that it was given.
    pub name: Option<Name>,
    /// The stream.
    pub expr: Expr,
}

/// Who answers for a [`Property`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PropertyKind {
    /// `assert`: a fact about the environment, taken on trust.
    Assert,
    /// `assume` in a contract: the caller.
    Assume,
    /// `guarantee` in a contract: the node, for as long as its assumptions have held.
    Guarantee,
    /// `check` or `--%PROPERTY`: likewise.
    Check,
    /// `check reachable`: some run should make the stream true, at one tick at least.
    Reachable,
}

impl PropertyKind {
    /// That of a constraint in the declaration of a variable with this role.
    #[doc(hidden)]
    pub fn declared_of(role: Role) -> PropertyKind {
        match role {
            Role::Input | Role::Parameter => PropertyKind::Assume,
            Role::Output => PropertyKind::Guarantee,
            _ => PropertyKind::Check,
        }
    }
}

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
    /// The free constant at this position, on the base clock.
    Free(usize),
    /// A variable.
    Var(VarId),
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
    /// `current e`: a `nil` for each stream, on the faster clock, and then the streams to hold.
    Current(Vec<Expr>, Vec<Expr>),
    /// An instance of a node.
    Call(Box<Call>),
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

impl Node {
    /// Whether `equation` belongs to the contract.
    pub fn is_ghost(&self, equation: &Equation) -> bool {
        equation.lhs.first().is_some_and(|&x| self.vars[x].role == Role::Ghost)
    }
}

impl Property {
    /// The name of the guarantee that a contract with modes has besides its own.
    #[doc(hidden)]
    pub const SOME_MODE: &str = "some mode applies";
}
