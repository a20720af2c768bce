//! Stc as the NLustre that has the same streams, so that a proof about Lustre can be about it.

use sheen_language::{Cases, Clock, Role, Tag, Type, Value, Var};
use sheen_normalize::nlustre::{self, Control, Equation, Expr, Node};

use super::{Constraint, Program, System};

impl Program {
    /// A well-formed program with a delay for each state and a call for each instance. The order of its constraints is lost.
    pub fn to_nlustre(&self) -> nlustre::Program {
        let nodes = self.systems.iter().map(|system| node(system, &self.types)).collect();
        nlustre::Program { notation: self.notation, types: self.types.clone(), nodes, main: self.main }
    }
}

fn node(system: &System, types: &[Type]) -> Node {
    let (mut vars, mut equations, mut fresh) = (system.vars.clone(), Vec::new(), system.fresh(types));
    let (mut restarts, mut firsts) = (vec![None; system.instances.len()], vec![None; vars.count()]);
    system.states.iter().for_each(|(x, first)| firsts[x.index()] = Some(first));
    for constraint in &system.constraints {
        let &Constraint::Reset { instance, clock } = constraint else { continue };
        restarts[instance] = Some(match clock {
            Clock::On(x, Tag::TRUE) if vars[x].ty == Type::Bool => x,
            _ => {
                let faster = clock.var().map_or(Clock::Base, |x| vars[x].clock);
                let is =
                    |holds: bool| Control::Expr(Expr::Const(Value::from(holds), Type::Bool).sampled(&vars, faster));
                let rhs = vars.ancestry(clock).next().map_or(is(true), |(x, tag)| {
                    Control::Case(Expr::Var(x), Cases::each(vars[x].ty.tags().map(|it| is(it == tag)).collect()))
                });
                let var = vars.push(Var::new(fresh.numbered("restart"), Role::Local, Type::Bool, faster));
                equations.push(Equation::Def { var, rhs });
                var
            }
        });
    }
    equations.extend(system.constraints.iter().cloned().filter_map(|constraint| {
        Some(match constraint {
            Constraint::Def { var, rhs } => Equation::Def { var, rhs },
            Constraint::Next { var, rhs } => Equation::Fby { var, first: firsts[var.index()]?.clone(), next: rhs },
            Constraint::Reset { .. } => return None,
            Constraint::Step { outputs, instance, clock, args } => Equation::Call {
                outputs,
                node: system.instances[instance].of,
                clock,
                args,
                restart: restarts[instance],
            },
        })
    }));
    Node { name: system.name.clone(), vars, equations }
}
