//! Automata, with guards that really fire.

use std::sync::Arc;

use sheen_language::lustre::{Automaton, Block, Branch, State, Transition};
use sheen_language::{Clock, EnumType, Name, Role, Tag, Type, Value, Var};

use crate::Feature;
use crate::block::Goal;
use crate::case::STATE_AND_CLOCKS;
use crate::node::Builder;
use crate::outlier::Dimension;

impl Builder<'_, '_, '_> {
    pub fn automaton(&mut self, goals: &[Goal], clock: Clock) -> Block {
        // What is nested has fewer ticks to get round its states in.
        let count =
            self.g.choices.pick(if self.depth > 1 { &[2, 2, 2, 2, 2, 3, 3, 1] } else { &[2, 2, 2, 3, 3, 3, 4, 1] });
        let count = self.g.outlier.take_if(|(it, _)| *it == Dimension::States).map_or(count, |(_, many)| many);
        let is_strong = self.g.sometimes(Feature::StrongTransitions, 50) || !self.g.has(Feature::WeakTransitions);
        let may_mix = self.g.program.dialect.traits().two_phases && is_strong;
        let is_weak = !is_strong || may_mix && self.g.sometimes(Feature::WeakTransitions, 60);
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
            let targets: Vec<usize> = (0..conditions).map(|_| this.g.choices.below(count)).collect();
            this.transitions_to(&targets).into_iter().map(|it| Transition { resets: false, ..it }).collect()
        });
        // A state that only a condition of the entry leads to.
        let aside =
            entry.transitions.first().map(|it| it.target.index()).filter(|_| count > 1 && self.g.choices.percent(25));
        let complete = self.g.choices.below(count);
        let states = (0..count).map(|position| {
            let features = self.g.features;
            if !features.has(Feature::StrongMemory) {
                self.g.features = features.without(STATE_AND_CLOCKS).without(&[Feature::Calls]);
            }
            let unless = self.transitions_alone(clock, |this| {
                if is_strong { this.transitions(position, count, aside) } else { Vec::new() }
            });
            self.g.features = features;
            let body = self.branch(goals, clock, |this, goals| {
                this.partial_body(goals, position, complete);
                if is_weak { this.transitions(position, count, aside) } else { Vec::new() }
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

    /// The transitions of a state. One leads to the next state, so that each can be reached; none to the one set `aside`.
    fn transitions(&mut self, from: usize, states: usize, aside: Option<usize>) -> Vec<Transition> {
        let past = |target: usize| (target + usize::from(aside == Some(target % states))) % states;
        let mut targets = vec![past(from + 1)];
        let more = self.g.choices.weighted(&[(3 * self.depth, 0), (2, 1), (1, 2)]);
        (0..more).for_each(|_| targets.push(past(self.g.choices.below(states))));
        self.g.choices.shuffle(&mut targets);
        self.transitions_to(&targets)
    }

    fn transitions_to(&mut self, targets: &[usize]) -> Vec<Transition> {
        let transition = |(position, &target): (usize, &usize)| Transition {
            condition: self.whole(|this| this.guard(position, targets.len())),
            target: Tag(target as u32),
            resets: !self.g.sometimes(Feature::History, 50),
        };
        targets.iter().enumerate().map(transition).collect()
    }
}
