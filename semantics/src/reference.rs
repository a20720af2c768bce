//! The main node, taken through one tick at a time.

use std::cell::RefCell;
use std::rc::Rc;

use sheen_language::lustre::{NodeId, Program};
use sheen_language::{Value, VarId, Vars};

use crate::in_place::Restarts;
use crate::operand::{Operand, boxed};
use crate::operators::Site;
use crate::{Instance, Machine, Sample, Stuck, denote, operators};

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
        Reference::at(program, main, Restarts::Fresh, Site::new(false))
    }

    /// The same, which stops at any fault as the paper's semantics does, even one whose value is never used.
    pub fn strict(program: &'p Program, main: NodeId) -> Self {
        Reference::at(program, main, Restarts::Fresh, Site::new(true))
    }

    /// The same as [`Reference::new`], but a restart builds no instance.
    pub fn in_place(program: &'p Program, main: NodeId) -> Self {
        Reference::at(program, main, Restarts::InPlace(None), Site::new(false))
    }

    fn at(program: &'p Program, main: NodeId, restarts: Restarts<'p>, site: Site) -> Self {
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
        let main = denote::node(program, main, base, vars.input_ids().map(input), restarts, &site);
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
