//! How a run that goes wrong is shown.

use sheen_frontend::Diagnostic;
use sheen_language::{Span, Undefined, Vars};
use sheen_semantics::{Sample, Stuck};

/// An error if a fault has reached an output in `row`, which is that of `tick`.
pub fn faulty_output(vars: &Vars, row: &[Sample], tick: usize) -> Option<Diagnostic> {
    let (output, fault) = vars.output_ids().find_map(|y| Some((&vars[y], row[y.index()].value()?.fault()?)))?;
    let error =
        Diagnostic::error(fault.span, format!("at tick {tick}, {} reaches the output `{}`", fault.cause, output.name));
    Some(
        error
            .label(fault.span, "it happens here")
            .help("guard it with `if`, which ignores the branch that it does not choose"),
    )
}

/// The error for a run that is stuck at `tick`.
pub fn stuck_at(stuck: &Stuck, tick: usize) -> Diagnostic {
    let error = |span| Diagnostic::error(span, format!("at tick {tick}, {stuck}"));
    match stuck {
        Stuck::UndefinedClock(test, why) => {
            error(*test).label(*test, "it is tested here").label(why.span, "it comes from here")
        }
        Stuck::Fault(Undefined { span, .. }) | Stuck::Unsynchronized(span) => error(*span),
        Stuck::Cycle | Stuck::Trap { .. } => error(Span::default()),
    }
}
