//! Theorems about the reference semantics itself.

use fastrand::Rng;
use sheen_language::blocks;
use sheen_language::blocks::{Borrowed, for_each_list};
use sheen_language::lustre::{ExprKind, NodeId, Program};
use sheen_semantics::{Reference, Sample, misaligned};
use sheen_trace::{History, RandomInputs, Temper, Trace};

use super::Holds;
use crate::Failure;

/// An accepted program has a meaning: its operands agree on presence, and no stream needs its own value.
///
/// Gives its history, which ends early if an undefined value reaches a clock.
pub fn has_meaning<'p>(program: impl Into<Borrowed<'p>>, inputs: &Trace) -> Holds<History> {
    let history = History::record(program, inputs);
    match &history.stuck {
        Some(stuck) if !stuck.is_programs_fault() => Err(Failure::stuck("has_meaning", stuck, history.trace.ticks())),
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
                return Err(Failure::new("clocks_are_aligned", "a variable is not on its clock", message).at_tick(tick));
            }
        }
    }
    Ok(())
}

/// Runs `variant` on `inputs`, and checks that it gives `expected` at the ticks that it keeps.
fn agrees(theorem: &'static str, variant: Borrowed, inputs: &Trace, expected: &Trace) -> Holds {
    gives(theorem, variant, Reference::new(variant, variant.outline.main), inputs, expected)
}

fn gives(theorem: &'static str, program: Borrowed, mut run: Reference, inputs: &Trace, expected: &Trace) -> Holds {
    let (node, (actual, stuck)) = (&program.outline[program.outline.main], Trace::record(&mut run, inputs));
    Failure::compare(theorem, (&node.name, &node.vars), [expected, &actual], Sample::eq)?;
    let early = stuck.filter(|_| actual.ticks() < expected.ticks().min(inputs.ticks()));
    early.map_or(Ok(()), |stuck| Err(Failure::stuck(theorem, &stuck, actual.ticks())))
}

/// A second run on the same inputs gives the same `trace`.
pub fn is_deterministic<'p>(program: impl Into<Borrowed<'p>>, inputs: &Trace, trace: &Trace) -> Holds {
    agrees("is_deterministic", program.into(), inputs, trace)
}

/// An instance that is restarted in place, as in the runs of the later stages, gives the `trace` of fresh instances.
pub fn restarts_in_place_agree<'p>(program: impl Into<Borrowed<'p>>, inputs: &Trace, trace: &Trace) -> Holds {
    let program = program.into();
    gives("restarts_in_place_agree", program, Reference::in_place(program, program.outline.main), inputs, trace)
}

/// With its equations and its nodes in another order, a program gives the same `trace`.
pub fn order_is_immaterial<'p>(program: impl Into<Borrowed<'p>>, inputs: &Trace, trace: &Trace, seed: u64) -> Holds {
    let (program, mut rng) = (program.into(), Rng::with_seed(seed));
    let (outline, mut order) = (program.outline, Vec::from_iter(program.outline.node_ids()));
    rng.shuffle(&mut order);
    let moved = |old: NodeId| NodeId(order.iter().take_while(|&&id| id != old).count() as u32);
    let mut shuffled = blocks::Program {
        outline: Program {
            main: moved(outline.main),
            ..outline.with_nodes(order.iter().map(|&id| outline[id].clone()).collect())
        },
        blocks: order.iter().map(|&id| program.blocks(id).to_vec()).collect(),
    };
    for (node, blocks) in shuffled.nodes_mut() {
        rng.shuffle(&mut node.equations);
        for_each_list(blocks, &mut |list| rng.shuffle(list));
    }
    shuffled.walk_mut(&mut |expr| {
        if let ExprKind::Call(call) = &mut expr.kind {
            call.node = moved(call.node);
        }
    });
    agrees("order_is_immaterial", shuffled.borrowed(), inputs, trace)
}

/// A prefix of the outputs depends on that prefix of the inputs alone: other inputs after it change nothing in it.
pub fn prefix_suffices<'p>(program: impl Into<Borrowed<'p>>, inputs: &Trace, trace: &Trace, seed: u64) -> Holds {
    let program = program.into();
    let kept = Rng::with_seed(seed).usize(..=trace.ticks().min(inputs.ticks()));
    let mut altered = inputs.prefix(kept);
    RandomInputs::new(&program.outline[program.outline.main].vars, !seed, Temper::Mild)
        .take(2)
        .for_each(|row| altered.push(row));
    agrees("prefix_suffices", program, &altered, &trace.prefix(kept))
}

/// Ticks at which every input is absent change nothing: all is absent at them, and the others are as in `trace`.
pub fn idle_ticks_change_nothing<'p>(
    program: impl Into<Borrowed<'p>>,
    inputs: &Trace,
    trace: &Trace,
    seed: u64,
) -> Holds {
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
    agrees("idle_ticks_change_nothing", program.into(), &padded, &expected)
}
