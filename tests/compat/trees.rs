//! A client that takes the four trees apart with no wildcard and no `..`, and puts them together again. It does not build
//! if a variant or a field comes or goes, or changes its type.

use std::sync::Arc;

use sheen::common::{
    ArrayType, Cases, Clock, EnumType, Field, FloatType, IntType, Range, RecordType, Sample, Span, Tag, Type,
    Undefined, Value, Var, VarId, Vars, View,
};
use sheen::{Pass, Stage, lustre, nlustre, obc, stc};

/// A copy that is made part by part.
trait Rebuild {
    fn rebuilt(&self) -> Self;
}

impl<T: Rebuild> Rebuild for Vec<T> {
    fn rebuilt(&self) -> Self {
        self.iter().map(T::rebuilt).collect()
    }
}

impl<T: Rebuild> Rebuild for Option<T> {
    fn rebuilt(&self) -> Self {
        self.as_ref().map(T::rebuilt)
    }
}

impl<T: Rebuild> Rebuild for Box<T> {
    fn rebuilt(&self) -> Self {
        Box::new(T::rebuilt(self))
    }
}

impl<T: Rebuild> Rebuild for Arc<T> {
    fn rebuilt(&self) -> Self {
        Arc::new(T::rebuilt(self))
    }
}

impl<T: Rebuild> Rebuild for Cases<T> {
    fn rebuilt(&self) -> Self {
        self.map(T::rebuilt)
    }
}

impl<A: Rebuild, B: Rebuild> Rebuild for (A, B) {
    fn rebuilt(&self) -> Self {
        (self.0.rebuilt(), self.1.rebuilt())
    }
}

impl Rebuild for Vars {
    fn rebuilt(&self) -> Self {
        self.all().iter().map(Var::rebuilt).collect()
    }
}

impl Rebuild for Value {
    fn rebuilt(&self) -> Self {
        match self.view() {
            View::Bool(bit) => Value::from(bit),
            View::Int(int, bits) => Value::nth(&Type::Int(int), bits),
            View::F32(x) => Value::from(x),
            View::F64(x) => Value::from(x),
            View::Integer(number) => Value::unbounded(number),
            View::BigInteger(number) => Value::from(number.clone()),
            View::Rational(number) => Value::from(number.clone()),
            View::Enum(Tag(_)) => self.clone(),
            View::Aggregate(parts) => parts.iter().map(Value::rebuilt).collect(),
            View::Undefined(why) => Value::from(why.rebuilt()),
        }
    }
}

/// Types whose insides are not public, or may grow.
macro_rules! opaque {
    ($($ty:ty),*) => {$(
        impl Rebuild for $ty {
            fn rebuilt(&self) -> Self {
                Clone::clone(self)
            }
        }
    )*};
}

macro_rules! structs {
    ($($ty:path { $($field:tt: $of:ty),* })*) => {$(
        impl Rebuild for $ty {
            fn rebuilt(&self) -> Self {
                Self { $($field: <$of>::rebuilt(&self.$field)),* }
            }
        }
    )*};
}

/// The fields of a variant are named as in a struct, and bound to the name after `as`.
macro_rules! enums {
    ($($ty:path { $($variant:ident $({ $($field:tt as $part:ident: $of:ty),* })?),* })*) => {$(
        impl Rebuild for $ty {
            fn rebuilt(&self) -> Self {
                match self {
                    $(Self::$variant $({ $($field: $part),* })? => Self::$variant $({ $($field: <$of>::rebuilt($part)),* })?),*
                }
            }
        }
    )*};
}

use sheen::common::{BigInt, Cause, Dialect, Name, Numbers, Op, Role};
use sheen::lustre::{Binder, LoopKind, NodeId};

opaque!(bool, u32, usize, std::ops::Range<i64>, Name, BigInt, Cause, Dialect, Numbers, Op, Role, lustre::PropertyKind);

structs! {
    Tag { 0: u32 }
    VarId { 0: u32 }
    NodeId { 0: u32 }
    Span { start: u32, end: u32 }
    Undefined { cause: Cause, span: Span }
    Range { low: Option<BigInt>, high: Option<BigInt> }
    EnumType { name: Name, constructors: Vec<Name> }
    RecordType { name: Option<Name>, fields: Vec<Field> }
    Field { name: Name, ty: Type, range: Option<Arc<Range>> }
    ArrayType { element: Type, size: usize }
    Var { name: Name, role: Role, ty: Type, clock: Clock, range: Option<Arc<Range>>, span: Span }

    lustre::Program {
        dialect: Dialect, numbers: Numbers, types: Vec<Type>, free: Vec<lustre::FreeConstant>, nodes: Vec<lustre::Node>,
        main: NodeId
    }
    lustre::FreeConstant { name: Name, ty: Type, range: Option<Arc<Range>> }
    lustre::Node {
        name: Name, vars: Vars, equations: Vec<lustre::Equation>, properties: Vec<lustre::Property>, function: bool,
        imported: bool, marked_main: bool, span: Span
    }
    lustre::Equation { lhs: Vec<VarId>, rhs: Exprs, span: Span }
    lustre::Property { kind: lustre::PropertyKind, name: Option<Name>, expr: lustre::Expr }
    lustre::Expr { kind: lustre::ExprKind, span: Span }
    lustre::Call {
        node: NodeId, args: Exprs, base: lustre::Expr, restart: Option<lustre::Expr>, activation: Option<lustre::Activation>
    }
    lustre::Activation { condition: lustre::Expr, defaults: Exprs }
    lustre::Loop { kind: LoopKind, binders: Vec<Binder>, body: lustre::Expr }
    lustre::Stream { ty: Type, clock: Clock, name: Option<VarId> }
    Binder { ty: Type, domain: Option<std::ops::Range<i64>> }

    nlustre::Node { name: Name, vars: Vars, equations: Vec<nlustre::Equation> }
    nlustre::Operator { function: nlustre::Function, ty: Type, span: Span }
    nlustre::Kernel { kind: LoopKind, binders: Vec<Binder>, body: nlustre::Term }

    stc::System {
        name: Name, vars: Vars, states: Vec<(VarId, Value)>, instances: Vec<stc::Instance>,
        constraints: Vec<stc::Constraint>
    }
    stc::Instance { name: Name, of: NodeId }

    obc::Class {
        name: Name, vars: Vars, states: Vec<VarId>, instances: Vec<stc::Instance>, reset: obc::Block, step: Vec<obc::Stmt>
    }
}

type Exprs = Vec<lustre::Expr>;

enums! {
    IntType { I8, I16, I32, I64, U8, U16, U32, U64, Wide }
    FloatType { F32, F64 }
    Type {
        Bool, Int { 0 as a: IntType }, Float { 0 as a: FloatType }, Integer, Rational, Enum { 0 as a: Arc<EnumType> },
        Record { 0 as a: Arc<RecordType> }, Array { 0 as a: Arc<ArrayType> }
    }
    Clock { Base, On { 0 as a: VarId, 1 as b: Tag } }
    Sample { Absent, Present { 0 as a: Value } }

    LoopKind { Array, Forall, Exists }
    lustre::ExprKind {
        Const { 0 as a: Value, 1 as b: Type },
        Free { 0 as a: usize },
        Var { 0 as a: VarId },
        Op { 0 as a: Op, 1 as b: Type, 2 as c: Exprs },
        Fby { 0 as a: Exprs, 1 as b: Exprs },
        Arrow { 0 as a: Exprs, 1 as b: Exprs },
        When { 0 as a: Exprs, 1 as b: VarId, 2 as c: Tag },
        Merge { 0 as a: VarId, 1 as b: Vec<Exprs> },
        Case { 0 as a: Box<lustre::Expr>, 1 as b: Cases<Exprs> },
        Current { 0 as a: Exprs, 1 as b: Exprs },
        Call { 0 as a: Box<lustre::Call> },
        Loop { 0 as a: Box<lustre::Loop> },
        Bound { 0 as a: usize, 1 as b: Type },
        Own { 0 as a: VarId, 1 as b: Exprs }
    }

    nlustre::Equation {
        Def { var as a: VarId, rhs as b: nlustre::Control },
        Fby { var as a: VarId, first as b: Value, next as c: nlustre::Expr },
        Call {
            outputs as a: Vec<VarId>, node as b: NodeId, clock as c: Clock, args as d: Vec<nlustre::Expr>,
            restart as e: Option<VarId>
        }
    }
    nlustre::Control {
        Merge { 0 as a: VarId, 1 as b: Vec<nlustre::Control> },
        Case { 0 as a: nlustre::Expr, 1 as b: Cases<nlustre::Control> },
        Expr { 0 as a: nlustre::Expr }
    }
    nlustre::Expr {
        Const { 0 as a: Value, 1 as b: Type },
        Var { 0 as a: VarId },
        When { 0 as a: Box<nlustre::Expr>, 1 as b: VarId, 2 as c: Tag },
        Op { 0 as a: nlustre::Operator, 1 as b: Vec<nlustre::Expr> }
    }
    nlustre::Function { Scalar { 0 as a: Op }, Loop { 0 as a: Arc<nlustre::Kernel> }, Select }
    nlustre::Term {
        Const { 0 as a: Value, 1 as b: Type },
        Operand { 0 as a: usize, 1 as b: Type },
        Bound { 0 as a: usize, 1 as b: Type },
        Own { 0 as a: Vec<nlustre::Term>, 1 as b: Type },
        Op { 0 as a: Op, 1 as b: Type, 2 as c: Vec<nlustre::Term> },
        Case { 0 as a: Box<nlustre::Term>, 1 as b: Cases<nlustre::Term> },
        Quantifier { 0 as a: Box<nlustre::Kernel> }
    }

    stc::Constraint {
        Def { var as a: VarId, rhs as b: nlustre::Control },
        Next { var as a: VarId, rhs as b: nlustre::Expr },
        Reset { instance as a: usize, clock as b: Clock },
        Step { outputs as a: Vec<VarId>, instance as b: usize, clock as c: Clock, args as d: Vec<nlustre::Expr> }
    }

    obc::Stmt {
        Assign { 0 as a: VarId, 1 as b: obc::Expr },
        Store { 0 as a: VarId, 1 as b: obc::Expr },
        Switch { 0 as a: obc::Expr, 1 as b: Cases<obc::Block> },
        Step { outputs as a: Vec<VarId>, instance as b: usize, args as c: Vec<obc::Expr> },
        Reset { 0 as a: usize }
    }
    obc::Expr {
        Const { 0 as a: Value, 1 as b: Type },
        Var { 0 as a: VarId },
        Valid { 0 as a: VarId },
        State { 0 as a: VarId },
        Op { 0 as a: nlustre::Operator, 1 as b: Vec<obc::Expr> }
    }
}

/// The programs after Lustre have a hidden field, which a client can only pass on.
macro_rules! programs {
    ($($ty:path { $units:ident: $of:ty })*) => {$(
        impl Rebuild for $ty {
            fn rebuilt(&self) -> Self {
                let (types, $units) = (<Vec<Type>>::rebuilt(&self.types), <Vec<$of>>::rebuilt(&self.$units));
                Self { notation: self.notation, types, $units, main: NodeId::rebuilt(&self.main) }
            }
        }
    )*};
}

programs! {
    nlustre::Program { nodes: nlustre::Node }
    stc::Program { systems: stc::System }
    obc::Program { classes: obc::Class }
}

fn passes_unchanged<L: sheen::Language + Rebuild + PartialEq + std::fmt::Debug + std::fmt::Display + Clone>(
    stages: &[Stage],
) {
    for &stage in stages {
        let copy = |program: L| {
            assert_eq!(program.rebuilt(), program);
            assert_eq!(program.clone().to_string(), program.to_string());
            program.rebuilt()
        };
        Pass::new("copy", stage, copy).fuzz(6).unwrap();
    }
}

#[test]
fn each_stage_has_the_language_that_it_had() {
    use Stage::*;
    passes_unchanged::<lustre::Program>(&[Source, Lower, Unnest, Init]);
    passes_unchanged::<nlustre::Program>(&[Nlustre, Inline, Propagate, Share, Prune, Select]);
    passes_unchanged::<stc::Program>(&[Stc, Schedule]);
    passes_unchanged::<obc::Program>(&[Obc, Fuse, Arginit]);
}

#[test]
fn samples_and_streams_are_plain_data() {
    let sample = Sample::Present(Value::from(1.5));
    assert_eq!(sample.rebuilt(), sample);
    let stream = lustre::Stream { ty: Type::Bool, clock: Clock::On(VarId(0), Tag(1)), name: None };
    assert_eq!(stream.rebuilt(), stream);
}
