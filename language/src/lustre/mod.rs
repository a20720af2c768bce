//! Lustre once elaborated: the language of the reference semantics and of the first passes.
//!
//! It is Fig. 5 of the Vélus paper, with the control blocks of Bourke, Pesin and Pouzet, *Verified Compilation of Synchronous
//! Dataflow with State Machines* (2023), and what the other dialects add. Names are resolved, and every constant is explicitly
//! sampled. An expression stands for a list of streams, and a list of expressions for their concatenation. Expressions carry
//! no clock annotations: [`streams`] computes them, and [`check`] says whether a program is well-formed.

mod block;
mod build;
mod capture;
mod causality;
mod check;
mod definitions;
mod expr;
mod iterate;
mod link;
mod loops;
mod node;
mod print;
mod program;
mod subrange;
mod tidy;
mod visit;
mod walk;

use std::sync::Arc;

pub use block::{Alias, Automaton, Block, Branch, Defined, Last, State, Switch, Transition};
pub use capture::Captured;
pub use causality::{Cycle, cycles, cycles_are_conditional, feedback};
pub use check::{Checked, IllFormed, Stream, check, instantiate, require, streams};
pub use definitions::Misdefinition;
pub use expr::{Activation, Call, Constant, Expr, ExprKind, Label};
pub use iterate::{End, Iterate, Iteration, Passed};
pub use loops::{Binder, Loop, LoopKind};
pub use print::{MergeStyle, Notation, Piece, Spelling, Spellings, Style};
pub use walk::{defined, exported, exprs, exprs_mut, for_each_list, imported, walk};

use crate::{Dialect, Name, Numbers, Range, Role, Span, Type, VarId, Vars};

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
    /// Its variables, those of its blocks too.
    pub vars: Vars,
    /// Its equations, its properties and its control blocks, in any order. They define each variable that is no input.
    pub body: Vec<Block>,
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
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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
    pub fn declared_of(role: Role) -> PropertyKind {
        match role {
            Role::Input | Role::Parameter | Role::Choice => PropertyKind::Assume,
            Role::Output => PropertyKind::Guarantee,
            Role::Local | Role::Monitor(_) | Role::Ghost => PropertyKind::Check,
        }
    }
}

impl Property {
    /// The name of the guarantee that a contract with modes has besides its own.
    pub const SOME_MODE: &str = "some mode applies";
}
