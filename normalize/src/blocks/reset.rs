//! Removal of reset blocks, which leaves plain Lustre.
//!
//! Needs a program whose only blocks are reset blocks. Each delay and each call within one is given a *signal* on its own
//! clock: true at the first tick of that clock at or after one where a condition around it holds.
//!
//! ```text
//! reset x = a fby b; y = f(x) every r     ⇒     x = if r then a else (a fby b);  y = (restart f every r)(x);
//! ```
//!
//! On a slower clock, a reset waits: `pending = r or (false fby (pending and not c)); signal = pending when c`.

use rustc_hash::FxHashMap;
use sheen_language::lustre::{Block, Equation, Expr, ExprKind, IllFormed, Node, Program, Property};
use sheen_language::{Clock, Op, Span, Tag, Type, Value, VarId};

use crate::builder::Builder;
use crate::{Tally, lower, rules, unnest};

rules! {
    STATELESS = "an equation without state needs no reset",
    DELAY = "a delay is reset",
    CALL = "a call is reset",
    RESTARTED = "a call with a restart of its own is reset",
    NESTED = "the conditions of nested resets are joined",
    CARRIED = "a reset waits for a slower clock",
    LIFTED = "a reset is merged up to a faster clock",
}

/// Removes the reset blocks of each node.
pub fn run(program: &Program, tally: &mut Tally) -> Program {
    let node = |node: &Node| {
        let mut pass =
            Resets { builder: Builder::new(program, node), properties: Vec::new(), around: Vec::new(), tally };
        pass.blocks(&node.body);
        let mut node = pass.builder.finish(node, pass.properties);
        // The variables of a contract come last.
        node.rearrange(node.vars.ids().collect());
        node
    };
    program.with_nodes(program.nodes.iter().map(node).collect())
}

/// Checks that a well-formed program is in the form that this pass guarantees.
pub fn check(program: &Program) -> Result<(), IllFormed> {
    crate::builder::check_blocks(program, "a control block is left", Block::is_control)
}

struct Resets<'p, 't> {
    builder: Builder<'p>,
    properties: Vec<Property>,
    /// The reset blocks that this is in, outermost first.
    around: Vec<Reset>,
    tally: &'t mut Tally,
}

struct Reset {
    condition: VarId,
    span: Span,
    /// Its signal on each clock so far. That takes in the blocks around it.
    signals: FxHashMap<Clock, VarId>,
}

impl Resets<'_, '_> {
    fn blocks(&mut self, blocks: &[Block]) {
        for block in blocks {
            match block {
                Block::Equation(equation) => self.equation(equation.clone()),
                Block::Property(property) if property.expr.runs() && !self.around.is_empty() => {
                    let expr = ExprKind::Var(self.variable("holds", &property.expr)).at(property.expr.span);
                    self.properties.push(Property { expr, ..property.clone() });
                }
                Block::Property(property) => self.properties.push(property.clone()),
                Block::Reset(nested, condition) => {
                    let (condition, span) = (self.variable("every", condition), condition.span);
                    self.within(condition, span, |this| this.blocks(nested));
                }
                Block::Last(_) | Block::Local(..) | Block::Switch(_) | Block::Automaton(_) => {
                    panic!("only reset blocks are left")
                }
            }
        }
    }

    fn within<T>(&mut self, condition: VarId, span: Span, work: impl FnOnce(&mut Self) -> T) -> T {
        self.around.push(Reset { condition, span, signals: FxHashMap::default() });
        let result = work(self);
        self.around.pop();
        result
    }

    /// A single stream as a variable, which the blocks around it reset.
    fn variable(&mut self, stem: &str, expr: &Expr) -> VarId {
        expr.as_var().unwrap_or_else(|| {
            let x = self.builder.locals_for(stem, expr)[0];
            self.equation(Equation::define(x, expr.clone()));
            x
        })
    }

    fn equation(&mut self, equation: Equation) {
        if self.around.is_empty() || !equation.rhs.iter().any(Expr::runs) {
            self.tally.add(STATELESS, usize::from(!self.around.is_empty()));
            return self.builder.equations.push(equation);
        }
        // Each delay and each call gets an equation to itself.
        let lowered = lower::equation(&mut self.builder, equation);
        for mut equation in lowered.iter().flat_map(|it| unnest::equation(&mut self.builder, it)).collect::<Vec<_>>() {
            let rhs = &mut equation.rhs[0];
            match &mut rhs.kind {
                ExprKind::Fby(first, _) | ExprKind::Arrow(first, _) => {
                    self.tally.note(DELAY);
                    let (first, signal) = (first[0].clone(), self.signal(self.builder.vars[equation.lhs[0]].clock));
                    *rhs = Expr::if_else(signal, first, rhs.take());
                }
                ExprKind::Call(call) => {
                    let (clock, own) =
                        (call.clock(), call.restart.as_ref().and_then(|it| Some((it.as_var()?, it.span))));
                    self.tally.note(if own.is_some() { RESTARTED } else { CALL });
                    call.restart = Some(match own {
                        Some((condition, span)) => self.within(condition, span, |this| this.signal(clock)),
                        None => self.signal(clock),
                    });
                }
                _ => {}
            }
            self.builder.equations.push(equation);
        }
    }

    fn signal(&mut self, clock: Clock) -> Expr {
        let level = self.around.len() - 1;
        ExprKind::Var(self.signal_of(level, clock)).at(self.around[level].span)
    }

    /// The signal on `clock` of the reset block at `level`.
    fn signal_of(&mut self, level: usize, clock: Clock) -> VarId {
        let Reset { condition, span, ref signals } = self.around[level];
        if let Some(&signal) = signals.get(&clock) {
            return signal;
        }
        let (var, from) = (|x| ExprKind::Var(x).at(span), self.builder.vars[condition].clock);
        let expr = match clock {
            Clock::On(tested, tag) if !self.builder.vars.is_within(from, clock) => {
                let faster = self.signal_of(level, self.builder.vars[tested].clock);
                ExprKind::When(vec![var(self.pending(faster, tested, tag, span))], tested, tag).at(span)
            }
            _ => {
                self.tally.add(LIFTED, usize::from(from != clock));
                self.tally.add(NESTED, usize::from(level > 0));
                let own = var(condition).merged_up(&self.builder.vars, from, clock, false);
                let outer = level.checked_sub(1).map(|level| var(self.signal_of(level, clock)));
                outer.into_iter().fold(own, |own, outer| logic(Op::Or, vec![own, outer]))
            }
        };
        let signal = self.builder.variable("signal", expr);
        self.around[level].signals.insert(clock, signal);
        signal
    }

    /// A variable that is true from a tick where `signal` is, up to one where `tested` is `tag`.
    fn pending(&mut self, signal: VarId, tested: VarId, tag: Tag, span: Span) -> VarId {
        self.tally.note(CARRIED);
        let (ty, clock) = (self.builder.vars[tested].ty.clone(), self.builder.vars[tested].clock);
        let (pending, var) = (self.builder.local("pending", Type::Bool, clock, span), |x| ExprKind::Var(x).at(span));
        let constructor = Expr::slow(Value::nth(&ty, tag.0.into()), ty, &self.builder.vars, clock, span);
        let waits = logic(Op::And, vec![var(pending), logic(Op::Ne, vec![var(tested), constructor])]);
        let before = ExprKind::Fby(vec![self.builder.boolean(false, clock, span)], vec![waits]).at(span);
        self.builder.equations.push(Equation::define(pending, logic(Op::Or, vec![var(signal), before])));
        pending
    }
}

fn logic(op: Op, operands: Vec<Expr>) -> Expr {
    let span = operands[0].span;
    ExprKind::Op(op, Type::Bool, operands).at(span)
}
