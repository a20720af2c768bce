//! The streams that control blocks stand for: the rules of Bourke, Pesin and Pouzet, *Verified Compilation of Synchronous
//! Dataflow with State Machines* (2023). Nothing is translated away.
//!
//! - A branch is a *part* of an instance, with a history of its own: the outer one, sampled on its activation.
//! - A reset block is a run of such parts. A fresh one takes over wherever the condition holds.
//! - An automaton is a stream of *moves*, each of which is a state and whether to reset it. A state is a branch and a
//!   reset block at once.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use sheen_language::blocks::{Automaton, Block, Branch, Defined, Transition, defined, exported, imported};
use sheen_language::{Span, Tag, Type, Value, VarId};

use crate::denote::Denotation;
use crate::instance::{Child, Instance};
use crate::operand::{Named, Operand, boxed};
use crate::operators;

/// What a part does: its blocks, and the choice among its transitions.
#[derive(Clone, Copy)]
struct Body<'p> {
    blocks: &'p [Block],
    transitions: &'p [Transition],
    /// The move if no transition is taken, and that of the first transition. The others follow it.
    moves: (usize, usize),
}

/// A stream of moves, and the two streams that they stand for.
struct Control<'p> {
    moves: Named<'p>,
    state: Named<'p>,
    reset: Named<'p>,
}

impl<'p> Denotation<'p, '_> {
    pub(crate) fn blocks(&mut self, blocks: &'p [Block]) {
        for block in blocks {
            match block {
                Block::Equation(equation) => self.equation(equation),
                Block::Property(property) => _ = self.shared(&property.expr),
                Block::Last(last) => {
                    let operands = [self.single(&last.first), self.var(last.var).read().into()];
                    let stream = self.with_memory(operators::fby, operands, last.first.span);
                    self.var(last.last).define(stream);
                }
                Block::Local(_, nested) => self.blocks(nested),
                Block::Reset(nested, condition) => {
                    let given = imported(nested).into_iter().map(|x| (x, self.var(x).clone())).collect();
                    let (base, restart, outputs) =
                        (self.instance.base.clone(), self.single(condition), exported(nested));
                    let body = Body { blocks: nested, transitions: &[], moves: (0, 0) };
                    let (streams, _) = self.part(body, base, given, Some(restart), &outputs, condition.span);
                    outputs.into_iter().zip(streams).for_each(|(x, stream)| self.var(x).define(stream));
                }
                Block::Switch(switch) => {
                    let (tested, branches) = (self.shared(&switch.tested), switch.branches.iter());
                    self.alternatives(&tested, None, branches.map(|it| (it, 0)), &switch.defines, switch.tested.span);
                }
                Block::Automaton(automaton) => self.automaton(automaton),
            }
        }
    }

    /// A run of instances of `body`, on the streams that are `given`: one, unless it has a `restart`. Gives the streams of
    /// `outputs`, and its moves.
    fn part(
        &mut self,
        body: Body<'p>,
        base: Named<'p>,
        given: Vec<(VarId, Named<'p>)>,
        restart: Option<Operand<'p>>,
        outputs: &[VarId],
        span: Span,
    ) -> (Vec<Operand<'p>>, Operand<'p>) {
        let variables = given.iter().map(|(x, _)| *x).chain(own(body.blocks));
        let places = Rc::new(variables.zip(0..).collect::<FxHashMap<_, _>>());
        // Its moves come after its variables.
        let positions: Vec<usize> = outputs.iter().map(|x| places[x]).chain([places.len()]).collect();
        let (program, node, site) = (self.program, self.instance.node(), self.site.at(span));
        let (restarts, restart) = self.restarted(restart, &site);
        let fresh = move |tick| {
            let since = |xs: &Named<'p>| Operand::from(xs.since(tick)).into_shared();
            let history = given.iter().map(|(_, xs)| since(xs)).chain(std::iter::repeat_with(Named::undefined));
            let mut part = Instance::new(node, since(&base), history.take(places.len() + 1).collect(), given.len());
            part.places = Some(Rc::clone(&places));
            let mut this = Denotation::new(program, part, restarts.clone(), &site);
            this.blocks(body.blocks);
            let moves = this.first_of(body, span);
            this.instance.history[places.len()].define(moves);
            this.instance
        };
        let (part, mut streams) = Child::of(fresh, restart, positions.into_iter(), &self.site.at(span));
        self.instance.parts.push(part);
        let moves = streams.pop().expect("the moves are asked for");
        (streams, moves)
    }

    /// At each tick, the move of the first transition whose condition holds.
    fn first_of(&mut self, Body { transitions, moves: (stay, first), .. }: Body<'p>, span: Span) -> Operand<'p> {
        let conditions = transitions.iter().map(|transition| self.single(&transition.condition));
        let operands: Vec<Operand> =
            conditions.collect::<Vec<_>>().into_iter().chain([self.instance.base.read().into()]).collect();
        boxed(operators::lift(operands, self.site.at(span), move |values| {
            let conditions = &values[..values.len() - 1];
            match conditions.iter().position(|condition| *condition != Value::FALSE) {
                None => Value::unbounded(stay as i64),
                Some(n) if conditions[n].is_defined() => Value::unbounded((first + n) as i64),
                Some(n) => conditions[n].clone(),
            }
        }))
    }

    /// The branches, each with the move of its first transition, of which `tested` makes one active. Each starts afresh
    /// where it is active and `reset` holds. Defines what they do, and gives their moves.
    fn alternatives(
        &mut self,
        tested: &Named<'p>,
        reset: Option<&Named<'p>>,
        branches: impl Iterator<Item = (&'p Branch, usize)>,
        defines: &[Defined],
        span: Span,
    ) -> Operand<'p> {
        let site = self.site.at(span);
        let (mut columns, mut moves) = (Vec::from_iter(defines.iter().map(|_| Vec::new())), Vec::new());
        for ((branch, first), tag) in branches.zip((0..).map(Tag)) {
            let sampled = |xs: &Named<'p>| boxed(operators::when(xs.read(), tested.read(), tag, site.clone()));
            let own = branch.defined();
            // Where a variable has no equation, it is its own `last`.
            let completion = |x: VarId| defines.iter().find(|it| it.var == x).and_then(|it| it.last).unwrap_or(x);
            let read = branch.aliases.iter().filter(|alias| !own.contains_key(&alias.outer));
            let given: Vec<_> = read.map(|alias| (alias.inner, sampled(self.var(completion(alias.outer))))).collect();
            let given = given.into_iter().map(|(x, xs)| (x, self.instance.share(xs))).collect();
            let outputs: Vec<VarId> = defines.iter().filter_map(|it| own.get(&it.var).copied()).collect();
            let body = Body { blocks: &branch.blocks, transitions: &branch.transitions, moves: (tag.index(), first) };
            let base = self.instance.share(sampled(tested));
            let (streams, taken) = self.part(body, base, given, reset.map(sampled), &outputs, span);
            let mut streams = streams.into_iter();
            for (column, Defined { var, last }) in columns.iter_mut().zip(defines) {
                column.extend(if own.contains_key(var) {
                    streams.next()
                } else {
                    last.map(|it| sampled(self.var(it)))
                });
            }
            moves.push(taken);
        }
        for (defined, column) in defines.iter().zip(columns) {
            self.var(defined.var).define(boxed(operators::merge(tested.read(), column, site.clone())));
        }
        boxed(operators::merge(tested.read(), moves, site))
    }

    /// With `n` states, the first `n` moves enter a state as it is. The transitions follow, and then the initial conditions.
    fn automaton(&mut self, automaton: &'p Automaton) {
        let Automaton { state, pace, entry, initial, states, defines } = automaton;
        let (span, ty) = (pace.span, &self.program.outline[self.instance.node()].vars[*state].ty);
        let stays = ty.tags().map(|tag| (tag, false));
        let table: Rc<[_]> =
            stays.chain(automaton.transitions().chain(&entry.transitions).map(|it| (it.target, it.resets))).collect();
        let firsts = states.iter().scan(states.len(), |next, state| {
            Some(std::mem::replace(next, *next + state.unless.transitions.len() + state.body.transitions.len()))
        });

        let (pace, given) =
            (self.shared(pace), entry.aliases.iter().map(|it| (it.inner, self.var(it.outer).clone())).collect());
        let moves = (initial.index(), table.len() - entry.transitions.len());
        let (_, first) =
            self.part(Body { blocks: &[], transitions: &entry.transitions, moves }, pace, given, None, &[], span);

        // A tick begins with the move that the one before has chosen.
        let chosen = self.instance.anonymous();
        let begun = self.with_memory(operators::fby, [first, chosen.read().into()], span);
        let begun = self.control(begun, &table, ty, span);
        let weak_firsts =
            states.iter().zip(firsts.clone()).map(|(state, first)| first + state.unless.transitions.len());
        let bodies = states.iter().map(|state| &state.body).zip(weak_firsts);
        let tests = states.iter().map(|state| &state.unless).zip(firsts);
        let active = if !automaton.is_strong() {
            chosen.define(self.alternatives(&begun.state, Some(&begun.reset), bodies, defines, span));
            begun
        } else if self.program.outline.dialect.traits().two_phases {
            // A strong transition overrides the move with which the tick began. Only a weak one reaches the next tick.
            let strong = self.alternatives(&begun.state, Some(&begun.reset), tests, &[], span);
            let (strong, stays) = (self.instance.share(strong), states.len());
            let made = operators::lift(vec![strong.read(), begun.moves.read()], self.site.at(span), move |moves| {
                moves[usize::from(moves[0].position(stays).is_some())].clone()
            });
            let active = self.control(boxed(made), &table, ty, span);
            chosen.define(self.alternatives(&active.state, Some(&active.reset), bodies, defines, span));
            self.instance.moves.push((*state, strong));
            active
        } else {
            chosen.define(self.alternatives(&begun.state, Some(&begun.reset), tests, &[], span));
            let active = self.control(chosen.read().into(), &table, ty, span);
            self.alternatives(&active.state, Some(&active.reset), bodies, defines, span);
            active
        };
        self.var(*state).define(active.state.read().into());
        self.instance.moves.push((*state, chosen));
    }

    fn control(&mut self, moves: Operand<'p>, table: &Rc<[(Tag, bool)]>, ty: &'p Type, span: Span) -> Control<'p> {
        let moves = self.instance.share(moves);
        let mut project = |part: fn(&Type, (Tag, bool)) -> Value| {
            let table = Rc::clone(table);
            self.instance.share(boxed(operators::lift(vec![moves.read()], self.site.at(span), move |values| {
                values[0].position(table.len()).map_or_else(|| values[0].clone(), |n| part(ty, table[n]))
            })))
        };
        Control {
            state: project(|ty, (tag, _)| Value::nth(ty, tag.0.into())),
            reset: project(|_, (_, resets)| resets.into()),
            moves,
        }
    }
}

/// The variables that an instance of `blocks` has a stream for: what is local to a reset block is left to that.
pub(crate) fn own(blocks: &[Block]) -> Vec<VarId> {
    let each = blocks.iter().flat_map(|block| match block {
        Block::Local(_, nested) => own(nested),
        Block::Reset(nested, _) => exported(nested),
        _ => defined(std::slice::from_ref(block)),
    });
    each.collect()
}
