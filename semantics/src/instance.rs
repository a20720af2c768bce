//! A running program: a tree of node instances, taken through one tick at a time.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use sheen_frontend::lustre::{NodeId, Program};
use sheen_frontend::{Span, Value, VarId, Vars};

use crate::denote;
use crate::operand::{Named, Operand, boxed};
use crate::operators::{self, Site};
use crate::shared::Shared;
use crate::{Machine, Sample, Stuck};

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
    fn settle(&self) -> Option<()> {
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

/// The reference semantics of a node, as a [`Machine`].
pub struct Reference<'p> {
    vars: &'p Vars,
    main: Instance<'p>,
    /// The inputs of the current tick, which is where the input streams get their samples.
    inputs: Rc<RefCell<Vec<Sample>>>,
    site: Site,
}

impl<'p> Reference<'p> {
    /// The node `main` of a well-formed program, before its first tick.
    pub fn new(program: &'p Program, main: NodeId) -> Self {
        Reference::at(program, main, Site::new(false))
    }

    /// The same, which stops at any fault as the paper's semantics does, even one whose value is never used.
    pub fn strict(program: &'p Program, main: NodeId) -> Self {
        Reference::at(program, main, Site::new(true))
    }

    fn at(program: &'p Program, main: NodeId, site: Site) -> Self {
        let vars = &program[main].vars;
        let inputs = Rc::new(RefCell::new(Vec::new()));
        let input = |x: VarId| -> Operand {
            let inputs: Rc<RefCell<Vec<Sample>>> = Rc::clone(&inputs);
            boxed(std::iter::from_fn(move || inputs.borrow().get(x.index()).cloned()))
        };
        // A main node without inputs is active at every tick.
        let always = vars.inputs().is_empty();
        let ticks = operators::base_of(vars.input_ids().map(input).collect()).map(move |any| any || always);
        let base = boxed(operators::constant(ticks, Value::TRUE));
        let main = denote::node(program, main, base, vars.input_ids().map(input), &site);
        Reference { vars, main, inputs, site }
    }

    /// Takes one tick. [`Reference::main`] then has its samples.
    pub fn tick(&mut self, inputs: &[Sample]) -> Result<(), Stuck> {
        inputs.clone_into(&mut self.inputs.borrow_mut());
        self.main.settle().ok_or_else(|| self.site.reason().unwrap_or(Stuck::Cycle))
    }

    /// The instance of the main node.
    pub fn main(&self) -> &Instance<'p> {
        &self.main
    }
}

impl Machine for Reference<'_> {
    fn vars(&self) -> &Vars {
        self.vars
    }

    fn step(&mut self, inputs: &[Sample], row: &mut Vec<Sample>) -> Result<(), Stuck> {
        self.tick(inputs).map(|()| row.extend(self.main.samples()))
    }
}
