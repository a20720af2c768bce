//! The syntax tree of a file, as it is written: names unresolved and nothing typed.

use sheen_language::lustre::{LoopKind, PropertyKind};
use sheen_language::{Name, Op, Span};

/// A name. One that is qualified by a module or a package is `M::x`, however its dialect writes that.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Ident {
    pub name: Name,
    pub span: Span,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct File {
    pub types: Vec<TypeDecl>,
    pub constants: Vec<ConstDecl>,
    pub nodes: Vec<NodeDecl>,
    /// A `contract` is read as a node that has a contract and no body.
    pub contracts: Vec<NodeDecl>,
}

/// Declarations with a name space of their own: a module of Heptagon or LustreC, or a package or a model of V6.
#[derive(Clone, Debug, Default)]
pub(crate) struct Module {
    pub name: Ident,
    /// The modules whose names it uses without a qualifier.
    pub opens: Vec<Ident>,
    /// The parameters of a model.
    pub needs: Vec<Static>,
    /// The names that others may use; all, if this is `None`.
    pub provides: Option<Vec<Ident>>,
    pub body: File,
    /// The model that it is an instance of, with its arguments by name. It then has nothing else.
    pub instance_of: Option<(Ident, Vec<(Ident, StaticArg)>)>,
}

/// A parameter that is settled before the program runs.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Static {
    pub name: Ident,
    pub kind: StaticKind,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum StaticKind {
    Const(TypeExpr),
    Type,
    /// With its inputs and its outputs.
    Node(Vec<VarDecl>, Vec<VarDecl>),
}

/// What is given for a [`Static`]. A bare name is an expression here, whatever it names.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum StaticArg {
    Expr(Expr),
    Type(TypeExpr),
    Node(Callee),
}

/// A node or an operator, with its static arguments.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Callee {
    pub name: Ident,
    pub statics: Vec<StaticArg>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct TypeDecl {
    pub name: Ident,
    /// Those of `type Pair<A; B>`.
    pub parameters: Vec<Ident>,
    pub definition: TypeDefinition,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum TypeDefinition {
    Alias(TypeExpr),
    Enum(Vec<Ident>),
    /// Fields, each with its default value if it has one.
    Record(Vec<(Ident, TypeExpr, Option<Expr>)>),
    Abstract,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum TypeExpr {
    Named(Ident),
    Array(Box<TypeExpr>, Box<Expr>),
    Subrange(Option<Box<Expr>>, Option<Box<Expr>>, Span),
    Tuple(Vec<TypeExpr>, Span),
    /// `Pair<int; bool>`.
    Applied(Ident, Vec<TypeExpr>),
    /// `subtype { x: int | x > 0 }`.
    Refined(Ident, Box<TypeExpr>, Box<Expr>),
    /// `sint<N>` if it is signed, else `uint<N>`.
    Bits {
        signed: bool,
        width: Box<Expr>,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ConstDecl {
    pub name: Ident,
    pub ty: Option<TypeExpr>,
    pub value: Option<Expr>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct NodeDecl {
    pub name: Ident,
    pub function: bool,
    pub statics: Vec<Static>,
    /// What those must satisfy.
    pub constraints: Vec<Expr>,
    /// What it is another name for. It then has nothing but `statics`.
    pub alias: Option<Callee>,
    /// Whether it is part of the program only if something calls it, as a node of a library is.
    pub on_demand: bool,
    pub inputs: Vec<VarDecl>,
    pub outputs: Vec<VarDecl>,
    pub contract: Vec<Clause>,
    pub locals: Vec<VarDecl>,
    /// The locals that are declared without a type.
    pub untyped: Vec<Ident>,
    pub constants: Vec<ConstDecl>,
    /// Its equations, then its blocks, then its properties; `None` for an imported node.
    pub body: Option<Vec<Block>>,
    pub marked_main: bool,
    /// Whether a call may have further arguments, as that of `printf` may. They change no stream.
    pub is_variadic: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Block {
    Equation(Equation),
    Property(Property),
    /// With the first value of `last x`, unless that is `nil`.
    Last(Ident, Option<Expr>),
    Local(Vec<VarDecl>, Vec<Block>),
    Reset(Vec<Block>, Expr),
    Switch(Expr, Vec<(Ident, Vec<Block>)>),
    Automaton(Automaton),
    /// Guarded branches, of which the first whose guard holds is chosen, and the branch for when none does.
    Guarded(Guards, Vec<(Expr, Vec<Block>)>, Vec<Block>),
    /// Kind 2's `frame`: its variables, their first values, and its body. The last list has the names that follow `last` in it.
    Frame(Vec<Ident>, Vec<Block>, Vec<Block>, Vec<Ident>),
}

/// What runs of a [`Block::Guarded`] at each tick.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Guards {
    /// Kind 2's `if … fi`: all of it.
    If,
    /// Kind 2's `when … end` and `cond`: the chosen branch, the guards up to its own, and the delays in all the guards.
    When,
    /// Heptagon's `present` and `if`: the chosen branch, and the guards up to its own.
    Present,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Automaton {
    /// The conditions of `initially if`.
    pub entry: Vec<Transition>,
    pub initial: Ident,
    pub states: Vec<State>,
    /// Whether it is written as in LustreC.
    pub is_named: bool,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct State {
    pub name: Ident,
    pub locals: Vec<VarDecl>,
    pub blocks: Vec<Block>,
    pub until: Vec<Transition>,
    pub unless: Vec<Transition>,
}

#[derive(Clone, Debug, PartialEq)]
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
    /// What is tested, if that is no variable.
    pub condition: Option<Expr>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Equation {
    pub lhs: Vec<Pattern>,
    pub rhs: Expr,
    pub span: Span,
}

/// `x`, `a[i][j]` or `p.x`, on the left of an equation.
#[derive(Clone, Debug, PartialEq)]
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

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Property {
    pub kind: PropertyKind,
    pub name: Option<Name>,
    pub expr: Expr,
}

/// An item of a contract.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Clause {
    Const(ConstDecl),
    Ghosts(Vec<VarDecl>, Expr),
    Property(Property),
    Mode { name: Ident, requires: Vec<Property>, ensures: Vec<Property> },
    Import { contract: Callee, args: Vec<Expr>, results: Vec<Ident> },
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
    Last(Ident),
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
    /// Heptagon names a field in place of the type: [`Ident::of_field`].
    Record(TypeExpr, Option<Expr>, Vec<(Ident, Expr)>),
    Select(Expr, Selector),
    Update(Expr, Selector, Expr),
    Quantifier(LoopKind, Vec<VarDecl>, Expr),
    /// An operator of one dialect, with its operands.
    Special(Special, Vec<Expr>),
    /// An expression that must be of this type.
    Typed(Expr, TypeExpr),
    /// An expression that must be on this clock.
    Clocked(Expr, Vec<Test>),
    /// `any@<T>`; or `choose@<T>`, which is a function.
    Choice {
        ty: TypeExpr,
        function: bool,
    },
    Iterate(Box<Iterate>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Special {
    /// `with c then a else b`, of which only the chosen branch exists.
    With,
    /// `a ** b`.
    Power,
    /// `when c then a else b`, of which only the chosen branch runs.
    Lazy,
    /// `a ++ b`, on machine integers.
    Join,
    /// `a[high:low]`, on a machine integer.
    Extract,
    /// `a.[i][j] default d`, with `d` last.
    IndexOr,
    /// `a[>i<][>j<]`.
    IndexClamped,
    /// `[a with [i][j] = v]`, which is `a` where an index is out of range.
    UpdateWithin,
    /// `split c (e)`: `e` on each clock that tests `c`.
    Split,
}

/// An iterator of Heptagon: `mapfold<<n, m>> f <(shared)> (args)`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Iterate {
    pub iterator: Ident,
    /// Innermost first.
    pub sizes: Vec<Expr>,
    pub node: Callee,
    pub shared: Vec<Expr>,
    pub args: Vec<Expr>,
}

/// A constructor, or `_`, and its branch.
pub(crate) type Arm = (Ident, Expr);

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Call {
    pub node: Callee,
    pub args: Vec<Expr>,
    pub restart: Option<Expr>,
    /// The condition, and the defaults if there are any.
    pub activation: Option<(Expr, Vec<Expr>)>,
    /// Whether it is an `activate` without defaults, which has a value only where it runs.
    pub is_clocked: bool,
}

impl ExprKind {
    /// `if`, with its branches labelled at `keyword`.
    pub fn if_else(keyword: Span, condition: Expr, then: Expr, otherwise: Expr) -> ExprKind {
        ExprKind::Case(condition, vec![(Ident::new("true", keyword), then), (Ident::new("false", keyword), otherwise)])
    }

    pub fn at(self, span: Span) -> Expr {
        Expr { kind: Box::new(self), span }
    }
}

impl Ident {
    /// What stands for the record type that has this field.
    pub fn of_field(&self) -> Ident {
        let (module, field) = self.name.split_at(self.name.rfind(':').map_or(0, |colon| colon + 1));
        Ident::new(&format!("{module}.{field}"), self.span)
    }

    /// The expression that is this name.
    pub fn read(self) -> Expr {
        let span = self.span;
        ExprKind::Name(self).at(span)
    }

    pub fn new(name: &str, span: Span) -> Ident {
        Ident { name: name.into(), span }
    }
}

impl From<Ident> for Callee {
    fn from(name: Ident) -> Callee {
        Callee { name, statics: Vec::new() }
    }
}

impl StaticKind {
    pub fn described(&self) -> &'static str {
        match self {
            StaticKind::Const(_) => "a constant",
            StaticKind::Type => "a type",
            StaticKind::Node(..) => "a node",
        }
    }
}

impl StaticArg {
    pub fn as_type(&self) -> Option<TypeExpr> {
        fn spelled(expr: &Expr) -> Option<TypeExpr> {
            match &*expr.kind {
                ExprKind::Repeat(element, size) => Some(TypeExpr::Array(spelled(element)?.into(), size.clone().into())),
                _ => expr.as_name().cloned().map(TypeExpr::Named),
            }
        }
        match self {
            StaticArg::Type(ty) => Some(ty.clone()),
            StaticArg::Expr(expr) => spelled(expr),
            StaticArg::Node(_) => None,
        }
    }

    pub fn as_callee(&self) -> Option<Callee> {
        match self {
            StaticArg::Node(callee) => Some(callee.clone()),
            StaticArg::Expr(expr) => expr.as_name().cloned().map(Callee::from),
            StaticArg::Type(_) => None,
        }
    }
}

impl Call {
    /// A call that is neither restarted nor activated.
    pub fn new(node: Callee, args: Vec<Expr>) -> Call {
        Call { node, args, restart: None, activation: None, is_clocked: false }
    }
}

impl VarDecl {
    /// A variable that states no clock.
    pub fn new(name: Ident, ty: TypeExpr) -> VarDecl {
        VarDecl { name, constant: false, ty, clock: None, predicate: None }
    }
}

impl File {
    /// Whether a node has a property or a contract.
    pub fn has_properties(&self) -> bool {
        let is_property = |block: &Block| matches!(block, Block::Property(_));
        self.nodes.iter().any(|node| !node.contract.is_empty() || node.body.iter().flatten().any(is_property))
    }
}

impl NodeDecl {
    pub fn set_body(&mut self, mut items: Vec<Block>) {
        items.sort_by_key(|item| (!matches!(item, Block::Equation(_)), matches!(item, Block::Property(_))));
        self.body = Some(items);
    }

    pub fn has_blocks(&self) -> bool {
        self.body.iter().flatten().any(|item| !matches!(item, Block::Equation(_) | Block::Property(_)))
    }
}

impl Block {
    /// The place of a part of it, if it is not empty.
    pub fn span(&self) -> Option<Span> {
        Some(match self {
            Block::Equation(Equation { span, .. }) | Block::Automaton(Automaton { span, .. }) => *span,
            Block::Property(Property { expr, .. }) | Block::Reset(_, expr) | Block::Switch(expr, _) => expr.span,
            Block::Guarded(_, arms, _) => arms.first()?.0.span,
            Block::Last(name, _) => name.span,
            Block::Local(_, nested) | Block::Frame(_, _, nested, _) => nested.iter().find_map(Block::span)?,
        })
    }

    /// The blocks within it that are in no branch, and so are one list with those around it.
    pub fn held(&self) -> &[Block] {
        match self {
            Block::Local(_, nested) | Block::Reset(nested, _) | Block::Frame(_, _, nested, _) => nested,
            _ => &[],
        }
    }

    /// Each list of blocks directly within it, after the variables that are declared for that.
    pub fn nested(&self) -> Vec<(&[VarDecl], &[Block])> {
        match self {
            Block::Equation(_) | Block::Property(_) | Block::Last(..) => Vec::new(),
            Block::Local(locals, nested) => vec![(locals, nested)],
            Block::Reset(nested, _) => vec![(&[], nested)],
            Block::Frame(_, first, body, _) => vec![(&[], first), (&[], body)],
            Block::Switch(_, branches) => branches.iter().map(|(_, blocks)| (&[][..], &blocks[..])).collect(),
            Block::Guarded(_, arms, otherwise) => {
                arms.iter().map(|(_, blocks)| blocks).chain([otherwise]).map(|blocks| (&[][..], &blocks[..])).collect()
            }
            Block::Automaton(automaton) => automaton.states.iter().map(|it| (&it.locals[..], &it.blocks[..])).collect(),
        }
    }
}

/// Each of `blocks`, and after it those that `within` finds in it.
pub(crate) fn walk<'b, I: IntoIterator<Item = &'b Block>>(
    blocks: &'b [Block],
    within: impl Fn(&'b Block) -> I,
) -> impl Iterator<Item = &'b Block> {
    let mut later = Vec::from_iter(blocks.iter().rev());
    std::iter::from_fn(move || {
        let (block, before) = (later.pop()?, later.len());
        later.extend(within(block));
        later[before..].reverse();
        Some(block)
    })
}

impl Expr {
    pub fn boolean(value: bool, span: Span) -> Expr {
        Ident::new(&value.to_string(), span).read()
    }

    pub fn as_name(&self) -> Option<&Ident> {
        match &*self.kind {
            ExprKind::Name(name) => Some(name),
            _ => None,
        }
    }
}

/// How the name of each `_` on the left of an equation begins. No program can write it.
pub(crate) const DISCARDED: &str = "_ ";
