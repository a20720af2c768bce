//! Obc as text.

use std::fmt;

use sheen_language::lustre::{Notation, Piece};
use sheen_language::{Tag, Type, Var, join};

use super::{Block, Class, Expr, Program, Stmt};

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.notation.preamble(&self.types))?;
        for class in &self.classes {
            let (vars, printer) = (&class.vars, Printer { notation: &self.notation, class });
            let typed = |var: &Var| self.notation.declaration(var, vars);
            let list = |vars: &[Var]| join(vars.iter().map(typed), "; ");
            writeln!(f, "\nclass {} {{", class.name)?;
            for &x in &class.states {
                writeln!(f, "  state {};", typed(&vars[x]))?;
            }
            for instance in &class.instances {
                writeln!(f, "  instance {}: {};", instance.name, self.classes[instance.of.index()].name)?;
            }
            writeln!(f, "  reset() {{")?;
            printer.block(f, &class.reset, 2)?;
            writeln!(f, "  }}\n  step({}) returns ({}) {{", list(vars.inputs()), list(vars.outputs()))?;
            let is_state = class.state_mask();
            for (_, var) in vars.iter().skip(vars.interface().len()).filter(|(x, _)| !is_state[x.index()]) {
                writeln!(f, "    var {};", typed(var))?;
            }
            printer.block(f, &class.step, 2)?;
            writeln!(f, "  }}\n}}")?;
        }
        Ok(())
    }
}

pub(super) struct Printer<'a> {
    pub notation: &'a Notation<'a>,
    pub class: &'a Class,
}

impl Printer<'_> {
    pub fn expr(&self, expr: &Expr) -> Piece {
        let vars = &self.class.vars;
        match expr {
            Expr::Const(value, ty) => self.notation.constant(value, ty),
            Expr::Var(x) => Piece::atom(vars[*x].name.as_str()),
            Expr::Valid(x) => Piece::atom(format!("<{}>", vars[*x].name)),
            Expr::State(x) => Piece::atom(format!("state({})", vars[*x].name)),
            Expr::Op(operator, operands) => {
                let pieces = operands.iter().map(|operand| self.expr(operand)).collect();
                operator.print(self.notation, pieces, || operands[0].ty(vars).clone())
            }
        }
    }

    fn block(&self, f: &mut fmt::Formatter, block: &Block, depth: usize) -> fmt::Result {
        let (vars, margin) = (&self.class.vars, sheen_language::margin(depth, 2));
        for stmt in block {
            match stmt {
                Stmt::Assign(x, expr) => writeln!(f, "{margin}{} := {};", vars[*x].name, self.expr(expr).text)?,
                Stmt::Store(x, expr) => writeln!(f, "{margin}state({}) := {};", vars[*x].name, self.expr(expr).text)?,
                Stmt::Reset(instance) => writeln!(f, "{margin}{}.reset();", self.class.instances[*instance].name)?,
                Stmt::Step { outputs, instance, args } => {
                    let results = join(outputs.iter().map(|&x| &vars[x].name), ", ")
                        + if outputs.is_empty() { "" } else { " := " };
                    let args = join(args.iter().map(|arg| self.expr(arg).text), ", ");
                    writeln!(f, "{margin}{results}{}.step({args});", self.class.instances[*instance].name)?;
                }
                Stmt::Switch(condition, cases) if *condition.ty(vars) == Type::Bool => {
                    writeln!(f, "{margin}if {} {{", self.expr(condition).text)?;
                    self.block(f, cases.select(Tag::TRUE), depth + 1)?;
                    if !cases.select(Tag::FALSE).is_empty() {
                        writeln!(f, "{margin}}} else {{")?;
                        self.block(f, cases.select(Tag::FALSE), depth + 1)?;
                    }
                    writeln!(f, "{margin}}}")?;
                }
                Stmt::Switch(condition, cases) => {
                    writeln!(f, "{margin}switch {} {{", self.expr(condition).text)?;
                    for (tag, arm) in Stmt::needed_arms(cases) {
                        writeln!(f, "{margin}| {}:", tag.map_or("_", |tag| condition.ty(vars).constructor(tag)))?;
                        self.block(f, arm, depth + 1)?;
                    }
                    writeln!(f, "{margin}}}")?;
                }
            }
        }
        Ok(())
    }
}
