//! NLustre to Stc, the paper's *i-translation*: each delay gets a named state, and each call a named instance.
//!
//! Needs well-formed NLustre. Guarantees that no output is a state, since a `step` method returns variables.
//!
//! ```text
//! x = 0 fby y;                         state x: int = 0;  instance f_1: f;
//! y = (restart f every r)(x);     ⇒    next x = y;  reset f_1; -- . on r;  y = f_1(x);
//! ```

use sheen_language::{Clock, Role, Tag};
use sheen_normalize::nlustre::Equation;
use sheen_normalize::{Tally, nlustre, rules};

use crate::stc::{Constraint, Instance, Program, System};

rules! {
    DEFINITION = "a definition is kept",
    STATE = "a delay becomes a state",
    OUTPUT = "an output that is a delay is copied",
    STEP = "a call becomes the step of an instance",
    RESET = "a restart on the clock of its call becomes a reset",
    FASTER_RESET = "a restart on a faster clock becomes a reset",
    OTHER_RESET = "a restart on a slower or unrelated clock becomes a reset",
}

/// Translates each node.
pub fn run(program: &nlustre::Program, tally: &mut Tally) -> Program {
    let systems = program.nodes.iter().map(|node| system(program, node, tally)).collect();
    Program { notation: program.notation, types: program.types.clone(), systems, main: program.main }
}

fn system(program: &nlustre::Program, node: &nlustre::Node, tally: &mut Tally) -> System {
    let (states, instances, constraints) = Default::default();
    let mut system = System { name: node.name.clone(), vars: node.vars.clone(), states, instances, constraints };
    let (mut fresh, mut delayed_outputs) = (None, Vec::new());
    for equation in node.equations.iter().cloned() {
        let constraint = match equation {
            Equation::Def { var, rhs } => {
                tally.note(DEFINITION);
                Constraint::Def { var, rhs }
            }
            Equation::Fby { var, first, next } => {
                tally.note(STATE);
                system.states.push((var, first));
                if node.vars[var].role == Role::Output {
                    tally.note(OUTPUT);
                    delayed_outputs.push(system.constraints.len());
                }
                Constraint::Next { var, rhs: next }
            }
            Equation::Call { outputs, node: of, clock, args, restart } => {
                tally.note(STEP);
                let instance = system.instances.len();
                let name =
                    fresh.get_or_insert_with(|| system.fresh(&program.types)).numbered(&program.nodes[of.index()].name);
                system.instances.push(Instance { name, of });
                if let Some(condition) = restart {
                    tally.note(match node.vars[condition].clock {
                        same if same == clock => RESET,
                        faster if node.vars.is_within(clock, faster) => FASTER_RESET,
                        _ => OTHER_RESET,
                    });
                    system.constraints.push(Constraint::Reset { instance, clock: Clock::On(condition, Tag::TRUE) });
                }
                Constraint::Step { outputs, instance, clock, args }
            }
        };
        system.constraints.push(constraint);
    }
    system.copy_states(&delayed_outputs, &program.types);
    system
}
