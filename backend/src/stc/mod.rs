//! Stc: synchronous transition systems, with named state and named instances.
//!
//! A system relates its state before a tick, its inputs, its outputs and its state after the tick. Its constraints are
//! in no order until they are [scheduled](crate::schedule).

mod check;
mod embed;
mod print;
mod run;

pub use check::{check, check_schedule};
pub use run::Reading;

use sheen_language::graph::Graph;
use sheen_language::lustre::{NodeId, Notation};
use sheen_language::{Clock, Fresh, Name, Role, Type, Value, Var, VarId, Vars};
use sheen_normalize::nlustre::{Control, Expr};

/// A program.
#[derive(Clone, Debug, PartialEq)]
pub struct Program {
    /// The dialect that types its operators and that it is printed in.
    pub notation: Notation<'static>,
    /// The declared enumerations and records, each after those that it mentions.
    pub types: Vec<Type>,
    /// A system for each node, after those that it has instances of.
    pub systems: Vec<System>,
    /// The system that runs.
    pub main: NodeId,
}

/// A transition system.
#[derive(Clone, Debug, PartialEq)]
pub struct System {
    /// Its name.
    pub name: Name,
    /// Its variables, those of its state among them.
    pub vars: Vars,
    /// The local variables that are its state, each with its initial value. They read as the state before the tick.
    pub states: Vec<(VarId, Value)>,
    /// The systems within it.
    pub instances: Vec<Instance>,
    /// Its transition relation.
    pub constraints: Vec<Constraint>,
}

/// An instance of a system, or of a class in Obc.
#[derive(Clone, Debug, PartialEq)]
pub struct Instance {
    /// Its name, which no variable beside it has.
    pub name: Name,
    /// What it is an instance of.
    pub of: NodeId,
}

/// A constraint on a transition.
#[derive(Clone, Debug, PartialEq)]
pub enum Constraint {
    /// `var = rhs`, on the clock of `var`.
    Def {
        /// The variable.
        var: VarId,
        /// Its definition.
        rhs: Control,
    },
    /// `next var = rhs`, on the clock of `var`. Where that does not tick, the state is kept.
    Next {
        /// A variable of the state.
        var: VarId,
        /// Its value after the tick.
        rhs: Expr,
    },
    /// Puts an instance in its initial state, before its step.
    Reset {
        /// The position of the instance.
        instance: usize,
        /// When.
        clock: Clock,
    },
    /// A transition of an instance.
    Step {
        /// The variables that receive its outputs.
        outputs: Vec<VarId>,
        /// The position of the instance.
        instance: usize,
        /// When.
        clock: Clock,
        /// Its inputs.
        args: Vec<Expr>,
    },
}

impl Constraint {
    /// When it applies.
    pub fn clock(&self, vars: &Vars) -> Clock {
        match self {
            Constraint::Def { var, .. } | Constraint::Next { var, .. } => vars[*var].clock,
            Constraint::Reset { clock, .. } | Constraint::Step { clock, .. } => *clock,
        }
    }

    /// The variables that it gives a value, at this tick or at the next.
    pub fn written(&self) -> &[VarId] {
        match self {
            Constraint::Def { var, .. } | Constraint::Next { var, .. } => std::slice::from_ref(var),
            Constraint::Reset { .. } => &[],
            Constraint::Step { outputs, .. } => outputs,
        }
    }

    /// Calls `f` on each variable that it reads, those that its clock tests included.
    pub fn reads(&self, vars: &Vars, f: &mut impl FnMut(VarId)) {
        vars.ancestry(self.clock(vars)).for_each(|(x, _)| f(x));
        match self {
            Constraint::Def { rhs, .. } => rhs.reads(f),
            Constraint::Next { rhs, .. } => rhs.reads(f),
            Constraint::Reset { .. } => {}
            Constraint::Step { args, .. } => args.iter().for_each(|arg| arg.reads(f)),
        }
    }
}

/// Pairs of constraints by position, of which the first must come after the second.
pub(crate) type Edges = Vec<(u32, u32)>;

impl System {
    /// What each constraint needs: the definitions of what it reads, and the reset of the instance that it steps.
    /// Then what it takes to update the state in place: each `next x` after all that reads `x`.
    pub(crate) fn dependencies(&self) -> (Edges, Edges) {
        let (mut writers, mut resets) = (vec![None; self.vars.count()], vec![None; self.instances.len()]);
        for (constraint, position) in self.constraints.iter().zip(0u32..) {
            constraint.written().iter().for_each(|x| writers[x.index()] = Some(position));
            if let Constraint::Reset { instance, .. } = constraint {
                resets[*instance] = Some(position);
            }
        }
        let (mut needs, mut updates) = (Vec::new(), Vec::new());
        for (constraint, position) in self.constraints.iter().zip(0u32..) {
            constraint.reads(&self.vars, &mut |x| match writers[x.index()] {
                Some(writer) if !matches!(self.constraints[writer as usize], Constraint::Next { .. }) => {
                    needs.push((position, writer))
                }
                Some(writer) if writer != position => updates.push((writer, position)),
                _ => {}
            });
            if let Constraint::Step { instance, .. } = constraint {
                needs.extend(resets[*instance].map(|reset| (position, reset)));
            }
        }
        (needs, updates)
    }

    /// The positions of the constraints, each after those that it needs; `None` if there is a cycle.
    pub(crate) fn causal_order(&self) -> Option<Vec<usize>> {
        self.needs().order()
    }

    fn needs(&self) -> Graph {
        Graph::new(self.constraints.len(), &self.dependencies().0)
    }

    /// A source of names that no variable or instance has, and no constructor of `types`.
    pub(crate) fn fresh(&self, types: &[Type]) -> Fresh {
        let vars = self.vars.all().iter().map(|var| &var.name);
        let instances = self.instances.iter().map(|instance| &instance.name);
        Fresh::avoiding(types.iter().flat_map(Type::constructor_names).chain(vars).chain(instances))
    }

    /// For each of these `next x`, by position, moves the state to a new variable and makes `x` a copy of it.
    pub(crate) fn copy_states(&mut self, updates: &[usize], types: &[Type]) {
        if updates.is_empty() {
            return;
        }
        let mut fresh = self.fresh(types);
        let mut moved: Vec<VarId> = self.vars.ids().collect();
        for &position in updates {
            let Constraint::Next { var, .. } = &mut self.constraints[position] else { continue };
            let (x, copied) = (*var, self.vars[*var].clone());
            *var = self.vars.push(Var {
                name: fresh.like(&format!("{}_state", copied.name)),
                role: Role::Local,
                ..copied
            });
            moved[x.index()] = *var;
            self.constraints.push(Constraint::Def { var: x, rhs: Control::Expr(Expr::Var(moved[x.index()])) });
        }
        self.states.iter_mut().for_each(|(x, _)| *x = moved[x.index()]);
    }
}
