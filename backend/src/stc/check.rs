//! Well-formedness of Stc, and validation of a schedule.

use sheen_language::lustre::IllFormed;
use sheen_language::{Role, VarId};
use sheen_normalize::nlustre::{Scope, in_equation};

use super::{Constraint, Program, System};

fn each_system(program: &Program, check: impl Fn(&System, &[System]) -> Result<(), String>) -> Result<(), IllFormed> {
    program.systems.iter().enumerate().try_for_each(|(position, system)| {
        check(system, &program.systems[..position]).map_err(|reason| IllFormed { node: system.name.clone(), reason })
    })
}

/// Checks that a program is well-typed, well-clocked and causal, and that it constrains everything once.
pub fn check(program: &Program) -> Result<(), IllFormed> {
    each_system(program, |system, earlier| {
        let vars = &system.vars;
        vars.check()?;
        vars.check_defined(system.constraints.iter().flat_map(Constraint::written).copied(), |_| true)?;
        let mut is_state = vec![false; vars.count()];
        for (x, initial) in &system.states {
            if !vars.get(*x).is_some_and(|var| var.role == Role::Local && initial.has_type(&var.ty)) {
                return Err("a state is no local variable, or starts with a value of another type".to_owned());
            }
            is_state[x.index()] = true;
        }
        let scope = Scope { dialect: program.notation.dialect, vars };
        let mut uses = vec![(0, 0); system.instances.len()];
        let mut check = |constraint: &Constraint| match constraint {
            Constraint::Def { var, rhs } => scope.definition(*var, rhs),
            Constraint::Next { var, rhs } => scope.next_value(*var, rhs),
            Constraint::Reset { instance, clock } => {
                uses.get_mut(*instance).ok_or("an instance is not declared")?.1 += 1;
                scope.clock(*clock)
            }
            Constraint::Step { outputs, instance, clock, args } => {
                uses.get_mut(*instance).ok_or("an instance is not declared")?.0 += 1;
                let callee = earlier.get(system.instances[*instance].of.index());
                scope.call(&callee.ok_or("a system is used before it is declared")?.vars, outputs, *clock, args)
            }
        };
        for constraint in &system.constraints {
            let is_update = matches!(constraint, Constraint::Next { .. });
            if let Some(&x) = constraint.written().iter().find(|x| is_state[x.index()] != is_update) {
                let what = if is_update { "updated, but is no state" } else { "a state, but is defined" };
                return Err(format!("`{}` is {what}", vars[x].name));
            }
            check(constraint).map_err(|reason| in_equation(reason, vars, constraint.written()))?;
        }
        if let Some(position) = uses.iter().position(|uses| !matches!(uses, (1, 0 | 1))) {
            return Err(format!("`{}` must have one step, and one reset at most", system.instances[position].name));
        }
        system.needs().cyclic_components().first().map_or(Ok(()), |component| {
            let reason = "a variable depends on itself in the same tick";
            Err(in_equation(reason, vars, system.constraints[component[0]].written()))
        })
    })
}

/// Checks that the constraints of a well-formed program can be executed from first to last, with the state updated in
/// place. It replays the order, and knows nothing of the scheduler's graph.
pub fn check_schedule(program: &Program) -> Result<(), IllFormed> {
    each_system(program, |system, _| {
        let mut readable: Vec<bool> = system.vars.all().iter().map(|var| var.is_input()).collect();
        system.states.iter().for_each(|(x, _)| readable[x.index()] = true);
        let mut stepped = vec![false; system.instances.len()];
        for constraint in &system.constraints {
            let mut unreadable: Option<VarId> = None;
            constraint.reads(&system.vars, &mut |x| unreadable = unreadable.or((!readable[x.index()]).then_some(x)));
            if let Some(x) = unreadable {
                let is_state = system.states.iter().any(|(state, _)| *state == x);
                let when = if is_state { "after its update" } else { "before its definition" };
                let reason = format!("`{}` is read {when}", system.vars[x].name);
                return Err(in_equation(&reason, &system.vars, constraint.written()));
            }
            match constraint {
                Constraint::Reset { instance, .. } if stepped[*instance] => {
                    return Err(format!("`{}` is reset after its step", system.instances[*instance].name));
                }
                Constraint::Step { instance, .. } => stepped[*instance] = true,
                _ => {}
            }
            constraint
                .written()
                .iter()
                .for_each(|x| readable[x.index()] = !matches!(constraint, Constraint::Next { .. }));
        }
        Ok(())
    })
}
