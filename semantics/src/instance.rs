//! A running program: a tree of node instances.

use std::cell::{Cell, OnceCell};
use std::rc::Rc;

use rustc_hash::FxHashMap;
use sheen_language::lustre::NodeId;
use sheen_language::{Span, VarId};

use crate::operand::{Named, Operand, boxed};
use crate::operators::Site;
use crate::shared::Shared;
use crate::{Sample, operators};

/// With more streams than this, a chain of them that wait for one another may outgrow the cache.
const MANY: usize = 1000;

/// An instance of a node: its *history*, which gives each variable a stream, and the instances that it calls.
pub struct Instance<'p> {
    node: NodeId,
    /// Present where the instance is active.
    pub(crate) base: Named<'p>,
    pub(crate) history: Vec<Named<'p>>,
    /// How many of those are inputs, whose streams may be the caller's own.
    inputs: usize,
    pub(crate) properties: Vec<Named<'p>>,
    /// The shared streams that are not variables.
    anonymous: Vec<Named<'p>>,
    pub(crate) children: Vec<(Span, Child<'p>)>,
    /// The branches and the reset blocks directly in it.
    pub(crate) parts: Vec<Child<'p>>,
    /// If it is a part: where each of its variables is in `history`.
    pub(crate) places: Option<Rc<FxHashMap<VarId, usize>>>,
    /// The moves of each automaton directly in it, after the variable of its state.
    pub(crate) moves: Vec<(VarId, Named<'p>)>,
    age: Cell<u64>,
    /// If it has [`MANY`] streams: all of them, in the order in which they got their first items.
    ranked: OnceCell<Vec<Named<'p>>>,
}

pub(crate) enum Child<'p> {
    Fixed(Rc<Instance<'p>>),
    Restarted(InCharge<'p>),
}

/// At each tick, the instance in charge and the tick at which it took over.
type InCharge<'p> = Shared<Box<dyn Iterator<Item = (Rc<Instance<'p>>, u64)> + 'p>>;

impl<'p> Child<'p> {
    /// One instance, or a run of them in which a `fresh` one takes over wherever `restart` holds; and the streams at these
    /// positions of their histories.
    pub fn of(
        fresh: impl Fn(u64) -> Instance<'p> + 'p,
        restart: Option<Operand<'p>>,
        outputs: impl Iterator<Item = usize>,
        site: &Site,
    ) -> (Self, Vec<Operand<'p>>) {
        let fresh = move |tick| Rc::new(stacker::maybe_grow(1 << 20, 8 << 20, || fresh(tick)));
        let Some(restart) = restart else {
            let instance = fresh(0);
            let outputs = outputs.map(|y| instance.history[y].read().into()).collect();
            return (Child::Fixed(instance), outputs);
        };
        let in_charge = InCharge::undefined();
        in_charge.define(Box::new(operators::restart(restart, fresh, site.clone())));
        let output = |y: usize| {
            let ticks = in_charge.read().zip(0..);
            boxed(ticks.map_while(move |((instance, born), tick): ((Rc<Instance>, u64), u64)| {
                instance.history[y].at(tick - born)
            }))
        };
        let outputs = outputs.map(output).collect();
        (Child::Restarted(in_charge), outputs)
    }

    fn latest(&self) -> Option<Rc<Instance<'p>>> {
        match self {
            Child::Fixed(instance) => Some(Rc::clone(instance)),
            Child::Restarted(in_charge) => Some(in_charge.latest()?.0),
        }
    }
}

impl<'p> Instance<'p> {
    pub(crate) fn new(node: NodeId, base: Named<'p>, history: Vec<Named<'p>>, inputs: usize) -> Self {
        let (properties, anonymous, children, parts, places, moves, age, ranked) = Default::default();
        Instance { node, base, history, inputs, properties, anonymous, children, parts, places, moves, age, ranked }
    }

    pub(crate) fn stream(&self, x: VarId) -> &Named<'p> {
        &self.history[self.places.as_ref().map_or(x.index(), |places| places[&x])]
    }

    /// A new shared stream, to be defined.
    pub(crate) fn anonymous(&mut self) -> Named<'p> {
        self.anonymous.push(Shared::undefined());
        self.anonymous[self.anonymous.len() - 1].clone()
    }

    pub(crate) fn share(&mut self, stream: Operand<'p>) -> Named<'p> {
        let is_new = stream.as_whole().is_none();
        let shared = stream.into_shared();
        self.anonymous.extend(is_new.then(|| shared.clone()));
        shared
    }

    /// So many streams that are all `stream`.
    pub(crate) fn copies(&mut self, stream: Operand<'p>, count: usize) -> Vec<Operand<'p>> {
        if count == 1 {
            return vec![stream];
        }
        let shared = self.share(stream);
        (0..count).map(|_| shared.read().into()).collect()
    }

    /// Computes this tick of every stream, needed or not, so that none has to remember the ticks before.
    pub(crate) fn settle(&self) -> Option<()> {
        let tick = self.age.replace(self.age.get() + 1);
        self.base.force(tick)?;
        let mut streams = self.history.iter().chain(&self.anonymous);
        if tick > 0 && self.history.len() + self.anonymous.len() > MANY {
            self.ranked.get_or_init(|| ranked(streams)).iter().try_for_each(|stream| stream.force(tick))?;
        } else {
            streams.try_for_each(|stream| stream.force(tick))?;
        }
        self.children.iter().map(|(_, child)| child).chain(&self.parts).try_for_each(|child| match child {
            Child::Fixed(instance) => instance.settle(),
            Child::Restarted(in_charge) => in_charge.at(tick)?.0.settle(),
        })
    }

    /// The node that it is an instance of.
    pub fn node(&self) -> NodeId {
        self.node
    }

    /// Whether it was active at the latest tick.
    pub fn is_active(&self) -> bool {
        self.base.latest().is_some_and(|pace| pace.is_present())
    }

    /// A variable at the latest tick.
    pub fn sample(&self, x: VarId) -> Sample {
        self.history[x.index()].latest().unwrap_or_default()
    }

    /// Each variable at the latest tick.
    pub fn samples(&self) -> impl Iterator<Item = Sample> {
        let mut inner = vec![None; if self.parts.is_empty() { 0 } else { self.history.len() }];
        for part in self.parts() {
            part.places
                .iter()
                .flat_map(|places| places.keys())
                .for_each(|&x| inner[x.index()] = part.stream(x).latest());
        }
        let own =
            move |(x, stream): (usize, &Named)| inner.get_mut(x).and_then(Option::take).or_else(|| stream.latest());
        self.history.iter().enumerate().map(own).map(Option::unwrap_or_default)
    }

    /// The parts that were in charge at the latest tick, however deep.
    fn parts(&self) -> Vec<Rc<Instance<'p>>> {
        let (mut all, mut next) = (Vec::from_iter(self.parts.iter().filter_map(Child::latest)), 0);
        while let Some(part) = all.get(next).cloned() {
            all.extend(part.parts.iter().filter_map(Child::latest));
            next += 1;
        }
        all
    }

    /// For each automaton that was active at the latest tick: the variable of its state, and the number of the transition
    /// that it took, if it took one. `states` says how many states the automaton of a variable has.
    pub fn transitions(&self, states: impl Fn(VarId) -> usize) -> Vec<(VarId, usize)> {
        let taken = |(x, moves): &(VarId, Named)| {
            Some((*x, moves.latest()?.value()?.position(usize::MAX)?.checked_sub(states(*x))?))
        };
        self.moves.iter().chain(self.parts().iter().flat_map(|part| &part.moves)).filter_map(taken).collect()
    }

    /// Each property at the latest tick.
    pub fn properties(&self) -> impl Iterator<Item = Sample> {
        self.properties.iter().map(|stream| stream.latest().unwrap_or_default())
    }

    /// The instances that it called at the latest tick, each with the place of the call.
    pub fn children(&self) -> impl Iterator<Item = (Span, Rc<Instance<'p>>)> {
        let called = |(span, child): &(Span, Child<'p>)| Some((*span, child.latest()?));
        let in_parts: Vec<_> = self.parts().iter().flat_map(|part| &part.children).filter_map(called).collect();
        self.children.iter().filter_map(called).chain(in_parts)
    }
}

fn ranked<'a, 'p: 'a>(streams: impl Iterator<Item = &'a Named<'p>>) -> Vec<Named<'p>> {
    let mut streams = Vec::from_iter(streams.cloned());
    streams.sort_by_cached_key(Shared::rank);
    streams
}

impl Drop for Instance<'_> {
    fn drop(&mut self) {
        self.history[self.inputs..].iter().chain(&self.anonymous).for_each(Shared::undefine);
    }
}
