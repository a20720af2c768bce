//! The syntax tree of a file, as it is written: names unresolved and nothing typed.

use sheen_language::lustre::{LoopKind, PropertyKind};
use sheen_language::{Name, Op, Span};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Ident {
    pub name: Name,
    pub span: Span,
}

#[derive(Debug, Default, PartialEq)]
pub(crate) struct File {
    pub types: Vec<TypeDecl>,
    pub constants: Vec<ConstDecl>,
    pub nodes: Vec<NodeDecl>,
    /// A `contract` is read as a node that has a contract and no body.
    pub contracts: Vec<NodeDecl>,
}

#[derive(Debug, PartialEq)]
pub(crate) struct TypeDecl {
    pub name: Ident,
    pub definition: TypeDefinition,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum TypeDefinition {
    Alias(TypeExpr),
    Enum(Vec<Ident>),
    /// Fields, each with its default value if it has one.
    Record(Vec<(Ident, TypeExpr, Option<Expr>)>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum TypeExpr {
    Named(Ident),
    Array(Box<TypeExpr>, Box<Expr>),
    Subrange(Option<Box<Expr>>, Option<Box<Expr>>, Span),
    Tuple(Vec<TypeExpr>, Span),
}

#[derive(Debug, PartialEq)]
pub(crate) struct ConstDecl {
    pub name: Ident,
    pub ty: Option<TypeExpr>,
    pub value: Option<Expr>,
}

#[derive(Debug, PartialEq)]
pub(crate) struct NodeDecl {
    pub name: Ident,
    pub function: bool,
    pub inputs: Vec<VarDecl>,
    pub outputs: Vec<VarDecl>,
    pub contract: Vec<Clause>,
    pub locals: Vec<VarDecl>,
    pub constants: Vec<ConstDecl>,
    /// `None` for an imported node.
    pub equations: Option<Vec<Equation>>,
    pub properties: Vec<Property>,
    /// The rest of its body.
    pub blocks: Vec<Block>,
    pub marked_main: bool,
}

#[derive(Debug, PartialEq)]
pub(crate) enum Block {
    Equation(Equation),
    Property(Property),
    Last(Ident, Expr),
    Local(Vec<VarDecl>, Vec<Block>),
    Reset(Vec<Block>, Expr),
    Switch(Expr, Vec<(Ident, Vec<Block>)>),
    Automaton(Automaton),
}

#[derive(Debug, PartialEq)]
pub(crate) struct Automaton {
    /// The conditions of `initially if`.
    pub entry: Vec<Transition>,
    pub initial: Ident,
    pub states: Vec<State>,
    pub span: Span,
}

#[derive(Debug, PartialEq)]
pub(crate) struct State {
    pub name: Ident,
    pub locals: Vec<VarDecl>,
    pub blocks: Vec<Block>,
    pub until: Vec<Transition>,
    pub unless: Vec<Transition>,
}

#[derive(Debug, PartialEq)]
pub(crate) struct Transition {
    pub condition: Expr,
    pub target: Ident,
    pub resets: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct VarDecl {
    pub name: Ident,
    pub constant: bool,
    pub ty: TypeExpr,
    /// The tests of `when c` (one) or of `:: . on a on b` (all, from the base clock); `None` if neither is written.
    pub clock: Option<Vec<Test>>,
    /// The predicate of `x: int | x > 0`.
    pub predicate: Option<Expr>,
}

/// `x`, `not x` or `C(x)`, where a clock is expected.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Test {
    pub var: Ident,
    pub constructor: Ident,
    /// Whether it is a step of `:: . on a on b`, which also says what clock the variable is on.
    pub in_full: bool,
}

#[derive(Debug, PartialEq)]
pub(crate) struct Equation {
    pub lhs: Vec<Pattern>,
    pub rhs: Expr,
    pub span: Span,
}

/// `x`, `a[i][j]` or `p.x`, on the left of an equation.
#[derive(Debug, PartialEq)]
pub(crate) struct Pattern {
    pub var: Ident,
    pub selectors: Vec<Selector>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Selector {
    Field(Ident),
    Index(Expr),
    /// First, last and step.
    Slice(Expr, Expr, Option<Expr>),
}

#[derive(Debug, PartialEq)]
pub(crate) struct Property {
    pub kind: PropertyKind,
    pub name: Option<Name>,
    pub expr: Expr,
}

/// An item of a contract.
#[derive(Debug, PartialEq)]
pub(crate) enum Clause {
    Const(ConstDecl),
    Ghosts(Vec<VarDecl>, Expr),
    Property(Property),
    Mode { name: Ident, requires: Vec<Property>, ensures: Vec<Property> },
    Import { contract: Ident, args: Vec<Expr>, results: Vec<Ident> },
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Expr {
    pub kind: Box<ExprKind>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum ExprKind {
    Number(Name),
    Name(Ident),
    /// `::contract::mode`.
    Mode(Vec<Ident>),
    List(Vec<Expr>),
    /// An operator with its spelling. `/` and `div` are both [`Op::Div`] here, whatever the dialect makes of them.
    Op(Op, Ident, Vec<Expr>),
    Cast(Expr, TypeExpr),
    Pre(Expr),
    Current(Expr),
    Fby(Expr, Expr),
    Arrow(Expr, Expr),
    When(Expr, Test),
    Merge(Ident, Vec<Arm>),
    Case(Expr, Vec<Arm>),
    Call(Box<Call>),
    Array(Vec<Expr>),
    Tuple(Vec<Expr>),
    Repeat(Expr, Expr),
    /// The type, the record that supplies the other fields (`T { r with x = 1 }`), and the fields.
    Record(Ident, Option<Expr>, Vec<(Ident, Expr)>),
    Select(Expr, Selector),
    Update(Expr, Selector, Expr),
    Quantifier(LoopKind, Vec<VarDecl>, Expr),
}

/// A constructor, or `_`, and its branch.
pub(crate) type Arm = (Ident, Expr);

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Call {
    pub node: Ident,
    pub args: Vec<Expr>,
    pub restart: Option<Expr>,
    /// The condition, and the defaults if there are any.
    pub activation: Option<(Expr, Vec<Expr>)>,
    /// Whether it is an `activate` without defaults, which has a value only where it runs.
    pub is_clocked: bool,
}

impl ExprKind {
    pub fn at(self, span: Span) -> Expr {
        Expr { kind: Box::new(self), span }
    }
}

impl Ident {
    pub fn new(name: &str, span: Span) -> Ident {
        Ident { name: name.into(), span }
    }

    /// The name of `last x`, which no program can declare.
    pub fn last(&self, span: Span) -> Ident {
        Ident::new(&format!("last {}", self.name), span)
    }
}

impl Expr {
    pub fn as_name(&self) -> Option<&Ident> {
        match &*self.kind {
            ExprKind::Name(name) => Some(name),
            _ => None,
        }
    }
}

/// How the name of each `_` on the left of an equation begins. No program can write it.
pub(crate) const DISCARDED: &str = "_ ";
