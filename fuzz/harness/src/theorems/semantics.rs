//! Theorems about the reference semantics itself.

use fastrand::Rng;
use sheen_language::lustre::{NodeId, Program, for_each_list};
use sheen_semantics::{Reference, Sample, misaligned};
use sheen_trace::{History, RandomInputs, Temper, Trace};

use super::Holds;
use crate::{Failure, Theorem};

/// An accepted program has a meaning: its operands agree on presence, and no stream needs its own value.
///
/// Gives its history, which ends early if an undefined value reaches a clock.
pub fn has_meaning(program: &Program, inputs: &Trace) -> Holds<History> {
    let history = History::record(program, inputs);
    match &history.stuck {
        Some(stuck) if !stuck.is_programs_fault() => {
            Err(Failure::stuck(Theorem::HasMeaning, stuck, history.trace.ticks()))
        }
        _ => Ok(history),
    }
}

/// Theorem 3.1: each variable of each instance is present exactly when its declared clock says so.
pub fn clocks_are_aligned(program: &Program, history: &History) -> Holds {
    for instance in history.instances() {
        let node = &program[instance.node];
        for (tick, (row, &active)) in instance.trace.rows().zip(&instance.active).enumerate() {
            if let Some(x) = misaligned(node.vars.all(), row, active) {
                let (var, is) = (&node.vars[x], if row[x.index()].is_present() { "present" } else { "absent" });
                let message = format!(
                    "`{}` of `{}` is {is}, against its clock `{}`",
                    var.name,
                    node.name,
                    node.vars.clock_text(var.clock)
                );
                return Err(
                    Failure::new(Theorem::ClocksAreAligned, "a variable is not on its clock", message).at_tick(tick)
                );
            }
        }
    }
    Ok(())
}

/// Runs `variant` on `inputs`, and checks that it gives `expected` at the ticks that it keeps.
fn agrees(theorem: Theorem, variant: &Program, inputs: &Trace, expected: &Trace) -> Holds {
    gives(theorem, variant, Reference::new(variant, variant.main), inputs, expected)
}

fn gives(theorem: Theorem, program: &Program, mut run: Reference, inputs: &Trace, expected: &Trace) -> Holds {
    let (node, (actual, stuck)) = (&program[program.main], Trace::record(&mut run, inputs));
    Failure::compare(theorem, (&node.name, &node.vars), [expected, &actual], Sample::eq)?;
    let early = stuck.filter(|_| actual.ticks() < expected.ticks().min(inputs.ticks()));
    early.map_or(Ok(()), |stuck| Err(Failure::stuck(theorem, &stuck, actual.ticks())))
}

/// A second run on the same inputs gives the same `trace`.
pub fn is_deterministic(program: &Program, inputs: &Trace, trace: &Trace) -> Holds {
    agrees(Theorem::IsDeterministic, program, inputs, trace)
}

/// An instance that is restarted in place, as in the runs of the later stages, gives the `trace` of fresh instances.
pub fn restarts_in_place_agree(program: &Program, inputs: &Trace, trace: &Trace) -> Holds {
    gives(Theorem::RestartsInPlaceAgree, program, Reference::in_place(program, program.main), inputs, trace)
}

/// With its equations and its nodes in another order, a program gives the same `trace`.
pub fn order_is_immaterial(program: &Program, inputs: &Trace, trace: &Trace, seed: u64) -> Holds {
    let (mut rng, mut order) = (Rng::with_seed(seed), Vec::from_iter(program.node_ids()));
    rng.shuffle(&mut order);
    let mut shuffled = program.with_nodes(order.iter().map(|&id| program[id].clone()).collect());
    shuffled.renumber(|old| NodeId(order.iter().take_while(|&&id| id != old).count() as u32));
    shuffled.nodes.iter_mut().for_each(|node| for_each_list(&mut node.body, &mut |list| rng.shuffle(list)));
    agrees(Theorem::OrderIsImmaterial, &shuffled, inputs, trace)
}

/// A prefix of the outputs depends on that prefix of the inputs alone: other inputs after it change nothing in it.
pub fn prefix_suffices(program: &Program, inputs: &Trace, trace: &Trace, seed: u64) -> Holds {
    let kept = Rng::with_seed(seed).usize(..=trace.ticks().min(inputs.ticks()));
    let mut altered = inputs.prefix(kept);
    RandomInputs::new(&program[program.main].vars, !seed, Temper::Mild).take(2).for_each(|row| altered.push(row));
    agrees(Theorem::PrefixSuffices, program, &altered, &trace.prefix(kept))
}

/// Ticks at which every input is absent change nothing: all is absent at them, and the others are as in `trace`.
pub fn idle_ticks_change_nothing(program: &Program, inputs: &Trace, trace: &Trace, seed: u64) -> Holds {
    let mut rng = Rng::with_seed(seed);
    let (mut padded, mut expected) = (Trace::default(), Trace::default());
    // A node without inputs has no way to be idle.
    for (inputs, row) in inputs.rows().zip(trace.rows()).filter(|(inputs, _)| !inputs.is_empty()) {
        while rng.u8(..6) == 0 {
            padded.push(inputs.iter().map(|_| Sample::Absent));
            expected.push(row.iter().map(|_| Sample::Absent));
        }
        padded.push(inputs.iter().cloned());
        expected.push(row.iter().cloned());
    }
    agrees(Theorem::IdleTicksChangeNothing, program, &padded, &expected)
}
