//! Automata, with guards that really fire.

use std::sync::Arc;

use sheen_language::blocks::{Automaton, Block, Branch, State, Transition};
use sheen_language::lustre::Expr;
use sheen_language::{Clock, EnumType, Name, Op, Role, Tag, Type, Value, Var, VarId};

use crate::Feature;
use crate::block::Goal;
use crate::case::STATE_AND_CLOCKS;
use crate::expr::apply;
use crate::node::{Builder, Facts};

impl Builder<'_, '_, '_> {
    pub fn automaton(&mut self, goals: &[Goal], clock: Clock) -> Block {
        let count = self.g.choices.pick(&[2, 2, 2, 3, 3, 3, 4, 1]);
        let is_strong = self.g.sometimes(Feature::StrongTransitions, 50) || !self.g.has(Feature::WeakTransitions);
        // The states of another automaton, or the constructors of a type, may have the same names.
        let stem = self.g.choices.pick(&["S", "S", "T", "A"]);
        let constructors = (0..count).map(|n| format!("{stem}{n}").into()).collect();
        let ty = Type::Enum(Arc::new(EnumType { name: Name::default(), constructors }));
        let state = self.unnamed(Var::new(Name::default(), Role::Local, ty, clock));
        self.facts[state.index()].is_hidden = true;
        let conditions = if !is_strong && self.g.sometimes(Feature::InitialConditions, 35) {
            self.g.choices.within(1..=2)
        } else {
            0
        };
        let entry = self.transitions_alone(clock, |this| {
            let each = (0..conditions).map(|_| Transition { resets: false, ..this.transition(None, count) });
            each.collect()
        });
        let complete = self.g.choices.below(count);
        let states =
            (0..count).map(|position| {
                let features = self.g.features;
                if !features.has(Feature::StrongMemory) {
                    self.g.features = features.without(STATE_AND_CLOCKS).without(&[Feature::Calls]);
                }
                let unless = self.transitions_alone(clock, |this| {
                    if is_strong { this.transitions(position, count) } else { Vec::new() }
                });
                self.g.features = features;
                let body = self.branch(goals, clock, |this, goals| {
                    this.partial_body(goals, position, complete);
                    if is_strong { Vec::new() } else { this.transitions(position, count) }
                });
                State { unless, body }
            });
        let (states, initial) = (states.collect(), Tag(self.g.choices.below(count) as u32));
        let pace = self.literal(Value::TRUE, &Type::Bool, clock);
        Block::Automaton(Box::new(Automaton { state, pace, entry, initial, states, defines: Vec::new() }))
    }

    /// A branch that has transitions and nothing else.
    fn transitions_alone(&mut self, clock: Clock, mut work: impl FnMut(&mut Self) -> Vec<Transition>) -> Branch {
        // An operator may ask for an equation of its own, for which there is no room here.
        (0..3)
            .map(|_| self.branch(&[], clock, |this, _| work(this)))
            .find(|branch| branch.blocks.is_empty())
            .unwrap_or_default()
    }

    /// The transitions of a state. One leads to the next state, so that each can be reached.
    fn transitions(&mut self, from: usize, count: usize) -> Vec<Transition> {
        let mut all = vec![self.transition(Some((from + 1) % count), count)];
        all.extend(
            (0..self.g.choices.pick(&[0, 0, 1, 1, 2])).map(|_| self.transition(None, count)).collect::<Vec<_>>(),
        );
        self.g.choices.shuffle(&mut all);
        all
    }

    fn transition(&mut self, target: Option<usize>, count: usize) -> Transition {
        let target = Tag(target.unwrap_or_else(|| self.g.choices.below(count)) as u32);
        Transition { condition: self.whole(Self::guard), target, resets: !self.g.sometimes(Feature::History, 50) }
    }

    /// A condition that is now true and now false: it reads an input, or counts the ticks of its state.
    fn guard(&mut self) -> Expr {
        let boolean = &Type::Bool;
        let mut inputs = self
            .node
            .vars
            .iter()
            .filter(|&(x, var)| self.facts[x.index()].is_random(var))
            .map(|(x, _)| x)
            .collect::<Vec<_>>();
        self.g.choices.shuffle(&mut inputs);
        let mut guard = match inputs.pop().filter(|_| !self.can_delay() || self.g.choices.percent(75)) {
            Some(x) => self.coin(x),
            None if self.can_delay() => {
                (0..self.g.choices.within(1..=3)).fold(self.number(1, boolean, Clock::Base), |later, _| {
                    let first = self.number(0, boolean, Clock::Base);
                    self.delayed(vec![first], vec![later], &[(Type::Bool, Clock::Base)])
                })
            }
            None => self.expr(boolean, Clock::Base, 1),
        };
        match (self.g.choices.below(5), inputs.pop()) {
            (0 | 1, Some(x)) => guard = apply(Op::And, boolean, [guard, self.coin(x)]),
            (2, _) => guard = apply(Op::Xor, boolean, [guard, self.expr(boolean, Clock::Base, 1)]),
            _ => {}
        }
        guard
    }

    /// A boolean that follows the input `x`.
    fn coin(&mut self, x: VarId) -> Expr {
        let test = self.coerced(x, &Type::Bool, Clock::Base);
        if self.g.choices.percent(40) { apply(Op::Not, &Type::Bool, [test]) } else { test }
    }
}

impl Facts {
    /// Whether `var`, of which these are the facts, is an input that may be read on the base clock, or an alias of one.
    fn is_random(self, var: &Var) -> bool {
        self.available && self.is_input && var.clock == Clock::Base
    }
}
