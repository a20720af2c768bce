//! Which features a tool must have to take a program.

mod blocks;

use rustc_hash::FxHashSet;
use sheen_generate::{Feature, Features};
use sheen_language::lustre::{Call, Expr, ExprKind, LoopKind, Node, Program, feedback, streams};
use sheen_language::{Clock, FloatType, Op, Role, Type, VarId};

/// The features that `program` has. `Undefined` is among them unless each `pre` is the right operand of a `->`.
pub fn needs(program: &Program) -> Features {
    let mut found: Vec<Feature> = blocks::causality(program).collect();
    program.nodes.iter().for_each(|node| Needs { program, node, found: &mut found }.node());
    found.into_iter().collect()
}

struct Needs<'a> {
    program: &'a Program,
    node: &'a Node,
    found: &'a mut Vec<Feature>,
}

/// Where an expression stands.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    /// It is the whole right side of an equation.
    Root,
    /// It is a whole branch of a `merge`.
    Branch,
    /// It is the whole right operand of `->`.
    Later,
    Other,
}

impl Needs<'_> {
    fn note(&mut self, feature: Feature, is_needed: bool) {
        self.found.extend((is_needed && !self.found.contains(&feature)).then_some(feature));
    }

    fn node(&mut self) {
        let (node, vars) = (self.node, &self.node.vars);
        let states: FxHashSet<VarId> = node.automata().map(|automaton| automaton.state).collect();
        self.note(Feature::EmptyInterfaces, vars.inputs().is_empty() || vars.outputs().is_empty());
        self.note(Feature::Feedback, !feedback(self.program, node).is_empty());
        for (x, var) in vars.iter().filter(|(x, _)| !states.contains(x)) {
            let is_slow = var.clock != Clock::Base;
            self.note(Feature::ForwardClocks, x.index() < vars.interface().len() && var.clock.var() > Some(x));
            self.ty(&var.ty);
            self.note(Feature::Clocks, is_slow);
            self.note(Feature::NestedClocks, vars.ancestry(var.clock).count() > 1);
            self.note(Feature::SlowInputs, is_slow && var.is_input());
            self.note(Feature::SlowOutputs, is_slow && var.role == Role::Output);
            self.note(
                Feature::OutputClocks,
                var.role == Role::Output && var.clock.var().is_some_and(|y| !vars[y].is_input()),
            );
            self.note(Feature::ConstInputs, var.role == Role::Parameter);
        }
        self.blocks(&node.body, &mut None);
    }

    fn ty(&mut self, ty: &Type) {
        let feature = match ty {
            Type::Bool => return,
            _ if *ty == self.program.dialect.int(self.program.numbers) => return,
            Type::Int(_) | Type::Integer => Feature::SizedIntegers,
            Type::Bits(_) => Feature::OddWidths,
            Type::Abstract(_) => Feature::AbstractTypes,
            Type::Float(FloatType::F32) => Feature::Singles,
            Type::Float(_) | Type::Rational => Feature::Reals,
            Type::Enum(_) => Feature::Enums,
            Type::Record(record) if record.name.is_some() => Feature::Records,
            Type::Record(_) => Feature::Tuples,
            Type::Array(_) => Feature::Arrays,
        };
        self.note(feature, true);
        ty.parts().take(if feature == Feature::Arrays { 1 } else { usize::MAX }).for_each(|part| self.ty(part));
    }

    fn list(&mut self, list: &[Expr], place: Place) {
        self.note(Feature::Lists, list.len() > 1);
        self.note(Feature::NestedLists, list.len() > 1 && self.has_wide(list));
        list.iter().for_each(|expr| self.expr(expr, if list.len() == 1 { place } else { Place::Other }));
    }

    fn has_wide(&self, list: &[Expr]) -> bool {
        list.iter().any(|expr| expr.width(self.program) != 1)
    }

    fn expr(&mut self, expr: &Expr, place: Place) {
        if matches!(expr.kind, ExprKind::Fby(..) | ExprKind::Arrow(..)) && expr.width(self.program) > 1 {
            let streams = streams(self.program, &self.node.vars, expr);
            self.note(Feature::MixedClockLists, streams.iter().any(|stream| stream.clock != streams[0].clock));
        }
        match &expr.kind {
            ExprKind::Var(_) | ExprKind::Last(_) | ExprKind::Free(_) | ExprKind::Bound(..) | ExprKind::Own(..) => {}
            ExprKind::Named(constant) => self.ty(&constant.ty),
            ExprKind::Any(..) => self.note(Feature::Any, true),
            ExprKind::Lazy(..) => self.note(Feature::Lazy, true),
            ExprKind::Iterate(iterate) => {
                self.note(Feature::Iterators, true);
                self.call(&iterate.call, place);
            }
            ExprKind::Const(value, ty) => {
                self.ty(ty);
                self.note(Feature::Undefined, !value.is_defined());
            }
            ExprKind::Op(op, ty, operands) => self.op(*op, ty, operands),
            ExprKind::Fby(first, then) if first.iter().all(Expr::is_nil) => {
                self.note(Feature::Pre, true);
                self.note(Feature::Undefined, place != Place::Later);
                self.list(then, Place::Other);
            }
            ExprKind::Fby(first, then) | ExprKind::Arrow(first, then) => {
                let is_fby = matches!(expr.kind, ExprKind::Fby(..));
                self.note(if is_fby { Feature::Fby } else { Feature::Arrow }, true);
                self.list(first, Place::Other);
                self.list(then, if is_fby { Place::Other } else { Place::Later });
            }
            ExprKind::When(list, ..) => {
                self.note(Feature::Clocks, place != Place::Branch);
                self.list(list, Place::Other);
            }
            ExprKind::Merge(_, branches) => {
                self.note(Feature::Merges, true);
                for branch in branches {
                    self.note(Feature::Clocks, !matches!(branch[..], [Expr { kind: ExprKind::When(..), .. }]));
                    self.list(branch, Place::Branch);
                }
            }
            ExprKind::Case(condition, cases) => {
                self.note(Feature::Case, self.types(condition)[0] != Type::Bool);
                self.expr(condition, Place::Other);
                cases.arms().iter().for_each(|arm| self.list(arm, Place::Other));
            }
            ExprKind::Current(_, held) => {
                self.note(Feature::Current, true);
                self.list(held, Place::Other);
            }
            ExprKind::Call(call) => self.call(call, place),
            ExprKind::Loop(repeated) => {
                self.note(if repeated.kind == LoopKind::Array { Feature::ByIndex } else { Feature::Quantifiers }, true)
            }
        }
    }

    fn types(&self, expr: &Expr) -> Vec<Type> {
        match &expr.kind {
            ExprKind::Op(_, ty, _) => vec![ty.clone()],
            _ => streams(self.program, &self.node.vars, expr).into_iter().map(|stream| stream.ty).collect(),
        }
    }

    fn op(&mut self, op: Op, ty: &Type, operands: &[Expr]) {
        let types: Vec<Type> = operands.iter().flat_map(|operand| self.types(operand)).collect();
        let is_logic = matches!(op, Op::Not | Op::And | Op::Or | Op::Xor | Op::Implies | Op::AtMostOne | Op::Nor);
        let is_scalar = !ty.is_aggregate() && !types.iter().any(Type::is_aggregate);
        let (has_number, has_boolean) = (types.iter().chain([ty]).any(Type::is_numeric), types.contains(&Type::Bool));
        self.ty(ty);
        self.note(
            Feature::BooleanCasts,
            is_scalar && has_number && (has_boolean || (*ty == Type::Bool && !op.is_comparison())),
        );
        self.note(Feature::MixedOperands, is_scalar && types.iter().any(|other| *other != types[0]));
        self.note(Feature::Casts, matches!(op, Op::Cast | Op::Floor));
        self.note(Feature::Bitwise, op == Op::BitNot || op.is_shift() || (is_logic && ty.is_integer()));
        self.note(Feature::NestedLists, types.len() != operands.len());
        self.note(Feature::Division, op.is_division());
        self.note(Feature::Implication, op == Op::Implies);
        self.note(Feature::Exclusion, matches!(op, Op::AtMostOne | Op::Nor));
        self.note(Feature::AggregateEquality, op.is_comparison() && !is_scalar);
        self.note(Feature::Updates, matches!(op, Op::WithField(_)) || op.writes_element());
        self.note(Feature::Slices, matches!(op, Op::Slice { .. } | Op::Concat));
        self.note(
            Feature::VariableIndices,
            (op.reads_element() || op.writes_element()) && operands[1].as_slow_constant().is_none(),
        );
        operands.iter().for_each(|operand| self.expr(operand, Place::Other));
    }

    fn call(&mut self, call: &Call, place: Place) {
        let callee = &self.program[call.node].vars;
        let is_named = |x: VarId| match x.index() < callee.inputs().len() {
            true => call.args.len() == callee.inputs().len() && call.args[x.index()].as_var().is_some(),
            false => place == Place::Root,
        };
        self.note(Feature::Calls, true);
        self.note(Feature::NestedLists, self.has_wide(&call.args));
        self.note(Feature::NestedCalls, place != Place::Root);
        self.note(Feature::Lists, place != Place::Root && callee.outputs().len() != 1);
        self.note(Feature::Clocks, call.clock() != Clock::Base);
        self.note(Feature::AnonymousClocks, !callee.interface().iter().filter_map(|var| var.clock.var()).all(is_named));
        if let Some(condition) = &call.restart {
            self.note(Feature::Restart, true);
            self.note(Feature::SlowRestarts, call.clock() != Clock::Base);
            self.note(
                Feature::RestartOnAnyClock,
                streams(self.program, &self.node.vars, condition)[0].clock != call.clock(),
            );
        }
        self.note(Feature::Condact, call.activation.is_some());
        let activation = call.activation.iter().flat_map(|it| it.defaults.iter().chain([&it.condition]));
        call.args.iter().chain(&call.restart).chain(activation).for_each(|expr| self.expr(expr, Place::Other));
    }
}
