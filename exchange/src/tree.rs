//! A program in which everything goes by its name. This is the JSON, and these comments are those of its schema.

use serde::{Deserialize, Serialize};
use serde_json::Value as Json;
use sheen_language::Span;

/// Something with its place in a text.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[cfg_attr(test, schemars(inline))]
#[serde(transparent)]
pub struct At<T> {
    pub it: T,
    #[serde(skip)]
    pub span: Span,
}

impl<T> From<T> for At<T> {
    fn from(it: T) -> At<T> {
        At { it, span: Span::default() }
    }
}

/// The name of a variable, a node, a type, a field or a constructor. The constructors of `bool` are `false` and `true`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(transparent)]
pub struct Name {
    #[cfg_attr(test, schemars(with = "String"))]
    pub it: sheen_language::Name,
    #[serde(skip)]
    pub span: Span,
}

impl From<&str> for Name {
    fn from(name: &str) -> Name {
        Name { it: name.into(), span: Span::default() }
    }
}

impl From<&sheen_language::Name> for Name {
    fn from(name: &sheen_language::Name) -> Name {
        Name { it: name.clone(), span: Span::default() }
    }
}

pub type Expr = At<Box<ExprKind>>;
pub type Stmt = At<StmtKind>;

/// A program in Lustre, NLustre, Stc or Obc, as Sheen gives it to a pass and takes it back.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Program {
    /// The version of this format, which is 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub version: Option<u64>,
    /// `lustre`, `nlustre`, `stc` or `obc`. A pass may leave it out.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub language: Option<String>,
    /// The dialect that types its operators. A pass may leave it out.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub dialect: Option<String>,
    /// `exact` or `machine`. A pass may leave it out.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub numbers: Option<String>,
    /// The declared types, each after those that it mentions.
    #[serde(default)]
    pub types: Vec<TypeDecl>,
    /// In Lustre: the constants that have no value.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub constants: Vec<Var>,
    /// The nodes, the systems or the classes, each after those that it uses.
    pub nodes: Vec<Node>,
    /// The one that runs. It is the last, if this is left out.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub main: Option<Name>,
}

/// An enumeration, a record, or with neither member an abstract type.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct TypeDecl {
    pub name: Name,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub constructors: Option<Vec<Name>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fields: Option<Vec<Var>>,
}

/// A name such as `bool`, `int32` or that of a declared type; an array; or a tuple.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(untagged, expecting = "a type is a name, {\"array\": TYPE, \"size\": N} or {\"tuple\": [TYPE, …]}")]
pub enum Type {
    Named(Name),
    Array { array: Box<Type>, size: usize },
    Tuple { tuple: Vec<Type> },
}

/// Where the variable `var` is present and has the constructor `is`. What has no clock is on the base clock.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Clock {
    pub var: Name,
    pub is: Name,
}

/// A declaration.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Var {
    pub name: Name,
    /// A local variable that has an equation to itself may leave out both its type and its clock.
    #[serde(rename = "type", default, skip_serializing_if = "Option::is_none")]
    pub ty: Option<Type>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub clock: Option<Clock>,
    /// The least and the greatest integer of its subrange; `null` is no bound.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub range: Option<[Option<serde_json::Number>; 2]>,
    /// In Lustre: whether it is a `const` input.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub constant: bool,
    /// In Stc: the first value of a state.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub first: Option<Expr>,
}

/// A node of Lustre or NLustre, a system of Stc, or a class of Obc.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Node {
    pub name: Name,
    #[serde(default)]
    pub inputs: Vec<Var>,
    #[serde(default)]
    pub outputs: Vec<Var>,
    #[serde(default)]
    pub locals: Vec<Var>,
    /// In Lustre: the variables of its contract.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub ghosts: Vec<Var>,
    /// In Stc and Obc.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub states: Option<Vec<Var>>,
    /// In Stc and Obc.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub instances: Option<Vec<Instance>>,
    /// In Obc: the body of `reset`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reset: Option<Vec<Stmt>>,
    /// Its equations, its constraints, or the body of `step`.
    #[serde(default)]
    pub body: Vec<Stmt>,
    /// Whether it is declared a `function`.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub function: bool,
    /// Whether it has no body.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub imported: bool,
}

/// An instance of a system or of a class.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Instance {
    pub name: Name,
    pub of: Name,
}

/// An equation, a block, a constraint or a statement.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum StmtKind {
    /// In all but Obc: `lhs = rhs`. From NLustre on, `rhs` is one expression.
    Equation { lhs: Vec<Name>, rhs: Vec<Expr> },
    /// In Stc: `next var = value`.
    Next { var: Name, value: Expr },
    /// In Obc: `var := value`.
    Assign { var: Name, value: Expr },
    /// In Obc: `state(var) := value`.
    Store { var: Name, value: Expr },
    /// In Stc and Obc: a step of an instance. Its clock, which only Stc has, may be left out.
    Step {
        outputs: Vec<Name>,
        instance: Name,
        args: Vec<Expr>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        clock: Option<Clock>,
    },
    /// In Stc and Obc: puts an instance in its first state; in Stc, on this clock.
    Reset {
        instance: Name,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        clock: Option<Clock>,
    },
    /// In Obc and Lustre. In Obc, a constructor that has no arm does nothing.
    Switch(Branches<Stmt>),
    /// In Lustre: `assert`, `assume`, `guarantee`, `check` or `reachable`.
    Property {
        kind: Name,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        name: Option<Name>,
        value: Expr,
    },
    /// In Lustre: `last var = value`.
    Last { var: Name, value: Expr },
    /// In Lustre: `var locals let body tel`.
    Block { locals: Vec<Var>, body: Vec<Stmt> },
    /// In Lustre: `reset body every every`.
    ResetBlock { body: Vec<Stmt>, every: Expr },
    /// In Lustre. `entry` has the conditions of `initially if`.
    Automaton {
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        entry: Vec<Transition>,
        initial: Name,
        states: Vec<State>,
    },
}

/// A choice by the constructor that `on` has.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[cfg_attr(test, schemars(rename = "Branches_{T}"))]
pub struct Branches<T> {
    pub on: Expr,
    pub arms: Vec<Arm<T>>,
}

/// What is chosen for the constructor `is`. Where that is `_`, for all that have no arm before it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[cfg_attr(test, schemars(rename = "Arm_{T}"))]
pub struct Arm<T> {
    pub is: Name,
    pub body: Vec<T>,
}

/// A state of an automaton.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct State {
    pub name: Name,
    #[serde(default)]
    pub locals: Vec<Var>,
    #[serde(default)]
    pub body: Vec<Stmt>,
    #[serde(default)]
    pub until: Vec<Transition>,
    #[serde(default)]
    pub unless: Vec<Transition>,
}

/// `condition then target` if it `resets`, and else `condition continue target`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Transition {
    pub condition: Expr,
    pub target: Name,
    #[serde(default)]
    pub resets: bool,
}

/// An expression. Only in Lustre may a list of them have more than one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum ExprKind {
    /// A constant, on the base clock. Its type may be left out, and so may the `when`s that put it on another clock.
    Const {
        /// A boolean, a number, a constructor, an array, an object for a record, or `null` for `nil`. An exact real is a
        /// string such as `1/3`, and so are `inf`, `-inf` and `nan`.
        value: Json,
        #[serde(rename = "type", default, skip_serializing_if = "Option::is_none")]
        ty: Option<Type>,
    },
    /// Zero, `false` or the first constructor, throughout a value of this type. Sheen reads it, and does not write it.
    Default(Type),
    /// A number as a text has it, which may be negated.
    #[serde(skip)]
    Literal(sheen_language::Name, bool),
    /// A variable, or that of a loop.
    Var(Name),
    /// In Obc: `<x>`.
    Valid(Name),
    /// In Obc: `state(x)`.
    State(Name),
    /// In Lustre: `last x`.
    Last(Name),
    /// In Lustre: `any`.
    Any(Type),
    Op(Op),
    /// In all but Obc.
    When {
        values: Vec<Expr>,
        var: Name,
        is: Name,
    },
    /// In all but Obc. `on` is a variable.
    Merge(Branches<Expr>),
    /// `if` and `case`. In Obc, only within a loop.
    Case(Branches<Expr>),
    /// In Lustre: `when c then a else b`.
    Lazy(Branches<Expr>),
    /// In Lustre and NLustre.
    Fby {
        first: Vec<Expr>,
        then: Vec<Expr>,
    },
    /// In Lustre: `first -> then`.
    Arrow {
        first: Vec<Expr>,
        then: Vec<Expr>,
    },
    /// In Lustre.
    Pre(Vec<Expr>),
    /// In Lustre.
    Current(Vec<Expr>),
    /// In Lustre and NLustre.
    Call(Call),
    /// A definition by index, or a quantifier.
    Loop(Loop),
    /// Within a definition by index: the earlier element that has these indices.
    Own(Vec<Expr>),
}

/// An operator. Its type may be left out, but for a cast and a record. Its clock is not read.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Op {
    /// `neg`, `not`, `bitnot`, `cast`, `floor`, `add`, `sub`, `mul`, `div`, `mod`, `and`, `or`, `xor`, `implies`, `shl`, `shr`, `eq`,
    /// `ne`, `lt`, `le`, `gt`, `ge`, `atmostone`, `nor`, `array`, `tuple`, `record`, `repeat`, `field`, `withfield`, `index`, `withindex`,
    /// `slice` or `concat`; from NLustre on, also `select` or `external`.
    pub name: Name,
    pub args: Vec<Expr>,
    /// The field of `field` and `withfield`, the fields of `record`, or the function of `external`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub names: Vec<Name>,
    /// The size of `repeat`; or the first index, the last and the step of `slice`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub numbers: Vec<i64>,
    #[serde(rename = "type", default, skip_serializing_if = "Option::is_none")]
    pub ty: Option<Type>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub clock: Option<Clock>,
}

/// An instance of a node. Its clock may be left out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Call {
    pub node: Name,
    pub args: Vec<Expr>,
    /// The condition of `restart`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub restart: Option<Expr>,
    /// In Lustre: the condition of `condact`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub activate: Option<Expr>,
    /// In Lustre: the defaults of `condact`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub defaults: Vec<Expr>,
    /// In Lustre: how an iterator goes through the arguments.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub iterate: Option<Iterate>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub clock: Option<Clock>,
}

/// An instance for each index of arrays of these sizes, outermost first.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Iterate {
    pub sizes: Vec<usize>,
    /// How many of the first arguments go whole to each instance.
    #[serde(default)]
    pub shared: usize,
    /// Whether each instance is given its indices.
    #[serde(default)]
    pub indexed: bool,
    /// `first` or `last`: the argument and the result that each instance passes to the next.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub accumulator: Option<Name>,
}

/// One copy of `body` for each value of the binders.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Loop {
    /// `for`, `forall` or `exists`.
    pub kind: Name,
    pub binders: Vec<Binder>,
    pub body: Expr,
}

/// A variable of a loop: from one constant to another, or else through all of a type.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Binder {
    pub name: Name,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub range: Option<[Expr; 2]>,
    #[serde(rename = "type", default, skip_serializing_if = "Option::is_none")]
    pub ty: Option<Type>,
}

impl ExprKind {
    pub fn at(self, span: Span) -> Expr {
        At { it: Box::new(self), span }
    }
}

impl Op {
    pub fn new(name: Name, args: Vec<Expr>) -> Op {
        Op { name, args, names: Vec::new(), numbers: Vec::new(), ty: None, clock: None }
    }
}

impl Call {
    pub fn new(node: Name, args: Vec<Expr>) -> Call {
        Call { node, args, restart: None, activate: None, defaults: Vec::new(), iterate: None, clock: None }
    }
}

impl Var {
    pub fn new(name: Name, ty: Type) -> Var {
        Var { name, ty: Some(ty), clock: None, range: None, constant: false, first: None }
    }
}

impl Node {
    pub fn new(name: Name) -> Node {
        let (inputs, outputs, locals, ghosts, states, instances, reset, body, function, imported) = Default::default();
        Node { name, inputs, outputs, locals, ghosts, states, instances, reset, body, function, imported }
    }
}
