//! The values that matter to a program. A value that an operand should have is taken back through the operators that
//! compute it, as far as an input.

use rustc_hash::{FxHashMap, FxHashSet};
use sheen_language::lustre::{Expr, ExprKind, Node, Program};
use sheen_language::{Op, Type, Value, VarId};

use crate::numbers::{computed, limits};

/// Through how many expressions one value is taken back, over all the ways.
const MOST_STEPS: usize = 24;

/// Numbers at which something changes in a program.
#[derive(Clone, Debug, Default)]
pub(crate) struct Hints {
    /// For an input of the main node.
    pub of_input: FxHashMap<VarId, Vec<Value>>,
    /// For any number of a type: its constants, and what could not be taken back to an input.
    pub of_type: FxHashMap<Type, Vec<Value>>,
}

impl Hints {
    pub fn of(program: &Program) -> Hints {
        let mut hints = Hints::default();
        for (id, node) in program.node_ids().zip(&program.nodes) {
            let singles = node.equations().filter(|it| it.lhs.len() == 1 && it.rhs.len() == 1);
            let definitions = singles.map(|it| (it.lhs[0], &it.rhs[0])).collect();
            let mut solver = Solver { node, is_main: id == program.main, definitions, hints: &mut hints, steps: 0 };
            node.walk(&mut |expr| solver.visit(expr));
        }
        for values in hints.of_input.values_mut().chain(hints.of_type.values_mut()) {
            let mut seen = FxHashSet::default();
            values.retain(|value| seen.insert((value.to_integer(), value.to_double().map(f64::to_bits))));
        }
        hints
    }
}

struct Solver<'p, 'h> {
    node: &'p Node,
    is_main: bool,
    definitions: FxHashMap<VarId, &'p Expr>,
    hints: &'h mut Hints,
    steps: usize,
}

fn number(expr: &Expr) -> Option<&Value> {
    match &expr.unsampled().kind {
        ExprKind::Const(value, ty) if ty.is_numeric() && value.is_defined() => Some(value),
        _ => None,
    }
}

impl Solver<'_, '_> {
    fn visit(&mut self, expr: &Expr) {
        let mut aim = |expr: &Expr, value: &Value| {
            self.steps = MOST_STEPS;
            self.aim(expr, value);
        };
        match &expr.kind {
            ExprKind::Const(..) if let Some(value) = number(expr) => aim(expr, value),
            ExprKind::Op(op, _, operands)
                if op.is_comparison()
                    && let [a, b] = &operands[..] =>
            {
                [(a, b), (b, a)]
                    .into_iter()
                    .for_each(|(it, other)| number(other).into_iter().for_each(|bound| aim(it, bound)))
            }
            ExprKind::Op(Op::Add | Op::Sub | Op::Mul | Op::Shl, ty, _) => {
                limits(ty).into_iter().flatten().chain([Value::default_of(ty)]).for_each(|limit| aim(expr, &limit))
            }
            // A quotient steps where the dividend is a multiple.
            ExprKind::Op(op, ty, operands)
                if op.is_division()
                    && let Some(divisor) = operands.get(1).and_then(number) =>
            {
                let multiple = |times| computed(Op::Mul, ty, &[divisor.clone(), Value::nth(ty, times)]);
                [1, 2, 3, -1].into_iter().filter_map(multiple).for_each(|it| aim(&operands[0], &it))
            }
            ExprKind::Op(Op::Cast | Op::Floor, ty, _) => {
                limits(ty).into_iter().flatten().for_each(|limit| aim(expr, &limit))
            }
            _ => {}
        }
    }

    /// Notes what would give `expr` this value.
    fn aim(&mut self, expr: &Expr, value: &Value) {
        let Some(steps) = self.steps.checked_sub(1) else { return };
        self.steps = steps;
        let cast = |ty: &Type| ty.is_numeric().then(|| computed(Op::Cast, ty, std::slice::from_ref(value))).flatten();
        match &expr.kind {
            ExprKind::Const(own, ty) if own == value => {
                self.hints.of_type.entry(ty.clone()).or_default().push(own.clone())
            }
            ExprKind::Var(x) if self.is_main && self.node.vars[*x].is_input() => {
                self.hints.of_input.entry(*x).or_default().extend(cast(&self.node.vars[*x].ty))
            }
            ExprKind::Var(x) => {
                let ty = &self.node.vars[*x].ty;
                self.hints.of_type.entry(ty.clone()).or_default().extend(cast(ty));
                self.definitions.get(x).copied().into_iter().for_each(|definition| self.aim(definition, value));
            }
            ExprKind::Op(op, ty, operands) if let Some(value) = cast(ty) => self.invert(*op, ty, operands, value),
            ExprKind::Fby(_, list)
            | ExprKind::Arrow(_, list)
            | ExprKind::Current(_, list)
            | ExprKind::When(list, ..) => list.iter().for_each(|it| self.aim(it, value)),
            ExprKind::Merge(_, arms) => arms.iter().flatten().for_each(|it| self.aim(it, value)),
            ExprKind::Case(_, cases) => cases.arms().iter().flatten().for_each(|it| self.aim(it, value)),
            _ => {}
        }
    }

    fn invert(&mut self, op: Op, ty: &Type, operands: &[Expr], result: Value) {
        for (position, operand) in operands.iter().enumerate().filter(|(_, it)| number(it).is_none()) {
            let other = operands
                .get(position ^ 1)
                .and_then(number)
                .and_then(|it| computed(Op::Cast, ty, std::slice::from_ref(it)));
            let needed = match (op, position, other) {
                (Op::Neg, ..) => computed(Op::Neg, ty, std::slice::from_ref(&result)),
                (Op::Add, _, Some(other)) => computed(Op::Sub, ty, &[result.clone(), other]),
                (Op::Sub, 0, Some(other)) => computed(Op::Add, ty, &[result.clone(), other]),
                (Op::Sub, _, Some(other)) => computed(Op::Sub, ty, &[other, result.clone()]),
                (Op::Mul, _, Some(other)) => computed(Op::Div, ty, &[result.clone(), other]),
                (Op::Shl, 0, Some(other)) => computed(Op::Shr, ty, &[result.clone(), other]),
                (Op::Div | Op::DivEuclid | Op::BvDiv, 0, Some(other)) => {
                    computed(Op::Mul, ty, &[result.clone(), other])
                }
                (Op::Index | Op::IndexOrLast, 1, _) => None,
                _ => Some(result.clone()),
            };
            needed.into_iter().for_each(|needed| self.aim(operand, &needed));
        }
    }
}
