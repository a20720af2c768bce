//! Lustre once elaborated: the language of the reference semantics and of the first passes.
//!
//! It is Fig. 5 of the Vélus paper, with names resolved and every constant explicitly sampled. An expression
//! stands for a list of streams, and a list of expressions for their concatenation. Expressions carry no clock
//! annotations: [`streams`] computes them, and [`check`] says whether a program is well-formed.

mod causality;
mod check;
mod loops;
mod notation;
mod print;
mod subrange;
mod visit;

use std::ops::Index;
use std::sync::Arc;

pub use causality::feedback;
pub(crate) use causality::{check_causality, cycles_are_conditional};
pub use check::{IllFormed, Stream, check, instantiate, streams};
pub use loops::{Binder, Loop, LoopKind};
pub use notation::{MergeStyle, Notation, Piece, Style};

use crate::{Cases, Cause, Clock, Dialect, Fresh, Name, Numbers, Op, Range, Role, Span, Tag, Type, Value, VarId, Vars};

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

impl Index<NodeId> for Program {
    type Output = Node;

    fn index(&self, node: NodeId) -> &Node {
        &self.nodes[node.index()]
    }
}

impl Program {
    /// The identifier of each node.
    pub fn node_ids(&self) -> impl DoubleEndedIterator<Item = NodeId> + use<> {
        (0..self.nodes.len() as u32).map(NodeId)
    }

    /// The node called `name`.
    pub fn node_named(&self, name: &str) -> Option<NodeId> {
        self.node_ids().find(|&node| self[node].name == name)
    }

    /// The same declarations with other nodes.
    pub fn with_nodes(&self, nodes: Vec<Node>) -> Program {
        Program { nodes, types: self.types.clone(), free: self.free.clone(), ..*self }
    }

    /// The names that a variable would hide: constructors and free constants.
    pub fn global_names(&self) -> impl Iterator<Item = &Name> {
        let constructors = self.types.iter().flat_map(|ty| match ty {
            Type::Enum(enumeration) => enumeration.constructors.as_slice(),
            _ => &[],
        });
        constructors.chain(self.free.iter().map(|constant| &constant.name))
    }

    /// A source of names for new variables beside `vars`.
    pub fn fresh(&self, vars: &Vars) -> Fresh {
        Fresh::avoiding(self.global_names().chain(vars.all().iter().map(|var| &var.name)))
    }

    /// The part of the program that `main` needs, with `main` as its main node.
    pub fn rooted_at(&self, main: NodeId) -> Program {
        let mut needed = vec![false; main.index() + 1];
        needed[main.index()] = true;
        for id in (0..needed.len()).rev() {
            if needed[id] {
                self.nodes[id].for_each_call(|call| needed[call.node.index()] = true);
            }
        }
        let kept: Vec<NodeId> = self.node_ids().filter(|node| needed.get(node.index()) == Some(&true)).collect();
        let renumbered = |old: NodeId| NodeId(kept.partition_point(|&node| node < old) as u32);
        let mut nodes: Vec<Node> = kept.iter().map(|&node| self[node].clone()).collect();
        for node in &mut nodes {
            node.walk_mut(&mut |expr| {
                if let ExprKind::Call(call) = &mut expr.kind {
                    call.node = renumbered(call.node);
                }
            });
        }
        Program { main: renumbered(main), ..self.with_nodes(nodes) }
    }

    /// Gives each free constant its value.
    pub fn bind(&mut self, values: &[Value]) {
        let free = std::mem::take(&mut self.free);
        for node in &mut self.nodes {
            node.walk_mut(&mut |expr| {
                if let ExprKind::Free(position) = expr.kind {
                    expr.kind = ExprKind::Const(values[position].clone(), free[position].ty.clone());
                }
            });
        }
    }
}

impl Node {
    /// Whether `equation` belongs to the contract.
    pub fn is_ghost(&self, equation: &Equation) -> bool {
        equation.lhs.first().is_some_and(|&x| self.vars[x].role == Role::Ghost)
    }
}

impl Property {
    /// The name of the guarantee that a contract with modes has besides its own.
    pub const SOME_MODE: &str = "some mode applies";
}

impl Equation {
    /// `x = expr`.
    pub fn define(x: VarId, expr: Expr) -> Equation {
        Equation { lhs: vec![x], span: expr.span, rhs: vec![expr] }
    }
}

impl ExprKind {
    /// The expression, placed at `span`.
    pub fn at(self, span: Span) -> Expr {
        Expr { kind: self, span }
    }
}

impl Expr {
    /// `true` or `false`, on the base clock.
    pub fn boolean(value: bool, span: Span) -> Expr {
        ExprKind::Const(Value::from(value), Type::Bool).at(span)
    }

    /// `nil`, on the base clock.
    pub fn nil(ty: &Type, span: Span) -> Expr {
        ExprKind::Const(Value::nil(ty, span), ty.clone()).at(span)
    }

    /// `if condition then then else otherwise`, on single streams.
    pub fn if_else(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
        let span = condition.span;
        ExprKind::Case(Box::new(condition), Cases::if_else(vec![then], vec![otherwise])).at(span)
    }

    /// An operator applied to operands. Where that is just how a constant is written (`-1`, `(1 : int8)`,
    /// `[1, 2]`), it is the constant.
    pub fn apply(op: Op, ty: Type, operands: Vec<Expr>, span: Span) -> Expr {
        let constant = |operand: &Expr| match &operand.kind {
            ExprKind::Const(value, _) => Some(value.clone()),
            _ => None,
        };
        if matches!(op, Op::Neg | Op::Cast | Op::Build | Op::Repeat)
            && let Some(values) = operands.iter().map(constant).collect::<Option<Vec<_>>>()
            && let value = op.apply(&ty, &values, span)
            && value.is_defined()
// No literal is infinite.
&& !matches!(value.view(), crate::View::F32(x) if x.is_infinite())
        {
            return ExprKind::Const(value, ty).at(span);
        }
        ExprKind::Op(op, ty, operands).at(span)
    }

    /// This expression, which is on clock `from`, under as many `when`s as put it on `to`.
    pub fn sampled(self, vars: &Vars, from: Clock, to: Clock) -> Expr {
        let span = self.span;
        vars.path(from, to).into_iter().fold(self, |expr, (x, tag)| ExprKind::When(vec![expr], x, tag).at(span))
    }

    /// The paper's *slow constant*: `value` under as many `when`s as put it on `clock`.
    pub fn slow(value: Value, ty: Type, vars: &Vars, clock: Clock, span: Span) -> Expr {
        ExprKind::Const(value, ty).at(span).sampled(vars, Clock::Base, clock)
    }

    /// What is left under the `when`s around a single expression.
    pub fn unsampled(&self) -> &Expr {
        let mut expr = self;
        while let ExprKind::When(list, ..) = &expr.kind
            && let [inner] = list.as_slice()
        {
            expr = inner;
        }
        expr
    }

    /// The value, if this is a slow constant.
    pub fn as_slow_constant(&self) -> Option<&Value> {
        match &self.unsampled().kind {
            ExprKind::Const(value, _) => Some(value),
            _ => None,
        }
    }

    /// Whether this is the slow constant `nil`.
    pub fn is_nil(&self) -> bool {
        self.as_slow_constant().is_some_and(|value| value.find_undefined(|cause| cause == Cause::Nil).is_some())
    }

    /// Its value, if that is the same at every tick, given those of the enclosing loops' variables, outermost first.
    pub fn fold(&self, bound: &[Value]) -> Option<Value> {
        match &self.unsampled().kind {
            ExprKind::Const(value, _) => Some(value.clone()),
            ExprKind::Bound(depth, _) => bound.iter().rev().nth(*depth).cloned(),
            ExprKind::Op(op, ty, operands) => {
                let values: Option<Vec<Value>> = operands.iter().map(|operand| operand.fold(bound)).collect();
                Some(op.apply(ty, &values?, self.span))
            }
            ExprKind::Case(condition, cases) => match cases.select(condition.fold(bound)?.tag()?).as_slice() {
                [chosen] => chosen.fold(bound),
                _ => None,
            },
            _ => None,
        }
    }

    /// The variable, if this is one.
    pub fn as_var(&self) -> Option<VarId> {
        match self.kind {
            ExprKind::Var(x) => Some(x),
            _ => None,
        }
    }
}

impl Call {
    /// An instance of `node` on `clock`, never restarted.
    pub fn new(node: NodeId, args: Vec<Expr>, vars: &Vars, clock: Clock, span: Span) -> Call {
        let base = Expr::slow(Value::TRUE, Type::Bool, vars, clock, span);
        Call { node, args, base, restart: None, activation: None }
    }

    /// The clock that stands for the callee's base clock.
    pub fn clock(&self) -> Clock {
        match self.base.kind {
            ExprKind::When(_, x, tag) => Clock::On(x, tag),
            _ => Clock::Base,
        }
    }
}
