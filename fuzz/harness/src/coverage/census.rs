//! The constructs that a program has.

use sheen_case::Case;
use sheen_language::lustre::{
    Block, Call, Expr, ExprKind, LoopKind, MergeStyle, Node, Program, PropertyKind, feedback, walk,
};
use sheen_language::{Clock, Dialect, FloatType, IntType, Op, Role, Type};
use sheen_normalize::{Tally, rules};

rules! {
    VELUS = "dialect velus",
    V6 = "dialect v6",
    KIND2 = "dialect kind2",
    FBY = "fby",
    ARROW = "->",
    PRE = "pre",
    WHEN = "when",
    WHEN_ENUM = "when C(x)",
    MERGE = "merge",
    MERGE_ENUM = "merge on an enumeration",
    MERGE_SPELLINGS = "merge in another spelling",
    IF = "if",
    CASE = "case",
    WILDCARD = "case with a wildcard",
    CURRENT = "current",
    LIST = "an operator on a list",
    CALL = "call",
    RESTART = "restart",
    CONDACT = "condact, activate",
    FEEDBACK = "feedback through a call",
    ALIASED = "a variable passed twice",
    NO_INPUT = "a node without inputs",
    NO_OUTPUT = "a node without outputs",
    SLOW_INPUT = "a subsampled input",
    SLOW_OUTPUT = "a subsampled output",
    DEPTH_2 = "a clock of depth 2 or 3",
    DEPTH_4 = "a clock of depth 4 or more",
    PARAMETER = "a const input",
    SUBRANGE = "a subrange",
    DECLARATIONS = "declared constants and type aliases",
    NARROW = "8 and 16-bit integers",
    WIDE = "64-bit integers",
    UNSIGNED = "unsigned integers",
    SINGLE = "float32",
    DOUBLE = "float64",
    EDGE = "a literal at the edge of its type",
    ARITHMETIC = "+ - *",
    DIVISION = "/ mod, toward zero",
    EUCLIDEAN = "div mod, Euclidean",
    BITWISE = "bitwise operators",
    SHIFT = "shifts",
    LOGIC = "not and or xor",
    IMPLIES = "=>",
    EXCLUSION = "#",
    NOR = "nor",
    COMPARISON = "comparisons",
    MIXED = "operands of different types",
    CAST = "casts",
    FLOOR = "floor",
    RECORD = "a record",
    TUPLE = "a tuple",
    ARRAY = "an array literal",
    REPEAT = "^",
    FIELD = "a field",
    INDEX = "an index",
    UPDATE = "a functional update",
    SLICE = "a slice",
    CONCAT = "a concatenation",
    EQUALITY = "equality of arrays or records",
    BY_INDEX = "a definition by index",
    OWN = "a lower index of the same array",
    QUANTIFIER = "forall, exists",
    ASSERT = "assert",
    PROPERTY = "a property",
    CONTRACT = "a contract",
    WITH_BLOCKS = "a program with control blocks",
    LOCAL_BLOCK = "a local block",
    LAST = "last",
    PARTIAL = "a partial definition",
    SWITCH = "switch",
    RESET_BLOCK = "a reset block",
    WEAK = "an automaton with until",
    STRONG = "an automaton with unless",
    THEN = "a transition with then",
    CONTINUE = "a transition with continue",
    INITIALLY_IF = "a conditional initial state",
    NESTED_AUTOMATON = "an automaton within a state",
    SLOW_BLOCK = "a block on a slower clock",
    NAMED = "a declared constant",
    ALIAS = "an alias of a type",
    ANY = "`any`",
    LAZY = "a lazy operator",
    ITERATOR = "an iterator",
}

/// How often a case has each construct.
pub(super) fn of(case: &Case) -> Tally {
    let (program, style) = (&case.program, case.style());
    let mut tally = Tally::default();
    for (dialect, rule) in [(Dialect::Velus, VELUS), (Dialect::V6, V6), (Dialect::Kind2, KIND2)] {
        tally.add(rule, usize::from(program.dialect == dialect));
    }
    program.nodes.iter().for_each(|node| Census { program, node, tally: &mut tally }.node());
    tally.add(WITH_BLOCKS, usize::from(case.program.has_blocks()));
    tally.add(MERGE_SPELLINGS, if style.merge == MergeStyle::Arrows { 0 } else { tally.count(MERGE) as usize });
    tally.add(DECLARATIONS, usize::from(style.declarations));

    tally
}

/// The operators and the kinds of calls in `program`, as the table names them.
pub fn constructs(program: &Program) -> Vec<String> {
    let mut tally = Tally::default();
    program.nodes.iter().for_each(|node| Census { program, node, tally: &mut tally }.body());
    let is_incidental = |rule: &str| [EDGE, ALIASED].contains(&rule);
    RULES.iter().filter(|rule| tally.count(rule) > 0 && !is_incidental(rule)).map(|rule| rule.to_string()).collect()
}

/// Counts the constructs of a node.
struct Census<'a> {
    program: &'a Program,
    node: &'a Node,
    tally: &'a mut Tally,
}

impl Census<'_> {
    fn note_if(&mut self, construct: &'static str, holds: bool) {
        self.tally.add(construct, usize::from(holds));
    }

    fn node(&mut self) {
        let (node, vars) = (self.node, &self.node.vars);
        self.note_if(NO_INPUT, vars.inputs().is_empty());
        self.note_if(NO_OUTPUT, vars.outputs().is_empty());
        self.note_if(FEEDBACK, self.program.dialect.allows_feedback() && !feedback(self.program, node).is_empty());
        for var in vars.all() {
            let depth = vars.ancestry(var.clock).count();
            self.note_if(SLOW_INPUT, var.is_input() && var.clock != Clock::Base);
            self.note_if(SLOW_OUTPUT, var.role == Role::Output && var.clock != Clock::Base);
            self.note_if(if depth < 4 { DEPTH_2 } else { DEPTH_4 }, depth >= 2);
            self.note_if(PARAMETER, var.role == Role::Parameter);
            self.note_if(ALIAS, var.alias.is_some());
            self.note_if(SUBRANGE, var.range.is_some());
            match var.ty {
                Type::Int(int) => {
                    self.note_if(if int.bits() < 32 { NARROW } else { WIDE }, int.bits() != 32);
                    self.note_if(UNSIGNED, !int.is_signed());
                }
                Type::Float(width) => self.tally.note(if width == FloatType::F32 { SINGLE } else { DOUBLE }),
                _ => {}
            }
        }
        for property in node.properties() {
            self.tally.note(match property.kind {
                PropertyKind::Assert => ASSERT,
                PropertyKind::Assume | PropertyKind::Guarantee => CONTRACT,
                _ => PROPERTY,
            });
        }
        self.body();
    }

    fn body(&mut self) {
        let node = self.node;
        node.walk(&mut |expr| self.expr(expr));
        for block in node.blocks().filter(|block| block.is_control()) {
            self.note_if(PARTIAL, block.defines().iter().any(|defined| defined.is_partial));
            self.note_if(
                SLOW_BLOCK,
                block.defines().iter().any(|defined| self.node.vars[defined.var].clock != Clock::Base),
            );
            match block {
                Block::Equation(_) | Block::Property(_) => {}
                Block::Last(_) => self.tally.note(LAST),
                Block::Local(..) => self.tally.note(LOCAL_BLOCK),
                Block::Reset(..) => self.tally.note(RESET_BLOCK),
                Block::Switch(_) => self.tally.note(SWITCH),
                Block::Automaton(automaton) => {
                    self.tally.note(if automaton.is_strong() { STRONG } else { WEAK });
                    automaton.transitions().for_each(|it| self.tally.note(if it.resets { THEN } else { CONTINUE }));
                    self.note_if(INITIALLY_IF, !automaton.entry.transitions.is_empty());
                    let inner = automaton.states.iter().flat_map(|state| walk(&state.body.blocks));
                    self.tally.add(NESTED_AUTOMATON, inner.filter_map(Block::as_automaton).count());
                }
            }
        }
    }

    fn expr(&mut self, expr: &Expr) {
        let vars = &self.node.vars;
        let is_bool = |x| vars[x].ty == Type::Bool;
        let (construct, list): (_, &[Expr]) = match &expr.kind {
            ExprKind::Const(value, _)
                if let Some((int, bits)) = value.as_int()
                    && bits != 0
                    && [int.min(), IntType::max(int)].contains(&int.number(bits)) =>
            {
                (EDGE, &[])
            }
            ExprKind::Const(..) | ExprKind::Free(_) | ExprKind::Var(_) | ExprKind::Last(_) | ExprKind::Bound(..) => {
                return;
            }
            ExprKind::Named(_) => (NAMED, &[]),
            ExprKind::Any(..) => (ANY, &[]),
            ExprKind::Lazy(_, cases) => (LAZY, &cases.arms()[0]),
            ExprKind::Iterate(_) => (ITERATOR, &[]),
            ExprKind::When(..) if expr.as_slow_constant().is_some() => return,
            ExprKind::Op(op, ty, operands) => (self.op(*op, ty, operands), &[]),
            ExprKind::Fby(first, then) => (if first.iter().all(Expr::is_nil) { PRE } else { FBY }, then),
            ExprKind::Arrow(_, then) => (ARROW, then),
            ExprKind::When(list, x, _) => (if is_bool(*x) { WHEN } else { WHEN_ENUM }, list),
            ExprKind::Merge(x, branches) => (if is_bool(*x) { MERGE } else { MERGE_ENUM }, &branches[0]),
            ExprKind::Case(_, cases) if cases.arms().len() < cases.constructors() => (WILDCARD, &cases.arms()[0]),
            ExprKind::Case(_, cases) => (if cases.arms().len() == 2 { IF } else { CASE }, &cases.arms()[0]),
            ExprKind::Current(_, held) => (CURRENT, held),
            ExprKind::Call(call) => (self.call(call), &[]),
            ExprKind::Loop(repeated) => (if repeated.kind == LoopKind::Array { BY_INDEX } else { QUANTIFIER }, &[]),
            ExprKind::Own(..) => (OWN, &[]),
        };
        self.tally.note(construct);
        self.note_if(LIST, list.len() > 1);
    }

    fn call(&mut self, call: &Call) -> &'static str {
        let passed: Vec<_> = call.args.iter().filter_map(Expr::as_var).collect();
        self.note_if(ALIASED, (1..passed.len()).any(|n| passed[..n].contains(&passed[n])));
        self.note_if(RESTART, call.restart.is_some());
        self.note_if(CONDACT, call.activation.is_some());
        CALL
    }

    fn op(&mut self, op: Op, ty: &Type, operands: &[Expr]) -> &'static str {
        // Only where the type is at hand; that is enough to show that it happens.
        let type_of = |operand: &Expr| match &operand.unsampled().kind {
            ExprKind::Const(_, ty) | ExprKind::Op(_, ty, _) => Some(ty.clone()),
            ExprKind::Var(x) => Some(self.node.vars[*x].ty.clone()),
            _ => None,
        };
        let types: Vec<Type> = operands.iter().take(2).filter_map(type_of).collect();
        self.note_if(MIXED, matches!(&types[..], [a, b] if a != b && a.usual(b).is_some()) && !ty.is_aggregate());
        match (op, ty) {
            (Op::Neg | Op::Add | Op::Sub | Op::Mul, _) => ARITHMETIC,
            (Op::Div | Op::Mod | Op::BvDiv | Op::BvMod, _) => DIVISION,
            (Op::DivEuclid | Op::ModEuclid, _) => EUCLIDEAN,
            (Op::Not | Op::And | Op::Or | Op::Xor, Type::Bool) => LOGIC,
            (Op::Not | Op::BitNot | Op::And | Op::Or | Op::Xor, _) => BITWISE,
            (Op::Shl | Op::Shr | Op::BvShl | Op::BvShr, _) => SHIFT,
            (Op::Implies, _) => IMPLIES,
            (Op::AtMostOne, _) => EXCLUSION,
            (Op::Nor, _) => NOR,
            (Op::Eq | Op::Ne, _) if types.iter().any(Type::is_aggregate) => EQUALITY,
            (Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge, _) => COMPARISON,
            (Op::Cast, _) => CAST,
            (Op::Floor, _) => FLOOR,
            (Op::Build, Type::Record(record)) => {
                if record.name.is_some() {
                    RECORD
                } else {
                    TUPLE
                }
            }
            (Op::Build, _) => ARRAY,
            (Op::Repeat, _) => REPEAT,
            (Op::Field(_), _) => FIELD,
            (Op::Index | Op::IndexOrLast, _) => INDEX,
            (Op::WithField(_) | Op::WithIndex | Op::WithIndexWithin, _) => UPDATE,
            (Op::Slice { .. }, _) => SLICE,
            (Op::Concat, _) => CONCAT,
            (Op::Probe { .. } | Op::External(_), _) => unreachable!("the coverage table has no row for {op:?}"),
        }
    }
}
