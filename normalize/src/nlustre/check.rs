//! Well-formedness of NLustre: types, clocks, NormArg and causality.

use sheen_language::lustre::{Checked, IllFormed, instantiate, require};
use sheen_language::{Clock, Dialect, Type, Var, VarId, Vars};

use super::{Control, Equation, Expr, Node, Program};

/// Checks a program.
pub fn check(program: &Program) -> Result<(), IllFormed> {
    for (position, node) in program.nodes.iter().enumerate() {
        check_node(program, node, &program.nodes[..position])
            .map_err(|reason| IllFormed { node: node.name.clone(), reason })?;
    }
    Ok(())
}

fn check_node(program: &Program, node: &Node, earlier: &[Node]) -> Result<(), String> {
    node.vars.check()?;
    node.vars.check_defined(node.equations.iter().flat_map(Equation::defined).copied(), |_| true)?;
    let scope = Scope { dialect: program.notation.dialect, vars: &node.vars };
    let check = |equation: &Equation| match equation {
        Equation::Def { var, rhs } => scope.definition(*var, rhs),
        Equation::Fby { var, first, next } => {
            require(first.has_type(&node.vars[*var].ty), "a first value has the wrong type")?;
            scope.next_value(*var, next)
        }
        Equation::Call { outputs, node, clock, args, restart } => {
            let callee = earlier.get(node.index()).ok_or("a node is called before it is declared")?;
            scope.call(&callee.vars, outputs, *clock, args)?;
            let is_boolean = |r| scope.var(r).is_ok_and(|r| r.ty == Type::Bool);
            require(restart.is_none_or(is_boolean), "a restart condition is not boolean")
        }
    };
    for equation in &node.equations {
        check(equation).map_err(|reason| in_equation(reason, &node.vars, equation.defined()))?;
    }
    node.dependencies().cyclic_components().first().map_or(Ok(()), |component| {
        Err(in_equation(
            "a variable depends on itself in the same tick",
            &node.vars,
            node.equations[component[0]].defined(),
        ))
    })
}

/// `reason`, said of the equation that defines these variables.
pub fn in_equation(reason: &str, vars: &Vars, defined: &[VarId]) -> String {
    defined.first().map_or(reason.to_owned(), |&x| format!("{reason} (in the equation of `{}`)", vars[x].name))
}

/// Checks expressions over some variables, in NLustre and in Stc.
pub struct Scope<'a> {
    /// The dialect that types the operators.
    pub dialect: Dialect,
    /// The variables.
    pub vars: &'a Vars,
}

impl<'a> Scope<'a> {
    fn var(&self, x: VarId) -> Checked<&'a Var> {
        self.vars.get(x).ok_or("a variable is not declared")
    }

    /// Checks that `clock` tests a declared variable for one of its constructors.
    pub fn clock(&self, clock: Clock) -> Checked {
        let Clock::On(x, tag) = clock else { return Ok(()) };
        require(self.var(x)?.ty.constructors().is_some_and(|count| tag.index() < count), "a clock is not well-formed")
    }

    /// The type of `expr`, which must be on `clock`.
    fn expr(&self, expr: &Expr, clock: Clock) -> Checked<Type> {
        let wrong_clock = "an expression is on the wrong clock";
        match expr {
            Expr::Const(value, ty) => {
                require(value.has_type(ty), "a constant is not of its type")?;
                require(clock == Clock::Base, wrong_clock).map(|()| ty.clone())
            }
            Expr::Var(x) => require(self.var(*x)?.clock == clock, wrong_clock).map(|()| self.vars[*x].ty.clone()),
            Expr::When(sampled, x, tag) => {
                require(clock == Clock::On(*x, *tag), wrong_clock)?;
                self.expr(sampled, self.var(*x)?.clock)
            }
            Expr::Op(operator, operands) => {
                require(!operands.is_empty() || clock == Clock::Base, wrong_clock)?;
                let types = operands.iter().map(|operand| self.expr(operand, clock)).collect::<Checked<Vec<_>>>()?;
                require(operator.accepts(self.dialect, &types), "an operator has operands of the wrong types")?;
                Ok(operator.ty.clone())
            }
        }
    }

    fn typed(&self, expr: &Expr, ty: &Type, clock: Clock) -> Checked {
        require(self.expr(expr, clock)? == *ty, "an expression has the wrong type")
    }

    fn control(&self, control: &Control, ty: &Type, clock: Clock) -> Checked {
        match control {
            Control::Merge(x, branches) => {
                let var = self.var(*x)?;
                require(var.clock == clock, "`merge` tests a variable on the wrong clock")?;
                require(var.ty.constructors() == Some(branches.len()), "`merge` lacks a branch for each constructor")?;
                var.ty.tags().zip(branches).try_for_each(|(tag, branch)| self.control(branch, ty, Clock::On(*x, tag)))
            }
            Control::Case(condition, cases) => {
                let covered = self.expr(condition, clock)?.constructors() == Some(cases.constructors());
                require(covered, "a conditional does not cover its type")?;
                cases.arms().iter().try_for_each(|arm| self.control(arm, ty, clock))
            }
            Control::Expr(expr) => self.typed(expr, ty, clock),
        }
    }

    /// Checks `x = rhs`.
    pub fn definition(&self, x: VarId, rhs: &Control) -> Checked {
        let var = self.var(x)?;
        self.control(rhs, &var.ty, var.clock)
    }

    /// Checks that `next` can be the next value of `x`.
    pub fn next_value(&self, x: VarId, next: &Expr) -> Checked {
        let var = self.var(x)?;
        self.typed(next, &var.ty, var.clock)
    }

    /// Checks a call on `base` of a node with the variables `callee`.
    pub fn call(&self, callee: &Vars, outputs: &[VarId], base: Clock, args: &[Expr]) -> Checked {
        self.clock(base)?;
        let sizes = (args.len(), outputs.len()) == (callee.inputs().len(), callee.outputs().len());
        require(sizes, "a call has the wrong number of arguments or results")?;
        let name = |x: VarId| match args.get(x.index()) {
            Some(Expr::Var(arg)) => Some(*arg),
            Some(_) => None,
            None => outputs.get(x.index() - args.len()).copied(),
        };
        let clock = |var: &Var| instantiate(var.clock, base, name).ok_or("a clock depends on an unnamed argument");
        for (arg, input) in args.iter().zip(callee.inputs()) {
            self.typed(arg, &input.ty, clock(input)?)?;
            // NormArg, said another way: what an argument computes, it computes whenever the callee runs.
            let computed = arg.unsampled();
            let is_safe = !matches!(computed, Expr::Op(..)) || self.vars.is_within(base, computed.clock(self.vars));
            require(is_safe, "an argument breaks NormArg")?;
        }
        outputs
            .iter()
            .zip(callee.outputs())
            .try_for_each(|(&x, output)| self.typed(&Expr::Var(x), &output.ty, clock(output)?))
    }
}
