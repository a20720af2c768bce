//! Inputs for what no target asks for: each constructor of each input, and two values of each number. A model may gain a
//! constructor or an input before any equation mentions it.

use sheen_language::Value;
use sheen_normalize::blocks::remove;
use sheen_trace::{Column, Temper, Trace, columns};
use sheen_verify::{Fitness, random_inputs};

use crate::Model;

/// How many random traces are tried, and how long each is.
const TRIES: (u64, usize) = (32, 24);

/// The values that each scalar input has had, up to as many as are wanted.
struct Seen(Vec<(Column, Vec<Value>)>);

impl Seen {
    fn wanted(column: &Column) -> usize {
        column.ty.constructors().unwrap_or(2)
    }

    /// Takes the values of `trace`, and gives the last tick that had a new one.
    fn add(&mut self, trace: &Trace) -> Option<usize> {
        let mut last = None;
        for (column, seen) in &mut self.0 {
            for (tick, value) in trace.rows().enumerate().filter_map(|(tick, row)| Some((tick, column.value(row)?))) {
                if seen.len() == Seen::wanted(column) {
                    break;
                }
                if !seen.contains(value) {
                    seen.push(value.clone());
                    last = last.max(Some(tick));
                }
            }
        }
        last
    }
}

impl Model<'_> {
    /// Random inputs that have values which `existing` ones lack.
    pub(crate) fn varied<'t>(&self, existing: impl Iterator<Item = &'t Trace>) -> Vec<Trace> {
        let vars = &self.program.main().vars;
        let mut seen = Seen(columns(vars, vars.input_ids()).into_iter().map(|it| (it, Vec::new())).collect());
        existing.for_each(|trace| _ = seen.add(trace));
        let (plain, mut found) = (remove(self.program), Vec::new());
        for seed in 1..=TRIES.0 {
            if seen.0.iter().all(|(column, values)| values.len() == Seen::wanted(column)) {
                break;
            }
            let random = random_inputs(&plain, seed, Temper::Mild).map(|(row, _)| row).take(TRIES.1).collect();
            let (mut run, mut trace) = (self.simulator.start(), Trace::default());
            for row in self.rows(&random) {
                if run.attempt(&row) == Fitness::Fit {
                    trace.push(run.inputs());
                    run.commit();
                }
            }
            found.extend(seen.add(&trace).map(|_| trace));
        }
        found
    }
}
