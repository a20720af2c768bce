//! A client of every function, constant and trait that the `sheen` crate exports. Each signature is spelled out, so this
//! does not build if one changes.

use std::error::Error;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::{Index, IndexMut};
use std::str::FromStr;
use std::sync::Arc;

use arbitrary::{Arbitrary, Unstructured};
use proptest::strategy::{Strategy, ValueTree};
use sheen::common::*;
use sheen::lustre::{Binder, Call, Equation, Expr, ExprKind, Node, NodeId, Program, PropertyKind, Rejected, Stream};
use sheen::{Case, Config, Failure, Feature, Features, Finding, Pass, Size, Stage, lustre, nlustre, obc, stc};

/// `value: type`, for each.
macro_rules! typed {
    ($($value:expr => $ty:ty;)*) => {$(let _: $ty = $value;)*};
}

/// Each of the types has the traits.
macro_rules! have {
    ($([$($bound:tt)*]: $($ty:ty),*;)*) => {$({
        fn has<T: $($bound)*>() {}
        $(has::<$ty>();)*
    })*};
}

#[allow(dead_code, clippy::type_complexity, clippy::extra_unused_lifetimes, reason = "it is enough that it builds")]
fn signatures<'a>() {
    typed! {
        Case::equations => fn(&Case) -> usize;
        Case::vars => fn(&Case) -> &Vars;
        Case::inputs_csv => fn(&Case) -> String;
        Case::generate => fn(&mut Unstructured, &Config) -> Case;
        Case::numbered => fn(u64, u64, &Config) -> Case;
        |program, inputs, seed| Case { program, inputs, seed } => fn(Program, Trace, u64) -> Case;
        |it| (it.dialect, it.numbers, it.features, it.size) => fn(Config) -> (Option<Dialect>, Numbers, Features, Option<Size>);
        |it| (it.stage, it.theorem, it.kind, it.message, it.tick) => fn(Failure) -> (Stage, &'static str, String, String, Option<usize>);
        Failure::blamed => fn(&Failure) -> &str;
        Failure::summary => fn(&Failure) -> String;
        |it| (it.case, it.failure) => fn(Finding) -> (Case, Failure);
        Feature::ALL => &[Feature];
        Features::ALL => Features;
        Features::has => fn(Features, Feature) -> bool;
        |it| it.iter().collect() => fn(Features) -> Vec<Feature>;
        Features::without => fn(Features, &[Feature]) -> Features;
        Features::with_prerequisites => fn(Features) -> Features;
        Pass::new => fn(&str, Stage, fn(Program) -> Program) -> Pass;
        Pass::check => fn(&Pass, &Case) -> Result<(), Failure>;
        Pass::test => fn(&Pass, Case) -> Result<(), Box<Finding>>;
        Pass::fuzz => fn(&Pass, u64) -> Result<(), Box<Finding>>;
        Stage::ALL => &[Stage];
        Stage::name => fn(Stage) -> &'static str;
        Stage::is_optimization => fn(Stage) -> bool;
        sheen::shrink => fn(Case, fn(&Case) -> bool) -> Case;

        Cases::each => fn(Vec<u8>) -> Cases<u8>;
        Cases::if_else => fn(u8, u8) -> Cases<u8>;
        Cases::with_default => fn(usize, Vec<(Tag, u8)>, u8) -> Cases<u8>;
        Cases::constructors => fn(&Cases<u8>) -> usize;
        Cases::select => fn(&Cases<u8>, Tag) -> &u8;
        Cases::arms => fn(&Cases<u8>) -> &[u8];
        Cases::arms_mut => fn(&mut Cases<u8>) -> &mut [u8];
        |it| it.labelled().rev().collect() => fn(&Cases<u8>) -> Vec<(Option<Tag>, &u8)>;
        Cases::with_arms => fn(&Cases<u8>, Vec<i8>) -> Cases<i8>;
        Cases::map => fn(&'a Cases<u8>, fn(&'a u8) -> i8) -> Cases<i8>;
        Cases::map_into => fn(Cases<u8>, fn(u8) -> i8) -> Cases<i8>;
        Clock::var => fn(Clock) -> Option<VarId>;
        Dialect::name => fn(Dialect) -> &'static str;
        Dialect::int => fn(Dialect, Numbers) -> Type;
        Dialect::real => fn(Dialect, Numbers) -> Type;
        Dialect::allows_feedback => fn(Dialect) -> bool;
        Fresh::avoiding => fn(&'a [Name]) -> Fresh;
        Fresh::numbered => fn(&mut Fresh, &str) -> Name;
        Fresh::like => fn(&mut Fresh, &str) -> Name;
        IntType::bits => fn(IntType) -> u32;
        IntType::is_signed => fn(IntType) -> bool;
        IntType::min => fn(IntType) -> i128;
        IntType::max => fn(IntType) -> i128;
        Op::apply => fn(Op, &Type, &[Value], Span) -> Value;
        Op::accepts => fn(Op, Dialect, &[Type], &Type) -> bool;
        Op::is_comparison => fn(Op) -> bool;
        Op::is_division => fn(Op) -> bool;
        Range::contains => fn(&Range, &BigInt) -> bool;
        Span::to => fn(Span, Span) -> Span;
        [Tag::FALSE, Tag::TRUE] => [Tag; 2];
        Tag::index => fn(Tag) -> usize;
        VarId::index => fn(VarId) -> usize;
        Var::new => fn(Name, Role, Type, Clock) -> Var;
        Var::is_input => fn(&Var) -> bool;

        Type::array => fn(&Type, usize) -> Type;
        Type::tuple => fn(Vec<(Type, Option<Arc<Range>>)>) -> Type;
        Type::constructors => fn(&Type) -> Option<usize>;
        Type::constructor_names => fn(&Type) -> &[Name];
        |it| it.tags().rev().collect() => fn(&Type) -> Vec<Tag>;
        Type::constructor => fn(&Type, Tag) -> &str;
        [Type::is_integer, Type::is_real, Type::is_numeric, Type::is_aggregate] => [fn(&Type) -> bool; 4];
        [Type::arity, Type::leaves] => [fn(&Type) -> usize; 2];
        Type::part => fn(&Type, usize) -> Option<&Type>;
        Type::element => fn(&Type, usize) -> &Type;
        |it| it.parts().collect() => fn(&Type) -> Vec<&Type>;

        [Value::TRUE, Value::FALSE] => [Value; 2];
        Value::view => fn(&Value) -> View;
        Value::unbounded => fn(i64) -> Value;
        Value::as_bool => fn(&Value) -> Option<bool>;
        Value::tag => fn(&Value) -> Option<Tag>;
        Value::default_of => fn(&Type) -> Value;
        Value::undefined => fn(&Type, Undefined) -> Value;
        Value::nil => fn(&Type, Span) -> Value;
        Value::nth => fn(&Type, i64) -> Value;
        Value::integer => fn(&Type, &BigInt) -> Option<Value>;
        Value::to_integer => fn(&Value) -> Option<BigInt>;
        Value::to_double => fn(&Value) -> Option<f64>;
        Value::parts => fn(&Value) -> &[Value];
        Value::is_defined => fn(&Value) -> bool;
        Value::fault => fn(&Value) -> Option<Undefined>;
        Value::refines => fn(&Value, &Value) -> bool;
        Value::has_type => fn(&Value, &Type) -> bool;
        |it, ty| it.display(ty).to_string() => fn(&Value, &Type) -> String;
        Value::parse => fn(&str, &Type) -> Result<Value, String>;

        Vars::push => fn(&mut Vars, Var) -> VarId;
        [Vars::all, Vars::inputs, Vars::interface, Vars::outputs, Vars::locals] => [fn(&Vars) -> &[Var]; 5];
        Vars::count => fn(&Vars) -> usize;
        |it| it.ids().clone().rev().chain(it.input_ids().clone()).chain(it.output_ids().clone()).collect() => fn(&Vars) -> Vec<VarId>;
        |it| it.iter().collect() => fn(&Vars) -> Vec<(VarId, &Var)>;
        Vars::get => fn(&Vars, VarId) -> Option<&Var>;
        |it, clock| it.ancestry(clock).collect() => fn(&Vars, Clock) -> Vec<(VarId, Tag)>;
        Vars::path => fn(&Vars, Clock, Clock) -> Vec<(VarId, Tag)>;
        Vars::is_within => fn(&Vars, Clock, Clock) -> bool;
        Vars::clock_text => fn(&Vars, Clock) -> String;

        Sample::is_present => fn(&Sample) -> bool;
        Sample::value => fn(&Sample) -> Option<&Value>;
        Sample::refines => fn(&Sample, &Sample) -> bool;
        [Trace::ticks, Trace::width] => [fn(&Trace) -> usize; 2];
        Trace::row => fn(&Trace, usize) -> &[Sample];
        |it| (it.rows().len(), it.rows().clone().collect()) => fn(&Trace) -> (usize, Vec<&[Sample]>);
        |it, x| it.stream(x).collect() => fn(&Trace, VarId) -> Vec<&Sample>;
        Trace::push => fn(&mut Trace, Vec<Sample>);
        Trace::prefix => fn(&Trace, usize) -> Trace;
        Trace::to_csv => fn(&Trace, &Vars, Vec<VarId>) -> String;

        lustre::streams => fn(&Program, &Vars, &Expr) -> Vec<Stream>;
        Binder::count => fn(&Binder) -> usize;
        Binder::value => fn(&Binder, usize) -> Value;
        Binder::array_of => fn(&[Binder], &Type) -> Type;
        Call::new => fn(NodeId, Vec<Expr>, &Vars, Clock, Span) -> Call;
        Call::clock => fn(&Call) -> Clock;
        Equation::define => fn(VarId, Expr) -> Equation;
        ExprKind::at => fn(ExprKind, Span) -> Expr;
        Expr::boolean => fn(bool, Span) -> Expr;
        Expr::nil => fn(&Type, Span) -> Expr;
        Expr::if_else => fn(Expr, Expr, Expr) -> Expr;
        Expr::apply => fn(Op, Type, Vec<Expr>, Span) -> Expr;
        Expr::sampled => fn(Expr, &Vars, Clock, Clock) -> Expr;
        Expr::slow => fn(Value, Type, &Vars, Clock, Span) -> Expr;
        Expr::unsampled => fn(&Expr) -> &Expr;
        Expr::as_slow_constant => fn(&Expr) -> Option<&Value>;
        Expr::is_nil => fn(&Expr) -> bool;
        [Expr::as_var, Expr::mentioned] => [fn(&Expr) -> Option<VarId>; 2];
        Expr::for_each_child => fn(&'a Expr, fn(&'a Expr));
        Expr::for_each_child_mut => fn(&'a mut Expr, fn(&'a mut Expr));
        Expr::take => fn(&mut Expr) -> Expr;
        Expr::walk => fn(&'a Expr, &mut fn(&'a Expr));
        Expr::walk_mut => fn(&mut Expr, &mut fn(&mut Expr));
        Expr::any => fn(&Expr, &fn(&Expr) -> bool) -> bool;
        Expr::rename => fn(&mut Expr, &fn(VarId) -> VarId);
        Expr::width => fn(&Expr, &Program) -> usize;
        NodeId::index => fn(NodeId) -> usize;
        Node::is_ghost => fn(&Node, &Equation) -> bool;
        |it| it.exprs().collect() => fn(&Node) -> Vec<&Expr>;
        |it| it.exprs_mut().collect() => fn(&mut Node) -> Vec<&mut Expr>;
        Node::walk => fn(&'a Node, &mut fn(&'a Expr));
        Node::walk_mut => fn(&mut Node, &mut fn(&mut Expr));
        Node::for_each_call => fn(&'a Node, fn(&'a Call));
        |it| it.node_ids().rev().collect() => fn(&Program) -> Vec<NodeId>;
        Program::node_named => fn(&Program, &str) -> Option<NodeId>;
        Program::with_nodes => fn(&Program, Vec<Node>) -> Program;
        Program::fresh => fn(&Program, &Vars) -> Fresh;
        Program::rooted_at => fn(&Program, NodeId) -> Program;

        nlustre::Program::fresh => fn(&nlustre::Program, &Vars) -> Fresh;
        nlustre::Node::causal_order => fn(&nlustre::Node) -> Option<Vec<usize>>;
        nlustre::Equation::defined => fn(&nlustre::Equation) -> &[VarId];
        nlustre::Equation::walk_mut => fn(&mut nlustre::Equation, &mut fn(&mut nlustre::Expr));
        nlustre::Equation::for_each_use => fn(&mut nlustre::Equation, &mut fn(&mut VarId));
        nlustre::Equation::rename => fn(&mut nlustre::Equation, &[VarId]);
        nlustre::Control::reads => fn(&nlustre::Control, &mut fn(VarId));
        nlustre::Control::walk_mut => fn(&mut nlustre::Control, &mut fn(&mut nlustre::Control));
        nlustre::Expr::ty => fn(&'a nlustre::Expr, &'a Vars) -> &'a Type;
        nlustre::Expr::clock => fn(&nlustre::Expr, &Vars) -> Clock;
        nlustre::Expr::reads => fn(&nlustre::Expr, &mut fn(VarId));
        nlustre::Expr::walk_mut => fn(&mut nlustre::Expr, &mut fn(&mut nlustre::Expr));
        nlustre::Expr::unsampled => fn(&nlustre::Expr) -> &nlustre::Expr;
        nlustre::Expr::sampled => fn(nlustre::Expr, &Vars, Clock) -> nlustre::Expr;
        nlustre::Operator::apply => fn(&nlustre::Operator, &[Value]) -> Value;
        nlustre::Operator::accepts => fn(&nlustre::Operator, Dialect, &[Type]) -> bool;
        nlustre::Kernel::ty => fn(&nlustre::Kernel) -> Type;
        nlustre::Term::ty => fn(&nlustre::Term) -> &Type;

        stc::Constraint::clock => fn(&stc::Constraint, &Vars) -> Clock;
        stc::Constraint::written => fn(&stc::Constraint) -> &[VarId];
        stc::Constraint::reads => fn(&stc::Constraint, &Vars, &mut fn(VarId));

        obc::Program::map_steps => fn(&obc::Program, fn(&obc::Class) -> obc::Block) -> obc::Program;
        obc::Stmt::written => fn(&obc::Stmt) -> &[VarId];
        obc::Stmt::exprs => fn(&obc::Stmt) -> &[obc::Expr];
        obc::Stmt::walk => fn(&'a obc::Stmt, &mut fn(&'a obc::Stmt));
        obc::Expr::ty => fn(&'a obc::Expr, &'a Vars) -> &'a Type;
        obc::Expr::place => fn(&obc::Expr) -> Option<VarId>;
        obc::Expr::reads => fn(&obc::Expr, &mut fn(VarId));
    }
    have! {
        [Send + Sync + 'static]: Case, Config, Failure, Finding, Pass, Rejected, Trace, Fresh, Program, nlustre::Program,
            stc::Program, obc::Program;
        [Clone]: Pass, Rejected;
        [Clone + Debug + PartialEq]: Case, Failure, Cases<u8>, Field, Var, Vars, Stream, Binder, Call, Equation, Expr,
            ExprKind, Node, lustre::Activation, lustre::FreeConstant, lustre::Loop, lustre::Property, nlustre::Control,
            nlustre::Equation, nlustre::Expr, nlustre::Function, nlustre::Kernel, nlustre::Node, nlustre::Operator,
            nlustre::Term, stc::Constraint, stc::Instance, stc::System, obc::Class, obc::Expr, obc::Stmt;
        [Clone + Debug + Eq]: Config, Range, Sample, Trace;
        [Copy + Debug]: View<'static>;
        [Copy + Debug + Eq]: Feature, Features, Size, Cause, Numbers, Role, Span, Undefined, PropertyKind, lustre::LoopKind;
        [Copy + Debug + Eq + Hash]: Dialect, FloatType, IntType, Op;
        [Copy + Debug + Ord + Hash]: Stage, Clock, Tag, VarId, NodeId;
        [Debug + Eq + Hash]: ArrayType, EnumType, Field, RecordType;
        [Clone + Debug + Eq + Hash]: Type, Value;
        [Default + Debug]: Config, Fresh, Numbers, Range, Span, Vars, Sample, Trace, Node;
        [Display]: Config, Feature, Stage, Cause, Dialect, Range, Type;
        [Error]: Failure, Finding, Rejected;
        [FromStr<Err = String>]: Feature, Size, Stage, Dialect, Numbers;
        [FromStr<Err = Rejected>]: Program;
        [for<'b> Arbitrary<'b>]: Case;
        [serde::Serialize + serde::de::DeserializeOwned]: Stage;
        [FromIterator<Feature>]: Features;
        [FromIterator<Var> + IndexMut<VarId, Output = Var>]: Vars;
        [FromIterator<Vec<Sample>> + FromIterator<&'static [Sample]>]: Trace;
        [FromIterator<Value> + From<bool> + From<f32> + From<f64> + From<BigInt> + From<BigRational> + From<Undefined>]: Value;
        [Index<NodeId, Output = Node>]: Program;
    }
    typed! {
        |it| it => fn(Name) -> smol_str::SmolStr;
        |it| it => fn(BigInt) -> dashu_int::IBig;
        |it| it => fn(BigRational) -> dashu_ratio::RBig;
    }
}

/// The enumerations that may grow have their variants, in the same order where that shows.
#[test]
fn open_enumerations_keep_their_variants() {
    let stages = {
        use Stage::*;
        [
            Source, Lower, Unnest, Init, Nlustre, Inline, Propagate, Share, Prune, Select, Stc, Schedule, Obc, Fuse,
            Arginit, C,
        ]
    };
    assert!(stages.is_sorted() && Stage::ALL.is_sorted() && stages.iter().all(|stage| Stage::ALL.contains(stage)));
    assert_eq!((Stage::ALL[0], stages.iter().filter(|stage| stage.is_optimization()).count()), (Stage::Source, 5));
    let features = {
        use Feature::*;
        [
            Clocks,
            NestedClocks,
            SlowInputs,
            SlowOutputs,
            Calls,
            NestedCalls,
            AnonymousClocks,
            EmptyInterfaces,
            Restart,
            RestartOnAnyClock,
            Lists,
            Fby,
            Arrow,
            Pre,
            DelayCycles,
            Current,
            Condact,
            Feedback,
            ConstInputs,
            Enums,
            Case,
            Records,
            Tuples,
            Arrays,
            Slices,
            Updates,
            AggregateEquality,
            ByIndex,
            Quantifiers,
            Subranges,
            Reals,
            Singles,
            SizedIntegers,
            MixedOperands,
            Casts,
            BooleanCasts,
            Bitwise,
            Division,
            Products,
            Exclusion,
            Implication,
            Boundaries,
            Undefined,
            AwkwardNames,
            Assertions,
            Properties,
            Merges,
            VariableIndices,
            NestedLists,
            MixedClockLists,
            ForwardClocks,
            OutputClocks,
            SlowRestarts,
        ]
    };
    assert!(features.iter().all(|&it| Config::default().features.has(it) && it.to_string().parse() == Ok(it)));
    let operators = {
        use Op::*;
        [
            Neg,
            Not,
            BitNot,
            Cast,
            Floor,
            Add,
            Sub,
            Mul,
            Div,
            Mod,
            DivEuclid,
            ModEuclid,
            And,
            Or,
            Xor,
            Implies,
            Shl,
            Shr,
            Eq,
            Ne,
            Lt,
            Le,
            Gt,
            Ge,
            AtMostOne,
            Nor,
            Build,
            Repeat,
            Field(0),
            WithField(0),
            Index,
            WithIndex,
            Slice { first: 0u32, step: 1i32 },
            Concat,
        ]
    };
    assert_eq!(operators.iter().filter(|op| op.is_comparison() || op.is_division()).count(), 10);
    typed! {
        [Size::Small, Size::Medium, Size::Large] => [Size; 3];
        [Dialect::Velus, Dialect::V6, Dialect::Kind2] => [Dialect; 3];
        [Numbers::Exact, Numbers::Machine] => [Numbers; 2];
        [Role::Input, Role::Parameter, Role::Output, Role::Local, Role::Monitor(0u32), Role::Ghost] => [Role; 6];
        [Cause::Nil, Cause::DivisionByZero, Cause::DivisionOverflow, Cause::Shift, Cause::Cast, Cause::Index, Cause::TooLarge] => [Cause; 7];
        [PropertyKind::Assert, PropertyKind::Assume, PropertyKind::Guarantee, PropertyKind::Check, PropertyKind::Reachable] => [PropertyKind; 5];
    }
}

#[test]
fn a_wrong_pass_is_found_blamed_and_shrunk() {
    let careless = |mut program: Program| {
        for node in &mut program.nodes {
            node.walk_mut(&mut |expr| {
                if let ExprKind::Op(op @ Op::Sub, ..) = &mut expr.kind {
                    *op = Op::Add;
                }
            });
        }
        program
    };
    let pass = Pass::new("careless", Stage::Source, careless);
    let finding = pass.fuzz(100).unwrap_err();
    let failure = &finding.failure;
    assert_eq!((failure.blamed(), failure.stage, failure.theorem), ("careless", Stage::Source, "refines_reference"));
    assert_eq!(failure.kind, "a wrong value");
    assert!(finding.case.equations() <= 2, "{finding}");
    assert_eq!(pass.check(&finding.case).unwrap_err().kind, failure.kind);
}

/// A client that makes a case of its own, or changes the program of one, has that program tested.
#[test]
fn a_case_is_its_fields() {
    let program: Program = "node f(x: int) returns (y: int) let y = 0 fby x; tel".parse().unwrap();
    let int = &program[program.main].vars[VarId(0)].ty;
    let inputs: Trace = (1..4).map(|n| vec![Sample::Present(Value::nth(int, n))]).collect();
    let mut changed = Case::numbered(1, 2, &Config::default());
    (changed.program, changed.inputs) = (program.clone(), inputs.clone());
    let other = |_: Program| "node f(x: int) returns (y: int) let y = 0 fby 1; tel".parse::<Program>().unwrap();
    for case in [Case { program, inputs, seed: 0 }, changed] {
        assert_eq!(case.inputs_csv(), "x\n1\n2\n3\n");
        assert_eq!(Pass::new("other", Stage::Source, other).check(&case).unwrap_err().tick, Some(2));
    }
    assert!("node f() returns (y: int) let y = y; tel".parse::<Program>().unwrap_err().to_string().contains("itself"));
}

#[test]
fn cases_come_from_seeds_from_bytes_and_from_proptest() {
    let mut config = Config::default();
    (config.dialect, config.size) = (Some(Dialect::V6), Some(Size::Small));
    config.features = Features::from_iter([Feature::Fby]).with_prerequisites();
    let strategy = sheen::cases(config.clone());
    let cases = [
        Case::numbered(1, 0, &config),
        Case::generate(&mut Unstructured::new(&[7; 400]), &config),
        strategy.new_tree(&mut proptest::test_runner::TestRunner::deterministic()).unwrap().current(),
    ];
    for case in cases {
        assert_eq!(case.program.dialect, Dialect::V6);
        assert_eq!(case.program.to_string().parse::<Program>().unwrap(), case.program);
        assert!(sheen::shrink(case, |_| true).equations() <= 1);
    }
    assert!(Case::arbitrary(&mut Unstructured::new(&[])).unwrap().equations() >= 1);
}

#[test]
fn operators_compute_what_they_did() {
    let byte = Type::Int(IntType::U8);
    let apply = |op: Op, a, b| op.apply(&byte, &[Value::nth(&byte, a), Value::nth(&byte, b)], Span::default());
    assert_eq!(apply(Op::Add, 200, 100), Value::nth(&byte, 44));
    assert_eq!(apply(Op::Shl, 3, 7), Value::nth(&byte, 128));
    assert_eq!(apply(Op::Shl, 3, 8).fault().map(|fault| fault.cause), Some(Cause::Shift));
    assert_eq!(apply(Op::Div, 3, 0).fault().map(|fault| fault.cause), Some(Cause::DivisionByZero));
}
