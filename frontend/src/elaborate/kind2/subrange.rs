//! JKind's subranges, which are types. A literal is of the least one, a choice of the least that holds its branches, and
//! arithmetic is of `int`; what is defined or passed must be within the declared one.

use std::sync::Arc;

use sheen_language::lustre::{Expr, ExprKind, Node, Program, streams};
use sheen_language::{Op, Range, Span, Type, Value, Var};

use crate::Diagnostic;
use crate::elaborate::{Elaborator, Scope, deeper};

/// The subrange of each stream. `None` is for `nil`, which is within any.
type Ranges = Vec<Option<Range>>;

fn joined(a: Option<Range>, b: Option<Range>) -> Option<Range> {
    match (a, b) {
        (Some(a), Some(b)) => Some(Range {
            low: a.low.zip(b.low).map(|(a, b)| a.min(b)),
            high: a.high.zip(b.high).map(|(a, b)| a.max(b)),
        }),
        (a, b) => a.or(b),
    }
}

fn of_value(value: &Value) -> Option<Range> {
    match value.parts() {
        [] => value.is_defined().then(|| Range { low: value.to_integer(), high: value.to_integer() }),
        parts => parts.iter().map(of_value).fold(None, joined),
    }
}

struct Typing<'p> {
    program: &'p Program,
    node: &'p Node,
}

impl Typing<'_> {
    fn list<'e>(&self, list: impl IntoIterator<Item = &'e Expr>) -> Ranges {
        list.into_iter().flat_map(|expr| deeper(|| self.expr(expr))).collect()
    }

    fn either<'e>(&self, lists: impl IntoIterator<Item = &'e Vec<Expr>>) -> Ranges {
        let join = |a: Ranges, b: Ranges| a.into_iter().zip(b).map(|(a, b)| joined(a, b)).collect();
        lists.into_iter().map(|list| self.list(list)).reduce(join).unwrap_or_default()
    }

    fn expr(&self, expr: &Expr) -> Ranges {
        let declared = |range: &Option<Arc<Range>>| Some(range.as_deref().cloned().unwrap_or_default());
        vec![match &expr.kind {
            ExprKind::Fby(a, b) | ExprKind::Arrow(a, b) | ExprKind::Current(a, b) => return self.either([a, b]),
            ExprKind::Case(_, cases) | ExprKind::Lazy(_, cases) => return self.either(cases.arms()),
            ExprKind::Merge(_, branches) => return self.either(branches),
            ExprKind::When(list, ..) => return self.list(list),
            ExprKind::Call(call) => {
                let outputs = self.program[call.node].vars.outputs().iter().map(|var| declared(&var.range));
                let defaults = self.list(call.activation.iter().flat_map(|it| &it.defaults));
                return outputs
                    .zip(defaults.into_iter().chain(std::iter::repeat(None)))
                    .map(|(a, b)| joined(a, b))
                    .collect();
            }
            ExprKind::Const(value, _) => of_value(value),
            ExprKind::Named(constant) => of_value(&constant.value),
            ExprKind::Iterate(_) => return vec![declared(&None); expr.width(self.program)],
            ExprKind::Var(x) | ExprKind::Last(x) | ExprKind::Own(x, _) => declared(&self.node.vars[*x].range),
            ExprKind::Free(position) => declared(&self.program.free[*position].range),
            ExprKind::Loop(repeated) => return self.list([&repeated.body]),
            ExprKind::Op(Op::Neg, _, operands) => {
                self.list(operands).remove(0).map(|it| Range { low: it.high.map(|n| -n), high: it.low.map(|n| -n) })
            }
            ExprKind::Op(Op::Index | Op::IndexOrLast, _, operands) => self.list(&operands[..1]).remove(0),
            ExprKind::Op(Op::WithIndex | Op::WithIndexWithin, _, operands) => {
                self.list(operands.iter().step_by(2)).into_iter().fold(None, joined)
            }
            ExprKind::Op(Op::Build | Op::Repeat, _, operands) => self.list(operands).into_iter().fold(None, joined),
            ExprKind::Op(Op::Field(position), _, operands) => {
                match &streams(self.program, &self.node.vars, &operands[0])[0].ty {
                    Type::Record(record) => declared(&record.fields[*position as usize].range),
                    _ => declared(&None),
                }
            }
            _ => declared(&None),
        }]
    }

    fn check<'v>(
        &self,
        receivers: impl Iterator<Item = &'v Var> + Clone,
        list: &[Expr],
        span: Span,
        errors: &mut Vec<Diagnostic>,
    ) {
        if receivers.clone().all(|var| var.range.is_none()) {
            return;
        }
        for (var, found) in receivers.zip(self.list(list)) {
            let Some((wanted, found)) = var.range.as_deref().zip(found) else { continue };
            if joined(Some(wanted.clone()), Some(found.clone())).as_ref() != Some(wanted) {
                let found =
                    if found == Range::default() { "`int`".to_owned() } else { format!("the subrange {found}") };
                let error = Diagnostic::error(span, format!("expected the subrange {wanted}, found {found}"));
                let help = "to JKind a subrange is a type: declare an `int`, and state the bounds as a property";
                errors.push(error.label(var.span, "declared here").help(help));
            }
        }
    }
}

impl Elaborator<'_> {
    /// Checks the definitions and the arguments of the node in `scope` against their subranges.
    pub fn check_subranges(&self, scope: &mut Scope) {
        let (node, mut errors) = (&scope.node, Vec::new());
        let typing = Typing { program: &self.out.program, node };
        for equation in node.equations() {
            typing.check(equation.lhs.iter().map(|&x| &node.vars[x]), &equation.rhs, equation.span, &mut errors);
        }
        node.for_each_call(|call| {
            typing.check(typing.program[call.node].vars.inputs().iter(), &call.args, call.base.span, &mut errors)
        });
        scope.errors.extend(errors.into_iter().map(|error| self.unless_lenient(error)));
    }
}
