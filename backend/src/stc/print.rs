//! Stc as text.

use std::fmt;

use sheen_language::Clock;
use sheen_normalize::nlustre::Printer;

use super::{Constraint, Program};

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let notation = &self.notation;
        f.write_str(&notation.preamble(&self.types))?;
        for system in &self.systems {
            let (vars, printer) = (&system.vars, Printer { notation, vars: &system.vars });
            writeln!(f, "\nsystem {}{} {{", system.name, notation.signature(vars))?;
            let mut is_local: Vec<bool> = vars.ids().map(|x| x.index() >= vars.interface().len()).collect();
            for (x, initial) in &system.states {
                is_local[x.index()] = false;
                writeln!(
                    f,
                    "  state {} = {};",
                    notation.declaration(&vars[*x], vars),
                    notation.constant(initial, &vars[*x].ty).text
                )?;
            }
            for instance in &system.instances {
                writeln!(f, "  instance {}: {};", instance.name, self.systems[instance.of.index()].name)?;
            }
            for (_, var) in vars.iter().filter(|(x, _)| is_local[x.index()]) {
                writeln!(f, "  var {};", notation.declaration(var, vars))?;
            }
            writeln!(f, "  transition {{")?;
            for constraint in &system.constraints {
                let clock = constraint.clock(vars);
                let remark =
                    if clock == Clock::Base { String::new() } else { format!(" -- {}", vars.clock_text(clock)) };
                match constraint {
                    Constraint::Def { var, rhs } => {
                        writeln!(f, "    {} = {};{remark}", vars[*var].name, printer.control(rhs).text)?
                    }
                    Constraint::Next { var, rhs } => {
                        writeln!(f, "    next {} = {};{remark}", vars[*var].name, printer.expr(rhs).text)?
                    }
                    Constraint::Reset { instance, .. } => {
                        let test =
                            vars.ancestry(clock).next().map(|(x, tag)| format!(" when {}", vars.test_text(x, tag)));
                        writeln!(f, "    reset {}{};", system.instances[*instance].name, test.unwrap_or_default())?
                    }
                    Constraint::Step { outputs, instance, args, .. } => {
                        writeln!(f, "    {}", printer.call(outputs, &system.instances[*instance].name, args, clock))?;
                    }
                }
            }
            writeln!(f, "  }}\n}}")?;
        }
        Ok(())
    }
}
