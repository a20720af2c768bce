//! Running a machine on a trace. Nothing else about traces knows of machines.

use sheen_semantics::{Machine, Stuck};

use crate::Trace;

impl Trace {
    /// Runs `machine` on `inputs`, until they end or it is stuck.
    pub fn record(machine: &mut (impl Machine + ?Sized), inputs: &Trace) -> (Trace, Option<Stuck>) {
        let mut trace = Trace::with_capacity(inputs.ticks() * machine.vars().count());
        let stuck = inputs.rows().try_for_each(|inputs| trace.push_with(|row| machine.step(inputs, row))).err();
        (trace, stuck)
    }
}
