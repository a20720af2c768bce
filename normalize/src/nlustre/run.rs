//! The semantics of NLustre: at each tick, the equations in a causal order, and then the delays.

use sheen_language::lustre::NodeId;
use sheen_language::{Clock, Tag, Value, Vars};
use sheen_semantics::{Machine, Sample, Stuck};

use super::{Equation, Frame, Program};

/// A well-formed NLustre program as a [`Machine`].
pub struct Interpreter<'p> {
    code: Code<'p>,
    main: Instance,
}

struct Code<'p> {
    program: &'p Program,
    /// For each node, the positions of its equations in a causal order.
    orders: Vec<Vec<usize>>,
}

struct Instance {
    samples: Vec<Sample>,
    /// What each equation remembers.
    memories: Vec<Memory>,
}

enum Memory {
    None,
    Delay(Value),
    Instance(Instance),
}

impl<'p> Interpreter<'p> {
    /// The main node, before its first tick.
    pub fn new(program: &'p Program) -> Self {
        let orders = program.nodes.iter().map(|node| node.causal_order().expect("the program is causal")).collect();
        let code = Code { program, orders };
        Interpreter { main: code.fresh(program.main), code }
    }
}

impl Code<'_> {
    fn fresh(&self, node: NodeId) -> Instance {
        let node = &self.program.nodes[node.index()];
        let memory = |equation: &Equation| match equation {
            Equation::Def { .. } => Memory::None,
            Equation::Fby { first, .. } => Memory::Delay(first.clone()),
            Equation::Call { node, .. } => Memory::Instance(self.fresh(*node)),
        };
        Instance {
            samples: vec![Sample::Absent; node.vars.count()],
            memories: node.equations.iter().map(memory).collect(),
        }
    }

    /// A tick of an instance whose inputs are in place.
    fn step(&self, id: NodeId, instance: &mut Instance) -> Result<(), Box<Stuck>> {
        let node = &self.program.nodes[id.index()];
        let mut frame = Frame { vars: &node.vars, samples: &mut instance.samples };
        for &position in &self.orders[id.index()] {
            match (&node.equations[position], &mut instance.memories[position]) {
                (Equation::Def { var, rhs }, _) => frame.define(*var, rhs)?,
                (Equation::Fby { var, .. }, Memory::Delay(held)) if frame.ticks(node.vars[*var].clock)? => {
                    frame.samples[var.index()] = Sample::Present(held.clone());
                }
                (Equation::Call { outputs, node, clock, args, restart }, Memory::Instance(callee)) => {
                    if restart.map_or(Ok(false), |condition| frame.ticks(Clock::On(condition, Tag::TRUE)))? {
                        *callee = self.fresh(*node);
                    }
                    if frame.ticks(*clock)? {
                        frame.pass(args, &mut callee.samples)?;
                        self.step(*node, callee)?;
                        frame.receive(outputs, &callee.samples, args.len());
                    }
                }
                _ => {}
            }
        }
        for (equation, memory) in node.equations.iter().zip(&mut instance.memories) {
            if let (Equation::Fby { var, next, .. }, Memory::Delay(held)) = (equation, memory)
                && frame.samples[var.index()].is_present()
            {
                *held = frame.value(next)?;
            }
        }
        Ok(())
    }
}

impl Machine for Interpreter<'_> {
    fn vars(&self) -> &Vars {
        &self.code.program.nodes[self.code.program.main.index()].vars
    }

    fn step(&mut self, inputs: &[Sample], row: &mut Vec<Sample>) -> Result<(), Stuck> {
        Sample::begin_tick(&mut self.main.samples, inputs);
        if Sample::activates(inputs) {
            self.code.step(self.code.program.main, &mut self.main)?;
        }
        row.extend_from_slice(&self.main.samples);
        Ok(())
    }
}
