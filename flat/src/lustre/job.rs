//! The code of each job, and of the expressions in it.

use sheen_language::lustre::{Binder, Call, Expr, ExprKind, Loop, LoopKind};
use sheen_language::{Cases, Span, Tag, Value, VarId};

use super::{Context, Job, Lowering, Pace, Stream, order};
use crate::{Builder, Slot};

/// The most copies of the body of a loop. Each that reads an earlier element is given them all.
const MOST_COPIES: usize = 64;

pub(super) fn is_small(repeated: &Loop) -> bool {
    Binder::combinations(&repeated.binders) <= MOST_COPIES
}

/// A delay, which keeps its `next` value in the slot `held`.
struct Delay<'p> {
    held: Slot,
    pace: Pace,
    next: Next<'p>,
    context: Context,
}

enum Next<'p> {
    Stream(Stream<'p>),
    Variable(VarId),
}

/// What `write` does, at the ticks of `pace`.
fn paced<'p>(code: &mut Builder<'p>, pace: Pace, write: impl FnOnce(&mut Builder<'p>)) {
    match pace {
        Pace::Always => write(code),
        Pace::On(slot, tag) => code.guarded([(slot, tag)], write),
        Pace::Like(slot) => {
            let mut write = Some(write);
            code.if_present(slot, |code, is_present| write.take_if(|_| is_present).into_iter().for_each(|it| it(code)));
        }
    }
}

/// A slot that is empty until it is first written, and again after each restart.
fn memory(code: &mut Builder, context: Context) -> Slot {
    let slot = code.memory(None);
    code.on_reset(|code| code.clear(slot));
    context.restart.into_iter().for_each(|restart| code.guarded([(restart, Tag::TRUE)], |code| code.clear(slot)));
    slot
}

impl<'p> Lowering<'p> {
    /// Writes the code of all the jobs in a causal order, unless they have none; and then that which updates the delays.
    pub(super) fn write_jobs(&mut self, code: &mut Builder<'p>) -> Option<()> {
        let (mut pieces, mut delays) = (Vec::with_capacity(self.jobs.len()), Vec::new());
        loop {
            let start = code.routine.step.len();
            code.under([]);
            let filled = if let Some((job, context)) = self.jobs.pop() {
                Some(self.job(code, job, context, &mut delays))
            } else if let Some(Delay { held, pace, next, context }) = delays.pop() {
                paced(code, pace, |code| match next {
                    Next::Stream(stream) => self.value(code, held, stream, context),
                    Next::Variable(x) => code.copy(held, x.into()),
                });
                None
            } else {
                return order::sort(&mut code.routine, pieces);
            };
            pieces.push(order::Piece { code: start..code.routine.step.len(), filled });
        }
    }

    /// Gives the slots that `job` fills.
    fn job(
        &mut self,
        code: &mut Builder<'p>,
        job: Job<'p>,
        context: Context,
        delays: &mut Vec<Delay<'p>>,
    ) -> order::Filled {
        let mut delay = |this: &mut Self, code: &mut Builder<'p>, (to, pace), first: Stream<'p>, next| {
            let held = memory(code, context);
            paced(code, pace, |code| {
                code.if_present(
                    held,
                    |code, is_held| if is_held { code.copy(to, held) } else { this.value(code, to, first, context) },
                )
            });
            delays.push(Delay { held, pace, next, context });
        };
        let to = match job {
            Job::Stream { to, stream: stream @ (expr, n) } => {
                let pace = match self.node.vars.get(VarId(to.0)) {
                    Some(_) => self.pace_of(VarId(to.0), context),
                    None => self.pace(stream, context),
                };
                if pace != Pace::Always && to.index() >= self.node.vars.count() {
                    code.clear(to);
                }
                match &expr.kind {
                    ExprKind::Fby(first, then) => {
                        let (first, then) = (self.nth(first, n), self.nth(then, n));
                        delay(self, code, (to, pace), first, Next::Stream(then))
                    }
                    ExprKind::Arrow(first, then) => {
                        self.arrow(code, (to, pace), [self.nth(first, n), self.nth(then, n)], context)
                    }
                    _ => paced(code, pace, |code| self.value(code, to, stream, context)),
                }
                to
            }
            Job::Last { to, first, x } => {
                let pace = self.pace_of(x, context);
                delay(self, code, (to, pace), (first, 0), Next::Variable(x));
                to
            }
            Job::Alias { to, from } => {
                paced(code, context.base, |code| code.copy(to, from));
                to
            }
            Job::Merge { to, tested, branches } => {
                paced(code, Pace::Like(tested), |code| {
                    code.merge(tested, &branches, |code, from| code.copy(to, *from))
                });
                to
            }
            Job::Restart { to, condition } => {
                let truth = code.constant(Value::TRUE);
                code.clear(to);
                self.where_true(code, condition, context, |code| code.copy(to, truth));
                to
            }
            Job::Call { call, instance, outputs } => {
                self.step(code, call, instance, &outputs, context);
                return order::Filled::Many(outputs);
            }
        };
        order::Filled::One(to)
    }

    fn arrow(&mut self, code: &mut Builder<'p>, (to, pace): (Slot, Pace), streams: [Stream<'p>; 2], context: Context) {
        let (has_begun, truth) = (memory(code, context), code.constant(Value::TRUE));
        paced(code, pace, |code| {
            code.if_present(has_begun, |code, is_later| {
                self.value(code, to, streams[usize::from(is_later)], context);
                if !is_later {
                    code.copy(has_begun, truth);
                }
            })
        });
    }

    /// What `write` does where `condition` is present and true, and where a reset block around it starts afresh.
    fn where_true(
        &mut self,
        code: &mut Builder<'p>,
        condition: &'p Expr,
        context: Context,
        write: impl Fn(&mut Builder<'p>),
    ) {
        let own = self.argument(code, (condition, 0), context);
        context.restart.into_iter().chain([own]).for_each(|slot| code.guarded([(slot, Tag::TRUE)], &write));
    }

    fn step(&mut self, code: &mut Builder<'p>, call: &'p Call, instance: usize, outputs: &[Slot], context: Context) {
        match (&call.restart, context.restart) {
            (Some(condition), _) => self.where_true(code, condition, context, |code| code.reset(instance)),
            (None, Some(restart)) => code.guarded([(restart, Tag::TRUE)], |code| code.reset(instance)),
            (None, None) => {}
        }
        let (pace, program) = (self.pace((&call.base, 0), context), self.program);
        let anonymous = outputs.iter().filter(|slot| pace != Pace::Always && slot.index() >= self.node.vars.count());
        anonymous.for_each(|slot| code.clear(*slot));
        paced(code, pace, |code| {
            let streams = call.args.iter().flat_map(|arg| (0..arg.width(program)).map(move |n| (arg, n)));
            let args = streams.map(|stream| self.argument(code, stream, context)).collect();
            code.step(instance, args, outputs.into());
        });
    }

    /// A slot that has the sample of `stream`, present or not.
    fn argument(&mut self, code: &mut Builder<'p>, stream: Stream<'p>, context: Context) -> Slot {
        stream.0.as_var().map(Slot::from).unwrap_or_else(|| {
            let to = code.temporary();
            code.clear(to);
            paced(code, self.pace(stream, context), |code| self.value(code, to, stream, context));
            to
        })
    }

    /// A slot that has the value of `stream`, which is present.
    fn operand(&mut self, code: &mut Builder<'p>, stream @ (expr, n): Stream<'p>, context: Context) -> Slot {
        match &expr.kind {
            ExprKind::Const(value, _) => code.constant(value.clone()),
            ExprKind::Named(constant) => code.constant(constant.value.clone()),
            ExprKind::Bound(depth, _) => code.constant(self.bound[self.bound.len() - 1 - depth].clone()),
            ExprKind::Var(_) | ExprKind::Last(_) if let Some(label) = expr.label() => self.named(code, label),
            ExprKind::When(list, ..) => self.operand(code, self.nth(list, n), context),
            ExprKind::Fby(..) | ExprKind::Arrow(..) => self.apart(code, stream, context),
            ExprKind::Call(call) => self.calls[&&raw const **call][n],
            _ => {
                let to = code.temporary();
                self.value(code, to, stream, context);
                to
            }
        }
    }

    /// Gives `to` the value of `stream`, which is present.
    fn value(&mut self, code: &mut Builder<'p>, to: Slot, stream @ (expr, n): Stream<'p>, context: Context) {
        let (program, span) = (self.program, expr.span);
        match &expr.kind {
            ExprKind::Op(op, ty, list) if list.iter().all(|it| is_single(it) || it.width(program) == 1) => {
                code.operator(to, (op, ty, span), list, |code, operand| self.operand(code, (operand, 0), context))
            }
            ExprKind::Op(op, ty, list) => {
                let streams = Vec::from_iter(list.iter().flat_map(|it| (0..it.width(program)).map(move |n| (it, n))));
                code.operator(to, (op, ty, span), &streams, |code, stream| self.operand(code, *stream, context))
            }
            ExprKind::When(list, ..) => self.value(code, to, self.nth(list, n), context),
            ExprKind::Merge(x, branches) => {
                code.merge(Slot::from(*x), branches, |code, list| self.value(code, to, self.nth(list, n), context))
            }
            ExprKind::Case(condition, cases) => {
                let on = self.condition(code, condition, cases, context);
                code.case(to, on, cases, |code, list| self.value(code, to, self.nth(list, n), context));
            }
            ExprKind::Loop(repeated) => self.repeated(code, to, (repeated, span), context),
            ExprKind::Own(array, indices) => self.own(code, to, (*array, indices, span), context),
            _ => {
                let from = self.operand(code, stream, context);
                code.copy(to, from);
            }
        }
    }

    /// The slot of the `condition` of `cases`. It is computed once, however many streams they have.
    fn condition(
        &mut self,
        code: &mut Builder<'p>,
        condition: &'p Expr,
        cases: &Cases<Vec<Expr>>,
        context: Context,
    ) -> Slot {
        if condition.as_var().is_some() || !self.bound.is_empty() || !has_lists(cases) {
            return self.operand(code, (condition, 0), context);
        }
        let known = self.conditions.get(&std::ptr::from_ref(condition)).copied();
        let slot = known.unwrap_or_else(|| self.apart(code, (condition, 0), context));
        *self.conditions.entry(condition).or_insert(slot)
    }

    fn repeated(&mut self, code: &mut Builder<'p>, to: Slot, (repeated, span): (&'p Loop, Span), context: Context) {
        let (Loop { kind, binders, body }, mut copies) = (repeated, Vec::new());
        for position in 0..Binder::combinations(binders) {
            if *kind == LoopKind::Array {
                self.elements.clone_from(&copies);
            }
            self.bound.extend(repeated.values(position));
            copies.push(self.operand(code, (body, 0), context));
            self.bound.truncate(self.bound.len() - binders.len());
        }
        code.apply(to, copies.into(), move |values| kind.combine(binders, values, span));
    }

    /// An earlier element of the `array` that is being defined.
    fn own(
        &mut self,
        code: &mut Builder<'p>,
        to: Slot,
        (array, indices, span): (VarId, &'p [Expr], Span),
        context: Context,
    ) {
        let whole = &self.node.vars[array].ty;
        let binder = |depth| Binder { ty: whole.clone(), domain: Some(0..whole.element(depth).arity() as i64) };
        let (binders, ty) = (Vec::from_iter((0..indices.len()).map(binder)), whole.element(indices.len()));
        let mut operands = Vec::from_iter(indices.iter().map(|index| self.operand(code, (index, 0), context)));
        operands.extend(&self.elements);
        code.apply(to, operands.into(), move |values| {
            let (indices, elements) = values.split_at(indices.len());
            let position = Binder::earlier(&binders, indices, elements.len(), span);
            position.map_or_else(|why| Value::undefined(ty, why), |position| elements[position].clone())
        });
    }
}

/// Whether the top of `expr` shows that it is one stream.
fn is_single(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Const(..) | ExprKind::Var(_) | ExprKind::Op(..))
}

/// Whether the arms may have several streams.
fn has_lists(cases: &Cases<Vec<Expr>>) -> bool {
    !cases.arms().iter().any(|arm| matches!(&arm[..], [single] if is_single(single.unsampled())))
}
