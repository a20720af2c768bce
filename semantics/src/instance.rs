//! A running program: a tree of node instances.

use std::cell::Cell;
use std::rc::Rc;

use sheen_language::lustre::NodeId;
use sheen_language::{Span, VarId};

use crate::Sample;
use crate::operand::{Named, Operand};
use crate::shared::Shared;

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
    age: Cell<u64>,
}

pub(crate) enum Child<'p> {
    Fixed(Rc<Instance<'p>>),
    Restarted(InCharge<'p>),
}

/// At each tick, the instance in charge and the tick at which it took over.
pub(crate) type InCharge<'p> = Shared<Box<dyn Iterator<Item = (Rc<Instance<'p>>, u64)> + 'p>>;

impl<'p> Instance<'p> {
    pub(crate) fn new(node: NodeId, base: Named<'p>, history: Vec<Named<'p>>, inputs: usize) -> Self {
        let (properties, anonymous, children, age) = Default::default();
        Instance { node, base, history, inputs, properties, anonymous, children, age }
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
        self.history.iter().chain(&self.anonymous).try_for_each(|stream| stream.force(tick))?;
        self.children.iter().try_for_each(|(_, child)| match child {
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
        self.history.iter().map(|stream| stream.latest().unwrap_or_default())
    }

    /// Each property at the latest tick.
    pub fn properties(&self) -> impl Iterator<Item = Sample> {
        self.properties.iter().map(|stream| stream.latest().unwrap_or_default())
    }

    /// The instances that it called at the latest tick, each with the place of the call.
    pub fn children(&self) -> impl Iterator<Item = (Span, Rc<Instance<'p>>)> {
        self.children.iter().filter_map(|(span, child)| match child {
            Child::Fixed(instance) => Some((*span, Rc::clone(instance))),
            Child::Restarted(in_charge) => Some((*span, in_charge.latest()?.0)),
        })
    }
}

impl Drop for Instance<'_> {
    fn drop(&mut self) {
        self.history[self.inputs..].iter().chain(&self.anonymous).for_each(Shared::undefine);
    }
}
