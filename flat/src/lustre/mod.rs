//! Lustre to flat code, for the stages from `automata` to `init`.
//!
//! Each variable, delay and call is a *job*: a piece of code that fills one slot, or the slots of its outputs. The jobs are put in
//! an order in which each comes after those whose slots it reads. Delays take their next values at the end of the step.
//!
//! It shares nothing with the passes that it is used to check. It goes by the declared clocks of a well-formed program.

mod job;
mod order;

use rustc_hash::FxHashMap;
use sheen_language::lustre::{Block, Call, Expr, ExprKind, Label, Node, Program, Switch};
use sheen_language::{Clock, Tag, Value, VarId};

use crate::{Builder, Routine, Run, Slot};

/// A well-formed program in flat code. `None` if it has what this leaves to the reference: an automaton, a partial definition, a
/// construct that `expand` or `lower` removes, a node without a body, or feedback through a call.
pub fn lustre(program: &Program) -> Option<Run<'_>> {
    let routines: Option<Vec<Routine>> = program.nodes.iter().map(|node| routine(program, node)).collect();
    Some(Run::new(routines?, program.main))
}

fn routine<'p>(program: &'p Program, node: &'p Node) -> Option<Routine<'p>> {
    let mut builder = Builder::new(&node.name, &node.vars, "a stream is read where it is absent");
    let (jobs, lasts, calls, conditions, bound) = Default::default();
    let mut lowering = Lowering { program, node, jobs, lasts, calls, conditions, bound, elements: Vec::new() };
    (!node.imported).then_some(())?;
    lowering.blocks(&mut builder, &node.body, Context { base: Pace::Always, restart: None })?;
    lowering.write_jobs(&mut builder)?;
    Some(builder.finish())
}

/// When a stream is present, in a step of its instance.
#[derive(Clone, Copy, PartialEq)]
enum Pace {
    Always,
    /// When this slot has this constructor.
    On(Slot, Tag),
    /// When this slot is not empty.
    Like(Slot),
}

/// What the blocks around an expression come to.
#[derive(Clone, Copy)]
struct Context {
    /// When the innermost branch is active.
    base: Pace,
    /// A slot that is true at the ticks where a reset block around it starts afresh, and empty at the others.
    restart: Option<Slot>,
}

/// An expression, and the position of one of its streams.
type Stream<'p> = (&'p Expr, usize);

#[derive(Clone)]
enum Job<'p> {
    /// `to` gets a stream.
    Stream { to: Slot, stream: Stream<'p> },
    /// `to = first fby x`, for `last x`.
    Last { to: Slot, first: &'p Expr, x: VarId },
    /// `to = from`, in a branch.
    Alias { to: Slot, from: Slot },
    /// `to` gets what the active branch of a switch has in its slot.
    Merge { to: Slot, tested: Slot, branches: Vec<Slot> },
    /// `to` becomes the `restart` within a reset block that has this condition.
    Restart { to: Slot, condition: &'p Expr },
    /// A step of an instance.
    Call { call: &'p Call, instance: usize, outputs: Box<[Slot]> },
}

struct Lowering<'p> {
    program: &'p Program,
    node: &'p Node,
    /// Those that have no code yet.
    jobs: Vec<(Job<'p>, Context)>,
    /// The slot of `last x`, for each variable and each alias that has been asked for.
    lasts: FxHashMap<VarId, Slot>,
    /// The slots of the outputs of each call, and that of each condition which chooses among lists; by their addresses.
    calls: FxHashMap<*const Call, Box<[Slot]>>,
    conditions: FxHashMap<*const Expr, Slot>,
    /// The values of the variables of the loops around the expression, outermost first.
    bound: Vec<Value>,
    /// The elements so far of the array that is being defined by index.
    elements: Vec<Slot>,
}

/// Whether flat code has a rule for the top of `expr`.
fn is_supported(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Call(call) => call.activation.is_none(),
        ExprKind::Loop(repeated) => !repeated.body.runs() && job::is_small(repeated),
        ExprKind::Free(_) | ExprKind::Any(..) | ExprKind::Lazy(..) | ExprKind::Current(..) | ExprKind::Iterate(_) => {
            false
        }
        ExprKind::Const(..) | ExprKind::Named(_) | ExprKind::Var(_) | ExprKind::Last(_) | ExprKind::Op(..) => true,
        ExprKind::Fby(..) | ExprKind::Arrow(..) | ExprKind::When(..) | ExprKind::Merge(..) | ExprKind::Case(..) => true,
        ExprKind::Bound(..) | ExprKind::Own(..) => true,
    }
}

impl<'p> Lowering<'p> {
    fn blocks(&mut self, code: &mut Builder<'p>, blocks: &'p [Block], context: Context) -> Option<()> {
        for block in blocks {
            match block {
                Block::Equation(equation) => {
                    let mut lhs = &equation.lhs[..];
                    for expr in &equation.rhs {
                        let own = lhs
                            .split_off(..if equation.rhs.len() == 1 { lhs.len() } else { expr.width(self.program) })?;
                        self.define(code, own, expr, context)?;
                    }
                }
                Block::Property(property) => self.instantiate(code, &property.expr, context)?,
                Block::Last(last) => {
                    self.instantiate(code, &last.first, context)?;
                    let to = self.last(code, last.var);
                    self.jobs.push((Job::Last { to, first: &last.first, x: last.var }, context));
                }
                Block::Local(_, nested) => self.blocks(code, nested, context)?,
                Block::Reset(nested, condition) => {
                    self.instantiate(code, condition, context)?;
                    let to = code.memory(None);
                    self.jobs.push((Job::Restart { to, condition }, context));
                    self.blocks(code, nested, Context { restart: Some(to), ..context })?;
                }
                Block::Switch(switch) => self.switch(code, switch, context)?,
                Block::Automaton(_) => return None,
            }
        }
        Some(())
    }

    /// `lhs = expr`.
    fn define(&mut self, code: &mut Builder<'p>, lhs: &[VarId], expr: &'p Expr, context: Context) -> Option<()> {
        let slots = lhs.iter().map(|&x| Slot::from(x));
        if let ExprKind::Call(_) = expr.kind {
            return self.call(code, expr, slots.collect(), context);
        }
        self.jobs.extend(slots.enumerate().map(|(n, to)| (Job::Stream { to, stream: (expr, n) }, context)));
        self.instantiate(code, expr, context)
    }

    /// Makes an instance for each call in `expr`. It runs whether or not its outputs are read.
    fn instantiate(&mut self, code: &mut Builder<'p>, expr: &'p Expr, context: Context) -> Option<()> {
        if let ExprKind::Call(call) = &expr.kind {
            let outputs: Box<[Slot]> = self.program[call.node].vars.output_ids().map(|_| code.memory(None)).collect();
            self.calls.insert(&raw const **call, outputs.clone());
            return self.call(code, expr, outputs, context);
        }
        self.instantiate_within(code, expr, context)
    }

    fn instantiate_within(&mut self, code: &mut Builder<'p>, expr: &'p Expr, context: Context) -> Option<()> {
        let mut done = is_supported(expr).then_some(());
        expr.for_each_child(|child| done = done.and_then(|()| self.instantiate(code, child, context)));
        done
    }

    fn call(&mut self, code: &mut Builder<'p>, expr: &'p Expr, outputs: Box<[Slot]>, context: Context) -> Option<()> {
        self.instantiate_within(code, expr, context)?;
        let call = expr.as_call()?;
        let instance = code.instance(call.node, expr.span);
        code.on_reset(|code| code.reset(instance));
        self.jobs.push((Job::Call { call, instance, outputs }, context));
        Some(())
    }

    fn switch(&mut self, code: &mut Builder<'p>, switch: &'p Switch, context: Context) -> Option<()> {
        let Switch { tested: condition, branches, defines } = switch;
        self.instantiate(code, condition, context)?;
        let tested = condition.as_var().map_or_else(|| self.apart(code, (condition, 0), context), Slot::from);
        let mut merged = vec![Vec::with_capacity(branches.len()); defines.len()];
        for (branch, tag) in branches.iter().zip((0..).map(Tag)) {
            let (own, within) = (branch.defined(), Context { base: Pace::On(tested, tag), ..context });
            for (defined, slots) in defines.iter().zip(&mut merged) {
                slots.push(Slot::from(*own.get(&defined.var)?));
            }
            for alias in &branch.aliases {
                let last = self.last(code, alias.outer);
                self.lasts.insert(alias.inner, last);
                let read = Job::Alias { to: alias.inner.into(), from: alias.outer.into() };
                self.jobs.extend((!own.contains_key(&alias.outer)).then_some((read, within)));
            }
            self.blocks(code, &branch.blocks, within)?;
        }
        for (defined, branches) in defines.iter().zip(merged) {
            self.jobs.push((Job::Merge { to: defined.var.into(), tested, branches }, context));
        }
        Some(())
    }

    fn last(&mut self, code: &mut Builder<'p>, x: VarId) -> Slot {
        *self.lasts.entry(x).or_insert_with(|| code.memory(None))
    }

    /// The slot of a stream that has a name.
    fn named(&mut self, code: &mut Builder<'p>, label: Label) -> Slot {
        label.as_var().map_or_else(|| self.last(code, label.var()), Slot::from)
    }

    /// A slot that a job of its own fills with `stream`, and empties where that is absent.
    fn apart(&mut self, code: &mut Builder<'p>, stream: Stream<'p>, context: Context) -> Slot {
        let to = code.memory(None);
        self.jobs.push((Job::Stream { to, stream }, context));
        to
    }

    /// Stream number `n` of `list`.
    fn nth(&self, list: &'p [Expr], mut n: usize) -> Stream<'p> {
        let (last, others) = list.split_last().expect("the list has that stream");
        for expr in others {
            match n.checked_sub(expr.width(self.program)) {
                Some(later) => n = later,
                None => return (expr, n),
            }
        }
        (last, n)
    }

    fn pace_of(&self, x: VarId, context: Context) -> Pace {
        match self.node.vars[x].clock {
            Clock::Base => context.base,
            Clock::On(tested, tag) => Pace::On(tested.into(), tag),
        }
    }

    /// When `stream` is present. That rests on nothing but what its first value needs in the same tick.
    fn pace(&self, (expr, n): Stream<'p>, context: Context) -> Pace {
        match &expr.kind {
            ExprKind::Var(x) | ExprKind::Last(x) | ExprKind::Merge(x, _) | ExprKind::Own(x, _) => {
                self.pace_of(*x, context)
            }
            ExprKind::When(_, x, tag) => Pace::On(Slot::from(*x), *tag),
            ExprKind::Op(_, _, list) => self.pace(self.nth(list, 0), context),
            ExprKind::Fby(first, _) | ExprKind::Arrow(first, _) => self.pace(self.nth(first, n), context),
            ExprKind::Case(condition, _) => self.pace((condition, 0), context),
            ExprKind::Loop(repeated) => self.pace((&repeated.body, 0), context),
            ExprKind::Call(call) => Pace::Like(self.calls[&&raw const **call][n]),
            ExprKind::Const(..) | ExprKind::Named(_) | ExprKind::Bound(..) => context.base,
            ExprKind::Free(_)
            | ExprKind::Any(..)
            | ExprKind::Lazy(..)
            | ExprKind::Current(..)
            | ExprKind::Iterate(_) => {
                unreachable!("it is not supported")
            }
        }
    }
}
