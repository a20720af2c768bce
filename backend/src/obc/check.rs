//! Well-formedness of Obc.

use sheen_language::lustre::{Checked, IllFormed, require};
use sheen_language::{Dialect, Role, Type, VarId};

use super::{Block, Class, Expr, Program, Stmt};

/// Checks that a program is well-typed, and that each `reset` resets everything.
pub fn check(program: &Program) -> Result<(), IllFormed> {
    program.classes.iter().enumerate().try_for_each(|(position, class)| {
        let checked = check_class(program.notation.dialect, class, &program.classes[..position]);
        checked.map_err(|reason| IllFormed { node: class.name.clone(), reason })
    })
}

fn check_class(dialect: Dialect, class: &Class, earlier: &[Class]) -> Result<(), String> {
    class.vars.check()?;
    require(
        class.states.iter().all(|&x| class.vars.get(x).is_some_and(|var| var.role == Role::Local)),
        "a state is no local variable",
    )?;
    require(
        class.instances.iter().all(|instance| instance.of.index() < earlier.len()),
        "a class is used before it is declared",
    )?;
    let checker = Checker { dialect, class, earlier, is_state: class.state_mask() };
    checker.block(&class.reset)?;
    checker.block(&class.step)?;
    let (mut stale, mut running) = (class.state_mask(), vec![true; class.instances.len()]);
    for stmt in &class.reset {
        match stmt {
            Stmt::Store(x, Expr::Const(..)) => stale[x.index()] = false,
            Stmt::Reset(instance) => running[*instance] = false,
            _ => return Err("`reset` does more than store constants and reset instances".to_owned()),
        }
    }
    Ok(require(!stale.contains(&true) && !running.contains(&true), "`reset` leaves out a state or an instance")?)
}

struct Checker<'a> {
    dialect: Dialect,
    class: &'a Class,
    earlier: &'a [Class],
    is_state: Vec<bool>,
}

impl Checker<'_> {
    fn place(&self, x: VarId, state: bool) -> Checked<&Type> {
        require(self.is_state.get(x.index()) == Some(&state), "a state is used as a variable, or the reverse")?;
        Ok(&self.class.vars[x].ty)
    }

    fn target(&self, x: VarId, state: bool, ty: &Type) -> Checked {
        require(self.place(x, state)? == ty, "a value of another type is assigned")?;
        require(!self.class.vars[x].is_input(), "an input is assigned")
    }

    fn expr(&self, expr: &Expr) -> Checked<Type> {
        match expr {
            Expr::Const(value, ty) => require(value.has_type(ty), "a constant is not of its type").map(|()| ty.clone()),
            Expr::Var(x) | Expr::Valid(x) => self.place(*x, false).cloned(),
            Expr::State(x) => self.place(*x, true).cloned(),
            Expr::Op(operator, operands) => {
                let types = operands.iter().map(|operand| self.expr(operand)).collect::<Checked<Vec<_>>>()?;
                require(operator.accepts(self.dialect, &types), "an operator has operands of the wrong types")?;
                Ok(operator.ty.clone())
            }
        }
    }

    fn block(&self, block: &Block) -> Checked {
        block.iter().try_for_each(|stmt| match stmt {
            Stmt::Assign(x, expr) => self.target(*x, false, &self.expr(expr)?),
            Stmt::Store(x, expr) => self.target(*x, true, &self.expr(expr)?),
            Stmt::Switch(condition, cases) => {
                require(
                    self.expr(condition)?.constructors() == Some(cases.constructors()),
                    "a conditional does not cover its type",
                )?;
                cases.arms().iter().try_for_each(|arm| self.block(arm))
            }
            Stmt::Reset(instance) => require(*instance < self.class.instances.len(), "an instance is not declared"),
            Stmt::Step { outputs, instance, args } => {
                let callee = &self.earlier
                    [self.class.instances.get(*instance).ok_or("an instance is not declared")?.of.index()]
                .vars;
                let sizes = (args.len(), outputs.len()) == (callee.inputs().len(), callee.outputs().len());
                require(sizes, "a call has the wrong number of arguments or results")?;
                for (arg, input) in args.iter().zip(callee.inputs()) {
                    require(self.expr(arg)? == input.ty, "an argument has the wrong type")?;
                }
                outputs.iter().zip(callee.outputs()).try_for_each(|(&x, output)| self.target(x, false, &output.ty))
            }
        })
    }
}

/// The paper's *NoOverwrites*: checks that no path through a `step` of a well-typed program writes a variable twice.
/// Argument initialization needs it, and does not preserve it.
pub fn check_single_writes(program: &Program) -> Result<(), IllFormed> {
    /// Marks in `written` what `block` may write, and lists it in `log`.
    fn writes(block: &Block, written: &mut [bool], log: &mut Vec<VarId>) -> Result<(), VarId> {
        for stmt in block {
            if let Stmt::Switch(_, cases) = stmt {
                let mut in_any = Vec::new();
                for arm in cases.arms() {
                    let before = in_any.len();
                    writes(arm, written, &mut in_any)?;
                    in_any[before..].iter().for_each(|x| written[x.index()] = false);
                }
                log.extend(in_any.into_iter().filter(|x| !std::mem::replace(&mut written[x.index()], true)));
            }
            for &x in stmt.written() {
                if std::mem::replace(&mut written[x.index()], true) {
                    return Err(x);
                }
                log.push(x);
            }
        }
        Ok(())
    }
    program.classes.iter().try_for_each(|class| {
        writes(&class.step, &mut vec![false; class.vars.count()], &mut Vec::new()).map_err(|x| IllFormed {
            node: class.name.clone(),
            reason: format!("`{}` may be written twice", class.vars[x].name),
        })
    })
}
