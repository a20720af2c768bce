//! NLustre as text.

use std::fmt;

use rustc_hash::FxHashSet;
use sheen_language::lustre::{Notation, Piece};
use sheen_language::{Clock, VarId, Vars, join};

use super::{Control, Equation, Expr, Program};

/// Prints expressions over some variables, in NLustre and in Stc.
pub struct Printer<'a> {
    /// How operators and constants are written.
    pub notation: &'a Notation<'a>,
    /// The variables.
    pub vars: &'a Vars,
}

impl Printer<'_> {
    /// A simple expression.
    pub fn expr(&self, expr: &Expr) -> Piece {
        match expr {
            Expr::Const(value, ty) => self.notation.constant(value, ty),
            Expr::Var(x) => Piece::atom(self.vars[*x].name.as_str()),
            Expr::When(sampled, x, tag) => self.notation.when(self.expr(sampled), &self.vars.test_text(*x, *tag)),
            Expr::Op(operator, operands) => {
                let pieces = operands.iter().map(|operand| self.expr(operand)).collect();
                operator.print(self.notation, pieces, || operands[0].ty(self.vars).clone())
            }
        }
    }

    /// A control expression.
    pub fn control(&self, control: &Control) -> Piece {
        match control {
            Control::Merge(x, branches) => {
                self.notation.merge(&self.vars[*x], branches.iter().map(|branch| self.control(branch)).collect())
            }
            Control::Case(condition, cases) => {
                self.notation.case(self.expr(condition), condition.ty(self.vars), cases.map(|arm| self.control(arm)))
            }
            Control::Expr(expr) => self.expr(expr),
        }
    }

    /// `outputs = callee(args)`, with a remark on its clock unless that is the base clock.
    pub fn call(&self, outputs: &[VarId], callee: &str, args: &[Expr], clock: Clock) -> String {
        let names = join(outputs.iter().map(|&x| &self.vars[x].name), ", ");
        let lhs = if outputs.len() == 1 { names } else { format!("({names})") };
        let remark = if clock == Clock::Base { String::new() } else { format!(" -- {}", self.vars.clock_text(clock)) };
        format!("{lhs} = {callee}({});{remark}", join(args.iter().map(|arg| self.expr(arg).text), ", "))
    }
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (notation, names) =
            (&self.notation, FxHashSet::from_iter(self.nodes.iter().map(|node| node.name.as_str())));
        f.write_str(&notation.preamble(&self.types))?;
        for node in &self.nodes {
            let (vars, printer) = (&node.vars, Printer { notation, vars: &node.vars });
            writeln!(
                f,
                "\nnode {}{};\n{}let",
                node.name,
                notation.signature(vars),
                notation.section("var", vars.locals(), vars)
            )?;
            for equation in &node.equations {
                match equation {
                    Equation::Def { var, rhs } => {
                        let rhs = printer.control(rhs).text;
                        // `select(…)` is a call if a node has that name.
                        let is_hidden = rhs.split_once('(').is_some_and(|(word, _)| names.contains(word));
                        writeln!(f, "  {} = {};", vars[*var].name, if is_hidden { format!("({rhs})") } else { rhs })?
                    }
                    Equation::Fby { var, first, next } => {
                        let first = notation.constant(first, &vars[*var].ty).enclosed();
                        writeln!(f, "  {} = {first} fby {};", vars[*var].name, printer.expr(next).enclosed())?;
                    }
                    Equation::Call { outputs, node, clock, args, restart } => {
                        let name = &self.nodes[node.index()].name;
                        let callee =
                            restart.map_or(name.to_string(), |r| format!("(restart {name} every {})", vars[r].name));
                        writeln!(f, "  {}", printer.call(outputs, &callee, args, *clock))?;
                    }
                }
            }
            writeln!(f, "tel")?;
        }
        Ok(())
    }
}
