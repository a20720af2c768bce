//! The semantics of NLustre: at each tick, the equations in a causal order, and then the delays.

use sheen_flat::{Routine, Run};
use sheen_language::{Clock, Span, Tag};

use super::{Equation, Lowering, Node, Program};

impl Program {
    /// The main node of a well-formed program, before its first tick.
    pub fn machine(&self) -> Run<'_> {
        Run::new(self.nodes.iter().map(routine).collect(), self.main)
    }
}

fn routine(node: &Node) -> Routine<'_> {
    let ((lowering, mut code), mut delays) = (Lowering::new(&node.name, &node.vars), Vec::new());
    for position in node.causal_order().expect("the program is causal") {
        match &node.equations[position] {
            Equation::Def { var, rhs } => {
                lowering.on(&mut code, node.vars[*var].clock);
                lowering.control(&mut code, (*var).into(), rhs);
            }
            Equation::Fby { var, first, next } => {
                let (held, first) = (code.memory(None), code.constant(first.clone()));
                code.on_reset(|code| code.copy(held, first));
                lowering.on(&mut code, node.vars[*var].clock);
                code.copy((*var).into(), held);
                delays.push((node.vars[*var].clock, held, next));
            }
            Equation::Call { outputs, node, clock, args, restart } => {
                let instance = code.instance(*node, Span::default());
                code.on_reset(|code| code.reset(instance));
                if let Some(condition) = restart {
                    lowering.on(&mut code, Clock::On(*condition, Tag::TRUE));
                    code.reset(instance);
                }
                lowering.on(&mut code, *clock);
                lowering.step(&mut code, outputs, instance, *clock, args);
            }
        }
    }
    // Their order is immaterial, so those on one clock share its tests.
    delays.sort_by_key(|(clock, ..)| *clock);
    for (clock, held, next) in delays {
        lowering.on(&mut code, clock);
        lowering.value(&mut code, held, next);
    }
    code.finish()
}
