//! The streams that equations and control blocks stand for: the rules of Bourke, Pesin and Pouzet, *Verified Compilation of
//! Synchronous Dataflow with State Machines* (2023). Nothing is translated away.
//!
//! - A branch is a *part* of an instance, with a history of its own: the outer one, sampled on its activation.
//! - A reset block is a run of such parts. A fresh one takes over wherever the condition holds.
//! - An automaton is a stream of a state and a reset. A state is a branch and a reset block at once.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use sheen_language::lustre::{Automaton, Block, Branch, Defined, Label, Transition, exported, imported};
use sheen_language::{Span, Tag, Type, Value, VarId};

use crate::denote::{Denotation, columns};
use crate::instance::{Child, Instance, Places};
use crate::operand::{Named, Operand, boxed};
use crate::operators;
use crate::tuning::{constant, when};

/// The state of an automaton, and whether that is reset.
type Control<'p> = [Named<'p>; 2];

/// The transitions of a part, which give it two more streams: a state and a reset.
#[derive(Clone)]
struct Choice<'p> {
    transitions: &'p [Transition],
    /// What it gives if none is taken.
    otherwise: Control<'p>,
    /// The variable of the automaton, and the number in it of the first transition.
    counted: (VarId, usize),
}

impl<'p> Denotation<'p, '_> {
    pub(crate) fn blocks(&mut self, blocks: &'p [Block]) {
        for block in blocks {
            match block {
                // Fig. 8b of the Vélus paper. Each variable is there to be read already, so their order is immaterial.
                Block::Equation(equation) => {
                    let streams = equation.lhs.iter().zip(self.list(&equation.rhs));
                    streams.for_each(|(&x, stream)| self.define(Label::Var(x), stream));
                }
                Block::Property(property) => {
                    let stream = self.shared(&property.expr);
                    self.instance.properties.push((property, stream));
                }
                Block::Last(last) => {
                    let operands = [self.single(&last.first), self.var(last.var).read().into()];
                    let stream = self.with_memory(operators::fby, operands, last.first.span);
                    self.define(Label::Last(last.var), stream);
                }
                Block::Local(_, nested) => self.blocks(nested),
                Block::Reset(nested, condition) => {
                    let given =
                        imported(nested).into_iter().filter_map(|it| Some((it, self.instance.get(it)?.clone())));
                    let (given, restart, outputs) = (given.collect(), self.single(condition), exported(nested));
                    let streams =
                        self.part((nested, None), self.base.clone(), given, Some(restart), &outputs, condition.span);
                    outputs.into_iter().zip(streams).for_each(|(label, stream)| self.define(label, stream));
                }
                Block::Switch(switch) => {
                    let (tested, branches) = (self.shared(&switch.tested), switch.branches.iter());
                    self.alternatives(
                        &tested,
                        None,
                        branches.map(|it| (it, None)),
                        &switch.defines,
                        switch.tested.span,
                    );
                }
                Block::Automaton(automaton) => self.automaton(automaton),
            }
        }
    }

    fn define(&self, label: Label, stream: Operand<'p>) {
        self.instance.stream(label).define(stream);
    }

    /// A run of instances of `blocks`, on the streams that are `given`: one, unless it has a `restart`. Gives the streams of
    /// `outputs`, and then those of its choice.
    fn part(
        &mut self,
        (blocks, choice): (&'p [Block], Option<Choice<'p>>),
        base: Named<'p>,
        given: Vec<(Label, Named<'p>)>,
        restart: Option<Operand<'p>>,
        outputs: &[Label],
        span: Span,
    ) -> Vec<Operand<'p>> {
        let places = Rc::new(Places::of_part(given.iter().map(|(label, _)| *label), blocks));
        let (count, more) = (places.count(), if choice.is_some() { 2 } else { 0 });
        let positions = Vec::from_iter(outputs.iter().filter_map(|&label| places.of(label)).chain(count..count + more));
        let (program, node, site) = (self.program, self.instance.node(), self.site.at(span));
        let (restarts, restart) = self.restarted(restart, &site);
        let fresh = move |tick| {
            let since = |xs: &Named<'p>| Operand::from(xs.since(tick)).into_shared();
            let part =
                Instance::new(node, since(&base), Rc::clone(&places), given.iter().map(|(_, xs)| since(xs)), more);
            let mut this = Denotation::new(program, part, restarts.clone(), &site);
            this.blocks(blocks);
            let chosen = choice.iter().flat_map(|it| this.first_of(it, tick, span)).collect::<Vec<_>>();
            this.instance.history[count..].iter().zip(chosen).for_each(|(place, stream)| place.define(stream));
            this.instance
        };
        let (part, streams) = Child::of(fresh, restart, positions.into_iter(), &self.site.at(span));
        self.instance.parts.push(part);
        streams
    }

    /// From `tick` on, the target of the first transition whose condition holds, and whether it resets.
    fn first_of(
        &mut self,
        Choice { transitions, otherwise, counted }: &Choice<'p>,
        tick: u64,
        span: Span,
    ) -> [Operand<'p>; 2] {
        let (site, transitions, ty) =
            (self.site.at(span), *transitions, &self.program[self.instance.node()].vars[counted.0].ty);
        let mut conditions = Vec::from_iter(transitions.iter().map(|transition| self.single(&transition.condition)));
        conditions.push(constant(&self.base, Value::TRUE));
        let taken = self.instance.share(boxed(operators::lift(conditions, site.clone(), |conditions| {
            let first = conditions.iter().position(|condition| *condition != Value::FALSE).unwrap_or_default();
            if conditions[first].is_defined() { Value::unbounded(first as i64) } else { conditions[first].clone() }
        })));
        self.instance.taken = Some((*counted, transitions.len(), taken.clone()));
        let parts: [fn(&Type, &Transition) -> Value; 2] =
            [|ty, it| Value::nth(ty, it.target.0.into()), |_, it| it.resets.into()];
        std::array::from_fn(|n| {
            boxed(operators::lift(vec![taken.read(), otherwise[n].since(tick)], site.clone(), move |values| {
                let taken = values[0].position(transitions.len()).map(|position| parts[n](ty, &transitions[position]));
                taken.unwrap_or_else(|| values[usize::from(values[0].is_defined())].clone())
            }))
        })
    }

    /// What `branch` is given of the streams around it: each, as `seen` has it.
    fn aliased(
        &mut self,
        branch: &Branch,
        is_defined: impl Fn(VarId) -> bool,
        seen: impl Fn(&Named<'p>) -> Operand<'p>,
    ) -> Vec<(Label, Named<'p>)> {
        let (own, mut given) = (branch.defined(), Vec::new());
        for alias in &branch.aliases {
            // Where a variable has no equation, it is its own `last`.
            let outer = if is_defined(alias.outer) { Label::Last } else { Label::Var }(alias.outer);
            let read = (!own.contains_key(&alias.outer)).then_some((Label::Var(alias.inner), outer));
            for (inner, outer) in read.into_iter().chain([(Label::Last(alias.inner), Label::Last(alias.outer))]) {
                given.extend(self.instance.get(outer).map(&seen).map(|xs| (inner, self.instance.share(xs))));
            }
        }
        given
    }

    /// The branches, of which `tested` makes one active. Each starts afresh where it is active and `reset` holds. Defines
    /// what they do, and gives what they choose.
    fn alternatives(
        &mut self,
        tested: &Named<'p>,
        reset: Option<&Named<'p>>,
        branches: impl Iterator<Item = (&'p Branch, Option<Choice<'p>>)>,
        defines: &[Defined],
        span: Span,
    ) -> Vec<Operand<'p>> {
        let site = self.site.at(span);
        // For each variable, its stream in each branch that has an equation for it.
        let mut equations: FxHashMap<VarId, Vec<(Tag, Operand)>> =
            defines.iter().map(|it| (it.var, Vec::new())).collect();
        let rows = branches.zip((0..).map(Tag)).map(|((branch, choice), tag)| {
            let sampled = |xs: &Named<'p>| when(xs.read().into(), tested, tag, site.clone());
            let (given, base) =
                (self.aliased(branch, |x| equations.contains_key(&x), sampled), self.instance.share(sampled(tested)));
            let choice = choice.map(|it| Choice {
                otherwise: it.otherwise.each_ref().map(|xs| self.instance.share(sampled(xs))),
                ..it
            });
            let (outer, inner): (Vec<_>, Vec<_>) =
                branch.defined().into_iter().map(|(x, alias)| (x, Label::Var(alias))).unzip();
            let mut streams =
                self.part((&branch.blocks, choice), base, given, reset.map(sampled), &inner, span).into_iter();
            outer.into_iter().zip(&mut streams).for_each(|(x, xs)| equations.entry(x).or_default().push((tag, xs)));
            streams.collect()
        });
        let chosen = columns(rows);
        for &Defined { var, is_partial } in defines {
            let (cs, own) = (tested.read(), equations.remove(&var).unwrap_or_default());
            let stream = match is_partial {
                true => {
                    boxed(operators::merge_or(cs, own, self.instance.stream(Label::Last(var)).read(), site.clone()))
                }
                false => boxed(operators::merge(cs, own.into_iter().map(|(_, xs)| xs).collect(), site.clone())),
            };
            self.define(Label::Var(var), stream);
        }
        chosen.into_iter().map(|column| boxed(operators::merge(tested.read(), column, site.clone()))).collect()
    }

    fn automaton(&mut self, automaton: &'p Automaton) {
        let Automaton { state, pace, entry, initial, states, defines } = automaton;
        let (span, ty) = (pace.span, &self.program[self.instance.node()].vars[*state].ty);
        let pace = self.shared(pace);
        let [initial, never] =
            [Value::nth(ty, initial.0.into()), Value::FALSE].map(|it| self.instance.share(constant(&pace, it)));
        let firsts = states.iter().scan(0, |next, it| {
            Some(std::mem::replace(next, *next + it.unless.transitions.len() + it.body.transitions.len()))
        });
        let choice = |branch: &'p Branch, otherwise: &Control<'p>, first| Choice {
            transitions: &branch.transitions,
            otherwise: otherwise.clone(),
            counted: (*state, first),
        };

        // A tick begins with what the one before has chosen, and the first with what the initial conditions do.
        let (given, entered) = (
            self.aliased(entry, |_| false, |xs| xs.read().into()),
            choice(entry, &[initial, never.clone()], usize::MAX),
        );
        let mut first = self.part((&[], Some(entered)), pace, given, None, &[], span).into_iter();
        let next: Control = [(); 2].map(|()| self.instance.anonymous());
        let begun: Control = next.each_ref().map(|next| {
            let delayed =
                self.with_memory(operators::fby, [first.next().expect("there are two"), next.read().into()], span);
            self.instance.share(delayed)
        });

        // A strong transition chooses the state of this tick. With two phases, a reset that is due stays so.
        let (is_strong, two_phases) = (automaton.is_strong(), self.program.dialect.traits().two_phases);
        let mut active = begun.clone();
        if is_strong {
            let stay = [begun[0].clone(), if two_phases { begun[1].clone() } else { never.clone() }];
            let tests = states
                .iter()
                .zip(firsts.clone())
                .map(|(it, first)| (&it.unless, Some(choice(&it.unless, &stay, first))));
            let chosen = self.alternatives(&begun[0], Some(&begun[1]), tests, &[], span);
            active.iter_mut().zip(chosen).for_each(|(place, stream)| *place = self.instance.share(stream));
        }
        self.define(Label::Var(*state), active[0].read().into());

        // A weak one chooses that of the next. Without those, a tick begins as the one before was active.
        let (is_weak, stay) = (!is_strong || two_phases, [active[0].clone(), never]);
        let bodies = states.iter().zip(firsts).map(|(it, first)| {
            (&it.body, is_weak.then(|| choice(&it.body, &stay, first + it.unless.transitions.len())))
        });
        let chosen = self.alternatives(&active[0], Some(&active[1]), bodies, defines, span);
        let chosen = chosen.into_iter().chain(active.iter().map(|xs| xs.read().into()));
        next.iter().zip(chosen).for_each(|(place, stream)| place.define(stream));
    }
}
