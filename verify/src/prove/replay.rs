//! A counterexample is believed once the reference gives it too.

use sheen_language::Value;
use sheen_language::external::External;
use sheen_language::lustre::{Node, Program};
use sheen_semantics::{Machine, Reference, Sample};

use super::board::Board;
use super::{Counterexample, Doubt};
use crate::{Monitor, Place, Run, Sight};

/// Replays the `rows` of `run`, which is at the last of them.
pub(super) fn confirm(
    board: &Board,
    claim: usize,
    run: &Run,
    rows: &[Vec<Sample>],
) -> Result<Box<Counterexample>, Doubt> {
    if let Some(differs) = board.replay {
        let (vars, trace) = (board.program[board.program.main].vars.clone(), rows.iter().cloned().collect());
        let found = differs(&trace).then(|| Counterexample { vars, trace, constants: Vec::new(), undefined: None });
        return found.map(Box::new).ok_or(Doubt::NoReplay);
    }
    let (place, values): (_, Vec<Value>) = (&board.system.claims[claim].place, run.constants());
    let mut program = board.program.clone();
    let constants = program
        .free
        .iter()
        .zip(&values)
        .map(|(free, value)| (free.name.clone(), value.display(&free.ty).to_string()))
        .collect();
    program.bind(&values);
    let vars = program[program.main].vars.clone();
    let (mut reference, mut monitor) = (Reference::new(&program, program.main), Monitor::new(&program));
    let (mut trace, mut seen, mut agrees) = (Vec::new(), Vec::new(), run.broken_claims().any(|broken| broken == place));
    for chosen in rows {
        let mut row = Vec::new();
        reference.step(&chosen[..vars.inputs().len()], &mut row).map_err(|_| Doubt::UndefinedClock)?;
        seen = monitor.look(&reference);
        if seen.iter().any(|(other, sight)| (other == place || other.is_trusted()) && is_unlinked(&program, sight)) {
            return Err(Doubt::Unlinked);
        }
        // What a replaced body takes on trust is not in the system, so the reference must see it hold.
        let is_in_doubt = |(place, sight): &(Place, Sight)| match sight {
            Sight::False => place.is_trusted(),
            _ => board.system.is_abstract,
        };
        if seen.iter().any(is_in_doubt) {
            return Err(Doubt::NoReplay);
        }
        agrees &= chosen.iter().zip(&row).all(|(ours, theirs)| ours.refines(theirs));
        trace.push(row);
    }
    let undefined = match seen.iter().find(|(other, _)| other == place) {
        Some((_, Sight::False)) => None,
        // The system is the only witness here.
        Some((_, Sight::Undefined(why) | Sight::Excused(why))) if agrees => Some(*why),
        _ => return Err(Doubt::NoReplay),
    };
    Ok(Box::new(Counterexample { vars, trace: trace.into_iter().collect(), constants, undefined }))
}

/// Whether this is seen for want of the code of an external function. In `kind2`, a function without one is any function
/// that keeps its contract, so the solver's is as good as another.
fn is_unlinked(program: &Program, sight: &Sight) -> bool {
    let (Sight::Undefined(why) | Sight::Excused(why)) = sight else { return false };
    let is_source = |node: &Node| {
        External::of(node).is_some() && (node.span.start, node.span.end) == (why.span.start, why.span.end)
    };
    !program.dialect.traits().models && program.nodes.iter().any(is_source)
}
