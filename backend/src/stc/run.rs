//! The semantics of Stc, before scheduling and after.

use sheen_language::lustre::NodeId;
use sheen_language::{Value, Vars};
use sheen_normalize::nlustre::Frame;
use sheen_semantics::{Machine, Sample, Stuck};

use super::{Constraint, Program};

/// A well-formed Stc program as a [`Machine`].
pub struct Interpreter<'p> {
    code: Code<'p>,
    main: Instance,
}

struct Code<'p> {
    program: &'p Program,
    /// For each system, the positions of its constraints in the order in which they are solved.
    orders: Vec<Vec<usize>>,
    /// Whether `next x` changes `x` for the constraints after it.
    in_place: bool,
}

struct Instance {
    samples: Vec<Sample>,
    /// The value of each variable of the state, indexed by variable.
    state: Vec<Option<Value>>,
    instances: Vec<Instance>,
}

impl<'p> Interpreter<'p> {
    /// Takes the constraints as a relation: in any causal order, each reading the state from before the tick.
    pub fn simultaneous(program: &'p Program) -> Self {
        let orders =
            program.systems.iter().map(|system| system.causal_order().expect("the program is causal")).collect();
        Interpreter::new(Code { program, orders, in_place: false })
    }

    /// Takes them as commands: from first to last, with the state updated in place.
    pub fn sequential(program: &'p Program) -> Self {
        let orders = program.systems.iter().map(|system| (0..system.constraints.len()).collect()).collect();
        Interpreter::new(Code { program, orders, in_place: true })
    }

    fn new(code: Code<'p>) -> Self {
        Interpreter { main: code.initial(code.program.main), code }
    }
}

impl Code<'_> {
    fn initial(&self, id: NodeId) -> Instance {
        let system = &self.program.systems[id.index()];
        let mut state = vec![None; system.vars.count()];
        system.states.iter().for_each(|(x, initial)| state[x.index()] = Some(initial.clone()));
        let instances = system.instances.iter().map(|instance| self.initial(instance.of)).collect();
        Instance { samples: vec![Sample::Absent; system.vars.count()], state, instances }
    }

    /// A transition of an instance whose inputs are in place.
    fn step(&self, id: NodeId, this: &mut Instance) -> Result<(), Box<Stuck>> {
        let system = &self.program.systems[id.index()];
        let mut frame = Frame { vars: &system.vars, samples: &mut this.samples };
        for (x, _) in &system.states {
            frame.samples[x.index()] = this.state[x.index()].clone().map_or(Sample::Absent, Sample::Present);
        }
        for &position in &self.orders[id.index()] {
            match &system.constraints[position] {
                Constraint::Def { var, rhs } => frame.define(*var, rhs)?,
                other if !frame.ticks(other.clock(&system.vars))? => {}
                Constraint::Next { var, rhs } => {
                    let next = frame.value(rhs)?;
                    if self.in_place {
                        frame.samples[var.index()] = Sample::Present(next.clone());
                    }
                    this.state[var.index()] = Some(next);
                }
                Constraint::Reset { instance, .. } => {
                    this.instances[*instance] = self.initial(system.instances[*instance].of)
                }
                Constraint::Step { outputs, instance, args, .. } => {
                    let callee = &mut this.instances[*instance];
                    frame.pass(args, &mut callee.samples)?;
                    self.step(system.instances[*instance].of, callee)?;
                    frame.receive(outputs, &callee.samples, args.len());
                }
            }
        }
        Ok(())
    }
}

impl Machine for Interpreter<'_> {
    fn vars(&self) -> &Vars {
        &self.code.program.systems[self.code.program.main.index()].vars
    }

    fn step(&mut self, inputs: &[Sample], row: &mut Vec<Sample>) -> Result<(), Stuck> {
        let system = &self.code.program.systems[self.code.program.main.index()];
        Sample::begin_tick(&mut self.main.samples, inputs);
        if Sample::activates(inputs) {
            // As a stream, a variable of the state is what it was before the tick, where its clock ticks.
            let before: Vec<Option<Value>> =
                system.states.iter().map(|(x, _)| self.main.state[x.index()].clone()).collect();
            self.code.step(self.code.program.main, &mut self.main)?;
            let frame = Frame { vars: &system.vars, samples: &mut self.main.samples };
            for ((x, _), value) in system.states.iter().zip(before) {
                frame.samples[x.index()] = value.map_or(Sample::Absent, Sample::Present);
            }
            for (x, _) in &system.states {
                if !frame.ticks(system.vars[*x].clock)? {
                    frame.samples[x.index()] = Sample::Absent;
                }
            }
        }
        row.extend_from_slice(&self.main.samples);
        Ok(())
    }
}
