//! A running program: a tree of node instances.

use std::cell::{Cell, OnceCell};
use std::rc::Rc;

use rustc_hash::FxHashMap;
use sheen_language::lustre::{Block, Label, Node, NodeId, Property, defined, exported};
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
    pub(crate) properties: Vec<(&'p Property, Named<'p>)>,
    /// The shared streams that are not variables.
    anonymous: Vec<Named<'p>>,
    pub(crate) children: Vec<(Span, Child<'p>)>,
    /// The branches and the reset blocks directly in it.
    pub(crate) parts: Vec<Child<'p>>,
    places: Rc<Places>,
    /// If it is a part with transitions: the variable of their automaton and the number there of the first, how many they
    /// are, and which is taken.
    pub(crate) taken: Option<((VarId, usize), usize, Named<'p>)>,
    age: Cell<u64>,
    /// If it has [`MANY`] streams: all of them, in the order in which they got their first items.
    ranked: OnceCell<Vec<Named<'p>>>,
}

/// Where each stream is in a history.
#[derive(Default)]
pub(crate) struct Places {
    /// So many variables are at their own positions: all those of a node, and none of a part.
    variables: usize,
    others: FxHashMap<Label, usize>,
}

impl Places {
    /// Those of a part that is `given` some streams, and defines those of `blocks`.
    pub fn of_part(given: impl Iterator<Item = Label>, blocks: &[Block]) -> Places {
        Places { variables: 0, others: given.chain(own(blocks)).zip(0..).collect() }
    }

    pub fn count(&self) -> usize {
        self.variables + self.others.len()
    }

    pub fn of(&self, label: Label) -> Option<usize> {
        label.as_var().map(VarId::index).filter(|&x| x < self.variables).or_else(|| self.others.get(&label).copied())
    }
}

/// The streams that an instance of `blocks` defines itself: what is local to a reset block is left to that.
fn own(blocks: &[Block]) -> Vec<Label> {
    let each = blocks.iter().flat_map(|block| match block {
        Block::Local(_, nested) => own(nested),
        Block::Reset(nested, _) => exported(nested),
        _ => defined(std::slice::from_ref(block)),
    });
    each.collect()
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
    /// An instance whose first streams are `given`. It has so many `more` than `places` has.
    pub(crate) fn new(
        node: NodeId,
        base: Named<'p>,
        places: Rc<Places>,
        given: impl Iterator<Item = Named<'p>>,
        more: usize,
    ) -> Self {
        let mut history = Vec::with_capacity(places.count() + more);
        history.extend(given);
        let (inputs, (properties, anonymous, children, parts, taken, age, ranked)) =
            (history.len(), Default::default());
        history.resize_with(places.count() + more, Shared::undefined);
        Instance { node, base, history, inputs, properties, anonymous, children, parts, places, taken, age, ranked }
    }

    /// An instance of a whole node. What is local to one of its parts has its stream there, and is absent here.
    pub(crate) fn of_node(id: NodeId, node: &Node, base: Named<'p>, inputs: impl Iterator<Item = Named<'p>>) -> Self {
        let (variables, own) = (node.vars.count(), node.has_blocks().then(|| own(&node.body)));
        let others = own.iter().flatten().copied().filter(|label| label.as_var().is_none()).zip(variables..).collect();
        let instance = Instance::new(id, base, Rc::new(Places { variables, others }), inputs, 0);
        if own.is_some() {
            instance.history[instance.inputs..]
                .iter()
                .for_each(|xs| xs.define(boxed(std::iter::repeat(Sample::Absent))));
        }
        instance
    }

    pub(crate) fn get(&self, label: Label) -> Option<&Named<'p>> {
        Some(&self.history[self.places.of(label)?])
    }

    pub(crate) fn stream(&self, label: Label) -> &Named<'p> {
        self.get(label).expect("it is in scope")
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
        let mut inner = vec![None; if self.parts.is_empty() { 0 } else { self.places.variables }];
        for part in self.parts() {
            let variables = part.places.others.iter().filter_map(|(label, &place)| Some((label.as_var()?, place)));
            variables.for_each(|(x, place)| inner[x.index()] = part.history[place].latest());
        }
        let own =
            move |(x, stream): (usize, &Named)| inner.get_mut(x).and_then(Option::take).or_else(|| stream.latest());
        self.history[..self.places.variables].iter().enumerate().map(own).map(Option::unwrap_or_default)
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

    /// Each transition that was taken at the latest tick: the variable of its automaton, and its number there.
    pub fn transitions(&self) -> Vec<(VarId, usize)> {
        let taken = |part: Rc<Instance>| {
            let ((x, first), count, taken) = part.taken.as_ref().filter(|((_, first), ..)| *first != usize::MAX)?;
            Some((*x, first + taken.latest()?.value()?.position(*count)?))
        };
        self.parts().into_iter().filter_map(taken).collect()
    }

    /// Each property that it has, with its sample at the latest tick. Those within branches and reset blocks come last.
    pub fn properties(&self) -> impl Iterator<Item = (&'p Property, Sample)> {
        let sample = |(property, stream): &(&'p Property, Named<'p>)| (*property, stream.latest().unwrap_or_default());
        let in_parts = Vec::from_iter(self.parts().iter().flat_map(|part| &part.properties).map(sample));
        self.properties.iter().map(sample).chain(in_parts)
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
