//! Theorems about argument initialization (§6.4 of the Vélus paper).

use sheen_backend::obc;
use sheen_backend::obc::{Interpreter, Program};
use sheen_language::{Clock, VarId};
use sheen_semantics::Machine;
use sheen_trace::Trace;

use super::Holds;
use crate::{Failure, Theorem};

/// On these inputs, no call in `after` receives an undefined value and no method returns one; and each variable of the
/// main class that has a value in `before` has the same in `after`.
///
/// Gives the trace of `after`.
pub fn arguments_are_defined(before: &Program, after: &Program, inputs: &Trace) -> Holds<Trace> {
    const NAME: Theorem = Theorem::ArgumentsAreDefined;
    let mut new = Interpreter::like_c(after);
    let mut old = Interpreter::new(before);
    let (mut trace, mut row, pairs) = (Trace::default(), Vec::new(), old.vars().namesakes(new.vars()));
    for (tick, inputs) in inputs.rows().enumerate() {
        old.step(inputs, &mut row).map_err(|stuck| Failure::stuck(NAME, &stuck, tick))?;
        row.clear();
        new.step(inputs, &mut row).map_err(|stuck| Failure::stuck(NAME, &stuck, tick))?;
        trace.push(row.drain(..));
        let (had, has) = (old.variables(), new.variables());
        let is_lost = |&&(x, y): &&(VarId, VarId)| {
            let had = &had[x.index()];
            had.is_present() && !has[y.index()].refines(had)
        };
        if let Some(&(x, y)) = pairs.iter().find(is_lost) {
            let var = &old.vars()[x];
            let [was, is] = [&had[x.index()], &has[y.index()]]
                .map(|it| it.value().map_or("undefined".to_owned(), |value| value.display(&var.ty).to_string()));
            let message = format!("`{}` was {was} before the pass, and is {is} after it", var.name);
            return Err(Failure::new(NAME, "a value is overwritten", message).at_tick(tick));
        }
    }
    Ok(trace)
}

/// On any inputs, each variable has a value where it is read, passed or returned.
pub fn arguments_are_assigned(program: &Program) -> Holds {
    assigned(Theorem::ArgumentsAreAssigned, program, true)
}

/// Before the pass, on any inputs: each variable has a value where it is read or asserted valid, and each output where
/// its clock ticks.
pub fn reads_are_assigned(program: &Program) -> Holds {
    assigned(Theorem::ReadsAreAssigned, program, false)
}

fn assigned(theorem: Theorem, program: &Program, like_c: bool) -> Holds {
    obc::check_assigned(program, like_c).map_err(|error| Failure::new(theorem, error.kind, error.to_string()))
}

/// §6.2: where no node has an input or an output on a slower clock, no write is added.
pub fn no_needless_writes(before: &Program, after: &Program) -> Holds {
    let subsamples = before.classes.iter().flat_map(|class| class.vars.interface()).any(|var| var.clock != Clock::Base);
    match after.assignments().saturating_sub(before.assignments()) {
        added if added > 0 && !subsamples => {
            let message = format!("{} added, though no node subsamples", sheen_language::counted(added, "write"));
            Err(Failure::new(Theorem::NoNeedlessWrites, "a needless write", message))
        }
        _ => Ok(()),
    }
}
