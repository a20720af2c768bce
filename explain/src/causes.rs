//! One step back from a value: what it was computed from.

use rustc_hash::FxHashSet;
use sheen_language::lustre::{Call, Expr, ExprKind, Label};
use sheen_language::{Op, Span, Value, VarId};

use crate::probes::{Around, Exit, Rule};
use crate::{Fact, Run};

/// Where a value came from.
#[derive(Default)]
pub(crate) struct Reason {
    /// Its equation, its transition or its call.
    pub span: Option<Span>,
    pub remarks: Vec<String>,
    /// The values that it was computed from. Operands that made no difference are left out.
    pub causes: Vec<Fact>,
}

impl Reason {
    fn read<'e>(&mut self, fact: Fact, atoms: impl IntoIterator<Item = &'e Expr>) {
        let labels = atoms.into_iter().filter_map(|atom| match atom.kind {
            ExprKind::Var(x) | ExprKind::Any(x, _) => Some(Label::Var(x)),
            ExprKind::Last(x) => Some(Label::Last(x)),
            _ => None,
        });
        self.causes.extend(labels.map(|label| Fact { label, ..fact }));
    }
}

impl Run<'_> {
    /// The reason for `fact`, in terms of the variables of the source.
    pub(crate) fn reason(&self, fact: Fact) -> Reason {
        let (mut reason, mut seen, mut pending) = (Reason::default(), FxHashSet::default(), vec![fact]);
        while let Some(next) = pending.pop() {
            if !seen.insert(next) {
                continue;
            }
            if next != fact && self.name(next).is_some() {
                reason.causes.push(next);
                continue;
            }
            let step = self.step(next);
            // The equation of a variable that a branch defines is that of its alias.
            if next == fact || (reason.span.is_none() && self.is_alias_of(next, fact)) {
                reason.span = step.span;
            }
            reason.remarks.extend(step.remarks.into_iter().filter(|_| next == fact || self.is_present(next)));
            pending.extend(step.causes.into_iter().rev());
        }
        reason.remarks.dedup();
        reason
    }

    fn is_present(&self, fact: Fact) -> bool {
        self.sample(fact).is_present()
    }

    fn is_alias_of(&self, inner: Fact, outer: Fact) -> bool {
        let table = self.table(inner);
        let mut around = std::iter::successors(inner.label.as_var(), |x| table.outer.get(x).copied());
        around.any(|x| inner.of(x) == outer)
    }

    fn step(&self, fact: Fact) -> Reason {
        let (mut reason, table, instance) = (Reason::default(), self.table(fact), &self.instances[fact.instance]);
        let x = match fact.label {
            Label::Var(x) => x,
            Label::Last(x) => {
                match (table.lasts.get(&x), table.outer.get(&x)) {
                    (Some((first, is_first, around)), _) => {
                        match self.before(fact.of(*is_first), around, &mut reason) {
                            Some(tick) => reason.causes.push(fact.of(x).at(tick)),
                            None => reason.read(fact, [first]),
                        }
                    }
                    (None, outer) => reason.causes.extend(outer.map(|&x| Fact { label: Label::Last(x), ..fact })),
                }
                return reason;
            }
        };
        let (node, defined) = (&self.program[instance.node], table.rules.get(&x));
        if !self.is_present(fact) {
            let guards = defined.iter().flat_map(|(_, around)| around.iter()).filter_map(|around| match around {
                Around::Switch(tested) | Around::State(tested) => Some(*tested),
                Around::Reset(_) => None,
            });
            let tested = node.vars.ancestry(node.vars[x].clock).map(|(tested, _)| tested).chain(guards.rev());
            reason.causes.extend(tested.map(|it| fact.of(it)).find(|&it| self.is_present(it)));
            let why = if instance.active[fact.tick] { "its clock does not tick" } else { "its instance does not run" };
            reason.remarks.push(why.to_owned());
            return reason;
        }
        let Some((rule, around)) = defined else {
            if node.vars[x].is_input() {
                self.argument(fact, x, &mut reason);
            }
            return reason;
        };
        match rule {
            Rule::Equation(atom, span) => {
                reason.span = Some(*span);
                reason.read(fact, [atom]);
            }
            Rule::Alias(outer) => reason.causes.push(fact.of(*outer)),
            Rule::Branches { tested, inner, span } => {
                let branch = self.sample(fact.of(*tested)).value().and_then(Value::tag);
                let own = branch.map(|tag| inner[tag.index()].map_or(Label::Last(x), Label::Var));
                if own == Some(Label::Last(x)) {
                    reason.span = Some(*span);
                    reason
                        .remarks
                        .push("the active branch has no equation for it, so it keeps its last value".to_owned());
                }
                reason.causes.extend(own.map(|label| Fact { label, ..fact }).into_iter().chain([fact.of(*tested)]));
            }
            Rule::State { exits, entry, is_first, span } => {
                reason.span = Some(*span);
                self.state(fact, (exits, entry, *is_first), around, &mut reason);
            }
            Rule::Probe { expr, position, is_first } => {
                self.probe(fact, (expr, *position, *is_first), around, &mut reason)
            }
        }
        reason
    }

    fn probe(
        &self,
        fact: Fact,
        (expr, position, is_first): (&Expr, usize, Option<VarId>),
        around: &[Around],
        reason: &mut Reason,
    ) {
        let value = |atom: &Expr| match atom.kind {
            ExprKind::Var(x) => self.sample(fact.of(x)).value().cloned(),
            _ => atom.as_slow_constant().cloned(),
        };
        let before = is_first.and_then(|is_first| self.before(fact.of(is_first), around, reason));
        match &expr.kind {
            // One operand that settles the result is the reason for it.
            ExprKind::Op(op @ (Op::And | Op::Or), _, operands)
                if let Some(first) = operands.iter().find(|it| value(it) == Some((*op == Op::Or).into()))
                    && self.sample(fact).value().is_some_and(Value::is_defined) =>
            {
                reason.read(fact, [first])
            }
            ExprKind::Op(_, _, operands) => reason.read(fact, operands),
            ExprKind::Fby(first, then) => match before {
                Some(tick) => reason.read(fact.at(tick), [&then[position]]),
                None => reason.read(fact, [&first[position]]),
            },
            ExprKind::Arrow(first, then) => reason.read(fact, [&if before.is_some() { then } else { first }[position]]),
            ExprKind::Current(_, held) => {
                let latest = held[position].as_var().and_then(|x| self.previous(fact.of(x).at(fact.tick + 1)));
                reason.causes.extend(latest.filter(|_| self.sample(fact).value().is_some_and(Value::is_defined)));
            }
            ExprKind::When(sampled, ..) => reason.read(fact, [&sampled[position]]),
            ExprKind::Merge(tested, branches) => {
                let tag = self.sample(fact.of(*tested)).value().and_then(Value::tag);
                reason.read(fact, tag.map(|tag| &branches[tag.index()][position]));
                reason.causes.push(fact.of(*tested));
            }
            ExprKind::Case(condition, cases) => match value(condition) {
                Some(tested) => reason
                    .read(fact, tested.tag().map(|tag| &cases.select(tag)[position]).into_iter().chain([&**condition])),
                // It is a `last`, whose value is not recorded.
                None => reason.read(fact, cases.arms().iter().map(|arm| &arm[position]).chain([&**condition])),
            },
            ExprKind::Call(call) => self.result(fact, (call, expr.span), position, reason),
            _ => self.everything_in(fact, expr, reason),
        }
    }

    /// All that a loop mentions or calls. If it has a delay, that is so of the tick before too.
    fn everything_in(&self, fact: Fact, expr: &Expr, reason: &mut Reason) {
        let earlier = self.previous(fact).filter(|_| expr.any(&Expr::is_delay));
        for fact in [fact].into_iter().chain(earlier) {
            expr.walk(&mut |part| {
                reason.read(fact, [part]);
                for &instance in part.as_call().map_or(&[][..], |_| self.called(fact, part.span)) {
                    let outputs = self.program[self.instances[instance].node].vars.output_ids();
                    reason.causes.extend(outputs.map(|y| Fact { instance, ..fact.of(y) }));
                }
            });
        }
    }

    fn called(&self, fact: Fact, call: Span) -> &[usize] {
        self.instances[fact.instance].called.get(&(call.start as usize)).map_or(&[], Vec::as_slice)
    }

    /// An output of a call. Under `condact`, it is the latest that the instance gave.
    fn result(&self, fact: Fact, (call, span): (&Call, Span), position: usize, reason: &mut Reason) {
        let Some(&instance) = self.called(fact, span).first() else { return };
        let y = self.program[call.node].vars.output_ids().nth(position).expect("a call has the outputs of its node");
        let latest = self.previous(Fact { instance, ..fact.of(y).at(fact.tick + 1) });
        reason.causes.extend(latest);
        if let Some(activation) = &call.activation {
            let default = activation.defaults.get(position).filter(|_| latest.is_none());
            reason.read(fact.at(0), default.filter(|_| self.is_present(fact.at(0))));
            reason.read(fact, [&activation.condition]);
        }
    }

    /// The caller of the instance of `fact`, as a fact about the probe of the call; that expression; and the blocks around it.
    fn caller(&self, fact: Fact) -> Option<(Fact, &Expr, &[Around])> {
        let (instance, call) = self.instances[fact.instance].caller?;
        let table = self.table(Fact { instance, ..fact });
        let probe = table.calls[call].1?;
        let (Rule::Probe { expr, .. }, around) = table.rules.get(&probe)? else { return None };
        Some((Fact { instance, ..fact.of(probe) }, expr, around))
    }

    fn argument(&self, fact: Fact, input: VarId, reason: &mut Reason) {
        let Some((instance, call)) = self.instances[fact.instance].caller else {
            return reason.remarks.push("it is an input".to_owned());
        };
        reason.span = Some(self.table(Fact { instance, ..fact }).calls[call].0);
        match self.caller(fact) {
            Some((caller, Expr { kind: ExprKind::Call(call), .. }, _)) => {
                reason.read(caller, call.args.get(input.index()))
            }
            Some((caller, other, _)) => other.walk(&mut |part| reason.read(caller, [part])),
            None => {}
        }
    }

    /// The tick before that a delay remembers, given the variable that `is_first`. If it has been reset, `reason` gets why.
    fn before(&self, is_first: Fact, around: &[Around], reason: &mut Reason) -> Option<usize> {
        let previous = self.previous(is_first)?.tick;
        if !self.holds(is_first) {
            return Some(previous);
        }
        let (mut within, mut state) = (Some((is_first, None::<&Expr>, around)), None);
        while let Some((fact, restart, around)) = within {
            let conditions = around.iter().filter_map(|it| if let Around::Reset(x) = it { Some(*x) } else { None });
            let held =
                |x: VarId| (previous + 1..=fact.tick).rev().map(|tick| fact.of(x).at(tick)).find(|&it| self.holds(it));
            if let Some(reset) = conditions.chain(restart.and_then(Expr::as_var)).find_map(held) {
                reason.remarks.push(format!("a reset at tick {} makes it start again", reset.tick));
                reason.causes.push(reset);
                return None;
            }
            let own =
                around.iter().rev().find_map(|it| if let Around::State(x) = it { Some(fact.of(*x)) } else { None });
            state = state.or(own);
            let caller = self.caller(fact);
            within =
                caller.map(|(fact, expr, around)| (fact, expr.as_call().and_then(|it| it.restart.as_ref()), around));
        }
        reason
            .remarks
            .push(format!("{} makes it start again", if state.is_some() { "entering the state" } else { "a reset" }));
        reason.causes.extend(state);
        None
    }

    /// The latest transition of an automaton, or else its start.
    fn state(
        &self,
        fact: Fact,
        (exits, entry, is_first): (&[Exit], &[VarId], VarId),
        around: &[Around],
        reason: &mut Reason,
    ) {
        for then in (0..=fact.tick).rev().map(|tick| fact.at(tick)) {
            // A weak transition comes last in its tick, and shows at the next.
            let taken = |is_strong: bool| {
                exits.iter().find(|it| it.is_strong == is_strong && self.holds(then.of(it.condition)))
            };
            if let Some(exit) = taken(false).filter(|_| then != fact).or_else(|| taken(true)) {
                reason.span = Some(exit.span);
                reason.remarks.push(format!("this transition was taken at tick {}", then.tick));
                return reason.causes.push(then.of(exit.condition));
            }
            if self.holds(then.of(is_first)) {
                reason.remarks.push(format!("it is the initial state, since tick {}", then.tick));
                self.before(then.of(is_first), around, reason);
                return reason.causes.extend(entry.iter().map(|&x| then.of(x)));
            }
        }
    }
}
